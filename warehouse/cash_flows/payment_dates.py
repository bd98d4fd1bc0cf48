"""Reads a column of payment dates, and turns dates into years from the valuation date."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..lookups.plan_dates import months_after
from ..lookups.typed_dates import TIME_OF_DAY, WrittenDate, written_date
from .arrays import Floats, compute, to_numpy
from .columns import Column
from .sheet import Layout, Sheet, quoted

Days = NDArray[np.datetime64]
DATE_ORDERS = {"mdy": "month first", "dmy": "day first"}
_MONTHS_IN_A_YEAR = 12
_FROM_1900_TO_1904 = np.timedelta64(1462, "D")
_ORDER_IN_A_NAME = {"mdy": re.compile(r"mm?\W?dd?\W?yy"), "dmy": re.compile(r"dd?\W?mm?\W?yy")}


class _Distinct(NamedTuple):
    """One of a column's distinct dates, and the first row that has it."""

    at: int
    text: str
    written: WrittenDate


def is_date(text: str) -> bool:
    written = written_date(re.sub(TIME_OF_DAY, "", text))
    return written is not None and written.year is not None


def read_dates(sheet: Sheet, column: Column, valuation_date: date, layout: Layout, looks_european: bool) -> Days:
    """NaT where a cell is empty or is no date. Each distinct date is read once."""
    whole = column.cells.as_text().dictionary_encode()
    days = compute.replace_substring_regex(whole.dictionary, rf"{TIME_OF_DAY}|(^\d{{5}})[.,]\d+$", r"\1")
    encoded = days.dictionary_encode()
    codes = to_numpy(encoded.indices)[to_numpy(whole.indices)]
    first_rows = np.zeros(len(encoded.dictionary), np.intp)
    first_rows[codes[::-1]] = np.arange(len(codes))[::-1]
    texts: list[str] = encoded.dictionary.to_pylist()
    dates = {
        code: _Distinct(at, text, written)
        for code, (at, text) in enumerate(zip(first_rows.tolist(), texts, strict=True))
        if (written := written_date(text)) and written.year is not None
    }
    stated = layout.date_order or next(
        (order for order, form in _ORDER_IN_A_NAME.items() if form.search(column.name.lower())), None
    )
    order = stated or _order_of(sheet, [each for each in dates.values() if each.written.mark], looks_european)
    century = valuation_date.year - valuation_date.year % 100
    values = np.full(len(texts), np.datetime64("NaT"), "datetime64[D]")
    values[list(dates)] = _days([each.written for each in dates.values()], century, order)
    if sheet.counts_from_1904:
        values[[code for code, each in dates.items() if each.written.is_serial_number]] += _FROM_1900_TO_1904
    for code, each in dates.items():
        if each.written.is_serial_number or (each.written.year or 0) < 100:
            kind = "as Excel's serial numbers" if each.written.is_serial_number else f"in the {century}s"
            subject = "Numbers among the dates" if each.written.is_serial_number else "Two-digit years"
            sheet.notes.append(f"{subject} were read {kind}: {quoted(each.text)} is {values[code]}.")
            break
    return values[codes]


def years_from(valuation_date: date, days: Days) -> Floats:
    """Whole years to the last anniversary of the valuation date, and the share of the next year's days after it.

    So a payment on the fifth anniversary is due in exactly 5 years, however many leap days lie between.
    """
    last_year = int(days.max().astype("datetime64[Y]").astype(int)) + 1970
    steps = range(last_year - valuation_date.year + 2)
    anniversaries = np.array([months_after(valuation_date, _MONTHS_IN_A_YEAR * step) for step in steps], days.dtype)
    days_to_each = (anniversaries - anniversaries[0]).astype(np.int64)
    years_by_day: Floats = np.interp(np.arange(int(days_to_each[-1])), days_to_each, np.array(steps))
    return years_by_day[(days - anniversaries[0]).view(np.int64)]


def _days(dates: list[WrittenDate], century: int, order: str) -> Days:
    """NaT for a day that its month does not have."""
    year, month, day = (np.array([each[part] for each in dates], np.int64) for part in range(3))
    swap = np.array([order == "dmy" and bool(each.mark) for each in dates], np.bool_)
    year, month, day = (
        np.where(year < 100, century + year, year),
        np.where(swap, day, month),
        np.where(swap, month, day),
    )
    months = ((year - 1970) * _MONTHS_IN_A_YEAR + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    is_real = (month >= 1) & (month <= _MONTHS_IN_A_YEAR) & (days.astype("datetime64[M]") == months)
    return np.where(is_real, days, np.datetime64("NaT"))


def _order_of(sheet: Sheet, dates: list[_Distinct], looks_european: bool) -> str:
    """Whether dates such as 01/02/2026 have the month or the day first. `written` holds them month first."""
    month_first = next((each for each in dates if each.written.month <= _MONTHS_IN_A_YEAR < each.written.day), None)
    day_first = next((each for each in dates if each.written.day <= _MONTHS_IN_A_YEAR < each.written.month), None)
    if month_first and day_first:
        raise sheet.error(
            day_first.at,
            f"{quoted(day_first.text)} has the day first, but {quoted(month_first.text)} "
            f"in row {sheet.first_row + month_first.at} has the month first",
        )
    if day_first:
        sheet.notes.append(f"The dates were read day first, as {quoted(day_first.text)} must be.")
        return "dmy"
    doubtful = next((each for each in dates if each.written.month != each.written.day), None)
    if month_first or doubtful is None:
        return "mdy"
    order = "dmy" if doubtful.written.mark == "." else "mdy"
    # 01/01 and 01/07 are likelier the first days of two months than two days of January.
    months, days = {each.written.month for each in dates}, {each.written.day for each in dates}
    runs_through_one_month = len(months) == 1 and len(days) > 1
    if order == "mdy" and (looks_european or sheet.separator == ";" or runs_through_one_month):
        raise sheet.error(
            doubtful.at,
            f"{quoted(doubtful.text)} could have the month or the day first, and no other date tells which; "
            "give --date-order mdy or --date-order dmy",
        )
    sheet.notes.append(
        f"Dates such as {quoted(doubtful.text)} were read {DATE_ORDERS[order]}, though none proves it; "
        "--date-order sets the order."
    )
    return order
