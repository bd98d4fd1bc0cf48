"""Which tables and rows the IRS printed for each month, and which of them a notice of that month must have."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from . import law
from .corridor_entries import bundled_law
from .corridors import BY_ELECTION, Law
from .months import add_months, gaps_in
from .readings import Key
from .tables import (
    ADJUSTED,
    AVERAGE,
    COMPOSITE,
    CURVE,
    FIGURE_TABLES,
    LUMP_SUM,
    RANGES,
    SPOT,
    TRANSITIONAL,
    TREASURY,
    TWENTY_FIVE_YEAR,
    WEIGHTED,
)

# The applicable month of the oldest notice in the catalogue.
EARLIEST_APPLICABLE_MONTH = date(1995, 12, 1)
# The first applicable month with a yield curve and segment rates. A plain `backfill` starts here.
FIRST_APPLICABLE_MONTH = date(2007, 9, 1)
# Notices come out about the 7th to the 20th, so one still absent after this day is overdue.
LAST_DAY_DUE = 25


class Span(NamedTuple):
    """Applicable months, both ends included."""

    first: date
    last: date = date.max
    printed_later: bool = False  # in a later notice's table of past months, and not in each month's own notice

    def has(self, month: date) -> bool:
        return self.first <= month <= self.last


_TREASURY_AVERAGE = Key(WEIGHTED.name, basis="treasury_30_year")
_CORPORATE_AVERAGE = Key(WEIGHTED.name, basis="corporate")
_CORPORATE_SERIES = (Key(COMPOSITE.name), _CORPORATE_AVERAGE)
_SEGMENT_SERIES = tuple(Key(table.name) for table in (CURVE, SPOT, LUMP_SUM, AVERAGE, TRANSITIONAL))
_FIRST_ADJUSTED_MONTH = date(2012, 9, 1)
# The corporate rates lapsed after 2005, until an act of August 2006 brought them back.
_CORPORATE_SINCE_2004 = (
    Span(date(2004, 4, 1), date(2005, 12, 1)),
    Span(date(2006, 1, 1), date(2006, 7, 1), printed_later=True),
    Span(date(2006, 8, 1), date(2013, 1, 1)),
)

# The months for which the IRS printed each monthly series.
SERIES: dict[Key, tuple[Span, ...]] = {
    Key(CURVE.name): (Span(FIRST_APPLICABLE_MONTH),),
    Key(SPOT.name): (Span(date(2005, 10, 1), date(2007, 8, 1), printed_later=True), Span(FIRST_APPLICABLE_MONTH)),
    Key(LUMP_SUM.name): (Span(FIRST_APPLICABLE_MONTH),),
    Key(AVERAGE.name): (Span(FIRST_APPLICABLE_MONTH),),
    Key(TREASURY.name): (Span(EARLIEST_APPLICABLE_MONTH),),
    Key(COMPOSITE.name): (Span(date(2000, 2, 1), date(2004, 3, 1), printed_later=True), *_CORPORATE_SINCE_2004),
    _CORPORATE_AVERAGE: (Span(date(2001, 1, 1), date(2004, 3, 1), printed_later=True), *_CORPORATE_SINCE_2004),
    _TREASURY_AVERAGE: (
        Span(EARLIEST_APPLICABLE_MONTH, date(2006, 8, 1)),
        Span(date(2008, 1, 1), date(2008, 2, 1), printed_later=True),
        Span(date(2008, 3, 1)),
    ),
    Key(TRANSITIONAL.name): (Span(FIRST_APPLICABLE_MONTH, date(2010, 12, 1)),),
    Key(ADJUSTED.name): (Span(_FIRST_ADJUSTED_MONTH),),
}
# Three times a new law brought a second notice for a month. It has these series, and the regular notice has the rest.
_IN_A_SECOND_NOTICE = {
    date(2004, 4, 1): _CORPORATE_SERIES,
    date(2006, 8, 1): _CORPORATE_SERIES,
    FIRST_APPLICABLE_MONTH: _SEGMENT_SERIES,
}
# The high ends of the Treasury average's ranges, in percent and narrowest first, from each month until the next.
_TREASURY_HIGH_PERCENTS = {
    date.min: (110,),
    date(1995, 1, 1): (109, 110),
    date(1996, 1, 1): (108, 110),
    date(1997, 1, 1): (107, 110),
    date(1998, 1, 1): (106, 110),
    date(1999, 1, 1): (105, 110),
    date(2002, 3, 1): (110, 120),
    date(2004, 1, 1): (105, 110),
    date(2006, 9, 1): (105,),
}
# The act of March 2002 that allowed 120% reached back to January.
_RANGE_ADDED_LATER = {date(2002, 1, 1): 120, date(2002, 2, 1): 120}
_FIRST_SEPTEMBER_WITH_25_YEAR_AVERAGES = 2013
# The 2013 averages came late, in Notice 2013-11, so earlier notices have no row for that plan year.
_FIRST_MONTH_TABULATED = {2013: date(2013, 3, 1)}


def month_in_table(table: str, applicable_month: date) -> date:
    """The `month` that a notice's own figures have in this table."""
    return add_months(applicable_month, -1) if FIGURE_TABLES[table].month_is == "data" else applicable_month


def own_month(table: str, data_month: date | None) -> date | None:
    """The same, from a notice's data month. None if the notice has no month, or the table has none."""
    return month_in_table(table, add_months(data_month, 1)) if data_month and FIGURE_TABLES[table].month_is else None


def _applicable_month(table: str, month: date) -> date:
    """The reverse of `month_in_table`."""
    return add_months(month, 1) if FIGURE_TABLES[table].month_is == "data" else month


def was_printed(series: Key, month: date) -> bool:
    """Whether any notice prints this series for `month`, which is the month as the series' table means it."""
    return any(span.has(_applicable_month(series.table, month)) for span in SERIES[series])


def is_in_its_era(key: Key) -> bool:
    """Whether the IRS printed this row's series for its month. A row of an ended series is never published."""
    key = average_of(key) if key.table == RANGES.name else key
    series = Key(key.table, basis=key.basis)
    # A new law restates the adjusted rates of past months, and a notice may quote the averages behind them.
    return not key.month or series not in SERIES or key.table == ADJUSTED.name or was_printed(series, key.month)


def missing_months(series: Key, held: Iterable[date]) -> list[date]:
    """The months between the first and the last held that the IRS printed, but that are not held."""
    return [month for month in gaps_in(held) if was_printed(series, month)]


def tables_of_month(applicable_month: date) -> list[Key]:
    """The keys that the notices of this month must match between them."""
    keys = [
        series._replace(month=month_in_table(series.table, applicable_month))
        for series, spans in SERIES.items()
        if any(span.has(applicable_month) and not span.printed_later for span in spans)
    ]
    if applicable_month.month == 9 and applicable_month.year >= _FIRST_SEPTEMBER_WITH_25_YEAR_AVERAGES:
        keys.append(Key(TWENTY_FIVE_YEAR.name, plan_year=applicable_month.year + 1))
    return keys


def is_in_its_own_months_notice(key: Key) -> bool:
    """Whether the notice of the row's own month prints it, so that a later notice can only be repeating it."""
    assert key.month
    if key.table == RANGES.name:
        return key.high_percent in high_percents(key.basis or "", key.month)
    return any(each.covers(key) for each in tables_of_month(_applicable_month(key.table, key.month)))


def required_tables(applicable_month: date | None, present: Iterable[Key] = ()) -> list[Key]:
    """Keys that some row of a notice must match. A notice with no month gives 25-year averages.

    In a month that has two notices, the keys `present` in this one tell which of them it is.
    """
    if applicable_month is None:
        return [Key(TWENTY_FIVE_YEAR.name), Key(ADJUSTED.name)]
    keys, present = tables_of_month(applicable_month), list(present)
    if applicable_month not in _IN_A_SECOND_NOTICE:
        return keys
    second = [key for key in keys if key._replace(month=None) in _IN_A_SECOND_NOTICE[applicable_month]]
    regular = [key for key in keys if key not in second]
    return max(second, regular, key=lambda wanted: sum(any(map(key.covers, present)) for key in wanted))


def high_percents(basis: str, month: date) -> tuple[int, ...]:
    """The high ends of the ranges that this applicable month's own notice prints, narrowest first."""
    if basis != _TREASURY_AVERAGE.basis:
        return (law.PERMISSIBLE_RANGE[basis][1],)
    return _TREASURY_HIGH_PERCENTS[max(first for first in _TREASURY_HIGH_PERCENTS if first <= month)]


def narrowest_high_percent(basis: str, month: date) -> int:
    """The percentage behind `range_high` in this month's row of `weighted_average_rates`."""
    return high_percents(basis, month)[0]


def lawful_high_percents(basis: str, month: date) -> tuple[int, ...]:
    """The high ends of all the ranges that any notice may print for this month, narrowest first."""
    added = _RANGE_ADDED_LATER.get(month) if basis == _TREASURY_AVERAGE.basis else None
    return high_percents(basis, month) + ((added,) if added else ())


def narrowest_range_of(average: Key) -> Key:
    """The row of `permissible_ranges` that repeats the range in this row of `weighted_average_rates`."""
    assert average.basis and average.month
    return average._replace(table=RANGES.name, high_percent=narrowest_high_percent(average.basis, average.month))


def average_of(permissible_range: Key) -> Key:
    """The row of `weighted_average_rates` that this range surrounds."""
    return permissible_range._replace(table=WEIGHTED.name, high_percent=None)


def checked_as(key: Key) -> Key:
    """The key under which a row's checks and findings are kept. A narrowest range is checked as part of its average."""
    is_range = key.table == RANGES.name and key.basis and key.month
    return average_of(key) if is_range and key == narrowest_range_of(average_of(key)) else key


def expected_plan_year_rows(month: date, acts: Law | None = None) -> list[Key]:
    """The rows, one a plan year, that the tables of this applicable month's notice normally have."""
    acts = acts or bundled_law()
    keys: list[Key] = []
    for year in law.plan_years_of_month(month) if month >= FIRST_APPLICABLE_MONTH else ():
        if year in law.TRANSITIONAL_SHARE and month.year <= year + 1:
            keys.append(Key(TRANSITIONAL.name, month, year))
        if law.FIRST_PLAN_YEAR <= year <= law.FIRST_CORRIDOR_YEAR and month <= date(min(year + 1, 2012), 11, 1):
            keys.append(Key(LUMP_SUM.name, add_months(month, -1), year))
        if month >= _FIRST_MONTH_TABULATED.get(year, _FIRST_ADJUSTED_MONTH):
            keys += (
                Key(ADJUSTED.name, month, year, corridor.law)
                for corridor in acts.corridors_for(year)
                if corridor == acts.corridor_in_force(year, month)
                or (corridor.applies == BY_ELECTION and corridor.first_month <= month)
            )
    return keys


def newest_month_due(today: date) -> date:
    """The latest applicable month whose notice should be out by now."""
    return add_months(today, 0 if today.day > LAST_DAY_DUE else -1)
