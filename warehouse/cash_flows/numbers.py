"""Reads a column of numbers as people write them: 70000, $70,000.00, 73.500,00, (500), 500- or 7E+04.

A million cells have only a few dozen shapes, such as '$99,999.99'. Each shape is worked out once, in Python, and
Arrow applies the result to all of its cells.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .arrays import Flags, Floats, bytes_of, compute, to_arrow, to_numpy
from .sheet import Cells

CURRENCIES = r"US\$|[$€£¥]|USD|EUR|GBP|CHF|CAD"
YEARS = r"years?|yrs?|y"
DECIMAL_MARKS = {".": "point", ",": "comma"}

_DIGITS = b"0123456789"
_TO_NINES = bytes.maketrans(_DIGITS, b"9" * len(_DIGITS))
_ALL_BUT_DIGITS = bytes(byte for byte in range(256) if byte not in _DIGITS)
_LONGEST_NUMBER = 100
# Signs and spaces that word processors and other locales use.
_TO_ASCII = str.maketrans("\u2212\u2013\u2014\u2019\u00a0\u202f\u2009", "---'   ")
_PLAIN = re.compile(r"[-+]?(?:9+[.,]?9*|[.,]9+)(?:[eE][-+]?9{1,3})?")
_SIGNS = {"#": 1, "+#": 1, "-#": -1, "#-": -1, "(#)": -1}
_FIGURES = re.compile(r"[.,]?9(?:[9.,' ]*[9.,])?")
# By decimal mark. Thousands come in threes, or in India's twos and a three.
_WHOLE_AND_FRACTION = {
    ".": re.compile(r"(?:9*|9{1,3}([,' ])999(?:\1(?:999))*|9{1,2}(?:,99)+,999)(?:\.(?P<fraction>9*))?"),
    ",": re.compile(r"(?:9*|9{1,3}([.' ])999(?:\1(?:999))*)(?:,(?P<fraction>9*))?"),
}


class _Shape(NamedTuple):
    # For each decimal mark under which the shape is a number, how many of its digits are decimals.
    decimals: dict[str, int]
    sign: int = 1
    digits: int = 0  # none in the dash by which accountants write zero
    unit: str = ""
    is_plain: bool = False  # Arrow reads it as it stands, once its decimal mark is a point

    @property
    def is_ambiguous(self) -> bool:
        """1.234 and 1,234 are numbers under either mark, but not the same number."""
        return len(set(self.decimals.values())) > 1


class WrittenNumbers:
    """A column whose cells have been sorted by shape, but whose decimal mark may still be in doubt."""

    def __init__(self, cells: Cells, units: str) -> None:
        self._cells = cells
        encoded = _with_bytes(cells.text, bytes_of(cells.text).translate(_TO_NINES)).dictionary_encode()
        unit = re.compile(units, re.IGNORECASE)
        self._shapes = [_shape(text, unit) for text in encoded.dictionary.to_pylist()]
        # Each cell's shape, by number. Settling the leading zeros doubles the count of shapes.
        self._codes = to_numpy(encoded.indices).astype(np.min_scalar_type(2 * len(self._shapes)))
        self._settle_leading_zeros()

    @property
    def is_number(self) -> Flags:
        """Which written cells are numbers under one decimal mark or the other."""
        return self._for_each_cell([bool(shape.decimals) for shape in self._shapes])

    @property
    def is_ambiguous(self) -> Flags:
        return self._for_each_cell([shape.is_ambiguous for shape in self._shapes])

    @property
    def is_dash(self) -> Flags:
        return self._for_each_cell([bool(shape.decimals) and not shape.digits for shape in self._shapes])

    def cells_by_unit(self) -> dict[str, Flags]:
        units = {shape.unit for shape in self._shapes if shape.unit}
        return {unit: self._for_each_cell([shape.unit == unit for shape in self._shapes]) for unit in sorted(units)}

    def evident_mark(self) -> str | None:
        """The decimal mark that most cells prove, as 0.5 and 1.234,5 do; None if no cell proves one."""
        votes = {
            mark: np.count_nonzero(self._for_each_cell([list(shape.decimals) == [mark] for shape in self._shapes]))
            for mark in DECIMAL_MARKS
        }
        return max(votes, key=votes.__getitem__) if any(votes.values()) else None

    def looks_european(self) -> bool:
        """Those who write decimal commas, euros or pounds mostly put a date's day before its month."""
        return self.evident_mark() == "," or any(shape.unit in ("€", "£") for shape in self._shapes)

    def values(self, mark: str) -> Floats:
        """NaN where a cell is empty, or is no number under this decimal mark."""
        stored = self._cells.stored
        values = np.full(len(self._codes), np.nan) if stored is None else stored.copy()
        readable = self._for_each_cell([mark in shape.decimals for shape in self._shapes])
        as_it_stands = [
            shape.is_plain and not (shape.is_ambiguous and shape.decimals[mark] == 0) for shape in self._shapes
        ]
        plain, dashes = readable & self._for_each_cell(as_it_stands), self.is_dash
        dressed = readable & ~plain & ~dashes
        text = self._cells.text if plain.all() else self._cells.text.filter(to_arrow(plain))
        values[plain] = _floats(text if mark == "." else _with_bytes(text, bytes_of(text).replace(b",", b".")))
        values[dressed] = self._from_digits(dressed, mark)
        values[dashes] = 0
        return values

    def _from_digits(self, chosen: Flags, mark: str) -> Floats:
        """Reads each cell's digits as one whole number; its shape then gives the sign and the decimals."""
        codes = self._codes[chosen]
        digits = bytes_of(self._cells.text.filter(to_arrow(chosen))).translate(None, _ALL_BUT_DIGITS)
        ends = np.cumsum(np.array([shape.digits for shape in self._shapes])[codes])
        offsets = np.concatenate([[0], ends]).astype(np.int32)
        text = _strings(len(codes), pa.py_buffer(offsets.data), digits)
        divisors = np.array([shape.sign * 10.0 ** shape.decimals.get(mark, 0) for shape in self._shapes])
        return _floats(text) / divisors[codes]

    def _settle_leading_zeros(self) -> None:
        """0.125 has the shape of 1.125, but its mark cannot be for thousands. Such cells get a shape of their own."""
        ambiguous = np.flatnonzero(self.is_ambiguous)
        self._codes[ambiguous[self._cells.take(ambiguous).matches(r"^\D*0")]] += len(self._shapes)
        self._shapes += [
            shape._replace(decimals={mark: count for mark, count in shape.decimals.items() if count})
            if shape.is_ambiguous
            else _Shape({})
            for shape in self._shapes
        ]

    def _for_each_cell(self, of_each_shape: list[bool]) -> Flags:
        if not any(of_each_shape):
            return np.zeros(len(self._codes), np.bool_)
        return np.array(of_each_shape, np.bool_)[self._codes]


def _shape(text: str, unit: re.Pattern[str]) -> _Shape:
    if len(text) > _LONGEST_NUMBER:
        return _Shape({})
    is_plain = bool(_PLAIN.fullmatch(text))
    if is_plain and "e" in text.lower():
        marks = [mark for mark in DECIMAL_MARKS if mark in text] or list(DECIMAL_MARKS)
        return _Shape(dict.fromkeys(marks, 0), digits=text.count("9"), is_plain=True)
    text = text.translate(_TO_ASCII)
    figures = _FIGURES.search(text)
    dress = text.replace(figures[0], "#", 1) if figures and "#" not in text else text.replace("#", "?")
    found = unit.search(dress)
    signs = unit.sub("", dress, count=1).replace(" ", "")
    name = _unit_name(found[0]) if found else ""
    if signs == "-":
        return _Shape(dict.fromkeys(DECIMAL_MARKS, 0), unit=name)
    if not figures or signs not in _SIGNS:
        return _Shape({})
    matches = {mark: form.fullmatch(figures[0]) for mark, form in _WHOLE_AND_FRACTION.items()}
    decimals = {mark: len(match["fraction"] or "") for mark, match in matches.items() if match}
    return _Shape(decimals, _SIGNS[signs], text.count("9"), name, is_plain)


def _unit_name(written: str) -> str:
    return {"US$": "$", "USD": "$", "EUR": "€", "GBP": "£"}.get(written.upper(), written.upper())


def _with_bytes(text: Any, data: bytes) -> Any:
    """The same cells with other contents of the same lengths."""
    return _strings(len(text), text.buffers()[1], data)


def _strings(count: int, offsets: Any, data: bytes) -> Any:
    arrays: Any = pa.StringArray
    return arrays.from_buffers(count, offsets, pa.py_buffer(data))


def _floats(text: Any) -> Floats:
    return to_numpy(compute.cast(text, pa.float64()))
