"""Decides whether 1.234 is about one or about a thousand, and catches numbers that a comma has cut in two."""

import numpy as np

from .arrays import Flags, Floats, first_of
from .columns import Column, Columns
from .numbers import DECIMAL_MARKS, WrittenNumbers
from .sheet import Layout, Sheet, quoted

# With nothing else to go by, a mark is read the American way only in files of a kind that Americans save with it.
_TRUSTED_IN_FILES_SEPARATED_BY = {".": (",",), ",": (",", "\t", "|", None)}


def read_numbers(
    sheet: Sheet, column: Column, numbers: WrittenNumbers, beside: WrittenNumbers | None, layout: Layout
) -> Floats:
    """The decimal mark is the user's, else the one that the column proves, else the one that `beside` proves."""
    mark = layout.decimal or numbers.evident_mark()
    if not mark:
        mark_beside = beside and beside.evident_mark()
        mark = mark_beside or "."
        if mark == ".":
            _accept_or_refuse_doubtful(sheet, column, numbers, has_points_beside=bool(mark_beside))
    values = numbers.values(mark)
    if (at := first_of(np.isnan(values) & numbers.is_number)) is not None:
        source = "--decimal asks for" if layout.decimal else "the column's other numbers have"
        raise sheet.error(
            at, f"{quoted(column.cells[at])} is no number with the decimal {DECIMAL_MARKS[mark]} that {source}"
        )
    if mark == "," and not layout.decimal:
        sheet.notes.append("The numbers were read with a decimal comma: 1.234,5 is 1234.5.")
    return values


def _accept_or_refuse_doubtful(sheet: Sheet, column: Column, numbers: WrittenNumbers, has_points_beside: bool) -> None:
    doubtful = np.flatnonzero(numbers.is_ambiguous)
    for mark, separators in _TRUSTED_IN_FILES_SEPARATED_BY.items():
        for at in map(int, doubtful[column.cells.take(doubtful).matches(f"[{mark}]")][:1]):
            cell, name = quoted(column.cells[at]), DECIMAL_MARKS[mark]
            if "€" in cell or not (has_points_beside or sheet.separator in separators):
                raise sheet.error(
                    at,
                    f"the {name} in {cell} could mark decimals or thousands, and no other number tells which; "
                    "give --decimal point or --decimal comma",
                )
            sheet.notes.append(
                f"The {name} in {cell} (row {sheet.first_row + at}) and its like was read as marking "
                f"{'decimals' if mark == '.' else 'thousands'}; --decimal comma reads it the other way."
            )


def refuse_split_amounts(sheet: Sheet, columns: Columns, is_payment: Flags) -> None:
    """Without quotes, 70,000 is two cells. Where the header has a column to spare, the row is not even too long."""
    following = next((each for each in columns.others if each.position == columns.amount.position + 1), None)
    if sheet.separator != "," or following is None:
        return
    is_head = columns.amount.cells.matches(r"^\D*\d{1,3}$" if following.name else r"^\D*[\d.]+$")
    if not (is_head & is_payment).any():
        return
    is_tail = following.cells.matches(r"^\d{3}(\.\d+)?[-)]?$" if following.name else r"^\d[\d.]*[-)]?$")
    is_split = is_payment & is_head & is_tail
    # A column that has other figures too is a column of figures, and these are just some of them.
    has_own_figures = following.name and (is_payment & ~is_split & following.cells.matches(r"^[-\d.]+$")).any()
    if (at := first_of(is_split)) is None or has_own_figures:
        return
    halves = f"{columns.amount.cells[at]},{following.cells[at]}"
    if not following.name or (is_payment & ~is_split).any() or following.cells.matches("^0").any():
        raise sheet.error(at, f"{quoted(halves)} looks like one amount that its comma has cut in two; put it in quotes")
    sheet.notes.append(
        f"In row {sheet.first_row + at}, {quoted(halves)} was read as an amount and a separate "
        f"{quoted(following.name)}. If it is one amount, put it in quotes."
    )
