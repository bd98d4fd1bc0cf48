"""Rows from other official sources for the figures that no copy in the bundled history gives."""

import csv
from datetime import date
from itertools import groupby
from pathlib import Path

from ..schemas.law import MATURITIES
from ..schemas.rates import basis_points
from ..schemas.readings import Figure, Key, PrintedRow, Reading, Source
from ..schemas.tables import CURVE
from .machinery.claims import Claim

REFERENCE_ROWS_FILE = Path(__file__).parent / "data" / "reference_rows.csv"


def reference_claims() -> list[tuple[Claim, str]]:
    """Each row, and where it comes from. They go through the same checks as printed rows."""
    claims: list[tuple[Claim, str]] = []
    records = csv.DictReader(REFERENCE_ROWS_FILE.read_text(encoding="utf-8").splitlines())
    for notice, group in groupby(records, lambda record: record["notice_id"]):
        reading = Reading(notice, None, (), (), Source("", "other official sources"), "text", 0)
        for record in group:
            key = Key(record["table"], date.fromisoformat(record["month"]))
            figures = tuple(
                Figure(basis_points(text), text, None, 0, MATURITIES[at] if key.table == CURVE.name else None)
                for at, text in enumerate(record["values"].split())
            )
            row = PrintedRow(key, figures)
            claims.append((Claim(reading, row, key, row.values, "reference"), record["source"]))
    return claims
