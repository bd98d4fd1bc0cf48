"""Recomputes each weighted average, and the narrowest range around it, from the 48 monthly rates before it.

`monthly_rates.py` supplies the rates, and `weighted_blame.py` decides what a failure counts against.
"""

from collections.abc import Sequence
from fractions import Fraction

from ...schemas import formulas
from ...schemas.months import describe_months
from ...schemas.rates import rounded, show_unrounded
from ...schemas.readings import Key
from ...schemas.tables import WEIGHTED
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, compare
from ..machinery.working import lay_out, sum_of
from .monthly_rates import describe_unknown_months, monthly_keys, monthly_rates
from .weighted_blame import blame_average_or_rate

_MONTHS_IN_A_YEAR = 12


def check_weighted_averages(audit: Audit) -> None:
    def measure(claim: Claim) -> Measurement | None:
        rates = monthly_rates(audit, claim)
        return _recompute(claim, rates) if rates else None

    audit.settle_series(
        "weighted_averages",
        WEIGHTED.name,
        measure,
        lambda claim, measurement, outcome: blame_average_or_rate(audit, claim, measurement, outcome),
    )


def unrounded_average(audit: Audit, claim: Claim) -> tuple[Fraction, Fraction] | None:
    """The lowest and highest that a weighted average can be before rounding; None if it cannot be recomputed."""
    rates = monthly_rates(audit, claim)
    return _lowest_and_highest(rates) if rates else None


def _lowest_and_highest(rates: Sequence[Bounds]) -> tuple[Fraction, Fraction]:
    return (
        formulas.weighted_average([rate.low[0] for rate in rates]),
        formulas.weighted_average([rate.high[0] for rate in rates]),
    )


def _recompute(claim: Claim, rates: list[Bounds]) -> Measurement:
    assert claim.key.basis and claim.key.month
    lowest, highest = (
        formulas.average_and_range(average, claim.key.basis, claim.key.month) for average in _lowest_and_highest(rates)
    )
    expected = Bounds(rounded(lowest), rounded(highest))
    working = _working(claim, rates, lowest, highest)
    return compare(checks.WEIGHTED_AVERAGE, claim, expected, "the 48 monthly rates give", working, rates)


def _working(claim: Claim, rates: list[Bounds], lowest: Sequence[Fraction], highest: Sequence[Fraction]) -> str:
    keys, weights = monthly_keys(claim.key), formulas.MONTHLY_WEIGHTS
    years = " + ".join(
        f"{weights[start]} x {sum_of(rates[start : start + _MONTHS_IN_A_YEAR], 0)}"
        for start in range(0, len(weights), _MONTHS_IN_A_YEAR)
    )
    whole_sum = f"({years}) / {sum(weights)}"
    lines = [f"{Key(keys[0].table)} of {describe_months(key.month for key in keys if key.month)}, oldest first"]
    lines += describe_unknown_months(keys, rates)
    if lowest == highest:
        lines.append(_lay_out_row(claim, lowest, whole_sum))
    else:
        lines += ["with each bounded rate at its lowest:", _lay_out_row(claim, lowest, whole_sum)]
        lines += ["with each at its highest:", _lay_out_row(claim, highest, "the same sum")]
    return "\n".join(lines)


def _lay_out_row(claim: Claim, row: Sequence[Fraction], sum_shown: str) -> str:
    assert claim.key.basis and claim.key.month
    percents = formulas.percents_of_narrowest_range(claim.key.basis, claim.key.month)
    expressions = (sum_shown, *(f"{percent}% x {show_unrounded(row[0])}" for percent in percents))
    return lay_out(claim, row, expressions.__getitem__)
