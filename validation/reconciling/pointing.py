"""Which rows a passage points to. Almost any number equals some figure that we hold, so only these can explain it."""

from collections.abc import Iterator
from datetime import date

from ...schemas.corridors import UNNAMED
from ...schemas.eras import SERIES, own_month, was_printed
from ...schemas.law import FIRST_PLAN_YEAR, LAST_LUMP_SUM_PLAN_YEAR, TRANSITIONAL_SHARE, plan_years_of_month
from ...schemas.months import add_months
from ...schemas.readings import Cue, Key, Passage, Reading
from ...schemas.tables import ADJUSTED, LUMP_SUM, RATE_TABLES, SEGMENT_TABLES, TRANSITIONAL, TWENTY_FIVE_YEAR
from ..machinery.knowledge import Knowledge

_MONTHS_BACK = {Cue.LAST_MONTH: 1, Cue.LAST_YEAR: 12}
_SEPTEMBER = 9


def tables_named(passage: Passage) -> set[str]:
    """Plain 'segment rates' are the adjusted ones if they go by plan year, and otherwise may be of any series."""
    named = {name for name in RATE_TABLES if name in passage.subjects}
    if Cue.SEGMENTS in passage.subjects and not named & SEGMENT_TABLES:
        named |= {ADJUSTED.name} if passage.plan_years else SEGMENT_TABLES
    return named


def points_to_own_month(passage: Passage, reading: Reading) -> bool:
    """By naming it, or by naming no month and no notice. Rates that are being corrected are another notice's."""
    own = {add_months(month, step) for month in reading.data_months for step in (0, 1)}
    is_undated = (
        not passage.months and set(passage.notices) <= {reading.notice_id} and Cue.CORRECTION not in passage.subjects
    )
    return is_undated or Cue.THIS_MONTH in passage.subjects or not own.isdisjoint(passage.months)


def row_before(key: Key) -> Key:
    return (
        key._replace(month=add_months(key.month, -1)) if key.month else key._replace(plan_year=(key.plan_year or 0) - 1)
    )


def earlier_rows(known: Knowledge, reading: Reading, passage: Passage, table: str) -> Iterator[Key]:
    """The rows of this table, from before the notice's own month, that the passage names or cites the notice of."""
    own = own_month(table, reading.data_month)
    cited = [known.data_months[notice] for notice in passage.notices if notice in known.data_months]
    if table == TWENTY_FIVE_YEAR.name:
        # The 25 years end in the September before the plan year.
        ends = (*passage.months, *(add_months(month, 1) for month in cited))
        years = [*passage.plan_years, *(month.year + 1 for month in ends if month.month == _SEPTEMBER)]
        years += [reading.data_month.year] if reading.data_month and Cue.LAST_YEAR in passage.subjects else []
        yield from (Key(table, plan_year=year) for year in dict.fromkeys(years))
        return
    months = [*passage.months, *(own_month(table, month) for month in cited)]
    months += (add_months(own, -back) for cue, back in _MONTHS_BACK.items() if own and cue in passage.subjects)
    for month in sorted({month for month in months if month and month < (own or date.max)}):
        yield from rows_of_month(known, reading, passage, table, month)


def rows_of_month(known: Knowledge, reading: Reading, passage: Passage, table: str, month: date) -> list[Key]:
    """For the plan years that the passage names; failing those, for all that can use the month."""
    usable = plan_years_of_month(add_months(month, table == LUMP_SUM.name))
    years = [year for year in usable if year in passage.plan_years]
    if table == ADJUSTED.name:
        laws = ((year, known.law.law_of_table(UNNAMED, year, reading.applicable_month)) for year in years or usable)
        return [Key(table, month, year, law) for year, law in laws if law]
    keys = [series._replace(month=month) for series in SERIES if series.table == table and was_printed(series, month)]
    last_year = {TRANSITIONAL.name: max(TRANSITIONAL_SHARE), LUMP_SUM.name: LAST_LUMP_SUM_PLAN_YEAR}.get(table, 0)
    years = years if month.year < LAST_LUMP_SUM_PLAN_YEAR else []
    return [
        key._replace(plan_year=year) for key in keys for year in years if FIRST_PLAN_YEAR <= year <= last_year
    ] or keys
