"""Rows that a notice has but the parser could not find: typed in by the user, or implied by two other tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..schemas import formulas
from ..schemas.corridors import UNNAMED, Law
from ..schemas.eras import own_month
from ..schemas.law import LUMP_SUM_SHARE, MATURITIES
from ..schemas.months import month_name
from ..schemas.mortality import LAST_AGE, are_unbroken
from ..schemas.rates import rounded, show_rates
from ..schemas.readings import Figure, Key, PrintedRow, Reading, Source
from ..schemas.tables import ADJUSTED, CURVE, LUMP_SUM, MORTALITY, SPOT, TREASURY
from .errata import Erratum
from .machinery.audit import Audit
from .machinery.claims import Claim, Rates
from .machinery.findings import Finding, Subject


def supply_missing_rows(
    readings: Sequence[Reading], claims: list[Claim], errata: Sequence[Erratum], law: Law
) -> Iterator[Finding]:
    """Add the rows of `missing` errata to `claims`, and yield a finding for each. Of two alike, the later wins."""
    latest = {(each.notice_id, each.key, each.point): each for each in errata if each.missing}
    # Points in rising order, so that adding one does not move those added before it.
    for erratum in sorted(latest.values(), key=lambda each: -1 if each.point is None else each.point):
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
            if not any(claim.values == erratum.right or erratum.point is not None for claim in rivals):
                message += " Its figures differ from yours."
            severity = "warning" if "differ" in message else "info"
            yield Finding("unused_erratum", severity, Subject.of(rivals[0].reading, key), message)
        elif erratum.point is not None:
            yield from (_add_point(claim, erratum) for claim in rivals)
        else:
            claims[:] = (claim for claim in claims if claim not in rivals)  # parts of a series, now given whole
            yield from (_add_row(claims, each, key, erratum) for each in of_notice or [_no_document(erratum)])


def _key(erratum: Erratum, law: Law) -> Key:
    key = erratum.key
    if key.table != ADJUSTED.name:
        return key
    corridor = law.find_corridor(key.plan_year or 0, key.law)
    named = corridor.law if corridor else key.law
    return key._replace(law=named or law.law_of_table(UNNAMED, key.plan_year or 0, key.month))


def _gives(claim: Claim, erratum: Erratum) -> bool:
    if claim.key.table == MORTALITY.name:  # An age that is printed twice is not given.
        return are_unbroken(claim.points) if erratum.point is None else claim.points.count(erratum.point) == 1
    return not claim.is_curve or (erratum.point in claim.points if erratum.point else tuple(claim.points) == MATURITIES)


def _no_document(erratum: Erratum) -> Reading:
    return Reading(erratum.notice_id, None, (), (), Source("", "the errata"), "text", 0)


def _add_row(claims: list[Claim], reading: Reading, key: Key, erratum: Erratum) -> Finding:
    month = own_month(key.table, reading.data_month)
    if key.month and month and key.month > month:
        message = f"Your erratum is not applied: in this table, the notice's month is {month_name(month)}."
        return Finding("unused_erratum", "warning", Subject.of(reading, key), message)
    claims.append(_supplied(reading, key, erratum.right, "corrected"))
    rates = f"{len(erratum.right)} points" if key.definition.point else show_rates(erratum.right)
    is_held = bool(reading.source.sha256)
    cause = "which the parser did not find" if is_held else "though no document of this notice has been read"
    message = f"An erratum supplies {rates}, {cause}. Evidence: {erratum.evidence}"
    return Finding("erratum", "info" if is_held else "warning", Subject.of(reading, key), message)


def _add_point(series: Claim, erratum: Erratum) -> Finding:
    [rate] = erratum.right
    figures, new = series.row.figures, _figure(series.key, rate, erratum.point)
    at = sum((figure.point or 0) < (erratum.point or 0) for figure in figures)
    series.row = replace(series.row, figures=(*figures[:at], new, *figures[at + series.points.count(new.point) :]))
    series.values, series.status = series.row.values, "corrected"
    series.corrected_positions.add(at)
    subject = Subject.of(series.reading, series.key, series.number).at(new)
    message = f"An erratum supplies {new.text}, which the parser did not find. Evidence: {erratum.evidence}"
    return Finding("erratum", "info", subject._replace(recomputed=series.key.definition.number(rate)), message)


def _figure(key: Key, value: int, point: float | None) -> Figure:
    figure = Figure(value, key.definition.show(value), None, 0)
    return figure._replace(age=int(point or 0)) if key.table == MORTALITY.name else figure._replace(maturity=point)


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
    series = {CURVE.name: MATURITIES, MORTALITY.name: range(LAST_AGE + 1)[-len(values) :]}
    points = series.get(key.table, (None,) * len(values))
    figures = tuple(_figure(key, rate, at) for rate, at in zip(values, points, strict=True))
    positions = set(range(len(values)))
    return Claim(reading, PrintedRow(key, figures), key, values, status, corrected_positions=positions, supplied=True)
