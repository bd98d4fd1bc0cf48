"""Plan years and stability periods: 26 CFR 1.417(e)-1(d)(4) and section 430(h)(2)(E)."""

from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from ...schemas.errors import UsageError
from ...schemas.months import add_months, months_between
from .arguments import optional
from .typed_dates import Day, parse_day_of_year

Period = tuple[date, date]  # the first day and the last
ONE_DAY = timedelta(days=1)
_MONTHS_IN_A_YEAR = 12
_A_FIRST_OF_JANUARY = date(2000, 1, 1)


class Stability(NamedTuple):
    """A kind of stability period: the stretch of time for which a plan holds its lump-sum rates fixed."""

    months: int
    follows_plan_year: bool


STABILITY_PERIODS = {
    "calendar-month": Stability(1, follows_plan_year=False),
    "plan-quarter": Stability(3, follows_plan_year=True),
    "calendar-quarter": Stability(3, follows_plan_year=False),
    "plan-year": Stability(12, follows_plan_year=True),
    "calendar-year": Stability(12, follows_plan_year=False),
}


class PlanCalendar(NamedTuple):
    """How a plan divides time into plan years and stability periods."""

    stability: Stability
    year_start: date  # the first day of any one of its plan years

    def stability_period(self, day: date) -> Period:
        anchor = self.year_start if self.stability.follows_plan_year else _A_FIRST_OF_JANUARY
        return _period_holding(day, anchor, self.stability.months)

    def plan_year(self, day: date) -> Period:
        return plan_year_holding(day, self.year_start)


def plan_calendar(stability: str, plan_year_start: "Day | None") -> PlanCalendar:
    return _plan_calendar(str(stability), str(plan_year_start))  # as text, any cell can be a key of the cache


@lru_cache(maxsize=1024)
def _plan_calendar(stability: str, plan_year_start: str) -> PlanCalendar:
    name = stability.strip().lower().replace(" ", "-").replace("_", "-")
    if name not in STABILITY_PERIODS:
        raise UsageError(f"the stability period must be one of {', '.join(STABILITY_PERIODS)}, not {stability!r}")
    year_start = parse_day_of_year(plan_year_start)[0] if optional(plan_year_start) else _A_FIRST_OF_JANUARY
    return PlanCalendar(STABILITY_PERIODS[name], year_start)


class Valuation(NamedTuple):
    """All that a funding look-up needs to know of a valuation's dates."""

    month: date
    plan_year: int
    is_plan_year_in_doubt: bool  # no start was given, and the valuation date is not 1 January


def valuation_on(day: date, plan_year_start: "Day | None") -> Valuation:
    """A start given with its year must be this plan year's: moving it silently would change the corridor."""
    month = date(day.year, day.month, 1)
    if (typed := optional(plan_year_start)) is None:
        return Valuation(month, day.year, (day.month, day.day) != (1, 1))
    given, has_year = parse_day_of_year(typed)
    start = plan_year_holding(day, given)[0]
    if has_year and start != given:
        raise UsageError(f"the valuation date {day} is not in the plan year that starts on {given}")
    return Valuation(month, start.year, False)


def plan_year_holding(day: date, any_start: date) -> Period:
    return _period_holding(day, any_start, _MONTHS_IN_A_YEAR)


def months_after(start: date, count: int) -> date:
    """The same day `count` months on, or that month's last day if it is shorter."""
    month = add_months(start, count)
    return month.replace(day=min(start.day, monthrange(month.year, month.month)[1]))


def _period_holding(day: date, anchor: date, length: int) -> Period:
    """Periods of `length` months run back to back from `anchor`, in both directions."""
    number = months_between(anchor, day) // length
    period = _numbered_period(anchor, length, number)
    return period if period[0] <= day else _numbered_period(anchor, length, number - 1)


@lru_cache(maxsize=4096)
def _numbered_period(anchor: date, length: int, number: int) -> Period:
    return months_after(anchor, number * length), months_after(anchor, (number + 1) * length) - ONE_DAY
