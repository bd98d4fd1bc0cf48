"""Reads the Federal Reserve's monthly 30-year series from CSV, as FRED, the Board or a spreadsheet saves it."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ..schemas.errors import IrsRatesError
from ..schemas.h15 import Observation
from ..schemas.months import month_name
from ..schemas.rates import round_half_up
from .h15_dates import dates_of, is_date

# The headings of the series' column: FRED's, with or without a vintage, and the Federal Reserve Board's.
_MONTHLY_SERIES = re.compile(r"gs30(_\d{8})?|(h15/h15/)?riflgfcy30_n\.m", re.IGNORECASE)
# A file that its user has typed, or whose headings they have changed.
_PLAIN_HEADING = re.compile(r"(|value|rate|yield|percent|h\.?15)( ?\(?%\)?)?", re.IGNORECASE)
_DAILY_SERIES = re.compile(r"dgs30|(h15/h15/)?riflgfcy30_n\.b", re.IGNORECASE)
_NO_VALUE = ("", ".", "-", "nd", "nc", "na", "n/a", "#n/a", "nan", "null")
_RATE = re.compile(r"(\d{1,2}(?:[.,]\d+)?) ?%?")
_DELIMITERS = ",;\t|"
# The series has stayed between 1.27 and 14.68. A value outside these limits is in another unit, or is no rate.
_LOWEST_RATE, _HIGHEST_RATE = 26, 2500
_WANTED = "the monthly 30-year series GS30"


class UnusableSeriesError(IrsRatesError):
    """The message completes 'The series at X was not used: ...'."""


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def parse_h15(text: str) -> list[Observation]:
    """Each month that has a value, oldest first. Raises if the text is anything but the monthly series."""
    if text.lstrip().startswith(("<", "{")):
        raise UnusableSeriesError("it is a web page, XML or JSON, and not CSV")
    rows = max((_rows(text, delimiter) for delimiter in _DELIMITERS), key=lambda rows: sum(map(_is_dated, rows)))
    if not any(map(_is_dated, rows)):
        raise UnusableSeriesError("it has no rows with a date and a rate")
    date_column = Counter(at for row in rows for at, cell in enumerate(row.cells) if is_date(cell)).most_common(1)[0][0]
    body = [row for row in rows if is_date(row.cell(date_column))]
    rate_column = _rate_column([row for row in rows if row.line < body[0].line], body, date_column)
    for row in rows:
        if row.line > body[0].line and not is_date(row.cell(date_column)) and _RATE.fullmatch(row.cell(rate_column)):
            raise UnusableSeriesError(f"line {row.line} has {row.cell(date_column)!r} in place of a date")
    try:
        days = dates_of([row.cell(date_column) for row in body])
    except ValueError as error:
        raise UnusableSeriesError(str(error)) from error
    _require_monthly(days)
    if _ends_within_a_rate(text, body, rate_column):
        raise UnusableSeriesError(f"it seems to be cut short: line {body[-1].line} stops before a second decimal")
    return _observations(days, body, rate_column)


def _rows(text: str, delimiter: str) -> list[_Row]:
    reader = csv.reader(text.rstrip("\x00\x1a").splitlines(), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_Row(reader.line_num, [cell.strip(" \t\xa0\ufeff\u200b'") for cell in cells]) for cells in reader]
    except csv.Error:
        return []
    return [row for row in rows if any(row.cells)]


def _is_dated(row: _Row) -> bool:
    return len(row.cells) > 1 and any(map(is_date, row.cells))


def _rate_column(above: Sequence[_Row], body: Sequence[_Row], date_column: int) -> int:
    """The column headed as the series, or else the only column of values, if its heading names no other series."""
    for header in reversed(above):
        for at, heading in enumerate(header.cells):
            if at != date_column and _MONTHLY_SERIES.fullmatch(heading):
                if not header.cell(at + 1) and any(row.cell(at + 1).isdecimal() for row in body):
                    raise UnusableSeriesError("its rates seem to be split at a decimal comma; write them like 4.64")
                return at
    filled = sorted({at for row in body for at, cell in enumerate(row.cells) if cell} - {date_column})
    headings = [above[-1].cell(at) if above else "" for at in filled]
    if daily := next(filter(_DAILY_SERIES.fullmatch, headings), None):
        raise UnusableSeriesError(f"it is the daily series {daily}, and not {_WANTED}")
    if others := [heading for heading in headings if not _PLAIN_HEADING.fullmatch(heading)]:
        raise UnusableSeriesError(f"it holds {', '.join(map(repr, others[:4]))}, and not {_WANTED}")
    if len(filled) != 1:
        raise UnusableSeriesError("it has no column headed GS30")
    return filled[0]


def _require_monthly(days: Sequence[date]) -> None:
    month, count = Counter(day.replace(day=1) for day in set(days)).most_common(1)[0]
    if count > 1:
        raise UnusableSeriesError(
            f"it has {count} dates in {month_name(month)}, so it is a daily or weekly series, and not {_WANTED}"
        )
    # FRED dates a quarter's or a year's mean by its first month, under the same heading.
    if len(days) > 3 and all(day.month % 3 == 1 for day in days):
        raise UnusableSeriesError(f"it is a quarterly or annual series, and not {_WANTED}")


def _ends_within_a_rate(text: str, body: Sequence[_Row], column: int) -> bool:
    """Whether the text stops at '4.6' with no line end, although its other rates all have two decimals."""
    *others, last = (row.cell(column) for row in body)
    is_whole = re.compile(r"\d+[.,]\d\d|\D*").fullmatch
    return bool(others) and text.endswith(last) and not is_whole(last) and all(map(is_whole, others))


def _observations(days: Sequence[date], body: Sequence[_Row], column: int) -> list[Observation]:
    rates: dict[date, int] = {}
    for day, row in zip(days, body, strict=True):
        if (cell := row.cell(column)).lower() in _NO_VALUE:
            continue
        match = _RATE.fullmatch(cell)
        rate = round_half_up(Fraction(Decimal(match[1].replace(",", "."))) * 100) if match else 0
        if not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
            raise UnusableSeriesError(f"line {row.line} has {cell!r} in place of a rate in percent, such as 4.64")
        if rates.setdefault(day.replace(day=1), rate) != rate:
            raise UnusableSeriesError(f"line {row.line} gives {month_name(day)} a second, different rate")
    if not rates:
        raise UnusableSeriesError("none of its months has a value")
    return [Observation(month, rate) for month, rate in sorted(rates.items())]
