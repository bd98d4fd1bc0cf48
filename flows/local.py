"""The runs that need no network."""

import os
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..parsers.document import RejectedDocumentError
from ..parsers.pool import ReaderPool
from ..schemas.errors import IrsRatesError
from ..schemas.readings import Reading, Source
from ..schemas.reference import bundled_reference
from ..validation.validate import validate
from ..warehouse.manifest import sha256
from ..warehouse.snapshot import open_snapshot
from ..warehouse.store import Location, open_store
from ..warehouse.writer import Writer
from .draft import ErrataFile, Rules, held_readings
from .history import bundled_readings
from .inputs import Input, Paths, find_inputs
from .pipeline import Pipeline
from .summary import RunSummary


def ingest(
    paths: Paths,
    warehouse: Location = None,
    *,
    errata: ErrataFile = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
) -> RunSummary:
    """Take files, folders and zips through the whole pipeline."""
    return run_ingest(Pipeline(warehouse, Rules.load(errata, bundled_errata), both_engines), paths)


def run_ingest(pipeline: Pipeline, paths: Paths) -> RunSummary:
    with pipeline:
        for parsed in pipeline.parse(find_inputs(paths)):
            pipeline.take(parsed)
        return pipeline.finish("ingest")


def bootstrap(warehouse: Location = None, *, errata: ErrataFile = None, bundled_errata: bool = True) -> RunSummary:
    """Publish the history that the package carries, through the same checks as any document."""
    with Pipeline(warehouse, Rules.load(errata, bundled_errata)) as pipeline:
        take_history(pipeline)
        return pipeline.finish("bootstrap")


def take_history(pipeline: Pipeline) -> list[Reading]:
    pipeline.take_readings(readings := bundled_readings())
    pipeline.summary.notes.append(
        "The bundled figures come from third parties' copies of the Bulletin, which are not in the archive. "
        "`irs-rates backfill` compares them with irs.gov."
    )
    return readings


def rebuild(
    warehouse: Location = None,
    *,
    errata: ErrataFile = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
    accept_changes: bool = False,
) -> RunSummary:
    """Parse the newest version's documents again from the archive, and check everything by today's rules."""
    with Pipeline(warehouse, Rules.load(errata, bundled_errata), both_engines) as pipeline:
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
        if pipeline.settings.bootstrapped:
            pipeline.take_readings(bundled_readings())
        return pipeline.finish("rebuild", accept_changes=accept_changes)


def _from_archive(writer: Writer, digest: str) -> bytes:
    if (content := writer.archived(digest)) is None:
        raise RejectedDocumentError(
            f"archive/{digest} is missing or damaged; its figures stand until you ingest it again"
        )
    return content


def rollback(version: int, warehouse: Location = None) -> RunSummary:
    """Publish an old version as a new one. Documents that it lacks are set aside, so no update brings them back."""
    writer = Writer(warehouse)
    summary = RunSummary(writer.store.location, *writer.rollback(version))
    if set_aside := open_snapshot(writer.store).manifest.settings.set_aside:
        summary.notes.append(
            f"{len(set_aside)} document(s) are set aside. Roll forward, or `ingest` one, to bring them back."
        )
    return summary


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


def write_data_docs(folder: str | os.PathLike[str], warehouse: Location = None, version: int | None = None) -> Path:
    """Run the suites on a version's printed figures again, and write Great Expectations' site of the results."""
    snapshot, site = open_snapshot(open_store(warehouse), version), Path(folder)
    # Great Expectations deletes what it takes for stale pages, so it gets no folder with other things in it.
    if site.exists() and not (site / "expectations").is_dir() and (site.is_file() or any(site.iterdir())):
        raise IrsRatesError(f"{site} is not empty, and holds no earlier Data Docs; name a new folder")
    from ..validation.gate import Gate

    gate, settings = Gate(site), snapshot.manifest.settings
    validate(held_readings(snapshot), Rules().errata(settings), bundled_reference(), gate, settings.bootstrapped)
    try:
        gate.write_data_docs()
    except OSError as error:
        raise IrsRatesError(f"cannot write {site}: {error.strerror or error}") from error
    return site / "index.html"
