"""Lays a recomputation out so that an auditor can redo it by hand."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from ...schemas.rates import round_half_up, show_rate, show_unrounded
from .claims import Bounds, Claim


def lay_out(claim: Claim, exact: Sequence[Fraction], expression: Callable[[int], str], heading: str = "") -> str:
    """A line a figure: 'first_segment: (...) / 24 = 4.41958 -> 4.42; printed 4.42'."""

    def given(at: int) -> str:
        is_as_printed = claim.values[at] == claim.row.figures[at].value and not claim.supplied
        source = (
            "printed"
            if is_as_printed
            else "derived as"
            if claim.status == "derived" and claim.supplied
            else "the erratum gives"
        )
        return f"{source} {show_rate(claim.values[at])}"

    lines = [
        f"{claim.row.column(at)}: {expression(at)} = {show_unrounded(value)} -> {show_rate(round_half_up(value))}; "
        f"{given(at)}"
        for at, value in enumerate(exact)
    ]
    return "\n".join([heading, *lines]).strip()


def sum_of(inputs: Sequence[Bounds], position: int) -> str:
    return f"({' + '.join(known.show(position) for known in inputs)})"
