"""Gives each rate in a passage its series, month, plan year and segment.

A rate takes each label from the nearest words that give one: its column, the phrase after it, the words before it,
an earlier clause or row, the sentences before, and last of all the heading.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from ....schemas.eras import month_in_table
from ....schemas.months import add_months
from ....schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, RATE_TABLES, SPOT, TWENTY_FIVE_YEAR, WEIGHTED
from .columns import MONTHS, PLAN_YEAR_TABLES, SEGMENT_COUNT, Column, columns_of, last_list
from .passages import Passage
from .runs import Run, is_tabular, runs_of, value_of
from .series import (
    OTHER,
    SEGMENT_TABLES,
    SINGLE_RATE_TABLES,
    Series,
    names_in,
    series_in_clause,
    series_of_name,
    with_negations_applied,
)
from .terms import Term

# 'stated': the passage is there to give it. 'quoted': it is an input to the rates that the passage gives.
# 'compared': it is set beside them. 'afterthought': it follows a comparison, and may be a part of it.
Role = Literal["stated", "quoted", "compared", "afterthought", "unclear"]
_SEPTEMBER = 9
_FLOOR_STEP = 25  # basis points: a floor set by law is a round figure


@dataclass
class Labels:
    series: list[Series] = field(default_factory=list[Series])  # the likeliest first
    months: list[Term] = field(default_factory=list[Term])  # the nearest last
    years: list[int] = field(default_factory=list[int])
    segments: list[int] = field(default_factory=list[int])

    def over(self, older: "Labels") -> "Labels":
        """These labels, with what they leave unsaid taken from `older`."""
        is_plain_average = self.series[:1] == [Series(AVERAGE.name)]
        return Labels(
            self.series or older.series,
            self.months or older.months,
            self.years or ([] if is_plain_average and older.series else older.years),
            self.segments
            or (
                []
                if self.series
                and older.series != self.series
                and len(older.segments) == 1
                and self.series[0].table not in SEGMENT_TABLES
                else older.segments
            ),
        )


@dataclass
class Mention:
    rate: Term
    passage: Passage
    series: Series | None
    month: date | None = None  # date.min for one that is only said to be earlier
    plan_years: tuple[int, ...] = ()
    segment: int | None = None
    role: Role = "stated"
    names_its_series: bool = True  # or takes it from an earlier sentence or a heading
    names_its_month: bool = True  # or takes it from words about another series
    states_its_month: bool = False  # in its own clause
    is_set_apart: bool = False  # Its own clause names a series or a plan year.
    also: Series | None = None  # 'the spot rates, which are the minimum present value rates too'

    @property
    def value(self) -> int:
        return value_of(self.rate)


def labels_in(terms: list[Term], incidental: list[Term], tabular: bool = False) -> Labels:
    years = last_list(terms, ("year",), False) or last_list(incidental, ("year",), False)
    segments = last_list(terms, ("segment",), False) or last_list(incidental, ("segment",), False)
    months = [term for term in terms if term.kind in MONTHS] or [term for term in incidental if term.kind == "month"]
    # The clause ends at a lead-in's verb or colon. In a table, what follows is captions and the row's own label.
    end = max((at for at, term in enumerate(terms) if term.kind in ("verb", "stop")), default=-1) + 1
    if not tabular or not any(term.kind == "break" for term in terms):
        series = series_in_clause(terms, incidental)
    else:
        series = [series_of_name(name) for name in reversed(names_in(terms[end:]))]
        series = _refined(series, series_in_clause(_last_clause(terms[:end]), incidental))
        months = months[-1:]
    if tabular:
        years = [term for term in years if term.line == years[-1].line]
    return Labels(series, months, [term.number for term in years], [term.number for term in segments])


def _last_clause(terms: list[Term]) -> list[Term]:
    """A list's lead-in and its first label both end in a colon. The label counts first."""
    start = max((at for at, term in enumerate(terms[:-1]) if term.kind == "stop"), default=0)
    return terms[start:] if any(term.subject for term in terms[start:]) else terms


def _refined(nearer: list[Series], further: list[Series]) -> list[Series]:
    """A caption that says only '24-month averages' is adjusted or not as its lead-in says."""
    if nearer[:1] == [Series(AVERAGE.name)] and further and further[0].table in (AVERAGE.name, ADJUSTED.name):
        return further + nearer
    return nearer + further


class PassageReader:
    """`context` is the labels of the passages before this one, the nearest first."""

    def __init__(self, passage: Passage, context: list[Labels], data_month: date | None) -> None:
        self.passage, self.context, self.data_month = passage, context, data_month
        self.terms = with_negations_applied(passage.terms)
        self.tabular = is_tabular(self.terms)
        self.carried = Labels()
        self._columns: list[Column] | None = None
        self._has_compared = False
        self._month_is_of: Series | None = None

    def mentions(self) -> list[Mention]:
        runs = runs_of(self.terms, self.tabular)
        if not runs:
            self.carried = labels_in(self.terms, [])
        return [mention for at in range(len(runs)) for mention in self._read(runs[at], runs[at + 1 :])]

    def _read(self, run: Run, later: list[Run]) -> Iterator[Mention]:
        before = labels_in(run.before, run.incidental, self.tabular)
        after, aside = labels_in(run.after, []), labels_in(run.aside, [])
        if before.months:
            self._month_is_of = before.series[0] if before.series else None
        elif self._month_is_of is None and self.carried.series:
            self._month_is_of = self.carried.series[0]
        self.carried = before.over(self.carried)
        own = after.over(aside.over(before)).over(labels_in(run.beyond, []) if not self._covers(run) else Labels())
        own.series = [*after.series, *aside.series, *before.series] or own.series
        self._close = after.over(aside)
        own.months = [*before.months, *after.months] if after.months and not run.aside else own.months
        labels = own.over(self.carried).over(_shared_by_later_runs(run, later))
        cells, columns = self._cells_and_columns(run, later, own)
        role = self._role(run, own)
        if columns is None:
            role = "unclear" if role == "stated" and self._lists_more_months_than_rates(run) else role
        self._has_compared |= run.is_compared or any(term.kind == "earlier" for term in own.months)
        for at, cell in enumerate(cells):
            column = columns[at] if columns else Column()
            width = sum(other.month == column.month for other in columns) if columns else len(cells)
            if cell.kind == "rate" and (mention := self._mention(cell, run, own, labels, column, width)):
                mention.role = role if mention.role == "stated" or role == "compared" else mention.role
                yield mention

    def _covers(self, run: Run) -> bool:
        """Whether earlier clauses have said all that the far end of this one could add."""
        return bool(self.carried.series and self.carried.months and self.carried.years and self.carried.segments)

    def _cells_and_columns(self, run: Run, later: list[Run], own: Labels) -> tuple[list[Term], list[Column] | None]:
        line = run.cells[0].line
        names_its_series = self.tabular and (
            any(term.subject and term.line == line for term in run.before)
            or any(len(names_in(each.before)) == 1 for each in later[:1])
        )
        words = [*run.after, *run.beyond], run.aside, run.before
        for cells in (run.rates, run.cells):
            found = (columns_of(terms, len(cells), self.tabular, names_its_series) for terms in words if terms)
            if columns := next(filter(None, found), None):
                self._columns = self._columns if run.aside else columns
                return cells, columns
        for cells in (run.rates, run.cells):
            if self._columns and len(self._columns) == len(cells) and self._columns_still_hold(run, own):
                return cells, self._columns
        headings = [column for column in self._columns or () if column.month or column.plan_year or column.series]
        if self.tabular and headings and self._columns_still_hold(run, own):
            groups = list(dict.fromkeys(replace(column, segment=None) for column in headings))
            if len(run.rates) % len(groups) or groups[0].series:
                return run.rates, [Column(month=Term("blank", "", line))] * len(run.rates)
            return run.rates, [group for group in groups for _ in range(len(run.rates) // len(groups))]
        return run.rates, None

    def _columns_still_hold(self, run: Run, own: Labels) -> bool:
        first = (self._columns or [Column()])[0]
        is_overruled = (first.month and own.months) or (first.plan_year and own.years)
        is_overruled = is_overruled or (first.segment is not None and own.segments)
        starts_afresh = any(term.kind == "verb" for term in run.before) and own.series
        return not is_overruled and not starts_afresh

    def _lists_more_months_than_rates(self, run: Run) -> bool:
        """'For August and September the rate is 5.37', or a row that has lost one of its cells."""
        months = last_list(run.before, ("month",), False)
        on_last_line = {(term.number, term.year) for term in months if term.line == months[-1].line}
        is_listed = any(term.kind == "and" for term in run.before[run.before.index(months[0]) :]) if months else False
        return len(on_last_line) > 1 and (is_listed or (self.tabular and months[-1].line != run.cells[0].line))

    def _role(self, run: Run, own: Labels) -> Role:
        if run.is_compared:
            return "compared"
        return "afterthought" if self._has_compared and not own.months and not self.tabular else "stated"

    def _mention(self, rate: Term, run: Run, own: Labels, labels: Labels, column: Column, width: int) -> Mention | None:
        """None for a number that is in no table, such as a floor."""
        segment = column.segment if column.segment is not None else _only(labels.segments)
        levels = [[column.series] if column.series else [], own.series, labels.series]
        levels += (each.series for each in self.context)
        has_segment = segment is not None and not (self.tabular and own.series and column.segment is not None)
        series, level = self._series(levels, width, has_segment, labels)
        if (series and series.table == OTHER) or self._is_limit(rate, run, series, own):
            return None
        is_named = level < len(levels) - len(self.context)
        mention = Mention(rate, self.passage, series, segment=segment, names_its_series=is_named)
        if series is None:
            return mention
        inherited = self._inherited(series, is_named)
        years = [column.plan_year] if column.plan_year else labels.years or inherited.years
        if any(term.kind == "every year" for term in (*run.before, *run.after, *run.beyond)) and not own.years:
            years = self._every_year()
        is_row_of_its_own = bool(own.years) and not own.series and not column.series and self.tabular
        if series.table == AVERAGE.name and years and (is_row_of_its_own or not series.is_unadjusted):
            series = Series(ADJUSTED.name)
        if series.table == WEIGHTED.name and not series.basis:
            bases = (each.basis for level in levels for each in level if each.basis)
            series = series._replace(basis=next(bases, None))
        mention.series, mention.is_set_apart = series, bool(self._close.series or self._close.years)
        mention.plan_years = tuple(years) if series.table in PLAN_YEAR_TABLES else ()
        if series.table == TWENTY_FIVE_YEAR.name:
            mention.plan_years = self._year_after_the_period(run, column) or mention.plan_years
        self._add_month(mention, [column.month] if column.month else labels.months or inherited.months, own, column)
        twin = {SPOT.name: LUMP_SUM.name, LUMP_SUM.name: SPOT.name}.get(series.table)
        named_here = own.series if self.tabular and len(own.series) > 2 else own.series or labels.series
        mention.also = next(
            (each for each in (*named_here, *labels_in(run.beyond, []).series) if each.table == twin), None
        )
        if len(run.rates) == 1 and series.table not in SEGMENT_TABLES and self._is_quoted(run):
            mention.role = "quoted"
        return mention

    def _series(
        self, levels: list[list[Series]], width: int, has_segment: bool, labels: Labels
    ) -> tuple[Series | None, int]:
        """The nearest series that has as many rates as the run, and how far away it was named."""
        for level, candidates in enumerate(levels):
            fitting = (each for each in candidates if _fits(each, width, has_segment))
            loosely = (each for each in candidates if each.table in SEGMENT_TABLES)
            if series := next(fitting, None) or next(loosely, None):
                is_far = level >= len(levels) - len(self.context) and level < len(levels) - 1
                if not (is_far and series.table == WEIGHTED.name and width == 1 and self._names_data_month(labels)):
                    return series, level
        return next(
            ((each, level) for level, candidates in enumerate(levels) for each in candidates), (None, len(levels))
        )

    def _names_data_month(self, labels: Labels) -> bool:
        near = self.data_month
        return any(near and term.kind == "month" and term.month_near(near) == near for term in labels.months[-1:])

    def _inherited(self, series: Series, is_named: bool) -> Labels:
        """The month and plan year of the sentence before, if this one goes on about the same series."""
        for labels in self.context[:1]:
            if not labels.series or labels.series[0].table == series.table:
                return Labels(
                    months=[]
                    if is_named and series.table in SINGLE_RATE_TABLES and not labels.series
                    else labels.months,
                    years=labels.years,
                )
        return Labels()

    def _every_year(self) -> list[int]:
        named = [term.number for term in self.terms if term.kind == "year"]
        return list(dict.fromkeys(named or next((each.years for each in self.context if each.years), [])))

    def _year_after_the_period(self, run: Run, column: Column) -> tuple[int, ...]:
        """The 25 years end in the September before the plan year."""
        for terms in (
            [column.month] if column.month else [],
            run.after,
            run.aside,
            run.before + run.incidental,
            self.terms,
        ):
            for at, term in reversed(list(enumerate(terms))):
                is_end = (
                    term.kind == "period"
                    or term.day
                    or any(each.text.lower() in ("ending", "ended", "through") for each in terms[max(0, at - 2) : at])
                )
                if term.kind in ("month", "period") and term.number == _SEPTEMBER and term.year and is_end:
                    return (term.year + 1,)
            if column.plan_year or any(term.kind == "year" for term in terms):
                break
        return ()

    def _add_month(self, mention: Mention, months: list[Term], own: Labels, column: Column) -> None:
        assert mention.series
        if months and months[-1].kind == "blank":
            mention.role = "unclear"
            return
        named = [term for term in months if term.kind == "month"]
        is_explained = len(months) > 1 and months[-2].kind == "month" and not self.tabular  # 'May, the prior month,'
        if (
            months
            and months[-1].kind == "earlier"
            and not (
                is_explained
                and months[-2:] == last_list(self.terms[: self.terms.index(months[-1]) + 1], MONTHS, False)[-2:]
                and self._is_in_apposition(months[-1])
            )
        ):
            mention.month = date.min
        elif named and RATE_TABLES[mention.series.table].month_is and months[-1].kind != "this month":
            mention.month = self._likeliest_month(named, mention.series.table)
            is_borrowed = not own.months and not column.month and self._month_is_of != mention.series
            mention.names_its_month = not is_borrowed and not column.series
            mention.states_its_month = bool(self._close.months)

    def _is_in_apposition(self, term: Term) -> bool:
        at = self.terms.index(term)
        return [each.kind for each in self.terms[max(0, at - 3) : at]] in (
            ["month", "comma", "the"],
            ["month", "open", "the"],
        )

    def _likeliest_month(self, named: list[Term], table: str) -> date | None:
        """The nearest. But a clause may name both of a notice's months: 'the September rate, used in October, is'."""
        if not self.data_month:
            return named[-1].month_near(date.min.replace(year=2)) if named[-1].year else None
        months = [term.month_near(self.data_month) for term in named]
        applicable_month = add_months(self.data_month, 1)
        own = month_in_table(table, applicable_month)
        return own if own in months and months[-1] in (self.data_month, applicable_month) else months[-1]

    def _is_limit(self, rate: Term, run: Run, series: Series | None, own: Labels) -> bool:
        """A floor ('deemed to be 5.00%'), or the two ends of a corridor."""
        if series and series.table not in SEGMENT_TABLES:
            return False
        if run.is_span and series and series.table in (ADJUSTED.name, TWENTY_FIVE_YEAR.name):
            return True
        has_floor = any(term.kind == "floor" for term in self.terms) and not value_of(rate) % _FLOOR_STEP
        is_segment_rate = series and series.table != TWENTY_FIVE_YEAR.name and own.segments and own.months
        return has_floor and len(run.rates) == 1 and not is_segment_rate

    def _is_quoted(self, run: Run) -> bool:
        """'The transitional rates, taking into account the weighted average of 6.20 stated above, are'."""
        words = run.aside or run.before
        if not words or words[-1].kind != "of":
            return False
        blends = any(
            term.subject in ("lump sum", "transitional")
            for term in (*run.before, *self.terms[: self.terms.index(run.cells[0])])
        )
        return blends or any(term.kind == "citation" for term in self.terms[self.terms.index(run.cells[0]) :][:5])


def _fits(series: Series, width: int, has_segment: bool) -> bool:
    if series.table in SEGMENT_TABLES:
        return has_segment or not width % SEGMENT_COUNT
    return series.table == OTHER or (not has_segment and (width == 1 or series.table == WEIGHTED.name))


def _shared_by_later_runs(run: Run, later: list[Run]) -> Labels:
    """In '4.75 for the first segment, ... and 6.08 for the third in 2025', the year is that of all three."""
    shared = Labels()
    for each in later[: SEGMENT_COUNT - 1] if any(term.kind == "segment" for term in (*run.before, *run.after)) else ():
        if each.is_compared != run.is_compared and not run.is_compared:
            break
        shared = shared.over(replace(labels_in([*each.after, *each.beyond], []), segments=[]))
    return shared


def _only(segments: list[int]) -> int | None:
    return segments[0] if len(segments) == 1 else None
