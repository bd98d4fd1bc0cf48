"""Finds where each notice of a document begins and ends, and whether it is a rate notice."""

import re
from dataclasses import dataclass

from ...schemas.notice_ids import notice_id
from ..document import Document, Line
from .prose import Prose
from .sentences import SPOT_SENTENCE, TWENTY_FIVE_YEAR_SENTENCE

_NOTICE_HEADING = re.compile(
    r"(?:(?:Part III|Update for|25-Year Average|Interest Rate).{0,160}?)?"
    r"(?:Notice|NOTICE) ?(20\d\d) ?- ?(\d{1,3})(?: This notice .*)?"
)
_OTHER_HEADING = re.compile(
    r"(?:Rev\. ?(?:Rul|Proc)\.|Revenue (?:Ruling|Procedure)|Announcement) ?\d{4}-\d{1,3}|T\.? ?D\.? ?\d{4,5}"
    r"|REG-\d{5,6}-\d\d(?:; ?REG-\d{5,6}-\d\d)*|Part IV\b\.?(?: ?-* ?Items of General Interest)?|Definition of Terms"
    r"|Numerical Finding List\d?"
)
_SENTENCE_GOES_ON = re.compile(r"\b(?:in|to|and|of|under|with|by|see|See)$")
_FOLLOWS_A_CITATION = re.compile(
    r"[,.;)]|(?:provides?|continues|specifie[sd]|published|that|which|is|was|and|to|for)\b"
)
_GRID_GOES_ON = re.compile(r"Maturity|Yield|\d{1,3}\.\d\d?")
_OPENING = re.compile(
    r"thisnotice(?:providesguidance|setsforthupdates)(?:on|asto)the"
    r"(?:corporatebond.{0,400}yieldcurve|25yearaveragesegmentrates)"
)
_CURVE_TITLE = re.compile(r"monthlyyieldcurve(?:for|derivedfrom)[a-z]+20\d\d.{0,120}maturity")
_CURVE_ROW = re.compile(r"(?:\d{1,2}\.[05] \d{1,2}\.\d\d ){2}")
_FEWEST_CURVE_ROWS = 20
_OPENING_LENGTH = 1500
_MOST_STREWN_LINES = 10


@dataclass(frozen=True)
class Item:
    """A stretch of a document under one heading. Before the first, or under another kind, it has no notice id."""

    notice_id: str | None
    prose: Prose

    @property
    def opens_like_a_rate_notice(self) -> bool:
        return bool(_OPENING.search(self.prose.text, 0, _OPENING_LENGTH))

    @property
    def is_highlight(self) -> bool:
        return "thisnoticesetsforthupdates" in self.prose.text[:_OPENING_LENGTH]

    @property
    def has_rates(self) -> bool:
        patterns = (_CURVE_TITLE, SPOT_SENTENCE, TWENTY_FIVE_YEAR_SENTENCE)
        return any(self.prose.find(pattern) for pattern in patterns)


def has_a_curves_rows(document: Document) -> bool:
    """They need no wording, so a notice whose lines are out of order is not taken for another subject."""
    rows = sum(bool(_CURVE_ROW.match(line.text)) for line in document)
    return rows >= _FEWEST_CURVE_ROWS and any("egment" in line.text for line in document)


def items_on_segment_rates(document: Document) -> list[Item]:
    stretches: list[tuple[str | None, Document]] = [(None, [])]
    for index, line in enumerate(document):
        notice = _NOTICE_HEADING.fullmatch(line.text)
        if (notice or _OTHER_HEADING.fullmatch(line.text)) and _is_heading(document, index):
            number = notice and notice_id(*notice.groups())
            # The same number again is a running head, or the highlights just ahead of the notice.
            if number is None or number != stretches[-1][0]:
                stretches.append((number, []))
        stretches[-1][1].append(line)
    return [Item(number, Prose(lines)) for number, lines in stretches if any(map(_is_on_topic, lines))]


def _is_on_topic(line: Line) -> bool:
    return "egment" in line.text or "ield" in line.text


def _is_heading(document: Document, index: int) -> bool:
    """A number with a line to itself can also be part of a wrapped sentence, or strewn between a grid's columns."""
    before = document[index - 1].text if index else ""
    reach = _MOST_STREWN_LINES if _GRID_GOES_ON.fullmatch(before) else 2
    after = [line.text for line in document[index + 1 : index + 1 + reach]] or [""]
    if after[0].startswith("This notice"):
        return True
    is_citation = _SENTENCE_GOES_ON.search(before) or _FOLLOWS_A_CITATION.match(after[0])
    return not is_citation and not any(map(_GRID_GOES_ON.fullmatch, after))
