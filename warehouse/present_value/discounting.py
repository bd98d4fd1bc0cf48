"""The arithmetic of present values: 26 CFR 1.430(h)(2)-1(b) and (f). Rates are in percent, and times in years."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..cash_flows.arrays import Floats
from .basis import HIGHEST_RATE, LOWEST_RATE, SECOND_SEGMENT_FROM, THIRD_SEGMENT_FROM

# A spreadsheet that adds a twelfth sixty times gets 4.999999999999999, and means 5.
_ROUNDING_IN_A_TIME = 1e-11
_CLOSE_ENOUGH = 1e-12  # percentage points
_MOST_STEPS = 100
_RATES_TRIED = (0, 2, 4, 6, 8, 10, 15, 25, 50, HIGHEST_RATE, -2, -5, -10, -25, LOWEST_RATE)


def segments_of(times: Floats) -> NDArray[np.int8]:
    """1 for a payment due in under 5 years, 2 in under 20, else 3."""
    nudged = times + _ROUNDING_IN_A_TIME
    return 1 + (nudged >= SECOND_SEGMENT_FROM).astype(np.int8) + (nudged >= THIRD_SEGMENT_FROM).astype(np.int8)


def yields_at(times: Floats, curve: Mapping[float, float]) -> Floats:
    """On a straight line between the curve's points, and level before the first and after the last."""
    return np.interp(times, list(curve), list(curve.values()))


def annual_rates(semiannual_yields: Floats) -> Floats:
    return ((1 + semiannual_yields / 200) ** 2 - 1) * 100


def discount_factors(times: Floats, rates: Floats | float) -> Floats:
    """Each payment is discounted all the way at its own rate: (1 + rate) to the power of minus its time."""
    return np.exp(-times * np.log1p(rates / 100))


def effective_rate(times: Floats, amounts: Floats, rates: Floats, present_value: float) -> float | None:
    """The one rate that gives the same present value. None if no payment is discounted, or no rate gives it."""
    used = rates[(times > 0) & (amounts != 0)]
    if not len(used):
        return None
    low, high = float(used.min()), float(used.max())
    if low == high:
        return low

    def excess_and_slope(rate: float) -> tuple[float, float]:
        values = amounts * discount_factors(times, rate)
        return float(values.sum()) - present_value, -float((values * times).sum()) / (100 + rate)

    # Where all payments have one sign, the rate lies among those used. Otherwise take the nearest that can be found.
    is_above_at_low = excess_and_slope(low)[0] > 0
    for other in (high, *sorted(_RATES_TRIED, key=lambda rate: abs(rate - (low + high) / 2))):
        if (excess_and_slope(other)[0] > 0) != is_above_at_low:
            break
    else:
        return None
    # Newton's method, kept between a rate that gives too much and one that gives too little.
    too_much, too_little = (low, other) if is_above_at_low else (other, low)
    rate = (low + other) / 2
    for _ in range(_MOST_STEPS):
        excess, slope = excess_and_slope(rate)
        too_much, too_little = (rate, too_little) if excess > 0 else (too_much, rate)
        step = -excess / slope if slope else np.inf
        if not min(too_much, too_little) <= rate + step <= max(too_much, too_little):
            step = (too_much + too_little) / 2 - rate
        rate += step
        if abs(step) < _CLOSE_ENOUGH:
            break
    return rate
