"""The public reading API. Each reading command is one call here."""

import os
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pyarrow as pa

from ..schemas.arrow import Record
from ..schemas.changes import changed_rows
from ..schemas.errors import UsageError
from ..schemas.readings import Key
from ..schemas.tables import MORTALITY, find_table
from .annuity.pension import Ages, pension_of, person_of
from .annuity.pricing import Timing, given_outright, looked_up
from .annuity.valuation import Annuity, value_annuity
from .lookups.answers import CurveAnswer, PresentValue, Projection, RatesAnswer, TreasuryAnswer, with_its_assumptions
from .lookups.arguments import (
    Number,
    lookback_months,
    one_or_several,
    optional,
    optional_number,
    optional_text,
    optional_whole_number,
    whole_number,
    yes_or_no,
)
from .lookups.funding import funding_choices, funding_curve, funding_rates
from .lookups.held_rows import HeldRows
from .lookups.lump_sum import each_period, lump_sum_rates, treasury_rate
from .lookups.plan_dates import plan_calendar, valuation_on
from .lookups.premium import premium_rates
from .lookups.projection import project
from .lookups.selection import select_held
from .lookups.typed_dates import Day, parse_date, parse_optional_date, parse_optional_month, parse_span
from .present_value.basis import basis_of
from .present_value.choice import Plan, Rates, choose_rates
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

Month: TypeAlias = "Day | None"
Lookback = Number | Iterable[Number]


class Warehouse:
    """A warehouse at one version: the one given, or the newest when it is first read. It never writes to it.

    `location` is a folder or s3://bucket/prefix; by default $IRS_RATES_WAREHOUSE, else ./irs-rates-data.
    Dates, numbers and flags may be given as a DataFrame's cells hold them.
    """

    def __init__(self, location: Location = None, version: int | None = None) -> None:
        self._store = open_store(location)
        self._wanted = optional_whole_number(version, "the version")

    def __repr__(self) -> str:
        """Names the version once it is known. It reads nothing, so that printing a warehouse cannot fail or pin it."""
        version = self.version if "_held" in vars(self) else self._wanted
        return f"Warehouse({self._store.location!r}, version={version})"

    @cached_property
    def _held(self) -> HeldRows:
        return HeldRows(open_snapshot(self._store, self._wanted))

    @property
    def _snapshot(self) -> Snapshot:
        return self._held.snapshot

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
        return select_held(
            self._snapshot, find_table(table), *_span(month, first, last), yes_or_no(fractions, "fractions")
        )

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
        lookback: Number = 0,
        *,
        plan_year_start: "Day | None" = None,
        law: str | None = None,
        unadjusted: bool = False,
        transitional: bool = False,
    ) -> RatesAnswer:
        """The funding segment rates. The plan year starts on the valuation date unless `plan_year_start` is given."""
        valuation = valuation_on(parse_date(valuation_date), plan_year_start)
        return funding_rates(self._held, valuation, funding_choices(lookback, law, unadjusted, transitional))

    def funding_curve(
        self, valuation_date: Day, lookback: Number = 0, *, plan_year_start: "Day | None" = None
    ) -> CurveAnswer:
        """The full yield curve, for a plan that elects it. Only plan years before 2010 may take a look-back."""
        valuation = valuation_on(parse_date(valuation_date), plan_year_start)
        return funding_curve(self._held, valuation, whole_number(lookback, "the look-back"))

    def lump_sum(
        self, annuity_starting_date: Day, stability: str, lookback: Lookback, *, plan_year_start: Day = "01-01"
    ) -> RatesAnswer:
        """The section 417(e) rates. Several consecutive look-backs are averaged."""
        calendar = plan_calendar(stability, plan_year_start)
        return lump_sum_rates(self._held, parse_date(annuity_starting_date), calendar, lookback_months(lookback))

    def lump_sum_periods(
        self, first: Day, last: Day, stability: str, lookback: Lookback, *, plan_year_start: Day = "01-01"
    ) -> list[RatesAnswer]:
        """As `lump_sum`, for each stability period from `first` to `last`, which are dates or months."""
        calendar, lookbacks = plan_calendar(stability, plan_year_start), lookback_months(lookback)
        return each_period(*parse_span(first, last), lambda day: lump_sum_rates(self._held, day, calendar, lookbacks))

    def annuity(
        self,
        annuity_starting_date: "Day | None" = None,
        stability: str | None = None,
        lookback: Lookback | None = None,
        *,
        plan_year_start: "Day | None" = None,
        first: "Day | None" = None,
        last: "Day | None" = None,
        rates: Number | Iterable[Number] | None = None,
        table_year: Number | None = None,
        age: Ages | None = None,
        birth_date: "Day | None" = None,
        starts_at: Number | None = None,
        ends_at: Number | None = None,
        no_deaths_before_start: bool = False,
        monthly: Number | None = None,
        factor_decimals: Number | None = None,
    ) -> Annuity | list[Annuity]:
        """What a pension for one life is worth under section 417(e)(3): its factor, and with `monthly` its lump sum.

        The rates and the table are those of `lump_sum`, or `rates` and `table_year`. The answer is a list if `age` is
        a span or several ages, or if `first` and `last` ask for each stability period.
        """
        person = person_of(age, birth_date)
        pension = pension_of(starts_at, ends_at, no_deaths_before_start, monthly, factor_decimals)
        timing = Timing(annuity_starting_date, first, last, stability, lookback, plan_year_start)
        if optional(rates) is None and optional(table_year) is None:
            pricings = looked_up(self._held, timing)
        else:
            pricings = [given_outright(rates, table_year, timing, needs_a_date=bool(person.birth_date))]
        answers = [
            value_annuity(self._held, each, months, pension) for each in pricings for months in person.ages_on(each.day)
        ]
        return answers if person.has_several_ages or optional(first) is not None else answers[0]

    def treasury(
        self, date: Day, stability: str, lookback: Lookback, *, plan_year_start: Day = "01-01"
    ) -> TreasuryAnswer:
        """The 30-year Treasury rate, by the timing rules of `lump_sum`."""
        calendar = plan_calendar(stability, plan_year_start)
        return treasury_rate(self._held, parse_date(date), calendar, lookback_months(lookback))

    def treasury_periods(
        self, first: Day, last: Day, stability: str, lookback: Lookback, *, plan_year_start: Day = "01-01"
    ) -> list[TreasuryAnswer]:
        """As `treasury`, for each stability period from `first` to `last`, which are dates or months."""
        calendar, lookbacks = plan_calendar(stability, plan_year_start), lookback_months(lookback)
        return each_period(*parse_span(first, last), lambda day: treasury_rate(self._held, day, calendar, lookbacks))

    def premium(
        self,
        plan_year_start: Day,
        *,
        small_plan: bool = False,
        method: str = "standard",
        valuation_date: "Day | None" = None,
        lookback: Number = 0,
        law: str | None = None,
        unadjusted: bool = False,
        transitional: bool = False,
        full_curve: bool = False,
    ) -> RatesAnswer | CurveAnswer:
        """The rates for a PBGC premium. Only `method="alternative"` takes the options from `valuation_date` on."""
        return premium_rates(
            self._held,
            parse_date(plan_year_start),
            yes_or_no(small_plan, "small_plan"),
            (optional_text(method) or "standard").lower(),
            parse_optional_date(valuation_date),
            funding_choices(lookback, law, unadjusted, transitional, full_curve),
        )

    def present_value(
        self,
        payments: "str | os.PathLike[str] | pd.DataFrame",
        valuation_date: "Day | None" = None,
        lookback: Lookback | None = None,
        *,
        plan_year_start: "Day | None" = None,
        law: str | None = None,
        unadjusted: bool = False,
        transitional: bool = False,
        full_curve: bool = False,
        stability: str | None = None,
        rates: Rates | None = None,
        shift: Number | Iterable[Number] = 0,
        semiannual: bool = False,
        sheet: str | None = None,
        time_column: str | None = None,
        amount_column: str | None = None,
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> PresentValue:
        """Discount the payments in a CSV file, a workbook or a DataFrame.

        The rates are those of `funding`; with `stability`, those of `lump_sum`; or `rates`, which needs no warehouse
        and may be percentages or another look-up's answer. The options from `sheet` on settle an ambiguous file.
        """
        from .cash_flows.payments import read_payments
        from .cash_flows.sheet import layout_of
        from .present_value.valuation import value_payments

        day = parse_optional_date(valuation_date)
        elections = funding_choices(0, law, unadjusted, transitional, full_curve)
        plan = Plan(day, lookback, optional(plan_year_start), optional_text(stability), elections)
        basis = basis_of(choose_rates(lambda: self._held, rates, plan), shift, yes_or_no(semiannual, "semiannual"))
        layout = layout_of(sheet, time_column, amount_column, decimal, date_order)
        return value_payments(read_payments(payments, day, layout), basis, day)

    def project(
        self, months: Number = 12, shift: Number | Iterable[Number] = 0, *, law: str | None = None
    ) -> list[Projection]:
        """Coming months' rates if spot rates stay at the latest plus `shift` basis points (one, or one a segment)."""
        shifts = [whole_number(each, "a shift in basis points") for each in one_or_several(shift)]
        count = whole_number(months, "the number of months")
        projections = project(self._snapshot, count, shifts[0] if len(shifts) == 1 else shifts, optional_text(law))
        return [with_its_assumptions(each) for each in projections]

    def explain(
        self,
        table: str,
        month: Month = None,
        *,
        plan_year: int | None = None,
        law: str | None = None,
        basis: str | None = None,
        maturity: float | None = None,
        high_percent: int | None = None,
        year: int | None = None,
        population: str | None = None,
        age: int | None = None,
    ) -> list[Explanation]:
        """Where each matching row came from, and the arithmetic that proves it."""
        key = Key(
            find_table(table).name,
            parse_optional_month(month),
            optional_whole_number(plan_year, "the plan year"),
            (optional_text(law) or "").upper() or None,
            optional_text(basis),
            optional_whole_number(high_percent, "the high percent"),
            optional_whole_number(year, "the year"),
            optional_text(population),
        )
        return explain(
            self._snapshot, key, optional_number(maturity, "the maturity"), optional_whole_number(age, "the age")
        )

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
        return export(
            self._snapshot, Path(path), format, chosen, *_span(month, first, last), yes_or_no(fractions, "fractions")
        )

    def report(self, path: str | os.PathLike[str], month: Month = None) -> Path:
        """Write the self-contained HTML report, for an applicable month or the newest."""
        from .presentation.report import render_report

        return write_file(Path(path), render_report(self._snapshot, parse_optional_month(month)).encode())

    def status(self, today: "Day | None" = None) -> Status:
        return status_of(self._snapshot, parse_optional_date(today) or date.today())

    def versions(self) -> list[Manifest]:
        return [read_manifest(self._store, number) for number in version_numbers(self._store) if number <= self.version]

    def diff(self, before: int, after: int) -> list[Record]:
        """Each figure that was added, removed or changed, and each change of status."""
        return [
            dict.fromkeys(("table", "month", "maturity", "plan_year", "law", "basis", "high_percent"))
            | dict.fromkeys(MORTALITY.key_names)
            | {name: change.row[name] for name in change.table.key_names}
            | {
                "table": change.table.name,
                "column": column,
                "change": "changed" if change.before and change.after else "added" if change.after else "removed",
                "before": change.before and change.before[column],
                "after": change.after and change.after[column],
                "notice_id": change.row["notice_id"],
            }
            for change in changed_rows(self.at(before)._snapshot, self.at(after)._snapshot)
            for column in change.columns or ["status"]
        ]

    def verify(self) -> Verification:
        """Check every version, `latest/` and the archive against their hashes."""
        return verify(self._store)


def _span(month: Month, first: Month, last: Month) -> tuple[date | None, date | None]:
    only, start, end = map(parse_optional_month, (month, first, last))
    if only and (start or end):
        raise UsageError("give one month, or a first and a last, but not both")
    return only or start, only or end
