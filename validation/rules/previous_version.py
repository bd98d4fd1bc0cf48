"""The gate against the previous version: no published figure vanishes or changes without a finding that says why."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

import pyarrow as pa

from ...schemas.arrow import Record, Tables
from ...schemas.changes import Change, changed_rows
from ...schemas.eras import checked_as, is_in_its_era
from ...schemas.errors import IrsRatesError
from ...schemas.readings import Key
from ...schemas.tables import ADJUSTED, AVERAGE, FINDINGS, TWENTY_FIVE_YEAR
from .. import checks
from ..machinery.claims import Measurement
from ..machinery.findings import Finding, Subject

if TYPE_CHECKING:
    from ..machinery.gate import Gate


def explain_changes(
    previous: Mapping[str, pa.Table],
    tables: Tables,
    reread: Collection[str],
    accept: bool,
    gate: "Gate",
    law_differs: bool = False,
) -> list[Record]:
    """A finding for each row that changed or went. Raises if one has no reason, unless the user accepts it.

    `reread` names the notices of which a document was parsed again, and `law_differs` says that an act was added
    or taken away.
    """
    changes: dict[Key, list[Change]] = defaultdict(list)
    for change in changed_rows(previous, tables):
        if change.before and change.columns:
            changes[Key.of(change.table.name, change.row)].append(change)
    if not changes:
        return []
    now, before = tables[FINDINGS.name].to_pylist(), previous[FINDINGS.name].to_pylist()
    reasons = {
        key: _reason(checked_as(key), found[0], changes.keys(), now, before, reread, law_differs)
        for key, found in changes.items()
    }
    measurements = [
        Measurement(checks.PREVIOUS_VERSION, 1 if reason or accept else 2, _describe(changes[key]), key)
        for key, reason in reasons.items()
    ]
    outcomes = gate.judge("previous_version", measurements)
    if unexplained := [each for each, outcome in zip(measurements, outcomes, strict=True) if outcome == "error"]:
        raise IrsRatesError(
            f"nothing was published: {len(unexplained)} row(s) would change with no finding to say why, such as the "
            f"{unexplained[0].key}. {unexplained[0].problem}. "
            "If that is right, run `irs-rates rebuild --accept-changes`."
        )
    return [
        Finding(
            checks.PREVIOUS_VERSION.name,
            "warning",
            Subject(key, changes[key][0].row["notice_id"]),
            f"{measurement.problem}, because {reason or 'the user accepted the change.'}",
        ).record(withheld=False)
        for (key, reason), measurement in zip(reasons.items(), measurements, strict=True)
    ]


def _describe(changes: list[Change]) -> str:
    change = changes[0]
    if not (change.before and change.after):
        return "It was in the previous version, and is no longer published"
    form, point = f".{change.table.decimals}f", change.table.point
    moves = ", ".join(
        f"{name} from {change.before[name]:{form}} to {change.after[name]:{form}}" for name in change.columns
    )
    at = f" at {change.after[point]} years, one of {len(changes)} point(s)" if point else ""
    return f"Since the previous version it has changed: {moves}{at}"


def _reason(
    key: Key,
    change: Change,
    changed: Collection[Key],
    now: list[Record],
    before: list[Record],
    reread: Collection[str],
    law_differs: bool,
) -> str | None:
    def concerning(findings: list[Record]) -> list[Record]:
        return [
            each
            for each in findings
            if each["table"] and each["check"] != checks.MISSING_MONTHS.name and Key.of(each["table"], each).covers(key)
        ]

    causes = [each for each in concerning(now) if each["severity"] == "error"]
    causes += (each for each in concerning(now) if each["check"] in ("erratum", checks.DOCUMENT_AGREEMENT.name))
    if causes:
        return f"of this finding ({causes[0]['check']}): {causes[0]['message']}"
    if not is_in_its_era(key):
        return "the IRS printed no such series for that month."
    notice = change.row["notice_id"]

    def errata(findings: list[Record]) -> set[str]:
        return {each["message"] for each in findings if each["check"] == "erratum" and each["notice_id"] == notice}

    if errata(now) != errata(before):
        return f"the errata for Notice {notice} have changed."
    if change.table is ADJUSTED and law_differs:
        return "the corridor entries have changed."
    if change.table is ADJUSTED and change.before and change.before["status"] == "derived":
        inputs = (Key(AVERAGE.name, key.month), Key(TWENTY_FIVE_YEAR.name, plan_year=key.plan_year))
        if moved := [each for each in inputs if each in changed]:
            return f"it is derived from the {moved[0]}, which changed."
        if change.after:
            return f"Notice {notice} prints the row, which was derived before."
    if change.after and notice in reread:
        return f"the parser now reads Notice {notice} differently."
    return None
