"""Reads a CSV file, in any common encoding and with any common separator, into a sheet."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from ...schemas.errors import CashFlowError
from .arrays import first_of, text_array
from .headers import ROWS_SEARCHED, Header, find_header, no_header_error, role_of
from .sheet import Cells, Layout, Sheet, quoted, require_within_limits

_SEPARATORS = (",", ";", "\t", "|")
_MAX_COLUMNS = 16_384  # as many as Excel has
_HEAD_BYTES = 1_000_000
_QUOTE, _NEWLINE = b'"\n'
# UTF-32's marks come first, for one of them begins as UTF-16's does.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Text pasted from a web page or a dialog brings these along, and joined files keep their byte-order marks.
_INVISIBLE_MARKS = "\u200b\u200e\u200f\u202a\u202c\ufeff"
_SEPARATOR_LINE = re.compile(r'"?sep=(.)', re.IGNORECASE)


class _Head(NamedTuple):
    """A file's first rows, as one separator splits them."""

    separator: str
    rows: list[list[str]]
    last_lines: list[int]  # of each row: a quoted cell can run over several lines
    header: Header | None


def read_text_file(name: str, content: bytes, layout: Layout) -> Sheet:
    content = _as_utf8_lines(name, content)
    lines = content.count(b"\n")
    require_within_limits(name, lines - ROWS_SEARCHED, 1)
    start = content[:_HEAD_BYTES].decode(errors="ignore")
    declared = _SEPARATOR_LINE.match(start)
    separators = [declared[1]] if declared and declared[1].isascii() and declared[1] != '"' else _SEPARATORS
    heads = [_head(start, separator, layout) for separator in separators]
    head = min(heads, key=lambda each: each.header.position if each.header else ROWS_SEARCHED)
    if not head.header and _is_set_out_with_spaces(start):
        return read_text_file(name, re.sub(rb"[ \t]+", b"\t", re.sub(rb"(?m)^[ \t]+", b"", content)), layout)
    if not head.header:
        raise no_header_error(name, [row for each in heads for row in each.rows], layout)
    position, names = head.header
    body = content.split(b"\n", head.last_lines[position])[-1]
    titles = [[] if declared and not number else row for number, row in enumerate(head.rows[:position])]
    sheet = Sheet(name, names, [], position + 2, titles, head.separator)
    lines -= head.last_lines[position]
    columns = _split_quickly(sheet, body, head.separator, lines) or _split_row_by_row(sheet, body, head.separator)
    _refuse_cells_past_the_header(sheet, columns[len(names) :])
    return Sheet(name, names, columns[: len(names)], sheet.first_row, sheet.titles, head.separator)


def _as_utf8_lines(name: str, content: bytes) -> bytes:
    """UTF-8 with no byte-order mark, every line ended by one newline."""
    encoding = next((each for mark, each in _BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        if encoding:
            content = content.decode(encoding).encode()
        content = content.removeprefix(codecs.BOM_UTF8)
        if not content.isascii():
            content = _without_invisible_marks(content.decode()).encode()
    except UnicodeDecodeError:
        if encoding:
            raise CashFlowError(f"{name} is not whole {encoding.upper()} text; save it again as CSV") from None
        # Code pages differ only in signs and letters. A wrong guess can get an amount refused, but not misread.
        content = content.decode("cp1252", errors="replace").encode()
    if (at := content.find(b"\0")) >= 0:
        line = content.count(b"\n", 0, at) + 1
        raise CashFlowError(f"{name} is neither CSV text nor an .xlsx workbook: line {line} has a NUL byte")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if content.endswith(b"\n") and not content.endswith(b"\x1a\n"):
        return content
    return content.rstrip(b"\x1a\n") + b"\n"  # DOS ended a file with 1A


def _without_invisible_marks(text: str) -> str:
    for mark in _INVISIBLE_MARKS:
        text = text.replace(mark, "")
    return text


def _head(start: str, separator: str, layout: Layout) -> _Head:
    reader = csv.reader(io.StringIO(start), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    last_lines: list[int] = []
    try:
        for row in islice(reader, ROWS_SEARCHED):
            rows.append(row[:_MAX_COLUMNS])
            last_lines.append(reader.line_num)
    except csv.Error:
        pass  # the rows so far may hold the header, and reading the rest will name the fault
    return _Head(separator, rows, last_lines, find_header(rows, layout))


def _is_set_out_with_spaces(start: str) -> bool:
    lines = (line.split() for line in start.split("\n")[:ROWS_SEARCHED] if " " in line.strip())
    return any(all(word.isalpha() and role_of(word) for word in words) for words in lines)


def _split_quickly(sheet: Sheet, body: bytes, separator: str, lines: int) -> list[Cells] | None:
    """Splits with Arrow, where each line is one row. None if the file's quoting needs a closer look."""
    # Arrow keeps the quotes of a cell that starts with a space, and takes a separator inside them for a real one.
    if _QUOTE in body and b" " in body and f'{separator} "'.encode() in body:
        return None
    require_within_limits(sheet.name, lines, len(sheet.header))
    columns = _split_even_rows(np.frombuffer(body, np.uint8), len(sheet.header), separator, lines)
    if columns is None and (evened := _evened(sheet, body, separator)):
        return _split_even_rows(*evened, separator, lines)
    return columns


def _split_even_rows(data: NDArray[np.uint8], width: int, separator: str, lines: int) -> list[Cells] | None:
    """None unless every line gives one row, which is empty or has `width` cells."""
    names = [str(at) for at in range(width)]
    arrow_csv: Any = pyarrow.csv
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data.data)),
            arrow_csv.ReadOptions(column_names=names, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [Cells(column) for column in table.columns] if table.num_rows == lines else None


def _evened(sheet: Sheet, body: bytes, separator: str) -> tuple[NDArray[np.uint8], int] | None:
    """Pads every row to the width of the widest, as Arrow wants. None if a quoted cell runs over several lines."""
    data = np.frombuffer(body, np.uint8)
    line_ends, marks = np.flatnonzero(data == _NEWLINE), np.flatnonzero(data == ord(separator))
    if _QUOTE in body:
        is_quoted = np.logical_xor.accumulate(data == _QUOTE)
        if is_quoted[line_ends].any():
            return None
        marks = marks[~is_quoted[marks]]
    widths = np.diff(np.searchsorted(marks, line_ends), prepend=0) + 1
    width = int(widths.max(initial=len(sheet.header)))
    require_within_limits(sheet.name, len(widths), width)
    if width > _MAX_COLUMNS:
        raise sheet.error(int(widths.argmax()), f"it has more than {_MAX_COLUMNS:,} cells")
    if (widths < width).any():
        data = np.insert(data, np.repeat(line_ends, width - widths), ord(separator))
    return data, width


def _split_row_by_row(sheet: Sheet, body: bytes, separator: str) -> list[Cells]:
    rows = list(_rows(sheet, body, separator))
    width = max(len(sheet.header), max(map(len, rows), default=0))
    require_within_limits(sheet.name, len(rows), width)
    return [Cells(text_array([row[at] if at < len(row) else "" for row in rows])) for at in range(width)]


def _rows(sheet: Sheet, body: bytes, separator: str) -> Iterator[list[str]]:
    """A stray quotation mark makes one cell of the lines that follow it, which would lose their payments."""
    mark = re.escape(separator)
    swallowed_row = re.compile(rf"\n(?=.*\d)(?:[^\n{mark}]*{mark}){{{len(sheet.header) - 1}}}|\n[\d./-]+{mark} ?\W?\d")
    reader = csv.reader(io.StringIO(body.decode()), delimiter=separator, skipinitialspace=True, strict=True)
    at, last_line = 0, 0
    try:
        for row in reader:
            if reader.line_num > last_line + 1 and any(map(swallowed_row.search, row)):
                raise sheet.error(at, "a quotation mark opens here, and makes one cell of the rows that follow")
            yield row
            at, last_line = at + 1, reader.line_num
    except csv.Error as error:
        raise sheet.error(at, f"a quotation mark is out of place or never closed ({error})") from None


def _refuse_cells_past_the_header(sheet: Sheet, surplus: list[Cells]) -> None:
    found = [(at, cells[at]) for cells in surplus if (at := first_of(~cells.is_blank)) is not None]
    if found:
        at, text = min(found)
        raise sheet.error(
            at,
            f"it has more cells than the header, for {quoted(text)} has no column. "
            f"A cell that holds {sheet.separator!r} must be in quotes.",
        )
