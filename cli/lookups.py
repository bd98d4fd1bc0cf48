"""The commands that answer 'which rates does my plan use?'."""

import re
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from ..schemas.errors import UsageError
from ..schemas.months import describe_months, month_name
from ..schemas.tables import RATE_TABLES, SEGMENTS
from . import options
from .output import emit, labelled, table_lines

if TYPE_CHECKING:
    from ..warehouse import RatesAnswer, Warehouse

_ORDINALS = ("first", "second", "third")


@click.command()
@click.option("--valuation-date", required=True, metavar="DATE", help="Such as 2026-01-01.")
@click.option("--lookback", type=int, default=0, metavar="0-4", help="Months before the valuation month. [default: 0]")
@click.option("--plan-year-start", metavar="DATE", help="2025-07-01, or just 07-01. [default: the valuation date]")
@click.option("--law", metavar="ACT", help="An election: MAP-21 for 2013, BBA for 2020 and 2021.")
@click.option("--unadjusted", is_flag=True, help="With no corridor: for the deduction limit, or the 2012 election.")
@click.option("--transitional", is_flag=True, help="The blended rates of plan years 2008 and 2009.")
@click.option("--full-curve", is_flag=True, help="The whole yield curve of the month before the valuation date.")
@options.output_format
@options.opened_warehouse
def funding(
    warehouse: "Warehouse",
    valuation_date: str,
    plan_year_start: str | None,
    full_curve: bool,
    form: str,
    **choices: Any,
) -> None:
    """Give a plan's minimum funding rates (section 430).

    \b
    Example:
      irs-rates funding --valuation-date 2026-01-01 --lookback 4
    """
    if not full_curve:
        _emit_rates(form, warehouse.funding(valuation_date, plan_year_start=plan_year_start, **choices))
        return
    if any(choices.values()):
        raise UsageError("the full curve takes no look-back, law, or unadjusted or transitional rates")
    answer = warehouse.funding_curve(valuation_date, plan_year_start=plan_year_start)
    points = [{"maturity": maturity, "rate": rate} for maturity, rate in answer.curve.items()]
    about = {name: value for name, value in asdict(answer).items() if name != "curve"}
    heading = labelled(
        [
            ("Month used", month_name(answer.month)),
            ("Corridor", "none"),
            ("Status", answer.status),
            ("Notice", answer.notice_id),
        ]
    )
    emit(form, about | {"curve": points}, [about | point for point in points], [*heading, "", *table_lines(points)])


@click.command("lump-sum")
@click.option("--date", "day", required=True, metavar="DATE", help="The annuity starting date.")
@click.option(
    "--stability",
    required=True,
    metavar="PERIOD",
    help="calendar-month, plan-quarter, calendar-quarter, plan-year or calendar-year.",
)
@click.option(
    "--lookback",
    "lookbacks",
    required=True,
    multiple=True,
    metavar="1-5",
    help="Full months before the period; 2-4 averages those.",
)
@click.option(
    "--plan-year-start", default="01-01", show_default=True, metavar="DATE", help="2025-07-01, or just 07-01."
)
@options.output_format
@options.opened_warehouse
def lump_sum(
    warehouse: "Warehouse", day: str, stability: str, lookbacks: tuple[str, ...], plan_year_start: str, form: str
) -> None:
    """Give the rates that price a lump sum (section 417(e)).

    \b
    Example:
      irs-rates lump-sum --date 2026-06-15 --stability calendar-year --lookback 5
    """
    months: list[int] = []
    for part in ",".join(lookbacks).split(","):
        if not (match := re.fullmatch(r"(\d)(?:-(\d))?", part.strip())):
            raise UsageError(f"the look-back is a number from 1 to 5, or a range such as 2-4, not {part!r}")
        first, last = sorted((int(match[1]), int(match[2] or match[1])))
        months += range(first, last + 1)
    _emit_rates(form, warehouse.lump_sum(day, stability, months, plan_year_start=plan_year_start))


def _emit_rates(form: str, answer: "RatesAnswer") -> None:
    record = asdict(answer)
    decimals = 4 if answer.averaged_months else 2
    period = answer.stability_period
    pairs: list[tuple[str, object]] = [
        (f"{name.capitalize()} segment", f"{record[column]:.{decimals}f}%")
        for name, column in zip(_ORDINALS, SEGMENTS, strict=True)
    ]
    pairs += [
        ("Rates", f"{RATE_TABLES[answer.table].title}, plan year {answer.plan_year}"),
        (
            "Month used",
            f"the average of {describe_months(answer.averaged_months)}"
            if answer.averaged_months
            else month_name(answer.month),
        ),
        ("Stability period", period and f"{period[0]} to {period[1]}"),
        ("Law", answer.law and f"{answer.law} ({(answer.applies or '').replace('_', ' ')})"),
        ("Corridor", _corridor(answer) if answer.law else None if period else "none"),
        ("Status", f"{answer.status}, {'' if answer.confirmed else 'not '}confirmed by recomputation"),
        ("Notice", ", ".join(answer.averaged_notices or [answer.notice_id])),
    ]
    emit(form, record, [record], labelled(pairs))


def _corridor(answer: "RatesAnswer") -> str:
    if not (answer.corridor_limits_met and answer.unadjusted):
        return "whether it binds is not known: the unadjusted averages are not held"
    held = [
        f"{name} segment {'raised' if limit == 'minimum' else 'lowered'} from {average:.2f}"
        for name, limit, average in zip(_ORDINALS, answer.corridor_limits_met, answer.unadjusted, strict=True)
        if limit
    ]
    return f"binds: {', '.join(held)}" if held else "does not bind"


@click.command()
@click.option("--months", type=int, default=12, show_default=True, metavar="N", help="How many months ahead.")
@click.option(
    "--shift", default="0", metavar="BP", help="Move spot rates by these basis points: 25, or 25,10,-5 by segment."
)
@options.output_format
@options.opened_warehouse
def project(warehouse: "Warehouse", months: int, shift: str, form: str) -> None:
    """Project coming months' funding rates; never stored.

    Spot rates are taken to stay at the latest held, or to move at once by --shift and stay there.

    \b
    Example:
      irs-rates project --months 6 --shift -25
    """
    try:
        shifts = [int(part) for part in shift.split(",")]
    except ValueError:
        raise UsageError(f"the shift is in whole basis points, such as 25 or 25,10,-5, not {shift!r}") from None
    projections = warehouse.project(months, shifts[0] if len(shifts) == 1 else shifts)

    def rates(values: tuple[float, ...]) -> str:
        return " ".join(f"{value:.2f}" for value in values)

    shown = [
        {
            "month": each.month,
            "plan year": each.plan_year,
            "law": each.law,
            "funding rates": rates((each.first_segment, each.second_segment, each.third_segment)),
            "24-month average": rates(each.unadjusted),
            "25-year average": rates(each.twenty_five_year_average)
            + " (projected)" * each.twenty_five_year_average_projected,
        }
        for each in projections
    ]
    heading = (
        f"PROJECTION, not IRS rates: it assumes spot rates of {rates(projections[0].assumed_spot_rates)} from now on."
    )
    records = [asdict(each) for each in projections]
    emit(form, records, records, [heading, "", *table_lines(shown)])
