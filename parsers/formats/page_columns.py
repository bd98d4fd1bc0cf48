"""Puts a page laid out with spaces (`pdftotext -layout`) into reading order.

A Bulletin page has three columns of prose, cut by full-width tables. Each band between tables reads column by column.
"""

import re
from bisect import bisect_right
from collections import Counter
from itertools import pairwise

NumberedLine = tuple[int, str]
_Fragment = tuple[int, str]  # where it starts, and its text

_FRAGMENT = re.compile(r"\S+(?: {1,2}\S+)*")
_PROSE = re.compile(r"(?:\b[a-z]{2,}\b.*?){3}")
_MID_SENTENCE = re.compile(r"[a-z]{2,} .{25}")  # such as 'the Uruguay Round Agreements Act,'
_GUTTER = re.compile(r"\S {3,}\S")
_NARROWEST_COLUMN = 25
_FEWEST_LINES = 2
_DRIFT = 3  # a converter does not start each line of a column at quite the same place


def in_reading_order(lines: list[NumberedLine]) -> list[NumberedLine]:
    if not any(_GUTTER.search(text) for _, text in lines):
        return lines
    fragments = [[(found.start(), found[0]) for found in _FRAGMENT.finditer(text.expandtabs(1))] for _, text in lines]
    starts = _column_starts(fragments)
    if not starts:
        return lines
    ordered: list[NumberedLine] = []
    band: list[tuple[int, int, str]] = []
    for index, (line, parts) in enumerate(zip(lines, fragments, strict=True)):
        full_width = _is_full_width(parts, starts)
        if full_width or not (parts or fragments[index - 1]):
            ordered += _column_by_column(band)
            band = []
        if full_width:
            ordered.append(line)
        else:
            band += ((_column_of(start, starts), line[0], text) for start, text in parts)
    return ordered + _column_by_column(band)


def _column_starts(fragments: list[list[_Fragment]]) -> list[int]:
    """Where prose begins again and again, to the right of other prose."""
    counts = Counter(
        start
        for parts in fragments
        for (_, left), (start, text) in pairwise(parts)
        if start >= _NARROWEST_COLUMN and _PROSE.search(left) and (_PROSE.search(text) or _MID_SENTENCE.match(text))
    )
    starts: list[int] = []
    for start, count in counts.most_common():
        if count >= _FEWEST_LINES and all(abs(start - other) >= _NARROWEST_COLUMN for other in starts):
            starts.append(start)
    return sorted(starts)


def _column_of(position: int, starts: list[int]) -> int:
    return bisect_right(starts, position + _DRIFT)


def _is_full_width(parts: list[_Fragment], starts: list[int]) -> bool:
    if any(_column_of(start, starts) < bisect_right(starts, start + len(text) - 2 * _DRIFT) for start, text in parts):
        return True
    columns = {_column_of(start, starts) for start, _ in parts}
    if len(columns) < 2 or any(_PROSE.search(text) for _, text in parts):
        return False
    # No prose at all: cells of a table, unless each is a heading or a paragraph's end at its column's margin.
    margins = (0, *starts)
    return any(abs(start - margins[_column_of(start, starts)]) > _DRIFT for start, _ in parts) or len(parts) > len(
        columns
    )


def _column_by_column(band: list[tuple[int, int, str]]) -> list[NumberedLine]:
    joined: dict[tuple[int, int], str] = {}
    for column, number, text in band:
        joined[column, number] = f"{joined.get((column, number), '')} {text}"
    return [(number, text) for (_, number), text in sorted(joined.items())]
