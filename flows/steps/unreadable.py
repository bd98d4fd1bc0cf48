"""Keeps documents that look like rate notices but cannot be read, so that a later release can try them.

The document goes into the archive, and a record of where it came from goes under `state/unreadable/`.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass

from ...parsers.document import PARSER_VERSION
from ...schemas.readings import Source
from ...warehouse.storage.store import Store
from ...warehouse.storage.writer import Writer

_FOLDER = "state/unreadable"


@dataclass(frozen=True)
class Unreadable:
    source: Source
    cause: str
    parser_version: int

    @property
    def name(self) -> str:
        return self.source.url or self.source.file_name


def keep_unreadable(writer: Writer, content: bytes, source: Source, cause: str) -> None:
    writer.archive(content)
    record = asdict(Unreadable(source, cause, PARSER_VERSION))
    writer.store.write(f"{_FOLDER}/{source.sha256}.json", json.dumps(record).encode())


def kept_unreadable(store: Store) -> Iterator[Unreadable]:
    for name in store.names_in(_FOLDER):
        with suppress(ValueError, TypeError, KeyError):  # A damaged record must not stop a run.
            record = json.loads(store.read(f"{_FOLDER}/{name}") or b"")
            yield Unreadable(Source(**record["source"]), record["cause"], record["parser_version"])
