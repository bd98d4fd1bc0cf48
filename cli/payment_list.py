"""Writes a present value's payments, one to a line. There may be millions, so they go out a batch at a time."""

import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

import click
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

from ..warehouse.presentation.csv_export import to_csv
from .output import Record, say

_ROWS_IN_A_BATCH = 50_000
_DECIMALS = {"time": 6, "amount": 2, "rate": 4, "discount_factor": 10, "present_value": 2}
_compute: Any = pyarrow.compute
_arrow_csv: Any = pyarrow.csv


def emit_with_payments(form: str, document: Record, lines: Sequence[str], payments: pa.Table) -> None:
    if form == "json":
        pieces = _as_json(document, payments)
    elif form == "csv":
        pieces = _as_csv(document["notes"], payments)
    else:
        say(*lines, "")
        pieces = _as_table(payments)
    for piece in pieces:
        click.echo(piece, nl=False, color=True)  # `color` spares a search of every line for escape codes


def _as_json(document: Record, payments: Any) -> Iterator[str]:
    yield json.dumps(document, indent=2, default=str).removesuffix("\n}") + ',\n  "payments": ['
    for number, batch in enumerate(payments.to_batches(_ROWS_IN_A_BATCH)):
        parts: list[Any] = []
        for name in batch.column_names:
            quote = '"' if name == "date" else ""
            parts += [f'{", " if parts else "    {"}"{name}": {quote}', batch[name].cast(pa.string()), quote]
        objects = _compute.binary_join_element_wise(*parts, "}", "")
        yield (",\n" if number else "\n") + ",\n".join(objects.to_pylist())
    yield "\n  ]\n}\n"


def _as_csv(notes: Sequence[str], payments: Any) -> Iterator[str]:
    """The notes are about the whole answer, so only the first row has them."""
    yield to_csv([*payments.column_names, "notes"], [payments.slice(0, 1).to_pylist()[0] | {"notes": " ".join(notes)}])
    for batch in payments.slice(1).to_batches(_ROWS_IN_A_BATCH):
        text = io.BytesIO()
        with_notes = batch.append_column("notes", pa.nulls(len(batch), pa.string()))
        _arrow_csv.write_csv(with_notes, text, _arrow_csv.WriteOptions(include_header=False))
        yield text.getvalue().decode()


def _as_table(payments: Any) -> Iterator[str]:
    names: list[str] = payments.column_names
    forms = [f".{_DECIMALS[name]}f" if name in _DECIMALS else "s" for name in names]
    widths = [
        max(len(name), *(len(f"%{form}" % end) for end in _compute.min_max(payments[name]).as_py().values()))
        for name, form in zip(names, forms, strict=True)
    ]
    yield "  ".join(name.rjust(width) for name, width in zip(names, widths, strict=True)) + "\n"
    line = "  ".join(f"%{width}{form}" for width, form in zip(widths, forms, strict=True)) + "\n"
    for batch in payments.to_batches(_ROWS_IN_A_BATCH):
        columns = (batch[name].to_numpy(zero_copy_only=False).tolist() for name in names)
        yield "".join(map(line.__mod__, zip(*columns, strict=True)))
