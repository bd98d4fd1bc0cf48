"""Removes what belongs to the page and not to the notice: page numbers, running heads and Bulletin footers."""

import re
from collections import defaultdict
from itertools import groupby

from ....schemas.months import MONTH_NAMES
from ....schemas.notice_ids import bulletin_id
from ...document import Document, Line
from ..cells import has_cells, is_header
from ..typed_rates import has_a_rate

_DATE = rf"(?:{'|'.join(MONTH_NAMES)}) \d{{1,2}}, \d{{4}}"
_ISSUE = r"(?:Bulletin No\. ?(\d{4})-(\d{1,2})|(\d{4})-(\d{1,2}) I\.R\.B\.)"
_FOOTER = re.compile(rf"(?:\d{{1,4}} )?(?:(?:{_DATE}|{_ISSUE}) ?(?:\d{{1,4}}(?: |$))?){{1,2}}")
_PAGE_NUMBER = re.compile(
    r"(?:(?:notice \d{4}-\d{1,3}[ ,-]+)?page )?-? ?(?!(?:19|20)\d\d)\d{1,4} ?-?(?: ?(?:of|/) ?\d{1,4})?", re.IGNORECASE
)
_PRINTED_BY_A_BROWSER = re.compile(r"(?:https?|file)://\S+(?: \d+/\d+)?|\d\d?/\d\d?/\d{2,4}, \d\d?:\d\d.*")
_ISSUE_NAMED = re.compile(r"(?:Bulletin No\.|Internal Revenue Bulletin:) ?(\d{4})-(\d{1,2})\b")
_DIGITS = re.compile(r"\d+")
_EDGE_LINES = 2


def bulletin_number(document: Document) -> str | None:
    found = (_ISSUE_NAMED.search(line.text) for line in document if len(line.text) < 100)
    return next((bulletin_id(*match.groups()) for match in found if match), None)


def without_furniture(document: Document) -> Document:
    is_footer = [len(line.text) < 60 and bool(_FOOTER.fullmatch(line.text)) for line in document] + [False]
    body = [
        line
        for index, line in enumerate(document)
        if not is_footer[index]
        and not _PAGE_NUMBER.fullmatch(line.text)
        and not _PRINTED_BY_A_BROWSER.fullmatch(line.text)
        # A Bulletin's page number can look like a year; then it stands between the footer's other two parts.
        and not (line.text.isdecimal() and is_footer[index - 1] and is_footer[index + 1])
    ]
    running = _running_lines(body)
    return [line for line in body if line not in running]


def _running_lines(document: Document) -> set[Line]:
    """Later repeats of a line that stands at the edge of most pages. The first may be the notice's own heading."""
    pages = [list(lines) for _, lines in groupby(document, lambda line: line.page)]
    repeats: dict[str, dict[int | None, Line]] = defaultdict(dict)
    for lines in pages:
        for line in lines[:_EDGE_LINES] + lines[-_EDGE_LINES:]:
            if not (has_cells(line.text) or is_header(line.text) or has_a_rate(line.text)):
                shape = (
                    line.text if line.text.startswith("Notice") and len(line.text) < 17 else _DIGITS.sub("#", line.text)
                )
                repeats[shape].setdefault(line.page, line)
    running = (list(found.values()) for found in repeats.values() if len(found) >= max(2, len(pages) - 1))
    return {line for lines in running for line in lines[lines[0].text.startswith("Notice") :]}
