"""Finds the mortality notices among a document's items, and reports their tables as printed rows."""

from typing import NamedTuple

from ...schemas.mortality import MortalityNotice
from ...schemas.readings import Figure, Key, PrintedRow, Remark
from ...schemas.tables import MORTALITY
from ..document import Document
from ..figures.items.boundaries import whole_items
from ..figures.items.citations import number_in_citation
from ..figures.notice import Notice
from .notice import read_mortality

_LONGEST_SYNOPSIS = 1500  # letters


class MortalityItem(NamedTuple):
    notice_id: str | None
    lines: Document
    found: MortalityNotice

    @property
    def is_synopsis(self) -> bool:
        """A Bulletin's highlights announce the tables too, ahead of the first heading or in a few lines."""
        is_short = sum(len(line.text) for line in self.lines) <= _LONGEST_SYNOPSIS
        return not self.found.tables and (is_short or not self.notice_id)

    def as_notice(self) -> Notice:
        rows = tuple(
            PrintedRow(
                Key(MORTALITY.name, year=year, population=population),
                tuple(Figure(value, text, page, line, age=age) for age, value, text, page, line in rates),
            )
            for year, population, rates in self.found.tables
        )
        remarks = (Remark(*remark[:3], MORTALITY.name, remark.year) for remark in self.found.remarks)
        return Notice(self.notice_id or "", None, rows, tuple(remarks))


def mortality_items(document: Document, body: Document) -> list[MortalityItem]:
    """The fullest item under each number. `body` is the document without its page furniture."""
    if not any("ortality" in line.text or "ORTALITY" in line.text for line in body):
        return []
    items = [
        MortalityItem(number or (number_in_citation(lines, None) if found.tables else None), lines, found)
        for number, lines in whole_items(document, body)
        if (found := read_mortality(lines))
    ]
    by_fullness = sorted(items, key=lambda item: sum(len(table.rates) for table in item.found.tables))
    return list({item.notice_id: item for item in by_fullness}.values())
