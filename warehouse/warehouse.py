"""The public reading API. Each reading command is one call here."""

import os
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from ..schemas.arrow import Record
from ..schemas.changes import changed_rows
from ..schemas.errors import UsageError
from ..schemas.months import parse_month
from ..schemas.readings import Key
from ..schemas.tables import find_table
from .lookups.answers import CurveAnswer, Projection, RatesAnswer
from .lookups.funding import funding_curve, funding_rates
from .lookups.lump_sum import lump_sum_rates
from .lookups.plan_dates import parse_date, plan_year_of_valuation
from .lookups.projection import project
from .lookups.selection import select_held
from .presentation.explain import Explanation, explain
from .presentation.exports import export, write_file
from .presentation.status import Status, status_of
from .storage.location import Location, open_store
from .storage.manifest import Manifest
from .storage.snapshot import Snapshot, open_snapshot, read_manifest
from .storage.store import version_numbers
from .storage.verify import Verification, verify

if TYPE_CHECKING:
    import pandas as pd

Day = date | str
Month = date | str | None


class Warehouse:
    """A warehouse at one version: the one given, or the newest when it is first read. It never writes to it.

    `location` is a folder or s3://bucket/prefix; by default $IRS_RATES_WAREHOUSE, else ./irs-rates-data.
    """

    def __init__(self, location: Location = None, version: int | None = None) -> None:
        self._store = open_store(location)
        self._wanted = version
        self._opened: Snapshot | None = None

    @property
    def _snapshot(self) -> Snapshot:
        self._opened = self._opened or open_snapshot(self._store, self._wanted)
        return self._opened

    @property
    def version(self) -> int:
        return self._snapshot.manifest.number

    def at(self, version: int | None) -> "Warehouse":
        """The same warehouse at another version; None is the newest now."""
        return Warehouse(self._store.location, version)

    def arrow(
        self, table: str, *, month: Month = None, first: Month = None, last: Month = None, fractions: bool = False
    ) -> pa.Table:
        """A table: whole, for one `month`, or from `first` to `last`."""
        return select_held(self._snapshot, find_table(table), *_span(month, first, last), fractions)

    def pandas(
        self, table: str, *, month: Month = None, first: Month = None, last: Month = None, fractions: bool = False
    ) -> "pd.DataFrame":
        """As `arrow`, with months as datetime64 and plan years as nullable integers."""
        import pandas as pd

        rows: Any = self.arrow(table, month=month, first=first, last=last, fractions=fractions)
        return rows.to_pandas(date_as_object=False, types_mapper={pa.int32(): pd.Int32Dtype()}.get)

    def funding(
        self,
        valuation_date: Day,
        lookback: int = 0,
        *,
        plan_year_start: Day | None = None,
        law: str | None = None,
        unadjusted: bool = False,
        transitional: bool = False,
    ) -> RatesAnswer:
        """The funding segment rates. The plan year starts on the valuation date unless `plan_year_start` is given."""
        day = parse_date(valuation_date)
        plan_year = plan_year_of_valuation(day, plan_year_start).year
        return funding_rates(self._snapshot, day, plan_year, lookback, law, unadjusted, transitional)

    def funding_curve(self, valuation_date: Day, *, plan_year_start: Day | None = None) -> CurveAnswer:
        """The full yield curve, for a plan that elects it."""
        day = parse_date(valuation_date)
        return funding_curve(self._snapshot, day, plan_year_of_valuation(day, plan_year_start).year)

    def lump_sum(
        self,
        annuity_starting_date: Day,
        stability: str,
        lookback: int | Sequence[int],
        *,
        plan_year_start: Day = "01-01",
    ) -> RatesAnswer:
        """The section 417(e) rates. Several consecutive look-backs are averaged."""
        lookbacks = [lookback] if isinstance(lookback, int) else lookback
        return lump_sum_rates(self._snapshot, parse_date(annuity_starting_date), stability, lookbacks, plan_year_start)

    def project(self, months: int = 12, shift: int | Sequence[int] = 0) -> list[Projection]:
        """Coming months' rates if spot rates stay at the latest plus `shift` basis points (one, or one a segment)."""
        return project(self._snapshot, months, shift)

    def explain(
        self,
        table: str,
        month: Month = None,
        *,
        plan_year: int | None = None,
        law: str | None = None,
        basis: str | None = None,
        maturity: float | None = None,
    ) -> list[Explanation]:
        """Where each matching row came from, and the arithmetic that proves it."""
        key = Key(find_table(table).name, parse_month(month) if month else None, plan_year, law and law.upper(), basis)
        return explain(self._snapshot, key, maturity)

    def export(
        self,
        path: str | os.PathLike[str],
        tables: Sequence[str] = (),
        *,
        format: str | None = None,
        month: Month = None,
        first: Month = None,
        last: Month = None,
        fractions: bool = False,
    ) -> list[Path]:
        """Write a .xlsx workbook, a .csv file of one table, or a folder of CSV files. Returns the files written."""
        chosen = [find_table(name) for name in ([tables] if isinstance(tables, str) else tables)]
        return export(self._snapshot, Path(path), format, chosen, *_span(month, first, last), fractions)

    def report(self, path: str | os.PathLike[str], month: Month = None) -> Path:
        """Write the self-contained HTML report, for an applicable month or the newest."""
        from .presentation.report import render_report

        return write_file(Path(path), render_report(self._snapshot, parse_month(month) if month else None).encode())

    def status(self, today: Day | None = None) -> Status:
        return status_of(self._snapshot, parse_date(today or date.today()))

    def versions(self) -> list[Manifest]:
        return [read_manifest(self._store, number) for number in version_numbers(self._store) if number <= self.version]

    def diff(self, before: int, after: int) -> list[Record]:
        """Each figure that was added, removed or changed, and each change of status."""
        return [
            dict.fromkeys(("table", "month", "maturity", "plan_year", "law", "basis"))
            | {name: change.row[name] for name in change.table.key_names}
            | {
                "table": change.table.name,
                "column": column,
                "change": "changed" if change.before and change.after else "added" if change.after else "removed",
                "before": change.before and change.before[column],
                "after": change.after and change.after[column],
                "notice_id": change.row["notice_id"],
            }
            for change in changed_rows(open_snapshot(self._store, before), open_snapshot(self._store, after))
            for column in change.columns or ["status"]
        ]

    def verify(self) -> Verification:
        """Check every version, `latest/` and the archive against their hashes."""
        return verify(self._store)


def _span(month: Month, first: Month, last: Month) -> tuple[date | None, date | None]:
    if month and (first or last):
        raise UsageError("give one month, or a first and a last, but not both")
    start, end = month or first, month or last
    return parse_month(start) if start else None, parse_month(end) if end else None
