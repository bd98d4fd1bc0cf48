"""Places rates whose words leave their rows or their order in doubt, where the notice's arithmetic decides.

Every rate placed is one that the notice prints. If a figure is misprinted or the law has changed, nothing fits, and
the rates stay unread.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from ...schemas.law import PERMISSIBLE_RANGE
from ...schemas.readings import Key, PrintedRow
from ...schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, SPOT, WEIGHTED
from .expected_rates import ExpectedRates
from .tables.ranges import is_percent_of
from .wording.mentions import Mention
from .wording.statements import StatedRow

# In this order, each table follows from those before it.
PLACED_BY_ARITHMETIC = (SPOT.name, LUMP_SUM.name, AVERAGE.name, ADJUSTED.name, WEIGHTED.name)
# Words can make whole rows of these and still be misunderstood, as when a square table is read the wrong way round.
EASILY_MISREAD = (ADJUSTED.name, WEIGHTED.name)
_TWENTY_FOUR_MONTH_TABLES = {AVERAGE.name, ADJUSTED.name}
_MOST_RATES_TRIED = 30


def placed_rows(wanted: Sequence[Key], free: list[Mention], others: list[PrintedRow]) -> list[StatedRow]:
    """The `wanted` rows, all of one table, if the `free` rates make every one. `others` are the notice's other rows."""
    pool = [each for each in free if _may_belong_in(wanted[0].table, each)]
    if wanted[0].table == WEIGHTED.name:
        fitting = {tuple(each.value for each in row): row for row in _averages_with_ranges(wanted[0], pool)}
        return [StatedRow(wanted[0], row) for row in fitting.values()] if len(fitting) == 1 else []
    expected = {key: ExpectedRates(others).of(key) for key in wanted}
    needed = Counter(rate for rates in expected.values() for rate in rates)
    if not all(expected.values()) or not needed <= _values(pool):
        return []
    # Adjusted rates that are left over may be those of a new law, which must not go unnoticed.
    if wanted[0].table == ADJUSTED.name and _values([each for each in pool if each.role != "compared"]) - needed:
        return []
    return [StatedRow(key, tuple(_take(pool, rate) for rate in rates)) for key, rates in expected.items()]


def _may_belong_in(table: str, mention: Mention) -> bool:
    if mention.role == "quoted":
        return False
    if not mention.series or not mention.names_its_series:
        return table != ADJUSTED.name or not mention.series or mention.series.table in _TWENTY_FOUR_MONTH_TABLES
    return mention.series.table == table or {mention.series.table, table} == _TWENTY_FOUR_MONTH_TABLES


def _values(mentions: list[Mention]) -> Counter[int]:
    return Counter(each.value for each in mentions)


def _take(pool: list[Mention], rate: int) -> Mention:
    return pool.pop(next(at for at, each in enumerate(pool) if each.value == rate))


def _averages_with_ranges(key: Key, pool: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    """Last month's three would fit one another too, so none may be said to be an earlier month's."""
    assert key.basis and key.month
    lowest, highest = PERMISSIBLE_RANGE[key.basis]
    current = (each for each in pool if each.role != "compared" and not each.is_before(key.month))
    for low, average, high in combinations(sorted(current, key=lambda each: each.value)[:_MOST_RATES_TRIED], 3):
        if is_percent_of(average.value, lowest, low.value) and is_percent_of(average.value, highest, high.value):
            yield average, low, high
