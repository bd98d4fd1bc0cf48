"""Turns what a caller passes into plain Python values. An argument may be any cell of a DataFrame or a spreadsheet."""

import re
from collections.abc import Iterable
from typing import Any, SupportsFloat, TypeVar

from ...schemas.errors import UsageError

Number = SupportsFloat | str
_Cell = TypeVar("_Cell")

# How an empty cell prints, whichever library it comes from. Comparing text spares a look-up from importing pandas.
_EMPTY_CELLS = frozenset({"", "nan", "NaN", "NaT", "<NA>", "None"})
_YES = frozenset({"true", "yes", "y", "1", "1.0"})
_NO = frozenset({"false", "no", "n", "0", "0.0"})
_NUMBER_OR_RANGE = re.compile(r"(\d)(?:\.0*)?(?: ?- ?(\d))?")


def optional(cell: _Cell) -> _Cell | None:
    """None for an empty cell: NaN, NaT, pandas' NA, or blank text."""
    return None if cell is None or str(cell).strip() in _EMPTY_CELLS else cell


def optional_text(cell: object) -> str | None:
    return None if optional(cell) is None else str(cell).strip()


def whole_number(cell: Number, what: str) -> int:
    """4 for 4, 4.0, '4' or a NumPy 4. `what` names the argument in the error."""
    try:
        number = float(cell)
        if number.is_integer():
            return int(number)
    except (TypeError, ValueError, OverflowError):
        pass
    raise UsageError(f"{what} must be a whole number, not {cell!r}")


def optional_whole_number(cell: Number | None, what: str) -> int | None:
    return None if (given := optional(cell)) is None else whole_number(given, what)


def optional_number(cell: Number | None, what: str) -> float | None:
    try:
        return None if (given := optional(cell)) is None else float(given)
    except (TypeError, ValueError, OverflowError):
        raise UsageError(f"{what} must be a number, not {cell!r}") from None


def yes_or_no(cell: object, what: str) -> bool:
    """An empty cell is no, though Python takes NaN and 'False' for true."""
    if cell is True or cell is False:
        return cell
    word = (optional_text(cell) or "no").lower()
    if word not in _YES and word not in _NO:
        raise UsageError(f"{what} must be true or false, not {cell!r}")
    return word in _YES


def one_or_several(given: Any) -> list[Any]:
    """The items of a list, an array or text with commas; anything else is one item."""
    if isinstance(given, str):
        return given.split(",")
    is_several = isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0  # pyright: ignore[reportUnknownArgumentType]
    return list(given) if is_several else [given]  # pyright: ignore[reportUnknownArgumentType]


def lookback_months(given: Number | Iterable[Number]) -> tuple[int, ...]:
    """(2, 3, 4) for [2, 3, 4], '2,3,4' or '2-4'; (5,) for 5."""
    if type(given) is int:
        return (given,)
    months: list[int] = []
    for part in one_or_several(given):
        if not isinstance(part, str):
            months.append(whole_number(part, "the look-back"))
        elif match := _NUMBER_OR_RANGE.fullmatch(part.strip()):
            first, last = sorted((int(match[1]), int(match[2] or match[1])))
            months += range(first, last + 1)
        else:
            raise UsageError(f"the look-back is a number from 1 to 5, or a range such as 2-4, not {part!r}")
    return tuple(sorted(months))
