"""Recomputes the spot segment rates from the curve, and decides which of the two is wrong when they differ."""

from collections.abc import Iterator

from ...schemas import formulas
from ...schemas.law import SEGMENT_MATURITIES
from ...schemas.months import add_months
from ...schemas.rates import rounded, show_rate
from ...schemas.readings import Key
from ...schemas.tables import AVERAGE, CURVE, LUMP_SUM, SPOT, TREASURY
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, Rates, compare, hull, recompute
from ..machinery.working import lay_out
from .averages import spot_keys


def check_spot_rates(audit: Audit) -> None:
    pairs: list[tuple[Claim, Claim]] = []
    for curve in audit.known.live(CURVE.name):
        key = Key(SPOT.name, curve.key.month)
        spots = audit.known.own(curve, key)
        pairs += ((curve, spot) for spot in spots)
        if not spots:
            audit.found.not_run(checks.SPOT_FROM_CURVE, curve, [key])
            audit.known.stand_in(key, Bounds.exactly(rounded(formulas.spot_rates(curve.values))))
    for spot in audit.known.live(SPOT.name):
        if not audit.known.own(spot, curve_key := Key(CURVE.name, spot.key.month)):
            audit.found.not_run(checks.SPOT_FROM_CURVE, spot, [curve_key])
    judged = audit.judge("spot_rates", [_measure(*pair) for pair in pairs])
    for (curve, spot), (measurement, outcome) in zip(pairs, judged, strict=True):
        audit.found.log(measurement, outcome)
        if outcome == "passed":
            curve.confirmed = spot.confirmed = True
    for (curve, spot), (measurement, outcome) in zip(pairs, judged, strict=True):
        if outcome == "error":
            _blame(audit, curve, spot, measurement)
        elif outcome == "warning" and measurement.expected:
            audit.apply(measurement, outcome)
            audit.known.doubt(spot, measurement.expected)


def _measure(curve: Claim, spot: Claim) -> Measurement:
    def expression(segment: int) -> str:
        yields, (first, last) = formulas.segment_yields(curve.values, segment), SEGMENT_MATURITIES[segment]
        return f"yields at {first} to {last} years ({' + '.join(map(show_rate, yields))}) / {len(yields)}"

    exact = formulas.spot_rates(curve.values)
    working = lay_out(spot, exact, expression)
    return compare(checks.SPOT_FROM_CURVE, spot, Bounds.exactly(rounded(exact)), "the curve's mean is", working)


def _blame(audit: Audit, curve: Claim, spot: Claim, measurement: Measurement) -> None:
    means = rounded(formulas.spot_rates(curve.values))
    for witness, for_spot, for_curve in _witnesses(audit, curve, spot, means):
        if for_spot and not for_curve:
            audit.withhold(curve, measurement, f"{witness} bears out the spot rates, so the curve is wrong.")
            spot.corroborated = True
            return
        if for_curve and not for_spot:
            audit.withhold(spot, measurement, f"{witness} bears out the curve.")
            audit.known.stand_in(spot.key, Bounds.exactly(means))
            return
    for claim in (spot, curve, *audit.known.own(spot, Key(LUMP_SUM.name))):
        audit.withhold(claim, measurement, "Nothing tells which of the two is wrong.")
    audit.known.stand_in(spot.key, hull([Bounds.exactly(means), Bounds.exactly(spot.values)]))


def _witnesses(audit: Audit, curve: Claim, spot: Claim, means: Rates) -> Iterator[tuple[str, bool, bool]]:
    """Strongest first: (the witness, whether it fits the printed spot rates, whether it fits the curve's means)."""
    assert spot.key.month
    proven = [other.values for other in audit.known.claims[spot.key] if other.confirmed]
    yield "Another document", spot.values in proven, means in proven
    copy = audit.known.reference.values.get(spot.key)
    yield "The bundled reference", copy == spot.values, copy == means

    next_month = add_months(spot.key.month, 1)
    earlier = [known for key in spot_keys(next_month)[:-1] if (known := audit.known.bounds_of(key))]
    for average in audit.known.own(spot, Key(AVERAGE.name, next_month)) if len(earlier) == 23 else ():
        fits = [
            recompute(formulas.mean_by_segment, [*earlier, Bounds.exactly(last)])[1].admits(average.values)
            for last in (spot.values, means)
        ]
        yield "The 24-month average", fits[0], fits[1]

    previous = audit.known.claims.get(Key(CURVE.name, add_months(spot.key.month, -1)), ())
    yield "Last month's identical curve", any(other.values == curve.values for other in previous), False

    # The lump-sum row is typed from the spot rates, so it can share their misprint: it can only clear the curve.
    treasury = audit.known.input_in(spot.reading, Key(TREASURY.name, spot.key.month)) or Bounds.exactly((0,))
    for row in audit.known.own(spot, Key(LUMP_SUM.name)):
        blended = rounded(formulas.lump_sum_rate(mean, treasury.low[0], row.key.plan_year) for mean in means)
        printed = rounded(formulas.lump_sum_rate(rate, treasury.low[0], row.key.plan_year) for rate in spot.values)
        yield "The minimum present value row", False, blended == row.values != printed
