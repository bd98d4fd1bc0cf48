"""From a document to the figures of each rate notice in it. Nothing from here on knows of formats."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from ...schemas.eras import month_in_table
from ...schemas.months import MONTH_NAMES, add_months, month_name, month_number
from ...schemas.notice_ids import year_and_serial
from ...schemas.readings import Key, PrintedRow, Remark, Statement
from ...schemas.tables import CURVE, RATE_TABLES
from ..document import Document, Line, RejectedDocumentError
from .boundaries import has_a_curves_rows, items_on_segment_rates
from .cells import Cell, cells_of
from .curve import find_curve
from .furniture import without_furniture
from .grid import find_grids
from .month_vote import leading_month, remarks_on_vote, votes_in_prose, votes_of_rows
from .prose import Prose, where
from .rate_tables import TableReader
from .sentences import MONTH, sentence_rows
from .stated_law import stated_law

# A caption can wrap so that its month or year has a line to itself, like a row's label.
_DATES_IN_CAPTIONS = (
    re.compile(r"reflecting[a-z0-9]{2,9}forplanyearsbeginningin(?P<year>20\d\d)"),
    re.compile(f"(?:applicable|segmentrates|determined)for{MONTH}"),
)
_MONTH_RUN_INTO_YEAR = re.compile(rf"(?:{'|'.join(MONTH_NAMES)})20\d\d")
_TWO_DECIMALS = re.compile(r"-?\d+\.\d\d")


@dataclass(frozen=True)
class Notice:
    notice_id: str
    data_month: date | None
    rows: tuple[PrintedRow, ...]
    remarks: tuple[Remark, ...]
    statements: tuple[Statement, ...] = ()


def extract_notices(document: Document) -> list[Notice]:
    """None for a document on another subject. Raises if it has a rate notice that cannot be told or has no figures."""
    items = items_on_segment_rates(without_furniture(document))
    notices: dict[str, Notice] = {}
    for item in items:
        if item.notice_id and (item.has_rates or item.opens_like_a_rate_notice):
            # A Bulletin's highlights repeat a notice's number and opening words, but none of its figures.
            found = (notices.get(item.notice_id), _extract(item.notice_id, item.prose))
            notices[item.notice_id] = max(filter(None, found), key=lambda notice: len(notice.rows))
    if any(notice.rows for notice in notices.values()):
        # One with no figures is kept too, unless only a highlight names it: it fails the check of its tables.
        real = {item.notice_id for item in items if item.has_rates or not item.is_highlight}
        kept = (notice for notice in notices.values() if notice.rows or notice.notice_id in real)
        return sorted(kept, key=lambda notice: year_and_serial(notice.notice_id))
    if any(item.has_rates for item in items if item.notice_id is None):
        raise RejectedDocumentError("it has rates, but no heading such as 'Notice 2026-31' to say whose they are")
    if notices:
        raise RejectedDocumentError(f"Notice {min(notices)} is a rate notice, but has no figures: is it truncated?")
    if has_a_curves_rows(document):
        raise RejectedDocumentError("it has a yield curve, but no notice can be made out: is its text out of order?")
    return []


def pages_of_rate_notices(document: Document) -> set[int]:
    items = [item for item in items_on_segment_rates(document) if item.has_rates or item.opens_like_a_rate_notice]
    # One page more on each side: a heading drawn out of order can put an item's edge on the wrong page.
    pages = {line.page + step for item in items for line in item.prose.lines if line.page for step in (-1, 0, 1)}
    return pages - {0}


def _extract(notice_id: str, prose: Prose) -> Notice:
    stated = list(sentence_rows(prose))
    rows = [row for row, _ in stated]
    in_prose = {index for _, indexes in stated for index in indexes}
    in_prose |= {
        index for pattern in _DATES_IN_CAPTIONS for found in prose.find(pattern) for index in found.lines.values()
    }
    cells = {index: row for index, line in enumerate(prose.lines) if index not in in_prose and (row := cells_of(line))}

    votes = votes_in_prose(prose)
    stated_month = leading_month(votes + votes_of_rows(rows))
    points, curve_lines = find_curve(prose, cells)
    if curve_lines:
        cells = {index: row for index, row in cells.items() if not curve_lines[0] <= index <= curve_lines[-1]}
    if points:
        rows.append(PrintedRow(Key(CURVE.name), points))
    tables = TableReader(prose, stated_month and add_months(stated_month, 1), rows)
    for grid in find_grids(prose, cells, curve_lines[-1] + 1 if curve_lines else 0):
        tables.read(grid)

    votes += votes_of_rows(row for index, row in enumerate(rows) if index not in tables.history)
    data_month = leading_month(votes)
    remarks = [*tables.remarks, *_spelling_remarks(prose, rows, cells)]
    if data_month:
        rows = [row if index in tables.history else _in_month(row, data_month) for index, row in enumerate(rows)]
        remarks += remarks_on_vote(votes, data_month)
        if abs(year_and_serial(notice_id)[0] - data_month.year) > 1:
            remarks.append(Remark("notice_number", "warning", f"Its number does not suit {month_name(data_month)}."))
    return Notice(notice_id, data_month, tuple(rows), tuple(dict.fromkeys(remarks)), stated_law(prose.lines))


def _in_month(row: PrintedRow, data_month: date) -> PrintedRow:
    if RATE_TABLES[row.key.table].month_is is None:
        return row
    month = month_in_table(row.key.table, add_months(data_month, 1))
    outvoted = row.key.month if row.key.month != month else None
    return replace(row, key=row.key._replace(month=month), printed_month=outvoted)


def _spelling_remarks(prose: Prose, rows: list[PrintedRow], cells: dict[int, list[Cell]]) -> Iterator[Remark]:
    """Slips that leave no doubt of what was meant."""
    slips: list[tuple[str, Line, str | None]] = [
        (figure.text, Line("", figure.page, figure.line), row.key.table)
        for row in rows
        for figure in row.figures
        if not _TWO_DECIMALS.fullmatch(figure.text)
    ]
    months = (cell for row in cells.values() for cell in row if cell.kind == "month")
    slips += ((cell.text, cell.line, None) for cell in months if not month_number(cell.text.rstrip(".,")))
    slips += ((match[0], line, None) for line in prose.lines if (match := _MONTH_RUN_INTO_YEAR.search(line.text)))
    for text, line, table in slips:
        yield Remark("spelling", "warning", f"{text!r} at {where(line)} is read as it was meant.", table)
