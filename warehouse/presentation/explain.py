"""Traces a figure to its notice, document and page, with its errata and the arithmetic of each check."""

from dataclasses import dataclass

from ...schemas.arrow import Record
from ...schemas.eras import checked_as, narrowest_range_of
from ...schemas.errors import UsageError
from ...schemas.formulas import show_bend
from ...schemas.law import MATURITIES
from ...schemas.notice_ids import bulletin_address
from ...schemas.rates import basis_points
from ...schemas.readings import Key
from ...schemas.tables import CHECKS, CURVE, FINDINGS, NOTICES, PRINTED_FIGURES, RANGES, RATE_TABLES, SPOT, WEIGHTED
from ..lookups.held_rows import not_held
from ..storage.snapshot import Snapshot
from .addresses import address_of


@dataclass(frozen=True)
class Printing:
    """One document's printing of a row."""

    notice_id: str
    url: str  # where it was downloaded; failing that, where the IRS publishes the notice
    bulletin_url: str | None
    origin: str
    file_name: str
    sha256: str
    archived: bool
    figures: list[Record]


@dataclass(frozen=True)
class Explanation:
    title: str
    table: str
    version: int
    row: Record | None  # None if it was withheld
    printings: list[Printing]
    errata: list[Record]
    checks: list[Record]
    findings: list[Record]


def explain(snapshot: Snapshot, wanted: Key, maturity: float | None) -> list[Explanation]:
    """One explanation for each row, published or withheld, that `wanted` covers."""
    table = RATE_TABLES.get(wanted.table)
    if table is None:
        raise UsageError(f"only figures of the rate tables can be explained: {', '.join(RATE_TABLES)}")
    given = {name for name, value in (wanted._asdict() | {"maturity": maturity}).items() if value is not None} - {
        "table"
    }
    if extra := sorted(given - {*table.key_names}):
        raise UsageError(f"{table.name} has no {extra[0].replace('_', ' ')}")
    if table.key_names[0] not in given:
        raise UsageError(f"say which {table.key_names[0].replace('_', ' ')} of {table.name} to explain")
    if maturity is not None and maturity not in MATURITIES:
        raise UsageError(f"maturities run from 0.5 to 100 by 0.5; {maturity} is not one")

    first = {table.key_names[0]: getattr(wanted, table.key_names[0])}
    rows = [row for row in snapshot.records(table, **first) if wanted.covers(Key.of(table.name, row))]
    findings = [each for each in snapshot.records(FINDINGS) if each["table"] and each["check"] != "missing_months"]
    withheld = [Key.of(each["table"], each) for each in findings if each["withheld"]]
    if table is RANGES:  # An average that is withheld takes its narrowest range with it.
        averages = [key for key in withheld if key.table == WEIGHTED.name and key.basis and key.month]
        withheld = [*map(narrowest_range_of, averages), *withheld]
    keys = dict.fromkeys([*(Key.of(table.name, row) for row in rows), *filter(wanted.covers, withheld)])
    if not keys:
        raise not_held(snapshot, wanted, [row["month"] for row in snapshot.records(table) if "month" in row])
    return [_explain(snapshot, key, maturity, rows, findings) for key in keys]


def _explain(
    snapshot: Snapshot, key: Key, maturity: float | None, rows: list[Record], findings: list[Record]
) -> Explanation:
    checked = checked_as(key)

    def about(record: Record) -> bool:
        subject = Key.of(record["table"], record)
        is_at_the_point = maturity is None or record["maturity"] in (None, maturity)
        return (subject.covers(key) or subject.covers(checked)) and is_at_the_point

    row = next((row for row in rows if Key.of(key.table, row) == key and maturity in (None, row.get("maturity"))), None)
    if row and key.table == CURVE.name and maturity is None:
        row = {name: value for name, value in row.items() if name not in ("maturity", "rate")}
    findings = [each for each in findings if about(each) and (each["month"] or each["plan_year"])]
    errata = [each for each in findings if each["check"] == "erratum"]
    checks = [each for each in snapshot.records(CHECKS, month=key.month) if _bears_on(each, checked)]
    if row and maturity:
        checks = [_at_maturity(each, snapshot, maturity) for each in checks]
    return Explanation(
        str(key) + (f" at {maturity} years" if maturity else ""),
        key.table,
        snapshot.manifest.number,
        row,
        _printings(snapshot, checked, maturity),
        errata,
        checks,
        [each for each in findings if each not in errata],
    )


def _at_maturity(check: Record, snapshot: Snapshot, maturity: float) -> Record:
    """Only a curve's sharpest bend is on record, so the one at this point is worked out from the published curve."""
    if (check["check"], check["outcome"]) != ("curve_smoothness", "passed"):
        return check
    curve = [basis_points(point["rate"]) for point in snapshot.records(CURVE, month=check["month"])]
    position = min(max(MATURITIES.index(maturity), 1), len(MATURITIES) - 2)
    return check | {"working": f"{show_bend(curve, position)}\nnearest its limit, {check['working']}"}


def _bears_on(check: Record, key: Key) -> bool:
    of_its_means = key.table == CURVE.name and (check["table"], check["check"]) == (SPOT.name, "spot_from_curve")
    return of_its_means or Key.of(check["table"], check) == key


def _printings(snapshot: Snapshot, key: Key, maturity: float | None) -> list[Printing]:
    rows: dict[tuple[str, str, int], list[Record]] = {}
    for figure in snapshot.records(PRINTED_FIGURES, table=key.table):
        if maturity in (None, figure["maturity"]) and not figure["quoted"]:
            rows.setdefault((figure["notice_id"], figure["sha256"], figure["row"]), []).append(figure)
    everywhere = [each for each in snapshot.records(FINDINGS, check="erratum") if each["table"] == key.table]
    notices = {(row["notice_id"], row["sha256"]): row for row in snapshot.records(NOTICES)}
    printings: list[Printing] = []
    for (notice_id, digest, number), figures in rows.items():
        # An erratum may have moved the row here from the key that it is printed under, or away.
        moved = [
            each
            for each in everywhere
            if (each["notice_id"], each["sha256"], each["row"]) == (notice_id, digest, number)
        ]
        if Key.of(key.table, moved[-1] if moved else figures[0]) == key:
            printings.append(_printing(notices[notice_id, digest], figures))
    return printings


def _printing(notice: Record, figures: list[Record]) -> Printing:
    return Printing(
        notice["notice_id"],
        address_of(notice),
        notice["bulletin"] and bulletin_address(notice["bulletin"]),
        notice["origin"],
        notice["file_name"],
        notice["sha256"],
        notice["origin"] != "bundled",
        [
            {name: each[name] for name in ("column", "maturity", "value", "text", "page", "line", "printed_month")}
            for each in figures
        ],
    )
