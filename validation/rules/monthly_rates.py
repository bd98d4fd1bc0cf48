"""Gathers the 48 monthly rates behind a weighted average, and puts bounds on those that no notice gives.

The Federal Reserve's series bounds a month closely, where it is a witness. Any other month is bounded loosely, by the
known months on either side of it and the largest move that the rate has ever made in a month.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache

from ...schemas import formulas
from ...schemas.months import describe_months
from ...schemas.rates import show_rate
from ...schemas.readings import Key
from ...schemas.tables import COMPOSITE, MONTHLY_RATES_OF, TREASURY
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim
from ..machinery.knowledge import Knowledge
from .h15 import IN_H15, witnessed_bounds

# In basis points. Both are the moves of December 2008.
LARGEST_MONTHLY_MOVE = {TREASURY.name: 113, COMPOSITE.name: 108}
# With more months than this known only from their neighbours, the bounds would let nearly any misprint pass.
MOST_MONTHS_BOUNDED_BY_NEIGHBOURS = 2
BY_NEIGHBOURS = "bounds set by the neighbouring months"


@cache
def monthly_keys(average: Key) -> tuple[Key, ...]:
    """The 48 rows of monthly rates behind a weighted average, oldest first."""
    assert average.month and average.basis
    table = MONTHLY_RATES_OF[average.basis].name
    return tuple(Key(table, month) for month in formulas.months_of_weighted_average(average.month))


def monthly_rates(audit: Audit, average: Claim) -> list[Bounds] | None:
    """Bounds on each of the 48 rates; or None if too many are unknown, with the check recorded as not run."""
    keys = monthly_keys(average.key)
    rates = [audit.known.input_in(average.reading, key) or from_witness(audit.known, key) for key in keys]
    unknown = [key for key, rate in zip(keys, rates, strict=True) if rate is None]
    if len(unknown) > MOST_MONTHS_BOUNDED_BY_NEIGHBOURS:
        audit.found.not_run(checks.WEIGHTED_AVERAGE, average, unknown)
        return None
    return [rate or _from_neighbours(rates, at, LARGEST_MONTHLY_MOVE[keys[at].table]) for at, rate in enumerate(rates)]


def from_witness(known: Knowledge, key: Key) -> Bounds | None:
    """The composite corporate rate has no witness."""
    return witnessed_bounds(known.reference.h15, key.month) if key.table == TREASURY.name and key.month else None


def _from_neighbours(rates: Sequence[Bounds | None], at: int, largest_move: int) -> Bounds:
    """The rates that can be reached from both the nearest known month before and the nearest one after."""
    known = [(other, rate) for other, rate in enumerate(rates) if rate]
    nearest = [each for each in known if each[0] < at][-1:] + [each for each in known if each[0] > at][:1]
    lows = [rate.low[0] - largest_move * abs(other - at) for other, rate in nearest]
    highs = [rate.high[0] + largest_move * abs(other - at) for other, rate in nearest]
    # If no rate can be reached from both, one neighbour is wrong or a record was broken, so either may be right.
    low, high = (max(lows), min(highs)) if max(lows) <= min(highs) else (min(lows), max(highs))
    return Bounds((max(low, 0),), (high,), BY_NEIGHBOURS)


def describe_unknown_months(keys: Sequence[Key], rates: Sequence[Bounds]) -> list[str]:
    """A line for each way in which unknown months were filled in."""
    months: dict[str, list[date]] = defaultdict(list)
    for key, rate in zip(keys, rates, strict=True):
        if key.month and rate.source in (IN_H15, BY_NEIGHBOURS):
            months[_how_filled(key, rate)].append(key.month)
    return [f"no rate is held for {describe_months(each)}: {how}" for how, each in months.items()]


def _how_filled(key: Key, rate: Bounds) -> str:
    if rate.source == BY_NEIGHBOURS:
        move = show_rate(LARGEST_MONTHLY_MOVE[key.table])
        return f"bounded by the neighbouring months and the largest real monthly move, {move}"
    if rate.width:
        return f"bounded by {IN_H15}, give or take {show_rate(checks.H15.passes_up_to)}"
    return f"taken from {IN_H15}, which was then the IRS's rate"
