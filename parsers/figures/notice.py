"""Reads one notice: its curve, then its tables in the usual layouts, then everything else by its wording."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from ...schemas.months import MONTH_NAMES, add_months, month_name, month_number
from ...schemas.notice_ids import year_and_serial
from ...schemas.readings import Key, PrintedRow, Remark, Statement
from ...schemas.tables import ADJUSTED, CURVE, WEIGHTED
from ..document import Line
from .breaks import footnotes_last
from .candidates import Candidate, Choice, choose, in_month
from .cells import Cell, printed_figure
from .curve import find_curve
from .grid import find_grids, table_cells
from .laws import acts_named, law_headings, law_of_row
from .mending import mended_rows
from .month_vote import leading_month, remarks_on_vote, votes_in_prose, votes_of_latest_rows, votes_of_rows
from .prose import Prose, squeeze, where
from .rate_tables import Table
from .stated_law import stated_law
from .table_kinds import Headings
from .unread import missing_keys, remarks_on_plan_years, unread_remarks
from .wording.passages import passages_of
from .wording.series import TREASURY_BASIS
from .wording.statements import StatedRow, read_wording

_MONTH_RUN_INTO_YEAR = re.compile(rf"(?:{'|'.join(MONTH_NAMES)})20\d\d")
_TWO_DECIMALS = re.compile(r"-?\d+\.\d\d")
_LINES_OF_LEAD_IN = 12


@dataclass(frozen=True)
class Notice:
    notice_id: str
    data_month: date | None
    rows: tuple[PrintedRow, ...]
    remarks: tuple[Remark, ...]
    statements: tuple[Statement, ...] = ()


class _Layout:
    """What can be found in a notice before its month is known."""

    def __init__(self, prose: Prose) -> None:
        self.prose, self.lines = prose, prose.lines
        self.order = footnotes_last(self.lines)
        self.cells = table_cells(prose, self.order)
        self.points, self.curve_lines = find_curve(prose, self.cells)
        first, last = (self.curve_lines[0], self.curve_lines[-1]) if self.curve_lines else (0, -1)
        self.cells = {index: row for index, row in self.cells.items() if not first <= index <= last}
        self.headings = [Headings(prose, grid, self.order) for grid in find_grids(prose, self.cells, last + 1)]
        self.acts = acts_named(self.lines)


class _Attempt:
    """The notice as it reads if `data_month` is its month. The month tells its own rates from those it compares."""

    def __init__(self, layout: _Layout, data_month: date | None) -> None:
        self.layout, self.data_month = layout, data_month
        self.applicable_month = data_month and add_months(data_month, 1)
        self.remarks: list[Remark] = []
        tables = [Table(each, self.applicable_month, layout.acts) for each in layout.headings]
        plain = [table for table in tables if table.headings.is_plain and table.is_well_formed]
        self._read_wording(plain)
        # A table that its wording does not explain may be a plain one that a converter has damaged.
        unread = {mention.rate.line for mention in self.wording.unread}
        read = {mention.rate.line for mention in self.wording.mentions}
        damaged = [
            table
            for table in tables
            if table not in plain
            and (not unread.isdisjoint(table.grid.lines) or (read.isdisjoint(table.grid.lines) and table.kind))
        ]
        if whole := [table for table in damaged if table.kind and table.is_well_formed]:
            self._read_wording(plain + whole)
        self.candidates = [self._candidate(row) for row in self.wording.rows]
        if layout.points:
            self.candidates.append(Candidate(PrintedRow(Key(CURVE.name), layout.points), layout.curve_lines[0]))
        for table in tables:
            if table in plain or table in whole:
                self._add(table)
        self._mend()
        unread = {mention.rate.line for mention in self.wording.unread}
        for table in damaged:
            is_lost = not unread.isdisjoint(table.grid.lines) or read.isdisjoint(table.grid.lines)
            if (
                table not in whole
                and is_lost
                and (
                    table.headings.is_plain
                    or not any(
                        each.names_its_series and each.series
                        for each in self.wording.unread
                        if each.rate.line in table.grid.lines
                    )
                )
            ):
                self._add(table)
                self.wording.unread = [
                    each for each in self.wording.unread if each.rate.line not in table.grid.lines or not table.kind
                ]

    def _read_wording(self, tables: list[Table]) -> None:
        self._skipped = {*self.layout.curve_lines, *(index for table in tables for index in table.grid.lines)}
        self.passages = passages_of(self.layout.lines, self.layout.order, self._skipped)
        self.wording = read_wording(self.passages, self.data_month)

    def _add(self, table: Table) -> None:
        candidates, remarks = table.read(
            [
                each.row
                for each in self.candidates
                if each.row.key.month in (None, self.data_month, self.applicable_month)
            ]
        )
        self.candidates += candidates
        self.remarks += remarks

    def _mend(self) -> None:
        if not self.wording.unread:
            return
        rows = self.rows_of(self.choice())
        missing, stated = missing_keys(rows, self.data_month), {(row.key.table, row.values[0]) for row in rows}

        def is_wanted(row: StatedRow) -> bool:
            if row.is_quoted:
                return (row.key.table, row.mentions[0].value) in stated
            return any(key.covers(row.key) for key in missing) or bool(row.key.plan_year and not row.key.month)

        for row in list(mended_rows(self.layout.lines, self._skipped, self.wording, self.data_month, is_wanted)):
            self.candidates.append(self._candidate(row))
            used = {each.rate for each in row.mentions}
            self.wording.unread = [each for each in self.wording.unread if each.rate not in used]

    def _candidate(self, stated: StatedRow) -> Candidate:
        key, heading, passage = stated.key, None, stated.mentions[0].passage
        start = passage.pieces[0][0]
        if key.table == ADJUSTED.name and key.plan_year:
            earlier = max((index + 1 for index in self._skipped if index < start), default=0)
            last = min(each.rate.line for each in stated.mentions)
            said = squeeze(" ".join(text for index, text in passage.pieces if index <= last))
            heading = law_headings(
                self.layout.prose.between(max(earlier, start), start) + said, said, self.layout.acts
            )[0]
            key = key._replace(law=law_of_row(heading, key.plan_year, self.applicable_month))
        if key.table == WEIGHTED.name and not key.basis:
            key = key._replace(basis=TREASURY_BASIS)
        figures = tuple(printed_figure(each.rate.text, self.layout.lines[each.rate.line]) for each in stated.mentions)
        if stated.is_quoted:
            key = key._replace(month=None)
        return Candidate(
            PrintedRow(key, figures, quoted=stated.is_quoted, law_heading=heading), start, stated.is_secondary
        )

    def choice(self) -> Choice:
        return choose(self.candidates, self.data_month, not self.wording.unread)

    def rows_of(self, choice: Choice) -> list[PrintedRow]:
        kept = {id(each): False for each in choice.history} | {id(each): True for each in choice.own}
        return [
            in_month(each.row, self.data_month) if self.data_month and kept[id(each)] else each.row
            for each in self.candidates
            if id(each) in kept
        ]


def read_notice(notice_id: str, prose: Prose) -> Notice:
    layout, votes = _Layout(prose), votes_in_prose(prose)
    attempt = _Attempt(layout, leading_month(votes))
    histories = {id(each) for each in attempt.choice().history}
    month = leading_month(
        votes + votes_of_latest_rows(each.row for each in attempt.candidates if id(each) not in histories)
    )
    if month != attempt.data_month:
        attempt = _Attempt(layout, month)
    choice = attempt.choice()
    rows = attempt.rows_of(choice)
    missing = missing_keys(rows, month)
    remarks = [*attempt.remarks, *choice.remarks, *_spelling_remarks(prose, rows, layout.cells)]
    remarks += unread_remarks(prose.lines, attempt.wording.unread, rows, missing)
    if not any(remark.severity == "error" for remark in remarks):
        remarks += remarks_on_plan_years(prose.lines, attempt.passages, missing)
    if month:
        remarks += remarks_on_vote(votes + votes_of_rows(each.row for each in choice.own), month)
        if abs(year_and_serial(notice_id)[0] - month.year) > 1:
            remarks.append(Remark("notice_number", "warning", f"Its number does not suit {month_name(month)}."))
    return Notice(notice_id, month, tuple(rows), tuple(dict.fromkeys(remarks)), stated_law(prose.lines))


def _spelling_remarks(prose: Prose, rows: list[PrintedRow], cells: dict[int, list[Cell]]) -> Iterator[Remark]:
    """Slips that leave no doubt of what was meant."""
    slips: list[tuple[str, Line, str | None]] = [
        (figure.text, Line("", figure.page, figure.line), row.key.table)
        for row in rows
        for figure in row.figures
        # A per cent sign is a slip only where the rest of the row does without one.
        if not _TWO_DECIMALS.fullmatch(
            figure.text.rstrip("%") if all("%" in each.text for each in row.figures) else figure.text
        )
    ]
    months = (cell for row in cells.values() for cell in row if cell.kind == "month")
    slips += ((cell.text, cell.line, None) for cell in months if not month_number(cell.text.rstrip(".,")))
    slips += ((match[0], line, None) for line in prose.lines if (match := _MONTH_RUN_INTO_YEAR.search(line.text)))
    for text, line, table in slips:
        yield Remark("spelling", "warning", f"{text!r} at {where(line)} is read as it was meant.", table)
