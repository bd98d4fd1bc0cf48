"""Gathers lines of cells into tables, across repeated headings, footnotes and page breaks."""

import re
from dataclasses import dataclass, field

from ...document import Line
from ..breaks import FOOTNOTE_START
from ..cells import Cell, Kind, cells_of, is_header
from ..prose import Prose, is_prose
from ..wording.terms import terms_of

_LEAD_IN_END = re.compile(r"asfollows|shownbelow|(?<=[a-z]):(?!//)")
_HEADING = re.compile(r"[A-Z0-9 -]{8,}|(?:Table|Appendix)\b.*")
_DATES_IN_CAPTIONS = (
    re.compile(r"reflecting[a-z0-9]{2,9}forplanyearsbeginningin(?P<year>20\d\d)"),
    re.compile(r"(?:applicable|segmentrates|determined)for(?P<month>[a-z]{3,10})\.?(?P<year>20\d\d)(?!\d)"),
)
_SENTENCE_GOES_ON = re.compile(r"(?:\d,|\d,? and|\b(?:is|are|was|were|respectively),?)$")
_MOST_HEADER_LINES = 30
_LONGEST_ENDING = 16


class MalformedTableError(Exception):
    """The cells do not make up whole rows; the message says how."""


@dataclass
class Grid:
    """A table's cells, with the wording that led up to it, squeezed."""

    first_line: int
    last_line: int
    cells: list[Cell] = field(default_factory=list[Cell])
    lines: list[int] = field(default_factory=list[int])  # the indexes of those that hold the cells
    start: int = 0  # the line after the previous table
    lead_in: str = ""  # from the previous table to 'as follows'
    caption: str = ""  # from there to the table's end
    columns: str = ""  # the part of the caption that is column headings

    def of_kind(self, kind: Kind) -> list[Cell]:
        return [cell for cell in self.cells if cell.kind == kind]

    @property
    def has_rates(self) -> bool:
        return any(cell.kind in ("number", "garbled") for cell in self.cells)

    @property
    def has_unfilled_rows(self) -> bool:
        """Every table has at least three rates to a row."""
        rates = len(self.of_kind("number"))
        return rates % 3 > 0 or rates < 3 * len(self.of_kind("month") or self.of_kind("year"))


def table_cells(prose: Prose, order: list[int]) -> dict[int, list[Cell]]:
    """The cells of each line that has any. A sentence or a caption can wrap so that its end looks like cells."""
    wrapped = {
        index for pattern in _DATES_IN_CAPTIONS for found in prose.find(pattern) for index in found.lines.values()
    }
    cells: dict[int, list[Cell]] = {}
    before = ""
    for index in order:
        line = prose.lines[index]
        if (row := cells_of(line)) and index not in wrapped and not _carries_on(before, row):
            cells[index] = row
        before = "" if index in cells else line.text
    return dict(sorted(cells.items()))


def _carries_on(line_before: str, row: list[Cell]) -> bool:
    has_small_words = any(cell.kind == "word" and cell.text.islower() for cell in row)
    is_unfinished = has_small_words and line_before[-1:].isalpha() and is_prose(line_before)
    return is_unfinished or bool(_SENTENCE_GOES_ON.search(line_before[-_LONGEST_ENDING:]))


def find_grids(prose: Prose, cells: dict[int, list[Cell]], curve_end: int) -> list[Grid]:
    grids: list[Grid] = []
    for index, row in cells.items():
        if grids and _is_stray(prose, cells, grids[-1], index):
            grids[-1].cells += row
            grids[-1].lines.append(index)
            continue
        if not grids or grids[-1].last_line < curve_end <= index or not _continues(prose, grids[-1], index, row):
            grids.append(Grid(index, index))
        grids[-1].cells += row
        grids[-1].lines.append(index)
        grids[-1].last_line = index
    grids = [grid for grid in grids if grid.has_rates]
    start = 0
    for grid in grids:
        _add_wording(prose, grid, curve_end if start < curve_end <= grid.first_line else start)
        start = grid.last_line + 1
    return grids


def _is_stray(prose: Prose, cells: dict[int, list[Cell]], grid: Grid, index: int) -> bool:
    """A lone rate that completes the last table, though a converter has put it below the next one's lead-in."""
    is_lone = [cell.kind for cell in cells[index]] == ["number"] and index + 1 not in cells
    return (
        is_lone
        and len(grid.of_kind("number")) % 3 == 2
        and bool(_LEAD_IN_END.search(prose.between(grid.last_line + 1, index)))
    )


def _continues(prose: Prose, grid: Grid, index: int, row: list[Cell]) -> bool:
    gap, wording = prose.lines[grid.last_line + 1 : index], prose.between(grid.last_line + 1, index)
    if not gap:
        return True
    if _LEAD_IN_END.search(wording) and not _repeats_a_heading_with_a_colon(prose, grid, gap):
        return False
    starts_with_rate = row[0].kind in ("number", "garbled")
    if not grid.has_rates:
        return len(gap) <= _MOST_HEADER_LINES
    if starts_with_rate and grid.has_unfilled_rows:
        return True  # the rest of a row, or a column, which a converter has strewn among other text
    has_a_label = any(cell.kind in ("month", "year", "word") for cell in row)
    if has_a_label and "continued" not in wording and _has_a_new_caption(prose, grid, gap):
        return False
    foreign = [line for line in gap if not is_header(line.text)]
    if not foreign:
        return True
    if any(_HEADING.fullmatch(line.text) for line in foreign):
        return False
    # Footnotes and a page break may fall inside a table.
    page = prose.lines[index].page
    return all(line.page != page for line in foreign) or bool(page is None and FOOTNOTE_START.match(foreign[0].text))


def _texts_of_and_above(prose: Prose, grid: Grid) -> set[str]:
    return {line.text for line in prose.lines[max(0, grid.first_line - _MOST_HEADER_LINES) : grid.last_line]}


def _repeats_a_heading_with_a_colon(prose: Prose, grid: Grid, gap: list[Line]) -> bool:
    """'For Plan Years Beginning in:' at the top of the next page leads in to no new table."""
    with_colons, above = [line.text for line in gap if ":" in line.text], _texts_of_and_above(prose, grid)
    is_on_a_new_page = gap[-1].page != prose.lines[grid.last_line].page
    return is_on_a_new_page and bool(with_colons) and all(is_header(text) and text in above for text in with_colons)


def _has_a_new_caption(prose: Prose, grid: Grid, gap: list[Line]) -> bool:
    """Whether a line names a series, and is not one of the grid's own headings again at the top of a page."""
    above = _texts_of_and_above(prose, grid)
    new = ((0, line.text) for line in gap if line.text not in above and not is_prose(line.text))
    return not grid.has_unfilled_rows and any(term.subject for term in terms_of(new))


def _add_wording(prose: Prose, grid: Grid, start: int) -> None:
    grid.start = start
    before = prose.between(start, grid.first_line)
    ends = list(_LEAD_IN_END.finditer(before))
    split = ends[-1].end() if ends else len(prose.between(start, max(start, grid.first_line - _MOST_HEADER_LINES // 2)))
    grid.lead_in = before[:split] if ends else ""
    grid.caption = before[split:] + prose.between(grid.first_line, grid.last_line + 1)
    below_lead_in = (index for index in range(start, grid.last_line) if len(prose.between(start, index)) >= split)
    grid.columns = "".join(prose.between(at, at + 1) for at in below_lead_in if is_header(prose.lines[at].text))
