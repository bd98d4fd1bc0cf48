"""What differs between two versions of the published figures."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pyarrow as pa

from .arrow import Record
from .tables import FIGURE_TABLES, Table


class Change(NamedTuple):
    table: Table
    before: Record | None
    after: Record | None

    @property
    def row(self) -> Record:
        return self.after or self.before or {}

    @property
    def columns(self) -> list[str]:
        """The figures that differ: all of them, if the row came or went."""
        before, after = self.before or {}, self.after or {}
        return [name for name in self.table.value_names if before.get(name) != after.get(name)]


def changed_rows(old: Mapping[str, pa.Table], new: Mapping[str, pa.Table]) -> Iterator[Change]:
    """Rows that were added or removed, or whose figures or status changed."""
    for table in FIGURE_TABLES.values():
        name = table.name
        if old[name].equals(new[name]):
            continue
        before, after = _by_key(table, old[name]), _by_key(table, new[name])
        for key in before | after:
            change = Change(table, before.get(key), after.get(key))
            if change.columns or before[key]["status"] != after[key]["status"]:
                yield change


def _by_key(table: Table, rows: pa.Table) -> dict[tuple[Any, ...], Record]:
    names = table.key_names
    return {tuple(row[name] for name in names): row for row in rows.to_pylist()}
