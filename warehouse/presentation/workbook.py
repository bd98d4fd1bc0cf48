"""One Excel workbook: a sheet a table, the curve also as months by maturities, and where it all came from."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pyarrow as pa
import xlsxwriter

from ...schemas.columns import Column
from ...schemas.law import MATURITIES
from ...schemas.mortality import MOST_DECIMALS
from ...schemas.notice_ids import cited, year_and_serial
from ...schemas.tables import CURVE, MORTALITY, NOTICES, TABLES
from ..storage.snapshot import Snapshot
from .addresses import address_of

_MOST_ROWS = 1_048_575
_WIDEST_COLUMN = 70


class _Book:
    def __init__(self, buffer: io.BytesIO, fractions: bool) -> None:
        # Text from documents and file names stays text.
        options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self.book: Any = xlsxwriter.Workbook(buffer, options)
        self.header = self.book.add_format({"bold": True, "bg_color": "#1F3A5F", "font_color": "white"})
        self.bold = self.book.add_format({"bold": True})
        self.month = self.book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self.probability = self.book.add_format({"num_format": "0." + "0" * MOST_DECIMALS})
        self.units = {
            "percent": self.book.add_format({"num_format": "0.0000" if fractions else "0.00"}),
            "years": self.book.add_format({"num_format": "0.0"}),
        }

    def format_of(self, column: Column) -> Any:
        if column in MORTALITY.values:
            return self.probability
        return {"date": self.month, "number": self.units.get(column.unit or "")}.get(column.type)

    def add_sheet(
        self, name: str, headers: Sequence[Any], formats: Sequence[Any], rows: Sequence[Sequence[Any]]
    ) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.write_row(0, 0, headers, self.header)
        for at, (header, cell_format) in enumerate(zip(headers, formats, strict=True)):
            widest = max(len(str(each)) for each in (f"{header}   ", *(row[at] for row in rows[:500])))
            sheet.set_column(at, at, min(widest + 2, _WIDEST_COLUMN))
            for number, row in enumerate(rows[:_MOST_ROWS], 1):
                if isinstance(row[at], str):
                    sheet.write_string(number, at, row[at])  # `write` would take '{=...}' for an array formula
                elif row[at] is not None:
                    is_a_probability = isinstance(row[at], float) and MORTALITY.name in row  # as in a finding
                    sheet.write(number, at, row[at], self.probability if is_a_probability else cell_format)
        sheet.freeze_panes(1, 0)
        return sheet


def to_workbook(snapshot: Snapshot, tables: Mapping[str, pa.Table], fractions: bool) -> bytes:
    buffer = io.BytesIO()
    book = _Book(buffer, fractions)
    _add_about(book, snapshot, list(tables), fractions)
    for name, rows in tables.items():
        columns = TABLES[name].columns
        cells = [list(record.values()) for record in rows.to_pylist()]
        sheet = book.add_sheet(name, rows.column_names, [book.format_of(column) for column in columns], cells)
        sheet.autofilter(0, 0, len(cells), len(columns) - 1)
        if name == CURVE.name:
            _add_curve_by_month(book, rows)
    book.book.close()
    return buffer.getvalue()


def _add_curve_by_month(book: _Book, curve: pa.Table) -> None:
    by_month: dict[date, list[Any]] = {}
    for point in curve.to_pylist():
        by_month.setdefault(point["month"], [point["month"]]).append(point["rate"])
    formats = [book.month, *[book.units["percent"]] * len(MATURITIES)]
    book.add_sheet("yield_curve_by_month", ["month", *MATURITIES], formats, list(by_month.values())).freeze_panes(1, 1)


def _add_about(book: _Book, snapshot: Snapshot, names: list[str], fractions: bool) -> None:
    manifest = snapshot.manifest
    rows: list[Sequence[Any]] = [
        ("Warehouse version", manifest.number, None),
        ("Published", manifest.created, None),
        ("Software", f"irs-rates {manifest.software_version}", None),
        ("Rates are in", "fractions (0.0554 is 5.54%)" if fractions else "percent (5.54 is 5.54%)", None),
        (None, None, None),
        ("Sheets", None, None),
        *((name, TABLES[name].description, None) for name in names),
        (None, None, None),
        ("Sources", "Address", "Document"),
    ]
    for notice in sorted(snapshot.records(NOTICES), key=lambda row: year_and_serial(row["notice_id"]), reverse=True):
        document = "a third party's copy, bundled" if notice["origin"] == "bundled" else notice["file_name"]
        rows.append((cited(notice["notice_id"]), address_of(notice), f"{document}; SHA-256 {notice['sha256']}"))
    left = book.book.add_format({"align": "left"})
    sheet = book.add_sheet("about", ("IRS pension interest rates", "", ""), (left, left, left), rows)
    for number, row in enumerate(rows, 1):
        if row[0] in ("Sheets", "Sources"):
            sheet.set_row(number, None, book.bold)
