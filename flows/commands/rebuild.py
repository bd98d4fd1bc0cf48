"""`rebuild`: read the archived documents again, and check them by today's rules."""

from dataclasses import replace
from functools import partial

from ...parsers.document import RejectedDocumentError
from ...schemas.readings import Source
from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import open_snapshot
from ...warehouse.storage.writer import Writer
from ..history import bundled_readings
from ..steps.draft import ErrataFile, FileOrUrl, Rules
from ..steps.inputs import Input
from ..steps.pipeline import Pipeline
from ..steps.summary import RunSummary


def rebuild(
    warehouse: Location = None,
    *,
    errata: ErrataFile = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
    accept_changes: bool = False,
    h15: FileOrUrl = None,
) -> RunSummary:
    """Parse the newest version's documents again from the archive, and check everything by today's rules."""
    with Pipeline(warehouse, Rules.load(errata, bundled_errata, h15), both_engines) as pipeline:
        names = open_snapshot(pipeline.writer.store).documents()
        pipeline.reparse = True
        inputs = [
            Input(name, partial(_from_archive, pipeline.writer, digest), Source(digest, name))
            for digest, name in names.items()
        ]
        for parsed in pipeline.parse(inputs):
            is_lost = not parsed.rejection and not parsed.notice_ids
            pipeline.take(
                replace(parsed, rejection="no longer read as a rate notice; its figures stand") if is_lost else parsed
            )
        pipeline.retry_unreadable()
        if pipeline.settings.bootstrapped:
            pipeline.take_readings(bundled_readings())
        return pipeline.finish("rebuild", accept_changes=accept_changes)


def _from_archive(writer: Writer, digest: str) -> bytes:
    if (content := writer.archived(digest)) is None:
        raise RejectedDocumentError(
            f"archive/{digest} is missing or damaged; its figures stand until you ingest it again"
        )
    return content
