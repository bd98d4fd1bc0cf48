"""`parse`: read a document's figures, with no checks and no warehouse."""

import os
from contextlib import closing
from dataclasses import replace

from ...parsers.document import RejectedDocumentError
from ...parsers.isolation.pool import ReaderPool
from ...schemas.readings import Reading
from ...warehouse.storage.manifest import sha256
from ..steps.inputs import find_inputs


def parse(path: str | os.PathLike[str], *, both_engines: bool = False) -> list[Reading]:
    """The rate notices in a file, as printed. Touches no warehouse, and raises if a document cannot be read."""
    readings: list[Reading] = []
    with closing(ReaderPool()) as pool:
        for each in find_inputs(path):
            try:
                content = each.load()
                readings += pool.read(content, replace(each.source, sha256=sha256(content)), both_engines)
            except RejectedDocumentError as rejection:
                raise RejectedDocumentError(f"{each.name}: {rejection}") from None
    return readings
