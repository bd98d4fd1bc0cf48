"""Rows that a notice has but the parser could not find: typed in by the user, or implied by two other tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..schemas import formulas
from ..schemas.corridors import UNNAMED, Law
from ..schemas.eras import own_month
from ..schemas.law import LUMP_SUM_SHARE, MATURITIES
from ..schemas.months import month_name
from ..schemas.rates import as_percent, rounded, show_rate, show_rates
from ..schemas.readings import Figure, Key, PrintedRow, Reading, Source
from ..schemas.tables import ADJUSTED, CURVE, LUMP_SUM, SPOT, TREASURY
from .errata import Erratum
from .machinery.audit import Audit
from .machinery.claims import Claim, Rates
from .machinery.findings import Finding, Subject


def supply_missing_rows(
    readings: Sequence[Reading], claims: list[Claim], errata: Sequence[Erratum], law: Law
) -> Iterator[Finding]:
    """Add the rows of `missing` errata to `claims`, and yield a finding for each. Of two alike, the later wins."""
    latest = {(each.notice_id, each.key, each.maturity): each for each in errata if each.missing}
    # Points in rising order, so that adding one does not move those added before it.
    for erratum in sorted(latest.values(), key=lambda each: each.maturity or 0):
        of_notice = [reading for reading in readings if reading.notice_id == erratum.notice_id]
        if erratum.is_bundled and not of_notice:
            continue
        key = _key(erratum, law)
        # For a late month, or with no document of its notice, any document's row makes the erratum needless.
        rivals = [each for each in claims if each.key == key and not each.row.quoted]
        is_late = any(key.month != own_month(key.table, each.data_month) for each in of_notice if key.month)
        rivals = [each for each in rivals if each.reading.notice_id == erratum.notice_id or is_late or not of_notice]
        if any(_gives(claim, erratum) for claim in rivals):
            message = "Your erratum is not applied, since a document gives the row."
            if not any(claim.values == erratum.right or erratum.maturity for claim in rivals):
                message += " Its figures differ from yours."
            severity = "warning" if "differ" in message else "info"
            yield Finding("unused_erratum", severity, Subject.of(rivals[0].reading, key), message)
        elif erratum.maturity:
            yield from (_add_point(claim, erratum) for claim in rivals)
        else:
            claims[:] = (claim for claim in claims if claim not in rivals)  # parts of a curve, now given whole
            yield from (_add_row(claims, each, key, erratum) for each in of_notice or [_no_document(erratum)])


def _key(erratum: Erratum, law: Law) -> Key:
    key = erratum.key
    if key.table != ADJUSTED.name:
        return key
    corridor = law.find_corridor(key.plan_year or 0, key.law)
    named = corridor.law if corridor else key.law
    return key._replace(law=named or law.law_of_table(UNNAMED, key.plan_year or 0, key.month))


def _gives(claim: Claim, erratum: Erratum) -> bool:
    maturities = tuple(figure.maturity for figure in claim.row.figures)
    return not claim.is_curve or (erratum.maturity in maturities if erratum.maturity else maturities == MATURITIES)


def _no_document(erratum: Erratum) -> Reading:
    return Reading(erratum.notice_id, None, (), (), Source("", "the errata"), "text", 0)


def _add_row(claims: list[Claim], reading: Reading, key: Key, erratum: Erratum) -> Finding:
    month = own_month(key.table, reading.data_month)
    if key.month and month and key.month > month:
        message = f"Your erratum is not applied: in this table, the notice's month is {month_name(month)}."
        return Finding("unused_erratum", "warning", Subject.of(reading, key), message)
    claims.append(claim := _supplied(reading, key, erratum.right, "corrected"))
    rates = f"{len(erratum.right)} points" if claim.is_curve else show_rates(erratum.right)
    is_held = bool(reading.source.sha256)
    cause = "which the parser did not find" if is_held else "though no document of this notice has been read"
    message = f"An erratum supplies {rates}, {cause}. Evidence: {erratum.evidence}"
    return Finding("erratum", "info" if is_held else "warning", Subject.of(reading, key), message)


def _add_point(curve: Claim, erratum: Erratum) -> Finding:
    [rate] = erratum.right
    figures = curve.row.figures
    at = sum((figure.maturity or 0) < (erratum.maturity or 0) for figure in figures)
    point = Figure(rate, show_rate(rate), None, 0, erratum.maturity)
    curve.row = replace(curve.row, figures=(*figures[:at], point, *figures[at:]))
    curve.values, curve.status = curve.row.values, "corrected"
    curve.corrected_positions.add(at)
    subject = Subject.of(curve.reading, curve.key, curve.number)
    message = f"An erratum supplies {show_rate(rate)}, which the parser did not find. Evidence: {erratum.evidence}"
    return Finding("erratum", "info", subject._replace(maturity=erratum.maturity, recomputed=as_percent(rate)), message)


def derive_lost_spot_rates(audit: Audit) -> None:
    """The lump-sum rates repeat the spot rates. If they equal the curve's means, the notice has stated these twice."""
    known = audit.known
    for curve in known.live(CURVE.name):
        key, own = Key(SPOT.name, curve.key.month), known.claims_of(curve.reading)
        if any(each.key == key for each in own):
            continue
        means = rounded(formulas.spot_rates(curve.values))
        rows = known.own(curve, Key(LUMP_SUM.name, key.month))
        treasury = next((each.values[0] for each in known.own(curve, Key(TREASURY.name, key.month))), None)
        if rows and all(row.values == _lump_sum_rates(means, treasury, row.key.plan_year) for row in rows):
            known.add(_supplied(curve.reading, key, means, "derived"))
            message = (
                f"The spot rates were not found. They are derived as {show_rates(means)}, the means of the curve, "
                "which the minimum present value rates bear out."
            )
            audit.found.note("derived_spot_rates", "warning", curve.reading, key, message)


def _lump_sum_rates(spot: Rates, treasury: int | None, plan_year: int | None) -> Rates | None:
    if plan_year in LUMP_SUM_SHARE and treasury is None:
        return None
    return rounded(formulas.lump_sum_rate(rate, treasury or 0, plan_year) for rate in spot)


def _supplied(reading: Reading, key: Key, values: Rates, status: str) -> Claim:
    maturities = MATURITIES if key.table == CURVE.name else (None,) * len(values)
    figures = tuple(Figure(rate, show_rate(rate), None, 0, at) for rate, at in zip(values, maturities, strict=True))
    positions = set(range(len(values)))
    return Claim(reading, PrintedRow(key, figures), key, values, status, corrected_positions=positions, supplied=True)
