"""From one item's lines to its mortality tables, each with the year that the notice's statements give it."""

from collections import Counter
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from ...schemas.mortality import (
    FIRST_TABLE_YEAR,
    SEXES,
    UNISEX,
    MortalityNotice,
    PrintedRate,
    PrintedTable,
    TableRemark,
)
from ..document import Document
from .columns import Columns, read_grid
from .grids import Grid, grids_in, has_cells
from .wording import announces_tables, is_on_the_standard_tables, sentences, years_announced

_MOST_FAULTS_TOLD = 10
_HALF_A_LAST_DIGIT = 5  # in millionths, of a rate with five decimals


class _Table(NamedTuple):
    grid: Grid
    year: int | None  # None on a tie
    columns: Columns
    faults: list[str]
    contradicts_headings: bool


def read_mortality(lines: Document) -> MortalityNotice | None:
    """None for an item that neither gives nor announces the tables of section 417(e)(3)."""
    if not any("mortal" in line.text.lower() for line in lines):
        return None
    words = [line for line in lines if not has_cells(line)]
    if not is_on_the_standard_tables(prose := sentences(words)):
        return None
    grids = grids_in(lines)
    headings = {line for grid in grids for line in grid.heading.lines}
    announced = years_announced(sentences([line for line in words if line not in headings]))
    found = [
        _Table(grid, _winner(announced + grid.heading.year_votes), *read_grid(grid))
        for grid in grids
        if not grid.heading.is_on_another_basis
    ]
    with_unisex = {each.year for each in found if UNISEX in each.columns}
    # The rulings from before section 430 have a unisex table too.
    is_current = any("430(h)" in each for each in prose) or any((year or 0) >= FIRST_TABLE_YEAR for year in with_unisex)
    if not is_current or not (with_unisex or announces_tables(prose)):
        return None
    kept: list[_Table] = []
    remarks: list[TableRemark] = []
    for table in found:
        if UNISEX in table.columns or _averages_to_unisex(table, found):
            kept.append(table)
            remarks += _remarks(table)
        else:
            remarks.append(_left_out(table, is_needed=table.year not in with_unisex))
    tables = _by_year_and_population(kept)
    failed = {remark.year for remark in remarks if remark.severity == "error"}
    lacking = [year for year in sorted(announced) or [None] * (not found) if year not in with_unisex | failed]
    return MortalityNotice(tuple(tables), (*remarks, *_repeated_ages(tables), *map(_not_found, lacking)))


def _winner(votes: Counter[int]) -> int | None:
    (year, most), (_, next_most), *_ = [*votes.most_common(2), (None, 0), (None, 0)]
    return year if most > next_most else None


def _averages_to_unisex(table: _Table, found: list[_Table]) -> bool:
    """A table of the sexes that stands apart is on the year's basis only if the unisex table is their mean."""
    columns = {
        name: rates for each in (*found, table) if each.year == table.year for name, rates in each.columns.items()
    }
    male, female, unisex = ({rate.age: rate.millionths for rate in columns.get(name, ())} for name in (*SEXES, UNISEX))
    ages = male.keys() & female.keys() & unisex.keys()
    agreeing = sum(abs((male[age] + female[age]) / 2 - unisex[age]) <= _HALF_A_LAST_DIGIT for age in ages)
    return bool(table.columns.keys() & SEXES) and 2 * agreeing > len(ages)


def _by_year_and_population(kept: list[_Table]) -> list[PrintedTable]:
    joined: dict[tuple[int, str], list[PrintedRate]] = {}
    for table in kept:
        for population, rates in table.columns.items() if table.year else ():
            held = joined.setdefault((table.year or 0, population), [])
            if not {rate[:2] for rate in rates} <= {rate[:2] for rate in held}:  # or it is the same table again
                held += rates
    return [PrintedTable(*key, tuple(sorted(rates, key=attrgetter("age")))) for key, rates in sorted(joined.items())]


def _remarks(table: _Table) -> Iterator[TableRemark]:
    if table.year is None:
        message = f"The notice's statements do not agree on the year of the table at {table.grid.place}."
        yield TableRemark("table_year", "error", message)
        return
    for fault in table.faults[:_MOST_FAULTS_TOLD]:
        yield TableRemark("malformed_table", "error", fault, table.year)
    if table.contradicts_headings:
        message = (
            f"The table at {table.grid.place} contradicts its headings: "
            "men's rates, and annuitants', should be the higher."
        )
        yield TableRemark("column_order", "error", message, table.year)
    for other in sorted(table.grid.heading.year_votes.keys() - {table.year}):
        message = f"The table at {table.grid.place} is headed {other}, but the notice's statements say {table.year}."
        yield TableRemark("table_year", "warning", message, table.year)


def _left_out(table: _Table, is_needed: bool) -> TableRemark:
    if not table.columns:
        return TableRemark("malformed_table", "error" if is_needed else "warning", table.faults[0], table.year)
    message = f"The table at {table.grid.place} is left out: the notice gives no unisex table on its basis."
    return TableRemark("other_basis", "error" if is_needed else "info", message, table.year)


def _repeated_ages(tables: list[PrintedTable]) -> Iterator[TableRemark]:
    repeated = {
        table.year: age
        for table in tables
        for age, count in reversed(Counter(rate.age for rate in table.rates).items())
        if count > 1
    }
    for year, age in repeated.items():
        yield TableRemark("malformed_table", "error", f"The tables for {year} give age {age} more than once.", year)


def _not_found(year: int | None) -> TableRemark:
    message = (
        f"It announces a mortality table{f' for {year}' if year else ''}, but none was found: "
        "the text is cut short, or its tables are images or have been broken up."
    )
    return TableRemark("missing_table", "error", message, year)
