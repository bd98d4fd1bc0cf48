"""The commands that answer 'which rates does my plan use?'."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from ..schemas.errors import UsageError
from . import options, plan_options
from .answers import emit_answer, emit_periods
from .output import emit, note_lines, table_lines

if TYPE_CHECKING:
    from ..warehouse import Warehouse


@click.command()
@click.option("--valuation-date", required=True, metavar="DATE", help="Such as 2026-01-01.")
@plan_options.funding_lookback
@click.option("--plan-year-start", metavar="DATE", help="2025-07-01, or just 07-01. [default: the valuation date]")
@plan_options.elections
@options.output_format
@options.opened_warehouse
def funding(
    warehouse: "Warehouse",
    valuation_date: str,
    lookback: int,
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
        emit_answer(form, warehouse.funding(valuation_date, lookback, plan_year_start=plan_year_start, **choices))
    elif any(choices.values()):
        raise UsageError("the full curve takes no law, and no unadjusted or transitional rates")
    else:
        emit_answer(form, warehouse.funding_curve(valuation_date, lookback, plan_year_start=plan_year_start))


@click.command("lump-sum")
@plan_options.stability_periods()
@options.output_format
@options.opened_warehouse
def lump_sum(
    warehouse: "Warehouse", day: str | None, first: str | None, last: str | None, form: str, **timing: Any
) -> None:
    """Give the rates that price a lump sum (section 417(e)).

    \b
    Example:
      irs-rates lump-sum --date 2026-06-15 --stability calendar-year --lookback 5
    """
    if day is not None and first is None and last is None:
        emit_answer(form, warehouse.lump_sum(day, **timing))
    else:
        emit_periods(form, warehouse.lump_sum_periods(*_both_ends(day, first, last), **timing))


@click.command()
@plan_options.stability_periods()
@options.output_format
@options.opened_warehouse
def treasury(
    warehouse: "Warehouse", day: str | None, first: str | None, last: str | None, form: str, **timing: Any
) -> None:
    """Give the 30-year Treasury rate, for cash balances and old lump sums.

    It credits cash-balance accounts, and priced lump sums before plan year 2008. The timing rules are lump-sum's.

    \b
    Example:
      irs-rates treasury --date 2026-06-15 --stability plan-year --lookback 2
    """
    if day is not None and first is None and last is None:
        emit_answer(form, warehouse.treasury(day, **timing))
    else:
        emit_periods(form, warehouse.treasury_periods(*_both_ends(day, first, last), **timing))


def _both_ends(day: str | None, first: str | None, last: str | None) -> tuple[str, str]:
    if day is not None or first is None or last is None:
        raise UsageError("give either --date, or both --from and --to")
    return first, last


@click.command()
@click.option("--plan-year-start", required=True, metavar="DATE", help="The first day of the plan year paid for.")
@click.option(
    "--small-plan",
    is_flag=True,
    help="From plan year 2014, value the plan year before, as a small plan normally does. Earlier, it changes nothing.",
)
@click.option(
    "--method",
    type=click.Choice(["standard", "alternative"], case_sensitive=False),
    default="standard",
    help="Spot rates, or funding rates with no corridor. [default: standard]",
)
@click.option("--valuation-date", metavar="DATE", help="[default: the first day of the plan year valued]")
@plan_options.funding_lookback
@plan_options.elections
@options.output_format
@options.opened_warehouse
def premium(warehouse: "Warehouse", form: str, **choices: Any) -> None:
    """Give the rates for a PBGC variable-rate premium.

    The options from --valuation-date to --full-curve are the plan's funding choices, for the alternative method.

    \b
    Example:
      irs-rates premium --plan-year-start 2026-01-01
    """
    emit_answer(form, warehouse.premium(**choices))


@click.command()
@click.option("--months", type=int, default=12, show_default=True, metavar="N", help="How many months ahead.")
@click.option(
    "--shift", default="0", metavar="BP", help="Move spot rates by these basis points: 25, or 25,10,-5 by segment."
)
@click.option("--law", metavar="ACT", help="Use this act's corridor, even if the law seems to have changed since.")
@options.output_format
@options.opened_warehouse
def project(warehouse: "Warehouse", months: int, shift: str, law: str | None, form: str) -> None:
    """Project coming months' funding rates; never stored.

    Spot rates are taken to stay at the latest held, or to move at once by --shift and stay there.

    \b
    Example:
      irs-rates project --months 6 --shift -25
    """
    projections = warehouse.project(months, shift, law=law)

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
    # The heading already says what was assumed.
    notes = note_lines(note for each in projections for note in each.notes if "IRS rates" not in note)
    emit(form, records, records, [heading, "", *table_lines(shown), *notes])
