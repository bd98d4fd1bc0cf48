"""Where a sentence may be cut in two: by footnotes, by a page's end, or by columns that a converter has shuffled."""

import re
from bisect import bisect
from collections.abc import Iterator

from ..document import Document
from .cells import has_cells, is_header

FOOTNOTE_START = re.compile(r"(?:\[\d\]|[1-9]|\*) ?(?:[A-Z][a-z]+|A) ")
_PROSE = re.compile(r"\b[a-z]{2,}\b.*\b[a-z]{2,}\b|\d[,.]$")
_LABEL_AND_RATE = re.compile(r"(?:\S+ ){1,9}\d\.\d\d\S*(?: \S+){0,2}$")
_MOST_FOOTNOTE_LINES = 24
_MOST_RUNNING_HEAD_LINES = 2
_FURTHEST_COLUMN_LINES = 120


def footnote_lines(lines: Document) -> set[int]:
    """The indexes of the lines that are part of a footnote."""
    notes: set[int] = set()
    for index, line in enumerate(lines):
        if index not in notes and FOOTNOTE_START.match(line.text) and not _is_an_item(line.text):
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


def breaks(lines: Document) -> Iterator[tuple[int, int]]:
    """(the line before which a sentence may stop, the line at which it may go on)."""
    return ((cut, resume) for cut, resume in dict.fromkeys(_candidates(lines)) if cut != resume < len(lines))


def _candidates(lines: Document) -> Iterator[tuple[int, int]]:
    loose_ends: list[int] = []
    block_starts: list[int] = []
    for index in range(1, len(lines)):
        before, line = lines[index - 1], lines[index]
        if line.page != before.page:
            for cut in range(index, max(0, index - _MOST_FOOTNOTE_LINES), -1):
                yield from ((cut, index + skip) for skip in range(_MOST_RUNNING_HEAD_LINES + 1))
        if FOOTNOTE_START.match(line.text):
            yield from ((index, resume) for resume in range(index + 1, index + _MOST_FOOTNOTE_LINES))
        is_new_block = line.page != before.page or line.number != before.number + 1
        was_prose, is_prose = _PROSE.search(before.text), _PROSE.search(line.text)
        if was_prose and before.text[-1] not in ".:" and (is_new_block or is_header(line.text)):
            loose_ends.append(index)
        if is_prose and is_new_block:
            block_starts.append(index)
    for cut in loose_ends:
        nearby = slice(
            bisect(block_starts, cut - _FURTHEST_COLUMN_LINES), bisect(block_starts, cut + _FURTHEST_COLUMN_LINES)
        )
        yield from ((cut, resume) for resume in block_starts[nearby])
