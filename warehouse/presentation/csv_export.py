"""CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def to_csv(columns: Sequence[str], records: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_cell(record[name]) for name in columns] for record in records)
    return text.getvalue()


def _cell(value: object) -> object:
    """A file name such as '=cmd|...' must stay text, and a leading apostrophe is how spreadsheets are told so."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and "e-" in repr(value):
        return f"{Decimal(repr(value)):f}"  # 0.00009, not 9e-05
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value
