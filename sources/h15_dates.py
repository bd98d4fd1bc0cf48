"""Reads the column of dates in an H.15 file. A spreadsheet writes them again in the style of its user's country."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

from ..schemas.months import add_months, month_number

_SEPARATOR = r"[-/., ]+"
_TIME_OF_DAY = r"(?:[T ]\d{1,2}:\d\d.*)?"
_YEAR, _MONTH, _NAME, _DAY = r"(?P<year>\d{4}|\d\d)", r"(?P<month>\d\d?)", r"(?P<month>[a-z]{3,9})", r"(?P<day>\d\d?)"
_FULL_YEAR = r"(?P<year>\d{4})"


def _form(*parts: str) -> re.Pattern[str]:
    return re.compile(_SEPARATOR.join(parts) + _TIME_OF_DAY, re.IGNORECASE)


_PLAIN_FORMS = (
    _form(_FULL_YEAR, _MONTH, _DAY),  # 2025-10-01
    _form(_FULL_YEAR, _MONTH),  # 2025-10
    _form(_MONTH, _FULL_YEAR),  # 10/2025
    _form(_NAME, _YEAR),  # Oct-25
    _form(_DAY, _NAME, _YEAR),  # 1-Oct-25
    _form(_NAME, _DAY, _YEAR),  # October 1, 2025
    _form(r"(?P<year>(?:19|20)\d\d)M?(?P<month>\d\d)(?P<day>\d\d)?"),  # 20251001, 2025M10
)
_MONTH_FIRST, _DAY_FIRST = _form(_MONTH, _DAY, _YEAR), _form(_DAY, _MONTH, _YEAR)
# A spreadsheet cell that has lost its format shows the days since this date.
_SPREADSHEET_DAY_ZERO = date(1899, 12, 30)
_SPREADSHEET_DAYS = re.compile(r"[2-7]\d{4}")
# The series begins in 1977, so a year written 77 to 99 is of that century.
_FIRST_SHORT_YEAR = 77


def is_date(cell: str) -> bool:
    return bool(_date(cell, _MONTH_FIRST) or _date(cell, _DAY_FIRST))


def dates_of(cells: Sequence[str]) -> list[date]:
    """Reads 01/10/2025 as October, whether the day or the month comes first: a month's rate is dated its first day.

    Raises ValueError if the column does not tell which comes first.
    """
    readings = [
        [day for cell in cells if (day := _date(cell, order))] for order in (_MONTH_FIRST, _DAY_FIRST)
    ]  # fmt: skip
    whole = [days for days in readings if len(days) == len(cells)]
    if not whole:
        raise ValueError("some of its dates have the day first, and others the month; write them like 2025-10-01")
    likely = [days for days in whole if all(map(_begins_or_ends_a_month, days))] or whole
    if likely[0] != likely[-1]:
        raise ValueError(
            f"its dates, such as {cells[0]}, may have the day or the month first; write them like 2025-10-01"
        )
    return likely[0]


def _begins_or_ends_a_month(day: date) -> bool:
    return day.day == 1 or day + timedelta(days=1) == add_months(day, 1)


def _date(cell: str, numeric_form: re.Pattern[str]) -> date | None:
    if _SPREADSHEET_DAYS.fullmatch(cell):
        return _SPREADSHEET_DAY_ZERO + timedelta(days=int(cell))
    match = next(filter(None, (form.fullmatch(cell) for form in (*_PLAIN_FORMS, numeric_form))), None)
    if not match:
        return None
    year = int(match["year"])
    if len(match["year"]) == 2:
        year += 1900 if year >= _FIRST_SHORT_YEAR else 2000
    month = int(match["month"]) if match["month"].isdecimal() else month_number(match["month"])
    try:
        return date(year, month or 0, int(match.groupdict().get("day") or 1)) if 1900 <= year < 2100 else None
    except ValueError:
        return None
