"""Reads the sheet of an .xlsx workbook that holds the payments."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

import numpy as np
import openpyxl

from ...schemas.errors import CashFlowError, IrsRatesError
from .frames import cells_of
from .headers import ROWS_SEARCHED, Header, find_header, no_header_error
from .sheet import Layout, Sheet, quoted, require_within_limits

# A workbook is read some fifty times slower than CSV. This is about 500,000 payments.
MAX_UNPACKED_MEGABYTES = 50
_EXCELS_LAST_ROW = 1_048_576
_COLUMNS_SEARCHED = 256
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_CALCULATED_BY_HAND = re.compile(rb"""calcMode=["']manual|calc(?:OnSave|Completed)=["'](?:0|false)""")
_STRICT_OPEN_XML = b"purl.oclc.org/ooxml/spreadsheetml"
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\bhidden=["'](?:1|true)[^<>]*""")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)""")

Row = tuple[object, ...]


def read_workbook(name: str, content: bytes, layout: Layout) -> Sheet:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles and extensions that it drops
            return _read(name, content, layout)
    except IrsRatesError:
        raise
    except Exception as error:  # openpyxl, zipfile and the XML parser each fail in their own ways
        raise CashFlowError(f"{name} is damaged, or is not an .xlsx workbook ({error})") from error


def _read(name: str, content: bytes, layout: Layout) -> Sheet:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 1_000_000:
            raise CashFlowError(
                f"{name} is too large: the limit for a workbook is {MAX_UNPACKED_MEGABYTES} MB unpacked. "
                "Save the payments as CSV."
            )
        if "xl/workbook.xml" not in archive.namelist():
            raise CashFlowError(f"{name} is a zip file, but not an .xlsx workbook; save it as .xlsx or CSV")
        settings = archive.read("xl/workbook.xml")
    if _STRICT_OPEN_XML in settings:
        raise CashFlowError(f"{name} is a Strict Open XML workbook; save it as an ordinary Excel workbook, or as CSV")
    values: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    title, head, header = _choose_sheet(name, values, layout)
    where = f"{name}, sheet {title!r}"
    first_row = header.position + 2
    formulas: Any = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
    rows = [_trimmed(row) for row in _rows(formulas[title], first_row, None, values_only=True)]
    # Columns with no name are read too, so that figures beside the table are not passed over in silence.
    width = max(map(len, (_trimmed(header.names), *rows)))
    require_within_limits(where, len(rows), width)
    rows = [row + (None,) * (width - len(row)) for row in rows]
    notes = [f"Of the workbook's sheets, only {title!r} was read."] if len(values.worksheets) > 1 else []
    if any(_is_formula(cell) for row in rows for cell in row):
        if is_by_hand := _CALCULATED_BY_HAND.search(settings):
            notes.append("The workbook is in manual calculation mode, so its formulas' saved results may be stale.")
        is_uncalculated = bool(is_by_hand or _NEVER_CALCULATED.search(settings))
        rows = _with_results(rows, _rows(values[title], first_row, width, values_only=False), is_uncalculated)
    columns = [cells_of([row[at] for row in rows]) for at in range(width)]
    names = (header.names + [""] * width)[:width]
    sheet = Sheet(where, names, columns, first_row, head[: header.position], None, values.epoch.year == 1904, notes)
    hidden = [at for number in _hidden_rows(values[title]) if 0 <= (at := number - first_row) < len(rows)]
    if hidden := [at for at in hidden if _trimmed(rows[at])]:
        sheet.notes.append(f"Hidden or filtered out, but read all the same: {sheet.rows_named(np.array(hidden))}.")
    return sheet


def _trimmed(row: Sequence[object]) -> Row:
    """Without the empty cells at its end, which a sheet stores if they have a colour or a border."""
    end = len(row)
    while end and row[end - 1] in (None, ""):
        end -= 1
    return tuple(row[:end])


def _hidden_rows(sheet: Any) -> list[int]:
    """In its read-only mode, which alone is quick enough, openpyxl does not report them."""
    with sheet._get_source() as source:
        tags: list[bytes] = _HIDDEN_ROW.findall(source.read())
    return [int(number[1]) for tag in tags if (number := _ROW_NUMBER.search(tag))]


def _choose_sheet(name: str, workbook: Any, layout: Layout) -> tuple[str, list[list[str]], Header]:
    if not workbook.worksheets:
        raise CashFlowError(f"{name} has no worksheet that can be read; save the payments as CSV")
    wanted = layout.sheet and layout.sheet.casefold()
    sheets = [each for each in workbook.worksheets if wanted in (None, each.title.strip().casefold())]
    if not sheets:
        names = ", ".join(map(repr, workbook.sheetnames))
        raise CashFlowError(f"{name} has no sheet {layout.sheet!r}; its sheets are {names}")
    heads: dict[str, list[list[str]]] = {each.title: _head(each) for each in sheets}
    found = {title: header for title, head in heads.items() if (header := find_header(head, layout))}
    if not found:
        raise no_header_error(name, [row for head in heads.values() for row in head], layout)
    if len(found) > 1:
        names = " and ".join(map(quoted, found))
        raise CashFlowError(f"{name}: the sheets {names} each hold payments; choose one with --sheet")
    [(title, header)] = found.items()
    return title, heads[title], header


def _head(sheet: Any) -> list[list[str]]:
    rows = islice(_rows(sheet, 1, _COLUMNS_SEARCHED, values_only=True), ROWS_SEARCHED)
    return [[_head_text(cell) for cell in row] for row in rows]


def _head_text(cell: object) -> str:
    return "" if cell is None else str(cell.date() if isinstance(cell, datetime) else cell)


def _rows(sheet: Any, first_row: int, width: int | None, values_only: bool) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    return islice(sheet.iter_rows(min_row=first_row, max_col=width, values_only=values_only), _EXCELS_LAST_ROW)


def _is_formula(cell: object) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else type(cell).__name__.endswith("Formula")


def _with_results(rows: list[Row], saved: Iterator[Any], is_uncalculated: bool) -> list[Row]:
    """Puts each formula's saved result in its place. One with no result stays as text, to be refused if it is needed.

    Libraries that write workbooks save no result, or save 0 and leave the calculating to Excel.
    """

    def result(written: object, cell: Any) -> object:
        if not _is_formula(written):
            return cell.value  # an array formula fills cells beside its own
        is_missing = (cell.value is None and cell.data_type != "str") or (is_uncalculated and cell.value == 0)
        return (written if isinstance(written, str) else "={...}") if is_missing else cell.value

    return [tuple(map(result, row, cells)) for row, cells in zip(rows, saved, strict=True)]
