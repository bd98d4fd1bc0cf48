"""The permissible ranges around each weighted average."""

from dataclasses import replace

from ...schemas.eras import narrowest_range_of
from ...schemas.readings import Key
from ...schemas.tables import WEIGHTED
from ..rows import Row


def narrowest_ranges(rows: dict[Key, Row]) -> dict[Key, Row]:
    """Each published average's own range, as a row of `permissible_ranges`, so that the two tables cannot differ."""
    return {
        narrowest_range_of(key): replace(row, values=row.values[1:])
        for key, row in rows.items()
        if key.table == WEIGHTED.name
    }
