"""Reads one notice: settles its month, chooses its rows, and remarks on whatever is amiss."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from ...schemas.months import MONTH_NAMES, month_name, month_number
from ...schemas.notice_ids import year_and_serial
from ...schemas.readings import Figure, PrintedRow, Remark, Statement
from ...schemas.tables import WEIGHTED
from ..document import Line
from .layout import Layout
from .prose import Prose, where
from .rows.by_arithmetic import misfits
from .rows.comparisons import compared_rates
from .rows.gathering import Gathering
from .rows.month_vote import leading_month, remarks_on_vote, votes_in_prose, votes_of_latest_rows, votes_of_rows
from .rows.unread import missing_keys, remarks_on_plan_years, remarks_on_rivals, remarks_on_single_rates, unread_remarks
from .stated_law import stated_law

_MONTH_RUN_INTO_YEAR = re.compile(rf"(?:{'|'.join(MONTH_NAMES)})20\d\d")
_TWO_DECIMALS = re.compile(r"-?\d+\.\d\d")


@dataclass(frozen=True)
class Notice:
    notice_id: str
    data_month: date | None
    rows: tuple[PrintedRow, ...]
    remarks: tuple[Remark, ...]
    statements: tuple[Statement, ...] = ()


def read_notice(notice_id: str, prose: Prose) -> Notice:
    """The sentences give a first idea of the month. If the rows then outvote it, the notice is read again."""
    layout, votes = Layout(prose), votes_in_prose(prose)
    gathering = Gathering(layout, leading_month(votes))
    history = gathering.choice().history
    latest = votes_of_latest_rows(each.row for each in gathering.candidates if each not in history)
    # A notice that gives only histories of weighted averages is the notice of their last month.
    votes += [] if latest else votes_of_latest_rows(each.row for each in history if each.row.key.table == WEIGHTED.name)
    month = leading_month(votes + latest)
    if month != gathering.data_month:
        gathering = Gathering(layout, month)

    choice = gathering.choice()
    missing = missing_keys(choice.rows, month)
    remarks = [*gathering.remarks, *choice.remarks, *_spelling_remarks(layout, choice.rows)]
    remarks += unread_remarks(prose.lines, gathering.unread, choice.rows, missing)
    doubts = list(remarks_on_single_rates(prose.lines, choice.mentions, [*gathering.unread, *misfits(choice)]))
    remarks += doubts
    remarks += remarks_on_rivals([each.row for each in choice.passed_over], missing)
    if not any(remark.severity == "error" for remark in remarks):
        remarks += remarks_on_plan_years(prose.lines, gathering.passages, missing)
    if month:
        remarks += remarks_on_vote(votes + votes_of_rows(each.row for each in choice.own), month)
        if abs(year_and_serial(notice_id)[0] - month.year) > 1:
            remarks.append(Remark("notice_number", "warning", f"Its number does not suit {month_name(month)}."))
    sure = (row for row in choice.rows if all(row.key.table != doubt.table for doubt in doubts))
    rows = (*sure, *compared_rates(prose.lines, gathering.mentions, choice))
    return Notice(notice_id, month, rows, tuple(dict.fromkeys(remarks)), stated_law(prose.lines))


def _spelling_remarks(layout: Layout, rows: list[PrintedRow]) -> Iterator[Remark]:
    """Slips that leave no doubt of what was meant."""
    slips: list[tuple[str, Line | Figure, str | None]] = []
    for row in rows:
        # A per cent sign is a slip only where the rest of the row does without one.
        sign = "%" * all("%" in figure.text for figure in row.figures)
        odd = (figure for figure in row.figures if not _TWO_DECIMALS.fullmatch(figure.text.removesuffix(sign)))
        slips += ((figure.text, figure, row.key.table) for figure in odd)
    months = (cell for row in layout.cells.values() for cell in row if cell.kind == "month")
    slips += ((cell.text, cell.line, None) for cell in months if not month_number(cell.text.rstrip(".,")))
    slips += ((match[0], line, None) for line in layout.lines if (match := _MONTH_RUN_INTO_YEAR.search(line.text)))
    for text, line, table in slips:
        yield Remark("spelling", "warning", f"{text!r} at {where(line)} is read as it was meant.", table)
