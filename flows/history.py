"""The figures of every notice known at this release, as the package carries them."""

from pathlib import Path

import pyarrow.parquet as pq

from ..schemas.reading_tables import readings_from_tables
from ..schemas.readings import Reading
from ..schemas.tables import NOTICES, PRINTED_FIGURES

HISTORY_FOLDER = Path(__file__).parent / "data"


def bundled_readings(folder: Path = HISTORY_FOLDER) -> list[Reading]:
    notices, figures = (pq.ParquetFile(folder / f"{table.name}.parquet").read() for table in (NOTICES, PRINTED_FIGURES))
    return readings_from_tables(notices, figures)
