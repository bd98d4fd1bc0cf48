"""Which rates price a lump sum: section 417(e)(3) and 26 CFR 1.417(e)-1(d)(4).

The 30-year Treasury rate, which priced lump sums before 2008 and credits cash-balance accounts, has the same timing.
"""

from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from ...schemas import law
from ...schemas.arrow import Record
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.months import add_months
from ...schemas.rates import basis_points
from ...schemas.readings import Key
from ...schemas.tables import LUMP_SUM, STATUSES, TREASURY, Table
from .answers import RatesAnswer, TreasuryAnswer
from .held_rows import HeldRows, not_held, remembered
from .plan_dates import ONE_DAY, Period, PlanCalendar

LOOKBACKS = range(1, 6)
# The regulation gives no rounding for an average, so it is left fine enough for a plan to apply its own.
_DECIMALS_OF_AN_AVERAGE = 6
_FIRST_UNBLENDED_PLAN_YEAR = max(law.LUMP_SUM_SHARE) + 1

_Answer = TypeVar("_Answer", RatesAnswer, TreasuryAnswer)


def lump_sum_rates(held: HeldRows, day: date, calendar: PlanCalendar, lookbacks: tuple[int, ...]) -> RatesAnswer:
    return _lump_sum_rates(held, calendar.stability_period(day), calendar.plan_year(day), lookbacks)


def treasury_rate(held: HeldRows, day: date, calendar: PlanCalendar, lookbacks: tuple[int, ...]) -> TreasuryAnswer:
    return _treasury_rate(held, calendar.stability_period(day), lookbacks)


def each_period(first: date, last: date, answer_on: Callable[[date], _Answer]) -> list[_Answer]:
    """An answer for each stability period, so that every day from `first` to `last` falls in exactly one."""
    if first > last:
        raise UsageError(f"the first date, {first}, is after the last, {last}")
    answers: list[_Answer] = []
    day = first
    while day <= last:
        try:
            answer = answer_on(day)
        except NotHeldError as error:
            raise NotHeldError(f"{error} The stability period that holds {day} needs it.") from None
        answers.append(answer)
        day = (answer.last_day or last) + ONE_DAY
    return answers


@remembered
def _lump_sum_rates(held: HeldRows, period: Period, year: Period, lookbacks: tuple[int, ...]) -> RatesAnswer:
    months = _lookback_months(period, lookbacks)
    plan_year = year[0].year
    if plan_year < law.FIRST_PLAN_YEAR:
        raise NotHeldError(
            f"not held: segment rates begin with plan year 2008 (month 2007-08), and this is {plan_year}. "
            "Before then the 30-year Treasury rate priced lump sums: `irs-rates treasury` takes the same options."
        )
    notes = [f"The mortality table that goes with these rates is that of {period[0].year}."]
    if share := law.LUMP_SUM_SHARE.get(plan_year):
        notes.append(
            f"The plan year that starts on {year[0]} blends {share * 100}% of the spot rates "
            f"with {100 - share * 100}% of the 30-year Treasury rate."
        )
    return RatesAnswer(
        **_averaged(LUMP_SUM, [_row_for_plan_year(held, month, plan_year) for month in months]),
        plan_year=plan_year,
        version=held.version,
        stability_period=period,
        # Until the blends end, each new plan year changes the rates, even within a stability period.
        first_day=max(period[0], year[0]) if plan_year <= _FIRST_UNBLENDED_PLAN_YEAR else period[0],
        last_day=min(period[1], year[1]) if plan_year < _FIRST_UNBLENDED_PLAN_YEAR else period[1],
        mortality_table_year=period[0].year,
        notes=(*notes, *held.doubts(LUMP_SUM.name, months, plan_year)),
    )


@remembered
def _treasury_rate(held: HeldRows, period: Period, lookbacks: tuple[int, ...]) -> TreasuryAnswer:
    rows = [held.row(TREASURY.name, month) for month in _lookback_months(period, lookbacks)]
    return TreasuryAnswer(
        **_averaged(TREASURY, rows),
        version=held.version,
        stability_period=period,
        first_day=period[0],
        last_day=period[1],
        notes=held.doubts(TREASURY.name, [row["month"] for row in rows]),
    )


def _lookback_months(period: Period, lookbacks: tuple[int, ...]) -> list[date]:
    """Oldest first. The month in which a period starts is never a full month before it, even from the 15th."""
    if not lookbacks or lookbacks[0] not in LOOKBACKS or lookbacks[-1] not in LOOKBACKS:
        raise UsageError(f"the look-back is 1 to 5 months, not {', '.join(map(str, lookbacks)) or 'none'}")
    if lookbacks != tuple(range(lookbacks[0], lookbacks[-1] + 1)):
        raise UsageError("only consecutive months can be averaged")
    return [add_months(period[0], -lookback) for lookback in reversed(lookbacks)]


@remembered
def _row_for_plan_year(held: HeldRows, month: date, plan_year: int) -> Record:
    def serves(row: Record) -> bool:
        # From 2012 there is no blend, so every row of a month that is not a blend has the same rates.
        return row["plan_year"] == plan_year or not {row["plan_year"], plan_year} & law.LUMP_SUM_SHARE.keys()

    by_month = held.by_month(LUMP_SUM.name)
    row = held.find(LUMP_SUM.name, month, plan_year=plan_year) or next(filter(serves, by_month.get(month, ())), None)
    if row is None:
        key = Key(LUMP_SUM.name, month, plan_year if plan_year in law.LUMP_SUM_SHARE else None)
        raise not_held(held.snapshot, key, [other for other, rows in by_month.items() if any(map(serves, rows))])
    return row


def _averaged(table: Table, rows: Sequence[Record]) -> Record:
    """An answer's rates and their provenance, from one month's row or as the mean of several."""
    names = table.value_names
    fields = {name: rows[-1][name] for name in ("month", *names, "notice_id", "status", "confirmed")}
    if len(rows) > 1:
        for name in names:
            total = sum(basis_points(row[name]) for row in rows)
            fields[name] = round(total / (100 * len(rows)), _DECIMALS_OF_AN_AVERAGE)
        fields["status"] = max((row["status"] for row in rows), key=STATUSES.index)
        fields["confirmed"] = all(row["confirmed"] for row in rows)
        fields["averaged_months"] = tuple(row["month"] for row in rows)
        fields["averaged_notices"] = tuple(row["notice_id"] for row in rows)
    return fields | {"table": table.name}
