"""The `present-value` command."""

from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any

import click

from ..schemas.tables import SEGMENTS
from . import options, plan_options
from .answers import ORDINALS, Labelled, provenance
from .output import Record, emit, labelled, note_lines

if TYPE_CHECKING:
    from ..warehouse import PresentValue, Warehouse

# What CSV and the top level of JSON say of the look-up that gave the rates.
_OF_THE_SOURCE = ("month", "notice_id", "status", "table", "plan_year", "law", "version")


@click.command("present-value")
@click.argument("file")
@click.option("--valuation-date", "--date", metavar="DATE", help="The day to discount to; for a lump sum, its date.")
@click.option("--lookback", metavar="MONTHS", help="As for funding (0-4), or with --stability as for lump-sum (1-5).")
@click.option("--plan-year-start", metavar="DATE", help="2025-07-01, or just 07-01.")
@plan_options.elections
@click.option("--semiannual", is_flag=True, help="Compound the full curve's yields twice a year, not once.")
@click.option("--stability", metavar="PERIOD", help=f"Use lump-sum rates: {plan_options.STABILITY_HELP}")
@click.option("--rates", metavar="PERCENTS", help="Use these, such as 5.26,5.82,6.38. No warehouse is needed.")
@click.option("--shift", default="0", metavar="BP", help="Move the rates by basis points: 25, or 25,10,-5 by segment.")
@click.option("--payments", "lists_payments", is_flag=True, help="List each payment with its discount factor.")
@click.option("--sheet", metavar="NAME", help="The sheet to read, where several hold payments.")
@click.option("--time-column", metavar="NAME", help="The column of times or dates, where it is not clear.")
@click.option("--amount-column", metavar="NAME", help="The column of amounts, where it is not clear.")
@click.option("--decimal", metavar="point|comma", help="The decimal mark, where 1.234 is not clear.")
@click.option("--date-order", metavar="mdy|dmy", help="Month or day first, where 01/02/2026 is not clear.")
@options.output_format
@options.opened_warehouse
def present_value(warehouse: "Warehouse", file: str, lists_payments: bool, form: str, **choices: Any) -> None:
    """Discount a file of expected payments.

    FILE is CSV or .xlsx. It has a column for when (time, year or t, in years from the valuation date; or date) and
    one for how much (amount, payment or cash flow). A segment column (1, 2, 3) overrides the segment of the time.
    The rates are the plan's funding rates, unless you give --full-curve, --stability or --rates.

    \b
    Example:
      irs-rates present-value examples/payments.csv --valuation-date 2026-01-01 --lookback 4
    """
    answer = warehouse.present_value(file, **choices)
    document, lines = _document(answer), [*labelled(_summary(answer)), *note_lines(answer.notes)]
    if lists_payments:
        from .payment_list import emit_with_payments

        emit_with_payments(form, document, lines, answer.payments)
    else:
        emit(form, document, [_one_row(document)], lines)


def _document(answer: "PresentValue") -> Record:
    own = {each.name: getattr(answer, each.name) for each in fields(answer) if each.name != "payments"}
    source = asdict(answer.source) if answer.source else None
    if source and "curve" in source:
        source["curve"] = [{"maturity": maturity, "rate": rate} for maturity, rate in source["curve"].items()]
    about = {name: source and source.get(name) for name in _OF_THE_SOURCE}
    return {name: own[name] for name in own if name != "notes"} | about | {"source": source, "notes": answer.notes}


def _one_row(document: Record) -> Record:
    """A spreadsheet wants each figure in a cell of its own."""
    row: dict[str, object] = {}
    for name, value in document.items():
        if name in ("by_segment", "shift"):
            suffix = "value" if name == "by_segment" else name
            row |= {f"{segment}_{suffix}": each for segment, each in zip(SEGMENTS, value, strict=True)}
        elif name != "source":
            row[name] = value
    return row


def _summary(answer: "PresentValue") -> Labelled:
    total = f"{answer.present_value:,.2f}"
    parts = [f"{value:,.2f}" for value in answer.by_segment]
    width = max(map(len, (total, *parts)))
    pairs: Labelled = [("Present value", total.rjust(width))]
    for name, column, part, value in zip(ORDINALS, SEGMENTS, parts, answer.by_segment, strict=True):
        share = f"  {value / answer.present_value:z6.1%} of it" if answer.present_value else ""
        rate = getattr(answer, column)
        at = "" if rate is None else f", at {rate:.2f}%" if rate == round(rate, 2) else f", at {rate:g}%"
        pairs.append((f"{name.capitalize()} segment", f"{part:>{width}}{share}{at}"))
    effective, duration = answer.effective_interest_rate, answer.duration
    return [
        *pairs,
        ("Effective rate", "none" if effective is None else f"{effective:.3f}%"),
        ("Duration", None if duration is None else f"{duration:.2f} years (modified: {answer.modified_duration:.2f})"),
        ("Payments", f"{answer.payment_count:,}, adding up to {answer.undiscounted:,.2f}"),
        ("Valuation date", answer.valuation_date),
        *(provenance(answer.source) if answer.source else [("Rates", "as given")]),
    ]
