"""Turns grids into rows of the rate tables. A grid that cannot be turned gives a remark, never silence."""

import re
from dataclasses import dataclass, field
from datetime import date

from ...schemas.eras import month_in_table
from ...schemas.readings import Key, PrintedRow, Remark, Severity
from ...schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, RATE_TABLES, SPOT, TRANSITIONAL, WEIGHTED
from . import table_kinds
from .cells import Cell
from .column_order import in_confirmed_order
from .grid import Grid, MalformedTableError
from .labels import Label, row_labels
from .laws import acts_named, headings_conflict, law_headings, law_of_row
from .prose import Prose, where
from .row_order import rows_of_rates

_PLAN_YEAR_IN_WORDING = re.compile(r"planyearsbeginningin(20\d\d)")


@dataclass
class TableReader:
    """Reads a notice's grids in order. `rows` starts with those of its sentences."""

    prose: Prose
    applicable_month: date | None
    rows: list[PrintedRow]
    remarks: list[Remark] = field(default_factory=list[Remark])
    # Positions in `rows` of those that run through earlier months, and so keep their own labels.
    history: set[int] = field(default_factory=set[int])

    def read(self, grid: Grid) -> None:
        headings = " ".join(line.text for line in self.prose.lines[: grid.first_line] if line.text.isupper())
        kind = table_kinds.table_kind(grid, headings)
        if kind is None:
            self._remark(grid, "unknown_table", "warning", "has rates, but no extractor understands it", None)
        elif kind not in RATE_TABLES:
            self._remark(grid, "unpublished_table", "info", f"gives {kind}, which are not published", None)
        else:
            try:
                self._read_known(grid, kind)
            except MalformedTableError as error:
                table = ADJUSTED.name if kind == AVERAGE.name and "planyears" in grid.columns else kind
                self._remark(grid, "malformed_table", "error", f"cannot be read: {error}", table)

    def _read_known(self, grid: Grid, kind: str) -> None:
        both = kind == AVERAGE.name and table_kinds.has_unadjusted_and_adjusted_columns(grid)
        rates, in_blocks = rows_of_rates(grid, 6 if both else 3)
        own_month = self.applicable_month and month_in_table(kind, self.applicable_month)
        labels = row_labels(grid, len(rates), own_month)
        if grid.of_kind("month") and not grid.of_kind("year"):
            self._remark(grid, "spelling", "warning", "names a month with no year; read as the notice's own", kind)
        if kind == AVERAGE.name and (both or labels[0].plan_year or self._is_adjusted_by_caption(grid, labels)):
            heading = self._law_heading(grid)
            keys = self._adjusted_keys(grid, labels, heading)
        else:
            heading = None
            keys = [self._key(grid, kind, label) for label in labels]
        dated = [key._replace(month=key.month or own_month) for key in keys]
        if in_blocks and (reordered := in_confirmed_order(dated, rates, self.rows)) != rates:
            problem = "came with its columns out of order; read in the one order that its arithmetic confirms"
            self._remark(grid, "column_order", "warning", problem, keys[0].table)
            rates = reordered
        keyed = list(zip(keys, rates, strict=True))
        rows = [_row(Key(AVERAGE.name, key.month), cells[:3]) for key, cells in keyed if both]
        rows += (_row(key, cells[-3:], heading) for key, cells in keyed)
        tables = {row.key.table for row in rows}
        if wrong := [name for name in table_kinds.captions(grid) if name not in tables]:
            problem = f"is captioned as {RATE_TABLES[wrong[0]].title}; told by its columns and its section"
            self._remark(grid, "caption", "warning", problem, rows[0].key.table)
        is_series = len({label.month for label in labels}) > 1 and len({label.plan_year for label in labels}) == 1
        if is_series or kind == SPOT.name or (keys[0].plan_year and not labels[0].plan_year):
            self.history.update(range(len(self.rows), len(self.rows) + len(rows)))
        self.rows += rows

    def _key(self, grid: Grid, table: str, label: Label) -> Key:
        if table == TRANSITIONAL.name and not label.plan_year:
            raise MalformedTableError("its rows have no plan year")
        if label.plan_year and table not in (TRANSITIONAL.name, LUMP_SUM.name):
            raise MalformedTableError("its rows have a year that is not a month's")
        basis = table_kinds.weighted_basis(grid) if table == WEIGHTED.name else None
        if table == WEIGHTED.name and not basis:
            raise MalformedTableError("its headings do not say whether it is the Treasury or the corporate average")
        return Key(table, label.month, label.plan_year, basis=basis)

    def _is_adjusted_by_caption(self, grid: Grid, labels: list[Label]) -> bool:
        """An appendix gives one plan year, in its caption, and a row a month."""
        if table_kinds.captions(grid)[-1:] != [ADJUSTED.name] or "without" in grid.caption:
            return False
        return len(labels) > 1 or bool(_PLAN_YEAR_IN_WORDING.search(grid.caption))

    def _law_heading(self, grid: Grid) -> str:
        headings = law_headings(grid.lead_in, grid.caption, acts_named(self.prose.lines))
        if headings_conflict(headings):
            problem = f"is headed {headings[1]}, but its lead-in says {headings[0]}; read as {headings[0]}"
            self._remark(grid, "caption", "warning", problem, ADJUSTED.name)
        return headings[0]

    def _adjusted_keys(self, grid: Grid, labels: list[Label], heading: str) -> list[Key]:
        in_wording = _PLAN_YEAR_IN_WORDING.findall(grid.lead_in[-400:] + grid.caption)
        keys: list[Key] = []
        for month, plan_year in labels:
            if not plan_year and not in_wording:
                raise MalformedTableError("neither its rows nor its caption give a plan year")
            year = plan_year or int(in_wording[-1])
            keys.append(Key(ADJUSTED.name, month, year, law_of_row(heading, year, self.applicable_month)))
        return keys

    def _remark(self, grid: Grid, check: str, severity: Severity, problem: str, table: str | None) -> None:
        start = " ".join(cell.text for cell in grid.cells[:6])[:60]
        self.remarks.append(
            Remark(check, severity, f"The table at {where(grid.cells[0].line)} ({start}) {problem}.", table)
        )


def _row(key: Key, cells: list[Cell], law_heading: str | None = None) -> PrintedRow:
    return PrintedRow(key, tuple(cell.figure() for cell in cells), law_heading=law_heading)
