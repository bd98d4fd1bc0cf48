"""Says which series some words name. 'The weighted average of 30-year Treasury rates' names one, not two."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....schemas import tables
from .cues import Subject
from .terms import Term

TREASURY_BASIS, CORPORATE_BASIS = "treasury_30_year", "corporate"
SEGMENT_COUNT = 3
OTHER = "other"  # stands in for a table's name, for a rate that is in none
SINGLE_RATE_TABLES = (tables.TREASURY.name, tables.COMPOSITE.name)
SEGMENT_TABLES = tuple(
    table.name
    for table in (
        tables.SPOT, tables.LUMP_SUM, tables.AVERAGE, tables.ADJUSTED, tables.TRANSITIONAL, tables.TWENTY_FIVE_YEAR
    )
)  # fmt: skip
# Since 2012 these two tables have held the same rates.
TWINS = {tables.SPOT.name: tables.LUMP_SUM.name, tables.LUMP_SUM.name: tables.SPOT.name}

_TABLES: dict[Subject, str] = {
    "spot": tables.SPOT.name,
    "lump sum": tables.LUMP_SUM.name,
    "24-month": tables.AVERAGE.name,
    "unadjusted": tables.AVERAGE.name,
    "adjusted": tables.ADJUSTED.name,
    "25-year": tables.TWENTY_FIVE_YEAR.name,
    "transitional": tables.TRANSITIONAL.name,
    "treasury": tables.TREASURY.name,
    "composite": tables.COMPOSITE.name,
    "corporate": tables.COMPOSITE.name,
    "weighted": tables.WEIGHTED.name,
    "range": tables.WEIGHTED.name,
    "other": OTHER,
}
_BASES: dict[Subject | None, str] = {
    "treasury": TREASURY_BASIS,
    "corporate": CORPORATE_BASIS,
    "composite": CORPORATE_BASIS,
}
# The subjects that may follow each one within a single name, such as '24-month average, adjusted'.
_GOES_ON_WITH: dict[Subject | None, tuple[Subject, ...]] = {
    "spot": ("corporate",),
    "lump sum": ("transitional", "lump sum", "spot"),
    "transitional": ("lump sum", "24-month"),
    "24-month": ("adjusted", "unadjusted", "corporate", "transitional"),
    "adjusted": ("24-month", "25-year", "corporate"),
    "unadjusted": ("24-month", "25-year", "corporate"),
    "25-year": ("corporate",),
    "treasury": ("treasury", "weighted"),
    "corporate": ("weighted", "composite", "spot", "24-month"),
    "composite": ("corporate", "weighted"),
    "weighted": ("treasury", "corporate", "composite", "weighted"),
    "range": ("range",),
    "other": ("treasury", "other"),
}
_OF_A_WEIGHTED_AVERAGE = {"weighted", "treasury", "corporate", "composite", "range", "adjusted"}
_NEGATION_REACH = 7  # terms, as in 'without regard to the limits of the corridor'


class Series(NamedTuple):
    table: str
    basis: str | None = None
    is_unadjusted: bool = False  # said to be, and not just left unsaid
    is_range: bool = False


def in_context(terms: list[Term]) -> list[Term]:
    """The terms, with the meanings that the words around them alter."""
    subjects = {term.subject for term in terms if term.subject}
    if "weighted" in subjects and subjects <= _OF_A_WEIGHTED_AVERAGE:  # Here a 'corridor' is the permissible range.
        return [term._replace(subject="range") if term.subject == "adjusted" else term for term in terms]
    if "weighted" not in subjects and any(term.kind == "segment" for term in terms):  # Here '105%' ends a corridor.
        terms = [term._replace(kind="word", subject=None) if term.subject and term.number else term for term in terms]
    return _with_negations_applied(terms)


def _with_negations_applied(terms: list[Term]) -> list[Term]:
    """'Without adjustment' means unadjusted, and 'without regard to a 24-month average' names no series."""
    applied: list[Term] = []
    reach = 0
    negated = False
    for term in terms:
        if reach and term.subject in ("adjusted", "25-year"):
            term = term._replace(kind="word", subject=None) if negated else term._replace(subject="unadjusted")
            negated, reach = True, _NEGATION_REACH
        elif reach and not negated and term.subject in ("24-month", "transitional"):
            term = term._replace(kind="word", subject=None)
        if term.kind == "negation":
            reach, negated = _NEGATION_REACH, False
        else:
            ends = term.kind in ("comma", "stop", "and", "rate", "close", "verb") or (negated and term.kind == "break")
            is_new_heading = negated and term.text.startswith(("Adjust", "With", "After"))
            reach = 0 if ends or is_new_heading else max(0, reach - 1)
        applied.append(term)
    return applied


def names_in(terms: list[Term], finely: bool = False) -> list[list[Term]]:
    """Each name of a series, with the words up to the next. `finely` parts names that might also be read as one."""
    names: list[list[Term]] = []
    for term in terms:
        if term.subject and not (names and _continues(names[-1], term, finely)):
            names.append([])
        if names:
            names[-1].append(term)
    return names


def _continues(name: list[Term], term: Term, finely: bool) -> bool:
    subjects = _subjects(name)
    since = name[max(at for at, each in enumerate(name) if each.subject) + 1 :]
    kinds = {each.kind for each in since}
    if term.subject == subjects[-1] == "range":
        return True
    if kinds & {"and", "stop", "verb", "month", "year", "segment"}:
        return False
    if kinds & {"of", "preposition", "aside"} and "break" not in kinds:
        return term.subject != "range" or subjects[0] not in ("weighted", "treasury", "corporate")
    if {"adjusted", "unadjusted"} & {*subjects} and term.subject in ("adjusted", "unadjusted"):
        return False
    if term.subject == subjects[-1] == "treasury":  # '30-year' and 'Treasury' are a cue each
        return not kinds & {"noun"} and not term.text[0].isdecimal()
    if finely and term.subject in ("adjusted", "weighted", "lump sum"):
        return False
    is_closed = "noun" in kinds and term.subject not in ("unadjusted", "adjusted")
    is_repeated = term.subject in subjects and term.subject == "24-month"
    return term.subject in _GOES_ON_WITH[subjects[-1]] and not is_closed and not is_repeated


def _subjects(terms: Iterable[Term]) -> list[Subject]:
    return [term.subject for term in terms if term.subject]


def series_of_name(name: list[Term], qualifiers: Iterable[Term] = ()) -> Series:
    """`qualifiers` are other words of the clause, which may say that 24-month rates are adjusted or not."""
    subjects, everything = _subjects(name), _subjects((*name, *qualifiers))
    head = _head_of(subjects)
    if head in ("weighted", "range"):
        basis = next((_BASES[subject] for subject in everything if subject in _BASES), None)
        return Series(tables.WEIGHTED.name, basis, is_range=head == "range")
    if head == "transitional" and "lump sum" in everything:
        return Series(tables.LUMP_SUM.name)
    for qualifier in everything if head == "24-month" else ():
        if qualifier in ("adjusted", "unadjusted", "transitional"):
            return Series(_TABLES[qualifier], is_unadjusted=qualifier == "unadjusted")
    return Series(_TABLES[head], is_unadjusted=head == "unadjusted")


def _head_of(subjects: list[Subject]) -> Subject:
    """The subject that a name is chiefly about. 'Corporate' is that only if it stands alone."""
    head = subjects[next((at for at, subject in enumerate(subjects) if subject != "corporate"), 0)]
    if head in ("treasury", "composite") and "weighted" in subjects:
        return "weighted"
    # 'The average of the spot rates for the 24 months'
    return "24-month" if head == "spot" and "24-month" in subjects else head


def series_in_clause(terms: list[Term], incidental: list[Term]) -> list[Series]:
    """The series that a clause may be about, the likeliest first. That is its grammatical subject, as a rule."""
    start = _end_of_opening_phrase(terms)
    main, minor = terms[start:], [*terms[:start], Term("stop", "", 0), *incidental]
    names = names_in(main)
    if main and main[-1].kind == "of":  # '... rests on 25-year averages of 3.22'
        last_comma = max((at for at, term in enumerate(main) if term.kind == "comma"), default=0)
        names = (names_in(main[last_comma:]) or names)[-1:] + names
    if any(term.subject == "other" for term in main):
        return [Series(OTHER)]
    found = list(_series_of_names(names + names_in(minor), [*main, *minor]))
    return sorted(found, key=lambda series: series.is_range and len(found) > 1 and found[1].table in SEGMENT_TABLES)


def _series_of_names(names: list[list[Term]], clause: list[Term]) -> Iterator[Series]:
    for name in names:
        # 'Corporate' alone says little: every segment rate is a corporate one.
        if len(names) == 1 or any(term.subject not in (None, "corporate") for term in name):
            yield series_of_name(name, clause)
            if name[0].subject in ("spot", "lump sum"):
                yield from (Series(_TABLES[each.subject]) for each in name[1:] if each.subject in ("spot", "lump sum"))


def _end_of_opening_phrase(terms: list[Term]) -> int:
    """'For purposes of lump sums, the Treasury rate is' is not about lump sums."""
    words = [at for at, term in enumerate(terms) if term.kind not in ("comma", "and", "stop", "break")]
    if not words or terms[words[0]].kind not in ("preposition", "negation", "to"):
        return 0
    commas = (at for at in range(words[0], len(terms) - 1) if terms[at].kind == "comma")
    return next((at for at in commas if terms[at + 1].kind == "the"), 0)
