"""The corridors that acts of Congress have set, and which of them governs a plan year."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from .rates import show_rate

Percent = int | Decimal
DEFAULT, BY_ELECTION, SUPERSEDED = "default", "by_election", "superseded"
# How a table of adjusted rates names its law: not at all, by an act, or as the law before an act ('before ARP').
UNNAMED, BEFORE = "unnamed", "before"


class Limits(NamedTuple):
    """Section 430(h)(2)(C)(iv): the limits on a segment rate, in percent of its 25-year average."""

    low: Percent
    high: Percent
    floor: int = 0  # in basis points: a lower 25-year average counts as this

    def __str__(self) -> str:
        return f"{self.low}% to {self.high}%" + (f" with a floor of {show_rate(self.floor)}" if self.floor else "")


@dataclass(frozen=True)
class Corridor:
    """One `[[corridor]]` entry: the limits that an act set for some plan years."""

    law: str
    first_plan_year: int
    last_plan_year: int
    limits: Limits
    first_month: date  # the first applicable month whose notice tabulates it
    earlier_law: str = SUPERSEDED  # what becomes of the corridor that these plan years had
    evidence: str = ""
    # These two follow from later acts, and are filled in by `Law.corridors_for`.
    applies: str = DEFAULT
    restated_by: tuple[str, ...] = ()

    def is_called(self, name: str) -> bool:
        return comparable(name) in map(comparable, (self.law, *self.restated_by))


def comparable(name: str) -> str:
    """An act's name without case or punctuation. The IRS's notices call one act both ARPA and ARP."""
    plain = re.sub(r"[\W_]", "", name).upper()
    return "ARP" if plain == "ARPA" else plain


class Law:
    """A set of corridor entries: those of this release, of a version of the warehouse, or with a user's added."""

    def __init__(self, entries: Iterable[Corridor]) -> None:
        self.entries = tuple(sorted(entries, key=lambda entry: entry.first_month))
        self._by_plan_year: dict[int, list[Corridor]] = {}

    @property
    def acts(self) -> list[str]:
        return list(dict.fromkeys(entry.law for entry in self.entries))

    def with_entries(self, added: Sequence[Corridor]) -> "Law":
        """With a user's entries. Where this law has the same act for a plan year, the user's entry is not needed."""
        return Law([*(part for entry in added for part in self._parts_not_held(entry)), *self.entries])

    def _parts_not_held(self, entry: Corridor) -> Iterator[Corridor]:
        same_act = [each for each in self.entries if each.is_called(entry.law)]

        def is_held(year: int) -> bool:
            return any(each.first_plan_year <= year <= each.last_plan_year for each in same_act)

        for held, run in groupby(range(entry.first_plan_year, entry.last_plan_year + 1), is_held):
            if not held and (years := list(run)):
                yield replace(entry, first_plan_year=years[0], last_plan_year=years[-1])

    def corridors_for(self, plan_year: int) -> list[Corridor]:
        """Oldest act first. The last applies by default. An act that changes nothing makes no new corridor."""
        if plan_year not in self._by_plan_year:
            found: list[Corridor] = []
            for entry in (each for each in self.entries if each.first_plan_year <= plan_year <= each.last_plan_year):
                if found and found[-1].limits == entry.limits:
                    found[-1] = replace(found[-1], restated_by=(*found[-1].restated_by, entry.law))
                else:
                    found[-1:] = [*(replace(last, applies=entry.earlier_law) for last in found[-1:]), entry]
            self._by_plan_year[plan_year] = found
        return self._by_plan_year[plan_year]

    def find_corridor(self, plan_year: int, name: str | None) -> Corridor | None:
        return next((each for each in self.corridors_for(plan_year) if name and each.is_called(name)), None)

    def default_corridor(self, plan_year: int) -> Corridor | None:
        """The corridor of a plan that makes no election; None before 2012."""
        return next(reversed(self.corridors_for(plan_year)), None)

    def corridor_in_force(self, plan_year: int, month: date) -> Corridor | None:
        """The corridor that the notice of this applicable month means by plain 'adjusted' rates."""
        return next(reversed(self._enacted(plan_year, month)), None)

    def law_of_table(self, heading: str, plan_year: int, month: date | None) -> str | None:
        """The act whose corridor a table's rows follow, from how the table names it and the notice's month.

        An act that we do not know is taken for the newest that we do. If that is wrong, the rows fail their check.
        """
        enacted = self._enacted(plan_year, month or self.entries[0].first_month)
        name = heading.removeprefix(BEFORE).strip()
        act = next((entry for entry in self.entries if entry.is_called(name)), None)
        if heading.startswith(BEFORE) and act:
            enacted = [each for each in enacted if each.first_month < act.first_month]
        elif heading.startswith(BEFORE):
            enacted = enacted[:-1] or enacted
        elif act:
            return (self.find_corridor(plan_year, name) or act).law
        return enacted[-1].law if enacted else None

    def _enacted(self, plan_year: int, month: date) -> list[Corridor]:
        return [each for each in self.corridors_for(plan_year) if each.first_month <= month]
