"""Turns a file or a DataFrame into payments. It refuses, by its row, any payment that it cannot read for certain."""

import os
import re
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...schemas.errors import CashFlowError, UsageError
from .arrays import Flags, Floats, Positions, first_of, to_numpy
from .cautions import note_amounts, note_repeats, note_short_calendar_years, note_titles
from .columns import Column, Columns, choose_columns
from .decimal_marks import read_numbers, refuse_split_amounts
from .faults import refuse_faulty_rows
from .frames import read_frame
from .headers import ROWS_SEARCHED, role_of, units_in_a_year
from .numbers import CURRENCIES, YEARS, WrittenNumbers
from .payment_dates import Days, is_date, read_dates, years_from
from .rows import payment_rows
from .sheet import Layout, Sheet, quoted
from .text_files import read_text_file

MAX_MEGABYTES = 250
_DAYS_IN_A_YEAR = 365.25
_ZIP_FILE, _OLD_OR_LOCKED_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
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
    note_titles(sheet, valuation_date)
    columns = choose_columns(sheet, layout)

    written_amounts = WrittenNumbers(columns.amount.cells, CURRENCIES)
    written_times = None if _holds_dates(columns) else WrittenNumbers(columns.when.cells, YEARS)
    amounts = read_numbers(sheet, columns.amount, written_amounts, written_times, layout)
    days, dates_from = None, None if written_times else valuation_date
    if written_times:
        times = read_numbers(sheet, columns.when, written_times, written_amounts, layout)
        times[written_times.is_dash] = np.nan
        times /= units_in_a_year(sheet, columns.when.name, bool(written_times.cells_by_unit()))
    elif dates_from:
        days = read_dates(sheet, columns.when, dates_from, layout, written_amounts.looks_european())
        times = (days - np.datetime64(dates_from)) / np.timedelta64(1, "D") / _DAYS_IN_A_YEAR  # only for the checks
    else:
        raise UsageError(f"{sheet.name} gives dates, so it needs --valuation-date to count the years from")

    with np.errstate(all="ignore"):  # an infinite amount spoils the sums here, and is refused below
        is_payment = payment_rows(sheet, columns, times, amounts)
    if not is_payment.any():
        raise CashFlowError(f"{sheet.name} has a header but no payments")
    refuse_split_amounts(sheet, columns, is_payment)
    refuse_faulty_rows(sheet, columns, is_payment, times, amounts, dates_from)
    _settle_currencies_and_dashes(sheet, columns.amount, written_amounts, is_payment)

    rows = np.flatnonzero(is_payment)
    amounts, days = amounts[rows], None if days is None else days[rows]
    times = years_from(dates_from, days) if dates_from and days is not None else times[rows]
    segments = _segments(sheet, columns.segment, rows) if columns.segment else None
    if valuation_date and written_times:
        note_short_calendar_years(sheet, columns.when, times, valuation_date)
    note_repeats(sheet, rows, times, amounts, segments)
    note_amounts(sheet, columns.amount, rows, amounts)
    notes = tuple(dict.fromkeys(sheet.notes))
    return Payments(sheet.name, sheet.first_row + rows, times, amounts, days, segments, notes)


def _open(source: object, layout: Layout) -> Sheet:
    """Tells a file's kind by its content, for names mislead."""
    if not isinstance(source, str | os.PathLike):
        return read_frame(source, layout)
    name = str(os.fspath(source))  # pyright: ignore[reportUnknownArgumentType]
    content = _content_of(name)
    if content.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise CashFlowError(f"{name} is an old .xls workbook, or has a password; save it as plain .xlsx or CSV")
    if content.startswith(_ZIP_FILE):
        from .workbooks import read_workbook

        return read_workbook(name, content, layout)
    if layout.sheet:
        raise UsageError(f"{name} is not a workbook, so it has no sheet {layout.sheet!r}")
    return read_text_file(name, content, layout)


def _content_of(name: str) -> bytes:
    most = MAX_MEGABYTES * 1_000_000
    try:
        with Path(name).expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            content = b"" if size > most else file.read(size or most + 1)  # a pipe has no size
    except (OSError, ValueError, RuntimeError) as error:  # the last two are for names that no file can have
        raise CashFlowError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
    if max(size, len(content)) > most:
        raise CashFlowError(f"{name} is too large: the limit is {MAX_MEGABYTES} MB")
    return content


def _holds_dates(columns: Columns) -> bool:
    """A column called 'time' or 'year' may hold dates too, though there a bare number is never taken for one."""
    if role_of(columns.when.name) == "date":
        return True
    cells = columns.when.cells
    head = (cells[at] for at in range(min(len(cells.written), ROWS_SEARCHED)))
    first = next((cell for cell in head if re.search(r"\d", cell)), "")
    return is_date(first) and not re.fullmatch(r"\d+([.,]\d+)?", first)


def _segments(sheet: Sheet, column: Column, rows: Positions) -> NDArray[np.int8]:
    encoded = column.cells.as_text().dictionary_encode()
    spellings = (re.sub(r"[.,]0*$| ?segment ?", "", text.lower()) for text in encoded.dictionary.to_pylist())
    numbers = np.array([_SEGMENT_NUMBERS.get(each, -1) for each in spellings], np.int8)
    segments = numbers[to_numpy(encoded.indices)[rows]]
    if (wrong := first_of(segments < 0)) is not None:
        at = int(rows[wrong])
        raise sheet.error(at, f"the segment {quoted(column.cells[at])} is not 1, 2 or 3.")
    return segments


def _settle_currencies_and_dashes(sheet: Sheet, column: Column, written: WrittenNumbers, is_payment: Flags) -> None:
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
