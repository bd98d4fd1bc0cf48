"""Reads the two tables of past composite rates. Their rows differ in length, since some of their cells are empty."""

import re
from datetime import date
from itertools import dropwhile

from ....schemas.months import gaps_in
from ....schemas.readings import Key
from ....schemas.tables import COMPOSITE, WEIGHTED
from .grid import Grid, KeyedCells

_AVERAGE_AND_RANGE = 3
_YEARS = re.compile(r"(?:\b20\d\d\b\s*){2,}")


def composite_history(grid: Grid) -> list[KeyedCells]:
    years_first = [cell.text for cell in grid.cells[: next(at for at, c in enumerate(grid.cells) if c.kind != "year")]]
    if years := _YEARS.search(" ".join([grid.headings, *years_first])):
        return _by_year(grid, [int(year) for year in dict.fromkeys(years[0].split())])
    return _beside_averages(grid)


def _by_year(grid: Grid, years: list[int]) -> list[KeyedCells]:
    """A row for each month's name, and a column for each year. Only the last year may stop short."""
    rows = Grid("", "", list(dropwhile(lambda cell: cell.kind == "year", grid.cells)), {}).rows()
    rates = {
        date(year, row.month.month, 1): cell
        for row in rows
        for year, cell in zip(years, row.rates, strict=False)
        if row.month
    }
    is_whole = len(rates) == len(grid.positions) and not gaps_in(rates)
    return [(Key(COMPOSITE.name, month), [rates[month]]) for month in sorted(rates) if is_whole]


def _beside_averages(grid: Grid) -> list[KeyedCells]:
    """Each row has a month's composite rate, or the weighted average and range that apply in that month, or both."""
    rows = grid.rows()
    keyed: list[KeyedCells] = []
    for row in rows if all(row.month and not row.plan_year and len(row.rates) in (1, 3, 4) for row in rows) else ():
        if len(row.rates) != _AVERAGE_AND_RANGE:
            keyed.append((Key(COMPOSITE.name, row.month), row.rates[:1]))
        if len(row.rates) >= _AVERAGE_AND_RANGE:
            keyed.append((Key(WEIGHTED.name, row.month, basis="corporate"), row.rates[-_AVERAGE_AND_RANGE:]))
    return keyed
