"""`bootstrap`: publish the history that comes with the package."""

from ...schemas.readings import Reading
from ...warehouse.storage.location import Location
from ..history import bundled_readings
from ..steps.draft import ErrataFile, Rules
from ..steps.pipeline import Pipeline
from ..steps.summary import RunSummary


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
