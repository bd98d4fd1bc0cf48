"""One HTML file, with its chart library inside, that shows a month's rates and the state of the warehouse."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from ...schemas.arrow import Record
from ...schemas.eras import FIRST_APPLICABLE_MONTH, month_in_table, tables_of_month
from ...schemas.months import MONTH_NAMES, add_months, month_name, month_range
from ...schemas.notice_ids import year_and_serial
from ...schemas.reading_tables import months_served
from ...schemas.readings import AWAIT_A_DECISION, Key
from ...schemas.tables import (
    ADJUSTED,
    AVERAGE,
    COMPOSITE,
    CURVE,
    FINDINGS,
    LUMP_SUM,
    NOTICES,
    RANGES,
    RATE_TABLES,
    TRANSITIONAL,
    TREASURY,
    WEIGHTED,
    Table,
)
from ..lookups.held_rows import not_held
from ..lookups.law_in_use import law_changes
from ..storage.snapshot import Snapshot
from .charts import curve_chart, lump_sum_chart, segment_charts, treasury_chart

_TEMPLATE = Path(__file__).parent / "data" / "report.html.jinja"


@dataclass(frozen=True)
class _RateLine:
    label: str
    detail: str
    figures: list[tuple[float, int | None]]  # each rate, and its change in basis points since the month before


def render_report(snapshot: Snapshot, month: date | None) -> str:
    notices = snapshot.records(NOTICES)
    held = sorted(
        {row["applicable_month"] for row in notices} - {None} | {row["month"] for row in snapshot.records(AVERAGE)}
    )
    if not held or month not in (None, *held):
        headline = WEIGHTED if month and month < FIRST_APPLICABLE_MONTH else AVERAGE
        raise not_held(snapshot, Key(headline.name, month), held)
    month = month or held[-1]
    assert month
    findings = sorted(snapshot.records(FINDINGS), key=lambda each: each["month"] or date.min, reverse=True)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        month=month_name(month),
        data_month=month_name(add_months(month, -1)),
        notices=sorted({row["notice_id"] for row in notices if month in months_served(row)}, key=year_and_serial),
        is_before_segments=month < FIRST_APPLICABLE_MONTH,
        manifest=snapshot.manifest,
        is_bundled=any(row["origin"] == "bundled" for row in notices),
        segment_lines=[
            line for table in (ADJUSTED, TRANSITIONAL, AVERAGE, LUMP_SUM) for line in _lines(snapshot, table, month)
        ],
        other_lines=[line for table in (TREASURY, COMPOSITE, WEIGHTED) for line in _lines(snapshot, table, month)],
        law_changes=list(law_changes(snapshot).values()),
        undecided=[each for each in findings if each["check"] in AWAIT_A_DECISION and each["severity"] == "error"],
        withheld_now=[
            each for each in findings if each["withheld"] and each["month"] == month_in_table(each["table"], month)
        ],
        curve=curve_chart(snapshot, add_months(month, -1)),
        segments=segment_charts(snapshot, month),
        lump_sums=lump_sum_chart(snapshot, month),
        treasury=treasury_chart(snapshot, month),
        month_names=MONTH_NAMES,
        coverage=_coverage(snapshot, findings, month_range(min(held[0], FIRST_APPLICABLE_MONTH), held[-1])),
        counts=Counter(each["severity"] for each in findings),
        errors=[each for each in findings if each["severity"] == "error"],
        warnings=[each for each in findings if each["severity"] == "warning"],
        errata=[each for each in findings if each["check"] == "erratum"],
        subject=_subject,
        plotly=get_plotlyjs(),
    )


def _subject(finding: Record) -> str:
    at = f" at {finding['maturity']} years" if finding["maturity"] else ""
    text = f"{Key.of(finding['table'], finding)}{at}" if finding["table"] else "the whole notice"
    return text[0].upper() + text[1:]


def _lines(snapshot: Snapshot, table: Table, applicable_month: date) -> list[_RateLine]:
    month = month_in_table(table.name, applicable_month)
    earlier = {Key.of(table.name, row)[2:]: row for row in snapshot.records(table, month=add_months(month, -1))}
    lines: list[_RateLine] = []
    for row in reversed(snapshot.records(table, month=month)):
        last = earlier.get(Key.of(table.name, row)[2:])
        names = ["rate"] if table is WEIGHTED else table.value_names
        figures = [(row[name], round((row[name] - last[name]) * 100) if last else None) for name in names]
        label, detail = _describe(snapshot, table, row)
        flags = [row["status"]] * (row["status"] != "printed")
        lines.append(_RateLine(label, ", ".join([detail, *flags]), figures))
    return lines


def _describe(snapshot: Snapshot, table: Table, row: Record) -> tuple[str, str]:
    year = f", {row['plan_year']} plan years" if row.get("plan_year") else ""
    if table is ADJUSTED:
        return f"Funding{year}", f"{row['law']} corridor" + f", {row['applies'].replace('_', ' ')}" * (
            row["applies"] != "default"
        )
    if table is WEIGHTED:
        basis = "Corporate" if row["basis"] == "corporate" else "Treasury"
        ranges = snapshot.records(RANGES, month=row["month"], basis=row["basis"])
        shown = [
            f"{each['range_low']:.2f}% to {each['range_high']:.2f}%"
            + (f" (to {each['high_percent']}% of it)" if len(ranges) > 1 else "")
            for each in ranges
        ]
        return f"{basis} weighted average", f"permissible range {' or '.join(shown)}"
    return {
        TRANSITIONAL.name: (f"Transitional funding{year}", "blended with the corporate average"),
        AVERAGE.name: ("24-month average", "before any corridor"),
        LUMP_SUM.name: (f"Lump sums{year}", f"section 417(e), {month_name(row['month'])}"),
        COMPOSITE.name: ("Composite corporate rate", month_name(row["month"])),
        TREASURY.name: ("30-year Treasury rate", month_name(row["month"])),
    }[table.name]


def _coverage(snapshot: Snapshot, findings: list[Record], months: list[date]) -> dict[int, dict[int, tuple[str, str]]]:
    """By year and month: (state, what it lacks), for each applicable month."""
    held: dict[tuple[str, date | None], list[Key]] = {}
    for name, table in RATE_TABLES.items():
        for row in snapshot.records(table, maturity=0.5) if table is CURVE else snapshot.records(table):
            held.setdefault((name, row.get("month")), []).append(Key.of(name, row))
    withheld = {(each["table"], each["month"]) for each in findings if each["withheld"]}
    coverage: dict[int, dict[int, tuple[str, str]]] = {}
    for month in months:
        wanted = tables_of_month(month)
        lacking = [key for key in wanted if not any(map(key.covers, held.get((key.table, key.month), ())))]
        state = "complete" if not lacking else "missing" if len(lacking) == len(wanted) else "partial"
        if any((name, month_in_table(name, month)) in withheld for name in RATE_TABLES):
            state = "withheld"
        detail = f"; lacks the {', '.join(RATE_TABLES[key.table].title for key in lacking)}" * (
            0 < len(lacking) < len(wanted)
        )
        coverage.setdefault(month.year, {})[month.month] = (state, f"{month_name(month)}: {state}{detail}")
    return coverage
