"""Finds the column of each rate in a run. Headings hold for the later rows of a table, as a list of labels does for
the later clauses of a sentence.
"""

from dataclasses import replace

from .columns import Column, columns_of, last_list
from .labels import Labels
from .runs import Run
from .series import Series, names_in
from .terms import Term

_UNCLEAR = Column(is_unclear=True)


class ColumnFinder:
    """For one passage, whose runs it must be given in order."""

    def __init__(self, tabular: bool) -> None:
        self.tabular = tabular
        self._headings: list[Column] = []
        self._named_with_them: list[Series] = []

    def cells_in_columns(self, run: Run, next_run: Run | None, own: Labels) -> list[tuple[Term, Column]]:
        """`own` are the labels that the run's own clause or row gives."""
        found = self._from_its_own_words(run, next_run, own) or self._from_earlier_headings(run, own)
        if found:
            return found
        return [(rate, _UNCLEAR if self._lists_more_months_than_rates(run) else Column()) for rate in run.rates]

    def _from_its_own_words(self, run: Run, next_run: Run | None, own: Labels) -> list[tuple[Term, Column]]:
        rows_name_their_series = self.tabular and (
            any(term.subject and term.line == run.cells[0].line for term in run.before)
            or bool(next_run and len(names_in(next_run.before)) == 1)
        )
        for cells in (run.rates, run.cells):
            for terms in filter(None, ([*run.after, *run.beyond], run.aside, run.before)):
                if columns := columns_of(terms, len(cells), self.tabular, rows_name_their_series):
                    if not run.aside:
                        self._headings, self._named_with_them = columns, own.series
                    return list(zip(cells, columns, strict=True))
        return []

    def _from_earlier_headings(self, run: Run, own: Labels) -> list[tuple[Term, Column]]:
        if not self._headings or not self._headings_still_hold(run, own):
            return []
        for cells in (run.rates, run.cells):
            if len(cells) == len(self._headings):
                return list(zip(cells, self._headings, strict=True))
        groups = list(dict.fromkeys(replace(column, segment=None) for column in self._headings))
        if not self.tabular or groups == [Column()]:
            return []
        # Under a row of two months' segments, say, a row of a single-rate series has one rate for each month.
        share, left_over = divmod(len(run.rates), len(groups))
        if left_over or groups[0].series:
            return [(rate, _UNCLEAR) for rate in run.rates]
        return [(rate, groups[at // share]) for at, rate in enumerate(run.rates)]

    def _headings_still_hold(self, run: Run, own: Labels) -> bool:
        first = self._headings[0]
        is_overruled = (
            (first.month and first.month.kind == "month" and own.months)
            or (first.plan_year and own.years)
            or (first.segment is not None and own.segments)
        )
        names_another_series = own.series[:1] not in ([], self._named_with_them[:1])
        starts_afresh = names_another_series and any(term.kind == "verb" for term in run.before)
        return not is_overruled and not starts_afresh

    def _lists_more_months_than_rates(self, run: Run) -> bool:
        """'For August and September the rate is 5.37', or a row that has lost one of its cells."""
        months = last_list(run.before, ("month",))
        if len({(term.number, term.year) for term in months if term.line == months[-1].line}) < 2:
            return False
        is_a_list = any(term.kind == "and" for term in run.before[run.before.index(months[0]) :])
        return is_a_list or (self.tabular and months[-1].line != run.cells[0].line)
