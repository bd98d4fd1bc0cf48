"""The figures of every notice known at this release, as the package carries them."""

from pathlib import Path

from ..schemas.arrow import from_parquet
from ..schemas.reading_tables import readings_from_tables
from ..schemas.readings import Reading
from ..schemas.tables import NOTICES, PRINTED_FIGURES

HISTORY_FOLDER = Path(__file__).parent / "data"


def bundled_readings() -> list[Reading]:
    notices, figures = (
        from_parquet((HISTORY_FOLDER / f"{table.name}.parquet").read_bytes()) for table in (NOTICES, PRINTED_FIGURES)
    )
    return readings_from_tables(notices, figures)
