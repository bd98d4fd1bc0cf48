"""Keeps documents that look like rate notices but cannot be read, so that a later release can try them.

The document goes into the archive, and a record of where it came from goes under `state/unreadable/`.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict

from ...schemas.readings import Source
from ...warehouse.storage.store import Store
from ...warehouse.storage.writer import Writer

_FOLDER = "state/unreadable"


def keep_unreadable(writer: Writer, content: bytes, source: Source) -> None:
    writer.archive(content)
    writer.store.write(f"{_FOLDER}/{source.sha256}.json", json.dumps(asdict(source)).encode())


def unreadable_sources(store: Store) -> Iterator[Source]:
    for name in store.names_in(_FOLDER):
        with suppress(ValueError, TypeError):  # A damaged record must not stop a run.
            yield Source(**json.loads(store.read(f"{_FOLDER}/{name}") or b""))
