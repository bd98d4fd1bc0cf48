"""Chooses, from all the rows that a notice prints, those that it is there to give.

A row for an earlier month is a comparison, and is left out, unless it is part of a history of several months. A row
printed twice is one. Where two statements of a rate differ and no arithmetic can decide, neither is given.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from ...schemas.eras import month_in_table
from ...schemas.months import add_months, gaps_in
from ...schemas.rates import show_rates
from ...schemas.readings import Key, PrintedRow, Remark
from ...schemas.tables import ADJUSTED, RATE_TABLES
from ..document import Line
from .prose import where
from .wording.series import SINGLE_RATE_TABLES

_FEWEST_MONTHS_IN_A_HISTORY = 3


@dataclass(frozen=True)
class Candidate:
    row: PrintedRow  # with the month that its own label gives, if it has one
    source: int  # the first line of its table or sentence
    is_secondary: bool = False  # It counts only if nothing else gives the row.
    introduced_as: tuple[date, ...] = ()  # the months that its table's lead-in and caption name


@dataclass
class Choice:
    own: list[Candidate] = field(default_factory=list[Candidate])  # for the notice's month, whatever their labels say
    history: list[Candidate] = field(default_factory=list[Candidate])
    remarks: list[Remark] = field(default_factory=list[Remark])


def own_month(table: str, data_month: date | None) -> date | None:
    has_months = RATE_TABLES[table].month_is is not None
    return month_in_table(table, add_months(data_month, 1)) if data_month and has_months else None


def choose(candidates: list[Candidate], data_month: date | None, all_is_read: bool) -> Choice:
    """`all_is_read`: no rate in the notice is left over, so a lone row under another month is a misprint."""
    choice = Choice()
    tables: dict[tuple[int, str], list[Candidate]] = defaultdict(list)
    for each in _without_repeats(candidates):
        tables[each.source, each.row.key.table].append(each)
    rivals: dict[tuple[Key, bool], list[Candidate]] = defaultdict(list)
    for table in tables.values():
        if _is_history(table, data_month):
            choice.history += table
            continue
        for each in table:
            rivals[each.row.key._replace(month=None), each.row.quoted].append(each)
    in_history = {each.row.key for each in choice.history}
    compared = {
        (each.source, each.row.key.month)
        for group in rivals.values()
        for each in group
        if not _is_own(each, data_month) and any(_is_own(other, data_month) for other in group)
    }
    for (key, _), group in rivals.items():
        primary = [each for each in group if not each.is_secondary]
        own = [each for each in primary if _is_own(each, data_month)]
        own = [each for each in own if not _is_introduced_as_another(each, data_month)] or own
        own = own or [each for each in group if _is_own(each, data_month)][:1]
        if not own and key._replace(month=own_month(key.table, data_month)) not in in_history:
            others = [each for each in primary if (each.source, each.row.key.month) not in compared]
            own = _misprinted(others, all_is_read)
        if key.table in SINGLE_RATE_TABLES and len({each.row.values for each in own}) > 1:
            choice.remarks.append(_two_readings(key._replace(month=own_month(key.table, data_month)), own))
        else:
            choice.own += own
    return choice


def _without_repeats(candidates: list[Candidate]) -> Iterator[Candidate]:
    first: dict[object, Candidate] = {}
    for each in sorted(candidates, key=lambda each: each.is_secondary):
        row = each.row
        if first.setdefault((row.key, row.quoted, row.values), each).source == each.source or _spans_months(
            each, candidates
        ):
            yield each


def _spans_months(candidate: Candidate, candidates: list[Candidate]) -> bool:
    """A history may repeat the row that a sentence gives."""
    months = {each.row.key.month for each in candidates if each.source == candidate.source}
    same = [each for each in candidates if each.row.key == candidate.row.key]
    return len(months) >= _FEWEST_MONTHS_IN_A_HISTORY and all(
        each is candidate or sum(other.source == each.source for other in candidates) < _FEWEST_MONTHS_IN_A_HISTORY
        for each in same
    )


def _is_history(table: list[Candidate], data_month: date | None) -> bool:
    months = {each.row.key.month for each in table if each.row.key.month and each.row.key.month != date.min}
    key = table[0].row.key
    # A retroactive law restates the months before the notice's own, however few they are.
    is_restated = key.table == ADJUSTED.name and len(months) > 1 and own_month(key.table, data_month) not in months
    return (len(months) >= _FEWEST_MONTHS_IN_A_HISTORY or is_restated) and len(gaps_in(months)) < len(months) / 3


def _is_own(candidate: Candidate, data_month: date | None) -> bool:
    key = candidate.row.key
    return key.month in (None, own_month(key.table, data_month)) or (data_month is None and key.month != date.min)


def _is_introduced_as_another(candidate: Candidate, data_month: date | None) -> bool:
    key, named = candidate.row.key, candidate.introduced_as
    return key.month is None and bool(named) and own_month(key.table, data_month) not in named


def _misprinted(others: list[Candidate], all_is_read: bool) -> list[Candidate]:
    """The rows of the latest month named, which the vote will relabel. Validation tests that they are not stale."""
    latest = max((each.row.key.month or date.min for each in others), default=date.min)
    is_in_doubt = others and others[0].row.key.table in SINGLE_RATE_TABLES and (len(others) > 1 or not all_is_read)
    return [] if is_in_doubt or latest == date.min else [each for each in others if each.row.key.month == latest]


def _two_readings(key: Key, rivals: list[Candidate]) -> Remark:
    places = ((each.row.values, Line("", each.row.figures[0].page, each.row.figures[0].line)) for each in rivals)
    readings = " or ".join(dict.fromkeys(f"{show_rates(values)} ({where(line)})" for values, line in places))
    return Remark(
        "two_readings", "error", f"The {key} may be {readings}, and nothing in the notice decides.", key.table
    )


def in_month(row: PrintedRow, data_month: date) -> PrintedRow:
    """The row under the notice's own month. It keeps a label that says otherwise, as `printed_month`."""
    month = own_month(row.key.table, data_month)
    outvoted = row.key.month if row.key.month != month else None
    return replace(row, key=row.key._replace(month=month), printed_month=outvoted)
