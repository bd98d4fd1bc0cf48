"""What the look-ups return. Rates are in percent.

`notes` are sentences that say what an answer assumed. They take no part in comparing two answers.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import pyarrow as pa


@dataclass(frozen=True)
class RatesAnswer:
    month: date  # of several averaged, the latest
    first_segment: float
    second_segment: float
    third_segment: float
    notice_id: str
    status: str
    confirmed: bool
    table: str
    plan_year: int
    version: int
    law: str | None = None
    applies: str | None = None
    corridor_binds: bool | None = None
    # For each segment 'minimum', 'maximum' or None; and the averages that the corridor acted on.
    corridor_limits_met: tuple[str | None, ...] | None = None
    unadjusted: tuple[float, ...] | None = None
    stability_period: tuple[date, date] | None = None
    averaged_months: tuple[date, ...] | None = None
    averaged_notices: tuple[str, ...] | None = None
    # For a lump sum, the first and last annuity starting date that these rates price. They span the stability period,
    # unless a plan year with another blend (2008 to 2011) begins within it.
    first_day: date | None = None
    last_day: date | None = None
    mortality_table_year: int | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class TreasuryAnswer:
    month: date  # of several averaged, the latest
    rate: float
    notice_id: str
    status: str
    confirmed: bool
    table: str
    version: int
    stability_period: tuple[date, date]
    first_day: date  # the period's ends again, as columns to join on
    last_day: date
    averaged_months: tuple[date, ...] | None = None
    averaged_notices: tuple[str, ...] | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class CurveAnswer:
    month: date
    notice_id: str
    status: str
    plan_year: int
    version: int
    curve: dict[float, float]  # maturity in years to rate
    notes: tuple[str, ...] = field(default=(), compare=False)


Answer = RatesAnswer | CurveAnswer | TreasuryAnswer


@dataclass(frozen=True)
class PresentValue:
    """What payments are worth on the valuation date. Nothing here is rounded."""

    present_value: float
    effective_interest_rate: float | None  # the one annual rate that gives the same total
    duration: float | None  # Macaulay's: the mean time to payment in years, weighted by present value
    modified_duration: float | None  # the percent by which the value falls for each point that all rates rise
    by_segment: tuple[float, ...]  # each segment's part of the present value
    payment_count: int
    undiscounted: float
    first_segment: float | None  # the rates used, after any shift; None for the full curve
    second_segment: float | None
    third_segment: float | None
    shift: tuple[float, ...]  # in basis points, for each segment
    compounding: str
    valuation_date: date | None
    source: Answer | None = field(hash=False)  # the look-up; None for rates given outright
    # For each payment: row, date (if given), time, amount, segment, rate, discount_factor and present_value.
    payments: pa.Table = field(compare=False, repr=False)
    notes: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Projection:
    """One coming month's rates for one plan year, on an assumption. Never stored."""

    month: date
    plan_year: int
    law: str
    first_segment: float
    second_segment: float
    third_segment: float
    unadjusted: tuple[float, ...]
    twenty_five_year_average: tuple[float, ...]
    twenty_five_year_average_projected: bool
    assumed_spot_rates: tuple[float, ...]
    status: str = "projection"
    notes: tuple[str, ...] = field(default=(), compare=False)


def with_its_assumptions(projection: Projection) -> Projection:
    spot_rates = ", ".join(f"{rate:.2f}" for rate in projection.assumed_spot_rates)
    notes = [f"These are not IRS rates: they assume spot rates of {spot_rates} from now on, and no change in the law."]
    if projection.twenty_five_year_average_projected:
        notes.append(f"The 25-year averages for plan year {projection.plan_year} are projected too.")
    return replace(projection, notes=(*notes, *projection.notes))
