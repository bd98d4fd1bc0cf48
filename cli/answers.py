"""Lays out the answers of the look-ups, as a table, JSON or CSV."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from ..schemas.months import describe_months, month_name
from ..schemas.tables import RATE_TABLES
from .output import emit, labelled, note_lines, table_lines

if TYPE_CHECKING:
    from ..warehouse import CurveAnswer, RatesAnswer, TreasuryAnswer

ORDINALS = ("first", "second", "third")
Labelled = list[tuple[str, object]]


def emit_answer(form: str, answer: "RatesAnswer | CurveAnswer | TreasuryAnswer") -> None:
    from ..warehouse import CurveAnswer

    record = asdict(answer)
    about = [*labelled(provenance(answer)), *note_lines(answer.notes)]
    if isinstance(answer, CurveAnswer):
        points = [{"maturity": maturity, "rate": rate} for maturity, rate in record.pop("curve").items()]
        notes = {"notes": record.pop("notes")}
        rows = [record | point | notes for point in points]
        emit(form, record | {"curve": points} | notes, rows, [*about, "", *table_lines(points)])
    else:
        rates = [(name[0].upper() + name[1:], f"{rate}%") for name, rate in _rates(answer).items()]
        emit(form, record, [record], [*labelled(rates), *about])


def emit_periods(form: str, answers: "Sequence[RatesAnswer] | Sequence[TreasuryAnswer]") -> None:
    records = [asdict(answer) for answer in answers]
    shown = [
        {
            "first day": str(answer.first_day),
            "last day": str(answer.last_day),
            **_rates(answer),
            "month used": months_used(answer),
            "mortality table": record.get("mortality_table_year"),
            "status": answer.status,
            "notice": notices_of(answer),
        }
        for answer, record in zip(answers, records, strict=True)
    ]
    notes = without_table_years(note for answer in answers for note in answer.notes)
    emit(form, records, records, [*table_lines(shown), *note_lines(notes)])


def without_table_years(notes: Iterable[str]) -> list[str]:
    """For rows that already give each period's mortality table, which those notes would only repeat."""
    return [note for note in notes if not note.startswith("The mortality table that goes with")]


def months_used(answer: "RatesAnswer | TreasuryAnswer") -> str:
    return describe_months(answer.averaged_months or [answer.month])


def provenance(answer: "RatesAnswer | CurveAnswer | TreasuryAnswer") -> Labelled:
    """Says where an answer's rates came from."""
    from ..warehouse import CurveAnswer, RatesAnswer

    if isinstance(answer, CurveAnswer):
        return [
            ("Rates", f"the full yield curve, plan year {answer.plan_year}"),
            ("Month used", month_name(answer.month)),
            ("Corridor", "none"),
            ("Status", answer.status),
            ("Notice", answer.notice_id),
        ]
    segment_rates = answer if isinstance(answer, RatesAnswer) else None
    averaged, period = answer.averaged_months, answer.stability_period
    return [
        ("Rates", segment_rates and f"{RATE_TABLES[answer.table].title}, plan year {segment_rates.plan_year}"),
        ("Month used", f"the average of {describe_months(averaged)}" if averaged else month_name(answer.month)),
        ("Stability period", period and f"{period[0]} to {period[1]}"),
        *(_law_and_corridor(segment_rates) if segment_rates and not period else ()),
        ("Status", f"{answer.status}, {'' if answer.confirmed else 'not '}confirmed by recomputation"),
        ("Notice", notices_of(answer)),
    ]


def _rates(answer: "RatesAnswer | TreasuryAnswer") -> dict[str, str]:
    decimals = 4 if answer.averaged_months else 2
    names = RATE_TABLES[answer.table].value_names
    labels = [name.replace("_", " ") for name in names] if len(names) > 1 else ["30-year Treasury"]
    return {label: f"{getattr(answer, name):.{decimals}f}" for label, name in zip(labels, names, strict=True)}


def notices_of(answer: "RatesAnswer | TreasuryAnswer") -> str:
    return ", ".join(answer.averaged_notices or [answer.notice_id])


def _law_and_corridor(answer: "RatesAnswer") -> Labelled:
    if not answer.law:
        return [("Corridor", "none")]
    law = ("Law", f"{answer.law} ({(answer.applies or '').replace('_', ' ')})")
    if not (answer.corridor_limits_met and answer.unadjusted):
        return [law, ("Corridor", "whether it binds is not known: the unadjusted averages are not held")]
    moved = [
        f"{name} segment {'raised' if limit == 'minimum' else 'lowered'} from {average:.2f}"
        for name, limit, average in zip(ORDINALS, answer.corridor_limits_met, answer.unadjusted, strict=True)
        if limit
    ]
    return [law, ("Corridor", f"binds: {', '.join(moved)}" if moved else "does not bind")]
