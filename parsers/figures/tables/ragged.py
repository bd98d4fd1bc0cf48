"""Reads two tables of past composite rates whose rows differ in length, since some of their cells are empty."""

from collections.abc import Iterator
from datetime import date
from itertools import takewhile

from ....schemas.months import gaps_in
from ....schemas.readings import Key
from ....schemas.tables import COMPOSITE, WEIGHTED
from ..cells import Cell, spelled_month
from ..wording.series import CORPORATE_BASIS
from .grid import Grid, MalformedTableError
from .headings import Headings

KeyedCells = tuple[Key, list[Cell]]
_AVERAGE_AND_RANGE = 3


def years_headed(headings: Headings) -> list[int]:
    """The years that head the columns, if the rows have only the names of months."""
    in_headings = [term for term in headings.head if term.kind == "year"]
    on_last_line = [term.number for term in in_headings if term.line == in_headings[-1].line]
    in_grid = [cell.year for cell in takewhile(lambda cell: cell.kind == "year", headings.grid.cells)]
    has_months_alone = headings.grid.of_kind("month") and len(in_grid) == len(headings.grid.of_kind("year"))
    return (in_grid or on_last_line) if has_months_alone else []


def rates_by_year(headings: Headings) -> list[KeyedCells]:
    """A row for each month's name, and a column for each year. Only the last year may stop short."""
    grid, years = headings.grid, years_headed(headings)
    rows = list(_rows(grid))
    rates = {date(year, month, 1): cell for month, cells in rows for year, cell in zip(years, cells, strict=False)}
    if len(rates) != len(grid.of_kind("number")) or gaps_in(rates):
        raise MalformedTableError("its rates do not fill an unbroken run of months")
    return [(Key(COMPOSITE.name, month), [rates[month]]) for month in sorted(rates)]


def rates_beside_averages(headings: Headings) -> list[KeyedCells]:
    """Each row has a month's composite rate, or the weighted average and range that apply in that month, or both."""
    years, rows = headings.grid.of_kind("year"), list(_rows(headings.grid))
    if len(years) != len(rows) or any(len(cells) not in (1, 3, 4) for _, cells in rows):
        raise MalformedTableError("its rows are not each a month, then a rate or an average with its range")
    keyed: list[KeyedCells] = []
    for year, (number, cells) in zip(years, rows, strict=True):
        month = date(year.year, number, 1)
        if len(cells) != _AVERAGE_AND_RANGE:
            keyed.append((Key(COMPOSITE.name, month), cells[:1]))
        if len(cells) >= _AVERAGE_AND_RANGE:
            keyed.append((Key(WEIGHTED.name, month, basis=CORPORATE_BASIS), cells[-_AVERAGE_AND_RANGE:]))
    return keyed


def _rows(grid: Grid) -> Iterator[tuple[int, list[Cell]]]:
    """Each month's number, with the rates that follow it."""
    if strays := grid.of_kind("garbled") + grid.of_kind("word"):
        raise MalformedTableError(f"{strays[0].text!r} is not a rate or a label")
    starts = [at for at, cell in enumerate(grid.cells) if cell.kind == "month"]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        rates = [cell for cell in grid.cells[start:end] if cell.kind == "number"]
        yield spelled_month(grid.cells[start].text) or 1, rates
