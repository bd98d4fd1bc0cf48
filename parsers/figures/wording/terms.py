"""Turns lines into terms: rates, dates, cues and punctuation, each with the line on which it begins."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ....schemas.months import MONTH_NAMES, add_months
from ....schemas.rates import basis_points
from ..cells import spelled_month
from .cues import BEGINNINGS, MEANINGS, Kind, Subject

RATE = re.compile(
    r"""
    (?<![\d.$]) (?<![Ss]ection\ ) (?<!\u00a7\ ) (?<!\u00a7)     # not part of a number, a sum or a citation
    (?: [12]?\d\.\d\d (?![\dA-Z(]|\.\d\d|-\d+(?![\d.]\d))     # 5.37
      | \d\.\d (?=\ ?%|\ percent) )                            # 5.3 percent
    | (?<=\.\d\d[ ,]\ ) \d\.\d (?!\d) | (?<=\.\d\d\ ) \d\.\d (?!\d)  # 5.3 after another rate
    | (?<![\d.]) \d\.\d (?=,?\ \d\.\d\d)                       # 5.3 before another rate
    | (?<=[ (+-]) \.\d\d (?!\d)                                # .37
    """,
    re.VERBOSE,
)
_ATOM = re.compile(
    rf"(?P<rate>(?:(?<![^ (])[+-])?(?x:{RATE.pattern})%?)(?:\.\d\b)?"
    r"|(?<![\d/])(?P<numeric_month>(?:0?[1-9]|1[0-2])/(?:\d\d?/)?(?:19|20)\d\d|(?:0[1-9]|1[0-2])-20\d\d"
    r"|(?<!Notice )(?<!Table )20\d\d[-/](?:0[1-9]|1[0-2])(?:-\d\d)?(?! I\.?R))(?!\d)"
    rf"|(?P<short_month>(?:{'|'.join(name[:3] for name in MONTH_NAMES)})[a-z]*-\d\d\b)"
    r"|(?P<limit>(?:90|10\d|110|120) ?(?:%|percent\b))"
    r"|(?P<cited>(?:[Ss]ection|Act of|Stat\.|I\.R\.B\.) \d{4}\b|\d{2,4}-\d{1,3}\b|\d+\.\d+)"
    r"|(?P<blank>(?i:n/a)|(?<!\S)-{1,2}(?!\S))"
    r"|(?P<text>[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|\([A-Za-z\d]{1,3}\)|['\u2019]\d\d\b)"
    r"|(?P<mark>[,;:()\[\]=\u2022\u25aa\u25cf\u25e6\u00b7\uf0b7])"
)
_MARKS: dict[str, Kind] = {",": "comma", "(": "open", "[": "open", ")": "close", "]": "close", "=": "verb"}
_SILENT = frozenset(("percent", "pct", "s", "respectively"))
_DECIMAL = re.compile(r"\.\d")
_YEAR = re.compile(r"(?:19|20)\d\d")
_ORDINAL_HEADINGS = ("First", "Second", "Third")
_ENDS_A_PERIOD = ("through", "until")
_ROW_NUMBERS = ("1", "2", "3")  # A table may number its rows by segment.
_LAST_DAY = 31
_LONGEST_SPAN_OF_YEARS = 4
_SHORTEST_CUE_IN_A_RUN_OF_WORDS = 5
_LONGEST_WORD = 16
# A line that ends in one of these goes on in the next.
_LEADS_ON: frozenset[Kind] = frozenset(("preposition", "of", "to", "and", "the", "comma", "verb", "comparison", "open"))


class Term(NamedTuple):
    kind: Kind
    text: str
    line: int  # an index into the notice's lines
    subject: Subject | None = None
    number: int = 0  # a segment's position from 0, a month's number, or a year
    year: int | None = None  # of a month
    day: int | None = None

    @property
    def value(self) -> int:
        """A rate in basis points."""
        return basis_points(self.text.rstrip("%"))

    def month_near(self, near: date) -> date:
        """The month that the term names. One with no year is the last such month up to the one after `near`."""
        latest = add_months(near, 1)
        return date(self.year or latest.year - (self.number > latest.month), self.number, 1)


class _Atom(NamedTuple):
    """A word, a number or a mark. `kind` is the name of the group in `_ATOM` that matched."""

    kind: str
    text: str
    line: int


def has_a_rate(text: str) -> bool:
    return bool(_DECIMAL.search(text) and RATE.search(text))  # The first search is much the quicker.


def terms_of(pieces: Iterable[tuple[int, str]]) -> list[Term]:
    """`pieces` are (line index, text). A 'break' stands where a line ends and the next seems to start afresh."""
    atoms = [_Atom(kind, text, line) for line, piece in pieces for kind, text in _atoms(piece)]
    terms: list[Term] = []
    at = 0
    while at < len(atoms):
        term, after = _next_term(atoms, at)
        starts_a_line = at and atoms[at - 1].line != term.line
        if starts_a_line and terms and terms[-1].kind not in _LEADS_ON and not term.text[0].islower():
            terms.append(Term("break", "", term.line))
        if (starts_a_line or not at) and term.text in _ROW_NUMBERS and _is_followed_by_a_rate(atoms, at):
            term = term._replace(kind="segment", number=_ROW_NUMBERS.index(term.text))
        if term.text.lower() not in _SILENT:
            terms.append(term)
        at = after
    return _with_spans(_with_dates(terms))


def _is_followed_by_a_rate(atoms: list[_Atom], at: int) -> bool:
    return any(atom.kind == "rate" and atom.line == atoms[at].line for atom in atoms[at + 1 : at + 2])


@lru_cache(maxsize=4096)
def _atoms(text: str) -> list[tuple[str, str]]:
    atoms: list[tuple[str, str]] = []
    for match in _ATOM.finditer(text):
        kind = match.lastgroup or "text"
        is_run_together = kind == "text" and len(match[0]) > _LONGEST_WORD
        atoms += [(kind, word) for word in _parted(match[0])] if is_run_together else [(kind, match[kind])]
    return atoms


def _parted(letters: str) -> Iterator[str]:
    """Finds the longer cues in words that have lost the spaces between them."""
    start = at = 0
    while at < len(letters):
        ends = range(len(letters), at + _SHORTEST_CUE_IN_A_RUN_OF_WORDS - 1, -1)
        end = next((end for end in ends if letters[at:end].lower() in MEANINGS), None)
        if end:
            yield from filter(None, (letters[start:at], letters[at:end]))
            start = end
        at = end or at + 1
    yield from filter(None, [letters[start:]])


def _next_term(atoms: list[_Atom], at: int) -> tuple[Term, int]:
    """The term that begins at this atom, and the place of the atom after it. The longest cue wins."""
    first = atoms[at]
    if first.kind != "text":
        return _term_of_one_atom(*first), at + 1
    is_year = _YEAR.fullmatch(first.text)
    term, after = (
        Term("year" if is_year else "word", first.text, first.line, number=int(is_year[0]) if is_year else 0),
        at + 1,
    )
    spelling = ""
    for end in range(at, len(atoms)):
        spelling += atoms[end].text.lower()
        if spelling not in BEGINNINGS or atoms[end].kind != "text":
            break
        if (meaning := MEANINGS.get(spelling)) and _can_mean(meaning[0], first, atoms[end]):
            kind, value = meaning
            subject, number = (value, 0) if isinstance(value, str) else (None, value or 0)
            term, after = Term(kind, first.text + spelling[len(first.text) :], first.line, subject, number), end + 1
    return term, after


def _can_mean(kind: Kind, first: _Atom, last: _Atom) -> bool:
    """'may' is no month. And headings on two lines only seem to join up, as 'Third' does with 'Month' below it."""
    if kind == "month":
        return first.text[0].isupper()
    is_false_join = last.text.isdecimal() if kind == "segment" else kind == "word" and first.text in _ORDINAL_HEADINGS
    return last.line == first.line or not is_false_join


def _term_of_one_atom(kind: str, text: str, line: int) -> Term:
    if kind == "rate" or kind == "blank":
        return Term(kind, text, line)
    if kind == "mark":
        return Term(_MARKS.get(text, "stop"), text, line)
    if kind == "limit":
        return Term("subject", text, line, "range", int(re.split(r"\D", text)[0]))
    if kind == "short_month" and (number := spelled_month(text[:3])):  # as a spreadsheet writes it: 'Sep-26'
        return Term("month", text, line, number=number, year=2000 + int(text[-2:]))
    if kind == "numeric_month":
        numbers = [int(part) for part in re.split("[-/]", text)]
        month = next(number for number in numbers if number != max(numbers))
        day = next((number for number in numbers[::-1] if number != max(numbers)), None) if len(numbers) > 2 else None
        return Term("month", text, line, number=month, year=max(numbers), day=day)
    return Term("word", text, line)


def _with_dates(terms: list[Term]) -> list[Term]:
    """Joins each month to its day and its year."""
    joined: list[Term] = []
    for term in terms:
        if term.kind == "word" and term.text[0] in "'\u2019":
            term = term._replace(kind="year", number=2000 + int(term.text[1:]))
        if term.kind == "year" and joined and joined[-1].kind == "word" and (number := spelled_month(joined[-1].text)):
            joined[-1] = joined[-1]._replace(kind="month", number=number)  # misspelt, as 'Feburary' was
        gap = joined[-1].kind if joined and joined[-1].kind in ("comma", "of", "break") else None
        at = len(joined) - 1 - bool(gap)
        is_open = at >= 0 and joined[at].kind == "month" and not joined[at].year
        is_day = term.kind == "word" and term.text.isdecimal() and int(term.text) <= _LAST_DAY
        if is_open and term.kind == "year":
            joined[at:] = [joined[at]._replace(year=term.number)]
        elif is_open and is_day and gap in (None, "break"):
            joined[at:] = [joined[at]._replace(day=int(term.text))]
        else:
            joined.append(term)
    return joined


def _with_spans(terms: list[Term]) -> list[Term]:
    """'2025 through 2027' is three years, and 'October 2001 to September 2026' is one period, known by its end."""
    joined: list[Term] = []
    for term in terms:
        first, link = (joined[-2], joined[-1]) if len(joined) > 1 else (term, term)
        is_span = (link.kind == "to" or link.text == "-") and first.kind == term.kind
        if is_span and term.kind == "year" and 0 < term.number - first.number <= _LONGEST_SPAN_OF_YEARS:
            joined[-1:] = (term._replace(number=year) for year in range(first.number + 1, term.number + 1))
        elif is_span and term.kind == "month":
            joined[-2:] = [_period(first, term)]
        elif term.kind == "month" and link.text.lower() in _ENDS_A_PERIOD:
            joined.append(term._replace(kind="period"))
        elif term.kind in ("month", "year") and _dates_a_bond(joined[-3:]):
            joined.append(term._replace(kind="word"))
        else:
            joined.append(term)
    return joined


def _period(first: Term, last: Term) -> Term:
    is_in_one_year = first.year in (None, last.year)
    if is_in_one_year and last.year and (first.number, last.number) == (1, 12):
        return Term("year", last.text, last.line, number=last.year)
    return last if is_in_one_year and first.number == last.number else last._replace(kind="period")


def _dates_a_bond(before: list[Term]) -> bool:
    return any(term.text.lower() in ("maturing", "matures", "due", "issued", "auctioned") for term in before)
