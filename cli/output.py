"""Results to stdout as a table, JSON or CSV. Text from documents and file names reaches the terminal as plain text."""

import json
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from typing import Any

import click

Record = Mapping[str, Any]
_SHORT_HASH = 12
_LABEL_WIDTH = 18
_NOTE_WIDTH = 82


def printable(text: str) -> str:
    """Control characters, which could drive the terminal, are written out as escapes."""
    return text if text.isprintable() else "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def say(*lines: str) -> None:
    click.echo("\n".join(printable(line).rstrip() for line in lines))


def warn(line: str) -> None:
    click.echo(printable(line), err=True)


def emit(
    form: str, document: object, records: Sequence[Record], lines: Iterable[str], columns: Sequence[str] | None = None
) -> None:
    """One result in each format: `document` for JSON, `records` for CSV, `lines` for people."""
    if form == "json":
        click.echo(json.dumps(document, indent=2, default=str))
    elif form == "csv":
        from ..warehouse.presentation.csv_export import to_csv

        names = columns or list(records[0] if records else ())
        rows = ({name: _flat(record[name]) for name in names} for record in records)
        click.echo(to_csv(names, rows), nl=False)
    else:
        say(*lines)


def emit_records(form: str, records: Sequence[Record]) -> None:
    emit(form, records, records, table_lines(records))


def _flat(value: Any) -> object:
    """A list or several lines of text as one cell."""
    if isinstance(value, list | tuple):
        return " ".join("-" if each is None else str(each) for each in value)  # pyright: ignore[reportUnknownVariableType, reportUnknownArgumentType]
    return printable(value.replace("\n", "; ")) if isinstance(value, str) else value


def table_lines(records: Sequence[Record], decimals: int = 2, to_the_right: Collection[str] = ()) -> Iterable[str]:
    """Aligned columns, without those that are empty throughout. `to_the_right` names numbers written as text."""
    if not records:
        yield "(no rows)"
        return
    names = [name for name in records[0] if any(record[name] not in (None, "") for record in records)]
    rows = [names, *([_cell(name, record[name], decimals) for name in names] for record in records)]
    widths = [max(len(row[at]) for row in rows) for at in range(len(names))]
    is_number = [
        name in to_the_right or any(type(record[name]) in (int, float) for record in records) for name in names
    ]
    for row in rows:
        yield "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, is_number, strict=True)
        )


def _cell(name: str, value: Any, decimals: int) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.{1 if name == 'maturity' else decimals}f}"
    if isinstance(value, date):
        return f"{value:%Y-%m}"
    return value[:_SHORT_HASH] if name == "sha256" else str(_flat(value))


def labelled(pairs: Iterable[tuple[str, object]]) -> list[str]:
    return [f"{label:<{_LABEL_WIDTH}}{value}" for label, value in pairs if value is not None]


def note_lines(notes: Iterable[str]) -> list[str]:
    """Each distinct note once, wrapped beside its label."""
    return labelled(
        ("" if number else "Note", line)
        for note in dict.fromkeys(notes)
        for number, line in enumerate(textwrap.wrap(note, _NOTE_WIDTH, break_on_hyphens=False))
    )
