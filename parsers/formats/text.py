"""Reads text as converters and people leave it: pipe tables, tabs, Markdown, inline HTML, page columns."""

import html
import re

from ..document import Document, RejectedDocumentError
from ..limits import MAX_LINES
from .lines import make_lines
from .page_columns import in_reading_order

_LINE_END = re.compile("\r*\n|[\r\x0b\x85\u2028\u2029]")
_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(?:[\w-]+:.*\n|[ \t]+.*\n|\n){1,40}?---[ \t]*$", re.MULTILINE)
_MARKUP = (
    (re.compile(r"^\s*<sup>\s*\[?(\d)\]?\s*</sup>|^\[\^(\d)\]:", re.IGNORECASE), r"[\1\2] "),
    (re.compile(r"<sup\b[^<>]*>.{0,80}?</sup>|(?<=\S)\[\^?\d\]", re.IGNORECASE), " "),
    (re.compile(r"</?(?:b|i|u|em|strong|span|a|font)\b[^<>]*>", re.IGNORECASE), ""),
    (re.compile(r"</?[a-z][a-z0-9]*\b[^<>]*>", re.IGNORECASE), " "),
    (re.compile(r"\[([^\[\]]*)\]\([^()]*\)"), r"\1"),
    (re.compile(r"^\s*(?:#+|>+)\s|\*\*+|__+|`|\\(?=[^\w\s])|(?<!\S)[*_](?=\w)|(?<=\w)_(?!\S)"), ""),
    (re.compile(r"[\u2500-\u257f]|[-=+:]{3,}"), " "),
)
_ANY_MARKUP = re.compile(r"[<\[#>*_`\\\u2500-\u257f]|[-=+:]{3}")


def read_text(text: str) -> Document:
    text = _FRONT_MATTER.sub(lambda matter: "\n" * matter[0].count("\n"), _LINE_END.sub("\n", text))
    if text.count("\n") > MAX_LINES:
        raise RejectedDocumentError(f"too long: the limit is {MAX_LINES:,} lines")
    pages = text.split("\f")
    document: Document = []
    first_line = 1
    for page_number, page in enumerate(pages, 1):
        whole = _without_joined_page_number(page, page_number) if len(pages) > 1 else page
        lines = in_reading_order(list(enumerate(whole.split("\n"), first_line)))
        plain = ((number, _without_markup(line)) for number, line in lines)
        document += make_lines(plain, page_number if len(pages) > 1 else None)
        first_line += page.count("\n")
    return document


def _without_joined_page_number(page: str, number: int) -> str:
    """`pdftotext` takes the last dash of '-4-' for a hyphen, and joins a '2.56' below it into '-42.56'."""
    if re.search(rf"^\s*- ?{number} ?-\s*$", page, re.MULTILINE):
        return page
    return re.sub(rf"^(?:- {number} |-{number})(?=[\w\u00a7(\u201c])", "", page, count=1, flags=re.MULTILINE)


def _without_markup(line: str) -> str:
    if _ANY_MARKUP.search(line := line.replace("|", " ")):
        for pattern, replacement in _MARKUP:
            line = pattern.sub(replacement, line)
    return html.unescape(line)
