"""Which rates a plan uses for minimum funding: section 430(h)(2)."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ...schemas import law
from ...schemas.arrow import Record
from ...schemas.corridors import comparable
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.months import add_months, month_name
from ...schemas.tables import ADJUSTED, AVERAGE, CURVE, SEGMENTS, TRANSITIONAL
from .answers import CurveAnswer, RatesAnswer
from .arguments import Number, optional_text, whole_number, yes_or_no
from .held_rows import HeldRows, remembered
from .law_in_use import corridor_for, doubts_about_the_law
from .plan_dates import Valuation

LONGEST_LOOKBACK = 4
LAST_PLAN_YEAR_WITH_A_CURVE_LOOKBACK = 2009


class FundingChoices(NamedTuple):
    """What a plan has elected for minimum funding."""

    lookback: int
    law: str | None
    unadjusted: bool
    transitional: bool
    full_curve: bool


def funding_choices(
    lookback: Number, elected_law: object, unadjusted: object, transitional: object, full_curve: object = False
) -> FundingChoices:
    return FundingChoices(
        whole_number(lookback, "the look-back"),
        optional_text(elected_law),
        yes_or_no(unadjusted, "unadjusted"),
        yes_or_no(transitional, "transitional"),
        yes_or_no(full_curve, "full_curve"),
    )


def rates_or_curve(held: HeldRows, valuation: Valuation, choices: FundingChoices) -> RatesAnswer | CurveAnswer:
    if not choices.full_curve:
        return funding_rates(held, valuation, choices)
    if choices.law or choices.unadjusted or choices.transitional:
        raise UsageError("the full curve takes no law, and no unadjusted or transitional rates")
    return funding_curve(held, valuation, choices.lookback)


@remembered
def funding_rates(held: HeldRows, valuation: Valuation, choices: FundingChoices) -> RatesAnswer:
    lookback, elected_law, unadjusted, transitional, _ = choices
    plan_year = valuation.plan_year
    month = _applicable_month(valuation, lookback)
    if bool(elected_law) + unadjusted + transitional > 1:
        raise UsageError("a law, the unadjusted rates and the transitional rates exclude one another")
    require_segment_rates(plan_year)
    notes = (*_plan_year_notes(valuation), *_blend_notes(plan_year, transitional))
    if transitional:
        if plan_year not in law.TRANSITIONAL_SHARE:
            raise UsageError(f"transitional rates exist for plan years 2008 and 2009, not {plan_year}")
        row = held.row(TRANSITIONAL.name, month, plan_year=plan_year)
        return answer_from(held, TRANSITIONAL.name, row, plan_year, notes)
    corridor = None if unadjusted else corridor_for(held.snapshot, plan_year, elected_law)
    if corridor is None:
        return answer_from(held, AVERAGE.name, held.row(AVERAGE.name, month), plan_year, notes)
    row = held.row(ADJUSTED.name, month, plan_year=plan_year, law=corridor.law)
    if elected_law and comparable(elected_law) != comparable(corridor.law):
        notes += (f"{elected_law.upper()} kept the corridor that {corridor.law} set for plan year {plan_year}.",)
    notes += doubts_about_the_law(held.snapshot, plan_year)
    answer = replace(
        answer_from(held, ADJUSTED.name, row, plan_year, notes), law=corridor.law, applies=corridor.applies
    )
    return _with_limits_met(answer, held.find(AVERAGE.name, month))


def funding_curve(held: HeldRows, valuation: Valuation, lookback: int) -> CurveAnswer:
    """Section 430(h)(2)(D)(ii): the curve of the month before the valuation date, with no corridor."""
    month = add_months(_applicable_month(valuation, lookback), -1)
    require_segment_rates(valuation.plan_year)
    notes = _plan_year_notes(valuation)
    if lookback:
        if valuation.plan_year > LAST_PLAN_YEAR_WITH_A_CURVE_LOOKBACK:
            raise UsageError(
                f"the full curve takes no look-back after plan year {LAST_PLAN_YEAR_WITH_A_CURVE_LOOKBACK}, "
                f"and this is {valuation.plan_year}"
            )
        notes += (
            "The look-back, which the full curve could take before plan year 2010, was counted from the month "
            f"before the valuation date, so this is the curve of {month_name(month)}.",
        )
    notice_id, status, curve = _curve_of(held, month)
    notes += held.doubts(CURVE.name, [month])
    return CurveAnswer(month, notice_id, status, valuation.plan_year, held.version, dict(curve), notes)


def answer_from(held: HeldRows, table: str, row: Record, plan_year: int, notes: tuple[str, ...]) -> RatesAnswer:
    shown = {name: row[name] for name in ("month", *SEGMENTS, "notice_id", "status", "confirmed")}
    notes += held.doubts(table, [row["month"]], plan_year)
    return RatesAnswer(**shown, table=table, plan_year=plan_year, version=held.version, notes=notes)


def require_segment_rates(plan_year: int) -> None:
    if plan_year < law.FIRST_PLAN_YEAR:
        raise NotHeldError(
            f"not held: segment rates begin with plan year 2008 (month 2007-09), and this is {plan_year}"
        )


def _applicable_month(valuation: Valuation, lookback: int) -> date:
    if not 0 <= lookback <= LONGEST_LOOKBACK:
        raise UsageError(f"the look-back for funding is 0 to {LONGEST_LOOKBACK} months, not {lookback}")
    return add_months(valuation.month, -lookback)


@remembered
def _curve_of(held: HeldRows, month: date) -> tuple[str, str, dict[float, float]]:
    """The notice, the status and the points. One corrected point makes the whole curve's status 'corrected'."""
    points = held.curve(month).select(["notice_id", "status", "maturity", "rate"]).to_pydict()
    status = next((each for each in points["status"] if each != "printed"), "printed")
    return points["notice_id"][0], status, dict(zip(points["maturity"], points["rate"], strict=True))


def _plan_year_notes(valuation: Valuation) -> tuple[str, ...]:
    if not valuation.is_plan_year_in_doubt:
        return ()
    return (
        f"The plan year was taken to start on the valuation date, which makes it plan year {valuation.plan_year}. "
        f"If it started in {valuation.plan_year - 1}, other rates may apply: give --plan-year-start.",
    )


def _blend_notes(plan_year: int, transitional: bool) -> tuple[str, ...]:
    if plan_year not in law.TRANSITIONAL_SHARE:
        return ()
    rule = f"For plan year {plan_year} an existing plan used the transitional blend unless it elected out"
    if transitional:
        return (f"{rule}; a new plan never used it.",)
    return (f"{rule}. These rates are not blended; --transitional gives the blend.",)


def _with_limits_met(answer: RatesAnswer, averages: Record | None) -> RatesAnswer:
    """Compares the adjusted rates with the 24-month averages, to say which of them the corridor moved."""
    if averages is None:
        return answer
    unadjusted = tuple(averages[name] for name in SEGMENTS)
    adjusted = (answer.first_segment, answer.second_segment, answer.third_segment)
    limits = tuple(
        None if rate == average else "minimum" if rate > average else "maximum"
        for rate, average in zip(adjusted, unadjusted, strict=True)
    )
    return replace(answer, corridor_binds=any(limits), corridor_limits_met=limits, unadjusted=unadjusted)
