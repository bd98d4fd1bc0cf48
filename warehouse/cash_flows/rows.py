"""Tells the payments from the other rows of a sheet: empty rows, remarks and totals."""

import re
from collections.abc import Sequence

import numpy as np

from ...schemas.errors import CashFlowError
from .arrays import Flags, Floats, Positions, bytes_of
from .columns import Columns
from .payment_dates import is_date
from .sheet import Sheet, quoted

_TOTAL = r"(?:(?:grand|sub)[- ]?)?(?:totals?|sum|summe|gesamt)"
_NAMES_A_TOTAL = rf"^\W*{_TOTAL}\b|\btotals?\W*$"
_IS_ONLY_THE_WORD_TOTAL = rf"^\W*{_TOTAL}\W*$"
_MAY_NAME_A_TOTAL = rf"\b{_TOTAL}\W*$|^\W*(?:{_TOTAL}|all|combined|overall)\b"
_WORDS_OF_A_TOTAL = (b"total", b"sum", b"gesamt", b"all", b"combined")
_STARTS_AS_PROSE = r"^(?:[\pL*`]|\(\pL|\(\d\) \pL|#+ |[-=_]{3,}$)"
_FIGURE = re.compile(r"\W*\d[\d.,' ]*\W*")
_ANY_SEPARATOR = r"[,;\t|]"
_FEWEST_ROWS_TO_TOTAL = 2


def payment_rows(sheet: Sheet, columns: Columns, times: Floats, amounts: Floats) -> Flags:
    """Which rows must be read as payments. Each other row that is not empty is named in a note."""
    _refuse_payments_above_the_header(sheet, columns)
    has_time = ~np.isnan(times)
    is_whole = has_time & ~np.isnan(amounts)
    is_empty = np.logical_and.reduce(
        [each.cells.is_blank for each in (columns.when, columns.amount, columns.segment, *columns.others) if each]
    )
    is_payment = ~is_empty
    is_payment[0] &= not columns.has_row_of_units
    odd = np.flatnonzero(is_payment & ~is_whole)
    totals = odd[_is_labelled_total(columns, odd) & ~has_time[odd]]
    is_payment[totals] = False
    odd = odd[is_payment[odd]]
    remarks = odd[_is_remark(columns, odd) & ~has_time[odd] & np.isnan(amounts[odd])]
    is_payment[remarks] = False
    if len(remarks):
        _refuse_payments_in_one_cell(sheet, columns, remarks)
        text = next(filter(None, (cells[int(remarks[0])] for cells in sheet.columns)))
        sheet.notes.append(f"Left out, for having no time and no amount: {sheet.rows_named(remarks)} ({quoted(text)}).")
    _settle_totals_with_a_time(sheet, columns, is_payment)
    _note_totals(sheet, totals, amounts, is_payment)
    _settle_last_row(sheet, columns, times, amounts, is_payment)
    return is_payment


def _is_labelled_total(columns: Columns, rows: Positions) -> Flags:
    when = columns.when.cells.take(rows)
    labels = [each.cells.take(rows).matches(_NAMES_A_TOTAL) for each in (columns.segment, *columns.others) if each]
    return when.matches(_NAMES_A_TOTAL) | (when.is_blank & np.logical_or.reduce(labels, initial=False))


def _is_remark(columns: Columns, rows: Positions) -> Flags:
    """A heading or a footnote starts in the left of our two columns, or in neither, and leaves the right one empty."""
    left, right = (each.cells.take(rows) for each in sorted(columns[:2], key=lambda each: each.position))
    return left.matches("^#+ ") | (right.is_blank & (left.is_blank | left.matches(_STARTS_AS_PROSE)))


def _refuse_payments_above_the_header(sheet: Sheet, columns: Columns) -> None:
    for number, row in enumerate(sheet.titles, 1):
        if _looks_like_a_payment(row, columns):
            raise CashFlowError(f"{sheet.name}, row {number}: it looks like a payment, but it is above the header")


def _refuse_payments_in_one_cell(sheet: Sheet, columns: Columns, remarks: Positions) -> None:
    """A line that is pasted into a spreadsheet may stay in one cell, and is then saved in quotes, as a remark is."""
    first_cells = sheet.columns[0].take(remarks)
    for at in map(int, remarks[first_cells.matches(rf"\d.*{_ANY_SEPARATOR}.*\d")]):
        cell = sheet.columns[0][at]
        pieces = re.split(_ANY_SEPARATOR, cell)
        if len(pieces) == len(sheet.header) and _looks_like_a_payment(pieces, columns):
            raise sheet.error(at, f"{quoted(cell)} looks like a payment, but it is all in one cell")


def _looks_like_a_payment(row: Sequence[str], columns: Columns) -> bool:
    when, amount = (row[each.position].strip() if each.position < len(row) else "" for each in columns[:2])
    return bool((_FIGURE.fullmatch(when) or is_date(when)) and _FIGURE.fullmatch(amount))


def _settle_totals_with_a_time(sheet: Sheet, columns: Columns, is_payment: Flags) -> None:
    """'Total' beside other labels is refused. 'Total disability' or 'All' may be a payment's own, and gets a note."""
    for column in columns.others:
        whole_column = bytes_of(column.cells.text).lower()
        if not any(word in whole_column for word in _WORDS_OF_A_TOTAL):
            continue  # this is many times quicker than matching each cell
        rows = np.flatnonzero(is_payment & column.cells.matches(_MAY_NAME_A_TOTAL))
        if not len(rows):
            continue
        labels = column.cells.take(rows)
        totals, count = rows[labels.matches(_IS_ONLY_THE_WORD_TOTAL)], np.count_nonzero(is_payment)
        if 0 < len(totals) < count:
            at = int(totals[0])
            raise sheet.error(
                at,
                f"it has a time like a payment, but is labelled {quoted(column.cells[at])}. "
                "Delete it if it adds up other rows, or change its label.",
            )
        rows = rows[~labels.matches("lump.?sum")]
        if 0 < len(rows) < count:
            sheet.notes.append(
                f"Counted as payments, though labelled like totals: {sheet.rows_named(rows)} "
                f"({quoted(column.cells[int(rows[0])])}). Delete them if they add up other rows."
            )


def _note_totals(sheet: Sheet, totals: Positions, amounts: Floats, is_payment: Flags) -> None:
    if not len(totals):
        return
    sheet.notes.append(f"Left out, as {'a total' if len(totals) == 1 else 'totals'}: {sheet.rows_named(totals)}.")
    stated, payments = amounts[totals], amounts[is_payment]
    candidates = [*stated[[0, -1]], stated.sum()]  # a grand total, first or last, or subtotals alone
    if not np.isnan(stated).any() and not any(_is_sum(each, payments) for each in candidates):
        sheet.notes.append(
            f"The total in row {sheet.first_row + totals[-1]} is {stated[-1]:,.2f}, but the payments add up to "
            f"{payments.sum():,.2f}. Check that none is missing."
        )


def _settle_last_row(sheet: Sheet, columns: Columns, times: Floats, amounts: Floats, is_payment: Flags) -> None:
    """A last row that adds up the others is a total if it has no time. If it has one, only the user can tell."""
    rows = np.flatnonzero(is_payment)
    above = amounts[rows[:-1]]
    if np.count_nonzero(above) < _FEWEST_ROWS_TO_TOTAL or not _is_sum(amounts[last := int(rows[-1])], above):
        return
    row = sheet.first_row + last
    times_above = times[rows[:-1]]
    if columns.when.cells.is_blank[last]:
        has_a_label = any(each.cells.take(rows[-1:]).matches(r"\pL")[0] for each in columns.others)
        if not has_a_label:  # one with a label of its own stays, to be refused for having no time
            is_payment[last] = False
            sheet.notes.append(
                f"Left out, as a total: row {row}, which has no time and is the sum of the rows above it."
            )
    elif np.isclose(times[last], times_above.sum()) and times[last] > times_above.max() + 1:
        raise sheet.error(
            last,
            "its time and its amount are each the sum of those above. "
            "Delete it if it is a total, or move it up if it is a payment.",
        )
    else:
        sheet.notes.append(f"Row {row} is the sum of the rows above it. It has a time, so it was counted as a payment.")


def _is_sum(total: float, amounts: Floats) -> bool:
    """Each amount may have been rounded as it was saved, to the cent or to the dollar, after the total was taken."""
    rounded_to = 1 if (amounts == amounts.round()).all() and (abs(amounts) >= 100).any() else 0.01
    return bool(abs(total - amounts.sum()) <= rounded_to * np.sqrt(len(amounts)) + 1e-12 * abs(total))
