"""Matches a table's months and years to its rows.

A wrapped cell can put 'September' far from its '2026', and next to a plan year. So position is not trusted: the
years are dealt out in each way that a layout could have produced, and the one that makes sense is taken.
"""

from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ....schemas.months import months_between
from ..cells import Cell, spelled_month
from .grid import Grid, MalformedTableError


class Label(NamedTuple):
    month: date | None
    plan_year: int | None


def row_labels(grid: Grid, count: int, expected: date | None) -> list[Label]:
    """`expected` is the month that the notice's sentences give for this table."""
    months = [spelled_month(cell.text) or 1 for cell in grid.of_kind("month")]
    years = [cell.year for cell in grid.of_kind("year")]
    if not months and len(years) == count:
        return [Label(None, year) for year in years]
    if not months and not years and _is_one_row_repeated(grid, count):
        return [Label(None, None)] * count
    if len(months) == count and len(years) == count:
        return [Label(date(year, month, 1), None) for year, month in zip(years, months, strict=True)]
    if len(months) == count == 1 and not years and expected:
        nearby = (date(expected.year + step, months[0], 1) for step in (0, -1, 1))
        return [Label(min(nearby, key=lambda month: abs(months_between(month, expected))), None)]
    if len(months) == count and len(years) == 2 * count:
        return _months_and_plan_years(grid.cells, months, years, expected)
    raise MalformedTableError(f"{len(months)} months and {len(years)} years do not label {count} rows of rates")


def _is_one_row_repeated(grid: Grid, count: int) -> bool:
    """A converter may print a table twice."""
    rates = [cell.text for cell in grid.of_kind("number")]
    return rates == rates[: len(rates) // count] * count


def _months_and_plan_years(
    cells: list[Cell], months: list[int], years: list[int], expected: date | None
) -> list[Label]:
    count = len(months)
    places = [
        at + 1
        for at, (a, b) in enumerate(pairwise(cells))
        if (a.kind, b.kind) == ("month", "year") and a.line == b.line
    ]
    beside = [cells[at].year for at in places]
    deals = [
        (years[1::2], years[::2]),
        (years[::2], years[1::2]),
        (years[count:], years[:count]),
        (years[:count], years[count:]),
    ]
    if len(beside) == count:
        deals.append((beside, [cell.year for at, cell in enumerate(cells) if cell.kind == "year" and at not in places]))
    if expected and len(set(months)) == 1 and years.count(expected.year) >= count:
        rest = list(years)
        for _ in range(count):
            rest.remove(expected.year)
        deals.append(([expected.year] * count, rest))
    scored: dict[tuple[Label, ...], tuple[int, ...]] = {}
    for month_years, plan_years in deals:
        dates = [date(year, month, 1) for year, month in zip(month_years, months, strict=True)]
        labels = tuple(map(Label, dates, plan_years))
        in_place = count if is_history(dates) else dates.count(expected) if expected else 0
        scored[labels] = (in_place, month_years == beside, plan_years == sorted(plan_years))
    best = [labels for labels, score in scored.items() if score == max(scored.values())]
    if len(best) > 1:
        raise MalformedTableError("its plan years cannot be told from the years of its months")
    return list(best[0])


def is_history(months: list[date]) -> bool:
    """Whether rows run through consecutive months, forwards or backwards."""
    return {months_between(*pair) for pair in pairwise(months)} in ({1}, {-1})
