"""Everything that changes a warehouse: the archive, publishing, rollback, and recovery after a kill."""

from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa

from ...schemas.arrow import to_parquet
from ...schemas.tables import TABLES
from .location import Location, open_store
from .manifest import Settings, describe_version, sha256
from .snapshot import Snapshot, newest_snapshot, open_snapshot
from .store import MANIFEST, StorageError, version_numbers


class Writer:
    def __init__(self, location: Location) -> None:
        self.store = open_store(location)

    def recover(self) -> Snapshot | None:
        """Finish or clear what an earlier run left, and return the newest version."""
        newest_snapshot(self.store)  # refuses a newer format before anything is touched
        self.store.recover()
        return self._refresh_latest()

    def archive(self, content: bytes) -> None:
        digest = sha256(content)
        if self.archived(digest) is None:
            self.store.write(f"archive/{digest}", content)

    def archived(self, digest: str) -> bytes | None:
        """None if it is absent, or no longer has its hash."""
        content = self.store.read(f"archive/{digest}")
        return content if content is not None and sha256(content) == digest else None

    def publish(
        self, tables: Mapping[str, pa.Table], parent: Snapshot | None, note: str, settings: Settings
    ) -> int | None:
        """The new version's number, or None if another writer published after `parent`."""
        return self._commit(
            {name: (to_parquet(tables[name]), tables[name].num_rows) for name in TABLES}, parent, note, settings
        )

    def rollback(self, number: int) -> tuple[int, bool]:
        """Publish version `number` again, in today's format. Returns the newest version, and whether it is new."""
        target = open_snapshot(self.store, number)
        files = {name: (_in_todays_format(target, name), target[name].num_rows) for name in target}
        hashes = {name: sha256(content) for name, (content, _) in files.items()}
        while True:
            self.store.recover()
            newest = open_snapshot(self.store)
            if newest.manifest.hashes in (hashes, target.manifest.hashes):
                self._refresh_latest()
                return newest.manifest.number, False
            try:
                held = {*newest.documents(), *newest.manifest.settings.set_aside}
            except StorageError:  # A damaged version can be rolled back too.
                held = set(self.store.names_in("archive"))
            set_aside = tuple(sorted(held - target.documents().keys()))
            settings = replace(target.manifest.settings, set_aside=set_aside)
            if published := self._commit(files, newest, f"rollback to version {number}", settings):
                return published, True

    def _commit(
        self, files: Mapping[str, tuple[bytes, int]], parent: Snapshot | None, note: str, settings: Settings
    ) -> int | None:
        number = parent.manifest.number + 1 if parent else 1
        named = {f"{name}.parquet": content for name, (content, _) in files.items()}
        if not self.store.commit(number, named | {MANIFEST: describe_version(number, note, settings, files)}):
            return None
        self._refresh_latest()
        return number

    def _refresh_latest(self) -> Snapshot | None:
        """Copy the newest version to `latest/`, and start again if another writer has published one meanwhile."""
        while newest := newest_snapshot(self.store):
            number = newest.manifest.number
            for name, digest in newest.manifest.hashes.items():
                if sha256(self.store.read(f"latest/{name}.parquet") or b"") != digest:
                    self.store.write(f"latest/{name}.parquet", newest.file(name))
            manifest = self.store.read(f"versions/{number}/{MANIFEST}")
            if manifest is None:
                raise StorageError(f"version {number} of {self.store.location} has vanished")
            if self.store.read(f"latest/{MANIFEST}") != manifest:
                self.store.write(f"latest/{MANIFEST}", manifest)
            if version_numbers(self.store)[-1] == number:
                return newest
        return None


def _in_todays_format(snapshot: Snapshot, name: str) -> bytes:
    """A table's Parquet file: the stored bytes, unless the version is of an older format."""
    return snapshot.file(name) if snapshot.is_in_todays_format else to_parquet(snapshot[name])
