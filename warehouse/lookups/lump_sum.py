"""Which rates price a lump sum: section 417(e)(3) and 26 CFR 1.417(e)-1(d)(4)."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ...schemas import law
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.formulas import mean
from ...schemas.months import add_months
from ...schemas.rates import basis_points
from ...schemas.readings import Key
from ...schemas.tables import LUMP_SUM, SEGMENTS, STATUSES
from ..storage.snapshot import Snapshot
from .answers import RatesAnswer
from .funding import answer_from
from .held_rows import not_held
from .plan_dates import plan_year_holding, stability_period

LOOKBACKS = range(1, 6)
# The regulation gives no rounding for an average, so it is left fine enough for a plan to apply its own.
_DECIMALS_OF_AN_AVERAGE = 6


def lump_sum_rates(
    snapshot: Snapshot, day: date, stability: str, lookbacks: Sequence[int], plan_year_start: str | date
) -> RatesAnswer:
    lookbacks = sorted(lookbacks)
    if not lookbacks or not set(lookbacks) <= set(LOOKBACKS):
        raise UsageError(f"the look-back for a lump sum is 1 to 5 months, not {', '.join(map(str, lookbacks))}")
    if lookbacks != list(range(lookbacks[0], lookbacks[-1] + 1)):
        raise UsageError("only consecutive months can be averaged")
    period = stability_period(day, stability, plan_year_start)
    plan_year = plan_year_holding(day, plan_year_start).year
    if plan_year < law.FIRST_PLAN_YEAR:
        raise NotHeldError(
            f"not held: segment rates begin with plan year 2008 (month 2007-08), and this is {plan_year}"
        )
    # The month in which the period starts is never a full month before it, even if it starts on the 15th.
    answers = [_of_month(snapshot, add_months(period[0], -lookback), plan_year) for lookback in reversed(lookbacks)]
    return replace(answers[0] if len(answers) == 1 else _averaged(answers), stability_period=period)


def _of_month(snapshot: Snapshot, month: date, plan_year: int) -> RatesAnswer:
    def serves(row_year: int | None) -> bool:
        # From 2012 there is no blend, so every row of a month that is not a blend has the same rates.
        return row_year == plan_year or not {row_year, plan_year} & law.LUMP_SUM_SHARE.keys()

    rows = [row for row in snapshot.records(LUMP_SUM) if serves(row["plan_year"])]
    years = [row["plan_year"] for row in rows if row["month"] == month]
    if not years:
        key = Key(LUMP_SUM.name, month, plan_year if plan_year in law.LUMP_SUM_SHARE else None)
        raise not_held(snapshot, key, [row["month"] for row in rows])
    return answer_from(snapshot, Key(LUMP_SUM.name, month, plan_year if plan_year in years else years[0]), plan_year)


def _averaged(answers: list[RatesAnswer]) -> RatesAnswer:
    means = {
        name: round(float(mean([basis_points(getattr(each, name)) for each in answers]) / 100), _DECIMALS_OF_AN_AVERAGE)
        for name in SEGMENTS
    }
    return replace(
        answers[-1],
        **means,
        status=max((each.status for each in answers), key=STATUSES.index),
        confirmed=all(each.confirmed for each in answers),
        averaged_months=tuple(each.month for each in answers),
        averaged_notices=tuple(each.notice_id for each in answers),
    )
