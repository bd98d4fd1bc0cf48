"""Reads errata files. An erratum names a misprint or a row that was not found, what is right, and the evidence."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, cast

from ..schemas.corridor_entries import bundled_law, parse_corridors
from ..schemas.corridors import Law
from ..schemas.errors import UsageError
from ..schemas.law import MATURITIES, PERMISSIBLE_RANGE
from ..schemas.months import parse_month
from ..schemas.mortality import LAST_AGE
from ..schemas.notice_ids import parse_notice_id
from ..schemas.readings import Key, LooseRate, Reading
from ..schemas.tables import CURVE, FIGURE_TABLES, LUMP_SUM, MORTALITY, POPULATIONS, Table
from .machinery.claims import Claim, Rates

_BUNDLED_FILE = Path(__file__).parent / "data" / "errata.toml"
_LABELS = ("month", "plan_year", "law", "basis", "high_percent", "year", "population")
_POINTS = ("maturity", "age")
_FIELDS = {
    "notice",
    "table",
    *_LABELS,
    *_POINTS,
    "column",
    "printed",
    "right",
    "relabel",
    "derived",
    "accept",
    "missing",
    "leftover",
    "evidence",
}


@dataclass(frozen=True)
class Erratum:
    notice_id: str
    key: Key
    point: float | None  # a maturity or an age
    column: str | None
    printed: Rates
    right: Rates
    relabel: dict[str, Any]
    derived: bool
    accept: bool
    evidence: str
    is_bundled: bool
    missing: bool = False
    leftover: float | None = None  # in basis points

    def positions_in(self, claim: Claim) -> list[int]:
        """The figures that it is about, if the document prints exactly the values that it names."""
        row = claim.row
        if claim.reading.notice_id != self.notice_id or row.quoted or claim.supplied or not self.key.covers(row.key):
            return []
        if self.relabel and not self.printed:  # a whole mortality table
            return list(range(len(row.figures)))
        positions = [
            at
            for at, figure in enumerate(row.figures)
            if figure.point == self.point and self.column in (None, row.column(at))
        ]
        return positions if tuple(row.figures[at].value for at in positions) == self.printed else []

    def excuses_absence(self, reading: Reading, key: Key) -> bool:
        """Whether a document may lack these rows: the user has accepted that, or has supplied them."""
        is_accepted = self.accept and not self.printed and self.key.covers(key)
        is_supplied = self.missing and self.point is None and key.covers(self.key)
        return reading.notice_id == self.notice_id and (is_accepted or is_supplied)

    def dismisses(self, reading: Reading, rates: Sequence[LooseRate]) -> bool:
        """Whether the user has seen these rates, which one passage has left over, and wants nothing done."""
        return reading.notice_id == self.notice_id and any(rate.value == self.leftover for rate in rates)


def bundled_errata() -> list[Erratum]:
    return parse_errata(_BUNDLED_FILE.read_text(encoding="utf-8"), _BUNDLED_FILE.name, is_bundled=True)


def law_with_entries(text: str, file_name: str) -> Law:
    """The bundled law, and the acts that an errata file adds."""
    return bundled_law().with_entries(parse_corridors(_entries(text, file_name)["corridor"], file_name))


def _entries(text: str, file_name: str) -> dict[str, list[Any]]:
    try:
        content: dict[str, Any] = {"erratum": [], "corridor": [], **tomllib.loads(text)}
    except tomllib.TOMLDecodeError as error:
        hint = " (fill in each '...')" * ("= ..." in text or "[..." in text)
        raise UsageError(f"{file_name}: not valid TOML: {error}{hint}") from error
    if len(content) > 2 or not all(isinstance(entries, list) for entries in content.values()):
        raise UsageError(f"{file_name}: each entry must begin with [[erratum]] or [[corridor]]")
    return content


def parse_errata(text: str, file_name: str, is_bundled: bool = False) -> list[Erratum]:
    """Raises UsageError if any entry of the file is wrong, a corridor's too."""
    entries = _entries(text, file_name)
    parse_corridors(entries["corridor"], file_name)
    errata: list[Erratum] = []
    for number, entry in enumerate(entries["erratum"], 1):
        try:
            errata.append(_erratum(entry, is_bundled))
        except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
            raise UsageError(f"{file_name}: erratum {number}: {error}") from error
    return errata


def _dismissal(entry: dict[str, Any], is_bundled: bool) -> Erratum:
    if {*entry} != {"notice", "leftover", "evidence"}:
        raise ValueError("'leftover' goes with 'notice' and 'evidence', and nothing else")
    notice, rate = parse_notice_id(entry["notice"]), float(Decimal(str(entry["leftover"])) * 100)
    return Erratum(
        notice, Key(""), None, None, (), (), {}, False, False, str(entry["evidence"]), is_bundled, leftover=rate
    )


def _erratum(entry: dict[str, Any], is_bundled: bool) -> Erratum:
    if "leftover" in entry:
        return _dismissal(entry, is_bundled)
    if unknown := sorted({*entry} - _FIELDS | {*entry.get("relabel", ())} - {*_LABELS}):
        raise ValueError(f"unknown field {unknown[0]!r}; the fields are {', '.join(sorted(_FIELDS))}")
    if missing := [name for name in ("notice", "table", "evidence") if not entry.get(name)]:
        raise ValueError(f"it needs {missing[0]!r}")
    if (table := FIGURE_TABLES.get(entry["table"])) is None:
        raise ValueError(f"the table must be one of {', '.join(FIGURE_TABLES)}")
    printed, right = _rates(entry.get("printed"), table), _rates(entry.get("right"), table)
    relabel, accept = _labels(entry.get("relabel", {})), entry.get("accept") is True
    if accept == bool(right or relabel):
        raise ValueError("give 'right' or 'relabel', or else 'accept = true'")
    if {*relabel} - {*table.key_names}:
        raise ValueError(f"only {', '.join(table.key_names)} can be relabelled in {table.name}")
    if entry.get("column") not in (None, *table.value_names):
        raise ValueError(f"the column must be one of {', '.join(table.value_names)}")
    if is_missing := entry.get("missing") is True:
        _require_a_whole_row(entry, table, right)
    if printed and (table is CURVE) != ("maturity" in entry):
        raise ValueError("'maturity' goes with the yield curve, and the yield curve needs it")
    _require_mortality_labels(entry, table)
    count = 1 if "column" in entry else len(table.values)
    needs_no_figure = accept or (table is MORTALITY and not right)
    if not is_missing and (printed or not needs_no_figure) and (len(printed) != count or len(right) not in (0, count)):
        raise ValueError(f"'printed' and 'right' need {count} rate(s) each; to give one of a row, name its 'column'")
    return Erratum(
        parse_notice_id(entry["notice"]),
        Key(table.name, **_labels(entry)),
        float(entry["maturity"]) if "maturity" in entry else entry.get("age"),
        entry.get("column"),
        printed,
        right,
        relabel,
        entry.get("derived") is True,
        accept,
        str(entry["evidence"]),
        is_bundled,
        is_missing,
    )


def _require_mortality_labels(entry: dict[str, Any], table: Table) -> None:
    if table is not MORTALITY:
        if foreign := [name for name in MORTALITY.key_names if name in entry]:
            raise ValueError(f"{table.name} has no {foreign[0]!r}")
        return
    if foreign := [name for name in (*_LABELS, *_POINTS) if name in entry and name not in table.key_names]:
        raise ValueError(f"{table.name} has no {foreign[0]!r}")
    if any(each.get("population") not in (None, *POPULATIONS) for each in (entry, entry.get("relabel", {}))):
        raise ValueError(f"the population must be one of {', '.join(POPULATIONS)}")
    if "age" in entry and (type(entry["age"]) is not int or not 0 <= entry["age"] <= LAST_AGE):
        raise ValueError(f"ages are whole numbers from 0 to {LAST_AGE}")
    is_about_a_rate = "printed" in entry or ("age" in entry and "missing" not in entry)
    if is_about_a_rate and (lacking := [name for name in (*table.key_names, "printed") if name not in entry]):
        raise ValueError(f"an erratum on one rate of death needs {lacking[0]!r}")


def _require_a_whole_row(entry: dict[str, Any], table: Table, right: Rates) -> None:
    """A `missing` erratum has no printed row to match, so it must name its row fully and give all of it."""
    if extra := [name for name in ("printed", "column", "relabel", "accept", "derived") if name in entry]:
        raise ValueError(f"{extra[0]!r} does not go with 'missing = true', which gives a whole row in 'right'")
    if foreign := [name for name in (*_LABELS, *_POINTS) if name in entry and name not in table.key_names]:
        raise ValueError(f"{table.name} has no {foreign[0]!r}")
    optional = {"law", *_POINTS, *(["plan_year"] if table is LUMP_SUM else [])}
    if lacking := [name for name in table.key_names if name not in entry and name not in optional]:
        raise ValueError(f"a missing row of {table.name} needs {lacking[0]!r}")
    if "basis" in entry and entry["basis"] not in PERMISSIBLE_RANGE:
        raise ValueError(f"the basis must be one of {', '.join(PERMISSIBLE_RANGE)}")
    if "maturity" in entry and entry["maturity"] not in MATURITIES:
        raise ValueError("maturities run from 0.5 to 100 by 0.5")
    if table is MORTALITY and "age" not in entry:
        if len(right) not in (LAST_AGE, LAST_AGE + 1):
            raise ValueError(f"'right' needs a rate for each age from 0 or 1 to {LAST_AGE}, or else give an 'age'")
        return
    count = len(MATURITIES) if table is CURVE and "maturity" not in entry else len(table.values)
    if len(right) != count:
        raise ValueError(f"'right' needs {count} rate(s): {', '.join(table.value_names)}")


def _rates(given: Any, table: Table) -> Rates:
    listed = cast("list[Any]", given) if isinstance(given, list) else [given] * (given is not None)
    try:
        return tuple(map(table.exact, listed))
    except ArithmeticError:
        raise ValueError(f"{given!r} is not a rate") from None


def _labels(entry: dict[str, Any]) -> dict[str, Any]:
    converters: dict[str, Any] = {"month": parse_month, "plan_year": int, "law": str, "basis": str, "high_percent": int}
    converters |= {"year": int, "population": str}
    return {name: convert(entry[name]) for name, convert in converters.items() if name in entry}
