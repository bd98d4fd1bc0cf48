"""Fetches the one row that a look-up needs, or says why it cannot. It never substitutes another month."""

from collections.abc import Sequence
from datetime import date

from ...schemas.arrow import Record
from ...schemas.errors import NotHeldError
from ...schemas.months import month_name, months_between
from ...schemas.readings import Key
from ...schemas.tables import FINDINGS, RATE_TABLES
from ..storage.snapshot import Snapshot


def held_row(snapshot: Snapshot, key: Key) -> Record:
    rows = [
        row
        for row in snapshot.records(RATE_TABLES[key.table])
        if key._replace(month=None).covers(Key.of(key.table, row))
    ]
    for row in rows:
        if row.get("month") == key.month:
            return row
    raise not_held(snapshot, key, [row["month"] for row in rows if "month" in row])


def not_held(snapshot: Snapshot, key: Key, held: Sequence[date]) -> NotHeldError:
    message = f"not held: the {key}."
    withheld = [
        finding
        for finding in snapshot.records(FINDINGS, withheld=True)
        if Key.of(finding["table"], finding).covers(key) or key.covers(Key.of(finding["table"], finding))
    ]
    if withheld:
        message += f" It was withheld from Notice {withheld[0]['notice_id']}: {withheld[0]['message']}"
    if not held or (month := key.month) is None:
        return NotHeldError(f"{message} No other month of it is held; `irs-rates bootstrap` and `update` add months.")
    nearest = min(held, key=lambda other: (abs(months_between(other, month)), other))
    return NotHeldError(
        f"{message} {month:%Y-%m} is not held; the nearest month held is {month_name(nearest)} ({nearest:%Y-%m})."
    )
