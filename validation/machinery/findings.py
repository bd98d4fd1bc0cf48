"""What the checks found: the rows of the `findings` and `checks` tables, as typed records."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ...schemas.arrow import Record
from ...schemas.months import describe_months
from ...schemas.readings import Figure, Key, Reading, Severity
from ..checks import Check
from .claims import IN_WAREHOUSE, Claim, Measurement, Outcome


class Subject(NamedTuple):
    """What a finding or a check is about, as narrowly as is known: a document, a row of it, or one figure."""

    key: Key | None = None
    notice_id: str | None = None
    sha256: str | None = None
    row: int | None = None
    column: str | None = None
    maturity: float | None = None
    printed: float | None = None
    recomputed: float | None = None
    age: int | None = None

    @classmethod
    def of(cls, reading: Reading | None, key: Key | None, row: int | None = None) -> "Subject":
        return cls(key, reading.notice_id, reading.source.sha256 or None, row) if reading else cls(key)

    def at(self, figure: Figure) -> "Subject":
        return self._replace(maturity=figure.maturity, age=figure.age)

    def record(self) -> Record:
        columns = self._asdict()
        del columns["key"]
        return columns | (self.key._asdict() if self.key else {})


class Finding(NamedTuple):
    check: str
    severity: Severity
    subject: Subject
    message: str

    def record(self, withheld: bool) -> Record:
        verdict = {"check": self.check, "severity": self.severity, "message": self.message, "withheld": withheld}
        return self.subject.record() | verdict


class CheckRun(NamedTuple):
    """One check of one row, with the arithmetic that `explain` prints."""

    check: str
    outcome: Outcome
    subject: Subject
    working: str

    def record(self) -> Record:
        return self.subject.record() | {"check": self.check, "outcome": self.outcome, "working": self.working}


class Findings:
    """A record that only grows. Writing to it withholds nothing; that is for `Audit`."""

    def __init__(self) -> None:
        self.findings: list[Finding] = []
        self.checks_run: list[CheckRun] = []

    def errors(self) -> list[Finding]:
        return [each for each in self.findings if each.severity == "error"]

    def note(self, check: str, severity: Severity, reading: Reading | None, key: Key | None, message: str) -> None:
        self.findings.append(Finding(check, severity, Subject.of(reading, key), message))

    def log(self, measurement: Measurement, outcome: Outcome) -> None:
        """Keep a check's arithmetic, and say so if some of its inputs came from outside the warehouse."""
        claim, check = measurement.claim, measurement.check.name
        if claim and measurement.working:
            subject = _subject(measurement, claim, with_figure=outcome != "passed")
            self.checks_run.append(CheckRun(check, outcome, subject, measurement.working))
        sources = Counter(bounds.source for bounds in measurement.inputs)
        if claim and set(sources) - {IN_WAREHOUSE}:
            used = ", ".join(f"{count} from {source}" for source, count in sorted(sources.items()))
            self.note(check, "info", claim.reading, claim.key, f"Inputs: {used}.")

    def not_run(self, check: Check, claim: Claim, missing: Sequence[Key]) -> None:
        lacking = str(missing[0])
        if len(missing) > 1 and len({key.table for key in missing}) == 1:
            lacking = f"{Key(missing[0].table)} of {describe_months(key.month for key in missing if key.month)}"
        self.note(check.name, "not_run", claim.reading, claim.key, f"Not run: it lacks the {lacking}.")

    def failure(self, measurement: Measurement, claim: Claim | None, severity: Severity, note: str) -> None:
        """`claim` is the row that was measured, or another that the failure is blamed on."""
        message = f"{measurement.problem}. {note.strip()}".strip()
        if claim and claim is not measurement.claim:
            message = f"In the {measurement.key}, {message}"
        subject = _subject(measurement, claim, with_figure=True)
        self.findings.append(Finding(measurement.check.name, severity, subject, message))


def _subject(measurement: Measurement, claim: Claim | None, with_figure: bool) -> Subject:
    if claim is None:
        return Subject.of(measurement.reading, measurement.key)
    subject = Subject.of(claim.reading, claim.key, claim.number)
    measured = measurement.position if claim is measurement.claim else None
    table = claim.key.definition
    # A row's first figure can speak for the row, but no one point can speak for a curve or a mortality table.
    if not with_figure or (measured is None and table.point):
        return subject
    position, expected = measured or 0, measurement.expected
    return subject.at(claim.row.figures[position])._replace(
        column=claim.row.column(position),
        printed=table.number(claim.values[position]),
        recomputed=table.number(expected.low[position]) if expected and measured is not None else None,
    )
