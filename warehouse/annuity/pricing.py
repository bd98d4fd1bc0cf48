"""Which rates and which year's table price an annuity: a plan's, as for `lump-sum`, or the user's own."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ...schemas.errors import NotHeldError, UsageError
from ...schemas.law import FIRST_PLAN_YEAR
from ...schemas.tables import SEGMENTS
from ..lookups.answers import RatesAnswer
from ..lookups.arguments import Number, lookback_months, optional, whole_number
from ..lookups.held_rows import HeldRows
from ..lookups.lump_sum import each_period, lump_sum_rates
from ..lookups.plan_dates import plan_calendar
from ..lookups.typed_dates import Day, parse_date, parse_optional_date, parse_span
from ..present_value.basis import given_rates


class Timing(NamedTuple):
    """The options of `lump-sum`, as the user gave them."""

    day: "Day | None"
    first: "Day | None"
    last: "Day | None"
    stability: str | None
    lookback: Number | Iterable[Number] | None
    plan_year_start: "Day | None"


class Pricing(NamedTuple):
    day: date | None  # the annuity starting date
    rates: tuple[float, ...]
    table_year: int
    source: RatesAnswer | None  # None for rates given outright


def given_outright(rates: object, table_year: Number | None, timing: Timing, needs_a_date: bool) -> Pricing:
    if optional(rates) is None or (year := optional(table_year)) is None:
        raise UsageError("--rates and --table-year go together, in place of the options that look them up")
    if any(optional(each) is not None for each in (timing._replace(day=None) if needs_a_date else timing)):
        raise UsageError(
            "--rates and --table-year take none of the options that look them up, and --date only with --birth-date"
        )
    if len(percents := given_rates(rates)) != len(SEGMENTS):
        raise UsageError("give one rate, or one for each of the three segments, such as 3,4,5")
    return Pricing(parse_optional_date(timing.day), percents, whole_number(year, "the table's year"), None)


def looked_up(held: HeldRows, timing: Timing) -> list[Pricing]:
    """One for the date; or one for each stability period, on its first day that is asked for."""
    day, first, last = optional(timing.day), optional(timing.first), optional(timing.last)
    if (day is None) == (first is None) or (first is None) != (last is None):
        raise UsageError("give either --date, or both --from and --to, or --rates and --table-year")
    if timing.stability is None or timing.lookback is None:
        raise UsageError("looking the rates up needs the plan's --stability and --lookback")
    calendar, lookbacks = plan_calendar(timing.stability, timing.plan_year_start), lookback_months(timing.lookback)

    def rates_on(day: date) -> RatesAnswer:
        if day.year <= FIRST_PLAN_YEAR and (plan_year := calendar.plan_year(day)[0].year) < FIRST_PLAN_YEAR:
            raise NotHeldError(
                f"not held: the basis for plan year {plan_year}. Before plan year {FIRST_PLAN_YEAR} a lump sum took "
                "the 30-year Treasury rate, which `irs-rates treasury` gives, and an older mortality table."
            )
        return lump_sum_rates(held, day, calendar, lookbacks)

    if first is None or last is None:
        start = parse_date(day or "")
        return [_pricing(start, rates_on(start))]
    start, end = parse_span(first, last)
    return [_pricing(max(start, each.first_day or start), each) for each in each_period(start, end, rates_on)]


def _pricing(day: date, rates: RatesAnswer) -> Pricing:
    assert rates.mortality_table_year
    return Pricing(
        day, (rates.first_segment, rates.second_segment, rates.third_segment), rates.mortality_table_year, rates
    )
