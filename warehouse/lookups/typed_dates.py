"""Reads dates as people type them, and as Excel, NumPy and pandas write them."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ...schemas.errors import UsageError
from ...schemas.months import YEARS, add_months, month_number, parse_month
from .arguments import optional

if TYPE_CHECKING:
    import numpy as np

Day: TypeAlias = "date | str | int | np.datetime64"

TIME_OF_DAY = r"[T ]\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[AaPp][Mm])? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?$"
_TIME_OF_DAY = re.compile(TIME_OF_DAY)
_ISO_DATE = re.compile(r"((?:19|2\d)\d\d-\d\d-\d\d)(?:[T ]00:00:00(?:\.0+)?)?")
_FORMS = tuple(
    re.compile(form, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<month>\d\d?)(?P<mark>[/.])(?P<day>\d\d?)(?P=mark)(?P<year>\d{4}|\d\d)",
        r"(?P<month>\d\d?)(?P<mark>-)(?P<day>\d\d?)-(?P<year>\d{4})",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:\.0+)?",
        r"(?P<day>\d\d?)\.?[-/ ]?(?P<month>[A-Za-z]+)\.?(?:,?[-/ ]?(?P<year>\d{4}|\d\d))?",
        r"(?:[A-Za-z]+day, )?(?P<month>[A-Za-z]+)\.? (?P<day>\d\d?)(?:(?:, ?| )(?P<year>\d{4}|\d\d))?",
        r"(?P<month>\d\d?)[-/](?P<day>\d\d?)",
    )
)
# Excel counts days from this one. Five digits cover 1927 to 2173, and cannot be a year or a month such as 202601.
_EXCELS_DAY_ZERO = date(1899, 12, 30)
_SERIAL_NUMBER = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
_FIRST_SHORT_YEAR_OF_THE_1900S = 69  # as POSIX has it
_ANY_LEAP_YEAR = 2000


class WrittenDate(NamedTuple):
    """A date's parts as they were written. They may name no real day."""

    year: int | None  # below 100 if it was written with two digits
    month: int
    day: int
    mark: str | None = None  # between the parts of 1/2/2026, whose month and day could be meant the other way round
    is_serial_number: bool = False


def written_date(text: str) -> WrittenDate | None:
    """The parts of a date that has no time of day, or None if the text has no date's form."""
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            month = int(parts["month"]) if parts["month"].isdecimal() else month_number(parts["month"])
            year = int(parts["year"]) if parts.get("year") else None
            return None if month is None else WrittenDate(year, month, int(parts["day"]), parts.get("mark"))
    if match := _SERIAL_NUMBER.fullmatch(text):
        day = _EXCELS_DAY_ZERO + timedelta(days=int(match[1]))
        return WrittenDate(day.year, day.month, day.day, is_serial_number=True)
    return None


def parse_date(typed: Day) -> date:
    day, has_year = parse_day_of_year(typed)
    if not has_year:
        raise UsageError(f"{typed!r} needs a year; write it like 2026-01-15")
    return day


def parse_day_of_year(typed: Day) -> tuple[date, bool]:
    """The date, and whether its year was given: a plan year's start needs none."""
    if isinstance(typed, date) and typed.year in YEARS:  # pandas' NaT is a date too, but its year is NaN
        return date(typed.year, typed.month, typed.day), True
    text = str(typed)
    # The usual form takes a short cut, for a census has thousands of distinct dates.
    if iso := _ISO_DATE.fullmatch(text):
        try:
            return date.fromisoformat(iso[1]), True
        except ValueError:
            pass
    return _parse_text(text)


def parse_optional_date(typed: "Day | None") -> date | None:
    return None if (given := optional(typed)) is None else parse_date(given)


def parse_optional_month(typed: "Day | None") -> date | None:
    """A month, or the month of any date. None for an empty cell."""
    if (given := optional(typed)) is None:
        return None
    with suppress(UsageError):
        return parse_date(given).replace(day=1)
    return parse_month(str(given))


def parse_span(first: Day, last: Day) -> tuple[date, date]:
    """The first day and the last. Either end may be a month, which then counts whole."""
    return _days_of(first)[0], _days_of(last)[1]


def _days_of(typed: Day) -> tuple[date, date]:
    try:
        day = parse_date(typed)
    except UsageError:
        with suppress(UsageError):
            month = parse_month(str(typed))
            return month, add_months(month, 1) - timedelta(days=1)
        raise
    return day, day


@lru_cache(maxsize=4096)
def _parse_text(text: str) -> tuple[date, bool]:
    written = written_date(_TIME_OF_DAY.sub("", text.strip()) if ":" in text else text.strip())
    # Those who write 01.02.2026 mostly mean the day first, so that form is refused, not read month first.
    if written and written.mark != ".":
        year = _ANY_LEAP_YEAR if written.year is None else written.year
        if year < 100:
            year += 1900 if year >= _FIRST_SHORT_YEAR_OF_THE_1900S else 2000
        try:
            if year in YEARS:
                return date(year, written.month, written.day), written.year is not None
        except ValueError:
            pass
    raise UsageError(f"{text!r} is not a date; write it like 2026-01-15, 1/15/2026 (month first) or 'Jan 15, 2026'")
