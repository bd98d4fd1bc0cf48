"""Turns the claims that survive the checks into rows of the rate tables, and looks for gaps in them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from ..schemas import law
from ..schemas.arrow import Record
from ..schemas.corridors import Law
from ..schemas.eras import SERIES, missing_months
from ..schemas.months import describe_months, runs_of
from ..schemas.mortality import LAST_AGE
from ..schemas.notice_ids import year_and_serial
from ..schemas.rates import as_percent
from ..schemas.readings import Key, Reading
from ..schemas.tables import AVERAGE, CURVE, MORTALITY, RATE_TABLES, STATUSES
from . import checks
from .machinery.audit import Audit
from .machinery.claims import Claim, Measurement, Rates

_LAST_MATURITY_IN_A_SEGMENT = law.SEGMENT_MATURITIES[-1][1]


@dataclass(frozen=True)
class Row:
    values: Rates
    notice_id: str
    status: str
    confirmed: bool = False
    corrected_positions: set[int] = field(default_factory=set[int])


def winning_rows(audit: Audit) -> dict[Key, Row]:
    rows: dict[Key, Row] = {}
    for key, claims in audit.known.claims.items():
        if best := audit.known.best(key):
            agreeing = [claim for claim in claims if not claim.withheld and claim.values == best[0].values]
            first = min(agreeing, key=_precedence)
            # A reference average was computed from the very rates that would confirm it.
            is_circular = first.status == "reference" and key.table == AVERAGE.name
            confirmed = any(claim.confirmed for claim in agreeing) and not is_circular and first.status != "derived"
            rows[key] = Row(first.values, first.reading.notice_id, first.status, confirmed, first.corrected_positions)
    return rows


def _precedence(claim: Claim) -> tuple[int, date, tuple[int, int], list[int]]:
    status = STATUSES.index(claim.status)
    return status, _issued(claim.reading), year_and_serial(claim.reading.notice_id), sorted(claim.corrected_positions)


def _issued(reading: Reading) -> date:
    """Orders notices by month, since their numbers can be out of order: 2009-77 came before 2009-76."""
    return reading.applicable_month or max((row.key.month for row in reading.rows if row.key.month), default=date.max)


def check_for_missing_months(audit: Audit, rows: dict[Key, Row]) -> None:
    measurements: list[Measurement] = []
    for series in SERIES:
        missing = missing_months(
            series, (key.month for key in rows if key.table == series.table and key.basis == series.basis and key.month)
        )
        for run in runs_of(missing) or [[]]:
            key = series._replace(month=run[0] if run else None)
            measurements.append(
                Measurement(checks.MISSING_MONTHS, len(run), f"The series lacks {describe_months(run)}", key)
            )
    audit.settle("series", measurements)


def records_of(key: Key, row: Row, acts: Law) -> Iterator[Record]:
    shared = key._asdict() | {"notice_id": row.notice_id, "status": row.status, "confirmed": row.confirmed}
    if key.table == MORTALITY.name:
        for position, value in enumerate(row.values):
            age = LAST_AGE + 1 - len(row.values) + position
            status = row.status if position in row.corrected_positions else "printed"
            yield shared | {"age": age, "probability": MORTALITY.number(value), "status": status}
        return
    if key.table != CURVE.name:
        corridor = acts.find_corridor(key.plan_year or 0, key.law)
        values = dict(zip(RATE_TABLES[key.table].value_names, map(as_percent, row.values), strict=True))
        yield shared | values | {"applies": corridor and corridor.applies}
        return
    for position, (maturity, value) in enumerate(zip(law.MATURITIES, row.values, strict=True)):
        is_untouched = row.status != "reference" and position not in row.corrected_positions
        yield shared | {
            "maturity": maturity,
            "rate": as_percent(value),
            "status": "printed" if is_untouched else row.status,
            "confirmed": row.confirmed and maturity <= _LAST_MATURITY_IN_A_SEGMENT,  # Later points enter no mean.
        }
