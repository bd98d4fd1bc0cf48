"""The tables as Arrow and Parquet. This is kept apart from `tables` so that `--help` need not import pyarrow."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pyarrow as pa
import pyarrow.parquet as pq

from .columns import Column, Table

Record = dict[str, Any]
Tables = dict[str, pa.Table]

_ARROW_TYPES: dict[str, pa.DataType] = {
    "date": pa.date32(),
    "number": pa.float64(),
    "integer": pa.int32(),
    "string": pa.string(),
    "boolean": pa.bool_(),
}


def arrow_field(column: Column) -> "pa.Field[pa.DataType]":
    metadata = {"description": column.description} | ({"unit": column.unit} if column.unit else {})
    return pa.field(column.name, _ARROW_TYPES[column.type], column.nullable, metadata)


def arrow_schema(table: Table) -> pa.Schema:
    return pa.schema(map(arrow_field, table.columns), {"description": table.description})


def to_arrow(table: Table, records: Sequence[Mapping[str, Any]]) -> pa.Table:
    """Sorted by key (by every column, if it has none), so that the bytes never depend on the order of work."""
    order = table.key_names or [column.name for column in table.columns]
    unsorted: Any = pa.Table.from_pylist(records, arrow_schema(table))
    return unsorted.sort_by([(name, "ascending") for name in order]).combine_chunks()


def to_parquet(rows: pa.Table, compression: Literal["snappy", "zstd"] = "snappy") -> bytes:
    buffer = io.BytesIO()
    pq.write_table(rows, buffer, compression=compression)  # pyright: ignore[reportUnknownMemberType]
    return buffer.getvalue()


def from_parquet(content: bytes) -> pa.Table:
    # Not read_table, which imports pyarrow.dataset and pandas, and would double a look-up's time.
    file: Any = pq.ParquetFile(pa.BufferReader(content))
    return file.read(use_threads=False)
