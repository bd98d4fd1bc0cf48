"""Says why a row cannot be a payment, and how to put it right."""

from datetime import date

import numpy as np

from .arrays import Flags, Floats, first_of
from .columns import CALENDAR_YEAR, Columns
from .headers import role_of
from .payment_dates import is_date
from .sheet import Sheet, quoted

FURTHEST_YEARS = 200
LARGEST_AMOUNT = 1e18


def refuse_faulty_rows(
    sheet: Sheet, columns: Columns, is_payment: Flags, times: Floats, amounts: Floats, dates_from: date | None
) -> None:
    """NaN stands for a cell that could not be read. `dates_from` is the valuation date, if the file gives dates."""
    is_faulty = is_payment & ~((times >= 0) & (times <= FURTHEST_YEARS) & (abs(amounts) <= LARGEST_AMOUNT))
    if (at := first_of(is_faulty)) is None:
        return
    cause = _fault_of_time(columns.when.cells[at], times[at], dates_from)
    cause = cause or _fault_of_amount(columns.amount.cells[at], amounts[at])
    others = np.flatnonzero(is_faulty)[1:]
    raise sheet.error(at, f"{cause}. See also {sheet.rows_named(others)}." if len(others) else f"{cause}.")


def _fault_of_time(cell: str, years: float, dates_from: date | None) -> str | None:
    what = "date" if dates_from else "time"
    if 0 <= years <= FURTHEST_YEARS:
        return None
    if not cell:
        return f"it has no {what}. If it is a total, label it 'Total'"
    if CALENDAR_YEAR.fullmatch(cell):
        return f"{cell} looks like a calendar year. Give years from the valuation date (0, 1, 2...), or whole dates"
    if years < 0:
        cause = f"the {what} {quoted(cell)} is before the valuation date"
        return f"{cause}, {dates_from}" if dates_from else cause
    if years > FURTHEST_YEARS:
        cause = f"the {what} {quoted(cell)} is more than {FURTHEST_YEARS} years away"
        if "," in cell and not dates_from:
            return f"{cause}. If its comma marks decimals, give --decimal comma"
        may_be_a_date = not dates_from and is_date(cell)
        return f"{cause}. If it is one of Excel's dates, call the column 'date'" if may_be_a_date else cause
    return _unreadable(what, cell, "a date such as 2026-01-15" if dates_from else "a number of years")


def _fault_of_amount(cell: str, amount: float) -> str:
    if not cell:
        return "it has no amount. If nothing is paid, write 0"
    return _unreadable("amount", cell, "a number") if np.isnan(amount) else f"the amount {quoted(cell)} is too large"


def _unreadable(what: str, cell: str, expected: str) -> str:
    if cell.startswith("="):
        return f"the {what} is a formula, {quoted(cell)}, with no saved result. Calculate it in Excel, and save as CSV"
    if role_of(cell) == what:
        return "it repeats the header. Keep one table to a file"
    return f"the {what} {quoted(cell)} is not {expected}"
