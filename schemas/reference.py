"""The small bundled series that let a single notice be checked, and next year's corridor be projected."""

import csv
import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path

from .h15 import H15, bundled_h15
from .rates import basis_points, show_rate
from .readings import Key

REFERENCE_FILE = Path(__file__).parent / "data" / "reference_series.csv"
# The `source` of a row that no notice prints.
TREASURY_CURVES = "treasury_hqm"
# The `source` of a monthly rate that is known only at second hand, because we have no copy of its notice.
ELSEWHERE = "elsewhere"
_COLUMNS = ("table", "month", "plan_year", "values", "source", "year", "population")


@dataclass(frozen=True)
class Reference:
    """Spot, Treasury and composite rates, 25-year averages, checksums of curves and mortality tables, and H.15."""

    values: Mapping[Key, tuple[int, ...]] = field(default_factory=dict[Key, tuple[int, ...]])
    curve_checksums: Mapping[Key, str] = field(default_factory=dict[Key, str])
    sources: Mapping[Key, str] = field(default_factory=dict[Key, str])
    h15: H15 = field(default_factory=H15)

    def witness(self, key: Key) -> tuple[int, ...] | None:
        """The figures that a notice's row must equal. A second-hand rate is only an input, and overrules no notice."""
        return None if self.sources.get(key) == ELSEWHERE else self.values.get(key)

    def write(self, path: Path) -> None:
        shown = {key: " ".join(map(show_rate, values)) for key, values in self.values.items()}
        with path.open("w", newline="", encoding="utf-8") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(_COLUMNS)
            for key, text in sorted({**shown, **self.curve_checksums}.items()):
                writer.writerow(
                    (key.table, key.month, key.plan_year, text, self.sources[key], key.year, key.population)
                )


def curve_checksum(curve: Iterable[int]) -> str:
    return "sha256:" + hashlib.sha256(" ".join(map(show_rate, curve)).encode()).hexdigest()[:12]


@cache
def bundled_reference() -> Reference:
    values: dict[Key, tuple[int, ...]] = {}
    checksums: dict[Key, str] = {}
    sources: dict[Key, str] = {}
    for row in csv.DictReader(REFERENCE_FILE.read_text(encoding="utf-8").splitlines()):
        month = date.fromisoformat(row["month"]) if row["month"] else None
        plan_year, year = (int(row[name]) if row[name] else None for name in ("plan_year", "year"))
        key = Key(row["table"], month, plan_year, year=year, population=row["population"] or None)
        sources[key] = row["source"]
        if row["values"].startswith("sha256:"):
            checksums[key] = row["values"]
        else:
            values[key] = tuple(map(basis_points, row["values"].split()))
    return Reference(values, checksums, sources, bundled_h15())
