"""Applies the user's and the bundled entries to what was read: which law each table follows, and the errata."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ..schemas.corridor_entries import bundled_law
from ..schemas.corridors import UNNAMED, Law
from ..schemas.readings import Key, PrintedRow, Reading
from ..schemas.tables import ADJUSTED
from .errata import Erratum
from .machinery.claims import Claim
from .machinery.findings import Finding, Subject
from .machinery.knowledge import Knowledge


def under_law(readings: Iterable[Reading], law: Law) -> list[Reading]:
    """The readings with each adjusted row given to the act that its table means. A user's act may alter which."""

    def labelled(row: PrintedRow, reading: Reading) -> PrintedRow:
        return replace(row, key=_with_its_law(row.key, row, reading, law)) if row.key.table == ADJUSTED.name else row

    return [replace(each, rows=tuple(labelled(row, each) for row in each.rows)) for each in readings]


def _with_its_law(key: Key, row: PrintedRow, reading: Reading, law: Law) -> Key:
    month = reading.applicable_month
    # Format 1 kept only the act. If that is the one then in force, the table need not have named it.
    heading = row.law_heading or row.key.law or UNNAMED
    if not row.law_heading and heading == bundled_law().law_of_table(UNNAMED, row.key.plan_year or 0, month):
        heading = UNNAMED
    return key._replace(law=law.law_of_table(heading, key.plan_year or 0, month))


def apply_errata(claims: Sequence[Claim], errata: Sequence[Erratum], law: Law) -> Iterator[Finding]:
    """Correct the claims, and yield a finding for each correction. A later erratum overrides an earlier one."""
    of_notice: dict[str, list[Claim]] = {}
    for claim in claims:
        of_notice.setdefault(claim.reading.notice_id, []).append(claim)
    for erratum in (each for each in errata if each.printed or each.relabel):
        matches = [(claim, at) for claim in of_notice.get(erratum.notice_id, ()) if (at := erratum.positions_in(claim))]
        yield from (_apply(erratum, claim, positions, law) for claim, positions in matches)


def unused_errata(known: Knowledge, errata: Sequence[Erratum]) -> Iterator[Finding]:
    for erratum in (each for each in errata if (each.printed or each.relabel) and not each.is_bundled):
        readings = [each for each in known.readings if each.notice_id == erratum.notice_id]
        if readings and not any(erratum.positions_in(claim) for each in readings for claim in known.claims_of(each)):
            printed = erratum.key.definition.show(*erratum.printed) or "a table"
            message = f"Your erratum is not applied: no document prints {printed} there."
            yield Finding("unused_erratum", "warning", Subject.of(readings[0], erratum.key), message)


def _apply(erratum: Erratum, claim: Claim, positions: list[int], law: Law) -> Finding:
    table = claim.key.definition
    if erratum.accept:
        claim.accepted_positions.update(positions)
        action = "is accepted as printed"
    else:
        right = dict(zip(positions, erratum.right, strict=False))
        claim.values = tuple(right.get(at, value) for at, value in enumerate(claim.values))
        claim.key = _relabelled(claim, erratum.relabel, law)
        claim.status = "derived" if erratum.derived else "corrected"
        claim.corrected_positions.update(positions)
        changes = [f"{name} {value}" for name, value in erratum.relabel.items()]
        action = f"is corrected to {', '.join(changes + [table.show(*erratum.right)] * bool(right))}"
    at, subject = positions[0], Subject.of(claim.reading, claim.key, claim.number)
    if erratum.printed:
        subject = subject.at(claim.row.figures[at])._replace(
            column=claim.row.column(at) if len(positions) == 1 else None,
            printed=table.number(erratum.printed[0]),
            recomputed=table.number(claim.values[at]),
        )
    printed = table.show(*erratum.printed) or "The table"
    return Finding("erratum", "info", subject, f"{printed} {action}. Evidence: {erratum.evidence}")


def _relabelled(claim: Claim, labels: dict[str, Any], law: Law) -> Key:
    """A plain 'Adjusted' table names no law, so another plan year can bring another act with it."""
    key = claim.key._replace(**labels)
    return key if "law" in labels or key.table != ADJUSTED.name else _with_its_law(key, claim.row, claim.reading, law)
