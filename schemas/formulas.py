"""How each rate follows from others. The only place where a rule's arithmetic is written.

Rates go in as basis points and come out unrounded; the IRS rounds half up, once, at the end.
The formulas live here, not in `validation`, because projections and the choice of PDF engine use them too.
"""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from .corridors import Limits
from .eras import narrowest_high_percent
from .law import LUMP_SUM_SHARE, MATURITIES, PERMISSIBLE_RANGE, SEGMENT_MATURITIES, TRANSITIONAL_SHARE
from .months import months_before
from .rates import show_rate

# The largest second difference in any real curve, in basis points, up to each maturity in years.
LARGEST_REAL_BEND = ((5.0, 28), (10.0, 4), (100.0, 2))
_BEND_LIMITS = [(at, next(limit for last, limit in LARGEST_REAL_BEND if at <= last)) for at in MATURITIES[1:]]
# Oldest month first: the newest year counts four times, the oldest once.
MONTHLY_WEIGHTS = tuple(weight for weight in (1, 2, 3, 4) for _ in range(12))


def mean(rates: Sequence[int]) -> Fraction:
    return Fraction(sum(rates), len(rates))


def mean_by_segment(rows: Sequence[Sequence[int]]) -> list[Fraction]:
    return [mean(segment) for segment in zip(*rows, strict=True)]


def segment_yields(curve: Sequence[int], segment: int) -> Sequence[int]:
    """The yields whose mean is a spot segment rate (segment 0, 1 or 2)."""
    first, last = SEGMENT_MATURITIES[segment]
    return curve[MATURITIES.index(first) : MATURITIES.index(last) + 1]


def spot_rates(curve: Sequence[int]) -> list[Fraction]:
    return [mean(segment_yields(curve, segment)) for segment in range(len(SEGMENT_MATURITIES))]


def bends(curve: Sequence[int]) -> list[tuple[float, int, int]]:
    """(maturity, size of the second difference, the largest seen in a real curve) at each inner point."""
    return [
        (maturity, abs(before - 2 * rate + after), limit)
        for (maturity, limit), before, rate, after in zip(_BEND_LIMITS, curve, curve[1:], curve[2:], strict=False)
    ]


def show_bend(curve: Sequence[int], position: int) -> str:
    """The arithmetic of `bends` at one inner point."""
    maturity, size, limit = bends(curve)[position - 1]
    before, rate, after = map(show_rate, curve[position - 1 : position + 2])
    return (
        f"at {maturity} years: |{before} - 2 x {rate} + {after}| = {show_rate(size)}; the limit is {show_rate(limit)}"
    )


def months_of_24_month_average(month: date) -> tuple[date, ...]:
    """Section 430(h)(2)(D)(i): the months whose spot rates are averaged for an applicable month."""
    return months_before(month, 24)


def months_of_25_year_average(plan_year: int) -> tuple[date, ...]:
    """Section 430(h)(2)(C)(iv)(I): the months whose 24-month averages are averaged, ending the September before."""
    return months_before(date(plan_year - 1, 10, 1), 300)


def corridor_limits(average_25_years: int, corridor: Limits) -> tuple[Fraction, Fraction]:
    centre = max(average_25_years, corridor.floor)
    return Fraction(centre * corridor.low) / 100, Fraction(centre * corridor.high) / 100


def adjusted_rate(average_24_months: int, average_25_years: int, corridor: Limits) -> Fraction:
    """Section 430(h)(2)(C)(iv): the 24-month average, held within the corridor."""
    low, high = corridor_limits(average_25_years, corridor)
    return min(max(Fraction(average_24_months), low), high)


def transitional_rate(average_24_months: int, corporate_weighted_average: int, plan_year: int) -> Fraction:
    """Section 430(h)(2)(G)."""
    share = TRANSITIONAL_SHARE[plan_year]
    return share * average_24_months + (1 - share) * corporate_weighted_average


def lump_sum_rate(spot: int, treasury: int, plan_year: int | None) -> Fraction:
    """Section 417(e)(3)(D): the spot rate, blended with the Treasury rate for plan years 2008 to 2011."""
    share = LUMP_SUM_SHARE.get(plan_year or 0, Fraction(1))
    return share * spot + (1 - share) * treasury


def months_of_weighted_average(month: date) -> tuple[date, ...]:
    return months_before(month, len(MONTHLY_WEIGHTS))


def weighted_average(monthly_rates: Sequence[int]) -> Fraction:
    """Notice 88-73: 48 monthly rates, oldest first."""
    total = sum(weight * rate for weight, rate in zip(MONTHLY_WEIGHTS, monthly_rates, strict=True))
    return Fraction(total, sum(MONTHLY_WEIGHTS))


def percents_of_narrowest_range(basis: str, month: date) -> tuple[int, int]:
    """The ends of the range in a row of `weighted_average_rates`, as percentages of the average."""
    return PERMISSIBLE_RANGE[basis][0], narrowest_high_percent(basis, month)


def average_and_range(average: Fraction, basis: str, month: date) -> tuple[Fraction, Fraction, Fraction]:
    """A row of `weighted_average_rates`. The IRS takes the range from the unrounded average."""
    low, high = percents_of_narrowest_range(basis, month)
    return average, average * low / 100, average * high / 100
