"""The law as data: segments, corridors and phase-ins. The statute is read as of December 2021."""

from dataclasses import dataclass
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
# The 2012 averages came from a regression, which cannot be redone.
FIRST_RECOMPUTABLE_25_YEAR_AVERAGE = 2013

# Each act, oldest first, with the first applicable month whose notice tabulates its rates.
LAWS = {
    "MAP-21": date(2012, 8, 1),
    "HATFA": date(2014, 8, 1),
    "BBA": date(2015, 11, 1),
    "ARP": date(2021, 4, 1),
    "IIJA": date(2021, 12, 1),
}


@dataclass(frozen=True)
class Corridor:
    """Section 430(h)(2)(C)(iv): the limits on a segment rate, in percent of its 25-year average."""

    law: str
    first_plan_year: int
    last_plan_year: int
    low: int
    high: int
    applies: str = "default"
    floor: int = 0  # in basis points: a lower 25-year average counts as this


CORRIDORS = (
    Corridor("MAP-21", 2012, 2012, 90, 110),
    Corridor("MAP-21", 2013, 2013, 85, 115, "by_election"),
    Corridor("MAP-21", 2014, 2014, 80, 120, "superseded"),
    Corridor("HATFA", 2013, 2017, 90, 110),
    Corridor("BBA", 2018, 2019, 90, 110),
    Corridor("BBA", 2020, 2020, 90, 110, "by_election"),
    Corridor("BBA", 2021, 2021, 85, 115, "by_election"),
    Corridor("ARP", 2020, 2025, 95, 105, floor=500),
    Corridor("IIJA", 2026, 2030, 95, 105, floor=500),
    Corridor("IIJA", 2031, 2031, 90, 110, floor=500),
    Corridor("IIJA", 2032, 2032, 85, 115, floor=500),
    Corridor("IIJA", 2033, 2033, 80, 120, floor=500),
    Corridor("IIJA", 2034, 2034, 75, 125, floor=500),
    Corridor("IIJA", 2035, 9999, 70, 130, floor=500),
)


def corridors_for(plan_year: int) -> list[Corridor]:
    """Oldest law first."""
    return [each for each in CORRIDORS if each.first_plan_year <= plan_year <= each.last_plan_year]


def find_corridor(plan_year: int, law: str | None) -> Corridor | None:
    return next((each for each in corridors_for(plan_year) if each.law == law), None)


def default_corridor(plan_year: int) -> Corridor | None:
    """The corridor of a plan that makes no election; None before 2012."""
    return next((each for each in corridors_for(plan_year) if each.applies == "default"), None)


def law_in_force(plan_year: int, month: date, before: str | None = None) -> str | None:
    """The law that a notice of `month` means by plain 'adjusted' rates, or by 'Pre-<before>' rates."""
    laws = [each.law for each in corridors_for(plan_year) if LAWS[each.law] <= month]
    if before:
        laws = [law for law in laws if LAWS[law] < LAWS[before]]
    return laws[-1] if laws else None


@cache
def months_of_plan_year(plan_year: int) -> tuple[date, ...]:
    """The applicable months that notices tabulate for a plan year.

    They run from four months before its earliest start to just past its latest valuation date.
    """
    return tuple(month_range(date(plan_year - 1, 9, 1), date(plan_year + 2, 1, 1)))


def plan_years_of_month(month: date) -> list[int]:
    return [year for year in range(month.year - 2, month.year + 2) if month in months_of_plan_year(year)]
