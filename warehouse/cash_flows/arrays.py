"""Moves columns between Arrow, which is quick with text, and NumPy, which is quick with numbers.

Arrow's own conversions import pandas, which takes as long as reading a million payments. These use the buffers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Positions = NDArray[np.intp]
# Arrow's compute functions are made at run time, and its type stubs describe few of them well.
compute: Any = pyarrow.compute
_arrow: Any = pa


def first_of(flags: Flags) -> int | None:
    return int(flags.argmax()) if flags.any() else None


def text_array(texts: Sequence[str]) -> Any:
    """A character that UTF-8 cannot hold, as a badly decoded name may have, becomes a question mark."""
    return pa.array([text.encode(errors="replace") for text in texts], pa.string())


def bytes_of(text: Any) -> bytes:
    """All the cells, end to end, of an array of text that is no slice of another."""
    return _characters(text).tobytes()


def may_have_spaces(text: Any) -> bool:
    """False if every character is visible ASCII. Read as signed, the bytes of all other characters are negative."""
    return bool(_characters(text).min(initial=ord("!")) <= ord(" "))


def _characters(text: Any) -> NDArray[np.int8]:
    _, offsets, data = text.buffers()
    length = int(np.frombuffer(offsets, np.int32)[len(text)]) if len(text) else 0
    return np.frombuffer(data or b"", np.int8, length)


def to_arrow(values: NDArray[Any], is_null: Flags | None = None) -> Any:
    """Takes numbers, flags or days."""
    if values.dtype.kind == "M":
        return to_arrow(values.astype(np.int32), is_null).view(pa.date32())
    data = _as_bits(values) if values.dtype == np.bool_ else pa.py_buffer(np.ascontiguousarray(values).data)
    validity = None if is_null is None else _as_bits(~is_null)
    return _arrow.Array.from_buffers(_arrow.from_numpy_dtype(values.dtype), len(values), [validity, data])


def to_numpy(values: Any) -> NDArray[Any]:
    """Takes numbers or flags with no nulls. The result cannot be written to."""
    if values.type == pa.bool_():
        return to_numpy(values.cast(pa.uint8())).view(np.bool_)
    every_value = np.frombuffer(values.buffers()[1] or b"", np.dtype(str(values.type)), values.offset + len(values))
    return every_value[values.offset :]


def _as_bits(flags: Flags) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little").data)
