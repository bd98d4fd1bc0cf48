"""Which rates a plan uses for minimum funding: section 430(h)(2)."""

from dataclasses import replace
from datetime import date

from ...schemas import law
from ...schemas.arrow import Record
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.months import add_months
from ...schemas.readings import Key
from ...schemas.tables import ADJUSTED, AVERAGE, CURVE, SEGMENTS, TRANSITIONAL
from ..storage.snapshot import Snapshot
from .answers import CurveAnswer, RatesAnswer
from .held_rows import held_row, not_held

LONGEST_LOOKBACK = 4


def funding_rates(
    snapshot: Snapshot,
    valuation_date: date,
    plan_year: int,
    lookback: int,
    elected_law: str | None,
    unadjusted: bool,
    transitional: bool,
) -> RatesAnswer:
    if not 0 <= lookback <= LONGEST_LOOKBACK:
        raise UsageError(f"the look-back for funding is 0 to {LONGEST_LOOKBACK} months, not {lookback}")
    if bool(elected_law) + unadjusted + transitional > 1:
        raise UsageError("a law, the unadjusted rates and the transitional rates exclude one another")
    _require_section_430(plan_year)
    month = add_months(valuation_date, -lookback)
    if transitional:
        if plan_year not in law.TRANSITIONAL_SHARE:
            raise UsageError(f"transitional rates exist for plan years 2008 and 2009, not {plan_year}")
        return answer_from(snapshot, Key(TRANSITIONAL.name, month, plan_year), plan_year)
    corridor = None if unadjusted else _corridor(plan_year, elected_law)
    if corridor is None:
        return answer_from(snapshot, Key(AVERAGE.name, month), plan_year)
    key = Key(ADJUSTED.name, month, plan_year, corridor.law)
    try:
        answer = answer_from(snapshot, key, plan_year)
    except NotHeldError:
        same_law = [row["month"] for row in snapshot.records(ADJUSTED, plan_year=plan_year, law=corridor.law)]
        raise not_held(snapshot, key, same_law or [row["month"] for row in snapshot.records(ADJUSTED)]) from None
    return _with_corridor(
        replace(answer, law=corridor.law, applies=corridor.applies), snapshot.records(AVERAGE, month=month)
    )


def funding_curve(snapshot: Snapshot, valuation_date: date, plan_year: int) -> CurveAnswer:
    """Section 430(h)(2)(D)(ii): the curve of the month before the valuation date, with no corridor."""
    _require_section_430(plan_year)
    month = add_months(valuation_date, -1)
    points = snapshot.records(CURVE, month=month)
    if not points:
        raise not_held(
            snapshot, Key(CURVE.name, month), [row["month"] for row in snapshot.records(CURVE, maturity=0.5)]
        )
    status = next((point["status"] for point in points if point["status"] != "printed"), "printed")
    curve = {point["maturity"]: point["rate"] for point in points}
    return CurveAnswer(month, points[0]["notice_id"], status, plan_year, snapshot.manifest.number, curve)


def answer_from(snapshot: Snapshot, key: Key, plan_year: int) -> RatesAnswer:
    row = held_row(snapshot, key)
    shown = {name: row[name] for name in ("month", *SEGMENTS, "notice_id", "status", "confirmed")}
    return RatesAnswer(**shown, table=key.table, plan_year=plan_year, version=snapshot.manifest.number)


def _require_section_430(plan_year: int) -> None:
    if plan_year < law.FIRST_PLAN_YEAR:
        raise NotHeldError(
            f"not held: segment rates begin with plan year 2008 (month 2007-09), and this is {plan_year}"
        )


def _corridor(plan_year: int, elected: str | None) -> law.Corridor | None:
    if elected is None:
        return law.default_corridor(plan_year)
    corridors = law.corridors_for(plan_year)
    typed = elected.upper().replace("-", "").replace("ARPA", "ARP")
    for corridor in corridors:
        if corridor.law.replace("-", "") == typed:
            return corridor
    choices = " or ".join(corridor.law for corridor in corridors) or "none: corridors begin in 2012"
    raise UsageError(f"{elected} sets no corridor for plan year {plan_year}; its law is {choices}")


def _with_corridor(answer: RatesAnswer, averages: list[Record]) -> RatesAnswer:
    if not averages:
        return answer
    unadjusted = tuple(averages[0][name] for name in SEGMENTS)
    adjusted = (answer.first_segment, answer.second_segment, answer.third_segment)
    limits = tuple(
        None if rate == average else "minimum" if rate > average else "maximum"
        for rate, average in zip(adjusted, unadjusted, strict=True)
    )
    return replace(answer, corridor_binds=any(limits), corridor_limits_met=limits, unadjusted=unadjusted)
