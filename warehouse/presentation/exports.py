"""Writes tables out as a workbook, one CSV file, or a folder of them."""

import secrets
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from ...schemas.errors import IrsRatesError, UsageError
from ...schemas.tables import CHECKS, LOOSE_RATES, PRINTED_FIGURES, TABLES, Table
from ..lookups.selection import select, select_held
from ..storage import disk
from ..storage.snapshot import Snapshot
from .csv_export import to_csv

FORMATS = ("xlsx", "csv")


def export(
    snapshot: Snapshot,
    path: Path,
    form: str | None,
    chosen: Sequence[Table],
    first: date | None,
    last: date | None,
    fractions: bool,
) -> list[Path]:
    suffix = path.suffix.lower().lstrip(".")
    form = form or suffix or "csv"
    if form not in FORMATS or (suffix in FORMATS and suffix != form):
        raise UsageError(f"{path}: export writes a .xlsx workbook, a .csv file, or a folder of CSV files")
    if suffix == "csv" and len(chosen) != 1:
        raise UsageError(f"{path}: a CSV file holds one table; name it with --table, or export to a folder")
    wanted = chosen or [table for table in TABLES.values() if table not in (PRINTED_FIGURES, LOOSE_RATES, CHECKS)]
    pick = select_held if len(chosen) == 1 else select
    tables = {table.name: pick(snapshot, table, first, last, fractions) for table in wanted}
    if form == "xlsx":
        from .workbook import to_workbook

        return [write_file(path, to_workbook(snapshot, tables, fractions))]
    return [
        write_file(
            path if suffix == "csv" else path / f"{name}.csv", to_csv(rows.column_names, rows.to_pylist()).encode()
        )
        for name, rows in tables.items()
    ]


def write_file(path: Path, content: bytes) -> Path:
    """Write under another name and rename, so that a failure leaves any earlier file as it was."""
    partial = path.parent / f".irs-rates-{secrets.token_hex(4)}.partial"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        disk.rename(partial, path)
    except OSError as error:
        raise IrsRatesError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            partial.unlink()
    return path
