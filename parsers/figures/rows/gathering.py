"""Gathers every row that a notice prints: its curve, its tables in the usual layouts, and the rest by its wording."""

from datetime import date

from ....schemas.eras import own_month
from ....schemas.readings import Key, PrintedRow, Remark
from ....schemas.tables import ADJUSTED, CURVE
from ..cells import printed_figure
from ..laws import law_headings, law_of_row
from ..layout import Layout
from ..prose import squeeze, where
from ..tables.rate_tables import Table
from ..wording.mentions import Mention
from ..wording.passages import passages_of
from ..wording.statements import StatedRow, read_wording
from .by_arithmetic import placed_rows, tables_in_doubt
from .candidates import Candidate, Choice, choose
from .mending import mended_rows
from .same_rates import said_to_be_the_same
from .unread import missing_keys


class Gathering:
    """The notice as it reads if `data_month` is its month. The month tells its own rates from those it compares."""

    def __init__(self, layout: Layout, data_month: date | None) -> None:
        self.layout, self.data_month = layout, data_month
        self.remarks: list[Remark] = []
        self._placed: list[Mention] = []
        tables = [Table(each, data_month, layout.acts) for each in layout.headings]
        usual = [table for table in tables if table.has_a_usual_layout and table.is_well_formed]
        self._read_wording_around(usual)
        # A table that its wording does not explain may be a usual one whose headings a converter has shuffled.
        if shuffled := [each for each in tables if each not in usual and each.is_well_formed and self._is_lost(each)]:
            usual += shuffled
            self._read_wording_around(usual)

        self.candidates = [self._candidate(row) for row in self._wording.rows]
        if layout.curve_points:
            self.candidates.append(Candidate(PrintedRow(Key(CURVE.name), layout.curve_points), layout.curve_lines[0]))
        for table in (table for table in tables if table in usual):
            self._add(table)
        self._add_mended_sentences()
        self.candidates += list(said_to_be_the_same(self.passages, self.candidates, data_month))
        self._place_by_arithmetic()
        for table in (table for table in tables if table not in usual and self._is_lost(table)):
            self._report(table)

    @property
    def mentions(self) -> list[Mention]:
        return [each for each in self._wording.mentions if not self._is_an_aside(each)]

    @property
    def unread(self) -> list[Mention]:
        return self._wording.unread

    def choice(self) -> Choice:
        return choose(self.candidates, self.data_month, all_is_read=not self.unread)

    def _read_wording_around(self, tables: list[Table]) -> None:
        self._lines_of_tables = {*self.layout.curve_lines, *(index for table in tables for index in table.grid.lines)}
        self.passages = passages_of(self.layout.lines, self.layout.reading_order, self._lines_of_tables)
        self._wording = read_wording(self.passages, self.data_month)
        self._wording.unread = [each for each in self.unread if not self._is_an_aside(each)]

    def _is_an_aside(self, mention: Mention) -> bool:
        return mention.rate.line in self.layout.footnotes and not mention.names_its_series

    def _unread_in(self, table: Table) -> list[Mention]:
        return [mention for mention in self.unread if mention.rate.line in table.grid.lines]

    def _is_lost(self, table: Table) -> bool:
        """Whether the wording finds no rates in the table, or leaves some unread. A usual table must lose none."""
        found = [mention for mention in self._wording.mentions if mention.rate.line in table.grid.lines]
        in_rows = {id(mention) for row in self._wording.rows for mention in row.mentions}
        has_strays = table.grid.of_kind("garbled") or any(id(each) not in in_rows for each in found)
        is_placed = any(mention.rate.line in table.grid.lines for mention in self._placed)
        return not is_placed and bool(not found or self._unread_in(table) or (table.has_a_usual_layout and has_strays))

    def _add(self, table: Table) -> None:
        rows = (each.row for each in self.candidates)
        own = [row for row in rows if row.key.month in (None, own_month(row.key.table, self.data_month))]
        found, remarks = table.read(own)
        self.candidates += (Candidate(row, table.grid.first_line, introduced_as=table.introduced_as) for row in found)
        self.remarks += remarks

    def _report(self, table: Table) -> None:
        """Say what is wrong with the table, unless the wording knows better what its rates are."""
        unread = self._unread_in(table)
        if table.has_a_usual_layout or not any(each.series and each.names_its_series for each in unread):
            self._add(table)
            if table.kind:
                self._wording.unread = [each for each in self.unread if each not in unread]

    def _add_mended_sentences(self) -> None:
        if not self.unread:
            return
        rows = self.choice().rows
        missing, stated = missing_keys(rows, self.data_month), {(row.key.table, row.values[0]) for row in rows}

        def is_wanted(row: StatedRow) -> bool:
            if row.is_quoted:
                return (row.key.table, row.mentions[0].value) in stated
            return any(key.covers(row.key) for key in missing) or bool(row.key.plan_year and not row.key.month)

        for row in mended_rows(self.layout.lines, self._lines_of_tables, self.unread, self.data_month, is_wanted):
            self.candidates.append(self._candidate(row))
            used = {each.rate for each in row.mentions}
            self._wording.unread = [each for each in self.unread if each.rate not in used]

    def _place_by_arithmetic(self) -> None:
        choice = self.choice()
        for table in tables_in_doubt(choice):
            misread, placed = placed_rows(table, choice, self.mentions)
            if not placed:
                continue
            self.candidates = [each for each in self.candidates if each not in misread]
            self.candidates += map(self._candidate, placed)
            self._placed += (mention for row in placed for mention in row.mentions)
            place = where(self.layout.lines[placed[0].mentions[0].rate.line])
            message = f"The words at {place} leave their rates in doubt; the notice's arithmetic says which is which."
            self.remarks.append(Remark("placed_by_arithmetic", "warning", message, table))
            choice = self.choice()
        # With every row found, the rates left beside those placed can only be comparisons.
        missing = missing_keys(choice.rows, self.data_month)
        beside = [each for each in self.unread if any(each.passage is other.passage for other in self._placed)]
        explained = {id(each) for each in (*self._placed, *(() if missing else beside))}
        self._wording.unread = [each for each in self.unread if id(each) not in explained]
        for key in (key for key in missing if key.plan_year and self._placed):
            message = f"The {key} was not found, and its rates may be among those whose words leave them in doubt."
            self.remarks.append(Remark("unread_rates", "error", message, key.table))

    def _candidate(self, stated: StatedRow) -> Candidate:
        key, heading = stated.key._replace(month=None) if stated.is_quoted else stated.key, None
        if key.table == ADJUSTED.name and key.plan_year:
            heading, month = self._law_heading(stated), own_month(ADJUSTED.name, self.data_month)
            key = key._replace(law=law_of_row(heading, key.plan_year, month))
        figures = tuple(printed_figure(each.rate.text, self.layout.lines[each.rate.line]) for each in stated.mentions)
        row = PrintedRow(key, figures, quoted=stated.is_quoted, law_heading=heading)
        return Candidate(row, stated.mentions[0].passage.first_line, stated.mentions, stated.is_secondary)

    def _law_heading(self, stated: StatedRow) -> str:
        first = stated.mentions[0]
        said = squeeze(" ".join(text for index, text in first.passage.pieces if index <= first.rate.line))
        return law_headings(said, said, self.layout.acts)[0]
