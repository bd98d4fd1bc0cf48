"""Makes rows of labelled rates, and keeps aside the rates that make no whole row."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import takewhile
from typing import NamedTuple

from ....schemas.eras import had_begun, own_month
from ....schemas.months import add_months
from ....schemas.readings import Key
from ....schemas.tables import NEED_A_PLAN_YEAR, WEIGHTED
from .labels import Labels, context_of
from .mentions import AN_EARLIER_MONTH, Mention
from .passage_reader import PassageReader
from .passages import Passage
from .series import TREASURY_BASIS
from .whole_rows import whole_rows

_MOST_OTHER_WORDS = 5


class StatedRow(NamedTuple):
    key: Key  # with the month that the words give, if they give one
    mentions: tuple[Mention, ...]  # in the order of the table's columns
    is_secondary: bool = False  # It counts only if nothing else gives the row.

    @property
    def is_quoted(self) -> bool:
        return self.mentions[0].role == "quoted"


@dataclass
class Wording:
    """What some passages give."""

    mentions: list[Mention]
    rows: list[StatedRow] = field(default_factory=list[StatedRow])
    unread: list[Mention] = field(default_factory=list[Mention])  # in no row, though they are no comparison


def read_wording(passages: list[Passage], data_month: date | None) -> Wording:
    wording = Wording(list(_mentions(passages, data_month)))
    groups: dict[tuple[Key, bool], list[Mention]] = defaultdict(list)
    for mention in wording.mentions:
        keys = _keys(mention, data_month)
        if mention.role == "quoted":
            wording.rows += (StatedRow(key, (mention,)) for key in keys if _is_own(key, data_month))
            continue
        for key in keys:
            groups[key, mention.role == "compared"].append(mention)
        if not keys and mention.role != "compared":
            wording.unread.append(mention)
    for (key, is_compared), group in groups.items():
        rows, is_own = list(whole_rows(key, group)), _is_own(key, data_month)
        wording.rows += (stated for row in rows for stated in _stated_rows(key, row, is_own))
        if is_own and not is_compared:
            used = {id(mention) for row in rows for mention in row}
            wording.unread += (each for each in group if id(each) not in used and each.role != "afterthought")
    return wording


def _mentions(passages: list[Passage], data_month: date | None) -> Iterator[Mention]:
    ended_with: dict[int, Labels] = {}
    for index, passage in enumerate(passages):
        if passage.has_rates:
            reader = PassageReader(passage, context_of(passages, index, ended_with), data_month)
            found = reader.mentions()
            # A copy of an early notice may have the rates of other items mixed in.
            yield from (each for each in found if not each.series or had_begun(each.series.table, data_month))
            stated = [each.series for each in found if each.series and each.role == "stated"]
            reader.carried.series = stated[-1:] or reader.carried.series
            ended_with[index] = reader.carried


def _keys(mention: Mention, data_month: date | None) -> list[Key]:
    """The rows that the rate belongs in: one for each of its plan years, or none if the words leave that open."""
    series, month = mention.series, mention.month
    if series is None or mention.role == "unclear":
        return []
    if month != AN_EARLIER_MONTH and series.table in NEED_A_PLAN_YEAR and not mention.plan_years:
        return []
    if mention.is_single and not mention.names_its_series and not _only_carries_on(mention):
        return []  # No arithmetic would catch a stray number taken for such a rate.
    is_either_month = data_month and month in (data_month, add_months(data_month, 1))
    if not month or (is_either_month and not mention.names_its_month):
        month = own_month(series.table, data_month)
    basis = (series.basis or TREASURY_BASIS) if series.table == WEIGHTED.name else None
    return [Key(series.table, month, year, basis=basis) for year in mention.plan_years or [None]]


def _only_carries_on(mention: Mention) -> bool:
    """Whether it gives a month and little else, as 'For May it is 5.37' does, and so has not changed the subject."""
    terms = mention.passage.terms
    since_the_last_rate = takewhile(lambda term: term.kind != "rate", reversed(terms[: terms.index(mention.rate)]))
    other_words = sum(term.kind == "word" for term in since_the_last_rate)
    return bool(mention.month) and other_words <= _MOST_OTHER_WORDS


def _is_own(key: Key, data_month: date | None) -> bool:
    return key.month == own_month(key.table, data_month)


def _stated_rows(key: Key, row: tuple[Mention, ...], is_own: bool) -> Iterator[StatedRow]:
    first = row[0]
    if is_own and not any(each.month and each.names_its_month for each in row):
        key = key._replace(month=None)  # The month was assumed, so the row has no vote on it.
    if first.role != "compared":
        yield StatedRow(key, row)
        if first.also and not key.plan_year:
            yield StatedRow(key._replace(table=first.also.table), row, is_secondary=True)
    # A row in a comparison may still be this month's: 'compared with 5.37 for September'.
    elif is_own and (first.has_its_own_month or (len(row) > 1 and first.has_its_own_series)):
        yield StatedRow(key, row, is_secondary=True)
