"""`rollback`: publish an old version again."""

from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import open_snapshot
from ...warehouse.storage.writer import Writer
from ..steps.summary import RunSummary


def rollback(version: int, warehouse: Location = None) -> RunSummary:
    """Publish an old version as a new one. Documents that it lacks are set aside, so no update brings them back."""
    writer = Writer(warehouse)
    summary = RunSummary(writer.store.location, *writer.rollback(version))
    if set_aside := open_snapshot(writer.store).manifest.settings.set_aside:
        summary.notes.append(
            f"{len(set_aside)} document(s) are set aside. Roll forward, or `ingest` one, to bring them back."
        )
    return summary
