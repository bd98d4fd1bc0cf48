"""Recomputes the adjusted segment rates: each 24-month average, held within its corridor."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...schemas import formulas
from ...schemas.corridors import Corridor, Limits
from ...schemas.rates import show_rate
from ...schemas.readings import Key
from ...schemas.tables import ADJUSTED, AVERAGE, TWENTY_FIVE_YEAR
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Formula, Measurement, Outcome, Rates, compare, recompute
from ..machinery.working import lay_out
from .shape import HIGHEST_RATE

_ANY_RATES = Bounds((0, 0, 0), (HIGHEST_RATE,) * 3)


def within(corridor: Limits) -> Formula:
    def formula(rows: list[Rates]) -> Iterator[Fraction]:
        return (formulas.adjusted_rate(average, long_run, corridor) for average, long_run in zip(*rows, strict=True))

    return formula


def _inputs(audit: Audit, key: Key) -> tuple[Corridor, Key, Key]:
    corridor = audit.known.law.find_corridor(key.plan_year or 0, key.law)
    assert corridor, "the schema check has withheld rows with no corridor"
    return corridor, Key(AVERAGE.name, key.month), Key(TWENTY_FIVE_YEAR.name, plan_year=key.plan_year)


def show_corridor(corridor: Limits, inputs: Sequence[Bounds], segment: int) -> str:
    average, long_run = inputs
    low, high = formulas.corridor_limits(long_run.low[segment], corridor)
    centre = f"the 25-year average {long_run.show(segment)}"
    if long_run.low[segment] < corridor.floor:
        centre += f" raised to {show_rate(corridor.floor)}"
    limits = f"{float(low) / 100:.4f} to {float(high) / 100:.4f}"
    span = f"{corridor.low}% to {corridor.high}% of {centre}"
    return f"24-month average {average.show(segment)}, held within {span} ({limits})"


def check_corridors(audit: Audit) -> None:
    def measure(claim: Claim) -> Measurement | None:
        corridor, average_key, long_run_key = _inputs(audit, claim.key)
        # Several notices restate a 25-year average; the one that wins is used, not this notice's own.
        average, long_run = audit.known.input_in(claim.reading, average_key), audit.known.bounds_of(long_run_key)
        if not (average and long_run):
            audit.found.not_run(checks.CORRIDOR, claim, [long_run_key if average else average_key])
            return None
        exact, expected = recompute(within(corridor.limits), [average, long_run])
        working = lay_out(claim, exact, lambda segment: show_corridor(corridor.limits, (average, long_run), segment))
        return compare(
            checks.CORRIDOR, claim, expected, f"the {corridor.law} corridor gives", working, (average, long_run)
        )

    def blame(claim: Claim, measurement: Measurement, outcome: Outcome) -> bool:
        corridor, average_key, long_run_key = _inputs(audit, claim.key)
        # A 25-year average recomputes only to within 0.01, so a slip in it can first show here.
        own = [each for each in audit.known.own(claim, long_run_key) if not each.corroborated]
        near = audit.known.stand_in_for(long_run_key)
        if own and near and recompute(within(corridor.limits), [measurement.inputs[0], near])[1].admits(claim.values):
            audit.apply(measurement, outcome)
            audit.known.doubt(own[0], near)
            if claim.withheld:
                audit.withhold(
                    own[0], measurement, "The row fits the recomputed 25-year average, so either may be wrong."
                )
            return True
        return audit.blame_row_and_unproven_inputs(claim, measurement, outcome, [average_key, long_run_key])

    audit.settle_series("corridors", ADJUSTED.name, measure, blame)
    unproved = (claim for claim in audit.known.live(ADJUSTED.name) if not claim.confirmed)
    audit.settle("floors", [_against_limits(audit, claim) for claim in unproved])


def _against_limits(audit: Audit, claim: Claim) -> Measurement:
    """Whatever the averages that we lack may be, the law's floor and corridor still limit an adjusted rate."""
    corridor, _, long_run_key = _inputs(audit, claim.key)
    limits = recompute(within(corridor.limits), [_ANY_RATES, audit.known.bounds_of(long_run_key) or _ANY_RATES])[1]
    return compare(checks.FLOOR, claim, limits, f"{corridor.law} allows only", "")
