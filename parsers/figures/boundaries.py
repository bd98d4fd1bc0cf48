"""Finds where each notice of a document begins and ends, and what its number is."""

import re
from dataclasses import dataclass
from datetime import date

from ...schemas.notice_ids import notice_id, year_and_serial
from ..document import Document, Line
from .prose import Prose
from .wording.terms import RATE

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
_NUMBER = re.compile(r"\b(?:Notice|NOTICE)(?: No\.| Number|:)? ?(20\d\d) ?- ?(\d{1,3})\b")
_NAMES_ITSELF = re.compile(r"(?i:this notice|cite[d]? as|citations?)\W{1,4}(?:IRS )?$")
_ON_TOPIC = re.compile(r"(?i)segment|yield|treasury (?:rate|sec)|weighted")
_MOST_STREWN_LINES = 10
_LONGEST_TITLE = 200
_LINES_AT_EITHER_END = 15


@dataclass(frozen=True)
class Item:
    """A stretch of a document under one heading. Before the first, or under another kind, it has no notice id."""

    notice_id: str | None
    prose: Prose
    is_before_any_heading: bool = False

    @property
    def has_rates(self) -> bool:
        return any(RATE.search(line.text) for line in self.prose.lines)


def items_on_pension_rates(document: Document) -> list[Item]:
    stretches: list[tuple[str | None, Document]] = [(None, [])]
    for index, line in enumerate(document):
        notice = _NOTICE_HEADING.fullmatch(line.text)
        if (notice or _OTHER_HEADING.fullmatch(line.text)) and _is_heading(document, index):
            number = notice and notice_id(*notice.groups())
            # The same number again is a running head, or the highlights just ahead of the notice.
            if number is None or number != stretches[-1][0]:
                stretches.append((number, []))
        stretches[-1][1].append(line)
    return [
        Item(number, Prose(lines), at == 0)
        for at, (number, lines) in enumerate(stretches)
        if (number or at == 0) and any(_ON_TOPIC.search(line.text) for line in lines)
    ]


def number_in_citation(document: Document, data_month: date | None) -> str | None:
    """The one number that a title, a citation or a running head gives. A sentence cites other notices."""
    ends = {*range(_LINES_AT_EITHER_END), *range(len(document) - _LINES_AT_EITHER_END, len(document))}
    numbers: set[str] = set()
    cited: set[str] = set()
    for index, line in enumerate(document):
        for match in _NUMBER.finditer(line.text):
            is_title = index in ends and _is_title(line, match, document[index - 1].text if index else "")
            is_own = is_title or _NAMES_ITSELF.search(line.text, 0, match.start())
            (numbers if is_own else cited).add(notice_id(*match.groups()))
    suitable = [each for each in numbers if not data_month or 0 <= year_and_serial(each)[0] - data_month.year <= 1]
    suitable = [each for each in suitable if each not in cited] if len(suitable) > 1 else suitable
    return suitable[0] if len(suitable) == 1 else None


def _is_title(line: Line, number: re.Match[str], before: str) -> bool:
    leads_up = f"{before} {line.text[: number.start()]}".split()[-2:]
    follows = line.text[number.end() :]
    is_cited = _SENTENCE_GOES_ON.search(" ".join(leads_up)) or re.search(
        r"provide[sd]|respectively|specifie[sd]|,$", follows
    )
    return len(line.text) <= _LONGEST_TITLE and not is_cited


def _is_heading(document: Document, index: int) -> bool:
    """A number with a line to itself can also be part of a wrapped sentence, or strewn between a grid's columns."""
    before = document[index - 1].text if index else ""
    reach = _MOST_STREWN_LINES if _GRID_GOES_ON.fullmatch(before) else 2
    after = [line.text for line in document[index + 1 : index + 1 + reach]] or [""]
    if after[0].startswith("This notice"):
        return True
    is_citation = _SENTENCE_GOES_ON.search(before) or _FOLLOWS_A_CITATION.match(after[0])
    return not is_citation and not any(map(_GRID_GOES_ON.fullmatch, after))
