"""The tables as Arrow. Apart from `tables`, so that `--help` need not import pyarrow."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from .tables import Table

Record = dict[str, Any]
Tables = dict[str, pa.Table]

_ARROW_TYPES: dict[str, pa.DataType] = {
    "date": pa.date32(),
    "number": pa.float64(),
    "integer": pa.int32(),
    "string": pa.string(),
    "boolean": pa.bool_(),
}


def arrow_schema(table: Table) -> pa.Schema:
    fields = [
        pa.field(
            column.name,
            _ARROW_TYPES[column.type],
            column.nullable,
            {"description": column.description} | ({"unit": column.unit} if column.unit else {}),
        )
        for column in table.columns
    ]
    return pa.schema(fields, {"description": table.description})


def to_arrow(table: Table, records: Sequence[Mapping[str, Any]]) -> pa.Table:
    """Sorted by key (by every column, if it has none), so that the bytes never depend on the order of work."""
    order = table.key_names or [column.name for column in table.columns]
    unsorted = pa.Table.from_pylist(records, arrow_schema(table))
    return unsorted.sort_by([(name, "ascending") for name in order]).combine_chunks()
