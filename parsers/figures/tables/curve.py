"""Reads the yield curve's grid, whether it comes row by row or column by column, and across page breaks."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from ....schemas.law import MATURITIES
from ....schemas.readings import Figure
from ...document import Line
from ..cells import Cell, blocks_of, is_header
from ..prose import Prose
from ..wording.terms import terms_of

_MOST_COLUMNS = 20
_FEWEST_LINES = 10
_MOST_HEADING_LINES = 3


def find_curve(prose: Prose, cells: dict[int, list[Cell]]) -> tuple[tuple[Figure, ...], list[int]]:
    """The curve's points by maturity, and the indexes of its lines. A cell that has no partner yields no point."""
    indexes = list(_grid_lines(prose, cells))
    # A few rows elsewhere may look like the start of a curve, such as '0.5 to 5.0 years' beside a spot rate.
    if 0 < len(indexes) < _FEWEST_LINES:
        later = list(_grid_lines(prose, {index: row for index, row in cells.items() if index > indexes[-1]}))
        indexes = max(indexes, later, key=len)
    points: list[Figure] = []
    maturities: list[Cell] = []
    yields: list[Cell] = []
    months = _months_side_by_side(prose.lines[max(0, indexes[0] - _MOST_HEADING_LINES) : indexes[0]]) if indexes else []
    for row in _rows_and_columns([cell for index in indexes for cell in _of_latest_month(cells[index], months)]):
        if 0 < sum(map(_is_maturity, row)) < len(row):
            # A row can be broken between a maturity and its yield.
            whole = (
                [maturities.pop(), *row] if len(maturities) == 1 and not yields and not _is_maturity(row[0]) else row
            )
            points += _pairs_in_row(whole)
            if len(whole) % 2 and _is_maturity(whole[-1]) and not maturities:
                maturities.append(whole[-1])
            continue
        (maturities if _is_maturity(row[0]) else yields).extend(row)
        # Columns pair up only when they are equally long: one lost cell would shift all the rest.
        if len(maturities) == len(yields):
            points += (_point(*pair) for pair in zip(maturities, yields, strict=True) if pair[1].kind == "number")
            maturities, yields = [], []
    # A converter may print the curve twice, and a typesetter may repeat its first row on each page.
    once: dict[object, Figure] = {}
    for point in points:
        once.setdefault((point.maturity, point.value), point)
    return tuple(sorted(once.values(), key=lambda point: point.maturity or 0)), indexes


def _months_side_by_side(headings: list[Line]) -> list[tuple[int, int]]:
    """The (year, month) over each column of yields, if a heading sets several months' curves beside one another."""
    for line in reversed(headings):
        terms = terms_of([(0, line.text)])
        months = list(dict.fromkeys((term.year or 0, term.number) for term in terms if term.kind == "month"))
        if len(months) > 1 and line.text.startswith(("Maturity", "Term", "Years")):
            return months
    return []


def _of_latest_month(row: list[Cell], months: list[tuple[int, int]]) -> list[Cell]:
    width = len(months) + 1
    if not months or len(row) % width:
        return row
    return [cell for at, cell in enumerate(row) if at % width in (0, 1 + months.index(max(months)))]


def _grid_lines(prose: Prose, cells: dict[int, list[Cell]]) -> Iterator[int]:
    headers = (
        index for index, line in enumerate(prose.lines) if "maturity" in line.text.lower() and is_header(line.text)
    )
    header = next(headers, len(prose.lines))
    previous, unpaired, seen = None, 0, set[str]()
    for index, row in cells.items():
        if not any(cell.kind in ("number", "garbled") for cell in row):
            continue
        if previous is None:
            first = next(filter(_is_maturity, row[:2]), None)
            if not first or (index < header and first.text not in ("0.5", "100.0")):
                continue
        elif not any(map(_is_maturity, row[:2])) or len(seen) >= len(MATURITIES):
            is_complete = len(seen) >= len(MATURITIES) and unpaired <= 0 and not any(map(_is_maturity, row[:2]))
            if is_complete or any(map(_heads_another_table, prose.lines[previous + 1 : index])):
                return
        yield index
        maturities = [cell.text for cell in row if _is_maturity(cell)]
        seen.update(maturities)
        previous, unpaired = index, unpaired + 2 * len(maturities) - len(row)


def _heads_another_table(line: Line) -> bool:
    return "Segment" in line.text and is_header(line.text)


def _rows_and_columns(cells: list[Cell]) -> Iterator[list[Cell]]:
    """Each line's cells; but a block of several columns, emitted a cell a line, is taken apart into its columns."""
    for block in blocks_of(cells):
        lines = [list(line) for _, line in groupby(block, lambda cell: cell.line)]
        widths = range(2, min(_MOST_COLUMNS, len(block) // 2) + 1) if len(lines) == len(block) else ()
        splits = ([block[start::width] for start in range(width)] for width in widths if len(block) % width == 0)
        mixed = (columns for columns in splits if any(_is_maturity(column[0]) for column in columns))
        yield from next((columns for columns in mixed if all(map(_is_column, columns))), lines)


def _is_column(cells: list[Cell]) -> bool:
    if not all(map(_is_maturity, cells)):
        return not any(map(_is_maturity, cells))
    return all(float(below.text) - float(above.text) == 0.5 for above, below in pairwise(cells))


def _pairs_in_row(row: list[Cell]) -> Iterator[Figure]:
    if not len(row) % 2 and all(map(_is_maturity, row[1::2])) and not any(map(_is_maturity, row[::2])):
        row = row[::-1]  # Each yield stands before its maturity.
    position = 0
    while position + 1 < len(row):
        maturity, rate = row[position : position + 2]
        # An even row alternates, so '5.5' in a yield's place is a yield that has lost its last zero.
        paired = _is_maturity(maturity) and rate.kind == "number" and (len(row) % 2 == 0 or not _is_maturity(rate))
        if paired:
            yield _point(maturity, rate)
        position += 2 if paired else 1


def _is_maturity(cell: Cell) -> bool:
    return cell.kind == "number" and cell.text[-2:] in (".0", ".5") and cell.text[0] != "-"


def _point(maturity: Cell, rate: Cell) -> Figure:
    return rate.figure(float(maturity.text))
