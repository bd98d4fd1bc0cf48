"""The law as data: segments, phase-ins and plan years. The corridors are in `data/corridors.toml`."""

from datetime import date
from fractions import Fraction
from functools import cache

from .months import month_range

MATURITIES = tuple(half_years / 2 for half_years in range(1, 201))
# First and last maturity, in years, of each segment (Notice 2007-81). The third stops at 60, not 100.
SEGMENT_MATURITIES = ((0.5, 5.0), (5.5, 20.0), (20.5, 60.0))

# Section 430(h)(2)(G): the share of the 24-month average in the transitional funding rates.
TRANSITIONAL_SHARE = {2008: Fraction(1, 3), 2009: Fraction(2, 3)}
# Section 417(e)(3)(D)(iii): the share of the spot rate in the minimum present value rates. All of it from 2012.
LUMP_SUM_SHARE = {2008: Fraction(1, 5), 2009: Fraction(2, 5), 2010: Fraction(3, 5), 2011: Fraction(4, 5)}
# Sections 431(c)(6)(E) and 412(b)(5)(B): percent of the weighted average, by basis.
PERMISSIBLE_RANGE = {"treasury_30_year": (90, 105), "corporate": (90, 100)}

FIRST_PLAN_YEAR = 2008
FIRST_CORRIDOR_YEAR = 2012
# Since then one row of lump-sum rates has served every plan year.
LAST_LUMP_SUM_PLAN_YEAR = 2013
# The 2012 averages came from a regression, which cannot be redone.
FIRST_RECOMPUTABLE_25_YEAR_AVERAGE = 2013


@cache
def months_of_plan_year(plan_year: int) -> tuple[date, ...]:
    """The applicable months that notices tabulate for a plan year.

    They run from four months before its earliest start to just past its latest valuation date.
    """
    return tuple(month_range(date(plan_year - 1, 9, 1), date(plan_year + 2, 1, 1)))


def plan_years_of_month(month: date) -> list[int]:
    return [year for year in range(month.year - 2, month.year + 2) if month in months_of_plan_year(year)]
