"""Reads a CSV file, in any common encoding and with any common separator, into a sheet."""

import codecs
import csv
import io
import re
from itertools import islice
from typing import NamedTuple

from ...schemas.errors import CashFlowError
from .arrays import first_of
from .headers import ROWS_SEARCHED, Header, find_header, no_header_error, role_of
from .sheet import Cells, Layout, Sheet, quoted, require_within_limits
from .splitting import MAX_COLUMNS, split_into_columns

_SEPARATORS = (",", ";", "\t", "|")
_HEAD_BYTES = 1_000_000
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
    columns = split_into_columns(sheet, body, head.separator, lines)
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
            rows.append(row[:MAX_COLUMNS])
            last_lines.append(reader.line_num)
    except csv.Error:
        pass  # the rows so far may hold the header, and reading the rest will name the fault
    return _Head(separator, rows, last_lines, find_header(rows, layout))


def _is_set_out_with_spaces(start: str) -> bool:
    lines = (line.split() for line in start.split("\n")[:ROWS_SEARCHED] if " " in line.strip())
    return any(all(word.isalpha() and role_of(word) for word in words) for words in lines)


def _refuse_cells_past_the_header(sheet: Sheet, surplus: list[Cells]) -> None:
    found = [(at, cells[at]) for cells in surplus if (at := first_of(~cells.is_blank)) is not None]
    if found:
        at, text = min(found)
        raise sheet.error(
            at,
            f"it has more cells than the header, for {quoted(text)} has no column. "
            f"A cell that holds {sheet.separator!r} must be in quotes.",
        )
