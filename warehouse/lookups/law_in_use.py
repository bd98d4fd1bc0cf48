"""The law that a version was built with, and whether a notice has since shown it to be out of date."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from ...schemas.corridor_entries import bundled_law, read_law
from ...schemas.corridors import Corridor, Law
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.law import FIRST_CORRIDOR_YEAR
from ...schemas.notice_ids import year_and_serial
from ...schemas.tables import FINDINGS
from ..storage.snapshot import Snapshot

# Format 1 did not record its law. It knew the acts whose rates had been tabulated by this month.
_LAST_ACT_OF_FORMAT_1 = date(2021, 12, 1)


@dataclass(frozen=True)
class LawChange:
    """A plan year for which a notice follows a corridor that the version's law lacks."""

    plan_year: int
    notice_id: str
    message: str


def law_of(snapshot: Snapshot) -> Law:
    return recorded_law(snapshot.manifest.settings.law)


@lru_cache(maxsize=8)
def recorded_law(recorded: str) -> Law:
    if recorded:
        return read_law(recorded, "the version's law")
    return Law(entry for entry in bundled_law().entries if entry.first_month <= _LAST_ACT_OF_FORMAT_1)


def law_changes(snapshot: Snapshot) -> dict[int, LawChange]:
    """By plan year, from the earliest notice that shows each."""
    findings = snapshot.records(FINDINGS, check="law_changed", month=None)
    changes: dict[int, LawChange] = {}
    for each in sorted(findings, key=lambda each: (each["plan_year"], year_and_serial(each["notice_id"]))):
        changes.setdefault(each["plan_year"], LawChange(each["plan_year"], each["notice_id"], each["message"]))
    return changes


def drafted_entries(snapshot: Snapshot) -> str:
    """The `[[corridor]]` entries that would add the new act; empty unless the law seems to have changed."""
    return "".join(each["message"] for each in snapshot.records(FINDINGS, check="corridor_entry"))


def doubts_about_the_law(snapshot: Snapshot, plan_year: int) -> tuple[str, ...]:
    """A note for an answer that was given only because a law was named."""
    change = law_changes(snapshot).get(plan_year)
    return (
        (f"These rates follow the law that you named. Notice {change.notice_id}: {change.message}",) if change else ()
    )


def corridor_for(snapshot: Snapshot, plan_year: int, elected: str | None) -> Corridor | None:
    """The named law's corridor, or the default one; None before 2012. It will not default to a law in doubt."""
    law = law_of(snapshot)
    choices = " or ".join(corridor.law for corridor in law.corridors_for(plan_year))
    if elected is not None:
        if corridor := law.find_corridor(plan_year, elected):
            return corridor
        held = f"its law is {choices}" if choices else f"corridors begin in {FIRST_CORRIDOR_YEAR}"
        raise UsageError(f"{elected} sets no corridor for plan year {plan_year}; {held}")
    if change := law_changes(snapshot).get(plan_year):
        otherwise = f" To use the law held all the same, name it: --law {choices}." if choices else ""
        raise NotHeldError(
            f"no answer for plan year {plan_year}. Notice {change.notice_id}: {change.message} "
            f"`irs-rates status` drafts the entry that adds the new act.{otherwise}"
        )
    if not choices and plan_year >= FIRST_CORRIDOR_YEAR:
        raise NotHeldError(f"not held: the law of this version has no corridor for plan year {plan_year}")
    return law.default_corridor(plan_year)
