"""The words that validation uses, and the records behind them.

claim         One row as one document gives it. Two copies of a notice make two claims to each row. A claim is
              live until a check withholds it; the best live claim is published.
quote         A rate that a notice mentions only in passing. It is compared with the claim, and never published.
bounds        What is known of a row: the lowest and highest that its true figures can be. Usually they are equal.
doubt         A second value that a claim may truly have, after it missed a check by 0.01. It widens the bounds.
stand-in      Bounds for a row that has no live claim, such as the curve's means for withheld spot rates. Later
              months are checked against it, and it is never published.
measurement   How far a claim is from what a check expects. The gate turns it into passed, warning or error.
blame         Choosing which claims a failed measurement counts against: the row itself, or one of its inputs.
confirmed     A claim that was recomputed from other figures.
corroborated  A claim that another copy of the same figures agrees with.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ...schemas.eras import own_month
from ...schemas.rates import rounded, show_rate
from ...schemas.readings import Key, PrintedRow, Reading
from ..checks import Check

Rates = tuple[int, ...]
Outcome = Literal["passed", "warning", "error"]
_WIDEST_CONFIRMING_BOUNDS = 1  # in basis points
IN_WAREHOUSE, IN_REFERENCE, STAND_IN = "the warehouse", "the bundled reference", "stand-ins for figures not published"


class Bounds(NamedTuple):
    """The lowest and highest that a row's true figures can be.

    Later months are checked against bounds, so that one bad figure does not condemn all that depend on it.
    """

    low: Rates
    high: Rates
    source: str = STAND_IN

    @classmethod
    def exactly(cls, rates: Rates, source: str = STAND_IN) -> "Bounds":
        return cls(rates, rates, source)

    @property
    def width(self) -> int:
        return max(high - low for low, high in zip(self.low, self.high, strict=True))

    @property
    def is_tight(self) -> bool:
        """Whether a row that lies within these bounds is thereby confirmed."""
        return self.width <= _WIDEST_CONFIRMING_BOUNDS

    def distances(self, rates: Rates) -> list[int]:
        return [max(low - rate, rate - high, 0) for rate, low, high in zip(rates, self.low, self.high, strict=False)]

    def admits(self, rates: Rates) -> bool:
        return not any(self.distances(rates))

    def show(self, position: int, written: Callable[[int], str] = show_rate) -> str:
        low, high = self.low[position], self.high[position]
        return written(low) if low == high else f"[{written(low)} to {written(high)}]"


def hull(all_bounds: Sequence[Bounds]) -> Bounds:
    """The narrowest bounds that contain all of these."""
    if len(set(all_bounds)) == 1:
        return all_bounds[0]
    low = tuple(map(min, zip(*(each.low for each in all_bounds), strict=False)))
    high = tuple(map(max, zip(*(each.high for each in all_bounds), strict=False)))
    return Bounds(low, high, all_bounds[0].source)


Formula = Callable[[list[Rates]], Iterable[Fraction]]


def recompute(formula: Formula, inputs: Sequence[Bounds]) -> tuple[list[Fraction], Bounds]:
    """The unrounded result, and bounds on the rounded one. Every formula rises with its inputs, so the ends suffice."""
    lows, highs = [each.low for each in inputs], [each.high for each in inputs]
    exact = list(formula(lows))
    return exact, Bounds(rounded(exact), rounded(exact if lows == highs else formula(highs)))


@dataclass(eq=False)
class Claim:
    """A row as one document gives it, after errata, and how it has fared in the checks."""

    reading: Reading
    row: PrintedRow
    key: Key
    values: Rates
    status: str = "printed"
    number: int | None = None  # of the row within its reading
    corrected_positions: set[int] = field(default_factory=set[int])
    accepted_positions: set[int] = field(default_factory=set[int])
    supplied: bool = False  # the parser did not find the row; see `supplied_rows`
    withheld: bool = False
    inexact: int = 0  # how many checks it passed only with a warning
    confirmed: bool = False  # by recomputation
    corroborated: bool = False  # by another copy of the same figures
    doubt: Bounds | None = None  # what else the truth may be

    @property
    def is_curve(self) -> bool:
        return self.row.figures[0].maturity is not None

    @property
    def points(self) -> list[float | None]:
        return [figure.point for figure in self.row.figures]

    @property
    def trusted(self) -> bool:
        return self.corroborated or (self.confirmed and not self.inexact)

    @property
    def bounds(self) -> Bounds:
        printed = Bounds.exactly(self.values, IN_WAREHOUSE)
        return hull([printed, self.doubt]) if self.doubt else printed

    @property
    def is_reprinted(self) -> bool:
        own = own_month(self.key.table, self.reading.data_month)
        return bool(own and self.key.month and self.key.month < own)

    @property
    def is_relabelled(self) -> bool:
        """Whether the row is labelled with one month, but was read as the month that the rest of its notice names."""
        return self.row.printed_month is not None and self.status == "printed"


@dataclass
class Measurement:
    check: Check
    deviation: int
    problem: str  # in words, should the suite fail it
    key: Key | None
    reading: Reading | None = None
    claim: Claim | None = None
    working: str = ""
    position: int | None = None  # of the figure furthest off
    expected: Bounds | None = None
    inputs: Sequence[Bounds] = ()


def count_faults(check: Check, claim: Claim, faults: int, problem: str, working: str = "") -> Measurement:
    return Measurement(check, faults, problem, claim.key, claim.reading, claim, working)


def compare(
    check: Check, claim: Claim, expected: Bounds, basis: str, working: str, inputs: Sequence[Bounds] = ()
) -> Measurement:
    """`basis` completes 'is printed 5.84, but ... 5.34'."""
    distances = expected.distances(claim.values)
    position = distances.index(max(distances))
    table, point = claim.key.definition, claim.row.figures[position].point
    printed = table.show(claim.values[position])
    at_point = f"the yield at {point} years" if claim.is_curve else f"the rate at age {point}"
    figure = at_point if table.point else claim.row.column(position)
    right = expected.show(position, table.show)
    problem = f"{figure} is {'given as' if claim.supplied else 'printed'} {printed}, but {basis} {right}"
    return Measurement(
        check, distances[position], problem, claim.key, claim.reading, claim, working, position, expected, inputs
    )
