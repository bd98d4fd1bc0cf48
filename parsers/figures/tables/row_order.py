"""Puts a table's rates into rows, whether they came a row a line, or a cell a line in columns or blocks."""

from collections.abc import Iterable
from itertools import groupby

from ..cells import Cell, blocks_of
from .grid import Grid, MalformedTableError

Rows = list[list[Cell]]


def rows_of_rates(grid: Grid, width: int) -> tuple[Rows, bool]:
    """The rates, `width` to a row, and whether rows are broken over lines, which makes their order less sure."""
    if strays := grid.of_kind("garbled") + grid.of_kind("word"):
        raise MalformedTableError(f"{strays[0].text!r} is not a rate or a label")
    rows: Rows = []
    in_blocks = False
    for cells in _sections(grid, width):
        rates = _rates(cells)
        count = len(rates) // width
        if len(rates) % width:
            raise MalformedTableError(f"{len(rates)} rates do not fill rows of {width}")
        per_line = [len(list(line)) for _, line in groupby(rates, lambda cell: cell.line)]
        is_broken = any(size % width for size in per_line)
        rows += rows_from_blocks(rates, _block_widths(cells, count, width) if is_broken and count > 1 else [width])
        in_blocks |= is_broken
    return rows, in_blocks


def rows_from_blocks(rates: list[Cell], widths: Iterable[int]) -> Rows:
    """Each block holds some columns of every row, and runs row by row."""
    widths = list(widths)
    count = len(rates) // sum(widths)
    stream = iter(rates)
    rows: Rows = [[] for _ in range(count)]
    for width in widths:
        for row in rows:
            row += (next(stream) for _ in range(width))
    return rows


def _block_widths(cells: list[Cell], count: int, width: int) -> list[int]:
    blocks = [block for block in blocks_of(cells) if _rates(block)]
    sizes = [len(_rates(block)) for block in blocks]
    labels_then_all_rates = len(blocks) == 1 and blocks[0] != _rates(blocks[0]) == blocks[0][-sizes[0] :]
    if not any(size % count for size in sizes) and not labels_then_all_rates:
        return [size // count for size in sizes]
    if len({cell.line for cell in _rates(cells)}) < count * width:
        raise MalformedTableError("its rates are neither in whole rows nor in whole columns")
    return [1] * width


def _sections(grid: Grid, width: int) -> list[list[Cell]]:
    """Runs of whole rows: a new one starts at a label once all earlier labels have their rates."""
    label_kind = "month" if grid.of_kind("month") else "year"
    sections: list[list[Cell]] = [[]]
    labels = rates = 0
    for cell in grid.cells:
        if cell.kind == label_kind and rates and rates % width == 0 and rates >= width * labels:
            sections.append([])
            labels = rates = 0
        sections[-1].append(cell)
        labels += cell.kind == label_kind
        rates += cell.kind == "number"
    return sections


def _rates(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell.kind == "number"]
