"""Reads a table of weighted averages. Until 2006 an average had two ranges, such as 90% to 105% and to 110%.

Converters shuffle these headings, and some notices misprint them, so a range is told by its size.
"""

import re
from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from ....schemas.eras import lawful_high_percents, narrowest_high_percent
from ....schemas.readings import Key
from ....schemas.tables import RANGES, WEIGHTED
from ..cells import Cell, spelled_month
from ..prose import squeeze
from .grid import NO_YEAR, Grid, KeyedCells, Row

_LOW_PERCENT = 90
_MOST_ROUNDING = Fraction(3, 2)  # basis points, since a range is taken from the unrounded average
_HIGH_PERCENT = re.compile(r"(1[0-2]\d) ?%")
_LIMIT_THEN_AVERAGE = re.compile(r"(?:range|90%).{0,60}average")


def averages_and_ranges(grid: Grid) -> tuple[list[KeyedCells], list[tuple[str, str]]]:
    """The rows, and each (check, problem) to warn of."""
    words, rows = squeeze(grid.headings), grid.rows() or _rows_from_columns(grid)
    headed = list(dict.fromkeys(map(int, _HIGH_PERCENT.findall(grid.headings))))
    is_corporate = "corporate" in words or ("treasury" not in words and headed == [100])
    basis = "corporate" if is_corporate else "treasury_30_year"
    keyed: list[KeyedCells] = []
    problems: list[tuple[str, str]] = []
    for row in rows if "average" in words and "range" in words else ():
        if not row.month or row.month.year == NO_YEAR or row.plan_year:
            return [], []
        lawful = lawful_high_percents(basis, row.month)
        if len(row.rates) not in (3, 5)[: len(lawful)]:
            return [], []
        cells = _average_then_ranges(row.rates) if row.is_broken or _LIMIT_THEN_AVERAGE.search(words) else row.rates
        percents = _high_percents(cells, lawful, headed)
        if headed and headed != percents and all(percents):
            said, meant = (" and ".join(f"{percent}%" for percent in each) for each in (headed, percents))
            problems.append(("range_headings", f"heads its ranges {said}; by their arithmetic they end at {meant}"))
        keyed += _keyed_ranges(row.month, basis, cells, percents)
    return sorted(keyed, key=lambda each: each[0].table == WEIGHTED.name), problems


def _rows_from_columns(grid: Grid) -> list[Row]:
    """A table given column by column. Early averages cannot be recomputed, so they would not be found if left loose."""
    months, years, rates = ([cell for cell in grid.cells if cell.kind == kind] for kind in ("month", "year", "number"))
    if len(months) != len(years) or len(months) + len(years) + len(rates) != len(grid.cells):
        return []
    rows = [
        Row(date(year.year, spelled_month(month.text) or 1, 1), None, _average_then_ranges(rates[at :: len(months)]))
        for at, (month, year) in enumerate(zip(months, years, strict=True))
    ]
    is_sound = all(_is_percent_of(row.rates[0], _LOW_PERCENT, row.rates[1]) for row in rows if len(row.rates) > 1)
    return rows if is_sound or len(rows) == 1 else []


def _average_then_ranges(row: list[Cell]) -> list[Cell]:
    """The average, then each range's two ends. Size tells them apart, unless one of them is misprinted."""
    if len(row) not in (3, 5):
        return row
    count = len(row) // 2
    by_size = sorted(row, key=_value)
    lows, average = by_size[:count], by_size[count]
    is_in_order = _value(row[0]) == _value(average) and sorted(row[1::2], key=_value) == lows
    if is_in_order or not all(_is_percent_of(average, _LOW_PERCENT, low) for low in lows):
        return row
    highs = sorted(by_size[count + 1 :], key=row.index)
    return [average, *(end for ends in zip(lows, highs, strict=True) for end in ends)]


def _high_percents(row: list[Cell], lawful: tuple[int, ...], headed: list[int]) -> list[int]:
    """The upper end of each of the row's ranges. One that fits no percentage is taken as headed, and will fail."""
    fitting = [next((each for each in lawful if _is_percent_of(row[0], each, high)), None) for high in row[2::2]]
    expected = headed if len(headed) == len(fitting) and set(headed) <= set(lawful) else lawful
    others = iter([each for each in expected if each not in fitting])
    return [percent or next(others, 0) for percent in fitting]


def _keyed_ranges(month: date, basis: str, row: list[Cell], percents: list[int]) -> Iterator[KeyedCells]:
    """The average with its narrowest range, then each other range as a row of its own."""
    ranges = sorted(zip(percents, range(1, len(row), 2), strict=True))
    yield Key(WEIGHTED.name, month, basis=basis), [row[0], *row[ranges[0][1] :][:2]]
    for percent, at in ranges:
        if percent != narrowest_high_percent(basis, month):
            yield Key(RANGES.name, month, basis=basis, high_percent=percent), row[at : at + 2]


def _value(cell: Cell) -> int:
    return cell.figure().value


def _is_percent_of(average: Cell, percent: int, end: Cell) -> bool:
    return abs(Fraction(_value(average) * percent, 100) - _value(end)) <= _MOST_ROUNDING
