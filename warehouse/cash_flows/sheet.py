"""The form to which every kind of cash-flow file is brought: a header, and a column of cells under each name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from ...schemas.errors import CashFlowError, UsageError
from ..lookups.arguments import optional_text
from .arrays import Flags, Floats, Positions, compute, may_have_spaces, to_arrow, to_numpy

MAX_ROWS = 5_000_000
MAX_CELLS = 60_000_000
_LONGEST_QUOTATION = 40
_ROWS_NAMED = 5


class Layout(NamedTuple):
    """What a user can say about a file that could be read in two ways."""

    sheet: str | None = None
    time_column: str | None = None
    amount_column: str | None = None
    decimal: str | None = None  # '.' or ','
    date_order: str | None = None  # 'mdy' or 'dmy'


def layout_of(sheet: object, time_column: object, amount_column: object, decimal: object, date_order: object) -> Layout:
    mark = {None: None, "point": ".", "comma": ",", ".": ".", ",": ","}.get(optional_text(decimal), "")
    if mark == "":
        raise UsageError(f"the decimal mark is point or comma, not {decimal!r}")
    if (order := optional_text(date_order)) not in (None, "mdy", "dmy"):
        raise UsageError(f"the date order is mdy or dmy, not {date_order!r}")
    return Layout(optional_text(sheet), optional_text(time_column), optional_text(amount_column), mark, order)


@dataclass(frozen=True)
class Cells:
    """One column. A workbook or a DataFrame stores numbers as numbers, and those need no reading."""

    written: Any  # an Arrow array of text, with '' where a cell is empty or stores a number
    stored: Floats | None = None  # NaN where a cell stores no number

    @cached_property
    def text(self) -> Any:
        """The written cells, trimmed."""
        return compute.utf8_trim_whitespace(self.written) if may_have_spaces(self.written) else self.written

    @cached_property
    def is_blank(self) -> Flags:
        has_no_text = to_numpy(compute.binary_length(self.text)) == 0
        return has_no_text if self.stored is None else has_no_text & np.isnan(self.stored)

    def as_text(self) -> Any:
        """Every cell as text, the stored numbers too."""
        if self.stored is None:
            return self.text
        return compute.coalesce(compute.cast(to_arrow(self.stored, np.isnan(self.stored)), pa.string()), self.text)

    def matches(self, pattern: str) -> Flags:
        """Which cells' text holds the pattern, in any letter case."""
        return to_numpy(compute.match_substring_regex(self.text, pattern, ignore_case=True))

    def take(self, positions: Positions) -> "Cells":
        return Cells(self.written.take(to_arrow(positions)), None if self.stored is None else self.stored[positions])

    def __getitem__(self, at: int) -> str:
        if self.stored is not None and not np.isnan(self.stored[at]):
            return f"{self.stored[at]:.15g}"
        return self.written[at].as_py().strip()


@dataclass(frozen=True)
class Sheet:
    name: str  # how messages name it
    header: Sequence[str]
    columns: Sequence[Cells]
    first_row: int  # the number, as a spreadsheet would show it, of the row under the header
    titles: Sequence[Sequence[str]] = ()  # the rows above the header
    separator: str | None = None  # of a text file
    counts_from_1904: bool = False  # True of a workbook whose serial numbers for dates start there, not in 1900
    notes: list[str] = field(default_factory=list[str])  # each step of reading adds what it assumed

    def error(self, at: int, cause: str) -> CashFlowError:
        return CashFlowError(f"{self.name}, row {self.first_row + at}: {cause}")

    def rows_named(self, positions: Positions) -> str:
        """'row 7', 'rows 7, 9', or the first few and a count."""
        named = ", ".join(str(self.first_row + at) for at in positions[:_ROWS_NAMED])
        more = f" and {len(positions) - _ROWS_NAMED:,} more" if len(positions) > _ROWS_NAMED else ""
        return f"row{'s' * (len(positions) > 1)} {named}{more}"


def require_within_limits(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise CashFlowError(f"{name} is too long: the limit is {MAX_ROWS:,} rows")
    if rows * columns > MAX_CELLS:
        raise CashFlowError(f"{name} is too large: the limit is {MAX_CELLS:,} cells. Delete the columns not needed.")


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTATION else f"{text[:_LONGEST_QUOTATION]}...")
