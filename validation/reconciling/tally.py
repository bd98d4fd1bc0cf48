"""Ticks a passage's loose rates off as rows account for them. Each row ticks off just one copy of its figures."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ...schemas.readings import Figure, Key, LooseRate, Passage
from ..machinery.claims import Bounds


class Tally:
    def __init__(self, passage: Passage) -> None:
        self.passage = passage
        self.pointed_to: dict[str, list[Key]] = {}  # the earlier rows of each table, once worked out
        self.first: dict[float, LooseRate] = {}
        self.unticked: dict[float, list[int]] = defaultdict(list)  # each value's positions, the earliest last
        for at, rate in reversed(list(enumerate(passage.rates))):
            self.first[rate.value] = rate
            self.unticked[rate.value].append(at)

    def names(self, *subjects: str) -> bool:
        return not self.passage.subjects.isdisjoint(subjects)

    def has_all(self, values: Iterable[int]) -> bool:
        return all(len(self.unticked[value]) >= count for value, count in Counter(values).items())

    def tick(self, value: float) -> LooseRate | None:
        return self.passage.rates[self.unticked[value].pop()] if self.unticked[value] else None

    @property
    def left(self) -> list[LooseRate]:
        return [self.passage.rates[at] for at in sorted(at for copies in self.unticked.values() for at in copies)]


def matching_values(tallies: Sequence[Tally], expected: Bounds, may_share: bool) -> list[int] | None:
    """The one printed value within each figure's bounds. With `may_share`, one that is ticked off serves again."""
    values: list[int] = []
    for low, high in zip(expected.low, expected.high, strict=True):
        near = range(low, high + 1)
        fitting = [each for each in near if sum(len(tally.unticked[each]) for tally in tallies) > values.count(each)]
        if may_share and not fitting:
            fitting = [each for each in near if any(each in tally.first for tally in tallies)]
        if len(fitting) != 1:
            return None
        values += fitting
    return values


def tick_off(tallies: Sequence[Tally], values: Iterable[int]) -> tuple[Figure, ...]:
    def tick(value: int) -> LooseRate:
        fresh = next(filter(None, (tally.tick(value) for tally in tallies)), None)
        return fresh or next(tally.first[value] for tally in tallies if value in tally.first)

    return tuple(tick(value).figure() for value in values)
