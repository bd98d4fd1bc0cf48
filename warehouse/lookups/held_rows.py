"""Finds the rows that a look-up needs, or says why it cannot. It never substitutes another month."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from functools import cached_property, wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import pyarrow as pa

from ...schemas.arrow import Record
from ...schemas.eras import SERIES, checked_as, was_printed
from ...schemas.errors import NotHeldError
from ...schemas.months import month_name, months_between
from ...schemas.readings import Key
from ...schemas.tables import CURVE, FINDINGS, RATE_TABLES
from ..storage.snapshot import Snapshot
from .restated import notes_on, restatements

_Question = ParamSpec("_Question")
_Answer = TypeVar("_Answer")


class HeldRows:
    """One version's rate tables, indexed by month as each is first needed, and the answers given from them."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.version = snapshot.manifest.number
        self.answers: dict[Hashable, Any] = {}
        self._by_month: dict[str, dict[date, list[Record]]] = {}

    @cached_property
    def _restated(self) -> list[tuple[Key, str]]:
        return restatements(self.snapshot)

    def doubts(self, table: str, months: Sequence[date], plan_year: int | None = None) -> tuple[str, ...]:
        """A note for each figure behind these rows that a later notice seems to correct."""
        return notes_on(self._restated, table, months, plan_year)

    def by_month(self, table: str) -> dict[date, list[Record]]:
        if table not in self._by_month:
            index: dict[date, list[Record]] = {}
            for row in self.snapshot.records(RATE_TABLES[table]):
                index.setdefault(row["month"], []).append(row)
            self._by_month[table] = index
        return self._by_month[table]

    def find(self, table: str, month: date, **wanted: object) -> Record | None:
        rows = self.by_month(table).get(month, ())
        return next((row for row in rows if wanted.items() <= row.items()), None)

    def row(self, table: str, month: date, **wanted: Any) -> Record:
        """As `find`, but a row that is not held is an error, which names the nearest month that has one."""
        if row := self.find(table, month, **wanted):
            return row
        months = list(self.by_month(table))
        alike = [other for other in months if self.find(table, other, **wanted)]
        raise not_held(self.snapshot, Key(table, month, **wanted), alike or months)

    def curve(self, month: date) -> pa.Table:
        """The curve has 200 rows a month, too many to index; it is sorted, so a search finds them."""
        points = self.snapshot[CURVE.name]
        months: Any = points["month"]
        first, end = (search(months, month, key=lambda each: each.as_py()) for search in (bisect_left, bisect_right))
        if first == end:
            raise not_held(self.snapshot, Key(CURVE.name, month), months.unique().to_pylist())
        return points.slice(first, end - first)


def remembered(
    look_up: Callable[Concatenate[HeldRows, _Question], _Answer],
) -> Callable[Concatenate[HeldRows, _Question], _Answer]:
    """Works out each answer once for a version: a census asks the same few questions thousands of times."""

    @wraps(look_up)
    def recall(held: HeldRows, /, *arguments: _Question.args, **keywords: _Question.kwargs) -> _Answer:
        question = (look_up.__name__, arguments, *keywords.items())
        if (answer := held.answers.get(question)) is None:
            answer = held.answers[question] = look_up(held, *arguments, **keywords)
        return answer

    return recall


def not_held(snapshot: Snapshot, key: Key, held: Sequence[date]) -> NotHeldError:
    """The error for an absent row. It says whether a check withheld the row, and which of `held` is nearest."""
    message = f"not held: the {key}."
    checked = checked_as(key)
    withheld = [
        finding
        for finding in snapshot.records(FINDINGS, withheld=True)
        if (about := Key.of(finding["table"], finding)).covers(checked) or checked.covers(about)
    ]
    series = [each for each in SERIES if each.table == key.table and key.basis in (None, each.basis)]
    if series and key.month and not any(was_printed(each, key.month) for each in series):
        message += " The IRS printed none for that month."
    if withheld:
        message += f" It was withheld from Notice {withheld[0]['notice_id']}: {withheld[0]['message']}"
    if not held or (month := key.month) is None:
        return NotHeldError(f"{message} No other month of it is held; `irs-rates bootstrap` and `update` add months.")
    nearest = min(held, key=lambda other: (abs(months_between(other, month)), other))
    return NotHeldError(
        f"{message} {month:%Y-%m} is not held; the nearest month held is {month_name(nearest)} ({nearest:%Y-%m})."
    )
