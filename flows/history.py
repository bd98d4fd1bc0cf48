"""The figures and the numbers of every notice known at this release, as the package carries them."""

from dataclasses import replace
from pathlib import Path

from ..schemas.arrow import from_parquet
from ..schemas.months import month_name
from ..schemas.reading_tables import READING_TABLES, readings_from_tables
from ..schemas.readings import Reading, Remark
from ..sources.catalogue import bulletin_of, catalogue

HISTORY_FOLDER = Path(__file__).parent / "data"


def bundled_readings() -> list[Reading]:
    files = {table.name: HISTORY_FOLDER / f"{table.name}.parquet" for table in READING_TABLES}
    return readings_from_tables({name: from_parquet(path.read_bytes()) for name, path in files.items()})


def set_against_catalogue(reading: Reading) -> Reading:
    """The reading with its Bulletin, and with a warning if its number is not the one known for its month."""
    month = reading.applicable_month
    numbers = [entry.notice_id for entry in catalogue() if entry.applicable_month == month]
    remarks = reading.remarks
    if month and numbers and None not in numbers and reading.notice_id not in numbers:
        message = (
            f"The notice for {month_name(month)} is {' or '.join(filter(None, numbers))}, so check this one's number."
        )
        remarks += (Remark("notice_number", "warning", message),)
    return replace(reading, bulletin=reading.bulletin or bulletin_of(reading.notice_id), remarks=remarks)
