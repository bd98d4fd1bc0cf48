"""The failure policy: how the gate's verdict on a measurement changes what is known and what was found."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...schemas.readings import Key
from ..checks import Check
from .claims import Bounds, Claim, Measurement, Outcome
from .findings import Findings
from .knowledge import Knowledge

if TYPE_CHECKING:
    from .gate import Gate

# Deals with a failed measurement. Returns True if it changed an input, so that later months must be measured again.
Blame = Callable[[Claim, Measurement, Outcome], bool]

# A sharp point of a curve bends the points next to it too, so accepting one excuses this many on each side.
_POINTS_EXCUSED_EACH_SIDE = 2


@dataclass(frozen=True)
class Audit:
    """One validation. A rule reads `known`, measures, and hands the measurements to one of the methods here."""

    known: Knowledge
    gate: "Gate"
    found: Findings = field(default_factory=Findings)

    def all_inputs(self, check: Check, claim: Claim, keys: Sequence[Key]) -> list[Bounds] | None:
        """Every input to a check; or None if one is lacking, with the check recorded as not run."""
        inputs = [self.known.input_in(claim.reading, key) for key in keys]
        if missing := [key for key, bounds in zip(keys, inputs, strict=True) if bounds is None]:
            self.found.not_run(check, claim, missing)
            return None
        return [bounds for bounds in inputs if bounds]

    def judge(self, suite: str, measurements: Sequence[Measurement]) -> list[tuple[Measurement, Outcome]]:
        """The gate's verdicts, with nothing done about them yet."""
        return list(zip(measurements, self.gate.judge(suite, measurements), strict=True))

    def settle(self, suite: str, measurements: Sequence[Measurement]) -> list[Claim]:
        """Judge measurements whose failure can be blamed only on their own row. Returns the claims that passed."""
        judged = self.judge(suite, measurements)
        for measurement, outcome in judged:
            self.found.log(measurement, outcome)
            self.apply(measurement, outcome)
        return [measurement.claim for measurement, outcome in judged if measurement.claim and outcome == "passed"]

    def settle_series(
        self, suite: str, table: str, measure: Callable[[Claim], Measurement | None], blame: Blame
    ) -> None:
        """Recompute a table, oldest month first. Once a failure is blamed on an input, the rest is measured again."""
        pending = self.known.live(table)
        while pending:
            judged = self.judge(suite, [each for claim in pending if not claim.withheld and (each := measure(claim))])
            pending = []
            for index, (measurement, outcome) in enumerate(judged):
                claim, expected = measurement.claim, measurement.expected
                assert claim and expected
                if outcome == "warning" and claim.is_relabelled:
                    outcome = "error"  # With its label wrong too, a near miss is last month's row, not a rounding.
                self.found.log(measurement, outcome)
                if outcome == "passed":
                    claim.confirmed = expected.is_tight
                elif blame(claim, measurement, outcome):
                    pending = [later.claim for later, _ in judged[index + 1 :] if later.claim]
                    break

    def apply(self, measurement: Measurement, outcome: Outcome, note: str = "") -> None:
        """A warning publishes the measured row, and an error withholds it."""
        claim = measurement.claim
        if outcome == "passed":
            return
        if claim and outcome == "error":
            self.withhold(claim, measurement, note)
            return
        if claim:
            self.known.count_warning(claim)
        self.found.failure(measurement, claim, outcome, note)

    def withhold(self, claim: Claim, measurement: Measurement, note: str = "") -> None:
        """Withhold the measured row, or another that the failure is blamed on, unless an erratum accepts it."""
        if not _is_accepted(claim, measurement):
            self.known.strike_out(claim)
            self.found.failure(measurement, claim, "error", note)
            return
        if claim is measurement.claim and measurement.expected and not claim.key.definition.point:
            self.known.doubt(claim, measurement.expected)
        self.found.failure(measurement, claim, "warning", f"{note} An erratum accepts it as printed.")

    def blame_row_and_unproven_inputs(
        self, claim: Claim, measurement: Measurement, outcome: Outcome, keys: Iterable[Key]
    ) -> bool:
        """The usual `Blame`: the row, and each input from the same notice that nothing else has proved."""
        self.apply(measurement, outcome)
        inputs = [each for key in keys for each in self.known.own(claim, key)] if claim.withheld else []
        suspects = [each for each in inputs if not each.trusted]
        for suspect in suspects:
            self.withhold(suspect, measurement, "Nothing else proves this input, so either may be wrong.")
        return bool(suspects)


def _is_accepted(claim: Claim, measurement: Measurement) -> bool:
    if not measurement.check.can_be_accepted:
        return False
    if claim.key.definition.point and claim is measurement.claim and (point := measurement.position) is not None:
        return any(abs(accepted - point) <= _POINTS_EXCUSED_EACH_SIDE for accepted in claim.accepted_positions)
    return bool(claim.accepted_positions)
