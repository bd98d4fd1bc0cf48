"""Reads a passage as one of the usual tables: known headings, and under them rows of labels and then rates.

A table that fits no such layout, or that a converter has broken up, gives no rows here, and its rates stay loose.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from ....schemas.law import LAST_LUMP_SUM_PLAN_YEAR
from ....schemas.months import month_number
from ....schemas.readings import Cue, Key, PrintedRow, Remark, where
from ....schemas.tables import ADJUSTED, AVERAGE, COMPOSITE, LUMP_SUM, RATE_TABLES, SPOT, TRANSITIONAL
from ...document import Document
from ..cells import Cell
from ..laws import acts_named, headings_conflict, law_headings
from ..own_rows import Candidate
from ..passages import Text
from ..prose import squeeze
from ..subjects import dates_in
from .composites import composite_history
from .grid import NO_YEAR, Grid, KeyedCells, Row, grid_of
from .ranges import averages_and_ranges

_SEGMENT_COUNT = 3
_ORDINALS = ("First", "Second", "Third")
_OF_ONE_SERIES = (LUMP_SUM.name, SPOT.name, AVERAGE.name)
_UNADJUSTED = re.compile(r"without(?:25yearaverage)?adjustment|unadjusted|notadjusted")
_PLAN_YEAR_OF_EVERY_ROW = re.compile(r"planyearsbeginningin(20\d\d)")


def read_table(text: Text, before: Sequence[Text], lines: Document) -> tuple[list[Candidate], list[Remark]]:
    """`before` are the passages that lead up to it, which may say what law it follows; `lines` are the notice's."""
    if not (grid := grid_of(text)) or (Cue.OTHER_SERIES in text.named and "egment" in grid.headings):
        return [], []
    problems: list[tuple[str, str]] = []
    place = f"The table at {where(grid.cells[0].line.page, grid.cells[0].line.number)}"
    if "annualaverages" in squeeze(grid.headings):
        text.taken.update(range(len(text.rates)))
        return [], [Remark("unpublished_table", "info", f"{place} gives annual averages, which are not published.")]
    if all(word in grid.headings for word in (*_ORDINALS, "Segment")):
        keyed = list(_segment_rates(text, grid))
    elif COMPOSITE.name in text.named and (history := composite_history(grid)):
        keyed = history
    else:
        keyed, problems = averages_and_ranges(grid)
    if not keyed:
        return [], []

    table, laws = keyed[-1][0].table, [None]
    if table == ADJUSTED.name:
        earlier = [each.words for each in before[max((at + 1 for at, e in enumerate(before) if e.rates), default=0) :]]
        laws = law_headings(squeeze(" ".join([*earlier, grid.lead_in])), squeeze(grid.headings), acts_named(lines))
        if headings_conflict(laws):
            problems.append(("caption", f"is headed {laws[1]}, but its lead-in says {laws[0]}; read as {laws[0]}"))
    elif "Adjusted 24-Month" in grid.headings:
        problems.append(("caption", f"is captioned as {ADJUSTED.title}; told by its columns and its lead-in"))
    for cell in (cell for cell in grid.cells if cell.kind == "month"):
        if not month_number(cell.text.rstrip(".,")) or (keyed[0][0].month or date.max).year == NO_YEAR:
            problems.append(("spelling", f"names a month as {cell.text!r}; read as it was meant"))
    introduced_as = dates_in(f"{grid.lead_in} {grid.headings}", None, 0)[0]
    candidates = [
        Candidate(
            PrintedRow(
                key, tuple(cell.figure() for cell in cells), law_heading=laws[0] if key.table == table else None
            ),
            text,
            [grid.positions[id(cell)] for cell in cells],
            introduced_as,
        )
        for key, cells in keyed
    ]
    return candidates, [Remark(check, "warning", f"{place} {problem}.", table) for check, problem in problems[:3]]


def _segment_rates(text: Text, grid: Grid) -> Iterator[KeyedCells]:
    """The lead-in and the caption must name one series between them, and the rows must have that series' labels."""
    words, rows = squeeze(f"{grid.lead_in} {grid.headings}"), grid.rows()
    named = [table for table in _OF_ONE_SERIES if table in text.subjects]
    named = named or [TRANSITIONAL.name] * (TRANSITIONAL.name in text.subjects)
    widths, kinds = {len(row.rates) for row in rows}, {(bool(row.month), bool(row.plan_year)) for row in rows}
    if len(named) != 1 or len(widths) != 1 or len(kinds) != 1 or any(row.is_broken for row in rows):
        return
    [table], [width], [(has_months, has_years)] = named, widths, kinds
    captioned = {int(year) for year in _PLAN_YEAR_OF_EVERY_ROW.findall(squeeze(grid.headings))}
    year = captioned.pop() if len(captioned) == 1 else None
    is_wide = width == 2 * _SEGMENT_COUNT and table == AVERAGE.name
    if table == AVERAGE.name and (has_years or year) and ADJUSTED.name in text.subjects:
        table = ADJUSTED.name
    elif table == AVERAGE.name and ADJUSTED.name in text.subjects and not _UNADJUSTED.search(words):
        return
    may_have_years = "plan_year" in RATE_TABLES[table].key_names
    is_labelled = has_years <= may_have_years and (table != TRANSITIONAL.name or has_years)
    has_usual_columns = _has_unadjusted_first(words) and table == ADJUSTED.name if is_wide else width == _SEGMENT_COUNT
    is_told_apart = has_months or has_years or len({tuple(cell.text for cell in row.rates) for row in rows}) == 1
    for row in rows if is_labelled and has_usual_columns and is_told_apart else ():
        if is_wide:
            yield Key(AVERAGE.name, row.month), row.rates[:_SEGMENT_COUNT]
        yield _key(table, row, year), row.rates[_SEGMENT_COUNT:] if is_wide else _in_headed_order(row.rates, grid)


def _has_unadjusted_first(words: str) -> bool:
    return bool(re.search(r"(?:notadjusted|without\w*?)\w{0,80}?(?:adjusted24month|using25year)", words))


def _key(table: str, row: Row, year_of_every_row: int | None) -> Key:
    year = row.plan_year or (year_of_every_row if table == ADJUSTED.name else None)
    return Key(table, row.month, None if table == LUMP_SUM.name and (year or 0) > LAST_LUMP_SUM_PLAN_YEAR else year)


def _in_headed_order(rates: list[Cell], grid: Grid) -> list[Cell]:
    """From the first segment to the third. Headings that wrap over several lines say nothing sure of their order."""
    headings = next((line for line in grid.headings.splitlines() if all(word in line for word in _ORDINALS)), None)
    order = sorted(_ORDINALS, key=headings.index) if headings else _ORDINALS
    return [rates[order.index(word)] for word in _ORDINALS]
