"""Makes rows of labelled rates, and keeps aside the rates that make no whole row."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from ....schemas.eras import month_in_table
from ....schemas.months import add_months
from ....schemas.readings import Key
from ....schemas.tables import ADJUSTED, RATE_TABLES, TRANSITIONAL, TWENTY_FIVE_YEAR, WEIGHTED
from .columns import SEGMENT_COUNT, last_list
from .mentions import Labels, Mention, PassageReader, labels_in
from .passages import Passage
from .series import CORPORATE_BASIS, SEGMENT_TABLES, SINGLE_RATE_TABLES, with_negations_applied

_SENTENCES_OF_CONTEXT = 2
_FURTHEST_HEADING = 12  # passages
_NEEDS_A_PLAN_YEAR = (ADJUSTED.name, TRANSITIONAL.name, TWENTY_FIVE_YEAR.name)


class StatedRow(NamedTuple):
    key: Key  # with the month that the words give, if they give one
    mentions: tuple[Mention, ...]  # in the order of the table's columns
    is_secondary: bool = False  # It counts only if nothing else gives the row.

    @property
    def is_quoted(self) -> bool:
        return self.mentions[0].role == "quoted" or (self.key.table == WEIGHTED.name and len(self.mentions) == 1)


@dataclass
class Wording:
    """What some passages give."""

    rows: list[StatedRow] = field(default_factory=list[StatedRow])
    unread: list[Mention] = field(default_factory=list[Mention])
    mentions: list[Mention] = field(default_factory=list[Mention])


def context_of(passages: list[Passage], index: int, read: dict[int, Labels]) -> list[Labels]:
    """The labels of the sentences before this passage and of its heading, the nearest first."""
    context: list[Labels] = []
    for at in range(index, max(-1, index - _FURTHEST_HEADING), -1):
        if 0 < index - at <= _SENTENCES_OF_CONTEXT:
            context.append(read.get(at) or labels_in(with_negations_applied(passages[at].terms), []))
        if (heading := passages[at].heading) and (labels := labels_in(heading.terms, [])).series:
            return [*context, labels]
    return context


def read_wording(passages: list[Passage], data_month: date | None) -> Wording:
    mentions: list[Mention] = []
    read: dict[int, Labels] = {}
    for index, passage in enumerate(passages):
        if passage.has_rates:
            reader = PassageReader(passage, context_of(passages, index, read), data_month)
            found = reader.mentions()
            mentions += found
            named = [each.series for each in found if each.series and each.role == "stated"]
            reader.carried.series = named[-1:] or reader.carried.series
            read[index] = reader.carried
    return rows_of(mentions, data_month)


def rows_of(mentions: list[Mention], data_month: date | None) -> Wording:
    wording = Wording(mentions=mentions)
    groups: dict[tuple[Key, bool], list[Mention]] = defaultdict(list)
    for mention in mentions:
        if mention.role == "quoted":
            wording.rows += (
                StatedRow(key._replace(month=None), (mention,))
                for key in _keys(mention, data_month)
                if _is_own(key, data_month)
            )
        elif keys := [] if mention.role == "unclear" else _keys(mention, data_month):
            for key in keys:
                month = key.month or _own_month(key.table, data_month)
                groups[key._replace(month=month), mention.role == "compared"].append(mention)
        elif mention.role != "compared":
            wording.unread.append(mention)
    for (key, is_compared), group in groups.items():
        rows = list(_whole_rows(key, group))
        used = {id(mention) for row in rows for mention in row}
        is_own = _is_own(key, data_month)
        if is_own and not is_compared:
            wording.unread += (each for each in group if id(each) not in used and each.role != "afterthought")
        for row in rows:
            named = next((each.month for each in row if each.month and each.names_its_month), None)
            labelled = key._replace(month=named) if is_own else key
            if not is_compared or (is_own and _is_labelled_apart(key, row)):
                wording.rows.append(StatedRow(labelled, row, is_compared))
            if not is_compared and (also := row[0].also) and not key.plan_year:
                wording.rows.append(StatedRow(labelled._replace(table=also.table), row, is_secondary=True))
    return wording


def _is_labelled_apart(key: Key, row: tuple[Mention, ...]) -> bool:
    """Whether a row in a comparison may still be this month's: 'compared with 5.37 for September'."""
    return row[0].states_its_month or (key.table not in SINGLE_RATE_TABLES and len(row) > 1 and row[0].is_set_apart)


def _own_month(table: str, data_month: date | None) -> date | None:
    has_months = RATE_TABLES[table].month_is is not None
    return month_in_table(table, add_months(data_month, 1)) if data_month and has_months else None


def _is_own(key: Key, data_month: date | None) -> bool:
    return key.month in (None, _own_month(key.table, data_month))


def _keys(mention: Mention, data_month: date | None) -> list[Key]:
    series, month = mention.series, mention.month
    if series is None:
        return []
    if not mention.names_its_month and data_month and month in (data_month, add_months(data_month, 1)):
        month = None
    if month != date.min and series.table in _NEEDS_A_PLAN_YEAR and not mention.plan_years:
        return []
    if series.table in SINGLE_RATE_TABLES and not mention.names_its_series and not mention.month:
        return []  # No arithmetic would catch a stray number taken for such a rate.
    return [Key(series.table, month, year, basis=series.basis) for year in mention.plan_years or [None]]


def _whole_rows(key: Key, group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    if key.table in SEGMENT_TABLES:
        yield from _segment_rows(group)
    elif key.table == WEIGHTED.name:
        yield from _weighted_rows(key, group)
    else:
        yield from ((each,) for at, each in enumerate(group) if not (at and each.role == "afterthought"))


def _segment_rows(group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    """Rates that do not name their segments take them in turn, but only within one passage."""
    row: dict[int, Mention] = {}
    has_a_row = False
    for at, mention in enumerate(group):
        position = mention.segment
        if position is None:
            unnamed = [each for each in group if each.passage is mention.passage and each.segment is None]
            in_a_list = len(unnamed) == 1 and len(group) == SEGMENT_COUNT
            if len(unnamed) % SEGMENT_COUNT and not in_a_list and not _completes(group, at):
                continue
            position = next(place for place in _order_of_segments(mention) if place not in row)
        if mention.role == "afterthought" and (has_a_row or position in row):
            continue
        if position in row:
            row = {}
        row[position] = mention
        if len(row) == SEGMENT_COUNT:
            yield tuple(row[place] for place in range(SEGMENT_COUNT))
            row, has_a_row = {}, True


def _completes(group: list[Mention], at: int) -> bool:
    """Whether the few rates that do name their segments stand in their usual places."""
    return len(group) == SEGMENT_COUNT and all(each.segment in (None, place) for place, each in enumerate(group))


def _order_of_segments(mention: Mention) -> list[int]:
    order = [term.number for term in last_list(mention.passage.terms, ("segment",), False)]
    return order if sorted(order) == list(range(SEGMENT_COUNT)) else list(range(SEGMENT_COUNT))


def _weighted_rows(key: Key, group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    """A range lies around its average, so size tells the three apart. An average alone is only a quotation."""
    stated = [each for each in group if each.role != "afterthought"]
    for mentions in (group, stated):
        distinct = sorted({each.value: each for each in reversed(mentions)}.values(), key=lambda each: each.value)
        if len(distinct) == 2 and len(mentions) > 2 and key.basis == CORPORATE_BASIS:  # Its range ends at 100%.
            distinct.append([each for each in mentions if each.value == distinct[1].value][-1])
        if len(distinct) == 3:
            low, average, high = distinct
            yield average, low, high
            return
    if len(group) == 1 and group[0].series and not group[0].series.is_range and group[0].names_its_series:
        yield (group[0],)
