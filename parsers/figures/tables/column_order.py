"""`pdftotext` can emit a table's columns out of order, leaving no trace of where each stood. Arithmetic tells."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from ....schemas import formulas, law
from ....schemas.corridor_entries import bundled_law
from ....schemas.rates import rounded
from ....schemas.readings import Key, PrintedRow
from ....schemas.reference import bundled_reference
from ....schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, SPOT, TRANSITIONAL, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED
from ..wording.series import SEGMENT_COUNT
from ..wording.terms import Term
from .ranges import average_then_ranges
from .row_order import Rows, rows_from_blocks

_Rates = tuple[int, ...]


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
    own = {row.key._replace(month=None): row.values for row in earlier}
    expected = [_expected(key, own, width) for key in keys]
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


def _expected(key: Key, own: Mapping[Key, _Rates], width: int) -> _Rates:
    """What the row must hold, from the notice's other figures and the reference; short if they do not tell."""
    year = key.plan_year or 0
    average = _average_from_reference(key) if width == 6 else own.get(Key(AVERAGE.name), ())
    spot, treasury = own.get(Key(SPOT.name), ()), own.get(Key(TREASURY.name), ())
    corporate = own.get(Key(WEIGHTED.name, basis="corporate"), ())
    exact: list[Fraction] = []
    if key.table == AVERAGE.name:
        return _average_from_reference(key)
    if key.table == ADJUSTED.name and (corridor := bundled_law().find_corridor(year, key.law)):
        long_run_key = Key(TWENTY_FIVE_YEAR.name, plan_year=year)
        long_run = own.get(long_run_key) or bundled_reference().values.get(long_run_key, ())
        exact = [formulas.adjusted_rate(*pair, corridor.limits) for pair in zip(average, long_run, strict=False)]
    elif key.table == TRANSITIONAL.name and year in law.TRANSITIONAL_SHARE and corporate:
        exact = [formulas.transitional_rate(rate, corporate[0], year) for rate in average]
    elif key.table == LUMP_SUM.name and treasury:
        exact = [formulas.lump_sum_rate(rate, treasury[0], year) for rate in spot]
    return (*(average if width == 6 else ()), *rounded(exact))


def _average_from_reference(key: Key) -> _Rates:
    months = formulas.months_of_24_month_average(key.month) if key.month else ()
    spots = [bundled_reference().values.get(Key(SPOT.name, month), ()) for month in months]
    return rounded(map(formulas.mean, zip(*spots, strict=False)))
