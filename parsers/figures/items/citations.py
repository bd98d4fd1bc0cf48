"""Finds a notice's number in a reprint that has no heading, but gives the number in a title or a citation."""

import re
from datetime import date

from ....schemas.notice_ids import notice_id, year_and_serial
from ...document import Document, Line
from .boundaries import LEADS_TO_A_CITATION, YEAR

_NUMBER = re.compile(rf"\b(?:Notice|NOTICE)(?: No\.| Number|:)? ?({YEAR}) ?- ?(\d{{1,3}})\b")
_NAMES_ITSELF = re.compile(r"(?i:this notice|cite[d]? as|citations?)\W{1,4}(?:IRS )?$")
_GOES_ON_AS_A_SENTENCE = re.compile(r"provide[sd]|respectively|specifie[sd]|,$")
_LONGEST_TITLE = 200
_LINES_AT_EITHER_END = 15


def number_in_citation(document: Document, data_month: date | None) -> str | None:
    """The one number that a title, a citation or a running head gives. A sentence cites other notices."""
    own: set[str] = set()
    cited: set[str] = set()
    for index, line in enumerate(document):
        is_at_an_end = not _LINES_AT_EITHER_END <= index < len(document) - _LINES_AT_EITHER_END
        for match in _NUMBER.finditer(line.text):
            is_title = is_at_an_end and _is_title(line, match, document[index - 1].text if index else "")
            is_own = is_title or _NAMES_ITSELF.search(line.text, 0, match.start())
            (own if is_own else cited).add(notice_id(*match.groups()))
    suitable = [each for each in own if not data_month or 0 <= year_and_serial(each)[0] - data_month.year <= 1]
    if len(suitable) > 1:
        suitable = [each for each in suitable if each not in cited]
    return suitable[0] if len(suitable) == 1 else None


def _is_title(line: Line, number: re.Match[str], line_before: str) -> bool:
    before, after = f"{line_before} {line.text[: number.start()]}".rstrip(), line.text[number.end() :]
    is_cited = LEADS_TO_A_CITATION.search(before) or _GOES_ON_AS_A_SENTENCE.search(after)
    return len(line.text) <= _LONGEST_TITLE and not is_cited
