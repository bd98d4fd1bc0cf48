"""The bundled list of rate notices: each one's applicable month and Bulletin."""

import csv
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path

CATALOGUE_FILE = Path(__file__).parent / "data" / "catalogue.csv"


class Entry(NamedTuple):
    notice_id: str
    applicable_month: date  # for a notice of 25-year averages, the last month that it restates
    bulletin: str

    @property
    def paths(self) -> tuple[str, ...]:
        """Where to look, best first."""
        return notice_pdf_path(self.notice_id), bulletin_html_path(self.bulletin), bulletin_pdf_path(self.bulletin)


@cache
def catalogue() -> tuple[Entry, ...]:
    rows = csv.DictReader(CATALOGUE_FILE.read_text(encoding="utf-8").splitlines())
    return tuple(Entry(row["notice_id"], date.fromisoformat(row["applicable_month"]), row["bulletin"]) for row in rows)


def bulletin_of(notice_id: str) -> str | None:
    return next((entry.bulletin for entry in catalogue() if entry.notice_id == notice_id), None)
