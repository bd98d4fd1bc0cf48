"""Presents the tables of an older format as today's, in memory. The files of an old version are never rewritten."""

import pyarrow as pa

from ...schemas.arrow import arrow_schema, to_arrow
from ...schemas.eras import narrowest_range_of
from ...schemas.readings import Key
from ...schemas.tables import RANGES, WEIGHTED, Table


def with_todays_columns(table: Table, stored: pa.Table) -> pa.Table:
    """A column that was added after the version was written reads as null, so every added column must be nullable."""
    schema = arrow_schema(table)
    if stored.column_names == schema.names:
        return stored
    absent = [name for name in schema.names if name not in stored.column_names]
    for name in absent:
        stored = stored.append_column(name, pa.chunked_array([pa.nulls(stored.num_rows)]))
    return stored.select(schema.names).cast(schema)


def ranges_from_averages(averages: pa.Table) -> pa.Table:
    """Format 1 has no `permissible_ranges`. Its notices print one range an average, which that row holds."""
    return to_arrow(
        RANGES, [row | narrowest_range_of(Key.of(WEIGHTED.name, row))._asdict() for row in averages.to_pylist()]
    )
