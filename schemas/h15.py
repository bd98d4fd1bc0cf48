"""The Federal Reserve's monthly 30-year constant maturity rate: a witness to the IRS's 30-year Treasury rate.

The Federal Reserve Board publishes the series in its release H.15, and FRED serves it as GS30. The bundled copy is
FRED's, a work of the US Government in the public domain.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .errors import IrsRatesError
from .months import parse_month
from .rates import basis_points, show_rate

H15_FILE = Path(__file__).parent / "data" / "h15.csv"
# Until this month the IRS's rate was the series itself. Then Treasury stopped issuing 30-year bonds.
LAST_IDENTICAL_MONTH = date(2002, 1, 1)
# From this month the IRS's rate is the yield of a new 30-year bond. In between, the series is an extrapolation.
FIRST_MONTH_OF_NEW_BONDS = date(2006, 3, 1)
_HEADER = "month,rate"


class Observation(NamedTuple):
    month: date
    rate: int  # basis points


def is_witness(month: date) -> bool:
    """Whether the series says anything about the IRS's rate for this month."""
    return not LAST_IDENTICAL_MONTH < month < FIRST_MONTH_OF_NEW_BONDS


@dataclass(frozen=True)
class H15:
    """The values that validation may use: those that come with the package, and those that `--h15` has supplied."""

    bundled: Mapping[date, int] = field(default_factory=dict[date, int])
    supplied: frozenset[Observation] = frozenset()

    @classmethod
    def bundling(cls, observations: Iterable[Observation]) -> "H15":
        return cls({month: rate for month, rate in observations if is_witness(month)})

    def rates_of(self, month: date) -> list[int]:
        """The bundled value, or else each supplied one, lowest first. Two files may have given two values."""
        if month in self.bundled:
            return [self.bundled[month]]
        return sorted(each.rate for each in self.supplied if each.month == month and is_witness(month))

    def write(self, path: Path) -> None:
        text = observations_to_text(Observation(*each) for each in self.bundled.items())
        path.write_text(text, encoding="utf-8", newline="\n")


def observations_to_text(observations: Iterable[Observation]) -> str:
    """CSV that is the same for the same values, in whatever order they came. No values give an empty text."""
    lines = [f"{month:%Y-%m},{show_rate(rate)}" for month, rate in sorted(set(observations))]
    return "\n".join([_HEADER, *lines, ""]) if lines else ""


def observations_from_text(text: str) -> frozenset[Observation]:
    try:
        rows = (line.split(",") for line in text.splitlines()[1:])
        return frozenset(Observation(parse_month(month), basis_points(rate)) for month, rate in rows)
    except (ValueError, ArithmeticError, IrsRatesError) as error:
        raise IrsRatesError(f"the warehouse's H.15 values are damaged ({error}); restore it from a backup") from error


@cache
def bundled_h15() -> H15:
    return H15.bundling(observations_from_text(H15_FILE.read_text(encoding="utf-8")))
