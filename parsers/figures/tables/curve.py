"""Reads each yield curve's grid, whether it comes row by row or column by column, and across page breaks."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import groupby, pairwise

from ....schemas.law import MATURITIES
from ....schemas.readings import Figure, Key, PrintedRow, Remark, where
from ....schemas.tables import CURVE
from ...document import Document, Line
from ..cells import Cell, cells_of, is_header
from ..subjects import dates_in

_MOST_COLUMNS = 20
_FEWEST_POINTS = 20  # A few rows elsewhere may look like a curve, such as '0.5 to 5.0 years' beside a spot rate.
_MOST_TITLE_LINES = 25
_THIRD_DECIMAL = re.compile(r"\d+\.\d\d0*[1-9]\d*")


def find_curves(lines: Document) -> tuple[list[PrintedRow], set[int], list[Remark]]:
    """Each curve, under the month in its title; the indexes of their lines; and remarks on their cells."""
    cells = {index: row for index, line in enumerate(lines) if (row := cells_of(line))}
    curves: dict[object, PrintedRow] = {}  # A converter may print a curve twice.
    taken: set[int] = set()
    for indexes in _grids(lines, cells):
        months = _months_above(lines, indexes[0])
        for column, month in enumerate(months or [None], 1):
            rows = (cells[index] for index in indexes)
            if len(months) > 1:
                rows = ([cell for at, cell in enumerate(row) if at % (len(months) + 1) in (0, column)] for row in rows)
            if len(points := _points([cell for row in rows for cell in row])) >= _FEWEST_POINTS:
                curves.setdefault(tuple(point.value for point in points), PrintedRow(Key(CURVE.name, month), points))
                taken.update(indexes)
    remarks = [
        Remark(
            "third_decimal",
            "warning",
            f"{cell.text} at {where(cell.line.page, cell.line.number)} has a third decimal, which is never rounded.",
            CURVE.name,
        )
        for index in sorted(taken)
        for cell in cells[index]
        if _THIRD_DECIMAL.match(cell.text)
    ]
    return list(curves.values()), taken, remarks[:1]


def _months_above(lines: Document, first: int) -> list[date]:
    """The month in the curve's title; or the month over each column, if several curves stand side by side."""
    for line in reversed(lines[max(0, first - _MOST_TITLE_LINES) : first]):
        if line.text.endswith(".") and "urve" not in line.text:
            break
        if (months := dates_in(line.text, None, 0)[0]) and not line.text.startswith("Derived"):
            return list(months if line.text.startswith(("Maturity", "Term", "Years")) else months[:1])
    return []


def _grids(lines: Document, cells: dict[int, list[Cell]]) -> Iterator[list[int]]:
    """The indexes of each grid's lines. A grid ends when it is whole, at another table, or at another month's title."""
    headers = (index for index, line in enumerate(lines) if "maturity" in line.text.lower() and is_header(line.text))
    header = next(headers, len(lines))
    grid, unpaired, seen = list[int](), 0, set[str]()
    for index, row in cells.items():
        if not any(cell.kind in ("number", "garbled") for cell in row):
            continue
        first = next(filter(_is_maturity, row[:2]), None)
        starts_again = first and first.text in seen and first.text in ("0.5", "100.0") and index > grid[-1] + 1
        if grid and (
            (len(seen) >= len(MATURITIES) and unpaired <= 0 and (starts_again or not first))
            or (not first and any(map(_heads_another_table, lines[grid[-1] + 1 : index])))
            or (
                starts_again
                and (len(grid) < 10 or _months_above(lines, index) not in ([], _months_above(lines, grid[0])))
            )
        ):
            yield grid
            grid, unpaired, seen = [], 0, set[str]()
        if grid or (first and (index > header or first.text in ("0.5", "100.0"))):
            maturities = [cell.text for cell in row if _is_maturity(cell)]
            grid.append(index)
            seen.update(maturities)
            unpaired += 2 * len(maturities) - len(row)
    yield from [grid] * bool(grid)


def _points(cells: list[Cell]) -> tuple[Figure, ...]:
    """The points by maturity. A cell that has no partner yields no point."""
    points: list[Figure] = []
    maturities: list[Cell] = []
    yields: list[Cell] = []
    for row in _rows_and_columns(cells):
        if 0 < sum(map(_is_maturity, row)) < len(row):
            # A row can be broken between a maturity and its yield.
            whole = (
                [maturities.pop(), *row] if len(maturities) == 1 and not yields and not _is_maturity(row[0]) else row
            )
            points += _pairs_in_row(whole)
            if len(whole) % 2 and _is_maturity(whole[-1]) and not maturities:
                maturities.append(whole[-1])
            continue
        (maturities if _is_maturity(row[0]) else yields).extend(row)
        # Columns pair up only when they are equally long: one lost cell would shift all the rest.
        if len(maturities) == len(yields):
            points += (_point(*pair) for pair in zip(maturities, yields, strict=True) if pair[1].kind == "number")
            maturities, yields = [], []
    # A typesetter may repeat the first row on each page.
    once: dict[object, Figure] = {}
    for point in points:
        once.setdefault((point.maturity, point.value), point)
    return tuple(sorted(once.values(), key=lambda point: point.maturity or 0))


def _heads_another_table(line: Line) -> bool:
    return "Segment" in line.text and is_header(line.text)


def _rows_and_columns(cells: list[Cell]) -> Iterator[list[Cell]]:
    """Each line's cells; but a block of several columns, emitted a cell a line, is taken apart into its columns."""
    for block in _blocks_of(cells):
        lines = [list(line) for _, line in groupby(block, lambda cell: cell.line)]
        widths = range(2, min(_MOST_COLUMNS, len(block) // 2) + 1) if len(lines) == len(block) else ()
        splits = ([block[start::width] for start in range(width)] for width in widths if len(block) % width == 0)
        mixed = (columns for columns in splits if any(_is_maturity(column[0]) for column in columns))
        yield from next((columns for columns in mixed if all(map(_is_column, columns))), lines)


def _blocks_of(cells: list[Cell]) -> list[list[Cell]]:
    """Runs of cells on adjacent lines. A converter ends each block of a table with a blank line or a heading."""
    blocks: list[list[Cell]] = []
    for cell in cells:
        last = blocks[-1][-1].line if blocks else None
        if last and last.page == cell.line.page and 0 <= cell.line.number - last.number <= 1:
            blocks[-1].append(cell)
        else:
            blocks.append([cell])
    return blocks


def _is_column(cells: list[Cell]) -> bool:
    if not all(map(_is_maturity, cells)):
        return not any(map(_is_maturity, cells))
    return all(float(below.text) - float(above.text) == 0.5 for above, below in pairwise(cells))


def _pairs_in_row(row: list[Cell]) -> Iterator[Figure]:
    if not len(row) % 2 and all(map(_is_maturity, row[1::2])) and not any(map(_is_maturity, row[::2])):
        row = row[::-1]  # Each yield stands before its maturity.
    position = 0
    while position + 1 < len(row):
        maturity, rate = row[position : position + 2]
        # An even row alternates, so '5.5' in a yield's place is a yield that has lost its last zero.
        paired = _is_maturity(maturity) and rate.kind == "number" and (len(row) % 2 == 0 or not _is_maturity(rate))
        if paired:
            yield _point(maturity, rate)
        position += 2 if paired else 1


def _is_maturity(cell: Cell) -> bool:
    return cell.kind == "number" and cell.text[-2:] in (".0", ".5") and cell.text[0] != "-"


def _point(maturity: Cell, rate: Cell) -> Figure:
    return rate.figure(float(maturity.text))
