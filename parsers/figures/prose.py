"""A notice's wording in a form that typesetting cannot alter: lower case, without spaces, hyphens or commas.

Justification, hyphenation and lost spaces then make no difference. Only two digits keep a space between them.
"""

import re
from bisect import bisect_right
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

from ..document import Document, Line
from .breaks import breaks

_SEPARATORS = re.compile(r"(?:[ ,]|(?<! )-|-(?!\d))+")  # all but a minus sign
_BETWEEN_DIGITS = re.compile(r"(?<=\d) (?=\d)")
_LONGEST_SENTENCE = 200


@lru_cache(maxsize=4096)  # Notices repeat one another line for line.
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

    def find_across_a_break(self, pattern: re.Pattern[str]) -> list[Found]:
        """A match that footnotes, a page or a column cut in two, if there is just one."""
        rejoined: dict[str, Found] = {}
        for text, offset, cut, skipped in self._rejoined:
            if match := pattern.search(text):
                rejoined.setdefault(match[0], self._found(match, offset, cut, skipped))
        return list(rejoined.values()) if len(rejoined) == 1 else []

    @cached_property
    def _rejoined(self) -> list[tuple[str, int, int, int]]:
        """The text on both sides of each break: (text, where it starts, where it is joined, how much is left out)."""
        joined: list[tuple[str, int, int, int]] = []
        for cut, resume in dict.fromkeys(breaks(self.lines)):
            end, start = self._starts[cut], self._starts[resume]
            end -= self.text[end - 1] == " "  # It parted a digit from a footnote's number.
            head, tail = self.text[max(0, end - _LONGEST_SENTENCE) : end], self.text[start : start + _LONGEST_SENTENCE]
            joint = " " if head[-1:].isdecimal() and tail[:1].isdecimal() else ""
            joined.append((head + joint + tail, end - len(head), len(head), start - end - len(joint)))
        return joined

    def _found(self, match: re.Match[str], offset: int, cut: int, skipped: int) -> Found:
        parts = {name: text for name, text in match.groupdict().items() if text}
        positions = {name: match.start(name) + offset + skipped * (match.start(name) >= cut) for name in parts}
        return Found(parts, {name: bisect_right(self._starts, at) - 1 for name, at in positions.items()})


def where(line: Line) -> str:
    return f"page {line.page}, line {line.number}" if line.page else f"line {line.number}"
