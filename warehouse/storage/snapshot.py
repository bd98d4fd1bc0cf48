"""One version of the warehouse. It is read from `versions/`, because a writer may be halfway through `latest/`."""

from collections.abc import Iterator, Mapping

import pyarrow as pa

from ...schemas.arrow import Record, arrow_schema, from_parquet
from ...schemas.errors import NotHeldError
from ...schemas.tables import NOTICES, RANGES, TABLES, WEIGHTED, Table
from .manifest import FORMAT_VERSION, Manifest, parse_manifest, refuse_newer_format, sha256
from .migration import ranges_from_averages, with_todays_columns
from .store import MANIFEST, StorageError, Store, version_numbers


class Snapshot(Mapping[str, pa.Table]):
    """Maps a table's name to its rows, in today's format. Each file is checked against its hash as it is read."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.store = store
        self.manifest = manifest
        self._tables: dict[str, pa.Table] = {}

    @property
    def is_in_todays_format(self) -> bool:
        return self.manifest.format_version == FORMAT_VERSION

    def file(self, name: str) -> bytes:
        path = f"versions/{self.manifest.number}/{name}.parquet"
        content = self.store.read(path)
        if content is None or sha256(content) != self.manifest.hashes[name]:
            raise StorageError(
                f"{self.store.location}/{path} is missing or damaged. "
                "Restore it, or `irs-rates rollback` to a sound version."
            )
        return content

    def __getitem__(self, name: str) -> pa.Table:
        if name not in self._tables:
            self._tables[name] = self._read(name)
        return self._tables[name]

    def _read(self, name: str) -> pa.Table:
        if name == RANGES.name and name not in self.manifest.hashes:
            return ranges_from_averages(self[WEIGHTED.name])
        if name not in self.manifest.hashes:  # a table that a later format added
            return arrow_schema(TABLES[name]).empty_table()
        return with_todays_columns(TABLES[name], from_parquet(self.file(name)))

    def __iter__(self) -> Iterator[str]:
        return iter(TABLES)

    def __len__(self) -> int:
        return len(TABLES)

    def documents(self) -> dict[str, str]:
        """The hash and file name of each document of this version that belongs in the archive."""
        return {row["sha256"]: row["file_name"] for row in self.records(NOTICES) if row["origin"] != "bundled"}

    def records(self, table: Table, /, **wanted: object) -> list[Record]:
        """The rows whose columns have the wanted values."""
        rows = self[table.name]
        for name, value in wanted.items():
            found = [at for at, each in enumerate(rows[name].to_pylist()) if each == value]
            rows = rows.slice(found[0], found[-1] - found[0] + 1) if found else rows.slice(0, 0)
        return [row for row in rows.to_pylist() if all(row[name] == value for name, value in wanted.items())]


def read_manifest(store: Store, number: int) -> Manifest:
    path = f"versions/{number}/{MANIFEST}"
    content = store.read(path)
    if content is None:
        raise StorageError(f"{store.location}/{path} is missing")
    return parse_manifest(content, f"{store.location}/{path}")


def newest_snapshot(store: Store) -> Snapshot | None:
    numbers = version_numbers(store)
    # A later format may keep its versions elsewhere, but `latest/` will still say which format it is.
    refuse_newer_format(store.read(f"latest/{MANIFEST}") or b"", store.location)
    return Snapshot(store, read_manifest(store, numbers[-1])) if numbers else None


def open_snapshot(store: Store, number: int | None = None) -> Snapshot:
    newest = newest_snapshot(store)
    if newest is None:
        raise NotHeldError(
            f"there is no warehouse at {store.location} yet. Run `irs-rates bootstrap`, or give --warehouse."
        )
    if number is None or number == newest.manifest.number:
        return newest
    if number not in version_numbers(store):
        raise NotHeldError(f"{store.location} has no version {number}; the newest is {newest.manifest.number}")
    return Snapshot(store, read_manifest(store, number))
