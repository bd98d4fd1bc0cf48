"""The bundled list of notices: each one's Bulletin, and its applicable month or the years of its mortality tables."""

import csv
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path, year_and_serial

CATALOGUE_FILE = Path(__file__).parent / "data" / "catalogue.csv"
MORTALITY_CATALOGUE_FILE = CATALOGUE_FILE.with_name("mortality_catalogue.csv")
# Before mid-2003, the only copy that the site is known to have is the Bulletin's PDF.
_FIRST_WEB_BULLETIN = (2003, 27)


class Entry(NamedTuple):
    notice_id: str | None  # None if its number is not known
    applicable_month: date  # for a notice of 25-year averages, the last month that it restates
    bulletin: str

    @property
    def paths(self) -> tuple[str, ...]:
        """Where to look, best first."""
        alone = [notice_pdf_path(self.notice_id)] if self.notice_id else []
        page, pdf = bulletin_html_path(self.bulletin), bulletin_pdf_path(self.bulletin)
        is_early = year_and_serial(self.bulletin) < _FIRST_WEB_BULLETIN
        return (pdf, *alone, page) if is_early else (*alone, page, pdf)


class MortalityEntry(NamedTuple):
    notice_id: str
    first_year: int
    last_year: int
    bulletin: str

    @property
    def entry(self) -> Entry:
        return Entry(self.notice_id, date(self.first_year, 1, 1), self.bulletin)


@cache
def mortality_catalogue() -> tuple[MortalityEntry, ...]:
    _, *rows = csv.reader(MORTALITY_CATALOGUE_FILE.read_text(encoding="utf-8").splitlines())
    return tuple(MortalityEntry(notice, int(first), int(last), bulletin) for notice, first, last, bulletin in rows)


@cache
def catalogue() -> tuple[Entry, ...]:
    """Oldest first. The IRS printed nothing for a month that has no entry, up to the last one."""
    rows = csv.DictReader(CATALOGUE_FILE.read_text(encoding="utf-8").splitlines())
    return tuple(
        Entry(row["notice_id"] or None, date.fromisoformat(row["applicable_month"]), row["bulletin"]) for row in rows
    )


def bulletin_of(notice_id: str) -> str | None:
    return next(
        (entry.bulletin for entry in (*catalogue(), *mortality_catalogue()) if entry.notice_id == notice_id), None
    )
