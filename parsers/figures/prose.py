"""A notice's wording in a form that typesetting cannot alter: lower case, without spaces, hyphens or commas.

Justification, hyphenation and lost spaces then make no difference. Only two digits keep a space between them.
"""

import re
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from ...schemas.readings import Figure
from ..document import Document, Line

_SEPARATORS = re.compile(r"(?:[ ,]|(?<! )-|-(?!\d))+")  # all but a minus sign
_BETWEEN_DIGITS = re.compile(r"(?<=\d) (?=\d)")

# A line with five longer words in lower case, or one that begins in the middle of a sentence.
_RUNNING_PROSE = re.compile(r"(?:\b(?!(?:for|and|the|not|per)\b)[a-z]{3,}\b.*?){5}|^[a-z]+ [a-z]+ [a-z]")


def is_prose(text: str) -> bool:
    """Whether a line is part of a paragraph, and so no caption or heading."""
    return bool(_RUNNING_PROSE.search(text))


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
        return [self._found(match) for match in pattern.finditer(self.text)]

    def _found(self, match: re.Match[str]) -> Found:
        parts = {name: text for name, text in match.groupdict().items() if text}
        return Found(parts, {name: bisect_right(self._starts, match.start(name)) - 1 for name in parts})


def where(place: Line | Figure) -> str:
    number = place.number if isinstance(place, Line) else place.line
    return f"page {place.page}, line {number}" if place.page else f"line {number}"
