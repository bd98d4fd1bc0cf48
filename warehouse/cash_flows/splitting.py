"""Splits the rows under a text file's header into columns.

Arrow does it where it can, for it is quick. Python's `csv` takes the rest, and can say in which row a fault lies.
"""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from .arrays import compute, text_array
from .sheet import Cells, Sheet, require_within_limits

MAX_COLUMNS = 16_384  # as many as Excel has
_QUOTE, _NEWLINE = b'"\n'
_FIGURE = re.compile(r"\W*(?:[A-Z]{3} ?)?\d[\d\W]*(?:[A-Z]{3} *)?")  # such as 1/1/27, ($500) or 500 USD
_arrow_csv: Any = pyarrow.csv


def split_into_columns(sheet: Sheet, body: bytes, separator: str, lines: int) -> list[Cells]:
    """`body` has that many lines. There are more columns than the header has names if any row is too long."""
    require_within_limits(sheet.name, lines, len(sheet.header))
    if _QUOTE in body and b" " in body:  # after a space, Arrow would not take a quotation mark for one
        opening = f'{separator}"'.encode()
        body = opening.join(re.split(f'{re.escape(separator)} +"'.encode(), body))
    columns = _split_even_rows(np.frombuffer(body, np.uint8), len(sheet.header), separator)
    if not columns and (evened := _evened(sheet, body, separator)):
        columns = _split_even_rows(*evened, separator)
    if columns and (len(columns[0].written) == lines or _are_line_breaks_harmless(sheet, body, separator, columns)):
        return columns
    return _split_row_by_row(sheet, body, separator)


def _split_even_rows(data: NDArray[np.uint8], width: int, separator: str) -> list[Cells] | None:
    """None unless every row is empty or has `width` cells."""
    names = [str(at) for at in range(width)]
    try:
        table = _arrow_csv.read_csv(
            pa.BufferReader(pa.py_buffer(data.data)),
            _arrow_csv.ReadOptions(column_names=names, use_threads=False),
            _arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            _arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return [Cells(column.combine_chunks()) for column in table.columns]


def _are_line_breaks_harmless(sheet: Sheet, body: bytes, separator: str, columns: list[Cells]) -> bool:
    """A comment may run over several lines, but so does what lies between two stray quotation marks."""
    if body.count(b'"') % 2:
        return False
    long_cells = (each.written.filter(compute.match_substring(each.written, "\n")).to_pylist() for each in columns)
    return not any(_holds_a_row(cell, len(sheet.header), separator) for cells in long_cells for cell in cells)


def _holds_a_row(cell: str, width: int, separator: str) -> bool:
    """Whether a cell of several lines has figures that stand alone, and separators enough for a row."""
    if "\n" not in cell or separator not in cell:
        return False
    figures = sum(bool(_FIGURE.fullmatch(piece)) for piece in cell.replace("\n", separator).split(separator))
    return figures > 1 or (figures == 1 and cell.count(separator) >= width - 1)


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
    if width > MAX_COLUMNS:
        raise sheet.error(int(widths.argmax()), f"it has more than {MAX_COLUMNS:,} cells")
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
    reader = csv.reader(io.StringIO(body.decode()), delimiter=separator, skipinitialspace=True, strict=True)
    at, last_line = 0, 0
    try:
        for row in reader:
            if reader.line_num > last_line + 1 and any(
                _holds_a_row(cell, len(sheet.header), separator) for cell in row
            ):
                raise sheet.error(at, "a quotation mark opens here, and makes one cell of the rows that follow")
            yield row
            at, last_line = at + 1, reader.line_num
    except csv.Error as error:
        raise sheet.error(at, f"a quotation mark is out of place or never closed ({error})") from None
