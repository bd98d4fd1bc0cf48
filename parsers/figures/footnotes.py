"""Finds the footnotes, which can cut a sentence or a table in two at the foot of a page."""

import re

from ..document import Document
from .cells import has_cells

_FOOTNOTE_START = re.compile(r"(?:\[\d\]|[1-9]|\*) ?(?:[A-Z][a-z]+|A) ")
_PROSE = re.compile(r"\b[a-z]{2,}\b.*\b[a-z]{2,}\b|\d[,.]$")
_LABEL_AND_RATE = re.compile(r"(?:\S+ ){1,9}\d\.\d\d\S*(?: \S+){0,2}$")
_MOST_FOOTNOTE_LINES = 24


def footnote_lines(lines: Document) -> set[int]:
    """The indexes of the lines that are part of a footnote."""
    notes: set[int] = set()
    for index, line in enumerate(lines):
        if index not in notes and _FOOTNOTE_START.match(line.text) and not _is_an_item(line.text):
            notes.update(range(index, _end_of_footnote(lines, index)))
    return notes


def _is_an_item(text: str) -> bool:
    """A list may number its items as footnotes are numbered: '1 First segment: 5.06'."""
    return has_cells(text) or bool(_LABEL_AND_RATE.match(text)) or not _PROSE.search(f"{text} on")


def _end_of_footnote(lines: Document, start: int) -> int:
    """The foot of the page, if only prose comes before it; else the first line that ends a sentence."""
    page, ends = lines[start].page, list[int]()
    for index in range(start, min(len(lines), start + _MOST_FOOTNOTE_LINES)):
        if has_cells(lines[index].text):
            break
        ends += [index + 1] * lines[index].text.endswith(".")
        if index + 1 == len(lines) or lines[index + 1].page != page:
            is_below_the_text = page and start and lines[start - 1].page == page
            return index + 1 if is_below_the_text and ends[-1:] in ([], [index + 1]) else min(ends, default=start)
    return min(ends, default=start)
