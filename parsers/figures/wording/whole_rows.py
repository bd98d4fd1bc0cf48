"""Puts the rates that have the same labels into the columns of their table."""

from collections.abc import Iterator

from ....schemas.readings import Key
from ....schemas.tables import WEIGHTED
from .columns import last_list
from .mentions import Mention
from .series import CORPORATE_BASIS, SEGMENT_COUNT, SEGMENT_TABLES

_USUAL_ORDER = list(range(SEGMENT_COUNT))


def whole_rows(key: Key, group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    """Each row that the group makes. There are several if the notice gives the row more than once."""
    if key.table in SEGMENT_TABLES:
        yield from _segment_rows(group)
    elif key.table == WEIGHTED.name:
        yield from _weighted_rows(key, group)
    else:
        yield from (
            (each,) for at, each in enumerate(group) if not at or each.role != "afterthought" or each.month == key.month
        )


def _segment_rows(group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    row: dict[int, Mention] = {}
    has_a_row = False
    for mention in group:
        position = mention.segment
        if position is None:
            if not _takes_its_turn(mention, group):
                continue
            position = next(place for place in _order_of_segments(mention) if place not in row)
        if mention.role == "afterthought" and (has_a_row or position in row):
            continue
        if position in row:
            row = {}
        row[position] = mention
        if len(row) == SEGMENT_COUNT:
            yield tuple(row[place] for place in _USUAL_ORDER)
            row, has_a_row = {}, True


def _takes_its_turn(mention: Mention, group: list[Mention]) -> bool:
    """Rates that do not name their segments take them in turn, but only if they come in threes."""
    unnamed = sum(each.passage is mention.passage and each.segment is None for each in group)
    others_are_in_place = all(each.segment in (None, place) for place, each in enumerate(group))
    return not unnamed % SEGMENT_COUNT or (len(group) == SEGMENT_COUNT and (unnamed == 1 or others_are_in_place))


def _order_of_segments(mention: Mention) -> list[int]:
    order = [term.number for term in last_list(mention.passage.terms, ("segment",))]
    return order if sorted(order) == _USUAL_ORDER else _USUAL_ORDER


def _weighted_rows(key: Key, group: list[Mention]) -> Iterator[tuple[Mention, ...]]:
    """A range lies around its average, so size tells the three apart."""
    stated = [each for each in group if each.role != "afterthought"]
    for mentions in (group, stated):
        distinct = sorted({each.value: each for each in reversed(mentions)}.values(), key=lambda each: each.value)
        if len(distinct) == 2 and len(mentions) > 2 and key.basis == CORPORATE_BASIS:  # Its range ends at 100%.
            distinct.append([each for each in mentions if each.value == distinct[1].value][-1])
        if len(distinct) == 3:
            low, average, high = distinct
            yield average, low, high
            return
