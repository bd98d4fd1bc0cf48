"""Tells a line of table cells from prose, and says what each cell is."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal, NamedTuple

from ...schemas.months import MONTH_NAMES, month_number
from ...schemas.readings import Figure
from ..document import Line
from .typed_rates import value_of

Kind = Literal["number", "year", "month", "garbled", "word", "filler"]

_FOOTNOTE_MARK = r"(?:[*\u2020\u2021]+|\(\w\)|\[\w\])"
_NUMBER = re.compile(rf"-?\d{{1,3}}(?:\.\d\d?0*|,\d\d?)(?:%|percent)?{_FOOTNOTE_MARK}?")
_YEAR = re.compile(r"(?:19|20)\d\d\*?")
_GARBLED = re.compile(r"-?(?=.*\d)[\dOoIl]{0,3}[.,][\dA-Za-z?]{1,4}%?")
_FILLER = re.compile(r"to|-|%|\*|\d{2,3}%")
_RUN_TOGETHER = re.compile(
    r"(?<=[a-z]{3})(?=20\d\d\b)|(?<=\.\d\d)(?:-|to|,)(?=\d{1,3}\.\d)|(?<=\.\d),(?=\d{1,2}\.\d)|(?<=\bto)(?=\d)"
    r"|(?<=\d)(?=to\b)"
)
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")  # Headings that touch lose their space: 'AveragePermissible'.
_HEADER_WORDS = frozenset(
    """
    adjusted adjustment annual applicable average averages based beginning bond by cont continued corporate corridors
    electing first for from hatfa in map maturity max min minimum month not october of on percentage period permissible
    plan plans present range rate rates second segment september the third to treasury using value weighted without
    year years yield
    """.split()  # noqa: SIM905
)
_BEFORE_A_RATE_IN_PROSE = frozenset(("is", "are", "of", "and", "to", "than", "below", "above", "be", "at", "was", "or"))
_MOST_WORDS_IN_A_ROW = 8
_LONGEST_LABELS = 40
_DECIMAL = re.compile(r"\d[.,]\d")


class Cell(NamedTuple):
    kind: Kind
    text: str
    line: Line

    def figure(self, maturity: float | None = None) -> Figure:
        return Figure(int(value_of(self.text)), self.text, self.line.page, self.line.number, maturity)

    @property
    def year(self) -> int:
        return int(self.text[:4])


@lru_cache(maxsize=4096)
def spelled_month(word: str) -> int | None:
    """The month that a word names, allowing for a slip such as 'Feburary'."""
    word = word.rstrip(".,").capitalize()
    close = get_close_matches(word, MONTH_NAMES, 1, 0.82) if 4 < len(word) < 11 else []
    return month_number(close[0] if close else word)


@lru_cache(maxsize=4096)
def is_header(text: str) -> bool:
    """Whether a line has only the words of column headings."""
    return _HEADER_WORDS.issuperset(map(str.lower, _WORDS.findall(text)))


def has_cells(text: str) -> bool:
    return bool(_classified(text))


def cells_of(line: Line) -> list[Cell]:
    """A table row's cells, or nothing for any other line."""
    return [Cell(kind, text, line) for kind, text in _classified(line.text)]


@lru_cache(maxsize=4096)
def _classified(text: str) -> list[tuple[Kind, str]]:
    if len(text) > _LONGEST_LABELS and not _DECIMAL.search(text):
        return []
    tokens = _RUN_TOGETHER.sub(" ", text).split()
    cells: list[tuple[Kind, str]] = [(_kind(token), token) for token in tokens]
    words = [token for kind, token in cells if kind == "word"]
    if words and not _is_row_with_words(cells, words):
        return []
    return [(kind, token) for kind, token in cells if kind != "filler" and not (kind == "word" and is_header(token))]


def _is_row_with_words(cells: list[tuple[Kind, str]], words: list[str]) -> bool:
    numbers = [index for index, (kind, _) in enumerate(cells) if kind == "number"]
    if not numbers or len(words) > _MOST_WORDS_IN_A_ROW or any(word[-1] in ",.;" for word in words):
        return False
    if len(numbers) > 1:
        return "and" not in (token for _, token in cells[numbers[0] :])
    is_last = numbers[0] == len(cells) - 1
    return is_last and len(cells[-1][1].partition(".")[2]) > 1 and cells[-2][1] not in _BEFORE_A_RATE_IN_PROSE


@lru_cache(maxsize=16384)
def _kind(token: str) -> Kind:
    if _NUMBER.fullmatch(token):
        return "number"
    if _YEAR.fullmatch(token):
        return "year"
    if _FILLER.fullmatch(token):
        return "filler"
    if _GARBLED.fullmatch(token):
        return "garbled"
    return "month" if token[0].isupper() and spelled_month(token) else "word"
