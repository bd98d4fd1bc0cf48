"""What to do about a run's errors, with errata entries that need only be filled in."""

import shlex
from collections.abc import Iterator, Sequence

from ...schemas.arrow import Record
from ...schemas.mortality import LAST_AGE, UNISEX, with_written_probabilities
from ...schemas.readings import AWAIT_A_DECISION, Key
from ...schemas.tables import ADJUSTED, CURVE, LUMP_SUM, MORTALITY, RATE_TABLES
from ...validation import checks
from ...warehouse.presentation.findings import corridor_entry_lines
from ...warehouse.storage.location import DEFAULT_LOCATION

_MOST_ENTRIES_OF_A_KIND = 20
_CANNOT_BE_ACCEPTED = {check.name for check in checks.ALL_CHECKS if not check.can_be_accepted}
_EVIDENCE = 'evidence = "..."'


def next_steps(errors: Sequence[Record], corridor_entries: str, warehouse: str) -> Iterator[str]:
    where = f" --warehouse {shlex.quote(warehouse)}" * (warehouse != DEFAULT_LOCATION)
    rebuild = f"`irs-rates rebuild --errata FILE{where}`"
    if any(each["check"] == checks.LAW_CHANGED.name for each in errors):
        yield from corridor_entry_lines(corridor_entries, rebuild)
    # The new act cures the rows that follow it, whichever check they failed first.
    cured = {_row_of(each) for each in errors if each["check"] == checks.LAW_CHANGED.name}
    errors = [each for each in errors if _row_of(each) not in cured]
    withheld = [each for each in errors if each["withheld"]]
    undecided = [each for each in errors if each["check"] in AWAIT_A_DECISION]
    if not withheld and not undecided:
        if errors:
            yield "Next: figures that passed are published for those rows. Check where this document came from."
        return
    on_mortality = _mortality_causes([each for each in withheld if each["table"] == MORTALITY.name])
    on_rates = [each for each in withheld if each["table"] != MORTALITY.name]
    misprints = list({_row_of(each): each for each in reversed(on_rates) if not _is_lost(each)}.values())[::-1]
    corrections = [each for each in undecided if each.get("held_from")]
    advice = (
        ("For a misprint, fill in its entry. Delete the entry of a figure that is right.", misprints, _misprint_entry),
        ("If the notice has what was not found, copy its figures in.", _lost_rows(on_rates), _missing_entry),
        (
            "For a mortality table, go by the notice. Delete the entry of a rate that is right.",
            on_mortality,
            _mortality_entry,
        ),
        ("If the IRS has corrected a figure, check this draft against the notice.", corrections, _correction_entry),
        (
            "To leave these rates out, and keep what is held, use this. For a new act, see docs/checks.md.",
            [each for each in undecided if each not in corrections],
            _leftover_entry,
        ),
    )
    if any("needs" in each["message"] for each in on_rates if _is_lost(each)):
        yield "Next: a row that needs other months lands by itself once you ingest or fetch their notices."
    elif withheld:
        yield "Next: if the document is a bad copy, ingest a good one."
    yield f"{'Otherwise' if withheld else 'Next:'} put the entries below in your errata file, and run {rebuild}."
    if explained := next((each for each in misprints if each["month"] or each["plan_year"]), None):
        row = f"--month {explained['month']:%Y-%m}" if explained["month"] else f"--plan-year {explained['plan_year']}"
        yield f"  To see the arithmetic: `irs-rates explain {explained['table']} {row}{where}`."
    for words, findings, entry in (each for each in advice if each[1]):
        yield f"  {words}"
        yield from (f"    {line}" for each in findings[:_MOST_ENTRIES_OF_A_KIND] for line in entry(each))


def _row_of(finding: Record) -> tuple[object, ...]:
    return tuple(finding[name] for name in ("notice_id", "row", "maturity", "age", *Key._fields))


def _is_lost(finding: Record) -> bool:
    """Whether the notice gave no figure, as against a wrong one."""
    is_absent = finding["row"] is None and (finding["printed"] is None or finding["check"] == checks.LATE_MONTH.name)
    return is_absent or finding["check"] == checks.CURVE_MATURITIES.name


def _lost_rows(withheld: Sequence[Record]) -> list[Record]:
    """One finding for each. The check of a notice's tables names a row more fully than the parser can."""
    lost = sorted(filter(_is_lost, withheld), key=lambda each: each["check"] != checks.REQUIRED_TABLES.name)
    rows: dict[tuple[str, Key], Record] = {}
    for finding in lost[: 2 * _MOST_ENTRIES_OF_A_KIND]:
        key = Key.of(finding["table"], finding)
        if not any(notice == finding["notice_id"] and key.covers(other) for notice, other in rows):
            rows[finding["notice_id"], key] = finding
    return list(rows.values())


def _misprint_entry(finding: Record) -> Iterator[str]:
    yield from _naming(finding["notice_id"], finding)
    yield from _fields(finding, "maturity", "column", "printed")
    if finding["printed"] is None:
        yield from ("maturity = ...   # the point concerned", "printed = ...")
    if finding["check"] == checks.SCHEMA.name:
        yield "right = ...   # or, for a wrong label, such as: relabel = { plan_year = 2027 }"
    else:
        yield "right = ..." + "   # or: accept = true" * (finding["check"] not in _CANNOT_BE_ACCEPTED)
    yield _EVIDENCE


def _missing_entry(finding: Record) -> Iterator[str]:
    table, lacks_points = RATE_TABLES[finding["table"]], finding["check"] == checks.CURVE_MATURITIES.name
    yield from _naming(finding["notice_id"], finding)
    unsaid = [name for name in table.key_names if finding[name] is None and name not in ("law", "maturity")]
    yield from (
        f"{name} = ..." + "   # an entry for each" * (table is ADJUSTED) for name in unsaid if table is not LUMP_SUM
    )
    yield from ["maturity = ...   # an entry for each point that is missing"] * lacks_points
    if finding["check"] == checks.LATE_MONTH.name:
        yield f"missing = true   # or, to leave it out, only notice, evidence and: leftover = {finding['printed']}"
    else:
        yield "missing = true" + "   # or, if it has none, in place of this and right: accept = true" * (
            not lacks_points
        )
    is_whole_curve = table is CURVE and not lacks_points
    yield f"right = [...]   # {'the 200 yields, from 0.5 years up' if is_whole_curve else ', '.join(table.value_names)}"
    yield _EVIDENCE


def _mortality_causes(findings: Sequence[Record]) -> list[Record]:
    """One finding for each entry. The rest of a year follows, and a malformed row is mended by giving its age."""
    broken = {(each["notice_id"], each["year"]) for each in findings if each["check"] == checks.MORTALITY_AGES.name}
    causes = (
        each
        for each in findings
        if each["check"] != checks.WHOLE_YEAR.name
        and not (each["check"] == "malformed_table" and (each["notice_id"], each["year"]) in broken)
    )
    # A year of which no table was read has no other table withheld with it.
    read = {(each["notice_id"], each["year"]) for each in findings if each["population"]}
    lost = {"population": UNISEX, "check": checks.MORTALITY_AGES.name}
    entries = (each if (each["notice_id"], each["year"]) in read else each | lost for each in causes)
    return list({_row_of(each): each for each in entries}.values())


def _mortality_entry(finding: Record) -> Iterator[str]:
    yield from _naming(finding["notice_id"], finding)
    is_mislabelled = finding["check"] == checks.MORTALITY_YEAR.name  # and so are the year's other tables
    yield f"year = {finding['year'] or '...'}"
    yield from () if is_mislabelled else _fields(finding, "population", "age")
    if finding["check"] == checks.MORTALITY_AGES.name:
        yield "missing = true"
        yield (
            f"right = [...]   # every rate, from the first age to {LAST_AGE}"
            if finding["age"] is None
            else "right = ..."
        )
    elif finding["printed"] is not None:
        yield f"printed = {with_written_probabilities(finding)['printed']}"
        yield "right = ..." + "   # or: accept = true" * (finding["check"] not in _CANNOT_BE_ACCEPTED)
    elif is_mislabelled:
        yield "relabel = { year = ... }   # or: accept = true"
    else:
        yield "accept = true   # only if `irs-rates parse` reads the notice's tables rightly"
    yield _EVIDENCE


def _correction_entry(finding: Record) -> Iterator[str]:
    notice, rate = finding["notice_id"], finding["printed"]
    yield f'# To keep what is held, write only evidence, notice = "{notice}" and leftover = {rate}'
    yield from _naming(finding["held_from"], finding)
    yield from _fields(finding, "maturity", "column")
    yield from (f"printed = {finding['recomputed']}", f"right = {finding['printed']}")
    yield f'evidence = "Notice {finding["notice_id"]} corrects it."'


def _leftover_entry(finding: Record) -> Iterator[str]:
    yield from ("[[erratum]]", f'notice = "{finding["notice_id"]}"', f"leftover = {finding['printed']}", _EVIDENCE)


def _naming(notice: str, finding: Record) -> Iterator[str]:
    yield from ("[[erratum]]", f'notice = "{notice}"', f'table = "{finding["table"]}"')
    if finding["month"]:
        yield f'month = "{finding["month"]:%Y-%m}"'
    yield from _fields(finding, "plan_year", "law", "basis", "high_percent")


def _fields(finding: Record, *names: str) -> Iterator[str]:
    for name in (name for name in names if finding[name] is not None):
        yield f'{name} = "{finding[name]}"' if isinstance(finding[name], str) else f"{name} = {finding[name]}"
