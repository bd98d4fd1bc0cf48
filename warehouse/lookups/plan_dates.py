"""Plan years and stability periods: 26 CFR 1.417(e)-1(d)(4) and section 430(h)(2)(E)."""

import re
from calendar import monthrange
from datetime import date, timedelta

from ...schemas.errors import UsageError
from ...schemas.months import add_months, month_number, months_between

# (length in months, whether it runs from the plan year's start and not the calendar's)
STABILITY_PERIODS = {
    "calendar-month": (1, False),
    "plan-quarter": (3, True),
    "calendar-quarter": (3, False),
    "plan-year": (12, True),
    "calendar-year": (12, False),
}
_DATE_FORMS = (
    re.compile(r"(?:(?P<year>\d{4})[-/])?(?P<month>\d{1,2})[-/](?P<day>\d{1,2})"),
    re.compile(r"(?P<month>\d{1,2})/(?P<day>\d{1,2})/(?P<year>\d{4})"),
    re.compile(r"(?P<month>[A-Za-z]+)\.? (?P<day>\d{1,2})(?:,? (?P<year>\d{4}))?"),
    re.compile(r"(?P<day>\d{1,2}) (?P<month>[A-Za-z]+)\.?(?:,? (?P<year>\d{4}))?"),
)
_ANY_LEAP_YEAR = 2000


def _parse(typed: str | date) -> tuple[date, bool]:
    """The date, and whether its year was given."""
    if isinstance(typed, date):
        return date(typed.year, typed.month, typed.day), True
    for match in filter(None, (form.fullmatch(typed.strip()) for form in _DATE_FORMS)):
        month = int(match["month"]) if match["month"].isdecimal() else month_number(match["month"]) or 0
        year = int(match["year"] or _ANY_LEAP_YEAR)
        if 1 <= month <= 12 and 1900 <= year <= 2999 and 1 <= int(match["day"]) <= monthrange(year, month)[1]:
            return date(year, month, int(match["day"])), bool(match["year"])
    raise UsageError(f"{typed!r} is not a date; write it like 2026-01-15, 1/15/2026 (month first) or 'Jan 15, 2026'")


def parse_date(typed: str | date) -> date:
    day, has_year = _parse(typed)
    if not has_year:
        raise UsageError(f"{typed!r} needs a year; write it like 2026-01-15")
    return day


def _months_after(start: date, count: int) -> date:
    """The same day `count` months on, or that month's last day if it is shorter."""
    month = add_months(start, count)
    return month.replace(day=min(start.day, monthrange(month.year, month.month)[1]))


def _period_holding(day: date, anchor: date, length: int) -> tuple[date, date]:
    steps = months_between(anchor, day) // length
    steps -= _months_after(anchor, steps * length) > day
    return _months_after(anchor, steps * length), _months_after(anchor, (steps + 1) * length) - timedelta(days=1)


def plan_year_holding(day: date, plan_year_start: str | date) -> date:
    """The first day of the plan year that holds `day`. The start is a month and day, or any plan year's first day."""
    return _period_holding(day, _parse(plan_year_start)[0], 12)[0]


def plan_year_of_valuation(valuation_date: date, plan_year_start: str | date | None) -> date:
    """A start given with its year must be this plan year's: moving it silently would change the corridor."""
    if plan_year_start is None:
        return valuation_date
    given, has_year = _parse(plan_year_start)
    start = plan_year_holding(valuation_date, given)
    if has_year and start != given:
        raise UsageError(f"the valuation date {valuation_date} is not in the plan year that starts on {given}")
    return start


def stability_period(day: date, stability: str, plan_year_start: str | date) -> tuple[date, date]:
    name = re.sub(r"[ _]", "-", stability.lower())
    if name not in STABILITY_PERIODS:
        raise UsageError(f"the stability period must be one of {', '.join(STABILITY_PERIODS)}, not {stability!r}")
    length, follows_plan = STABILITY_PERIODS[name]
    return _period_holding(day, _parse(plan_year_start)[0] if follows_plan else date(day.year, 1, 1), length)
