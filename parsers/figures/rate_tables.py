"""Turns a grid into rows of the rate tables, or says why it cannot be turned."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ...schemas.eras import month_in_table
from ...schemas.readings import Key, PrintedRow, Remark, Severity
from ...schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, RATE_TABLES, TRANSITIONAL, WEIGHTED
from .candidates import Candidate
from .cells import Cell
from .column_order import in_confirmed_order
from .grid import MalformedTableError
from .labels import Label, row_labels
from .laws import headings_conflict, law_headings, law_of_row
from .prose import where
from .row_order import Rows, rows_of_rates, without_repeated_rows
from .table_kinds import Headings
from .wording.columns import SEGMENT_COUNT


@dataclass
class Table:
    """A grid in one of the usual layouts, which converters may have broken into columns or blocks."""

    headings: Headings
    applicable_month: date | None
    acts: Sequence[str]

    def __post_init__(self) -> None:
        self.grid, self.kind = without_repeated_rows(self.headings.grid), self.headings.kind
        self._remarks: list[Remark] = []

    @property
    def is_well_formed(self) -> bool:
        try:
            return self.kind not in RATE_TABLES or bool(self._keys)
        except MalformedTableError:
            return False

    def read(self, earlier: list[PrintedRow]) -> tuple[list[Candidate], list[Remark]]:
        """`earlier` are the notice's other rows, whose arithmetic may tell the order of this table's columns."""
        if self.kind is None:
            return [], [self._remark("unknown_table", "warning", "has rates, but no extractor understands it", None)]
        if self.kind not in RATE_TABLES:
            return [], [self._remark("unpublished_table", "info", f"gives {self.kind}, which are not published", None)]
        try:
            rows = self._rows(earlier)
        except MalformedTableError as error:
            table = ADJUSTED.name if self.kind == AVERAGE.name and "planyears" in self.grid.columns else self.kind
            return [], [self._remark("malformed_table", "error", f"cannot be read: {error}", table)]
        named = [term for term in (*self.headings.lead_in.months, *self.headings.head) if term.kind == "month"]
        near = self.applicable_month
        introduced_as = tuple(term.month_near(near) for term in named) if near else ()
        return [Candidate(row, self.grid.first_line, introduced_as=introduced_as) for row in rows], self._remarks

    @cached_property
    def _rates(self) -> tuple[Rows, bool]:
        return rows_of_rates(self.grid, SEGMENT_COUNT * (1 + self.headings.has_unadjusted_and_adjusted_columns))

    @property
    def _own_month(self) -> date | None:
        return self.applicable_month and month_in_table(self.kind or "", self.applicable_month)

    @cached_property
    def _keys(self) -> list[Key]:
        labels = row_labels(self.grid, len(self._rates[0]), self._own_month)
        is_adjusted = self.headings.is_adjusted and (len(labels) > 1 or bool(self.headings.plan_years))
        is_adjusted |= self.headings.has_unadjusted_and_adjusted_columns or bool(labels[0].plan_year)
        if self.kind == AVERAGE.name and is_adjusted:
            return list(map(self._adjusted_key, labels))
        return list(map(self._key, labels))

    def _rows(self, earlier: list[PrintedRow]) -> list[PrintedRow]:
        keys, table = self._keys, self._keys[0].table
        if self.grid.of_kind("month") and not self.grid.of_kind("year"):
            self._warn("spelling", "names a month with no year; read as the notice's own", self.kind)
        if table == ADJUSTED.name and headings_conflict(laws := self._law_headings):
            self._warn("caption", f"is headed {laws[1]}, but its lead-in says {laws[0]}; read as {laws[0]}", table)
        keyed = list(zip(keys, self._in_order(earlier), strict=True))
        rows = [
            _row(Key(AVERAGE.name, key.month), cells[:SEGMENT_COUNT]) for key, cells in keyed if cells[SEGMENT_COUNT:]
        ]
        heading = self._law_headings[0] if table == ADJUSTED.name else None
        rows += (_row(key, cells[-SEGMENT_COUNT:], heading) for key, cells in keyed)
        tables = {row.key.table for row in rows}
        captions = [each.table for each in self.headings.captions[:1] if each.table in (ADJUSTED.name, LUMP_SUM.name)]
        if captions and captions[0] not in tables:
            problem = f"is captioned as {RATE_TABLES[captions[0]].title}; told by its columns and its section"
            self._warn("caption", problem, rows[0].key.table)
        return rows

    def _in_order(self, earlier: list[PrintedRow]) -> Rows:
        """Each row's rates from the first segment to the third: by the headings, unless a converter moved those."""
        (rates, in_blocks), order = self._rates, self.headings.segment_order
        starts = range(0, len(rates[0]), SEGMENT_COUNT)
        as_headed = [[row[start + order.index(at)] for start in starts for at in range(SEGMENT_COUNT)] for row in rates]
        is_wrapped = as_headed != rates and len({term.line for term in self.headings.segments}) > 1
        if not in_blocks and not is_wrapped:
            return as_headed
        dated = [key._replace(month=key.month or self._own_month) for key in self._keys]
        confirmed = in_confirmed_order(dated, rates, earlier) or as_headed
        if confirmed not in (rates, as_headed):
            problem = "came with its columns out of order; read in the one order that its arithmetic confirms"
            self._warn("column_order", problem, self._keys[0].table)
        return confirmed

    def _key(self, label: Label) -> Key:
        table = self.kind or ""
        if table == TRANSITIONAL.name and not label.plan_year:
            raise MalformedTableError("its rows have no plan year")
        if label.plan_year and table not in (TRANSITIONAL.name, LUMP_SUM.name):
            raise MalformedTableError("its rows have a year that is not a month's")
        basis = self.headings.weighted_basis if table == WEIGHTED.name else None
        if table == WEIGHTED.name and not basis:
            raise MalformedTableError("its headings do not say whether it is the Treasury or the corporate average")
        return Key(table, label.month, label.plan_year, basis=basis)

    @cached_property
    def _law_headings(self) -> list[str]:
        return law_headings(self.grid.lead_in, self.grid.caption, self.acts)

    def _adjusted_key(self, label: Label) -> Key:
        years = [label.plan_year] if label.plan_year else self.headings.plan_years
        if len(years) != 1:
            raise MalformedTableError("neither its rows nor its caption give one plan year")
        law = law_of_row(self._law_headings[0], years[0], self.applicable_month)
        return Key(ADJUSTED.name, label.month, years[0], law)

    def _warn(self, check: str, problem: str, table: str | None) -> None:
        self._remarks.append(self._remark(check, "warning", problem, table))

    def _remark(self, check: str, severity: Severity, problem: str, table: str | None) -> Remark:
        start = " ".join(cell.text for cell in self.grid.cells[:6])[:60]
        return Remark(check, severity, f"The table at {where(self.grid.cells[0].line)} ({start}) {problem}.", table)


def _row(key: Key, cells: list[Cell], law_heading: str | None = None) -> PrintedRow:
    return PrintedRow(key, tuple(cell.figure() for cell in cells), law_heading=law_heading)
