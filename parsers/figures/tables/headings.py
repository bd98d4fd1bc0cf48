"""Finds the words that describe a grid: its lead-in sentence, its caption and headings, and its rows' labels."""

from dataclasses import dataclass
from functools import cached_property

from ..prose import Prose, is_prose
from ..wording.labels import Labels, context_of, labels_of_lead_in
from ..wording.passages import Passage, passages_of
from ..wording.series import Series, in_context, names_in, series_of_name
from ..wording.terms import Term, terms_of
from .grid import Grid

_MOST_HEADING_LINES = 40
_MOST_LEAD_IN_LINES = 60
_LEAD_IN_ENDINGS = (":", ".", "follows")


@dataclass
class Headings:
    prose: Prose
    grid: Grid
    footnotes: set[int]  # the indexes of their lines

    @cached_property
    def rate_lines(self) -> list[int]:
        with_rates = {cell.line for cell in self.grid.of_kind("number")}
        return [index for index in self.grid.lines if self.prose.lines[index] in with_rates] or [self.grid.first_line]

    @cached_property
    def head(self) -> list[Term]:
        """The caption and the column headings."""
        return self._terms(self._above[self._lead_in_length :][-_MOST_HEADING_LINES:])

    @cached_property
    def body(self) -> list[Term]:
        """The rows, without any heading that is repeated among them."""
        above = {self.prose.lines[index].text for index in self._above}
        among = self._without_footnotes(self.rate_lines[0], self.grid.last_line + 1)
        return self._terms([index for index in among if self.prose.lines[index].text not in above])

    @cached_property
    def segments(self) -> list[Term]:
        return [term for term in (*self.head, *self.body) if term.kind == "segment"]

    @cached_property
    def captions(self) -> list[Series]:
        """The series that the caption and the headings name, from the top down."""
        names = names_in(self.head)
        return [series_of_name(name) for name in names if any(term.subject not in (None, "corporate") for term in name)]

    @cached_property
    def lead_in(self) -> Labels:
        """What the last sentence above the grid is about."""
        return labels_of_lead_in(self._lead_in_passage) if self._lead_in_passage else Labels()

    @property
    def leads_straight_in(self) -> bool:
        """Whether that sentence introduces the grid, as 'are as follows:' does."""
        return bool(self._lead_in_passage and not self._lead_in_passage.text.endswith("."))

    @cached_property
    def context(self) -> list[Labels]:
        """What the sentences before that and the section's heading are about, the nearest first."""
        passages = passages_of(self.prose.lines, self._without_footnotes(0, self.grid.first_line))
        return context_of(passages, len(passages) - 1, {}) if passages else []

    @cached_property
    def _above(self) -> list[int]:
        """The lines before the first rate, but for the labels of rows, which a converter may put first."""
        start = max(self.grid.start, self.grid.first_line - _MOST_LEAD_IN_LINES)
        return [index for index in self._without_footnotes(start, self.rate_lines[0]) if index not in self.grid.lines]

    @cached_property
    def _lead_in_length(self) -> int:
        texts = (self.prose.lines[index].text for index in self._above)
        return max((count for count, text in enumerate(texts, 1) if text.endswith(_LEAD_IN_ENDINGS)), default=0)

    @cached_property
    def _lead_in_passage(self) -> Passage | None:
        passages = passages_of(self.prose.lines, self._above[: self._lead_in_length])
        is_about_its_own_rates = passages and passages[-1].has_rates and passages[-1].text.endswith(".")
        return passages[-1] if passages and not is_about_its_own_rates else None

    def _without_footnotes(self, start: int, end: int) -> list[int]:
        return [index for index in range(start, end) if index not in self.footnotes]

    def _terms(self, indexes: list[int]) -> list[Term]:
        lines = ((index, self.prose.lines[index].text) for index in indexes)
        return in_context(terms_of(line for line in lines if not is_prose(line[1])))
