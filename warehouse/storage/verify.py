"""Checks every file of a warehouse against its hash."""

from dataclasses import dataclass, field

from ...schemas.tables import NOTICES
from .manifest import sha256
from .snapshot import Snapshot, open_snapshot, read_manifest
from .store import MANIFEST, StorageError, Store


@dataclass
class Verification:
    files_checked: int = 0
    problems: list[str] = field(default_factory=list[str])


def verify(store: Store) -> Verification:
    result = Verification()

    def is_sound(path: str, digest: str, cure: str) -> bool:
        content = store.read(path)
        result.files_checked += 1
        if content is None or sha256(content) != digest:
            result.problems.append(f"{path} {'is missing' if content is None else 'does not match its hash'}; {cure}")
        return content is not None and sha256(content) == digest

    newest = open_snapshot(store).manifest
    documents = {name for name in store.names_in("archive") if not name.startswith(".")}
    for number in range(1, newest.number + 1):
        try:
            manifest = read_manifest(store, number)
        except StorageError as error:
            result.problems.append(str(error))
            continue
        for name, digest in manifest.hashes.items():
            if (
                is_sound(f"versions/{number}/{name}.parquet", digest, "restore it from a backup")
                and name == NOTICES.name
            ):
                documents.update(Snapshot(store, manifest).documents())
    latest = {f"{name}.parquet": digest for name, digest in newest.hashes.items()}
    latest[MANIFEST] = sha256(store.read(f"versions/{newest.number}/{MANIFEST}") or b"")
    for name, digest in latest.items():
        is_sound(f"latest/{name}", digest, "the next command that writes will replace it")
    for digest in sorted(documents):
        is_sound(f"archive/{digest}", digest, "ingest the document again")
    return result
