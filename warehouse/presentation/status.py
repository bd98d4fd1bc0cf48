"""How a warehouse stands: what it covers, what it lacks, and whether it needs a person."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

from ...schemas.arrow import Record
from ...schemas.eras import SERIES, missing_months, newest_month_due
from ...schemas.months import add_months, describe_months, gaps_in, month_range
from ...schemas.mortality import describe_years
from ...schemas.reading_tables import months_served
from ...schemas.readings import AWAIT_A_DECISION
from ...schemas.tables import FIGURE_TABLES, FINDINGS, NOTICES, RANGES, WEIGHTED
from ..annuity.life_table import years_held
from ..lookups.law_in_use import LawChange, drafted_entries, law_changes
from ..storage.snapshot import Snapshot


@dataclass(frozen=True)
class Coverage:
    table: str
    basis: str | None
    rows: int
    first_month: date | None
    last_month: date | None
    missing_months: list[date]  # printed by the IRS, between the first month and the last, but not held
    months_never_printed: list[date] = field(default_factory=list[date])


@dataclass(frozen=True)
class Status:
    warehouse: str
    version: int
    created: str
    notices: int
    bundled_only: int  # notices of which no document is in the archive
    newest_notice: str | None
    newest_applicable_month: date | None
    overdue_months: list[date]
    coverage: list[Coverage]
    findings: dict[str, int]
    withheld: list[Record]
    set_aside: int
    law_changes: list[LawChange] = field(default_factory=list[LawChange])
    corridor_entries: str = ""  # drafted, to add the act that those changes show
    mortality_years: list[int] = field(default_factory=list[int])
    overdue_mortality_years: list[int] = field(default_factory=list[int])
    undecided: list[Record] = field(default_factory=list[Record])  # errors that withhold nothing, but need a person

    @property
    def needs_attention(self) -> bool:
        return bool(self.overdue_warning or self.withheld or self.undecided or self.law_changes)

    @property
    def overdue_warning(self) -> str | None:
        overdue = {
            "notice": describe_months(self.overdue_months),
            "mortality table": describe_years(self.overdue_mortality_years),
        }
        return " ".join(f"Overdue: no {what} is held for {when}." for what, when in overdue.items() if when) or None


def status_of(snapshot: Snapshot, today: date) -> Status:
    notices = snapshot.records(NOTICES)
    monthly = [row for row in notices if row["applicable_month"]]
    newest = max(monthly, key=lambda row: row["applicable_month"], default=None)
    due = newest_month_due(today)
    findings = snapshot.records(FINDINGS)
    held = {row["notice_id"] for row in notices}
    table_years = years_held(snapshot)
    return Status(
        snapshot.store.location,
        snapshot.manifest.number,
        snapshot.manifest.created,
        len(held),
        len(held - {row["notice_id"] for row in notices if row["origin"] != "bundled"}),
        newest["notice_id"] if newest else None,
        newest["applicable_month"] if newest else None,
        _overdue(sorted({month for row in monthly for month in months_served(row)}), due),
        _coverage(snapshot),
        dict(sorted(Counter(row["severity"] for row in findings).items())),
        [row for row in findings if row["withheld"]],
        len(snapshot.manifest.settings.set_aside),
        list(law_changes(snapshot).values()),
        drafted_entries(snapshot),
        table_years,
        _overdue_years(table_years, today.year),
        [row for row in findings if row["check"] in AWAIT_A_DECISION and row["severity"] == "error"],
    )


def _overdue(held: list[date], due: date) -> list[date]:
    """Months since the newest notice, and any of the past year that a later notice has overtaken."""
    if not held:
        return [due]
    skipped = [month for month in gaps_in(held) if add_months(due, -12) < month <= due]
    return skipped + month_range(add_months(held[-1], 1), due)


def _overdue_years(held: list[int], this_year: int) -> list[int]:
    """Years begun since the newest mortality table, and this year if a later table has overtaken it."""
    if not held or this_year < held[0]:
        return []
    return [year for year in range(min(held[-1], this_year), this_year + 1) if year not in held]


def _coverage(snapshot: Snapshot) -> list[Coverage]:
    coverage: list[Coverage] = []
    for name, table in FIGURE_TABLES.items():
        rows = snapshot[name]
        if table.month_is is None:
            coverage.append(Coverage(name, None, rows.num_rows, None, None, []))
        printed_with = WEIGHTED if table is RANGES else table
        for series in (series for series in SERIES if series.table == printed_with.name):
            keys = rows.select(["month", "basis"] if series.basis else ["month"]).to_pylist()
            months = [key["month"] for key in keys if key.get("basis") == series.basis]
            first, last = min(months, default=None), max(months, default=None)
            missing = missing_months(series, months)
            never_printed = [month for month in gaps_in(months) if month not in missing]
            coverage.append(Coverage(name, series.basis, len(months), first, last, missing, never_printed))
    return coverage
