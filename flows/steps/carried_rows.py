"""Keeps the rows that an earlier parser read from words which today's leaves loose, so that an upgrade loses none.

They go through the checks as before. A row is not kept if today's reading shows it to have been a wrong guess.
"""

from dataclasses import replace

from ...schemas.eras import is_in_its_era
from ...schemas.readings import Cue, Figure, LooseRate, PrintedRow, Reading
from ...warehouse.storage.snapshot import Snapshot

_NOT_THE_MONTHS_RATES = {Cue.EXAMPLE, Cue.CORRECTION}


def with_carried_rows(new: Reading, old: Reading, parent: Snapshot) -> Reading:
    """`old` is the reading of the same document that `parent` holds."""
    usable = (passage for passage in new.passages if passage.subjects.isdisjoint(_NOT_THE_MONTHS_RATES))
    loose, keys = {_place(rate) for passage in usable for rate in passage.rates}, {row.key for row in new.rows}
    carried = [
        row
        for row in old.rows
        if row.key not in keys and not row.quoted and not row.printed_month and is_in_its_era(row.key)
        if not row.key.definition.point and loose.issuperset(map(_place, row.figures)) and _is_published(row, parent)
    ]
    if not carried or new.data_month != old.data_month:
        return new
    taken = {_place(figure) for row in carried for figure in row.figures}
    passages = (
        replace(each, rates=tuple(rate for rate in each.rates if _place(rate) not in taken)) for each in new.passages
    )
    return replace(new, rows=(*new.rows, *carried), passages=tuple(each for each in passages if each.rates))


def _place(rate: LooseRate | Figure) -> tuple[float, int | None, int]:
    return rate.value, rate.page, rate.line


def _is_published(row: PrintedRow, parent: Snapshot) -> bool:
    table = row.key.definition
    held = parent.records(table, **{name: getattr(row.key, name) for name in table.key_names})
    return any(tuple(round(each[name] * 100) for name in table.value_names) == row.values for each in held)
