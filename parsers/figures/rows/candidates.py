"""Chooses, from all the rows that a notice prints, those that it is there to give.

A row for an earlier month is a comparison, and is left out, unless it is part of a history that earlier notices
did not give. A row printed twice is one. Where two statements of a rate differ and no arithmetic can decide,
neither is given.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from ....schemas.eras import is_in_its_own_months_notice, own_month
from ....schemas.months import gaps_in
from ....schemas.rates import show_rates
from ....schemas.readings import Key, PrintedRow, Remark
from ....schemas.tables import ADJUSTED, AVERAGE, RANGES, WEIGHTED
from ..prose import where
from ..wording.mentions import AN_EARLIER_MONTH, Mention
from ..wording.series import SINGLE_RATE_TABLES

_FEWEST_MONTHS_IN_A_HISTORY = 3
_PRINTED_WITH = {AVERAGE.name: ADJUSTED.name, RANGES.name: WEIGHTED.name}  # in the same rows of one table


@dataclass(frozen=True, eq=False)
class Candidate:
    row: PrintedRow  # with the month that its own label gives, if it has one
    source: int  # the first line of its table or sentence
    mentions: tuple[Mention, ...] = ()  # if it was read by its wording
    is_secondary: bool = False  # It counts only if nothing else gives the row.
    introduced_as: tuple[date, ...] = ()  # the months that its table's lead-in and caption name


@dataclass
class Choice:
    data_month: date | None
    own: list[Candidate] = field(default_factory=list[Candidate])  # for the notice's month, whatever their labels say
    history: list[Candidate] = field(default_factory=list[Candidate])
    passed_over: list[Candidate] = field(default_factory=list[Candidate])  # for rivals that name the month
    remarks: list[Remark] = field(default_factory=list[Remark])
    rows: list[PrintedRow] = field(default_factory=list[PrintedRow])  # both kinds, each under its right month

    @property
    def mentions(self) -> list[Mention]:
        """The rates in those of the chosen rows that were read by their wording."""
        return [mention for each in (*self.own, *self.history) for mention in each.mentions]


def choose(candidates: list[Candidate], data_month: date | None, all_is_read: bool) -> Choice:
    """`all_is_read`: no rate in the notice is left over, so a lone row under another month is a misprint."""
    choice = Choice(data_month, history=_histories(candidates, data_month))
    rivals: dict[tuple[Key, bool], list[Candidate]] = defaultdict(list)
    for each in candidates:
        if each not in choice.history:
            rivals[each.row.key._replace(month=None), each.row.quoted].append(each)
    comparisons = _comparisons(rivals.values(), data_month)
    in_history = {each.row.key for each in choice.history}
    for (undated, _), group in rivals.items():
        key = undated._replace(month=own_month(undated.table, data_month))
        own = _own_rows(group, data_month)
        if not own and key not in in_history:
            others = [each for each in group if (each.source, each.row.key.month) not in comparisons]
            own = _misprinted([each for each in others if not each.is_secondary], all_is_read)
        if key.table in SINGLE_RATE_TABLES and len({each.row.values for each in own}) > 1:
            choice.remarks.append(_two_readings(key, own))
        else:
            choice.own += _without_repeats(own)
            chosen = {each.row.values for each in own}
            choice.passed_over += (each for each in group if not each.row.key.month and each.row.values not in chosen)
    choice.rows = [
        in_month(each.row, data_month) if each in choice.own else each.row
        for each in candidates
        if each in choice.own or each in choice.history
    ]
    return choice


def _without_repeats(candidates: Iterable[Candidate]) -> list[Candidate]:
    """A repeat within one table stays: some tables give the same 24-month averages beside each plan year."""
    sources: dict[object, int] = {}
    return [
        each for each in candidates if sources.setdefault((each.row.key, each.row.values), each.source) == each.source
    ]


def _histories(candidates: list[Candidate], data_month: date | None) -> list[Candidate]:
    tables: dict[tuple[int, str], list[Candidate]] = defaultdict(list)
    for each in candidates:
        tables[each.source, _PRINTED_WITH.get(each.row.key.table, each.row.key.table)].append(each)
    return _without_repeats(each for table in tables.values() if _is_history(table, data_month) for each in table)


def _is_history(table: list[Candidate], data_month: date | None) -> bool:
    keys = [each.row.key for each in table if each.row.key.month not in (None, AN_EARLIER_MONTH)]
    months = {key.month for key in keys if key.month}
    # A retroactive law restates the months before the notice's own, however few they are.
    is_restated = len(months) > 1 and all(key.table == ADJUSTED.name for key in keys)
    is_restated = is_restated and own_month(ADJUSTED.name, data_month) not in months
    is_long_enough = len(months) >= _FEWEST_MONTHS_IN_A_HISTORY or is_restated
    is_nearly_unbroken = len(gaps_in(months)) < len(months) / 3
    news = (key for key in keys if key.table == ADJUSTED.name or not is_in_its_own_months_notice(key))
    return is_long_enough and is_nearly_unbroken and any(news)


def _comparisons(groups: Iterable[list[Candidate]], data_month: date | None) -> set[tuple[int, date | None]]:
    """Each table or sentence, and month, that sets an earlier row beside one that the notice has for its own month."""
    with_own = (group for group in groups if any(_is_own(each, data_month) for each in group))
    return {(each.source, each.row.key.month) for group in with_own for each in group if not _is_own(each, data_month)}


def _own_rows(group: list[Candidate], data_month: date | None) -> list[Candidate]:
    own = [each for each in group if _is_own(each, data_month)]
    primary = [each for each in own if not each.is_secondary]
    primary = [each for each in primary if not _is_introduced_as_another(each, data_month)] or primary
    # Arithmetic will prove a row that names the month, so one that names none need not be set against it.
    dated = [each for each in primary if each.row.key.month and each.row.key.table not in SINGLE_RATE_TABLES]
    return dated or primary or own[:1]


def _is_own(candidate: Candidate, data_month: date | None) -> bool:
    key = candidate.row.key
    return key.month in (None, own_month(key.table, data_month)) or (not data_month and key.month != AN_EARLIER_MONTH)


def _is_introduced_as_another(candidate: Candidate, data_month: date | None) -> bool:
    key, named = candidate.row.key, candidate.introduced_as
    return key.month is None and bool(named) and own_month(key.table, data_month) not in named


def _misprinted(others: list[Candidate], all_is_read: bool) -> list[Candidate]:
    """The rows of the latest month named, which the vote will relabel. Validation tests that they are not stale."""
    latest = max((each.row.key.month or AN_EARLIER_MONTH for each in others), default=AN_EARLIER_MONTH)
    rates_beside = (term for each in others for mention in each.mentions for term in mention.passage.terms)
    may_be_a_comparison = not all_is_read or sum(term.kind == "rate" for term in rates_beside) > 1
    is_single = any(each.row.key.table in SINGLE_RATE_TABLES for each in others)
    if (is_single and may_be_a_comparison) or latest == AN_EARLIER_MONTH:
        return []
    return [each for each in others if each.row.key.month == latest]


def _two_readings(key: Key, rivals: list[Candidate]) -> Remark:
    readings = " or ".join(
        dict.fromkeys(f"{show_rates(each.row.values)} ({where(each.row.figures[0])})" for each in rivals)
    )
    message = f"The {key} may be {readings}, and nothing in the notice decides."
    return Remark("two_readings", "error", message, key.table)


def in_month(row: PrintedRow, data_month: date | None) -> PrintedRow:
    """The row under the notice's own month. It keeps a label that says otherwise, as `printed_month`."""
    if not data_month:
        return row
    month = own_month(row.key.table, data_month)
    outvoted = row.key.month if row.key.month != month else None
    return replace(row, key=row.key._replace(month=month), printed_month=outvoted)
