"""Errata are data: a misprint, what is right instead, and the evidence. Users add theirs in the same form."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

from ..schemas.errors import UsageError
from ..schemas.law import law_in_force
from ..schemas.months import parse_month
from ..schemas.notice_ids import parse_notice_id
from ..schemas.rates import as_percent, basis_points, show_rates
from ..schemas.readings import Key, Reading
from ..schemas.tables import CURVE, RATE_TABLES
from .machinery.claims import Claim, Rates
from .machinery.findings import Finding, Subject

_BUNDLED_FILE = Path(__file__).parent / "data" / "errata.toml"
_LABELS = ("month", "plan_year", "law", "basis")
_FIELDS = {
    "notice",
    "table",
    *_LABELS,
    "maturity",
    "column",
    "printed",
    "right",
    "relabel",
    "derived",
    "accept",
    "evidence",
}


@dataclass(frozen=True)
class Erratum:
    notice_id: str
    key: Key
    maturity: float | None
    column: str | None
    printed: Rates
    right: Rates
    relabel: dict[str, Any]
    derived: bool
    accept: bool
    evidence: str
    is_bundled: bool

    def positions_in(self, claim: Claim) -> list[int]:
        """The figures that it is about, if the document prints exactly the values that it names."""
        row = claim.row
        if claim.reading.notice_id != self.notice_id or row.quoted or not self.key.covers(row.key):
            return []
        positions = [
            at
            for at, figure in enumerate(row.figures)
            if figure.maturity == self.maturity and self.column in (None, row.column(at))
        ]
        return positions if tuple(row.figures[at].value for at in positions) == self.printed else []

    def excuses_absence(self, reading: Reading, key: Key) -> bool:
        return self.accept and not self.printed and reading.notice_id == self.notice_id and self.key.covers(key)


def bundled_errata() -> list[Erratum]:
    return parse_errata(_BUNDLED_FILE.read_text(encoding="utf-8"), _BUNDLED_FILE.name, is_bundled=True)


def parse_errata(text: str, file_name: str, is_bundled: bool = False) -> list[Erratum]:
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{file_name}: not valid TOML: {error}") from error
    entries = content.pop("erratum", [])
    if content or not isinstance(entries, list):
        raise UsageError(f"{file_name}: each entry must begin with [[erratum]]")
    errata: list[Erratum] = []
    for number, entry in enumerate(cast("list[Any]", entries), 1):
        try:
            errata.append(_erratum(entry, is_bundled))
        except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
            raise UsageError(f"{file_name}: erratum {number}: {error}") from error
    return errata


def _erratum(entry: dict[str, Any], is_bundled: bool) -> Erratum:
    if unknown := sorted({*entry} - _FIELDS | {*entry.get("relabel", ())} - {*_LABELS}):
        raise ValueError(f"unknown field {unknown[0]!r}; the fields are {', '.join(sorted(_FIELDS))}")
    if missing := [name for name in ("notice", "table", "evidence") if not entry.get(name)]:
        raise ValueError(f"it needs {missing[0]!r}")
    if (table := RATE_TABLES.get(entry["table"])) is None:
        raise ValueError(f"the table must be one of {', '.join(RATE_TABLES)}")
    printed, right = _rates(entry.get("printed")), _rates(entry.get("right"))
    relabel, accept = _labels(entry.get("relabel", {})), entry.get("accept") is True
    if accept == bool(right or relabel):
        raise ValueError("give 'right' or 'relabel', or else 'accept = true'")
    if {*relabel} - {*table.key_names}:
        raise ValueError(f"only {', '.join(table.key_names)} can be relabelled in {table.name}")
    if entry.get("column") not in (None, *table.value_names):
        raise ValueError(f"the column must be one of {', '.join(table.value_names)}")
    if printed and (table is CURVE) != ("maturity" in entry):
        raise ValueError("'maturity' goes with the yield curve, and the yield curve needs it")
    count = 1 if "column" in entry else len(table.values)
    if (printed or not accept) and (len(printed) != count or len(right) not in (0, count)):
        raise ValueError(f"'printed' and 'right' need {count} rate(s) each; to give one of a row, name its 'column'")
    return Erratum(
        parse_notice_id(entry["notice"]),
        Key(table.name, **_labels(entry)),
        float(entry["maturity"]) if "maturity" in entry else None,
        entry.get("column"),
        printed,
        right,
        relabel,
        entry.get("derived") is True,
        accept,
        str(entry["evidence"]),
        is_bundled,
    )


def _rates(given: Any) -> Rates:
    listed = cast("list[Any]", given) if isinstance(given, list) else [given] * (given is not None)
    try:
        return tuple(map(basis_points, listed))
    except ArithmeticError:
        raise ValueError(f"{given!r} is not a rate") from None


def _labels(entry: dict[str, Any]) -> dict[str, Any]:
    converters: dict[str, Any] = {"month": parse_month, "plan_year": int, "law": str, "basis": str}
    return {name: convert(entry[name]) for name, convert in converters.items() if name in entry}


def apply_errata(claims: Sequence[Claim], errata: Sequence[Erratum]) -> Iterator[Finding]:
    """Correct the claims, and yield a finding for each correction. A later erratum overrides an earlier one."""
    for erratum in errata:
        of_notice = [claim for claim in claims if claim.reading.notice_id == erratum.notice_id]
        matches = [(claim, positions) for claim in of_notice if (positions := erratum.positions_in(claim))]
        for claim, positions in matches:
            yield _apply(erratum, claim, positions)
        if of_notice and erratum.printed and not matches and not erratum.is_bundled:
            message = f"Your erratum is not applied: no document prints {show_rates(erratum.printed)} there."
            yield Finding("unused_erratum", "warning", Subject.of(of_notice[0].reading, erratum.key), message)


def _apply(erratum: Erratum, claim: Claim, positions: list[int]) -> Finding:
    if erratum.accept:
        claim.accepted_positions.update(positions)
        action = "is accepted as printed"
    else:
        right = dict(zip(positions, erratum.right, strict=False))
        claim.values = tuple(right.get(at, value) for at, value in enumerate(claim.values))
        claim.key = _relabelled(claim, erratum.relabel)
        claim.status = "derived" if erratum.derived else "corrected"
        claim.corrected_positions.update(positions)
        changes = [f"{name} {value}" for name, value in erratum.relabel.items()]
        action = f"is corrected to {', '.join(changes + [show_rates(erratum.right)] * bool(right))}"
    at = positions[0]
    subject = Subject.of(claim.reading, claim.key, claim.number)._replace(
        maturity=erratum.maturity,
        column=claim.row.column(at) if len(positions) == 1 else None,
        printed=as_percent(erratum.printed[0]),
        recomputed=as_percent(claim.values[at]),
    )
    return Finding("erratum", "info", subject, f"{show_rates(erratum.printed)} {action}. Evidence: {erratum.evidence}")


def _relabelled(claim: Claim, labels: dict[str, Any]) -> Key:
    key = claim.key._replace(**labels)
    month = claim.reading.applicable_month
    # The plain 'Adjusted' table names no law, so a new plan year can bring another law with it.
    if (
        "law" not in labels
        and "plan_year" in labels
        and month
        and claim.key.law == law_in_force(claim.key.plan_year or 0, month)
    ):
        return key._replace(law=key.law and law_in_force(labels["plan_year"], month))
    return key
