"""The rates at which payments are discounted: looked up for a plan or given outright, and then shifted."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...schemas.errors import UsageError
from ...schemas.tables import SEGMENTS
from ..lookups.answers import Answer, CurveAnswer, RatesAnswer, TreasuryAnswer
from ..lookups.arguments import Number, one_or_several
from .choice import Rates

LOWEST_RATE, HIGHEST_RATE = -50, 100  # percent
SECOND_SEGMENT_FROM, THIRD_SEGMENT_FROM = 5, 20  # years
# Rates that are all below this many percent are far likelier to be fractions, such as 0.0526 for 5.26%.
_LIKELY_A_FRACTION = 0.2


class Basis(NamedTuple):
    source: Answer | None  # None for rates given outright
    segment_rates: tuple[float, ...]  # shifted; none for the curve, and two where the user gave no third
    shifts: tuple[float, ...]  # in basis points, one for each segment
    semiannual: bool


def basis_of(rates: Rates, shift: Number | Iterable[Number], semiannual: bool) -> Basis:
    shifts = _numbers(shift, "the shift is in basis points, such as 25 or 25,10,-5")
    if len(shifts) not in (1, len(SEGMENTS)):
        raise UsageError("give one shift in basis points, or one for each of the three segments")
    shifts *= len(SEGMENTS) // len(shifts)
    if isinstance(rates, CurveAnswer):
        _require_plausible(rate + each / 100 for rate in rates.curve.values() for each in shifts)
        return Basis(rates, (), shifts, semiannual)
    if semiannual:
        raise UsageError("only the full curve can be read as semiannual; segment rates are annual")
    if isinstance(rates, RatesAnswer):
        source, unshifted = rates, (rates.first_segment, rates.second_segment, rates.third_segment)
    elif isinstance(rates, TreasuryAnswer):
        source, unshifted = rates, (rates.rate,) * len(SEGMENTS)
    else:
        source, unshifted = None, given_rates(rates)
    # Rounding takes off the float's error, so that 5.26 and 10 basis points make 5.36.
    shifted = tuple(round(rate + each / 100, 12) for rate, each in zip(unshifted, shifts, strict=False))
    _require_plausible(shifted)
    return Basis(source, shifted, shifts, semiannual=False)


def given_rates(given: object) -> tuple[float, ...]:
    typed = one_or_several(given)
    expected = "the rates are in percent, one for all payments or one for each segment, such as 5.26,5.82,6.38"
    rates = _numbers([each.strip().removesuffix("%") if isinstance(each, str) else each for each in typed], expected)
    if not 1 <= len(rates) <= len(SEGMENTS):
        raise UsageError(f"{expected}; {len(rates)} were given")
    if 0 < max(map(abs, rates)) < _LIKELY_A_FRACTION and "%" not in str(typed):
        largest = max(rates, key=abs)
        raise UsageError(f"rates are in percent: write {largest * 100:g}, or {largest:g}% if so low a rate is meant")
    _require_plausible(rates, when="")
    return rates * len(SEGMENTS) if len(rates) == 1 else rates


def _numbers(given: object, expected: str) -> tuple[float, ...]:
    try:
        numbers = tuple(map(float, one_or_several(given)))
        if all(map(math.isfinite, numbers)):
            return numbers
    except (TypeError, ValueError):
        pass
    raise UsageError(f"{expected}, not {given!r}")


def _require_plausible(rates: Iterable[float], when: str = " after any shift") -> None:
    for rate in rates:
        if not LOWEST_RATE <= rate <= HIGHEST_RATE:
            raise UsageError(f"a rate must be from {LOWEST_RATE}% to {HIGHEST_RATE}%{when}, not {rate:g}%")
