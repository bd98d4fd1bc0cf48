"""A rate is held as a whole number of basis points (5.54% is 554), so that all arithmetic is exact."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache


def basis_points(percent: str | float) -> int:
    """554 for '5.54'. Refuses a third decimal rather than round it away."""
    exact = Decimal(str(percent)) * 100
    if not exact.is_finite() or exact != exact.to_integral_value():
        raise ValueError(f"{percent} is not a rate with at most two decimals")
    return int(exact)


def round_half_up(exact: Fraction) -> int:
    return (2 * exact.numerator + exact.denominator) // (2 * exact.denominator)


def rounded(exact: Iterable[Fraction]) -> tuple[int, ...]:
    return tuple(map(round_half_up, exact))


def as_percent(rate: int) -> float:
    return rate / 100


@lru_cache(maxsize=4096)
def show_rate(rate: int) -> str:
    return f"{rate / 100:.2f}"


def show_rates(rates: Iterable[int]) -> str:
    return ", ".join(map(show_rate, rates))


def show_unrounded(exact: Fraction) -> str:
    """Enough decimals for an auditor to see which way it rounds."""
    return f"{float(exact) / 100:.5f}"
