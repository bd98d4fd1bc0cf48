"""A year's unisex mortality table, or why it is not held. No other year's is substituted."""

from typing import NamedTuple

from ...schemas.errors import NotHeldError
from ...schemas.mortality import FIRST_TABLE_YEAR, UNISEX, describe_years
from ...schemas.notice_ids import cited
from ...schemas.tables import FINDINGS, MORTALITY, STATUSES
from ..lookups.held_rows import HeldRows, remembered
from ..storage.snapshot import Snapshot


class LifeTable(NamedTuple):
    year: int
    first_age: int
    survivors: list[float]  # by age, from 0: the share of those at the first age who reach it
    notice_id: str
    status: str
    confirmed: bool


@remembered
def life_table(held: HeldRows, year: int) -> LifeTable:
    rows = held.snapshot.records(MORTALITY, year=year, population=UNISEX)
    if not rows:
        raise table_not_held(held.snapshot, year)
    first = rows[0]
    survivors = [1.0] * (first["age"] + 1)
    for row in rows:
        survivors.append(survivors[-1] * (1 - row["probability"]))
    status = max((row["status"] for row in rows), key=STATUSES.index)
    return LifeTable(year, first["age"], survivors, first["notice_id"], status, all(row["confirmed"] for row in rows))


def years_held(snapshot: Snapshot) -> list[int]:
    return sorted({year for year in snapshot[MORTALITY.name]["year"].to_pylist() if year})


def table_not_held(snapshot: Snapshot, year: int) -> NotHeldError:
    message = f"not held: the mortality table for {year}."
    if year < FIRST_TABLE_YEAR:
        message += f" The yearly tables begin with {FIRST_TABLE_YEAR}."
    findings = snapshot.records(FINDINGS, table=MORTALITY.name, withheld=True)
    if withheld := next((each for each in findings if each["year"] == year), None):
        message += f" It was withheld from {cited(withheld['notice_id'])}: {withheld['message']}"
    if years := years_held(snapshot):
        return NotHeldError(f"{message} Tables are held for {describe_years(years)}.")
    return NotHeldError(f"{message} None is held: `irs-rates bootstrap` adds them, or `rebuild` after an upgrade.")
