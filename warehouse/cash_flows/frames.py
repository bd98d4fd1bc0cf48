"""Brings a pandas DataFrame, or any column of Python values, into the form of a sheet."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

from ...schemas.errors import UsageError
from .arrays import compute, text_array
from .headers import find_header, no_header_error, when_candidates
from .sheet import Cells, Layout, Sheet, require_within_limits

_NAME = "the DataFrame (counting rows from 0)"
_NUMBERS = (int, float, Decimal, np.integer, np.floating)


def read_frame(frame: Any, layout: Layout) -> Sheet:
    import pandas as pd

    if hasattr(frame, "to_pandas"):  # an Arrow table, or a Polars frame
        frame = frame.to_pandas()
    if not isinstance(frame, pd.DataFrame | pd.Series):
        raise UsageError(f"the payments must be a file's path or a DataFrame, not {type(frame).__name__}")
    table = _with_its_index(pd.DataFrame(frame), layout)  # pyright: ignore[reportUnknownArgumentType]
    require_within_limits("the DataFrame", *table.shape)
    names = [str(name) for name in table.columns]
    if not find_header([names], layout):
        raise no_header_error("the DataFrame", [names], layout)
    return Sheet(_NAME, names, [_cells_of_series(series) for _, series in table.items()], first_row=0)


def _with_its_index(table: Any, layout: Layout) -> Any:
    """An index that does more than number the rows becomes a column: it may hold the dates, or the label 'Total'."""
    index = table.index
    if any(name is not None for name in index.names):
        is_repeated = all(name in table.columns for name in index.names)
        return table if is_repeated else table.reset_index(allow_duplicates=True)
    if index.dtype.kind == "M" and not when_candidates([str(name) for name in table.columns], layout):
        return table.rename_axis("date").reset_index(allow_duplicates=True)
    return table if index.dtype.kind in "iu" else table.reset_index(allow_duplicates=True)


def cells_of(values: Sequence[object]) -> Cells:
    """None is an empty cell."""
    stored = [value if _is_number(value) else np.nan for value in values]
    written = ["" if value is None or _is_number(value) else _as_text(value) for value in values]
    return Cells(text_array(written), np.array(stored, np.float64))


def _cells_of_series(series: Any) -> Cells:
    from pandas.api.types import infer_dtype

    if series.dtype.kind in "iuf":
        return Cells(pa.repeat("", len(series)), series.to_numpy(np.float64, na_value=np.nan))
    if series.dtype.kind == "M":
        days: Any = pa.array(series.dt.tz_localize(None) if getattr(series.dtype, "tz", None) else series)  # pyright: ignore[reportUnknownVariableType]
        return _cells_as_text(compute.cast(days, pa.date32(), safe=False))
    if infer_dtype(series, skipna=True) == "string":
        with suppress(UnicodeEncodeError):
            return _cells_as_text(pa.array(series, from_pandas=True))
    return cells_of(series.astype(object).where(series.notna(), None).tolist())


def _cells_as_text(values: Any) -> Cells:
    """pandas may hold a column in pieces, or as a slice of a longer one. Joining the pieces makes it whole."""
    text = compute.cast(values, pa.string()).fill_null("")
    arrow: Any = pa
    return Cells(arrow.concat_arrays([text_array([]), *getattr(text, "chunks", [text])]))


def _is_number(value: object) -> bool:
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        return False
    return isinstance(value, _NUMBERS) and not isinstance(value, bool | np.timedelta64)


def _as_text(value: object) -> str:
    return value.isoformat()[:10] if isinstance(value, date) else str(value)
