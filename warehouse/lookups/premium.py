"""Which rates value a plan's vested benefits for its PBGC variable-rate premium: 29 CFR 4006.4(b)(2) and 4006.5(g)."""

from dataclasses import replace
from datetime import date

from ...schemas.errors import UsageError
from ...schemas.months import add_months
from ...schemas.tables import SPOT
from .answers import CurveAnswer, RatesAnswer
from .funding import FundingChoices, answer_from, rates_or_curve, require_segment_rates
from .held_rows import HeldRows, remembered
from .law_in_use import corridor_for
from .plan_dates import ONE_DAY, plan_year_holding, valuation_on

METHODS = ("standard", "alternative")
_FIRST_YEAR_OF_THE_SMALL_PLAN_LOOKBACK = 2014  # 29 CFR 4006.2, as amended by 79 FR 13547


def premium_rates(
    held: HeldRows, start: date, small_plan: bool, method: str, valuation_date: date | None, choices: FundingChoices
) -> RatesAnswer | CurveAnswer:
    """`start` is the first day of the plan year for which the premium is paid."""
    if method not in METHODS:
        raise UsageError(f"the premium method is {' or '.join(METHODS)}, not {method!r}")
    looks_back = small_plan and start.year >= _FIRST_YEAR_OF_THE_SMALL_PLAN_LOOKBACK
    first_day, last_day = plan_year_holding(start - ONE_DAY if looks_back else start, start)
    notes: tuple[str, ...] = ()
    if looks_back:
        notes = (
            f"A small plan normally values the plan year before the one that it pays for: here, plan year "
            f"{first_day.year}. Leave out --small-plan if it values plan year {start.year} itself.",
        )
    elif small_plan:
        notes = (
            f"Before {_FIRST_YEAR_OF_THE_SMALL_PLAN_LOOKBACK}, a small plan too valued the year that it paid for.",
        )
    if method == "standard":
        if valuation_date or any(choices):
            raise UsageError(
                "the standard method takes its month from the plan year alone; "
                "a valuation date, a look-back and the other funding options need --method alternative"
            )
        return _standard_rates(held, add_months(first_day, -1), first_day.year, notes)
    if valuation_date and not first_day <= valuation_date <= last_day:
        raise UsageError(
            f"the valuation date {valuation_date} is not in the plan year that is valued, {first_day} to {last_day}"
        )
    if choices.law:  # it changes nothing here, but a name that is wrong for the year may mean that the year is wrong
        corridor_for(held.snapshot, first_day.year, choices.law)
    notes += ("The alternative method uses the plan's funding rates, but with no corridor under any law.",)
    if valuation_date is None:
        notes += ("The valuation date was taken to be the first day of the plan year that is valued.",)
    with_no_corridor = choices._replace(law=None, unadjusted=not (choices.transitional or choices.full_curve))
    answer = rates_or_curve(held, valuation_on(valuation_date or first_day, first_day), with_no_corridor)
    return replace(answer, notes=(*notes, *answer.notes))


@remembered
def _standard_rates(held: HeldRows, month: date, plan_year: int, notes: tuple[str, ...]) -> RatesAnswer:
    require_segment_rates(plan_year)
    rule = (
        "The standard method uses the spot rates of the month before the plan year begins, with no blend or corridor."
    )
    return answer_from(held, SPOT.name, held.row(SPOT.name, month), plan_year, (*notes, rule))
