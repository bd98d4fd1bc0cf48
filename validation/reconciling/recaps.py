"""Explains the loose rates that are no news: figures that we hold, the changes in them, and the figures of the law."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ...schemas.law import MATURITIES, plan_years_of_month
from ...schemas.readings import Cue, Key, LooseRate
from ...schemas.tables import ADJUSTED, AVERAGE, CURVE, RATE_TABLES, TWENTY_FIVE_YEAR, WEIGHTED
from ..machinery.claims import Claim, Rates
from .expected import corridor_figures, expected
from .finding import Reconciliation
from .pointing import points_to_own_month, row_before, tables_named
from .tally import Tally

_MOST_ROWS_COMPARED = 40


class HeldRow(NamedTuple):
    key: Key
    values: Rates
    claim: Claim | None  # None if it is known only by recomputation, or from the reference
    maturities: tuple[float, ...] = ()  # of a curve's `values`

    @property
    def is_corrected(self) -> bool:
        return self.claim is not None and self.claim.status != "printed"


class Reckoning(NamedTuple):
    unexplained: list[LooseRate]
    earlier: list[HeldRow]  # the earlier rows pointed to; if the passage lacks a figure of some, only those


def reckon(books: Reconciliation, tally: Tally, may_repeat: bool = True) -> Reckoning:
    """Each earlier row explains one copy of its figures. With `may_repeat` it explains more, if nothing is amiss."""
    named = tables_named(tally.passage) or RATE_TABLES.keys() - {CURVE.name}

    earlier, own = (
        [_as_named(row, tally) for row in rows(books, tally) if row.key.table in named or _is_whole(row, tally)]
        for rows in (_earlier_rows, _own_rows)
    )
    # The month that names a notice's curve also names last month's averages. Its own must then be there whole.
    theirs = {row.key.table for row in earlier if row.key.month in tally.passage.months}
    is_named = {None, *tally.passage.months} if not tally.names(Cue.THIS_MONTH) else {row.key.month for row in own}
    own = [row for row in own if row.key.table not in theirs or row.key.month in is_named or _is_whole(row, tally)]
    if not may_repeat:  # One end of an old range is no reason to pass over a Treasury rate that equals it.
        earlier = [row for row in earlier if row.key.table != WEIGHTED.name or _is_quoted_range(row, tally)]
    left, amiss = Counter(rate.value for rate in tally.left), list[HeldRow]()
    for row in sorted(earlier, key=lambda row: not tally.has_all(row.values)):
        amiss += [row] * any(left[value] < 1 for value in row.values)
        left.subtract(value for value in row.values if left[value] > 0)

    explained: set[float] = {value for row in own if may_repeat or len(row.values) > 1 for value in row.values}
    explained.update(value for row in earlier if may_repeat and not amiss for value in row.values)
    explained.update(
        value for row in (*earlier, *own) if row.claim and row.is_corrected for value in row.claim.row.values
    )
    if not tally.names(Cue.CORRECTION):
        explained.update(_changes(books, [*earlier, *own]), _figures_of_the_law(books, tally) if may_repeat else ())
    unexplained: list[LooseRate] = []
    for rate in reversed(tally.left):
        unexplained += [rate] * (left[rate.value] > 0 and rate.value not in explained)
        left[rate.value] -= 1
    return Reckoning(unexplained[::-1], amiss or earlier)


def _is_whole(row: HeldRow, tally: Tally) -> bool:
    """Three figures do not agree by chance, so a whole row counts even if its series or its month is not named."""
    return len(row.values) > 1 and all(value in tally.first for value in row.values)


def _is_quoted_range(row: HeldRow, tally: Tally) -> bool:
    average, low, high = (value in tally.first for value in row.values)
    return average or (low and high)


def _as_named(row: HeldRow, tally: Tally) -> HeldRow:
    """Some point of a curve equals almost any rate, so only the points that the passage names count."""
    if row.key.table != CURVE.name:
        return row
    points = {years: rate for years, rate in zip(MATURITIES, row.values, strict=False) if tally.names(f"{years} years")}
    return row._replace(values=tuple(points.values()), maturities=tuple(points))


def _own_rows(books: Reconciliation, tally: Tally) -> list[HeldRow]:
    claims = books.audit.known.claims_of(books.reading) if points_to_own_month(tally.passage, books.reading) else ()
    return [HeldRow(claim.key, claim.values, claim) for claim in claims]


def _earlier_rows(books: Reconciliation, tally: Tally) -> Iterator[HeldRow]:
    known, reading, passage = books.audit.known, books.reading, tally.passage
    keys = [key for table in RATE_TABLES for key in books.earlier_rows(tally, table)]
    if not passage.months and not passage.notices:  # 'It went to 5.29 from 5.37' names neither month.
        keys += (row_before(claim.key) for claim in known.claims_of(reading))
    for key in dict.fromkeys(keys):
        if claims := known.best(key):
            yield HeldRow(key, claims[0].values, claims[0])
        elif (bounds := known.bounds_of(key) or expected(known, reading, key)) and bounds.is_tight:
            yield HeldRow(key, bounds.low, None)


def _changes(books: Reconciliation, rows: list[HeldRow]) -> Iterator[int]:
    """Between any two rows of a series that are pointed to, and between each and the one before it."""
    compared = [(row.key.table, row.values) for row in rows[-_MOST_ROWS_COMPARED:] if row.key.table != CURVE.name]
    for row in rows[-_MOST_ROWS_COMPARED:]:
        if row.key.table != CURVE.name and (before := books.audit.known.bounds_of(row_before(row.key))):
            compared.append((row.key.table, before.low))
    for (table, values), (other_table, others) in combinations(compared, 2):
        yield from (abs(a - b) for a, b in zip(values, others, strict=False) if table == other_table)


def _figures_of_the_law(books: Reconciliation, tally: Tally) -> Iterator[int]:
    month = books.reading.applicable_month
    if tally.names(ADJUSTED.name, TWENTY_FIVE_YEAR.name, AVERAGE.name) or not tables_named(tally.passage):
        yield from (statement.floor for statement in books.reading.statements if statement.floor)
        for year in {*tally.passage.plan_years, *(plan_years_of_month(month) if month else ())}:
            yield from corridor_figures(books.audit.known, year)
