"""Gives each rate in a passage its series, month, plan year and segment.

A rate takes each label from the nearest words that give one: its column, the phrase after it, the words before it,
an earlier clause or row, a later clause, the sentences before, and last of all the heading.
"""

from dataclasses import dataclass, replace
from datetime import date

from ....schemas.tables import ADJUSTED, AVERAGE, RATE_TABLES, TWENTY_FIVE_YEAR, WEIGHTED
from .columns import Column, has_a_row_for
from .labels import Labels, labels_in
from .mentions import Mention, Role
from .passages import Passage
from .periods import month_named, plan_year_after_25_years
from .run_columns import ColumnFinder
from .runs import Run, is_tabular, runs_of
from .series import OTHER, SEGMENT_COUNT, SEGMENT_TABLES, SINGLE_RATE_TABLES, TWINS, Series, in_context
from .terms import Term

_AUGUST = 8
_REACH_OF_A_CITATION = 5  # terms, as in '6.20 for May stated above'


@dataclass
class _LabelledRun:
    run: Run
    phrase: Labels  # from the phrase after the run, and the aside that it stands in
    own: Labels  # those, and the rest of its clause or row
    labels: Labels  # those, and the rest of the passage
    role: Role


class PassageReader:
    """`context` is the labels of the passages before this one, the nearest first."""

    def __init__(self, passage: Passage, context: list[Labels], data_month: date | None) -> None:
        self.passage, self.context, self.data_month = passage, context, data_month
        self.terms = in_context(passage.terms)
        self.tabular = is_tabular(self.terms, passage.text.endswith("."))
        self.carried = Labels()  # from one clause or row to the next
        self._month_was_named_with: str | None = None  # a table
        self._has_compared = False

    def mentions(self) -> list[Mention]:
        runs, finder = runs_of(self.terms, self.tabular), ColumnFinder(self.tabular)
        if not runs:
            self.carried = labels_in(self.terms)
        found: list[Mention] = []
        for at, run in enumerate(runs):
            labelled = self._labelled(run, runs[at + 1 :])
            cells = finder.cells_in_columns(run, next(iter(runs[at + 1 :]), None), labelled.own)
            for cell, column in cells:
                rates_in_its_month = sum(other.month == column.month for _, other in cells)
                if cell.kind == "rate" and (mention := self._mention(cell, column, rates_in_its_month, labelled)):
                    found.append(mention)
        # If one of a series' single rates is unclear, we have not understood how the passage labels the others either.
        unclear = {each.series for each in found if each.role == "unclear"}
        for mention in found:
            if mention.is_single and mention.series in unclear:
                mention.role = "unclear"
        return found

    def _labelled(self, run: Run, later: list[Run]) -> _LabelledRun:
        before = labels_in(run.before, run.incidental, self.tabular)
        after, aside = labels_in(run.after), labels_in(run.aside)
        self._carry(before)
        own = after.over(aside.over(before)).over(Labels() if self.carried.is_complete else labels_in(run.beyond))
        own.series = [*after.series, *aside.series, *before.series] or own.series
        if after.months and not run.aside:
            own.months = [*before.months, *after.months]
            self.carried.months = own.months if before.months else self.carried.months
        role: Role = "compared" if run.is_compared else "stated"
        if role == "stated" and self._has_compared and not own.months and not self.tabular:
            role = "afterthought"
        self._has_compared |= run.is_compared or any(term.kind == "earlier" for term in own.months)
        labels = own.over(self.carried).over(self._left_for_later(run, later))
        return _LabelledRun(run, after.over(aside), own, labels, role)

    def _carry(self, before: Labels) -> None:
        if before.months:
            self._month_was_named_with = next((each.table for each in before.series), None)
        elif self._month_was_named_with is None:
            self._month_was_named_with = next((each.table for each in self.carried.series), None)
        self.carried = before.over(self.carried)

    def _left_for_later(self, run: Run, later: list[Run]) -> Labels:
        """In '4.75 for the first segment, ... and 6.08 for the third in 2025', the year is that of all three."""
        shared = Labels()
        names_a_segment = any(term.kind == "segment" for term in (*run.before, *run.after))
        for each in later[: SEGMENT_COUNT - 1] if names_a_segment else ():
            if each.is_compared and not run.is_compared:
                break
            shared = shared.over(replace(labels_in([*each.after, *each.beyond]), segments=[]))
        if later and not self.tabular:  # 'At 5.37 percent, the Treasury rate for May is above April's 5.23'
            shared = shared.over(labels_in(later[0].before)) if not self.carried.series else shared
        return shared

    def _mention(self, rate: Term, column: Column, width: int, labelled: _LabelledRun) -> Mention | None:
        """None for a number that is in no table. `width` is how many rates the run has for the same month."""
        run, own, labels = labelled.run, labelled.own, labelled.labels
        segment = column.segment if column.segment is not None else _only(labels.segments)
        # A row that names its series need not be of the kind that the table's headings suit.
        has_segment = segment is not None and not (self.tabular and own.series and column.segment is not None)
        nearby = [own.series, labels.series]
        series = column.series or _nearest_that_fits(nearby, width, has_segment)
        is_named = series is not None
        series = series or self._series_by_context(labels, width, has_segment)
        if series is None and (series := next((each for level in nearby for each in level), None)):
            is_named = True
        has_too_many = series and series.table in SINGLE_RATE_TABLES and width > 1 and not column.series
        role = "unclear" if (column.is_unclear or has_too_many) and labelled.role != "compared" else labelled.role
        mention = Mention(rate, self.passage, series, segment=segment, role=role, names_its_series=is_named)
        if series is None:
            return mention
        if series.table == OTHER or (run.is_span and series.table in (ADJUSTED.name, TWENTY_FIVE_YEAR.name)):
            return None  # Such a span is the two ends of a corridor.
        inherited = self._inherited(series, is_named)
        years = self._plan_years(series, column, labelled, inherited)
        mention.series = series = self._refined(series, years, column, labelled)
        mention.plan_years = tuple(year for year in years if has_a_row_for(series.table, year))
        mention.has_its_own_series = bool(labelled.phrase.series or labelled.phrase.years)
        mention.also = self._twin(series, labelled)
        self._add_month(mention, series, [column.month] if column.month else labels.months or inherited.months)
        is_borrowed = not own.months and not column.month and self._month_was_named_with != series.table
        mention.names_its_month = not is_borrowed and not column.series
        mention.has_its_own_month = bool(labelled.phrase.months)
        if len(run.rates) == 1 and series.table not in SEGMENT_TABLES and self._is_quoted(run):
            mention.role = "quoted"
        return mention

    def _series_by_context(self, labels: Labels, width: int, has_segment: bool) -> Series | None:
        """A lone rate for the data month is no weighted average, whatever the sentence before was about."""
        levels = [each.series for each in self.context]
        if width == 1 and self.data_month and self._names_data_month(labels, self.data_month):
            levels = [[series for series in level if series.table != WEIGHTED.name] for level in levels]
        return _nearest_that_fits(levels, width, has_segment)

    def _names_data_month(self, labels: Labels, data_month: date) -> bool:
        return any(term.kind == "month" and term.month_near(data_month) == data_month for term in labels.months[-1:])

    def _inherited(self, series: Series, is_named: bool) -> Labels:
        """The month and plan year of the sentence before, if this one goes on about the same series."""
        previous = next(iter(self.context), Labels())
        if previous.series and previous.series[0].table != series.table:
            return Labels()
        # No arithmetic would catch a single rate that took its month from a sentence about something else.
        is_unsafe = is_named and series.table in SINGLE_RATE_TABLES and not previous.series
        return Labels(months=[] if is_unsafe else previous.months, years=previous.years)

    def _plan_years(self, series: Series, column: Column, labelled: _LabelledRun, inherited: Labels) -> list[int]:
        run = labelled.run
        if column.plan_year:
            return [column.plan_year]
        if series.table == TWENTY_FIVE_YEAR.name:
            phrases = ([column.month] if column.month else [], run.after, run.aside, run.before + run.incidental)
            if year := plan_year_after_25_years((*phrases, self.terms)):
                return [year]
        if not labelled.own.years and any(term.kind == "every year" for term in (*run.before, *run.after, *run.beyond)):
            named = [term.number for term in self.terms if term.kind == "year"]
            return list(dict.fromkeys(named or next((each.years for each in self.context if each.years), list[int]())))
        years = labelled.labels.years or inherited.years
        is_unsaid = not labelled.labels.years and len(years) != 1
        if series.table == TWENTY_FIVE_YEAR.name and is_unsaid and self.data_month and self.data_month.month == _AUGUST:
            return [self.data_month.year + 1]  # September's notice gives those of the coming year.
        return years

    def _refined(self, series: Series, years: list[int], column: Column, labelled: _LabelledRun) -> Series:
        """Only adjusted rates differ by plan year. And a range has the basis of the average named nearest to it."""
        own = labelled.own
        is_row_of_a_plan_year = self.tabular and own.years and not own.series and not column.series
        if series.table == AVERAGE.name and years and (is_row_of_a_plan_year or not series.is_unadjusted):
            return Series(ADJUSTED.name)
        if series.table == WEIGHTED.name and not series.basis:
            named = (each.basis for labels in (own, labelled.labels, *self.context) for each in labels.series)
            return series._replace(basis=next(filter(None, named), None))
        return series

    def _twin(self, series: Series, labelled: _LabelledRun) -> Series | None:
        named = [*(labelled.own.series or labelled.labels.series), *labels_in(labelled.run.beyond).series]
        return next((each for each in named if each.table == TWINS.get(series.table)), None)

    def _add_month(self, mention: Mention, series: Series, months: list[Term]) -> None:
        if RATE_TABLES[series.table].month_is or (months and months[-1].kind == "earlier"):
            mention.month = month_named(months, self.terms, series.table, self.data_month)

    def _is_quoted(self, run: Run) -> bool:
        """'The transitional rates, taking into account the weighted average of 6.20 stated above, are'."""
        words, at = run.aside or run.before, self.terms.index(run.cells[0])
        is_for_a_blend = any(term.subject in ("lump sum", "transitional") for term in self.terms[:at])
        is_cited = any(term.kind == "citation" for term in self.terms[at : at + _REACH_OF_A_CITATION])
        return bool(words) and words[-1].kind == "of" and (is_for_a_blend or is_cited)


def _nearest_that_fits(levels: list[list[Series]], width: int, has_segment: bool) -> Series | None:
    """At each distance, a series that has as many rates as the run comes before one that could have."""
    for level in levels:
        fitting = (each for each in level if _fits(each, width, has_segment))
        could_fit = (each for each in level if each.table in SEGMENT_TABLES)
        if series := next(fitting, None) or next(could_fit, None):
            return series
    return None


def _fits(series: Series, width: int, has_segment: bool) -> bool:
    if series.table in SEGMENT_TABLES:
        return has_segment or not width % SEGMENT_COUNT
    return series.table == OTHER or (not has_segment and (width == 1 or series.table == WEIGHTED.name))


def _only(segments: list[int]) -> int | None:
    return segments[0] if len(segments) == 1 else None
