"""Checks that need no other figure: what the parser noticed, a row's schema, a curve's form."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...schemas import law
from ...schemas.corridors import Law
from ...schemas.eras import is_in_its_era, own_month
from ...schemas.formulas import bends, show_bend
from ...schemas.months import add_months, month_name
from ...schemas.rates import show_rate, show_rates
from ...schemas.readings import LEFT_NO_ROWS, Key, Reading, Remark
from ...schemas.tables import (
    ADJUSTED,
    CURVE,
    LUMP_SUM,
    MORTALITY,
    NEED_A_PLAN_YEAR,
    RANGES,
    RATE_TABLES,
    TRANSITIONAL,
)
from .. import checks
from ..checks import Check
from ..errata import Erratum
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, count_faults
from .ranges import fault_in_range_key

HIGHEST_RATE = 2500


def check_shapes(audit: Audit, readings: Sequence[Reading], errata: Sequence[Erratum]) -> None:
    for reading in readings:
        for remark in (each for each in reading.remarks if each.table != MORTALITY.name):
            _report(audit, reading, remark, errata)
    measurements = [_schema(claim, audit.known.law) for claim in audit.known.live() if claim.key.table in RATE_TABLES]
    measurements += map(_maturities, audit.known.live(CURVE.name))
    audit.settle("shape", measurements)
    audit.settle("curves", [each for claim in audit.known.live(CURVE.name) for each in _smoothness(claim)])


def _report(audit: Audit, reading: Reading, remark: Remark, errata: Sequence[Erratum]) -> None:
    key = Key(remark.table, own_month(remark.table, reading.data_month)) if remark.table else None
    own = [claim for claim in audit.known.claims_of(reading) if remark.table in (None, claim.key.table)]
    # An error that has left rows puts those of its table, or all the notice's, in doubt.
    is_about_rows = remark.severity == "error" and remark.check not in LEFT_NO_ROWS
    in_doubt = [claim for claim in own if is_about_rows and not (claim.supplied and key)]
    for claim in in_doubt:
        audit.withhold(claim, count_faults(Check(remark.check, remark.message), claim, 1, remark.message.rstrip(".")))
    if not in_doubt:
        is_made_good = key and (
            any(claim.supplied for claim in own) or any(erratum.excuses_absence(reading, key) for erratum in errata)
        )
        severity = "warning" if is_made_good and remark.severity == "error" else remark.severity
        audit.found.note(remark.check, severity, reading, key, remark.message)


def _schema(claim: Claim, acts: Law) -> Measurement:
    wild = [position for position, value in enumerate(claim.values) if not 0 <= value <= HIGHEST_RATE]
    fault = f"{show_rate(claim.values[wild[0]])} is not a possible rate" if wild else _fault_in_key(claim.key, acts)
    month, plan_year = claim.reading.applicable_month, claim.key.plan_year
    if not fault and month and plan_year and plan_year > month.year + 1:
        fault = f"No notice for {month_name(month)} can give rates for plan year {plan_year}"
    measurement = count_faults(checks.SCHEMA, claim, bool(fault), fault or "")
    measurement.position = wild[0] if wild else None
    return measurement


def _fault_in_key(key: Key, acts: Law) -> str | None:
    if key.plan_year is None and key.table in NEED_A_PLAN_YEAR:
        return "The notice does not say which plan year the row is for"
    if RATE_TABLES[key.table].month_is is None:
        return None
    if key.month is None:
        return "The notice does not say which month the row is for"
    if not is_in_its_era(key):
        return "The IRS printed no such series for that month"
    if key.table == RANGES.name:
        return fault_in_range_key(key)
    if key.plan_year is None:
        return None
    applicable_month = add_months(key.month, 1) if key.table == LUMP_SUM.name else key.month
    if key.plan_year not in law.plan_years_of_month(applicable_month) or key.plan_year < law.FIRST_PLAN_YEAR:
        return f"No plan year that begins in {key.plan_year} can use this month"
    if key.table == ADJUSTED.name and not acts.find_corridor(key.plan_year, key.law):
        return f"{key.law or 'The law'} sets no corridor for plan year {key.plan_year}"
    if key.table == TRANSITIONAL.name and key.plan_year not in law.TRANSITIONAL_SHARE:
        return f"Plan year {key.plan_year} has no transitional rates"
    return None


def _maturities(claim: Claim) -> Measurement:
    printed = [figure.maturity or 0 for figure in claim.row.figures]
    faults = {
        "missing": sorted(set(law.MATURITIES) - set(printed)),
        "repeated": [later for earlier, later in pairwise(printed) if later <= earlier],
        "not on the curve": sorted(set(printed) - set(law.MATURITIES)),
    }
    listed = [
        f"{kind}: {', '.join(map(str, found[:6]))}{', ...' * (len(found) > 6)}"
        for kind, found in faults.items()
        if found
    ]
    working = "; ".join([f"{len(printed)} maturities, {printed[0]} to {printed[-1]}", *listed])
    return count_faults(checks.CURVE_MATURITIES, claim, sum(map(len, faults.values())), f"It has {working}", working)


def _smoothness(claim: Claim) -> Iterator[Measurement]:
    """Measures the bend nearest its limit, and each other bend that is over its limit and sharper than its neighbours.

    A wrong point bends the curve at both neighbours too, and only the point itself should be reported.
    """
    all_bends = bends(claim.values)
    excess = [size - limit for _, size, limit in all_bends]
    sizes = [0, *(size for _, size, _ in all_bends), 0]
    peaks = [at for at, over in enumerate(excess) if over > 0 and sizes[at] < sizes[at + 1] >= sizes[at + 2]]
    worst = excess.index(max(excess))
    for at in sorted({*peaks, worst}):
        before, rate, after = claim.values[at : at + 3]
        run = f"{show_rates((before, rate, after))} around {all_bends[at][0]} years"
        problem = f"The curve runs {run}, a sharper bend than any real one"
        working = show_bend(claim.values, at + 1)
        measurement = count_faults(checks.CURVE_SMOOTHNESS, claim, max(excess[at], 0), problem, working)
        measurement.position = at + 1
        measurement.expected = Bounds.exactly(
            (*claim.values[: at + 1], (before + after + 1) // 2, *claim.values[at + 2 :])
        )
        yield measurement
