"""The `annuity` command."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from ..schemas.tables import SEGMENTS
from . import options, plan_options
from .answers import Labelled, months_used, notices_of, provenance, without_table_years
from .output import Record, emit, labelled, note_lines, table_lines

if TYPE_CHECKING:
    from ..warehouse import Annuity, Warehouse

_DECIMALS_SHOWN = 6
# What CSV and the top level of JSON say of the look-up that gave the rates.
_OF_THE_SOURCE = ("month", "notice_id", "status", "confirmed", "plan_year", "first_day", "last_day")


@click.command()
@click.option("--age", metavar="AGE", help="On the annuity starting date: 60 or 60.5; 50-70 gives a row for each.")
@click.option("--birth-date", metavar="DATE", help="In place of --age.")
@click.option("--monthly", metavar="DOLLARS", help="The pension, to give its lump sum.")
@click.option("--starts-at", metavar="AGE", help="The age from which it is paid. [default: now]")
@click.option("--ends-at", metavar="AGE", help="The age at which it stops. [default: paid for life]")
@click.option("--no-deaths-before-start", is_flag=True, help="Make no discount for death before it starts.")
@click.option("--factor-decimals", metavar="N", help="Round the factor, as the plan does. [default: no rounding]")
@plan_options.stability_periods(required=False)
@click.option("--rates", metavar="PERCENTS", help="Use these, such as 3,4,5, in place of a plan's.")
@click.option("--table-year", metavar="YEAR", help="With --rates: the year of the mortality table.")
@options.output_format
@options.opened_warehouse
def annuity(warehouse: "Warehouse", day: str | None, form: str, **choices: Any) -> None:
    """Give the least that a pension is worth as a lump sum (section 417(e)).

    The factor is the value of 1 a year for one life, paid monthly in advance. The plan's rates and the mortality
    table are chosen as for lump-sum, unless you give --rates and --table-year.

    \b
    Example:
      irs-rates annuity --date 2026-06-15 --stability calendar-year --lookback 5 --age 60 --starts-at 65 --monthly 2000
    """
    found = warehouse.annuity(day, **choices)
    answers = found if isinstance(found, list) else [found]
    documents = [_document(each) for each in answers]
    records = [{name: value for name, value in each.items() if name != "source"} for each in documents]
    if isinstance(found, list):
        emit(form, documents, records, _rows(answers))
    else:
        value = [("Lump sum", _dollars(found.lump_sum)), ("Factor", _factor(found)), ("Age", _age(found))]
        about = [("Pension", _pension(found)), *_basis(found)]
        emit(form, documents[0], records, [*labelled([*value, *about]), *note_lines(found.notes)])


def _document(answer: "Annuity") -> Record:
    own = asdict(answer)
    source, notes = own.pop("source"), own.pop("notes")
    if answer.lump_sum is None:
        del own["lump_sum"]
    return own | {name: source and source[name] for name in _OF_THE_SOURCE} | {"source": source, "notes": notes}


def _rows(answers: "list[Annuity]") -> list[str]:
    """What all the rows share stands once, below them."""
    has_periods = len({each.source for each in answers}) > 1
    rows = [
        {"date": str(each.annuity_starting_date) if has_periods else None, "age": _age(each)}
        | {"factor": _factor(each), "lump sum": _dollars(each.lump_sum)}
        | (_basis_in_a_row(each) if has_periods else {})
        for each in answers
    ]
    shared = [("Pension", _pension(answers[0])), *([] if has_periods else _basis(answers[0]))]
    notes = without_table_years(note for each in answers for note in each.notes)
    return [*table_lines(rows, to_the_right=("factor", "lump sum")), "", *labelled(shared), *note_lines(notes)]


def _basis_in_a_row(answer: "Annuity") -> dict[str, str]:
    assert answer.source
    return {
        "segment rates": " ".join(_rates(answer)),
        "month used": months_used(answer.source),
        "notice": notices_of(answer.source),
        "mortality table": f"{answer.mortality_table_year} ({answer.mortality_notice_id})",
    }


def _basis(answer: "Annuity") -> Labelled:
    confirmed = f"{'' if answer.mortality_confirmed else 'not '}confirmed by recomputation"
    return [
        ("Starting date", answer.annuity_starting_date),
        ("Segment rates", ", ".join(f"{rate}%" for rate in _rates(answer))),
        *(provenance(answer.source) if answer.source else [("Rates", "as given")]),
        ("Mortality table", f"unisex, {answer.mortality_table_year}: {answer.mortality_status}, {confirmed}"),
        ("Table's notice", answer.mortality_notice_id),
    ]


def _rates(answer: "Annuity") -> list[str]:
    rates = [getattr(answer, name) for name in SEGMENTS]
    decimals = 2 if all(rate == round(rate, 2) for rate in rates) else 4
    return [f"{rate:.{decimals}f}" for rate in rates]


def _factor(answer: "Annuity") -> str:
    return f"{answer.factor:.{_DECIMALS_SHOWN if answer.factor_decimals is None else answer.factor_decimals}f}"


def _dollars(amount: float | None) -> str | None:
    return None if amount is None else f"${amount:,.2f}"


def _age(answer: "Annuity") -> str:
    years, months = divmod(round(answer.age * 12), 12)
    return f"{years} and {months} month{'s' * (months > 1)}" if months else str(years)


def _pension(answer: "Annuity") -> str:
    amount = "1 a year" if answer.monthly is None else f"{_dollars(answer.monthly)} a month"
    start = "now" if answer.starts_at is None else f"age {answer.starts_at}"
    end = "for life" if answer.ends_at is None else f"until age {answer.ends_at} or death"
    return f"{amount} from {start}, {end}"
