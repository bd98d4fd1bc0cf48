"""The commands that say how a warehouse stands."""

import sys
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any

import click

from ..schemas.months import describe_months, month_name
from ..schemas.mortality import describe_years, written_probability
from ..schemas.readings import Key
from ..schemas.tables import MORTALITY, RANGES, RATE_TABLES
from . import options
from .output import Record, emit, emit_records, labelled, say, table_lines, warn

if TYPE_CHECKING:
    from ..warehouse import Warehouse
    from ..warehouse.presentation.status import Status

_MOST_WITHHELD_SHOWN = 10
_DIFF_COLUMNS = (
    "table",
    "month",
    "maturity",
    "plan_year",
    "law",
    "basis",
    "column",
    "change",
    "before",
    "after",
    "notice_id",
    "high_percent",  # from here on last, so that the columns that the first release wrote keep their places
    *MORTALITY.key_names,
)


@click.command()
@click.option(
    "--check",
    is_flag=True,
    help="Exit 1 if a notice or a table is overdue, a figure is withheld or in question, or the law has changed.",
)
@click.option("--as-of", metavar="DATE", help="Judge what is overdue on this day, not today.")
@options.output_format
@options.opened_warehouse
def status(warehouse: "Warehouse", check: bool, as_of: str | None, form: str) -> None:
    """Show what is held, missing, withheld or overdue.

    \b
    Example:
      irs-rates status
    """
    found = warehouse.status(as_of)
    document = asdict(found) | {"needs_attention": found.needs_attention}
    emit(form, document, [asdict(each) for each in found.coverage], _status_lines(found))
    if check and found.needs_attention:
        years = ", ".join(str(change.plan_year) for change in found.law_changes)
        reasons = (
            years and f"The law seems to have changed for plan year {years}.",
            "Figures are withheld." if found.withheld else None,
            "A notice has rates on which a person must decide." if found.undecided else None,
            found.overdue_warning,
        )
        warn(" ".join(["Needs attention.", *(reason for reason in reasons if reason)]))
        sys.exit(1)


def _status_lines(found: "Status") -> list[str]:
    from ..warehouse.presentation.findings import corridor_entry_lines, describe_finding

    newest = found.newest_applicable_month
    bundled = (
        f", of which {found.bundled_only} only as bundled figures, with no document in the archive"
        if found.bundled_only
        else ""
    )
    lines = labelled(
        [
            ("Warehouse", f"{found.warehouse}, version {found.version}, published {found.created}"),
            ("Notices", f"{found.notices}{bundled}"),
            ("Newest", newest and f"Notice {found.newest_notice}, for {month_name(newest)}"),
            ("Mortality tables", describe_years(found.mortality_years) or "none"),
            ("Findings", ", ".join(f"{count} {severity}" for severity, count in found.findings.items()) or "none"),
            ("Set aside", f"{found.set_aside} document(s), by a rollback" if found.set_aside else None),
        ]
    )
    coverage = [
        {
            "table": each.table + (f" ({each.basis})" if each.basis else ""),
            "rows": each.rows,
            "from": each.first_month,
            "to": each.last_month,
            "missing": describe_months(each.missing_months),
        }
        for each in found.coverage
    ]
    trouble = [f"Withheld: {describe_finding(each)}" for each in found.withheld[:_MOST_WITHHELD_SHOWN]]
    if len(found.withheld) > _MOST_WITHHELD_SHOWN:
        trouble.append("... and more: `irs-rates show findings --severity error`.")
    trouble += (f"To decide: {describe_finding(each)}" for each in found.undecided[:_MOST_WITHHELD_SHOWN])
    trouble += ["`irs-rates rebuild` drafts the errata for these."] * bool(found.withheld or found.undecided)
    if found.law_changes:
        trouble += (f"Notice {change.notice_id}: {change.message}" for change in found.law_changes)
        trouble += corridor_entry_lines(found.corridor_entries, "`irs-rates rebuild --errata FILE`")
    if found.overdue_warning:
        trouble.append(f"Warning: {found.overdue_warning} Run `irs-rates update`.")
    never_printed = [
        f"The IRS printed no {Key(each.table, basis=each.basis)} for {describe_months(each.months_never_printed)}."
        for each in found.coverage
        if each.months_never_printed and each.table != RANGES.name  # A range goes with its average.
    ]
    return [*lines, "", *table_lines(coverage), *never_printed, *[""] * bool(trouble), *trouble]


@click.command()
@options.output_format
@options.opened_warehouse
def versions(warehouse: "Warehouse", form: str) -> None:
    """List the published versions.

    \b
    Example:
      irs-rates versions
    """
    records = [
        {
            "version": each.number,
            "parent": each.parent,
            "created": each.created,
            "rate_rows": sum(each.rows.get(name, 0) for name in RATE_TABLES),
            "software_version": each.software_version,
            "note": each.note,
        }
        for each in warehouse.versions()
    ]
    emit_records(form, records)


@click.command()
@click.argument("before", type=int, metavar="A")
@click.argument("after", type=int, metavar="B")
@options.output_format
@options.warehouse
def diff(before: int, after: int, form: str, warehouse: str | None) -> None:
    """Show the figures that differ between two versions.

    The table sums up a whole curve or mortality table that came or went in one line; JSON and CSV give every figure.

    \b
    Example:
      irs-rates diff 1 2
    """
    from ..warehouse import Warehouse

    changes = Warehouse(warehouse).diff(before, after)
    shown = list(_summed_up(changes))
    emit(form, changes, changes, table_lines(shown) if shown else ["No figure differs."], _DIFF_COLUMNS)


def _summed_up(changes: list[dict[str, Any]]) -> Iterator[Record]:
    """The changes as people see them: one line for the figures of a curve or a mortality table that came or went."""
    whole = itemgetter("table", "month", "year", "population", "change")
    for _, run in groupby(changes, whole):
        first, *_ = figures = list(run)
        if first["change"] == "changed" or not (first["maturity"] or first["population"]):
            yield from map(_with_written_probabilities, figures)
        else:
            count = f"all {len(figures)} points" if first["maturity"] else f"{len(figures)} age(s)"
            yield first | dict.fromkeys(("maturity", "age", "before", "after")) | {"column": count}


def _with_written_probabilities(change: dict[str, Any]) -> Record:
    sides = ("before", "after") if change["column"] in MORTALITY.value_names else ()
    return change | {side: written_probability(change[side], change["year"]) for side in sides}


@click.command()
@options.output_format
@options.warehouse
def verify(form: str, warehouse: str | None) -> None:
    """Check every version and archived document against its hash.

    \b
    Example:
      irs-rates verify
    """
    from ..warehouse import Warehouse

    result = Warehouse(warehouse).verify()
    lines = [*result.problems, f"{result.files_checked} files checked, {len(result.problems) or 'no'} problem(s)."]
    emit(form, asdict(result), [{"problem": each} for each in result.problems], lines, ["problem"])
    sys.exit(bool(result.problems))


@click.command("data-docs")
@click.argument("folder")
@options.warehouse
@options.version
def data_docs(folder: str, warehouse: str | None, version: int | None) -> None:
    """Write Great Expectations' Data Docs for a version.

    \b
    Example:
      irs-rates data-docs data-docs
    """
    from ..flows import write_data_docs

    say(f"Wrote {write_data_docs(folder, warehouse, version)}")
