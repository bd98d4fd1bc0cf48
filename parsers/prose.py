"""A notice's wording in a form that typesetting cannot alter: lower case, without spaces, hyphens or commas.

Justification, hyphenation and lost spaces then make no difference. Only two digits keep a space between them.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from .document import Document, Line

_SEPARATORS = re.compile(r"(?:[ ,]|(?<! )-|-(?!\d))+")  # all but a minus sign
_BETWEEN_DIGITS = re.compile(r"(?<=\d) (?=\d)")
FOOTNOTE_START = re.compile(r"(?:\[\d\]|[1-9]|\*) ?[A-Z][a-z]+ ")
_MOST_FOOTNOTE_LINES = 24
_MOST_RUNNING_HEAD_LINES = 2
_LONGEST_SENTENCE = 400


def squeeze(text: str) -> str:
    return _BETWEEN_DIGITS.sub("\0", _SEPARATORS.sub(" ", text.lower())).replace(" ", "").replace("\0", " ")


class Found(NamedTuple):
    """A match, and the index of the line on which each of its named parts begins."""

    parts: dict[str, str]
    lines: dict[str, int]


class Prose:
    def __init__(self, lines: Document) -> None:
        self.lines = lines
        pieces = [squeeze(line.text) for line in lines]
        for index in range(1, len(pieces)):
            if pieces[index - 1][-1:].isdecimal() and pieces[index][:1].isdecimal():
                pieces[index - 1] += " "
        self.text = "".join(pieces)
        self._starts = [0, *accumulate(map(len, pieces))]

    def between(self, first_line: int, end_line: int) -> str:
        return self.text[self._starts[first_line] : self._starts[end_line]]

    def find(self, pattern: re.Pattern[str]) -> list[Found]:
        return [self._found(match, 0, len(self.text), 0) for match in pattern.finditer(self.text)]

    def find_despite_footnotes(self, pattern: re.Pattern[str]) -> list[Found]:
        """As `find`; failing that, the first match that footnotes or a page break cut in two."""
        if found := self.find(pattern):
            return found
        for cut, resume in self._interruptions():
            end, start = self._starts[cut], self._starts[resume]
            head, tail = self.text[max(0, end - _LONGEST_SENTENCE) : end], self.text[start : start + _LONGEST_SENTENCE]
            joint = " " if head[-1:].isdecimal() and tail[:1].isdecimal() else ""
            if match := pattern.search(head + joint + tail):
                return [self._found(match, end - len(head), len(head), start - end - len(joint))]
        return []

    def _found(self, match: re.Match[str], offset: int, cut: int, skipped: int) -> Found:
        parts = {name: text for name, text in match.groupdict().items() if text}
        positions = {name: match.start(name) + offset + skipped * (match.start(name) >= cut) for name in parts}
        return Found(parts, {name: bisect_right(self._starts, at) - 1 for name, at in positions.items()})

    def _interruptions(self) -> Iterator[tuple[int, int]]:
        """Each run of lines that could be footnotes and page furniture: (first line, line after it)."""
        count = len(self.lines)
        for index, line in enumerate(self.lines):
            if index and line.page != self.lines[index - 1].page:
                for cut in range(index, max(0, index - _MOST_FOOTNOTE_LINES), -1):
                    yield from (
                        (cut, resume) for resume in range(index, min(count, index + _MOST_RUNNING_HEAD_LINES + 1))
                    )
            elif FOOTNOTE_START.match(line.text):
                ends = range(index, min(count, index + _MOST_FOOTNOTE_LINES))
                yield from ((index, last + 1) for last in ends if self.lines[last].text.endswith("."))


def where(line: Line) -> str:
    return f"page {line.page}, line {line.number}" if line.page else f"line {line.number}"
