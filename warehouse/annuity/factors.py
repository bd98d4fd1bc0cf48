"""The arithmetic of a life annuity, as the examples in 26 CFR 1.417(e)-1(d) work it.

For each year k in which the pension is paid, v is 1 / (1 + that year's segment rate), and p(k) is the chance of living
k years. The factor is the sum of 13/24 p(k) v^k + 11/24 p(k+1) v^(k+1).
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple

from ...schemas.mortality import LAST_AGE
from ..present_value.basis import SECOND_SEGMENT_FROM, THIRD_SEGMENT_FROM

MONTHS_IN_A_YEAR = 12


class Term(NamedTuple):
    """The ages between which a pension is paid."""

    starts_at: int | None  # None: from now
    ends_at: int | None  # None: for life
    no_deaths_before_start: bool


def annuity_factor(survivors: Sequence[float], rates: tuple[float, ...], age_in_months: int, term: Term) -> float:
    """The value of 1 a year, paid monthly in advance. Between whole ages it lies on a straight line."""
    age, months = divmod(age_in_months, MONTHS_IN_A_YEAR)
    factor = _at_whole_age(survivors, rates, age, term)
    if months:
        factor += (_at_whole_age(survivors, rates, age + 1, term) - factor) * months / MONTHS_IN_A_YEAR
    return factor


def _at_whole_age(survivors: Sequence[float], rates: tuple[float, ...], age: int, term: Term) -> float:
    start, end = max(age, term.starts_at or 0), term.ends_at or LAST_AGE + 1
    to_opening, to_close = _discounts(rates)
    openings = sum(map(mul, survivors[start:end], to_opening[start - age :]))
    closes = sum(map(mul, survivors[start + 1 : end + 1], to_close[start - age :]))
    return (13 / 24 * openings + 11 / 24 * closes) / survivors[start if term.no_deaths_before_start else age]


@lru_cache(maxsize=2048)
def _discounts(rates: tuple[float, ...]) -> tuple[list[float], list[float]]:
    """v^k and v^(k+1) for each year k."""
    segments = ((k >= SECOND_SEGMENT_FROM) + (k >= THIRD_SEGMENT_FROM) for k in range(LAST_AGE + 1))
    yearly = [1 / (1 + rates[segment] / 100) for segment in segments]
    return [v**k for k, v in enumerate(yearly)], [v ** (k + 1) for k, v in enumerate(yearly)]
