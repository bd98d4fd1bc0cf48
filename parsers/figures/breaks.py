"""Where a sentence may be cut in two: by footnotes, by a page's end, or by columns that a converter has shuffled."""

import re
from bisect import bisect
from collections.abc import Iterator

from ..document import Document
from .cells import has_cells

FOOTNOTE_START = re.compile(r"(?:\[\d\]|[1-9]|\*) ?[A-Z][a-z]+ ")
_PROSE = re.compile(r"\b[a-z]{2,}\b.*\b[a-z]{2,}\b|\d[,.]$")
_MOST_FOOTNOTE_LINES = 24
_MOST_RUNNING_HEAD_LINES = 2
_FURTHEST_COLUMN_LINES = 120


def breaks(lines: Document) -> Iterator[tuple[int, int]]:
    """(the line before which a sentence stops, the line at which it goes on). It never goes on with a table's cells."""
    return (
        (cut, resume) for cut, resume in _candidates(lines) if resume < len(lines) and not has_cells(lines[resume].text)
    )


def _candidates(lines: Document) -> Iterator[tuple[int, int]]:
    loose_ends: list[int] = []
    block_starts: list[int] = []
    for index in range(1, len(lines)):
        before, line = lines[index - 1], lines[index]
        if line.page != before.page:
            for cut in range(index, max(0, index - _MOST_FOOTNOTE_LINES), -1):
                yield from ((cut, index + skip) for skip in range(_MOST_RUNNING_HEAD_LINES + 1))
        elif FOOTNOTE_START.match(line.text):
            ends = range(index, min(len(lines), index + _MOST_FOOTNOTE_LINES))
            yield from ((index, last + 1) for last in ends if lines[last].text.endswith("."))
        if line.page != before.page or line.number != before.number + 1:
            loose_ends += [index] * bool(before.text[-1] not in ".:" and _PROSE.search(before.text))
            block_starts += [index] * bool(_PROSE.search(line.text))
    for cut in loose_ends:
        nearby = slice(
            bisect(block_starts, cut - _FURTHEST_COLUMN_LINES), bisect(block_starts, cut + _FURTHEST_COLUMN_LINES)
        )
        yield from ((cut, resume) for resume in block_starts[nearby])
