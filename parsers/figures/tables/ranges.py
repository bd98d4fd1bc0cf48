"""Says which permissible range is which. Until 2006 a weighted average had two, such as 90% to 105% and to 110%.

Converters shuffle the headings, and some notices misprint them, so the arithmetic counts first.
"""

from collections.abc import Iterator
from fractions import Fraction

from ....schemas.eras import lawful_high_percents, narrowest_high_percent
from ....schemas.readings import Key
from ....schemas.tables import RANGES
from ..cells import Cell

_LOW_PERCENT = 90
_MOST_ROUNDING = Fraction(3, 2)  # basis points, since a range is taken from the unrounded average


def average_then_ranges(row: list[Cell]) -> list[Cell]:
    """The average, then each range's two ends. Size tells them apart, unless one of them is misprinted."""
    count = len(row) // 2
    by_size = sorted(row, key=_value)
    lows, average = by_size[:count], by_size[count]
    is_in_order = _value(row[0]) == _value(average) and sorted(row[1::2], key=_value) == lows
    if is_in_order or not all(is_percent_of(_value(average), _LOW_PERCENT, _value(low)) for low in lows):
        return row
    highs = sorted(by_size[count + 1 :], key=row.index)
    return [average, *(end for ends in zip(lows, highs, strict=True) for end in ends)]


def high_percents_of(key: Key, row: list[Cell], headed: list[int]) -> list[int]:
    """The upper end of each of the row's ranges. One that fits no percentage is taken as headed, and will fail."""
    lawful = lawful_high_percents(key.basis, key.month) if key.basis and key.month else ()
    average, highs = _value(row[0]), list(map(_value, row[2::2]))
    fitting = [next((each for each in lawful if is_percent_of(average, each, high)), None) for high in highs]
    expected = headed if len(headed) == len(highs) and set(headed) <= set(lawful) else lawful
    others = iter([each for each in expected if each not in fitting])
    return [percent or next(others, 0) for percent in fitting]


def keyed_ranges(key: Key, row: list[Cell], percents: list[int]) -> Iterator[tuple[Key, list[Cell]]]:
    """The average with its narrowest range, then each other range as a row of its own."""
    ranges = sorted(zip(percents, range(1, len(row), 2), strict=True))
    yield key, [row[0], *row[ranges[0][1] :][:2]]
    for percent, at in ranges:
        if key.basis and key.month and percent != narrowest_high_percent(key.basis, key.month):
            yield key._replace(table=RANGES.name, high_percent=percent), row[at : at + 2]


def _value(cell: Cell) -> int:
    return cell.figure().value


def is_percent_of(average: int, percent: int, end: int) -> bool:
    return abs(Fraction(average * percent, 100) - end) <= _MOST_ROUNDING
