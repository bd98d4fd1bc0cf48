"""Cuts a notice into passages: sentences, headings, and tables or lists with the words that lead up to them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import takewhile

from ...document import Document
from ..prose import is_prose
from .terms import Term, has_a_rate, terms_of

_SENTENCE_END = re.compile(r"[.?!][\"\u201d)]?(?:(?<=[a-z)].)\d|(?<=\.\d\d\.)\d)?(?: (?=[A-Z\u2022\u00a7(\[])|$)")
_ABBREVIATION = re.compile(
    r"(?:\b(?:Jan|Feb|Mar|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec|Mrs?|Ms|No|Rev|Proc|Rul|Pub|Sec|Seg|Avg|Adj|Min|Max|Wtd"
    r"|Unadj|Treas|vs|v|mo|yr|[A-Z]|e\.g|i\.e)|^\(?\w{1,2})$"
)
_ENDS_WITH_A_RATE = re.compile(r"(?<!the )(?<!\ba )\d\.\d\d(?: ?%| percent)?\)?$")  # but not 'the 4.75 percent'
_LONGEST_ENDING = 16
_STARTS_A_PARAGRAPH = re.compile(r"[A-Z][a-z]*,? (?:.*?\b[a-z]{2,}\b){3}|(?:For|In|On|At|As|A|Under) .*[a-z,]$")
_STARTS_LIKE_PROSE = re.compile(r"[A-Z][a-z]*,? [a-z]+ [a-z]+")
_STARTS_A_SENTENCE = re.compile(r"[A-Z][a-z]*,? .*\b(?:is|are|was|were|provides|specifies|shows|gives|lists)\b|The ")
_HEADING = re.compile(r"[^a-z]*[A-Z]{4}[^a-z]*|(?:Section|Part|Table|Appendix) [\dIVXA-Z-]{1,7}(?:[.:] .*)?")
_MOST_HEADING_WORDS = 10
_MOST_CAPTION_LINES = 5


@dataclass
class Passage:
    pieces: list[tuple[int, str]]  # (line index, the part of that line)

    @property
    def first_line(self) -> int:
        return self.pieces[0][0]

    @property
    def texts(self) -> tuple[str, ...]:
        return tuple(text for _, text in self.pieces)

    @cached_property
    def text(self) -> str:
        return " ".join(self.texts)

    @cached_property
    def terms(self) -> list[Term]:
        return terms_of(self.pieces)

    @cached_property
    def has_rates(self) -> bool:
        return has_a_rate(self.text)

    @property
    def heading(self) -> "Passage | None":
        """The heading that the passage begins with. A heading has no full stop, so it runs into the next sentence."""
        words = self.pieces[0][1].split()
        is_short = len(words) <= _MOST_HEADING_WORDS and all(not word.islower() or len(word) < 5 for word in words)
        return Passage(self.pieces[:1]) if is_short and not has_a_rate(self.pieces[0][1]) else None


def passages_of(lines: Document, indexes: Sequence[int], skipped: Collection[int] = ()) -> list[Passage]:
    """The passages of the lines at `indexes`, in that order. A passage ends at any line that is `skipped`."""
    passages: list[Passage] = []
    pieces: list[tuple[int, str]] = []
    for at, index in enumerate(indexes):
        following = lines[indexes[at + 1]].text if at + 1 < len(indexes) else ""
        if (
            pieces
            and has_a_rate(pieces[-1][1])
            and _begins_a_table(lines[each].text for each in indexes[at : at + _MOST_CAPTION_LINES])
        ):
            passages.append(Passage(pieces))
            pieces = []
        for text, ends in (("", True),) if index in skipped else _pieces(lines[index].text, following):
            pieces += [(index, text)] if text else []
            if ends and pieces:
                passages.append(Passage(pieces))
                pieces = []
    return [*passages, Passage(pieces)] if pieces else passages


def _begins_a_table(following: Iterable[str]) -> bool:
    """Whether a line of column headings comes before the next rate."""
    for text in takewhile(lambda text: not has_a_rate(text) and not is_prose(text), following):
        kinds = Counter(term.kind for term in terms_of([(0, text)]))
        if text.startswith("Month ") or max(kinds["segment"], kinds["month"], kinds["year"]) > 1:
            is_in_a_sentence = text[0].islower() or text[-1] in ".," or kinds["and"] or kinds["verb"] or kinds["comma"]
            return not is_in_a_sentence
    return False


@lru_cache(maxsize=4096)
def _pieces(line: str, following: str) -> list[tuple[str, bool]]:
    """The line's sentences, each with whether a passage ends with it."""
    pieces: list[tuple[str, bool]] = []
    start = 0
    for end in _SENTENCE_END.finditer(line):
        goes_on = end.end() == len(line) and following[:1].islower() and following[1:2] not in ".)"
        goes_on = goes_on and not _ENDS_WITH_A_RATE.search(line, 0, end.start())
        if not goes_on and not _ABBREVIATION.search(line, max(0, end.start() - 6), end.start()):
            pieces.append((line[start : end.start() + 1], True))
            start = end.end()
    rest = line[start:]
    return [*pieces, (rest, _ends_without_a_full_stop(rest, following))] if rest else pieces


def _ends_without_a_full_stop(text: str, following: str) -> bool:
    """A table ends before a heading or a sentence, and a heading ends before a sentence."""
    if _ENDS_WITH_A_RATE.search(text, max(0, len(text) - _LONGEST_ENDING)):
        is_heading = _HEADING.fullmatch(following) and not has_a_rate(following) and " " in following
        is_paragraph = _STARTS_A_PARAGRAPH.match(following) and not _ENDS_WITH_A_RATE.search(following)
        return bool(is_heading or is_paragraph or _STARTS_A_SENTENCE.match(following))
    if following.startswith("The ") and not text.endswith(":"):
        return True
    if text.isupper() and _STARTS_LIKE_PROSE.match(following) and not has_a_rate(following):
        return True
    return bool(_STARTS_A_SENTENCE.match(following) and Passage([(0, text)]).heading and text[-1].isalpha())
