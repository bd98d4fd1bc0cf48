"""Turns a grid into rows of the rate tables, or says why it cannot be turned."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

from ....schemas.eras import high_percents, own_month
from ....schemas.months import add_months
from ....schemas.readings import Key, PrintedRow, Remark, Severity
from ....schemas.tables import (
    ADJUSTED,
    AVERAGE,
    COMPOSITE,
    LUMP_SUM,
    NEED_A_PLAN_YEAR,
    RATE_TABLES,
    WEIGHTED,
)
from ..cells import Cell
from ..laws import headings_conflict, law_headings, law_of_row
from ..prose import where
from ..wording.columns import has_a_row_for
from ..wording.series import SEGMENT_COUNT, TREASURY_BASIS
from . import table_kinds
from .column_order import in_confirmed_order, in_headed_order
from .grid import MalformedTableError
from .headings import Headings
from .ragged import KeyedCells, rates_beside_averages, rates_by_year
from .ranges import high_percents_of, keyed_ranges
from .row_labels import Label, row_labels
from .row_order import Rows, rows_of_rates

_AVERAGE_AND_TWO_RANGES = 5
_RAGGED_READERS = {
    table_kinds.COMPOSITES_BY_YEAR: rates_by_year,
    table_kinds.COMPOSITES_BESIDE_AVERAGES: rates_beside_averages,
}


class Table:
    """A grid read as one of the usual layouts. `acts` are the acts of Congress that its notice names."""

    def __init__(self, headings: Headings, data_month: date | None, acts: Sequence[str]) -> None:
        self.headings, self.data_month, self.acts = headings, data_month, acts
        self.grid = headings.grid
        self.kind = table_kinds.table_kind(headings)
        self.has_a_usual_layout = table_kinds.has_a_usual_layout(headings, self.kind)
        self._has_both = self.kind == AVERAGE.name and table_kinds.has_unadjusted_and_adjusted_columns(headings)
        self._remarks: list[Remark] = []

    @cached_property
    def is_well_formed(self) -> bool:
        """Whether it is of a known kind, and its labels and rates make whole rows."""
        try:
            return self.kind in table_kinds.UNPUBLISHED_KINDS or bool(self.kind and (self._ragged_rows or self._keys))
        except MalformedTableError:
            return False

    def read(self, earlier: list[PrintedRow]) -> tuple[list[PrintedRow], list[Remark]]:
        """`earlier` are the notice's other rows, whose arithmetic may tell the order of this table's columns."""
        if self.kind is None:
            return [], [self._remark("unknown_table", "warning", "has rates, but no extractor understands it", None)]
        if self.kind in table_kinds.UNPUBLISHED_KINDS:
            return [], [self._remark("unpublished_table", "info", f"gives {self.kind}, which are not published", None)]
        try:
            rows = [_row(*each) for each in self._ragged_rows] or self._rows(earlier)
        except MalformedTableError as error:
            return [], [self._remark("malformed_table", "error", f"cannot be read: {error}", self._likely_table)]
        self._check_caption(rows)
        return rows, self._remarks

    @property
    def introduced_as(self) -> tuple[date, ...]:
        """The months that its lead-in and its caption name."""
        named = (term for term in (*self.headings.lead_in.months, *self.headings.head) if term.kind == "month")
        return tuple(term.month_near(self.data_month) for term in named) if self.data_month else ()

    @property
    def _likely_table(self) -> str | None:
        if self.kind in _RAGGED_READERS:
            return COMPOSITE.name
        return ADJUSTED.name if self.kind == AVERAGE.name and "planyears" in self.grid.columns else self.kind

    @cached_property
    def _ragged_rows(self) -> list[KeyedCells]:
        return _RAGGED_READERS[self.kind](self.headings) if self.kind in _RAGGED_READERS else []

    @cached_property
    def _rates(self) -> tuple[Rows, bool]:
        rates, months = len(self.grid.of_kind("number")), len(self.grid.of_kind("month"))
        may_have_two = not self._own_month or len(high_percents(TREASURY_BASIS, self._own_month)) > 1
        if self.kind == WEIGHTED.name and may_have_two and rates == _AVERAGE_AND_TWO_RANGES * max(months, 1):
            return rows_of_rates(self.grid, _AVERAGE_AND_TWO_RANGES)
        return rows_of_rates(self.grid, SEGMENT_COUNT * (1 + self._has_both))

    @property
    def _own_month(self) -> date | None:
        return own_month(self.kind, self.data_month) if self.kind else None

    @cached_property
    def _keys(self) -> list[Key]:
        labels = row_labels(self.grid, len(self._rates[0]), self._own_month)
        is_adjusted = self.kind == AVERAGE.name and (
            self._has_both or labels[0].plan_year or self._is_adjusted_by_its_caption(len(set(labels)))
        )
        return list(map(self._adjusted_key if is_adjusted else self._key, labels))

    def _is_adjusted_by_its_caption(self, row_count: int) -> bool:
        """A lone row with no plan year anywhere is the unadjusted one, whatever caption stands over it."""
        can_be = row_count > 1 or table_kinds.plan_years_of_every_row(self.headings)
        return bool(can_be) and table_kinds.is_named_as_adjusted(self.headings)

    def _rows(self, earlier: list[PrintedRow]) -> list[PrintedRow]:
        table = self._keys[0].table
        if self.grid.of_kind("month") and not self.grid.of_kind("year"):
            self._warn("spelling", "names a month with no year; read as the notice's own", self.kind)
        if table == ADJUSTED.name and headings_conflict(laws := self._law_headings):
            self._warn("caption", f"is headed {laws[1]}, but its lead-in says {laws[0]}; read as {laws[0]}", table)
        keyed = list(zip(self._keys, self._in_order(earlier), strict=True))
        if table == WEIGHTED.name:
            return [_row(*each) for key, cells in keyed for each in self._with_its_ranges(key, cells)]
        rows = [_row(Key(AVERAGE.name, key.month), cells[:SEGMENT_COUNT]) for key, cells in keyed if self._has_both]
        heading = self._law_headings[0] if table == ADJUSTED.name else None
        rows += (_row(key, cells[-SEGMENT_COUNT:], heading) for key, cells in keyed)
        return rows

    def _with_its_ranges(self, key: Key, cells: list[Cell]) -> Iterator[KeyedCells]:
        dated, headed = (
            key._replace(month=key.month or self._own_month),
            table_kinds.high_percents_headed(self.headings),
        )
        percents = high_percents_of(dated, cells, headed)
        if headed and headed != percents and all(percents):
            said, meant = (" and ".join(f"{percent}%" for percent in each) for each in (headed, percents))
            self._warn("range_headings", f"heads its ranges {said}; by their arithmetic they end at {meant}", key.table)
        return keyed_ranges(dated if len(percents) > 1 else key, cells, percents)

    def _check_caption(self, rows: list[PrintedRow]) -> None:
        captioned = next((series.table for series in self.headings.captions), None)
        if captioned in (ADJUSTED.name, LUMP_SUM.name) and all(row.key.table != captioned for row in rows):
            problem = f"is captioned as {RATE_TABLES[captioned].title}; told by its columns and its section"
            self._warn("caption", problem, rows[0].key.table)

    def _in_order(self, earlier: list[PrintedRow]) -> Rows:
        """Each row's rates in the order of its table's columns: by the headings, unless a converter moved those."""
        rates, is_broken = self._rates
        as_headed = in_headed_order(rates, self.headings.segments)
        is_range_first = self.kind == WEIGHTED.name and table_kinds.heads_a_limit_first(self.headings)
        if not is_broken and as_headed == rates and not is_range_first:
            return rates
        dated = [key._replace(month=key.month or self._own_month) for key in self._keys]
        confirmed = in_confirmed_order(dated, rates, earlier) or as_headed
        if confirmed not in (rates, as_headed):
            problem = "came with its columns out of order; read in the one order that its arithmetic confirms"
            self._warn("column_order", problem, self._keys[0].table)
        return confirmed

    def _key(self, label: Label) -> Key:
        table = self.kind or ""
        if table in NEED_A_PLAN_YEAR and not label.plan_year:
            raise MalformedTableError("its rows have no plan year")
        if label.plan_year and table not in (*NEED_A_PLAN_YEAR, LUMP_SUM.name):
            raise MalformedTableError("its rows have a year that is not a month's")
        basis = table_kinds.weighted_basis(self.headings) if table == WEIGHTED.name else None
        plan_year = label.plan_year if label.plan_year and has_a_row_for(table, label.plan_year) else None
        return Key(table, label.month, plan_year, basis=basis)

    @cached_property
    def _law_headings(self) -> list[str]:
        return law_headings(self.grid.lead_in, self.grid.caption, self.acts)

    def _adjusted_key(self, label: Label) -> Key:
        years = [label.plan_year] if label.plan_year else table_kinds.plan_years_of_every_row(self.headings)
        if len(years) != 1:
            raise MalformedTableError("neither its rows nor its caption give one plan year")
        law = law_of_row(self._law_headings[0], years[0], self.data_month and add_months(self.data_month, 1))
        return Key(ADJUSTED.name, label.month, years[0], law)

    def _warn(self, check: str, problem: str, table: str | None) -> None:
        self._remarks.append(self._remark(check, "warning", problem, table))

    def _remark(self, check: str, severity: Severity, problem: str, table: str | None) -> Remark:
        start = " ".join(cell.text for cell in self.grid.cells[:6])[:60]
        return Remark(check, severity, f"The table at {where(self.grid.cells[0].line)} ({start}) {problem}.", table)


def _row(key: Key, cells: list[Cell], law_heading: str | None = None) -> PrintedRow:
    return PrintedRow(key, tuple(cell.figure() for cell in cells), law_heading=law_heading)
