"""Which tables and rows the notices of each era carry."""

from datetime import date

from . import law
from .months import add_months
from .readings import Key
from .tables import (
    ADJUSTED,
    AVERAGE,
    COMPOSITE,
    CURVE,
    LUMP_SUM,
    RATE_TABLES,
    SPOT,
    TRANSITIONAL,
    TREASURY,
    TWENTY_FIVE_YEAR,
    WEIGHTED,
)

FIRST_APPLICABLE_MONTH = date(2007, 9, 1)
# Notices come out about the 7th to the 20th, so one still absent after this day is overdue.
LAST_DAY_DUE = 25

# The first and last applicable month whose notice must print each monthly series.
SERIES = {
    Key(CURVE.name): (FIRST_APPLICABLE_MONTH, date.max),
    Key(SPOT.name): (FIRST_APPLICABLE_MONTH, date.max),
    Key(LUMP_SUM.name): (FIRST_APPLICABLE_MONTH, date.max),
    Key(AVERAGE.name): (FIRST_APPLICABLE_MONTH, date.max),
    Key(TREASURY.name): (date(2007, 10, 1), date.max),
    Key(COMPOSITE.name): (date(2007, 10, 1), date(2013, 1, 1)),
    Key(WEIGHTED.name, basis="corporate"): (date(2007, 10, 1), date(2013, 1, 1)),
    Key(WEIGHTED.name, basis="treasury_30_year"): (date(2008, 3, 1), date.max),
    Key(TRANSITIONAL.name): (FIRST_APPLICABLE_MONTH, date(2010, 12, 1)),
    Key(ADJUSTED.name): (date(2012, 9, 1), date.max),
}
_FIRST_SEPTEMBER_WITH_25_YEAR_AVERAGES = 2013
# The 2013 averages came late, in Notice 2013-11, so earlier notices have no row for that plan year.
_FIRST_MONTH_TABULATED = {2013: date(2013, 3, 1)}


def month_in_table(table: str, applicable_month: date) -> date:
    """The `month` that a notice's own figures have in this table."""
    return add_months(applicable_month, -1) if RATE_TABLES[table].month_is == "data" else applicable_month


def required_tables(applicable_month: date | None) -> list[Key]:
    """Keys that some row of the notice must match. A notice with no month gives 25-year averages."""
    if applicable_month is None:
        return [Key(TWENTY_FIVE_YEAR.name), Key(ADJUSTED.name)]
    keys = [
        series._replace(month=month_in_table(series.table, applicable_month))
        for series, (first, last) in SERIES.items()
        if first <= applicable_month <= last
    ]
    if applicable_month.month == 9 and applicable_month.year >= _FIRST_SEPTEMBER_WITH_25_YEAR_AVERAGES:
        keys.append(Key(TWENTY_FIVE_YEAR.name, plan_year=applicable_month.year + 1))
    return keys


def expected_plan_year_rows(month: date) -> list[Key]:
    """The rows, one a plan year, that the tables of this applicable month's notice normally have."""
    keys: list[Key] = []
    for year in law.plan_years_of_month(month):
        if year in law.TRANSITIONAL_SHARE and month.year <= year + 1:
            keys.append(Key(TRANSITIONAL.name, month, year))
        if law.FIRST_PLAN_YEAR <= year <= law.FIRST_CORRIDOR_YEAR and month <= date(min(year + 1, 2012), 11, 1):
            keys.append(Key(LUMP_SUM.name, add_months(month, -1), year))
        if month >= _FIRST_MONTH_TABULATED.get(year, SERIES[Key(ADJUSTED.name)][0]):
            keys += (
                Key(ADJUSTED.name, month, year, corridor.law)
                for corridor in law.corridors_for(year)
                if corridor.law == law.law_in_force(year, month) or corridor.applies == "by_election"
            )
    return keys


def newest_month_due(today: date) -> date:
    """The latest applicable month whose notice should be out by now."""
    return add_months(today, 0 if today.day > LAST_DAY_DUE else -1)
