"""The state of one validation: the claims, what is known so far, and the findings."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import TYPE_CHECKING

from ...schemas.arrow import Record
from ...schemas.months import describe_months
from ...schemas.rates import as_percent
from ...schemas.readings import Key, Reading, Severity
from ...schemas.reference import Reference
from ..checks import Check
from .claims import IN_REFERENCE, IN_WAREHOUSE, Claim, Known, Measurement, Outcome, hull

if TYPE_CHECKING:
    from .gate import Gate

# Settles a failed measurement, and says whether that altered anything that later measurements read.
Blame = Callable[[Claim, Measurement, Outcome], bool]


class Audit:
    def __init__(self, claims: Iterable[Claim], reference: Reference, gate: "Gate") -> None:
        self.reference = reference
        self.gate = gate
        self.findings: list[Record] = []
        self.checks_run: list[Record] = []
        self.claims: dict[Key, list[Claim]] = defaultdict(list)
        self.quotes: dict[Key, list[Claim]] = defaultdict(list)
        self._of_reading: dict[int, list[Claim]] = defaultdict(list)
        self._stand_ins: dict[Key, list[Known]] = defaultdict(list)
        self._known: dict[Key, Known | None] = {}
        for claim in claims:
            (self.quotes if claim.row.quoted else self.claims)[claim.key].append(claim)
            if not claim.row.quoted:
                self._of_reading[id(claim.reading)].append(claim)

    def live(self, table: str | None = None) -> list[Claim]:
        """Claims not withheld so far, oldest month first."""
        keys = sorted((key for key in self.claims if table in (None, key.table)), key=lambda key: key.month or date.min)
        return [claim for key in keys for claim in self.claims[key] if not claim.withheld]

    def claims_of(self, reading: Reading) -> list[Claim]:
        return self._of_reading[id(reading)]

    def own(self, claim: Claim, key: Key) -> list[Claim]:
        """The live claims of the same notice in the same document that `key` covers."""
        return [each for each in self.claims_of(claim.reading) if key.covers(each.key) and not each.withheld]

    def best(self, key: Key) -> list[Claim]:
        """The live claims that rank first. They differ only if nothing can choose between them."""
        live = [claim for claim in self.claims.get(key, ()) if not claim.withheld]
        if len(live) < 2:
            return live
        notices = Counter(values for values, _ in {(claim.values, claim.reading.notice_id) for claim in live})

        def rank(claim: Claim) -> tuple[bool, bool, int, int, str]:
            accepted, last_modified = bool(claim.accepted_positions), claim.reading.source.last_modified or ""
            return claim.status != "reference", accepted, -claim.inexact, notices[claim.values], last_modified

        top = max(map(rank, live))
        return [claim for claim in live if rank(claim) == top]

    def known(self, key: Key) -> Known | None:
        """From the warehouse, else the reference, else a stand-in or a notice's passing mention."""
        if key not in self._known:
            found = [claim.bounds for claim in self.best(key)]
            if not found and key in self.reference.values:
                found = [Known.exactly(self.reference.values[key], IN_REFERENCE)]
            found = found or self._stand_ins.get(key) or [quote.bounds for quote in self.quotes.get(key, ())]
            self._known[key] = hull(found) if found else None
        return self._known[key]

    def input_for(self, claim: Claim, key: Key) -> Known | None:
        """A notice is checked against its own figures first, so that two documents are each judged whole."""
        own = [each.bounds for each in self.claims.get(key, ()) if each.reading is claim.reading and not each.withheld]
        return hull(own) if own else self.known(key)

    def all_inputs(self, check: Check, claim: Claim, keys: Sequence[Key]) -> list[Known] | None:
        """Every input, or None with the check recorded as not run."""
        inputs = [self.input_for(claim, key) for key in keys]
        if missing := [key for key, known in zip(keys, inputs, strict=True) if known is None]:
            self.not_run(check, claim, missing)
            return None
        return [known for known in inputs if known]

    def stand_in(self, key: Key, known: Known) -> None:
        self._stand_ins[key].append(known)
        self._known.pop(key, None)

    def stand_in_for(self, key: Key) -> Known | None:
        return hull(self._stand_ins[key]) if self._stand_ins.get(key) else None

    def corroborate(self, claim: Claim) -> None:
        claim.corroborated, claim.doubt = True, None
        self._known.pop(claim.key, None)

    def doubt(self, claim: Claim, alternative: Known) -> None:
        claim.doubt = hull([claim.doubt, alternative]) if claim.doubt else alternative
        self._known.pop(claim.key, None)

    def judge(self, suite: str, measurements: Sequence[Measurement]) -> list[tuple[Measurement, Outcome]]:
        return list(zip(measurements, self.gate.judge(suite, measurements), strict=True))

    def settle(self, suite: str, measurements: Sequence[Measurement]) -> list[Claim]:
        """Judge measurements whose failure implicates only their own row. Returns the claims that passed."""
        judged = self.judge(suite, measurements)
        for measurement, outcome in judged:
            self.log(measurement, outcome)
            self.apply(measurement, outcome)
        return [measurement.claim for measurement, outcome in judged if measurement.claim and outcome == "passed"]

    def settle_series(
        self, suite: str, table: str, measure: Callable[[Claim], Measurement | None], blame: Blame
    ) -> None:
        """Recompute a table, oldest month first. Once a failure is traced to an input, the rest is measured again."""
        pending = self.live(table)
        while pending:
            judged = self.judge(suite, [each for claim in pending if not claim.withheld and (each := measure(claim))])
            pending = []
            for index, (measurement, outcome) in enumerate(judged):
                claim, expected = measurement.claim, measurement.expected
                assert claim and expected
                if outcome == "warning" and claim.is_relabelled:
                    outcome = "error"  # With its label wrong too, a near miss is last month's row, not a rounding.
                self.log(measurement, outcome)
                if outcome == "passed":
                    claim.confirmed = (
                        max(high - low for low, high in zip(expected.low, expected.high, strict=True)) <= 1
                    )
                elif blame(claim, measurement, outcome):
                    pending = [later.claim for later, _ in judged[index + 1 :] if later.claim]
                    break

    def apply(self, measurement: Measurement, outcome: Outcome, note: str = "") -> None:
        """The failure policy: a warning publishes, an error withholds."""
        claim = measurement.claim
        if outcome == "passed":
            return
        if claim and outcome == "error":
            self.withhold(claim, measurement, note)
            return
        if claim:
            claim.inexact += 1
            self._known.pop(claim.key, None)
        self._find(measurement, claim, outcome, note)

    def withhold(self, claim: Claim, measurement: Measurement, note: str = "") -> None:
        """`claim` is the row measured, or another of its notice that the failure implicates."""
        expected = measurement.expected if claim is measurement.claim else None
        if _is_accepted(claim, measurement):
            if expected and claim.row.figures[0].maturity is None:
                self.doubt(claim, expected)
            self._find(measurement, claim, "warning", f"{note} An erratum accepts it as printed.")
            return
        claim.withheld = True
        self._known.pop(claim.key, None)
        self._find(measurement, claim, "error", note)

    def blame_row_and_unproven_inputs(
        self, claim: Claim, measurement: Measurement, outcome: Outcome, keys: Iterable[Key]
    ) -> bool:
        """A failure implicates its row, and each input from the same notice that nothing else has proved."""
        self.apply(measurement, outcome)
        suspects = [each for key in keys for each in self.own(claim, key) if not each.trusted] if claim.withheld else []
        for suspect in suspects:
            self.withhold(suspect, measurement, "Nothing else proves this input, so either may be wrong.")
        return bool(suspects)

    def log(self, measurement: Measurement, outcome: Outcome) -> None:
        claim = measurement.claim
        if claim and measurement.working:
            subject = _subject(measurement, claim, outcome != "passed")
            self.checks_run.append(subject | {"outcome": outcome, "working": measurement.working})
        sources = Counter(known.source for known in measurement.inputs)
        if claim and set(sources) - {IN_WAREHOUSE}:
            used = ", ".join(f"{count} from {source}" for source, count in sorted(sources.items()))
            self.note(measurement.check.name, "info", claim.reading, claim.key, f"Inputs: {used}.")

    def not_run(self, check: Check, claim: Claim, missing: Sequence[Key]) -> None:
        lacking = str(missing[0])
        if len(missing) > 1 and len({key.table for key in missing}) == 1:
            lacking = f"{Key(missing[0].table)} of {describe_months(key.month for key in missing if key.month)}"
        self.note(check.name, "not_run", claim.reading, claim.key, f"Not run: it lacks the {lacking}.")

    def note(self, check: str, severity: Severity, reading: Reading | None, key: Key | None, message: str) -> None:
        self.findings.append(about(check, reading, key) | {"severity": severity, "message": message})

    def _find(self, measurement: Measurement, claim: Claim | None, severity: Severity, note: str) -> None:
        message = f"{measurement.problem}. {note.strip()}".strip()
        if claim and claim is not measurement.claim:
            message = f"In the {measurement.key}, {message}"
        finding = _subject(measurement, claim, True) | {"severity": severity, "message": message}
        self.findings.append(finding)


def about(check: str, reading: Reading | None, key: Key | None) -> Record:
    """The columns that say what a finding or a check is about."""
    document = {"notice_id": reading.notice_id, "sha256": reading.source.sha256 or None} if reading else {}
    return {"check": check} | document | (key._asdict() if key else {})


def _subject(measurement: Measurement, claim: Claim | None, with_figure: bool) -> Record:
    subject = about(measurement.check.name, measurement.reading, measurement.key)
    if claim is None:
        return subject
    subject = about(measurement.check.name, claim.reading, claim.key) | {"row": claim.number}
    is_own = claim is measurement.claim and measurement.position is not None
    position = measurement.position or 0 if is_own else 0
    if with_figure and (is_own or claim.row.figures[0].maturity is None):
        subject |= {"column": claim.row.column(position), "maturity": claim.row.figures[position].maturity}
        subject["printed"] = as_percent(claim.values[position])
        if is_own and measurement.expected:
            subject["recomputed"] = as_percent(measurement.expected.low[position])
    return subject


def _is_accepted(claim: Claim, measurement: Measurement) -> bool:
    if not measurement.check.can_be_accepted:
        return False
    at_a_point = claim is measurement.claim and measurement.position is not None and claim.row.figures[0].maturity
    if at_a_point:  # Accepting one point of a curve excuses the bends next to it, and no others.
        return any(abs(position - (measurement.position or 0)) <= 2 for position in claim.accepted_positions)
    return bool(claim.accepted_positions)
