"""`ingest`: publish the figures of documents on disk."""

from ...warehouse.storage.location import Location
from ..steps.draft import ErrataFile, FileOrUrl, Rules
from ..steps.inputs import Paths, find_inputs
from ..steps.pipeline import Pipeline
from ..steps.summary import RunSummary


def ingest(
    paths: Paths,
    warehouse: Location = None,
    *,
    errata: ErrataFile = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
    h15: FileOrUrl = None,
) -> RunSummary:
    """Take files, folders and zips through the whole pipeline."""
    return run_ingest(Pipeline(warehouse, Rules.load(errata, bundled_errata, h15), both_engines), paths)


def run_ingest(pipeline: Pipeline, paths: Paths) -> RunSummary:
    with pipeline:
        for parsed in pipeline.parse(find_inputs(paths)):
            pipeline.take(parsed)
        return pipeline.finish("ingest")
