"""Notes on what was read as it stands, but may not be what the file's author meant."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

import numpy as np
from numpy.typing import NDArray

from ...schemas.errors import UsageError
from ..lookups.typed_dates import parse_date
from .arrays import Floats, Positions
from .columns import Column
from .headers import words_of
from .sheet import Sheet, quoted

_SCALE_IN_A_TITLE = re.compile(r"(?<![\d,.])000|thousand|million|billion", re.IGNORECASE)
_SCALE_IN_A_NAME = re.compile(rf"{_SCALE_IN_A_TITLE.pattern}|1,?000|\b(?:k|m|mm|mn|bn|cents)\b", re.IGNORECASE)
_RECURRING = {"month", "monthly", "quarter", "quarterly", "week", "weekly"}
_VALUATION_DATE = re.compile(r"valuation date\W*(?:is |of )?(.+)", re.IGNORECASE)
_ODD_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # spreads a number's bits, as in Fibonacci hashing


def note_titles(sheet: Sheet, valuation_date: date | None) -> None:
    """The rows above the header are not read, though they may state a unit or another valuation date."""
    titles = {number: text for number, row in enumerate(sheet.titles, 1) if (text := _joined(row))}
    if not titles:
        return
    positions = np.array(list(titles)) - sheet.first_row
    sheet.notes.append(f"Left out, as a title: {sheet.rows_named(positions)} ({quoted(titles[min(titles)])}).")
    for number, text in titles.items():
        if _SCALE_IN_A_TITLE.search(text):
            sheet.notes.append(f"The amounts were not scaled, though row {number} says {quoted(text)}.")
        if valuation_date and (stated := _stated_valuation_date(text)) not in (None, valuation_date):
            sheet.notes.append(f"Row {number} gives the valuation date as {stated}, but {valuation_date} was used.")


def note_amounts(sheet: Sheet, column: Column, rows: Positions, amounts: Floats) -> None:
    if _SCALE_IN_A_NAME.search(column.name):
        sheet.notes.append(f"The amounts were not scaled, so the result is in the unit of {quoted(column.name)}.")
    if _RECURRING.intersection(words_of(column.name)):
        sheet.notes.append(f"Each row of {quoted(column.name)} was counted as one payment, made once.")
    if len(negative := rows[amounts < 0]):
        sheet.notes.append(f"Negative, and so subtracted: {sheet.rows_named(negative)}.")


def note_short_calendar_years(sheet: Sheet, column: Column, times: Floats, valuation_date: date) -> None:
    """Years 26, 27 and 28 may be a deferred pension's, or may be 2026 to 2028."""
    first = times.min()
    if first - valuation_date.year % 100 in (0, 1) and "year" in words_of(column.name):
        sheet.notes.append(
            f"The first payment was read as due in {first:g} years. If {first:g} is a calendar year, give dates."
        )


def note_repeats(
    sheet: Sheet, rows: Positions, times: Floats, amounts: Floats, segments: NDArray[np.int8] | None
) -> None:
    """Two people can be due the same payment, so a repeat is counted. But it may be a slip in pasting."""
    # Sorting one number that mixes a row's parts is many times faster than sorting the rows.
    mixed = times.view(np.uint64).byteswap() * _ODD_MULTIPLIER + amounts.view(np.uint64)
    if segments is not None:
        mixed = mixed * _ODD_MULTIPLIER + segments.astype(np.uint64)
    is_paid = amounts != 0
    ordered = mixed[is_paid]
    ordered.sort()
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if len(repeated):
        alike = rows[is_paid & (mixed == repeated[0])]
        count = "One row repeats" if len(repeated) == 1 else f"{len(repeated):,} rows repeat"
        sheet.notes.append(f"{count} another's time and amount (see {sheet.rows_named(alike)}). Each was counted.")


def _joined(row: Sequence[str]) -> str:
    return " ".join(" ".join(row).split())


def _stated_valuation_date(title: str) -> date | None:
    if found := _VALUATION_DATE.search(title):
        with suppress(UsageError):
            return parse_date(found[1].rstrip(".)"))
    return None
