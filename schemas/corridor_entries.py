"""`[[corridor]]` entries in TOML: the bundled file, a user's own, and the copy that each version keeps."""

import json
import tomllib
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

from .corridors import BEFORE, BY_ELECTION, SUPERSEDED, UNNAMED, Corridor, Law, Limits, Percent, comparable
from .errors import UsageError
from .law import FIRST_CORRIDOR_YEAR
from .months import parse_month
from .rates import basis_points, show_rate

CORRIDORS_FILE = Path(__file__).parent / "data" / "corridors.toml"
_REQUIRED = ("law", "first_plan_year", "last_plan_year", "low", "high", "first_month", "evidence")
_OPTIONAL = ("floor", "earlier_law")
_LAST_PLAN_YEAR = 9999
# A floor is a rate of interest. One outside this range was meant as a fraction or in basis points.
_PLAUSIBLE_FLOORS = (0.5, 25)


@cache
def bundled_law() -> Law:
    return read_law(CORRIDORS_FILE.read_text(encoding="utf-8"), CORRIDORS_FILE.name)


def read_law(text: str, file_name: str) -> Law:
    return Law(parse_corridors(tomllib.loads(text)["corridor"], file_name))


def parse_corridors(entries: Sequence[Any], file_name: str) -> list[Corridor]:
    corridors: list[Corridor] = []
    for number, entry in enumerate(entries, 1):
        try:
            corridors.append(_corridor(entry))
        except (ValueError, TypeError, ArithmeticError, AttributeError) as error:
            raise UsageError(f"{file_name}: corridor {number}: {error}") from error
    for one, other in combinations(corridors, 2):
        shared = max(one.first_plan_year, other.first_plan_year)
        if one.is_called(other.law) and shared <= min(one.last_plan_year, other.last_plan_year):
            raise UsageError(f"{file_name}: two entries give {one.law}'s corridor for plan year {shared}")
    return corridors


def to_toml(corridors: Iterable[Corridor]) -> str:
    return "\n".join(map(_entry_as_toml, corridors))


def _entry_as_toml(corridor: Corridor) -> str:
    low, high, floor = corridor.limits
    lines = [
        "[[corridor]]",
        f"law = {json.dumps(corridor.law, ensure_ascii=False)}",
        f"first_plan_year = {corridor.first_plan_year}",
        f"last_plan_year = {corridor.last_plan_year}",
        f"low = {low}",
        f"high = {high}",
        *([f"floor = {show_rate(floor)}"] if floor else []),
        f'first_month = "{corridor.first_month:%Y-%m}"',
        f'earlier_law = "{corridor.earlier_law}"',
        f"evidence = {json.dumps(corridor.evidence, ensure_ascii=False)}",
    ]
    return "\n".join(lines) + "\n"


def _corridor(entry: dict[str, Any]) -> Corridor:
    if unknown := sorted({*entry} - {*_REQUIRED, *_OPTIONAL}):
        raise ValueError(f"unknown field {unknown[0]!r}; the fields are {', '.join(_REQUIRED + _OPTIONAL)}")
    if missing := [name for name in _REQUIRED if entry.get(name, "") == ""]:
        raise ValueError(f"it needs {missing[0]!r}")
    name, first, last = entry["law"], entry["first_plan_year"], entry["last_plan_year"]
    if (
        not isinstance(name, str)
        or not comparable(name)
        or not name.isprintable()
        or name.startswith((BEFORE, UNNAMED))
    ):
        raise ValueError(f"'law' is the act's short name, such as \"ARP\", not {name!r}")
    if not (type(first) is type(last) is int and FIRST_CORRIDOR_YEAR <= first <= last <= _LAST_PLAN_YEAR):
        raise ValueError(f"the plan years must be whole numbers from {FIRST_CORRIDOR_YEAR} on, the earlier one first")
    if (earlier_law := entry.get("earlier_law", SUPERSEDED)) not in (SUPERSEDED, BY_ELECTION):
        raise ValueError(f'\'earlier_law\' must be "{SUPERSEDED}" or "{BY_ELECTION}"')
    evidence = " ".join("".join(each if each.isprintable() else " " for each in str(entry["evidence"])).split())
    month = parse_month(entry["first_month"])
    return Corridor(name.strip(), first, last, _limits(entry), month, earlier_law, evidence)


def _limits(entry: dict[str, Any]) -> Limits:
    low, high, floor = (_number(entry, name) for name in ("low", "high", "floor"))
    if not 0 <= low <= 100 <= high:
        raise ValueError(
            f"'low' and 'high' are percentages on either side of 100, such as 95 and 105, not {low} and {high}"
        )
    if floor and not _PLAUSIBLE_FLOORS[0] <= floor <= _PLAUSIBLE_FLOORS[1]:
        raise ValueError(f"'floor' is in percent, such as 5.0, not {floor}")
    return Limits(low, high, basis_points(str(floor)))


def _number(entry: dict[str, Any], name: str) -> Percent:
    given = entry.get(name, 0)
    if type(given) not in (int, float) or not Decimal(str(given)).is_finite():
        raise ValueError(f"{name!r} must be a number, with no quotes or percent sign, not {given!r}")
    return as_percentage(str(given))


def as_percentage(text: str) -> Percent:
    exact = Decimal(text)
    return int(exact) if exact == int(exact) else exact.normalize()
