"""Turns a file or a DataFrame into payments. It refuses, by its row, any payment that it cannot read for certain."""

import os
import re
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...schemas.errors import CashFlowError, UsageError
from .columns import CALENDAR_YEAR, Column, Columns, choose_columns
from .decimal_marks import read_numbers, refuse_split_amounts
from .frames import read_frame
from .headers import role_of, words_of
from .numbers import CURRENCIES, YEARS, WrittenNumbers
from .payment_dates import Days, is_date, read_dates, years_from
from .rows import payment_rows
from .sheet import Flags, Floats, Layout, Positions, Sheet, first_of, quoted, to_numpy
from .text_files import read_text_file

MAX_MEGABYTES = 250
FURTHEST_YEARS = 200
LARGEST_AMOUNT = 1e18
_DAYS_IN_A_YEAR = 365.25
_ZIP_FILE, _OLD_OR_LOCKED_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SCALED = re.compile(r"000|thousand|million|\b(?:k|m|mm)\b", re.IGNORECASE)
_SEGMENT_NUMBERS = {"": 0} | {
    spelling: number
    for number, ordinals in enumerate((("1st", "first"), ("2nd", "second"), ("3rd", "third")), 1)
    for spelling in (str(number), *ordinals)
}


class Payments(NamedTuple):
    source: str  # how messages name the file
    rows: Positions  # each payment's row in the file
    times: Floats  # in years from the valuation date
    amounts: Floats
    days: Days | None  # where the file gives dates
    segments: NDArray[np.int8] | None  # where the file has the column; 0 for an empty cell
    notes: tuple[str, ...]


def read_payments(source: object, valuation_date: date | None, layout: Layout) -> Payments:
    sheet = _open(source, layout)
    if not len(sheet.columns[0].written):
        raise CashFlowError(f"{sheet.name} has a header but no payments")
    columns = choose_columns(sheet, layout)
    written_amounts = WrittenNumbers(columns.amount.cells, CURRENCIES)
    written_times = None if _holds_dates(columns) else WrittenNumbers(columns.when.cells, YEARS)
    amounts = read_numbers(sheet, columns.amount, written_amounts, written_times, layout)
    days = None
    if written_times:
        times = read_numbers(sheet, columns.when, written_times, written_amounts, layout)
        times = np.where(written_times.is_dash, np.nan, times) / _units_in_a_year(sheet, columns.when)
    elif valuation_date:
        days = read_dates(sheet, columns.when, valuation_date, layout, written_amounts.evident_mark() == ",")
        times = (days - np.datetime64(valuation_date)) / np.timedelta64(1, "D") / _DAYS_IN_A_YEAR  # for the checks
    else:
        raise UsageError(f"{sheet.name} gives dates, so it needs --valuation-date to count the years from")
    with np.errstate(all="ignore"):  # an infinite amount spoils the sums here, and is refused below
        is_payment = payment_rows(sheet, columns, ~np.isnan(times), amounts)
    if not is_payment.any():
        raise CashFlowError(f"{sheet.name} has a header but no payments")
    refuse_split_amounts(sheet, columns, is_payment)
    is_faulty = is_payment & ~((times >= 0) & (times <= FURTHEST_YEARS) & (abs(amounts) <= LARGEST_AMOUNT))
    if (at := first_of(is_faulty)) is not None:
        cause = _fault_of_time(columns.when.cells[at], times[at], valuation_date if days is not None else None)
        cause = cause or _fault_of_amount(columns.amount.cells[at], amounts[at])
        others = np.flatnonzero(is_faulty)[1:]
        raise sheet.error(at, f"{cause}." + f" See also {sheet.rows_named(others)}." * bool(len(others)))
    rows = np.flatnonzero(is_payment)
    segments = _segments(sheet, columns.segment, rows) if columns.segment else None
    _remark_on_amounts(sheet, columns.amount, written_amounts, is_payment)
    days = None if days is None else days[rows]
    times = years_from(valuation_date, days) if valuation_date and days is not None else times[rows]
    _note_repeats(sheet, rows, times, amounts[rows], segments)
    if len(negative := rows[amounts[rows] < 0]):
        sheet.notes.append(f"Negative, and so subtracted: {sheet.rows_named(negative)}.")
    notes = tuple(dict.fromkeys(sheet.notes))
    return Payments(sheet.name, sheet.first_row + rows, times, amounts[rows], days, segments, notes)


def _open(source: object, layout: Layout) -> Sheet:
    """Tells a file's kind by its content, for names mislead."""
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, layout)
    name = str(os.fspath(source))  # pyright: ignore[reportUnknownArgumentType]
    most = MAX_MEGABYTES * 1_000_000
    try:
        with Path(name).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > most else file.read(size or most + 1)  # a pipe has no size
    except OSError as error:
        raise CashFlowError(f"cannot read {name}: {error.strerror or error}") from error
    if max(size, len(content)) > most:
        raise CashFlowError(f"{name} is too large: the limit is {MAX_MEGABYTES} MB")
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise CashFlowError(f"{name} is an old .xls workbook, or has a password; save it as plain .xlsx or CSV")
    if content.startswith(_ZIP_FILE):
        from .workbooks import read_workbook

        return read_workbook(name, content, layout)
    if layout.sheet:
        raise UsageError(f"{name} is not a workbook, so it has no sheet {layout.sheet!r}")
    return read_text_file(name, content, layout)


def _holds_dates(columns: Columns) -> bool:
    """A column called 'time' or 'year' may hold dates too, though there a bare number is never taken for one."""
    cells = columns.when.cells
    first = cells[first_of(cells.matches(r"\d")) or 0]
    return role_of(columns.when.name) == "date" or (is_date(first) and not re.fullmatch(r"\d+([.,]\d+)?", first))


def _units_in_a_year(sheet: Sheet, column: Column) -> int:
    words = set(words_of(column.name))
    if unit := words & {"day", "days", "week", "weeks", "quarter", "quarters"}:
        raise CashFlowError(f"{sheet.name}: the column {quoted(column.name)} is in {min(unit)}; give years, or dates")
    if words.isdisjoint({"month", "months", "mos", "mths"}):
        return 1
    sheet.notes.append(f"The column {quoted(column.name)} was read as months, twelve to the year.")
    return 12


def _fault_of_time(cell: str, years: float, valuation_date: date | None) -> str | None:
    """`valuation_date` is given where the column holds dates."""
    what = "date" if valuation_date else "time"
    if 0 <= years <= FURTHEST_YEARS:
        return None
    if not cell:
        return f"it has no {what}. If it is a total, label it 'Total'"
    if CALENDAR_YEAR.fullmatch(cell):
        return f"{cell} looks like a calendar year. Give years from the valuation date (0, 1, 2...), or whole dates"
    if years < 0:
        return f"the {what} {quoted(cell)} is before the valuation date" + f", {valuation_date}" * bool(valuation_date)
    if years > FURTHEST_YEARS:
        cure = ". If it is one of Excel's dates, call the column 'date'" * (not valuation_date and is_date(cell))
        return f"the {what} {quoted(cell)} is more than {FURTHEST_YEARS} years away{cure}"
    return _unreadable(what, cell, "a date such as 2026-01-15" if valuation_date else "a number of years")


def _fault_of_amount(cell: str, amount: float) -> str:
    if not cell:
        return "it has no amount. If nothing is paid, write 0"
    return _unreadable("amount", cell, "a number") if np.isnan(amount) else f"the amount {quoted(cell)} is too large"


def _unreadable(what: str, cell: str, expected: str) -> str:
    if cell.startswith("="):
        return f"the {what} is a formula, {quoted(cell)}, with no saved result. Open the file in Excel and save it"
    return (
        "it repeats the header. Keep one table to a file"
        if role_of(cell) == what
        else (f"the {what} {quoted(cell)} is not {expected}")
    )


def _segments(sheet: Sheet, column: Column, rows: Positions) -> NDArray[np.int8]:
    encoded = column.cells.as_text().dictionary_encode()
    spellings = (re.sub(r"[.,]0*$| ?segment ?", "", text.lower()) for text in encoded.dictionary.to_pylist())
    segments = np.array([_SEGMENT_NUMBERS.get(each, -1) for each in spellings], np.int8)[
        to_numpy(encoded.indices)[rows]
    ]
    if (wrong := first_of(segments < 0)) is not None:
        at = int(rows[wrong])
        raise sheet.error(at, f"the segment {quoted(column.cells[at])} is not 1, 2 or 3.")
    return segments


def _remark_on_amounts(sheet: Sheet, column: Column, written: WrittenNumbers, is_payment: Flags) -> None:
    first_rows = sorted(
        at for cells in written.cells_by_unit().values() if (at := first_of(cells & is_payment)) is not None
    )
    if len(first_rows) > 1:
        one, other = first_rows[:2]
        raise sheet.error(
            other, f"{quoted(column.cells[other])} is not in the currency of {quoted(column.cells[one])}."
        )
    if len(dashes := np.flatnonzero(written.is_dash & is_payment)):
        sheet.notes.append(f"A dash was read as an amount of 0: {sheet.rows_named(dashes)}.")
    if _SCALED.search(column.name):
        sheet.notes.append(f"The amounts were not scaled, so the result is in the unit of {quoted(column.name)}.")


def _note_repeats(
    sheet: Sheet, rows: Positions, times: Floats, amounts: Floats, segments: NDArray[np.int8] | None
) -> None:
    """Two people can be due the same payment, so a repeat is counted. But it may be a slip in pasting."""
    # Sorting one number that mixes a row's parts is many times faster than sorting the rows.
    mixed = times.view(np.uint64).byteswap() * np.uint64(0x9E3779B97F4A7C15) + amounts.view(np.uint64)
    mixed = (mixed if segments is None else mixed + (segments.astype(np.uint64) << np.uint64(40)))[amounts != 0]
    ordered = np.sort(mixed)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        alike = rows[amounts != 0][mixed == repeated[0]]
        count = "One row repeats" if len(repeated) == 1 else f"{len(repeated):,} rows repeat"
        sheet.notes.append(f"{count} another's time and amount (see {sheet.rows_named(alike)}). Each was counted.")
