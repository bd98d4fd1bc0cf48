"""Says which table a grid is: by its columns first, then its lead-in, its caption and the text before those.

A caption ranks below a lead-in because notices have printed one table under the caption of another.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from ...schemas.tables import ADJUSTED, AVERAGE, TWENTY_FIVE_YEAR, WEIGHTED
from .grid import Grid
from .prose import Prose
from .wording.columns import SEGMENT_COUNT
from .wording.mentions import Labels, labels_in
from .wording.passages import Passage, passages_of
from .wording.runs import Run, sort_words
from .wording.series import (
    CORPORATE_BASIS,
    SEGMENT_TABLES,
    TREASURY_BASIS,
    Series,
    names_in,
    series_of_name,
    with_negations_applied,
)
from .wording.statements import context_of
from .wording.terms import Term, terms_of

# Recognised, but in none of our tables: both follow exactly from figures that are published.
CORRIDOR_LIMITS = "corridor limits"
ANNUAL_AVERAGES = "annual averages"

_MOST_HEADING_LINES = 40
_MOST_LEAD_IN_LINES = 60
_PROSE = re.compile(r"(?:\b(?!(?:for|and|the|not|per)\b)[a-z]{3,}\b.*?){5}|^[a-z]+ [a-z]+ [a-z]")
_CORRIDOR_ROWS = re.compile(r"min(?:imum)?\d.*max(?:imum)?\d|min.*corridors.*max")
_USUAL_ORDER = list(range(SEGMENT_COUNT))


@dataclass
class Headings:
    """The words above a grid and among its cells."""

    prose: Prose
    grid: Grid
    order: list[int]  # the notice's lines, with footnotes last

    @cached_property
    def _rate_lines(self) -> list[int]:
        return [
            index
            for index in self.grid.lines
            if any(cell.kind == "number" and cell.line is self.prose.lines[index] for cell in self.grid.cells)
        ] or [self.grid.first_line]

    @cached_property
    def _above(self) -> list[int]:
        first = self._rate_lines[0]
        return [
            index
            for index in self.order
            if max(self.grid.start, first - _MOST_LEAD_IN_LINES) <= index < first and index not in self._footnotes
        ]

    @cached_property
    def _footnotes(self) -> set[int]:
        moved = next((at + 1 for at, (a, b) in enumerate(pairwise(self.order)) if b < a), len(self.order))
        return set(self.order[moved:])

    @cached_property
    def _lead_in_length(self) -> int:
        ends = (
            at + 1
            for at, index in enumerate(self._above)
            if self.prose.lines[index].text.endswith((":", ".", "follows"))
        )
        return max(ends, default=0)

    def _terms(self, indexes: list[int]) -> list[Term]:
        lines = ((index, self.prose.lines[index].text) for index in indexes)
        return with_negations_applied(
            terms_of(line for line in lines if line[1].istitle() or not _PROSE.search(line[1]))
        )

    @cached_property
    def head(self) -> list[Term]:
        """The caption and the column headings."""
        return self._terms(self._above[self._lead_in_length :][-_MOST_HEADING_LINES:])

    @cached_property
    def body(self) -> list[Term]:
        """The rows, without any heading that is repeated among them."""
        above = {self.prose.lines[index].text for index in self._above}
        among = range(self._rate_lines[0], self.grid.last_line + 1)
        return self._terms([at for at in among if at not in self._footnotes and self.prose.lines[at].text not in above])

    @cached_property
    def _passages(self) -> list[Passage]:
        return passages_of(self.prose.lines, self._above[: self._lead_in_length])

    @cached_property
    def lead_in(self) -> Labels:
        run = Run([])
        sort_words(
            run,
            [
                term
                for each in self._passages[-1:]
                for term in with_negations_applied(each.terms)
                if term.kind != "break"
            ],
            False,
        )
        return labels_in(run.before, [*run.incidental, *run.aside])

    @cached_property
    def captions(self) -> list[Series]:
        return [
            series_of_name(name)
            for name in names_in(self.head)
            if any(term.subject not in (None, "corporate") for term in name)
        ]

    @cached_property
    def kind(self) -> str | None:
        """A rate table's name or one of the two kinds above. AVERAGE stands for any table of 24-month rates."""
        if "corridors" in self.grid.lead_in[-100:] + self.grid.caption and _CORRIDOR_ROWS.search(self.grid.caption):
            return CORRIDOR_LIMITS
        if "annualaverage" in self.grid.caption:
            return ANNUAL_AVERAGES
        if not self.segments:
            return WEIGHTED.name if any(series.table == WEIGHTED.name for series in self.captions) else None
        leads_straight_in = bool(self._passages) and not self._passages[-1].text.endswith(".")
        nearest = [self.lead_in.series, self.captions[::-1]][:: 1 if leads_straight_in else -1]
        named = (series.table for each in nearest for series in each if series.table in SEGMENT_TABLES)
        kind = next(named, None) or self._kind_by_context()
        return AVERAGE.name if kind == ADJUSTED.name else kind

    def _kind_by_context(self) -> str | None:
        passages = passages_of(self.prose.lines, [index for index in self.order if index < self.grid.first_line])
        context = context_of(passages, len(passages) - 1, {}) if passages else []
        return next((each.table for labels in context for each in labels.series if each.table in SEGMENT_TABLES), None)

    @cached_property
    def segments(self) -> list[Term]:
        return [term for term in (*self.head, *self.body) if term.kind == "segment"]

    @property
    def segment_order(self) -> list[int]:
        order = list(dict.fromkeys(term.number for term in self.segments[-2 * SEGMENT_COUNT :][::-1]))[::-1]
        return order if len(order) == SEGMENT_COUNT else _USUAL_ORDER

    @property
    def has_unadjusted_and_adjusted_columns(self) -> bool:
        months = len(self.grid.of_kind("month"))
        is_wide = months > 0 and len(self.grid.of_kind("number")) > (SEGMENT_COUNT + 1) * months
        return self.kind == AVERAGE.name and is_wide and "adjusted" in self.grid.lead_in + self.grid.caption

    @property
    def is_adjusted(self) -> bool:
        named = [
            each for each in (*self.lead_in.series[:1], *self.captions) if each.table in (AVERAGE.name, ADJUSTED.name)
        ]
        return any(each.table == ADJUSTED.name for each in named) and not any(each.is_unadjusted for each in named)

    @property
    def plan_years(self) -> list[int]:
        """Those that the caption or the lead-in gives for every row."""
        return (
            labels_in([term for term in self.head if term.line not in self.grid.lines], []).years or self.lead_in.years
        )

    @property
    def weighted_basis(self) -> str | None:
        by_limit = {105: TREASURY_BASIS, 100: CORPORATE_BASIS}
        limits = [by_limit[term.number] for term in self.head if term.subject == "range" and term.number in by_limit]
        named = [each.basis for each in (*self.captions[::-1], *self.lead_in.series) if each.basis]
        return next(iter(named + limits), None)

    @property
    def is_plain(self) -> bool:
        """Whether each row is one series' three rates, told from the other rows only by its month and its plan year."""
        if self.kind in (CORRIDOR_LIMITS, ANNUAL_AVERAGES):
            return True
        words = [*self.head, *self.body]
        if self.kind in (None, TWENTY_FIVE_YEAR.name) or any(term.kind in ("change", "earlier") for term in words):
            return False
        if any(term.kind == "earlier" for term in self.lead_in.months[-1:]) or any(term.subject for term in self.body):
            return False
        return self._has_plain_range() if self.kind == WEIGHTED.name else self._has_plain_segments()

    def _has_plain_range(self) -> bool:
        names = [series.is_range for series in self.captions if series.table == WEIGHTED.name]
        limits = [term.number for term in self.head if term.subject == "range" and term.number]
        return (
            names[-2:] == [False, True] and limits == sorted(limits) and len(limits) <= 2 and bool(self.weighted_basis)
        )

    def _has_plain_segments(self) -> bool:
        rates_a_line = [len(list(line)) for _, line in groupby(self.grid.of_kind("number"), lambda cell: cell.line)]
        labels = [term for term in self.body if term.kind == "segment"]
        if any(term.line in self._rate_lines for term in labels) or (labels and min(rates_a_line, default=1) > 1):
            return False
        if len({term.number for term in self.segments}) < SEGMENT_COUNT:
            return False
        last_heading = max((term.line for term in self.head if term.kind == "segment"), default=self.grid.last_line)
        names = [(name[0].line, series_of_name(name)) for name in names_in(self.head)]
        if self.has_unadjusted_and_adjusted_columns:
            return not any(
                a[0] == b[0] and a[1].table == ADJUSTED.name and b[1].is_unadjusted for a, b in pairwise(names)
            )
        tables = {series.table for _, series in names if series.table in SEGMENT_TABLES} - {ADJUSTED.name}
        has_a_row_label = any(line > last_heading and series.table in SEGMENT_TABLES for line, series in names)
        return max(rates_a_line, default=0) <= SEGMENT_COUNT and len(tables) <= 1 and not has_a_row_label
