"""Traces a figure to its notice, document and page, with its errata and the arithmetic of each check."""

from dataclasses import dataclass

from ...schemas.arrow import Record
from ...schemas.eras import checked_as, narrowest_range_of
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.formulas import show_bend
from ...schemas.law import MATURITIES
from ...schemas.mortality import LAST_AGE, SEXES, UNISEX, written_probability
from ...schemas.notice_ids import bulletin_address
from ...schemas.rates import basis_points
from ...schemas.readings import Key
from ...schemas.tables import (
    CHECKS,
    CURVE,
    FIGURE_TABLES,
    FINDINGS,
    MORTALITY,
    NOTICES,
    POPULATIONS,
    PRINTED_FIGURES,
    RANGES,
    SPOT,
    STATUSES,
    WEIGHTED,
)
from ..annuity.life_table import table_not_held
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


def explain(snapshot: Snapshot, wanted: Key, maturity: float | None, age: int | None = None) -> list[Explanation]:
    """One explanation for each row, published or withheld, that `wanted` covers."""
    table = FIGURE_TABLES.get(wanted.table)
    if table is None:
        raise UsageError(f"only figures of the rate tables can be explained: {', '.join(FIGURE_TABLES)}")
    given = {
        name for name, value in (wanted._asdict() | {"maturity": maturity, "age": age}).items() if value is not None
    } - {"table"}
    if extra := sorted(given - {*table.key_names}):
        raise UsageError(f"{table.name} has no {extra[0].replace('_', ' ')}")
    if table.key_names[0] not in given:
        raise UsageError(f"say which {table.key_names[0].replace('_', ' ')} of {table.name} to explain")
    if maturity is not None and maturity not in MATURITIES:
        raise UsageError(f"maturities run from 0.5 to 100 by 0.5; {maturity} is not one")
    if age is not None and not 0 <= age <= LAST_AGE:
        raise UsageError(f"ages run from 0 to {LAST_AGE}; {age} is not one")
    if wanted.population not in (None, *POPULATIONS):
        raise UsageError(f"the population must be one of {', '.join(POPULATIONS)}")

    first = {table.key_names[0]: getattr(wanted, table.key_names[0])}
    rows = [row for row in snapshot.records(table, **first) if wanted.covers(Key.of(table.name, row))]
    findings = [each for each in snapshot.records(FINDINGS) if each["table"] and each["check"] != "missing_months"]
    withheld = [Key.of(each["table"], each) for each in findings if each["withheld"]]
    if table is RANGES:  # An average that is withheld takes its narrowest range with it.
        averages = [key for key in withheld if key.table == WEIGHTED.name and key.basis and key.month]
        withheld = [*map(narrowest_range_of, averages), *withheld]
    keys = dict.fromkeys([*(Key.of(table.name, row) for row in rows), *filter(wanted.covers, withheld)])
    if table is MORTALITY:  # A finding on a whole year is shown with each of its tables, if any was read.
        keys = [key for key in keys if key.population] or keys
        is_unprinted = age not in (None, *(row["age"] for row in rows)) if rows else not keys
        if is_unprinted and snapshot.records(table, **first):
            raise NotHeldError(f"not held: the {wanted}{f' at age {age}' * bool(rows)}. Its notice prints none.")
        if not keys:
            raise table_not_held(snapshot, wanted.year or 0)
    if not keys:
        raise not_held(snapshot, wanted, [row["month"] for row in snapshot.records(table) if "month" in row])
    return [_explain(snapshot, key, maturity if age is None else age, rows, findings) for key in keys]


def _explain(
    snapshot: Snapshot, key: Key, point: float | None, rows: list[Record], findings: list[Record]
) -> Explanation:
    """`point` is a maturity or an age."""
    checked, axis = checked_as(key), key.definition.point or "maturity"

    def about(record: Record) -> bool:
        subject = Key.of(record["table"], record)
        is_at_the_point = point is None or record[axis] in (None, point)
        return (subject.covers(key) or subject.covers(checked)) and is_at_the_point

    row = next((row for row in rows if Key.of(key.table, row) == key and point in (None, row.get(axis))), None)
    if row and key.definition.point and point is None:
        row = {name: value for name, value in row.items() if name not in (axis, *key.definition.value_names)}
        row["status"] = max((each["status"] for each in rows if Key.of(key.table, each) == key), key=STATUSES.index)
    findings = [each for each in findings if about(each) and (each["month"] or each["plan_year"] or each["year"])]
    errata = [each for each in findings if each["check"] == "erratum"]
    checks = [each for each in snapshot.records(CHECKS, month=key.month) if _bears_on(each, checked)]
    if row and point is not None:
        checks = [
            _at_age(each, snapshot, point) if key.year else _at_maturity(each, snapshot, point) for each in checks
        ]
    return Explanation(
        str(key) + ("" if point is None else f" at age {point}" if key.year else f" at {point} years"),
        key.table,
        snapshot.manifest.number,
        row,
        _printings(snapshot, checked, point),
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


def _at_age(check: Record, snapshot: Snapshot, age: float) -> Record:
    """Only one age's mean is on record, so the one at this age is worked out from the published tables."""
    if (check["check"], check["outcome"]) != ("unisex_mean", "passed"):
        return check
    rows = snapshot.records(MORTALITY, year=check["year"], age=age)
    rates = {row["population"]: written_probability(row["probability"], row["year"]) for row in rows}
    male, female, unisex = map(rates.get, (*SEXES, UNISEX))
    return (
        check | {"working": f"at age {age}, ({male} + {female}) / 2 rounds half up to {unisex}"}
        if male and female
        else check
    )


def _bears_on(check: Record, key: Key) -> bool:
    of_its_means = key.table == CURVE.name and (check["table"], check["check"]) == (SPOT.name, "spot_from_curve")
    return of_its_means or Key.of(check["table"], check) == key


def _printings(snapshot: Snapshot, key: Key, point: float | None) -> list[Printing]:
    rows: dict[tuple[str, str, int], list[Record]] = {}
    for figure in snapshot.records(PRINTED_FIGURES, table=key.table):
        if point in (None, figure["maturity"], figure["age"]) and not figure["quoted"]:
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
            {
                name: each[name]
                for name in ("column", "maturity", "value", "text", "page", "line", "printed_month", "age")
            }
            for each in figures
        ],
    )
