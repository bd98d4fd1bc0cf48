"""Compares each 30-year Treasury rate with the Federal Reserve's series, which no notice can have copied wrongly.

Agreement does not make a rate `confirmed`: the series measures a slightly different yield, and recomputes nothing.
"""

from datetime import date

from ...schemas.h15 import H15, LAST_IDENTICAL_MONTH, is_witness
from ...schemas.rates import show_rate, show_rates
from ...schemas.tables import TREASURY
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, Outcome, compare, hull

IN_H15 = "the Federal Reserve's H.15 series"
MONTH_LACKING = f"Not run: {IN_H15} is not held for this month. `--h15` can supply it."
_NO_WITNESS = f"Not run: from February 2002 to February 2006, {IN_H15} is an extrapolation."


def witnessed_bounds(series: H15, month: date) -> Bounds | None:
    """What the series says that the IRS's rate for a month must be; None if it does not say."""
    if not (rates := series.rates_of(month)):
        return None
    slack = 0 if month <= LAST_IDENTICAL_MONTH else checks.H15.passes_up_to
    return Bounds((rates[0] - slack,), (rates[-1] + slack,), IN_H15)


def check_treasury_rates(audit: Audit) -> None:
    series = audit.known.reference.h15
    measurements: list[Measurement] = []
    for claim in audit.known.live(TREASURY.name):
        assert claim.key.month
        if claim.status == "reference":  # It was copied from the series, so agreeing with it would prove nothing.
            continue
        if series.rates_of(claim.key.month):
            measurements.append(_measure(claim, claim.key.month, series))
        else:
            why = MONTH_LACKING if is_witness(claim.key.month) else _NO_WITNESS
            audit.found.note(checks.H15.name, "not_run", claim.reading, claim.key, why)
    for measurement, outcome in audit.judge("h15", measurements):
        audit.found.log(measurement, outcome)
        if outcome != "passed":
            _settle_dispute(audit, measurement, outcome)


def _measure(claim: Claim, month: date, series: H15) -> Measurement:
    """Of two supplied values the nearer counts, so that a right file mends a wrong one, whichever came first."""
    rates, rate = series.rates_of(month), claim.values[0]
    nearest = min(rates, key=lambda each: abs(each - rate))
    origin = "bundled with this release" if month in series.bundled else "supplied with --h15"
    if len(rates) > 1:
        origin += f"; the nearest of {show_rates(rates)}"
    working = (
        f"the notice has {show_rate(rate)}; {IN_H15} has {show_rate(nearest)} ({origin})\n"
        f"they differ by {show_rate(abs(nearest - rate))}; up to {show_rate(checks.H15.passes_up_to)} passes"
    )
    return compare(checks.H15, claim, Bounds.exactly((nearest,)), f"{IN_H15} has", working)


def _settle_dispute(audit: Audit, measurement: Measurement, outcome: Outcome) -> None:
    """Warn or withhold, and leave bounds on the rate against which the weighted averages can be checked."""
    claim, series = measurement.claim, audit.known.reference.h15
    assert claim and claim.key.month
    witnessed = witnessed_bounds(series, claim.key.month)
    assert witnessed
    is_supplied = claim.key.month not in series.bundled
    if is_supplied and claim.reading.source.origin == "bundled":
        audit.apply(measurement, "warning", "A supplied series never withholds a rate of the bundled history.")
        return
    may_be_the_file = "If the series is what is wrong, give `--h15` a right copy."
    audit.apply(measurement, outcome, may_be_the_file if is_supplied else "")
    if not claim.withheld:
        audit.known.doubt(claim, witnessed)
    elif is_supplied:  # The file may be the one that is wrong, and then it must not condemn the averages too.
        audit.known.stand_in(claim.key, hull([Bounds.exactly(claim.values), witnessed]))
