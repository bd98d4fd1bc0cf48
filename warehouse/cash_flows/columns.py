"""Chooses the columns that say when and how much. It refuses to guess between two."""

import re
from typing import NamedTuple

import numpy as np

from ...schemas.errors import CashFlowError
from .arrays import first_of
from .headers import amount_candidates, is_unit, segment_candidates, when_candidates
from .sheet import Cells, Layout, Sheet, quoted

CALENDAR_YEAR = re.compile(r"(?:19|2[01])\d\d(?:[.,]\d+)?")
_NAMES_SHOWN = 8


class Column(NamedTuple):
    position: int
    name: str  # with its unit, where a row under the header gives one
    cells: Cells


class Columns(NamedTuple):
    when: Column
    amount: Column
    segment: Column | None
    others: list[Column]  # those that are not empty
    has_row_of_units: bool


def choose_columns(sheet: Sheet, layout: Layout) -> Columns:
    columns = [Column(at, *pair) for at, pair in enumerate(zip(sheet.header, sheet.columns, strict=True))]

    def only(positions: list[int], what: str, cure: str) -> Column:
        candidates: list[Column] = [columns[at] for at in positions]
        # Beside a column of figures, one of words is a label. Beside a column of times, so is one of calendar years.
        for is_likelier in (_has_figures, _is_not_calendar_years) if what == "when" else (_has_figures,):
            likelier = [each for each in candidates if len(candidates) > 1 and is_likelier(each)]
            candidates = likelier or candidates
        if len(candidates) > 1:
            names = " and ".join(quoted(each.name) for each in candidates[:_NAMES_SHOWN])
            cure = cure if len({each.name.casefold() for each in candidates}) > 1 else "rename all but one"
            raise CashFlowError(f"{sheet.name}: the columns {names} could each say {what}; {cure}")
        return candidates[0]

    when = only(when_candidates(sheet.header, layout), "when", "choose one with --time-column")
    amounts = [at for at in amount_candidates(sheet.header, layout) if at != when.position]
    if not amounts:
        raise CashFlowError(f"{sheet.name}: the column {quoted(when.name)} cannot say both when and how much")
    amount = only(amounts, "how much", "choose one with --amount-column")
    segments = segment_candidates(sheet.header)
    segment = only(segments, "which segment", "rename all but one") if segments else None
    used = {each.position for each in (when, amount, segment) if each}
    others = [each for each in columns if each.position not in used and not each.cells.is_blank.all()]
    if others:
        _note_columns_not_read(sheet, when, amount, others)
    units = when.cells[0], amount.cells[0]
    has_row_of_units = any(units) and all(map(is_unit, units)) and not any(re.match(r"\d", each) for each in units)
    if has_row_of_units:
        sheet.notes.append(f"Row {sheet.first_row} was read as the columns' units.")
        when, amount = (each._replace(name=f"{each.name} {each.cells[0]}".strip()) for each in (when, amount))
    return Columns(when, amount, segment, others, has_row_of_units)


def _has_figures(column: Column) -> bool:
    stored = column.cells.stored
    return bool((stored is not None and not np.isnan(stored).all()) or column.cells.matches(r"\d").any())


def _is_not_calendar_years(column: Column) -> bool:
    return not CALENDAR_YEAR.fullmatch(column.cells[first_of(~column.cells.is_blank) or 0])


def _note_columns_not_read(sheet: Sheet, when: Column, amount: Column, others: list[Column]) -> None:
    names = [quoted(each.name) if each.name else f"column {each.position + 1}, which has no name" for each in others]
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    sheet.notes.append(
        f"The payments are in the columns {quoted(when.name)} and {quoted(amount.name)}. "
        f"Not used: {', '.join(names[:_NAMES_SHOWN])}{more}."
    )
