"""The commands that show, explain and export figures."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from ..schemas.errors import IrsRatesError, UsageError
from ..schemas.mortality import with_written_probabilities
from ..schemas.tables import POPULATIONS, TABLES
from . import options
from .output import emit, say, table_lines, warn

if TYPE_CHECKING:
    from ..warehouse import Warehouse


@click.command(epilog=f"Tables: {', '.join(TABLES)}. The start of a name will do.")
@click.argument("table")
@options.months
@click.option("--plan-year", type=int, metavar="YEAR", help="Only this plan year's rows.")
@click.option("--year", type=int, metavar="YEAR", help="Only this year's mortality tables.")
@click.option(
    "--population", type=click.Choice(POPULATIONS), metavar="NAME", help=f"Only one of: {', '.join(POPULATIONS)}."
)
@click.option("--age", type=int, metavar="AGE", help="Only this age's mortality rates.")
@click.option("--notice", metavar="NUMBER", help="Only this notice's rows, such as 2026-31 or 96-2.")
@click.option("--severity", type=click.Choice(["error", "warning", "not_run", "info"]), help="Only such findings.")
@options.fractions
@options.output_format
@options.opened_warehouse
def show(
    warehouse: "Warehouse",
    table: str,
    notice: str | None,
    month: str | None,
    first: str | None,
    last: str | None,
    fractions: bool,
    form: str,
    **filters: Any,
) -> None:
    """Print a table, or some months of it.

    \b
    Example:
      irs-rates show spot_segment_rates --from 2026-01
    """
    from ..schemas.notice_ids import parse_notice_id

    rows = warehouse.arrow(table, month=month, first=first, last=last, fractions=fractions)
    filters["notice_id"] = notice and parse_notice_id(notice)
    wanted = {name: value for name, value in filters.items() if value is not None}
    if absent := [name for name in wanted if name not in rows.column_names]:
        raise UsageError(f"{table} has no {absent[0]} to choose by")
    records = [row for row in rows.to_pylist() if all(row[name] == value for name, value in wanted.items())]
    written = list(map(with_written_probabilities, records))
    shown = written if "probability" in rows.column_names else records
    emit(form, records, shown, table_lines(written, 4 if fractions else 2), rows.column_names)


@click.command()
@click.argument("table")
@click.option("--month", metavar="MONTH", help="The row's month: 2025-09, 9/2025 or 'Sept 2025'.")
@click.option("--plan-year", type=int, metavar="YEAR")
@click.option("--law", metavar="ACT")
@click.option("--basis", type=click.Choice(["treasury_30_year", "corporate"]))
@click.option("--high-percent", type=int, metavar="PERCENT", help="One permissible range, by its high end: 110.")
@click.option("--maturity", type=float, metavar="YEARS", help="One point of the yield curve.")
@click.option("--year", type=int, metavar="YEAR", help="The year of a mortality table.")
@click.option("--population", type=click.Choice(POPULATIONS), metavar="NAME", help="One of its tables, such as unisex.")
@click.option("--age", type=int, metavar="AGE", help="One of its rates.")
@options.output_format
@options.opened_warehouse
def explain(warehouse: "Warehouse", form: str, **key: Any) -> None:
    """Trace a figure to its page, and lay out its checks.

    \b
    Example:
      irs-rates explain adjusted_segment_rates --month 2026-05 --plan-year 2026
    """
    from .explanation import explanation_lines, explanation_records

    found = warehouse.explain(**key)
    lines = [line for each in found for line in (*explanation_lines(each), "")][:-1]
    emit(
        form,
        [asdict(each) for each in found],
        [record for each in found for record in explanation_records(each)],
        lines,
    )


@click.command()
@click.argument("path", default="rates.xlsx")
@click.option("--table", "tables", multiple=True, metavar="TABLE", help="Only this table; may be repeated.")
@options.months
@options.fractions
@click.option("--format", type=click.Choice(["xlsx", "csv"]), help="[default: by PATH's ending]")
@options.opened_warehouse
def export(warehouse: "Warehouse", **arguments: Any) -> None:
    """Write an Excel workbook or CSV files.

    PATH is a .xlsx workbook (by default rates.xlsx), a .csv file for one --table, or a folder for CSV files.

    \b
    Example:
      irs-rates export rates.xlsx --from 2025-01
    """
    say(*(f"Wrote {path}" for path in warehouse.export(**arguments)))


@click.command()
@click.argument("path", default="report.html")
@click.option("--month", metavar="MONTH", help="The applicable month to report on. [default: the newest]")
@options.opened_warehouse
def report(warehouse: "Warehouse", path: str, month: str | None) -> None:
    """Write a one-file HTML report that works offline.

    \b
    Example:
      irs-rates report report.html
    """
    say(f"Wrote {warehouse.report(path, month)}")


@click.command()
@click.argument("file")
@options.both_engines
@click.option("--format", "form", type=click.Choice(["json", "table", "csv"]), default="json", help="[default: json]")
def parse(file: str, both_engines: bool, form: str) -> None:
    """Print one document's figures as printed, and the rates left over; no warehouse.

    \b
    Example:
      irs-rates parse fixtures/2026-31.pdf
    """
    from .. import flows
    from ..schemas.reading_tables import figure_records, notice_record

    readings = flows.parse(file, both_engines=both_engines)
    if not readings:
        warn(f"Skipped {file}: it holds no rate notice.")
    columns = [
        column.name for column in TABLES["printed_figures"].columns if column.name not in ("sha256", "row", "position")
    ]
    figures = [[{name: each[name] for name in columns} for each in figure_records(reading)] for reading in readings]
    document = [
        notice_record(reading) | {"remarks": [asdict(remark) for remark in reading.remarks], "figures": found}
        for reading, found in zip(readings, figures, strict=True)
    ]
    records = [record for found in figures for record in found]
    emit(form, document, records, table_lines(list(map(with_written_probabilities, records))), columns)
    for remark in (remark for reading in readings for remark in reading.remarks if remark.check == "leftover_rates"):
        warn(f"Left over: {remark.message}")
    if errors := [remark.message for reading in readings for remark in reading.remarks if remark.severity == "error"]:
        raise IrsRatesError(f"{file}: {' '.join(errors)}")
