"""Notes for an answer that rests on a figure which a later notice gives differently, until a person decides."""

from collections.abc import Collection
from datetime import date

from ...schemas.readings import RESTATED_FIGURE, Key
from ...schemas.tables import ADJUSTED, AVERAGE, FINDINGS, LUMP_SUM, SPOT, TRANSITIONAL, TWENTY_FIVE_YEAR
from ..storage.snapshot import Snapshot

# The tables whose figures each table repeats, or is worked out from in the same month.
_RESTS_ON = {
    SPOT.name: (LUMP_SUM.name,),
    LUMP_SUM.name: (SPOT.name,),
    ADJUSTED.name: (AVERAGE.name, TWENTY_FIVE_YEAR.name),
    TRANSITIONAL.name: (AVERAGE.name,),
}


def restatements(snapshot: Snapshot) -> list[tuple[Key, str]]:
    """Each row that may have been corrected, with the note for it."""
    findings = snapshot.records(FINDINGS, check=RESTATED_FIGURE, severity="error")
    return [
        (
            key := Key.of(each["table"], each),
            f"Notice {each['notice_id']} gives {each['printed']} for the {key}, where this answer rests on "
            f"{each['recomputed']}. That may be a correction; `irs-rates status` has the details.",
        )
        for each in findings
        if each["table"]
    ]


def notes_on(
    restated: list[tuple[Key, str]], table: str, months: Collection[date], plan_year: int | None
) -> tuple[str, ...]:
    return tuple(
        note
        for key, note in restated
        if key.table in (table, *_RESTS_ON.get(table, ()))
        and key.month in (None, *months)
        and key.plan_year in (None, plan_year)
    )
