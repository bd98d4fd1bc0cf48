"""Finds the rows that a notice lacks: those whose recomputed figures stand together among its loose rates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from ...schemas.eras import expected_plan_year_rows, high_percents, own_month, required_tables
from ...schemas.months import add_months
from ...schemas.readings import Cue, Figure, Key, PrintedRow, Reading, where
from ...schemas.tables import ADJUSTED, LUMP_SUM, RANGES, SPOT, WEIGHTED
from ..checks import FOUND
from ..corrections import apply_errata
from ..errata import Erratum
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim
from .expected import expected, under_stated_corridors
from .pointing import earlier_rows, rows_of_month, tables_named
from .tally import Tally, matching_values, tick_off

# 'The first is ... The second is ... The third is ...' spreads a row over this many passages.
_MOST_PASSAGES_A_ROW = 3
# These two have the same figures, so a passage that names only one of them gives no row of the other.
_TWINS = {SPOT.name: LUMP_SUM.name, LUMP_SUM.name: SPOT.name}


@dataclass
class Reconciliation:
    """One notice's loose rates, as they are ticked off."""

    audit: Audit
    reading: Reading
    errata: Sequence[Erratum]
    tallies: list[Tally] = field(init=False)
    found: list[Claim] = field(default_factory=list[Claim])

    def __post_init__(self) -> None:
        self.tallies = [Tally(passage) for passage in self.reading.passages]

    def earlier_rows(self, tally: Tally, table: str) -> list[Key]:
        if table not in tally.pointed_to:
            tally.pointed_to[table] = list(earlier_rows(self.audit.known, self.reading, tally.passage, table))
        return tally.pointed_to[table]

    def own(self, key: Key) -> list[Claim]:
        """The notice's claims to this row. One that is withheld counts too: a misprint is never found elsewhere."""
        return [claim for claim in self.audit.known.claims.get(key, ()) if claim.reading is self.reading]

    def is_in_doubt(self, table: str) -> bool:
        return any(each.severity == "error" and each.table in (None, table) for each in self.reading.remarks)

    def lacking(self, table: str) -> list[Key]:
        """The rows that a notice of its months must have, and that it has not given so far."""
        present = [claim.key for claim in self.audit.known.claims_of(self.reading)]
        keys: list[Key] = []
        for month in (add_months(each, 1) for each in self.reading.data_months):
            by_year = [key for key in expected_plan_year_rows(month, self.audit.known.law) if key.table == table]
            required = required_tables(month, present)
            keys += by_year or (key for key in required if key.table == table)
            if table == RANGES.name:
                averages = (key for key in required if key.table == WEIGHTED.name and key.basis)
                keys += (each for key in averages for each in _wider_ranges(key, month))
        return [key for key in keys if not any(map(key.covers, present)) and not self.is_in_doubt(table)]

    def offered(self, table: str) -> list[Key]:
        """The rows of its own month for each plan year that a passage names, which it need not have."""
        month = own_month(table, self.reading.data_month)
        passages = (
            tally.passage for tally in self.usable if month and _may_give(tally, table) and tally.passage.plan_years
        )
        keys = (
            key
            for each in passages
            if month
            for key in rows_of_month(self.audit.known, self.reading, each, table, month)
        )
        return [
            key for key in dict.fromkeys(keys) if key.plan_year and not self.own(key) and not self.is_in_doubt(table)
        ]

    def late(self, table: str) -> Iterator[tuple[Key, Tally]]:
        """The earlier rows that a passage points to, and that no other notice gives."""
        for tally in (each for each in self.usable if _may_give(each, table) and not self.is_in_doubt(table)):
            for key in self.earlier_rows(tally, table):
                rivals = (claim for claim in self.audit.known.claims.get(key, ()) if not claim.withheld)
                if not self.own(key) and all(claim.reading.notice_id == self.reading.notice_id for claim in rivals):
                    yield key, tally

    @property
    def usable(self) -> list[Tally]:
        return [tally for tally in self.tallies if not tally.names(Cue.EXAMPLE)]

    def find_rows(self, table: str) -> None:
        known = self.audit.known
        for wanted in (self.offered, self.lacking):
            for key in wanted(table):
                # A row that follows a corridor which the notice states is taken too, so that the checks see a new law.
                for bounds in filter(
                    None, [expected(known, self.reading, key), *under_stated_corridors(known, self.reading, key)]
                ):
                    if not self.own(key):
                        self.find(key, bounds)
        for key, tally in self.late(table):
            bounds = expected(self.audit.known, self.reading, key)
            if bounds and (values := matching_values([tally], bounds, may_share=table in _TWINS)):
                self.add(key, tick_off([tally], values))

    def locate(self, key: Key, bounds: Bounds) -> tuple[list[Tally], list[int]] | None:
        """The run of passages that has the figures. One that names the series and the month is preferred."""
        twin = _TWINS.get(key.table, "")
        tallies = [tally for tally in self.usable if tally.names(key.table) or not tally.names(twin)]
        places: list[tuple[tuple[bool, bool], list[Tally], list[int]]] = []
        for width in range(1, _MOST_PASSAGES_A_ROW + 1):
            for run in (tallies[start : start + width] for start in range(len(tallies) - width + 1)):
                passages = [tally.passage for tally in run]
                # A passage may give one figure for several rows, if it names each.
                years = {None, *(year for each in passages for year in each.plan_years)}
                may_share = any(tally.names(key.table) for tally in run) and key.plan_year in years
                if values := matching_values(run, bounds, may_share):
                    has_them = [each for tally, each in zip(run, passages, strict=True) if tally.first.keys() & values]
                    is_named = any(key.table in tables_named(each) for each in has_them)
                    places.append(((not is_named, all(key.month not in each.months for each in has_them)), run, values))
        return min(places, key=lambda place: place[0])[1:] if places else None

    def find(self, key: Key, bounds: Bounds) -> None:
        if place := self.locate(key, bounds):
            self.add(key, tick_off(*place))
        elif key.table in _TWINS and self.reading.says_its_rates_are_the_same:
            for twin in self.own(key._replace(table=_TWINS[key.table]))[:1]:
                if bounds.admits(twin.row.values):
                    self.add(key, twin.row.figures)

    def add(self, key: Key, figures: tuple[Figure, ...]) -> Claim:
        row = PrintedRow(key, figures, law_heading=key.law if key.table == ADJUSTED.name else None, found=True)
        claim = Claim(self.reading, row, key, row.values, number=len(self.reading.rows) + len(self.found))
        self.audit.found.findings += apply_errata([claim], self.errata, self.audit.known.law)
        self.audit.known.add(claim)
        self.found.append(claim)
        message = (
            f"It stands in no usual form. {', '.join(each.text for each in figures)} at "
            f"{where(figures[0].page, figures[0].line)} is what the history and the law say that it must be."
        )
        if len(figures) > 1:
            self.audit.found.note(FOUND, "info", self.reading, key, message)
        return claim


def _may_give(tally: Tally, table: str) -> bool:
    return table in tables_named(tally.passage) and not tally.names(Cue.OTHER_SERIES)


def _wider_ranges(average: Key, month: date) -> list[Key]:
    percents = high_percents(average.basis or "", month)[1:]
    return [average._replace(table=RANGES.name, high_percent=percent) for percent in percents]
