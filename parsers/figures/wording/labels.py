"""Labels say which row a rate belongs in: its series, month, plan year and segment. Finds those that words give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ....schemas.tables import ADJUSTED, AVERAGE
from .columns import MONTHS, last_list
from .passages import Passage
from .runs import Run, sort_words
from .series import SEGMENT_TABLES, Series, in_context, names_in, series_in_clause, series_of_name
from .terms import Term, terms_of

_SENTENCES_OF_CONTEXT = 2
_FURTHEST_HEADING = 12  # passages
_PLAIN_AVERAGE = Series(AVERAGE.name)  # '24-month averages', not said to be adjusted or unadjusted


@dataclass
class Labels:
    series: list[Series] = field(default_factory=list[Series])  # the likeliest first
    months: list[Term] = field(default_factory=list[Term])  # the nearest last
    years: list[int] = field(default_factory=list[int])
    segments: list[int] = field(default_factory=list[int])

    def over(self, older: "Labels") -> "Labels":
        """These labels, with what they leave unsaid taken from `older`, if it can still apply."""
        turns_to_averages = self.series[:1] == [_PLAIN_AVERAGE] and older.series
        turns_from_segments = self.series and self.series[0].table not in SEGMENT_TABLES and self.series != older.series
        return Labels(
            self.series or older.series,
            self.months or older.months,
            self.years or ([] if turns_to_averages else older.years),
            self.segments or ([] if turns_from_segments else older.segments),
        )

    @property
    def is_complete(self) -> bool:
        return all((self.series, self.months, self.years, self.segments))


def labels_in(terms: list[Term], incidental: Sequence[Term] = (), tabular: bool = False) -> Labels:
    """`incidental` are the words of the clause's asides, which count only where the clause itself says nothing."""
    incidental = list(incidental)
    years = last_list(terms, ("year",)) or last_list(incidental, ("year",))
    segments = last_list(terms, ("segment",)) or last_list(incidental, ("segment",))
    months = [term for term in terms if term.kind in MONTHS] or [term for term in incidental if term.kind == "month"]
    if tabular and any(term.kind == "break" for term in terms):
        series, months = _series_above_a_row(terms, incidental), months[-1:]
    else:
        series = series_in_clause(terms, incidental)
    if tabular:
        years = [term for term in years if term.line == years[-1].line]
    return Labels(series, months, [term.number for term in years], [term.number for term in segments])


def labels_of_lead_in(passage: Passage) -> Labels:
    """What a table's lead-in is about. Its asides count only where its main clause says nothing."""
    return _labels_of_lead_in(passage.texts)


@lru_cache(maxsize=1024)  # Notices repeat one another sentence for sentence.
def _labels_of_lead_in(texts: tuple[str, ...]) -> Labels:
    run = Run([])
    sort_words(run, [term for term in in_context(terms_of(enumerate(texts))) if term.kind != "break"], tabular=False)
    return labels_in(run.before, [*run.incidental, *run.aside])


@lru_cache(maxsize=1024)
def _labels_of_text(texts: tuple[str, ...]) -> Labels:
    return labels_in(in_context(terms_of(enumerate(texts))))


def context_of(passages: list[Passage], index: int, read: Mapping[int, Labels]) -> list[Labels]:
    """The labels of the sentences before this passage and of its heading, the nearest first.

    `read` holds the labels with which each passage that has rates ended.
    """
    context: list[Labels] = []
    for at in range(index, max(-1, index - _FURTHEST_HEADING), -1):
        if 0 < index - at <= _SENTENCES_OF_CONTEXT:
            context.append(read.get(at) or _labels_of_text(passages[at].texts))
        if heading := passages[at].heading:
            labels = _labels_of_text(heading.texts)
            if labels.series or (heading.text.isupper() and at < index):  # Capitals begin a section of their own.
                return [*context, labels]
    return context


def _series_above_a_row(terms: list[Term], incidental: list[Term]) -> list[Series]:
    """Those of the row's own label and the captions, from the bottom up, and then those of the lead-in."""
    lead_in_end = max((at + 1 for at, term in enumerate(terms) if term.kind in ("verb", "stop")), default=0)
    captions = [series_of_name(name) for name in reversed(names_in(terms[lead_in_end:]))]
    lead_in = series_in_clause(_last_clause(terms[:lead_in_end]), incidental)
    # A caption that says only '24-month averages' is adjusted or not as its lead-in says.
    if captions[:1] == [_PLAIN_AVERAGE] and lead_in and lead_in[0].table in (AVERAGE.name, ADJUSTED.name):
        return lead_in + captions
    return captions + lead_in


def _last_clause(terms: list[Term]) -> list[Term]:
    """A list's lead-in and its first label both end in a colon. The label counts first."""
    start = max((at for at, term in enumerate(terms[:-1]) if term.kind == "stop"), default=0)
    return terms[start:] if any(term.subject for term in terms[start:]) else terms
