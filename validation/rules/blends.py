"""Recomputes the minimum present value rates, and the transitional funding rates of 2008 and 2009."""

from collections.abc import Callable
from fractions import Fraction

from ...schemas import formulas, law
from ...schemas.readings import Key
from ...schemas.tables import AVERAGE, LUMP_SUM, SPOT, TRANSITIONAL, TREASURY, WEIGHTED
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Claim, Measurement, Rates, compare, recompute
from ..machinery.working import lay_out


def check_lump_sum_rates(audit: Audit) -> None:
    def inputs(key: Key) -> list[Key]:
        is_blended = key.plan_year in law.LUMP_SUM_SHARE
        return [Key(SPOT.name, key.month), *([Key(TREASURY.name, key.month)] if is_blended else [])]

    _check_blend(audit, checks.MINIMUM_PRESENT_VALUE, LUMP_SUM.name, inputs, formulas.lump_sum_rate, law.LUMP_SUM_SHARE)


def check_transitional_rates(audit: Audit) -> None:
    def inputs(key: Key) -> list[Key]:
        return [Key(AVERAGE.name, key.month), Key(WEIGHTED.name, key.month, basis="corporate")]

    _check_blend(
        audit, checks.TRANSITIONAL_BLEND, TRANSITIONAL.name, inputs, formulas.transitional_rate, law.TRANSITIONAL_SHARE
    )


def _check_blend(
    audit: Audit,
    check: checks.Check,
    table: str,
    input_keys: Callable[[Key], list[Key]],
    blend: Callable[[int, int, int], Fraction],
    shares: dict[int, Fraction],
) -> None:
    """Each segment rate of the first input is blended with the one rate of the second, if there is one."""

    def measure(claim: Claim) -> Measurement | None:
        keys, plan_year = input_keys(claim.key), claim.key.plan_year or 0
        if not (inputs := audit.all_inputs(check, claim, keys)):
            return None

        def formula(rows: list[Rates]) -> list[Fraction]:
            return [blend(rate, rows[-1][0], plan_year) for rate in rows[0]]

        def expression(segment: int) -> str:
            if (share := shares.get(plan_year)) is None:
                return inputs[0].show(segment)
            return f"{share} x {inputs[0].show(segment)} + {1 - share} x {inputs[1].show(0)}"

        exact, expected = recompute(formula, inputs)
        working = lay_out(claim, exact, expression, f"from the {' and the '.join(map(str, keys))}")
        return compare(check, claim, expected, f"the {Key(keys[0].table)} give", working, inputs)

    audit.settle_series(
        check.name,
        table,
        measure,
        lambda claim, measurement, outcome: audit.blame_row_and_unproven_inputs(
            claim, measurement, outcome, input_keys(claim.key)
        ),
    )
