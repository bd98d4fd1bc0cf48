"""What to do about a run's errors, with errata entries that need only be filled in."""

import shlex
from collections.abc import Iterator, Sequence

from ...schemas.arrow import Record
from ...schemas.readings import Key
from ...schemas.tables import ADJUSTED, CURVE, LUMP_SUM, RATE_TABLES
from ...validation.checks import CURVE_MATURITIES, LAW_CHANGED, REQUIRED_TABLES
from ...warehouse.presentation.findings import corridor_entry_lines
from ...warehouse.storage.location import DEFAULT_LOCATION

_MOST_MISSING_ROWS_DRAFTED = 8


def next_steps(errors: Sequence[Record], corridor_entries: str, warehouse: str) -> Iterator[str]:
    where = f" --warehouse {shlex.quote(warehouse)}" * (warehouse != DEFAULT_LOCATION)
    rebuild = f"`irs-rates rebuild --errata FILE{where}`"
    if any(each["check"] == LAW_CHANGED.name for each in errors):
        yield from corridor_entry_lines(corridor_entries, rebuild)
    errors = [each for each in errors if each["check"] != LAW_CHANGED.name]
    withheld = [each for each in errors if each["withheld"]]
    if errors and not withheld:
        yield "Next: figures that passed are published for those rows. Check where this document came from."
    if withheld:
        yield "Next: if the document is a bad copy, ingest a good one."
    if misprint := next((each for each in withheld if not _is_lost(each)), None):
        row = f"--month {misprint['month']:%Y-%m}" if misprint["month"] else f"--plan-year {misprint['plan_year']}"
        if misprint["month"] or misprint["plan_year"]:
            yield f"  To see the arithmetic: `irs-rates explain {misprint['table']} {row}{where}`."
        yield f"  For a misprint, fill in this entry and run {rebuild}:"
        yield from (f"    {line}" for line in _misprint_entry(misprint))
    if lost := _lost_rows(withheld):
        yield f"  If the notice has what was not found, copy its figures into these entries and run {rebuild}:"
        yield from (f"    {line}" for each in lost[:_MOST_MISSING_ROWS_DRAFTED] for line in _missing_entry(each))
        yield "  If it has not, write `accept = true` in place of `missing` and `right`."


def _is_lost(finding: Record) -> bool:
    """Whether the parser gave no figure, as against a wrong one."""
    return (finding["row"] is None and finding["printed"] is None) or finding["check"] == CURVE_MATURITIES.name


def _lost_rows(withheld: Sequence[Record]) -> list[Record]:
    """One finding for each. The check of a notice's tables names a row more fully than the parser can."""
    lost = sorted(filter(_is_lost, withheld), key=lambda each: each["check"] != REQUIRED_TABLES.name)
    rows: dict[tuple[str, Key], Record] = {}
    for finding in lost:
        key = Key.of(finding["table"], finding)
        if not any(notice == finding["notice_id"] and key.covers(other) for notice, other in rows):
            rows[finding["notice_id"], key] = finding
    return list(rows.values())


def _misprint_entry(finding: Record) -> Iterator[str]:
    yield from _naming(finding)
    yield from _fields(finding, "maturity", "column", "printed")
    if finding["printed"] is None:
        yield from ("maturity = ...   # the point concerned", "printed = ...")
    yield from ("right = ...   # or: accept = true", 'evidence = "..."')


def _missing_entry(finding: Record) -> Iterator[str]:
    table = RATE_TABLES[finding["table"]]
    yield from _naming(finding)
    unsaid = [name for name in table.key_names if finding[name] is None and name not in ("law", "maturity")]
    yield from (
        f"{name} = ..." + "   # an entry for each" * (table is ADJUSTED) for name in unsaid if table is not LUMP_SUM
    )
    if finding["check"] == CURVE_MATURITIES.name:
        yield "maturity = ...   # an entry for each point that is missing"
    yield "missing = true"
    is_whole_curve = table is CURVE and finding["check"] != CURVE_MATURITIES.name
    yield f"right = [...]   # {'the 200 yields, from 0.5 years up' if is_whole_curve else ', '.join(table.value_names)}"
    yield 'evidence = "..."'


def _naming(finding: Record) -> Iterator[str]:
    yield from ("[[erratum]]", f'notice = "{finding["notice_id"]}"', f'table = "{finding["table"]}"')
    if finding["month"]:
        yield f'month = "{finding["month"]:%Y-%m}"'
    yield from _fields(finding, "plan_year", "law", "basis", "high_percent")


def _fields(finding: Record, *names: str) -> Iterator[str]:
    for name in (name for name in names if finding[name] is not None):
        yield f'{name} = "{finding[name]}"' if isinstance(finding[name], str) else f"{name} = {finding[name]}"
