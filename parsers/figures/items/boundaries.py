"""Finds where each notice of a document begins and ends."""

import re
from dataclasses import dataclass
from itertools import groupby

from ....schemas.notice_ids import notice_id, ruling_id, year_and_serial
from ...document import Document, Line
from ..cells import has_cells, is_header
from ..prose import Prose
from ..typed_rates import has_a_rate

YEAR = r"(?:19|20)\d\d|9\d"  # Until 1999 a notice's number had a two-digit year.
_NOTICE_HEADING = re.compile(
    r"(?:(?:Part III|Update for|25-Year Average|Interest Rate|Weighted Average|.{0,60}Mortality Table).{0,160}?"
    r"|Update )?"
    rf"(?:Notice|NOTICE) ?({YEAR}) ?- ?(\d{{1,3}})(?: This notice .*)?"
)
_RULING_HEADING = re.compile(rf"(?:Rev\. ?Rul\.|Revenue Ruling) ?({YEAR})-(\d{{1,3}})")
_OTHER_HEADING = re.compile(
    r"(?:Rev\. ?(?:Rul|Proc)\.|Revenue (?:Ruling|Procedure)|Announcement) ?\d{2,4}-\d{1,3}|T\.? ?D\.? ?\d{4,5}"
    r"|REG-\d{5,6}-\d\d(?:; ?REG-\d{5,6}-\d\d)*|Part IV\b\.?(?: ?-* ?Items of General Interest)?|Definition of Terms"
    r"|Numerical Finding List\d?"
)
LEADS_TO_A_CITATION = re.compile(r"\b(?:in|to|and|of|under|with|by|see|See)$")
_FOLLOWS_A_CITATION = re.compile(
    r"[,.;)]|(?:provides?|continues|specifie[sd]|published|that|which|is|was|and|to|for)\b"
)
_GRID_GOES_ON = re.compile(r"Maturity|Yield|\d{1,3}\.\d\d?")
_ON_TOPIC = re.compile(r"egment|ield|reasury (?:[Rr]ate|[Ss]ec)|eighted|SEGMENT|YIELD|WEIGHTED")
_OPENS_AN_ITEM = re.compile(r"This |.{0,14}\b(?:PURPOSE|Purpose|ISSUES?)\b")
_PROMISES_A_CURVE = re.compile(r"[Cc]urve\b.*\b(?:Table|[Aa]ppendix|end of this notice)")
_MOST_STREWN_LINES = 10


@dataclass(frozen=True)
class Item:
    """A stretch of a document under one heading. The stretch before the first heading has no notice id."""

    notice_id: str | None
    prose: Prose


def items_on_pension_rates(document: Document) -> list[Item]:
    return [
        Item(number, Prose(lines))
        for at, (number, lines) in enumerate(_stretches(document))
        if (number or at == 0) and any(_ON_TOPIC.search(line.text) for line in lines)
    ]


def whole_items(document: Document, body: Document) -> list[tuple[str | None, Document]]:
    """Each notice and ruling, with the lines that `body` has dropped as furniture: a bare age looks like a page number.

    The stretch before the first heading comes first, with no number.
    """
    positions = {line: index for index, line in enumerate(document)}
    numbers: list[str | None] = [None]
    starts = [0]
    for number, lines in _stretches(body)[1:]:
        if ruling := _RULING_HEADING.fullmatch(lines[0].text):
            number = ruling_id(*ruling.groups())
        if number is None or number != numbers[-1]:  # or it is a running head
            numbers.append(number)
            starts.append(positions[lines[0]])
    spans = enumerate(zip(numbers, starts, [*starts[1:], len(document)], strict=True))
    return [(number, document[start:end]) for at, (number, start, end) in spans if number or at == 0]


def _stretches(document: Document) -> list[tuple[str | None, Document]]:
    stretches: list[tuple[str | None, Document]] = [(None, [])]
    for index, line in enumerate(document):
        notice = _NOTICE_HEADING.fullmatch(line.text)
        if (notice or _OTHER_HEADING.fullmatch(line.text)) and _is_heading(document, index):
            number = notice and notice_id(*notice.groups())
            # The same number again is a running head, or the highlights just ahead of the notice.
            if (number is None or number != stretches[-1][0]) and not _is_listed(
                document, index, number, *stretches[-1]
            ):
                stretches.append((number, []))
        stretches[-1][1].append(line)
    return stretches


def with_stray_range_table(item: Item, document: Document) -> Prose | None:
    """The notice with its table, if a Bulletin has drawn that among the other items of the same or the next page."""
    own = set(item.prose.lines)
    pages = {line.page + step for line in own if line.page for step in (0, 1)}
    others = (line for line in document if line.page in pages and line not in own)
    runs = (list(run) for is_table, run in groupby(others, _is_in_a_table) if is_table)
    tables = [run for run in runs if any(has_a_rate(line.text) for line in run) and _heads_a_range(run)]
    return Prose([*item.prose.lines, *tables[0]]) if len(tables) == 1 else None


def _is_in_a_table(line: Line) -> bool:
    return has_cells(line.text) or is_header(line.text)


def _heads_a_range(lines: Document) -> bool:
    return any("Permissible" in line.text for line in lines)


def _is_heading(document: Document, index: int) -> bool:
    """A number with a line to itself can also be part of a wrapped sentence, or strewn between a grid's columns."""
    before = document[index - 1].text if index else ""
    reach = _MOST_STREWN_LINES if _GRID_GOES_ON.fullmatch(before) else 2
    after = [line.text for line in document[index + 1 : index + 1 + reach]] or [""]
    if after[0].startswith("This notice"):
        return True
    is_citation = LEADS_TO_A_CITATION.search(before) or _FOLLOWS_A_CITATION.match(after[0])
    return not is_citation and not any(map(_GRID_GOES_ON.fullmatch, after))


def _is_listed(document: Document, index: int, number: str | None, open_notice: str | None, so_far: Document) -> bool:
    """Whether a rate notice only cites this number, on a line of its own, as in a list of the guidance that it affects.

    No opening words follow it; and a colon leads to it, or it is older, or the notice's curve is still to come.
    """
    if not open_notice or any(_OPENS_AN_ITEM.match(line.text) for line in document[index + 1 : index + 5]):
        return False
    text = " ".join(line.text for line in so_far)
    if "ield curve" not in text.lower() or (not has_a_rate(text) and "provides guidance" not in text):
        return False
    is_older = number and year_and_serial(number) < year_and_serial(open_notice)
    is_in_a_list = (
        so_far[-1].text.endswith(":")
        or _NOTICE_HEADING.fullmatch(so_far[-1].text)
        or _OTHER_HEADING.fullmatch(so_far[-1].text)
    )
    return bool(is_older or is_in_a_list or ("100.0" not in text and _PROMISES_A_CURVE.search(text)))
