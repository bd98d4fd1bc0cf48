"""Places rates whose words leave their rows or their order in doubt, where the notice's arithmetic decides.

Every rate placed is one that the notice prints. If a figure is misprinted or the law has changed, nothing fits, and
the rates stay unread.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from ....schemas.law import PERMISSIBLE_RANGE
from ....schemas.readings import Key, PrintedRow
from ....schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, SPOT, WEIGHTED
from ..expected_rates import ExpectedRates
from ..tables.ranges import is_percent_of
from ..wording.mentions import Mention
from ..wording.statements import StatedRow
from .candidates import Candidate, Choice, in_month
from .unread import missing_keys

# In this order, each table follows from those before it.
_TABLES = (SPOT.name, LUMP_SUM.name, AVERAGE.name, ADJUSTED.name, WEIGHTED.name)
# Words can make whole rows of these and still be misunderstood, as when a square table is read the wrong way round.
_EASILY_MISREAD = (ADJUSTED.name, WEIGHTED.name)
_TWENTY_FOUR_MONTH_TABLES = {AVERAGE.name, ADJUSTED.name}
_MOST_RATES_TRIED = 30


def tables_in_doubt(choice: Choice) -> list[str]:
    lacking = {key.table for key in missing_keys(choice.rows, choice.data_month)}
    return [table for table in _TABLES if choice.data_month and (table in lacking or _may_be_misread(table, choice))]


def placed_rows(table: str, choice: Choice, mentions: list[Mention]) -> tuple[list[Candidate], list[StatedRow]]:
    """The table's rows that were misread, and the rows to have instead. There are none unless every rate fits."""
    doubted = _may_be_misread(table, choice)
    kept = [each for each in (*choice.own, *choice.history) if each not in doubted]
    others = [in_month(each.row, choice.data_month) for each in choice.own if each not in doubted]
    lacking = [key for key in missing_keys(others, choice.data_month) if key.table == table]
    taken = {id(mention) for each in kept for mention in each.mentions}
    free = [each for each in mentions if id(each) not in taken]
    rows = _fitting_rows([key for key in lacking if key.plan_year] or lacking, free, others) if lacking else []
    # A row that is placed by arithmetic has no vote on the notice's month.
    rows = [row._replace(key=row.key._replace(month=None)) for row in rows]
    was_read = {(each.row.key._replace(month=None), each.row.values) for each in doubted}
    is_the_same = was_read == {(row.key, tuple(each.value for each in row.mentions)) for row in rows}
    return (doubted, rows) if rows and not is_the_same else ([], [])


def misfits(choice: Choice) -> Iterator[Mention]:
    """The rates of an average and a range that were read by their wording, but do not go together."""
    for each in _may_be_misread(WEIGHTED.name, choice):
        average, low, _ = each.row.values
        if not is_percent_of(average, PERMISSIBLE_RANGE[each.row.key.basis or ""][0], low):
            yield from each.mentions


def _may_be_misread(table: str, choice: Choice) -> list[Candidate]:
    from_wording = (each for each in choice.own if each.mentions and not each.row.quoted)
    return [each for each in from_wording if each.row.key.table == table and table in _EASILY_MISREAD]


def _fitting_rows(wanted: Sequence[Key], free: list[Mention], others: list[PrintedRow]) -> list[StatedRow]:
    pool = [each for each in free if _may_belong_in(wanted[0].table, each)]
    if wanted[0].table == WEIGHTED.name:
        fitting = {tuple(each.value for each in row): row for row in _averages_with_ranges(wanted[0], pool)}
        return [StatedRow(wanted[0], row) for row in fitting.values()] if len(fitting) == 1 else []
    expected = dict(zip(wanted, map(ExpectedRates(others).of, wanted), strict=True))
    needed = Counter(rate for rates in expected.values() for rate in rates)
    if not all(expected.values()) or not needed <= _values(pool):
        return []
    # Adjusted rates that are left over may be those of a new law, which must not go unnoticed.
    if wanted[0].table == ADJUSTED.name and _values([each for each in pool if each.role != "compared"]) - needed:
        return []
    rows = [StatedRow(key, tuple(_take(pool, rate) for rate in rates)) for key, rates in expected.items()]
    # A line with one rate too many is a damaged row, and not a row beside a comparison.
    lines = {each.rate.line for row in rows for each in row.mentions}
    is_one_line = len(lines) == 1
    return [] if is_one_line and sum(each.rate.line in lines for each in pool) == 1 else rows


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
