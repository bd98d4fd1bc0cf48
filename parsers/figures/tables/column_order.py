"""`pdftotext` can emit a table's columns out of order, leaving no trace of where each stood. Arithmetic tells."""

from collections.abc import Iterator

from ....schemas.readings import Key, PrintedRow
from ....schemas.tables import AVERAGE, WEIGHTED
from ..expected_rates import ExpectedRates, Rates
from ..wording.series import SEGMENT_COUNT
from ..wording.terms import Term
from .ranges import average_then_ranges
from .row_order import Rows, rows_from_blocks


def in_headed_order(rows: Rows, segments: list[Term]) -> Rows:
    """Each row's rates from the first segment to the third, if one line of headings names them in another order.

    Headings that wrap say nothing sure of their order, since a converter may give their lines in any.
    """
    last = segments[-SEGMENT_COUNT:]
    order = [term.number for term in last]
    is_one_line = len({term.line for term in last}) == 1 and sorted(order) == list(range(SEGMENT_COUNT))
    if not is_one_line or len(rows[0]) != SEGMENT_COUNT:
        return rows
    return [[row[order.index(segment)] for segment in range(SEGMENT_COUNT)] for row in rows]


def in_confirmed_order(keys: list[Key], rows: Rows, earlier: list[PrintedRow]) -> Rows | None:
    """The arrangement of whole columns in which every rate recomputes exactly, if there is one.

    No figure is altered, and validation checks the result like any other.
    """
    if keys[0].table == WEIGHTED.name:
        return list(map(average_then_ranges, rows))
    width = len(rows[0])
    expected = [_expected(key, ExpectedRates(earlier), width) for key in keys]
    if any(len(row) != width for row in expected):
        return None
    wanted = list(zip(*expected, strict=True))
    as_emitted = sorted((cell for row in rows for cell in row), key=lambda cell: (cell.line.page, cell.line.number))
    for candidate in (rows, *(rows_from_blocks(as_emitted, widths) for widths in _partitions(width))):
        columns = list(zip(*candidate, strict=True))
        values = [tuple(cell.figure().value for cell in column) for column in columns]
        if values == wanted:
            return candidate
        if sorted(values) == sorted(wanted):
            return [list(row) for row in zip(*(columns[values.index(column)] for column in wanted), strict=True)]
    return None


def _partitions(width: int) -> Iterator[tuple[int, ...]]:
    yield (width,)
    for first in range(1, width):
        yield from ((first, *rest) for rest in _partitions(width - first))


def _expected(key: Key, rates: ExpectedRates, width: int) -> Rates:
    if width == SEGMENT_COUNT:
        return rates.of(key)
    average = rates.of(Key(AVERAGE.name, key.month))  # A wide row has the unadjusted rates first.
    return (*average, *rates.adjusted(key, average))
