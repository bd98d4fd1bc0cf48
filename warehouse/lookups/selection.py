"""A table cut to some months, with its rates in percent or as fractions."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pyarrow as pa

from ...schemas.arrow import arrow_field
from ...schemas.errors import UsageError
from ...schemas.readings import Key
from ...schemas.tables import MORTALITY, NOTICES, RATE_TABLES, Table
from ..storage.snapshot import Snapshot
from .held_rows import not_held


def select(snapshot: Snapshot, table: Table, first: date | None, last: date | None, fractions: bool) -> pa.Table:
    rows = snapshot[table.name]
    if first and last and first > last:
        raise UsageError(f"the first month, {first:%Y-%m}, is after the last, {last:%Y-%m}")
    if (first or last) and (column := month_column(table)):
        months: list[date | None] = rows[column].to_pylist()
        keep = [month is not None and (first or date.min) <= month <= (last or date.max) for month in months]
        rows = rows.filter(pa.array(keep, pa.bool_()))
    return _as_fractions(rows, table) if fractions else rows


def select_held(snapshot: Snapshot, table: Table, first: date | None, last: date | None, fractions: bool) -> pa.Table:
    """As `select`, but months that a rate table lacks altogether are an error."""
    if (first or last) and not month_column(table):
        raise UsageError(f"{table.name} has no months to choose by")
    rows = select(snapshot, table, first, last, fractions)
    if (first or last) and not rows.num_rows and table.name in RATE_TABLES:
        raise not_held(snapshot, Key(table.name, first or last), [row["month"] for row in snapshot.records(table)])
    return rows


def month_column(table: Table) -> str | None:
    if table is NOTICES:
        return "applicable_month"
    return "month" if any(column.name == "month" for column in table.columns) else None


def _as_fractions(rows: pa.Table, table: Table) -> pa.Table:
    # Among the printed figures and the findings, a mortality table's figures are fractions already.
    names = rows["table"].to_pylist() if "table" in rows.column_names else [None] * rows.num_rows
    divisors = [1 if name == MORTALITY.name else 100 for name in names]
    for at, column in enumerate(table.columns):
        if column.unit == "percent":
            # Through Decimal: 5.54 / 100 in floats is 0.055400000000000005.
            percents: list[float | None] = rows[column.name].to_pylist()
            values = [
                None if each is None else float(Decimal(str(each)) / divisor)
                for each, divisor in zip(percents, divisors, strict=True)
            ]
            field = arrow_field(replace(column, unit="fraction"))
            rows = rows.set_column(at, field, pa.array(values, pa.float64()))
    return rows
