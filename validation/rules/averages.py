"""Recomputes the 24-month averages from the spot rates, and the 25-year averages from the 24-month ones."""

from datetime import date

from ...schemas import formulas
from ...schemas.law import FIRST_RECOMPUTABLE_25_YEAR_AVERAGE
from ...schemas.months import add_months, describe_months
from ...schemas.readings import Key
from ...schemas.reference import curve_checksum
from ...schemas.tables import AVERAGE, CURVE, LUMP_SUM, SPOT, TWENTY_FIVE_YEAR
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import IN_REFERENCE, Bounds, Claim, Measurement, Outcome, compare, recompute
from ..machinery.working import lay_out, sum_of


def spot_keys(applicable_month: date) -> list[Key]:
    return [Key(SPOT.name, month) for month in formulas.months_of_24_month_average(applicable_month)]


def check_24_month_averages(audit: Audit) -> None:
    def measure(claim: Claim) -> Measurement | None:
        assert claim.key.month
        keys = spot_keys(claim.key.month)
        inputs = audit.all_inputs(checks.AVERAGE_24_MONTHS, claim, keys)
        return _mean_of(checks.AVERAGE_24_MONTHS, claim, keys, inputs) if inputs else None

    def blame(claim: Claim, measurement: Measurement, outcome: Outcome) -> bool:
        assert claim.key.month and measurement.expected
        data_month = add_months(claim.key.month, -1)
        if any(repeats_another_month(audit, curve) for curve in audit.known.own(claim, Key(CURVE.name, data_month))):
            for each in [each for each in audit.known.claims_of(claim.reading) if not each.withheld]:
                audit.withhold(each, measurement, "Its curve is another month's too, so the notice's month is wrong.")
            return True
        spot_was_wrong = audit.blame_row_and_unproven_inputs(claim, measurement, outcome, [Key(SPOT.name, data_month)])
        if spot_was_wrong:
            for each in audit.known.own(claim, Key(CURVE.name)) + audit.known.own(claim, Key(LUMP_SUM.name)):
                audit.withhold(each, measurement, "It stands or falls with the spot rates.")
        elif outcome == "warning":
            audit.known.doubt(claim, measurement.expected)
        return spot_was_wrong

    audit.settle_series("24_month_averages", AVERAGE.name, measure, blame)


def fill_24_month_averages(audit: Audit) -> None:
    """Give each month that has no 24-month average a stand-in: the mean of its spot rates."""
    months = {
        key.month
        for key in (*audit.known.claims, *audit.known.reference.values)
        if key.table == SPOT.name and key.month
    }
    months |= {add_months(key.month, -1) for key in audit.known.claims if key.table == AVERAGE.name and key.month}
    for month in (add_months(month, 1) for month in months):
        if not audit.known.bounds_of(key := Key(AVERAGE.name, month)):
            inputs = [known for spot in spot_keys(month) if (known := audit.known.bounds_of(spot))]
            if len(inputs) == len(spot_keys(month)):
                bounds = recompute(formulas.mean_by_segment, inputs)[1]
                from_reference = any(known.source == IN_REFERENCE for known in inputs)
                audit.known.stand_in(key, bounds._replace(source=IN_REFERENCE) if from_reference else bounds)


def check_25_year_averages(audit: Audit) -> None:
    check = checks.AVERAGE_25_YEARS

    def measure(claim: Claim) -> Measurement | None:
        assert claim.key.plan_year
        if claim.key.plan_year < FIRST_RECOMPUTABLE_25_YEAR_AVERAGE:
            audit.found.note(check.name, "not_run", claim.reading, claim.key, "Not run: it came from a regression.")
            return None
        keys = [Key(AVERAGE.name, month) for month in formulas.months_of_25_year_average(claim.key.plan_year)]
        if not (inputs := audit.all_inputs(check, claim, keys)):
            return None
        measurement = _mean_of(check, claim, keys, inputs)
        assert measurement.expected
        low, high, _ = measurement.expected
        slack = check.passes_up_to
        audit.known.stand_in(
            claim.key, Bounds(tuple(rate - slack for rate in low), tuple(rate + slack for rate in high))
        )
        return measurement

    audit.settle_series(
        "25_year_averages",
        TWENTY_FIVE_YEAR.name,
        measure,
        lambda claim, measurement, outcome: audit.blame_row_and_unproven_inputs(claim, measurement, outcome, ()),
    )


def _mean_of(check: checks.Check, claim: Claim, keys: list[Key], inputs: list[Bounds]) -> Measurement:
    exact, expected = recompute(formulas.mean_by_segment, inputs)
    heading = f"{Key(keys[0].table)} of {describe_months(key.month for key in keys if key.month)}, oldest first"
    working = lay_out(claim, exact, lambda segment: f"{sum_of(inputs, segment)} / {len(inputs)}", heading)
    return compare(check, claim, expected, f"the mean of the {len(inputs)} months is", working, inputs)


def repeats_another_month(audit: Audit, curve: Claim) -> bool:
    checksum = curve_checksum(curve.values)
    return not curve.corroborated and (
        checksum in audit.known.reference.curve_checksums.values()
        or any(other.values == curve.values and other.key != curve.key for other in audit.known.live(CURVE.name))
    )
