"""Weighted averages and their ranges, and tracing a failure to the monthly rate behind it."""

from collections.abc import Sequence
from fractions import Fraction
from statistics import mean

from ...schemas import formulas
from ...schemas.law import PERMISSIBLE_RANGE
from ...schemas.months import add_months, describe_months
from ...schemas.rates import rounded, show_rate, show_unrounded
from ...schemas.readings import Key
from ...schemas.tables import MONTHLY_RATES_OF, WEIGHTED
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Formula, Measurement, Outcome, compare, hull, recompute
from ..machinery.working import lay_out, sum_of

# Neither monthly rate has moved by more than 1.13 in a month since 2007.
_WILDEST_MONTHLY_MOVE = 150


def check_ranges(audit: Audit) -> None:
    audit.settle("permissible_ranges", [_range(claim) for claim in audit.known.live(WEIGHTED.name)])


def _range(claim: Claim) -> Measurement:
    basis, average = claim.key.basis or "", claim.values[0]
    exact = formulas.average_and_range(Fraction(average), basis)
    working = lay_out(claim, exact, lambda at: f"{(100, *PERMISSIBLE_RANGE[basis])[at]}% x {show_rate(average)}")
    return compare(
        checks.PERMISSIBLE_RANGE, claim, Bounds.exactly(rounded(exact)), "the printed average gives", working
    )


def check_weighted_averages(audit: Audit) -> None:
    def measure(claim: Claim) -> Measurement | None:
        keys = _monthly_keys(claim.key)
        inputs = audit.all_inputs(checks.WEIGHTED_AVERAGE, claim, keys)
        return _recompute(claim, keys, inputs) if inputs else None

    def blame(claim: Claim, measurement: Measurement, outcome: Outcome) -> bool:
        assert claim.key.month
        keys = _monthly_keys(claim.key)
        last_key = claim.key._replace(month=add_months(claim.key.month, -1))
        last_row = audit.known.claims.get(last_key, ())
        # Older rates are suspect only where the check runs for the first time; after that it has borne them out.
        has_run = all(map(audit.known.bounds_of, _monthly_keys(last_key))) and last_row
        # The newest rate is judged in this notice's own copy; an older one in whichever document won.
        rates = [(at, rate) for at, key in enumerate(keys[:-1]) if not has_run for rate in audit.known.best(key)]
        rates += ((len(keys) - 1, rate) for rate in audit.known.own(claim, keys[-1]))
        suspects = [
            (rate, *verdict)
            for at, rate in rates
            if not rate.corroborated
            and not claim.is_relabelled
            and (verdict := _implied_rate(claim, measurement.inputs, at))
        ]
        if not suspects:
            audit.apply(measurement, outcome)
            return False
        rate, implied, gain = max(suspects, key=lambda suspect: suspect[2])
        if gain <= 0 and rate.reading is not claim.reading:
            audit.apply(measurement, outcome)
            return False
        # Last month's row printed again looks just like a wrong newest rate, so then both are suspect.
        may_be_stale = rate.reading is claim.reading and any(row.values == claim.values for row in last_row)
        _share_blame(audit, measurement, outcome, rate, implied, rate_alone=gain > 0 and not may_be_stale)
        return True

    audit.settle_series("weighted_averages", WEIGHTED.name, measure, blame)


def _share_blame(
    audit: Audit, measurement: Measurement, outcome: Outcome, rate: Claim, implied: Bounds, rate_alone: bool
) -> None:
    audit.known.count_warning(rate)
    audit.known.doubt(rate, implied)
    cause = f"A {rate.key} of {implied.show(0)}, not {show_rate(rate.values[0])}, would explain it."
    audit.apply(measurement, "warning" if rate_alone else outcome, cause)
    if outcome == "error":
        audit.withhold(rate, measurement, cause)
        audit.known.stand_in(rate.key, implied if rate_alone else hull([implied, Bounds.exactly(rate.values)]))


def _implied_rate(row: Claim, inputs: Sequence[Bounds], at: int) -> tuple[Bounds, float] | None:
    """The plausible values of one monthly rate that would make the row exact, and how much nearer its neighbours."""
    neighbours = mean(inputs[near].low[0] for near in (at - 1, at + 1) if 0 <= near < len(inputs))
    formula = _formula(row.key)
    fitting = [
        value
        for value in range(round(neighbours) - _WILDEST_MONTHLY_MOVE, round(neighbours) + _WILDEST_MONTHLY_MOVE + 1)
        if recompute(formula, [*inputs[:at], Bounds.exactly((value,)), *inputs[at + 1 :]])[1].admits(row.values)
    ]
    if not fitting:
        return None
    gain = abs(inputs[at].low[0] - neighbours) - abs(mean(fitting) - neighbours)
    return Bounds((fitting[0],), (fitting[-1],)), gain


def _monthly_keys(key: Key) -> list[Key]:
    assert key.month and key.basis
    return [Key(MONTHLY_RATES_OF[key.basis].name, month) for month in formulas.months_of_weighted_average(key.month)]


def _formula(key: Key) -> Formula:
    return lambda rows: formulas.average_and_range(formulas.weighted_average([row[0] for row in rows]), key.basis or "")


def _recompute(claim: Claim, keys: list[Key], inputs: list[Bounds]) -> Measurement:
    exact, expected = recompute(_formula(claim.key), inputs)
    weights = formulas.MONTHLY_WEIGHTS
    years = " + ".join(
        f"{weights[start]} x {sum_of(inputs[start : start + 12], 0)}" for start in range(0, len(weights), 12)
    )
    low, high = PERMISSIBLE_RANGE[claim.key.basis or ""]
    expressions = (f"({years}) / {sum(weights)}", *(f"{share}% x {show_unrounded(exact[0])}" for share in (low, high)))
    heading = f"{Key(keys[0].table)} of {describe_months(key.month for key in keys if key.month)}, oldest first"
    working = lay_out(claim, exact, expressions.__getitem__, heading)
    return compare(checks.WEIGHTED_AVERAGE, claim, expected, "the 48 monthly rates give", working, inputs)
