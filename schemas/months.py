"""A month is a `date` on its first day."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache

from .errors import UsageError

# Not calendar.month_name, which follows the user's locale.
MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
YEARS = range(1900, 3000)  # a typed year outside these is a slip

_NUMBER_BY_NAME = {
    spelling.lower(): number for number, name in enumerate(MONTH_NAMES, 1) for spelling in (name, name[:3])
} | {"sept": 9}
_TYPED_FORMS = (
    re.compile(r"(?P<year>\d{4})[-/. ](?P<month>\d{1,2})(?:[-/.](?P<day>\d{1,2}))?"),
    re.compile(r"(?P<year>\d{4})(?P<month>\d{2})"),
    re.compile(r"(?P<month>\d{1,2})[-/. ](?P<year>\d{4})"),
    re.compile(r"(?P<month>[a-z]+)[-/., ]*(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-/., ]*(?P<month>[a-z]+)"),
)


def month_number(name: str) -> int | None:
    """9 for September, Sep or Sept; None for any other word."""
    return _NUMBER_BY_NAME.get(name.lower())


def parse_month(typed: str | date) -> date:
    """A month as people type it: 2025-09, 9/2025, Sept 2025, or any date in it."""
    if isinstance(typed, date):
        return date(typed.year, typed.month, 1)
    for form in _TYPED_FORMS:
        if match := form.fullmatch(typed.strip().lower()):
            number = int(match["month"]) if match["month"].isdecimal() else month_number(match["month"])
            if number and number <= 12 and int(match["year"]) in YEARS:
                return date(int(match["year"]), number, 1)
    raise UsageError(f"{typed!r} is not a month; write it like 2025-09, 9/2025 or 'Sept 2025'")


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def months_between(first: date, last: date) -> int:
    return (last.year - first.year) * 12 + last.month - first.month


def month_range(first: date, last: date) -> list[date]:
    """Both ends included."""
    return [add_months(first, step) for step in range(months_between(first, last) + 1)]


@cache
def months_before(month: date, count: int) -> tuple[date, ...]:
    """The `count` months that end just before `month`, oldest first."""
    return tuple(month_range(add_months(month, -count), add_months(month, -1)))


def month_name(month: date) -> str:
    return f"{MONTH_NAMES[month.month - 1]} {month.year}"


def gaps_in(months: Iterable[date]) -> list[date]:
    """The months absent between the first and the last."""
    held = set(months)
    return [month for month in month_range(min(held), max(held)) if month not in held] if held else []


def runs_of(months: Iterable[date]) -> list[list[date]]:
    """Groups the months into runs of consecutive ones."""
    runs: list[list[date]] = []
    for month in sorted(set(months)):
        if runs and add_months(runs[-1][-1], 1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return runs


def describe_months(months: Iterable[date]) -> str:
    """Writes each run of consecutive months as a range: '2013-09 to 2013-10, 2014-02'."""
    return ", ".join(f"{run[0]:%Y-%m}" + (f" to {run[-1]:%Y-%m}" if len(run) > 1 else "") for run in runs_of(months))
