"""Finds the tables of rates by age in a notice's lines, and joins the parts that page breaks have cut.

A row is an age and the cells that follow it, so it does not matter how many rows share a line, or lines a row.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from statistics import mode
from typing import NamedTuple

from ..document import Document, Line
from .headings import Heading

_AGE = re.compile(r"\d{1,3}")
_WORD = re.compile(r"[A-Za-z]{3}")
_CELLS = re.compile(r"(?:^| )-?\d?\.\d{4,}(?: |$)|^\d{1,3}(?: [01]?[.,]\S+)*$|^[\d,]*\.\d+$")
_RATE = re.compile(r"\d?\.\d{5,}")
_ROWS_AMONG_WORDS = re.compile(r"(?<!\S)(\d{1,3} (?:[\d,]*\.\d+ (?:\d{1,3} )?){0,999}\d?\.\d{5,})(?!\S)")
_FEWEST_ROWS = 10  # fewer are an example


class Cell(NamedTuple):
    text: str
    line: Line


class Row(NamedTuple):
    age: int
    cells: list[Cell]


class Grid(NamedTuple):
    heading: Heading
    rows: list[Row]
    strays: list[Cell]  # rates with no age before them

    @property
    def width(self) -> int:
        """How many cells most ages have."""
        return mode(len(row.cells) for row in self.rows)

    @property
    def place(self) -> str:
        return where(self.rows[0].cells[0].line)


def where(line: Line) -> str:
    return f"page {line.page}, line {line.number}" if line.page else f"line {line.number}"


def has_cells(line: Line) -> bool:
    return bool(_CELLS.search(line.text)) and not _WORD.search(line.text)


def grids_in(lines: Document) -> list[Grid]:
    grids: list[Grid] = []
    for part in _parts(lines):
        if grids and _goes_on(grids[-1], part):
            grids[-1].rows.extend(part.rows)
            grids[-1].strays.extend(part.strays)
        else:
            grids.append(part)
    return [grid for grid in grids if len(grid.rows) >= _FEWEST_ROWS]


def _parts(lines: Document) -> Iterator[Grid]:
    above: Document = []
    for is_cells, run in groupby(_rows_apart_from_words(lines), has_cells):
        if not is_cells:
            above += run
            continue
        rows, strays = _rows(run)
        if rows:
            yield Grid(Heading(above), rows, strays)
            above = []


def _rows_apart_from_words(lines: Document) -> Iterator[Line]:
    """pypdfium2 can run a narrow table's heads and its first rows into one line."""
    for line in lines:
        is_mixed = _RATE.search(line.text) and _WORD.search(line.text)
        pieces = _ROWS_AMONG_WORDS.split(line.text) if is_mixed else [line.text]
        yield from (line._replace(text=piece.strip()) for piece in pieces if piece.strip())


def _rows(lines: Iterable[Line]) -> tuple[list[Row], list[Cell]]:
    rows: list[Row] = []
    strays: list[Cell] = []
    for line in lines:
        for text in line.text.split():
            if _AGE.fullmatch(text):
                rows.append(Row(int(text), []))
            elif rows:
                rows[-1].cells.append(Cell(text, line))
            elif _RATE.fullmatch(text):
                strays.append(Cell(text, line))
    return [row for row in rows if row.cells], strays  # A number with no cells is a page's.


def _goes_on(grid: Grid, part: Grid) -> bool:
    held, ages = {row.age for row in grid.rows}, {row.age for row in part.rows}
    starts_again = min(ages) < min(held) or 2 * len(ages & held) > len(ages)
    return not starts_again and not part.heading.contradicts(grid.heading)
