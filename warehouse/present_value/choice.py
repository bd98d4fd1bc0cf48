"""Which rates a present value uses: a plan's funding rates, its full curve, its lump-sum rates, or the user's own."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple, TypeAlias

from ...schemas.errors import UsageError
from ..lookups.answers import Answer
from ..lookups.arguments import Number, lookback_months, whole_number
from ..lookups.funding import FundingChoices, rates_or_curve
from ..lookups.held_rows import HeldRows
from ..lookups.lump_sum import lump_sum_rates
from ..lookups.plan_dates import plan_calendar, valuation_on
from ..lookups.typed_dates import Day

Rates: TypeAlias = Answer | Number | Iterable[Number]


class Plan(NamedTuple):
    """What the user said of the plan. A stability period asks for lump-sum rates."""

    valuation_date: date | None
    lookback: Number | Iterable[Number] | None
    year_start: "Day | None"
    stability: str | None
    elections: FundingChoices


def choose_rates(open_version: Callable[[], HeldRows], given: Rates | None, plan: Plan) -> Rates:
    """Opens the warehouse only if the rates must be looked up."""
    day, lookback, year_start, stability, elections = plan
    if given is not None:
        if any(elections) or any(each is not None for each in (lookback, year_start, stability)):
            raise UsageError("--rates gives the rates outright, so it takes none of the options that look them up")
        return given
    if day is None:
        raise UsageError("give --valuation-date to look the rates up, or --rates to give them outright")
    if stability is None:
        months = 0 if lookback is None else whole_number(lookback, "the look-back for funding")  # pyright: ignore[reportArgumentType]
        return rates_or_curve(open_version(), valuation_on(day, year_start), elections._replace(lookback=months))
    if any(elections):
        raise UsageError(
            "--stability asks for lump-sum rates, which take no law, curve, or unadjusted or blended rates"
        )
    if lookback is None:
        raise UsageError("--stability asks for lump-sum rates, which need --lookback")
    return lump_sum_rates(open_version(), day, plan_calendar(stability, year_start), lookback_months(lookback))
