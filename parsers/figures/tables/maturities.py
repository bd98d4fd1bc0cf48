"""Rewrites a curve's maturities as '0.5' and '1.0', however the notice writes them: '.5', '1', '1.00' or '1 1/2'.

Written otherwise, a maturity looks like a page number or a yield. It is told by its neighbours, which rise by half a
year at a fixed distance: the next line, or the next pair in the row. No yield is touched.
"""

import re
from collections import Counter
from typing import NamedTuple

from ...document import Document

_CELL = re.compile(
    r"(?:(?P<whole>\d{0,3}?) ?1[/\u2044]2|(?P<decimal>\d{0,3}[.,]\d\d?0*|\d{1,3}))"  # '1 1/2', '.5' or '1'
    r"(?: ?(?i:years?|yrs?\.?))?(?: ?%| percent)?(?: |$)"
)
_ROW_LABEL = re.compile(r"(?:Maturity|Yield) ")  # A curve may be printed on its side.
_ROW = re.compile(r"(?:Maturity |Yield )?(?:[\d.,/\u2044% ]|(?i:years?|yrs?|percent))+")
_USUAL = re.compile(r"(?:^| )(0\.5|100\.0)(?: \d|$)")
_LONGEST_STRIDE = 20
_FEWEST_MATURITIES = 40


class _Number(NamedTuple):
    line: int
    text: str
    half_years: int | None


def with_usual_maturities(document: Document) -> Document:
    rows = [index for index, line in enumerate(document) if _ROW.fullmatch(line.text)]
    if len({found for index in rows for found in _USUAL.findall(document[index].text)}) == 2:
        return document
    numbers = [number for index in rows for number in _numbers(index, document[index].text)]
    maturities = _maturities(numbers)
    if len(maturities) < _FEWEST_MATURITIES:
        return document
    cells: dict[int, list[str]] = {}
    for at, number in enumerate(numbers):
        cells.setdefault(number.line, []).append(
            f"{(number.half_years or 0) / 2:.1f}" if at in maturities else number.text
        )
    changed = {numbers[at].line for at in maturities}
    return [line._replace(text=" ".join(cells[at])) if at in changed else line for at, line in enumerate(document)]


def _numbers(index: int, text: str) -> list[_Number]:
    numbers: list[_Number] = []
    at = label.end() if (label := _ROW_LABEL.match(text)) else 0
    while cell := _CELL.match(text, at):
        years = float(cell["decimal"].replace(",", ".")) if cell["decimal"] else int(cell["whole"] or 0) + 0.5
        numbers.append(
            _Number(index, cell["decimal"] or cell[0].strip(), int(2 * years) if (2 * years).is_integer() else None)
        )
        at = cell.end()
    return numbers if at == len(text) else []


def _maturities(numbers: list[_Number]) -> set[int]:
    """The positions of the numbers that stand in a series of three, each half a year from the next."""
    values = [number.half_years for number in numbers]
    series = [
        (stride, at)
        for at, value in enumerate(values)
        if value
        for stride in range(1, min(_LONGEST_STRIDE, at, len(values) - at - 1) + 1)
        if {values[at - stride], values[at + stride]} == {value - 1, value + 1}
    ]
    strides = Counter(stride for stride, _ in series)
    found = {
        at + step for stride, at in series if strides[stride] > _LONGEST_STRIDE / 2 for step in (-stride, 0, stride)
    }
    # A row alone on its page has no neighbours, but it alternates like the rest.
    rows: dict[int, list[int]] = {}
    for at, number in enumerate(numbers):
        rows.setdefault(number.line, []).append(at)
    missing = set(range(1, 201)) - {values[at] for at in found}
    for row in rows.values() if found else ():
        if not len(row) % 2 and all(values[at] in missing or at in found for at in row[::2]):
            found.update(row[::2])
    return found
