"""What validation works on: one document's claim to a row, what is known of a figure, and a check's measurement."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ...schemas.rates import rounded, show_rate
from ...schemas.readings import Key, PrintedRow, Reading
from ..checks import Check

Rates = tuple[int, ...]
Outcome = Literal["passed", "warning", "error"]
IN_WAREHOUSE, IN_REFERENCE, STAND_IN = "the warehouse", "the bundled reference", "stand-ins for figures not published"


class Known(NamedTuple):
    """Bounds on a row's true figures. They are equal unless a failed check has left a doubt.

    Checking later months against bounds is what keeps one bad figure from condemning all that depend on it.
    """

    low: Rates
    high: Rates
    source: str = STAND_IN

    @classmethod
    def exactly(cls, rates: Rates, source: str = STAND_IN) -> "Known":
        return cls(rates, rates, source)

    def distances(self, rates: Rates) -> list[int]:
        return [max(low - rate, rate - high, 0) for rate, low, high in zip(rates, self.low, self.high, strict=False)]

    def admits(self, rates: Rates) -> bool:
        return not any(self.distances(rates))

    def show(self, position: int) -> str:
        low, high = self.low[position], self.high[position]
        return show_rate(low) if low == high else f"[{show_rate(low)} to {show_rate(high)}]"


def hull(all_known: Sequence[Known]) -> Known:
    if len(set(all_known)) == 1:
        return all_known[0]
    low = tuple(map(min, zip(*(known.low for known in all_known), strict=False)))
    high = tuple(map(max, zip(*(known.high for known in all_known), strict=False)))
    return Known(low, high, all_known[0].source)


Formula = Callable[[list[Rates]], Iterable[Fraction]]


def recompute(formula: Formula, inputs: Sequence[Known]) -> tuple[list[Fraction], Known]:
    """The unrounded result, and bounds on the rounded one. Every formula rises with its inputs, so the ends suffice."""
    lows, highs = [known.low for known in inputs], [known.high for known in inputs]
    exact = list(formula(lows))
    return exact, Known(rounded(exact), rounded(exact if lows == highs else formula(highs)))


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
    withheld: bool = False
    inexact: int = 0  # how many checks it passed only with a warning
    confirmed: bool = False  # by recomputation
    corroborated: bool = False  # by another copy of the same figures
    doubt: Known | None = None  # what else the truth may be

    @property
    def trusted(self) -> bool:
        return self.corroborated or (self.confirmed and not self.inexact)

    @property
    def bounds(self) -> Known:
        printed = Known.exactly(self.values, IN_WAREHOUSE)
        return hull([printed, self.doubt]) if self.doubt else printed

    @property
    def is_relabelled(self) -> bool:
        """Whether the vote, and no erratum, moved it to another month."""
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
    expected: Known | None = None
    inputs: Sequence[Known] = ()


def count_faults(check: Check, claim: Claim, faults: int, problem: str, working: str = "") -> Measurement:
    return Measurement(check, faults, problem, claim.key, claim.reading, claim, working)


def compare(
    check: Check, claim: Claim, expected: Known, basis: str, working: str, inputs: Sequence[Known] = ()
) -> Measurement:
    """`basis` completes 'is printed 5.84, but ... 5.34'."""
    distances = expected.distances(claim.values)
    position = distances.index(max(distances))
    printed = show_rate(claim.values[position])
    problem = f"{claim.row.column(position)} is printed {printed}, but {basis} {expected.show(position)}"
    return Measurement(
        check, distances[position], problem, claim.key, claim.reading, claim, working, position, expected, inputs
    )
