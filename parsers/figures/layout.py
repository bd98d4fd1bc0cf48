"""What can be found in a notice before its month is known: its footnotes, its curve and its grids."""

from .breaks import footnote_lines
from .laws import acts_named
from .prose import Prose
from .tables.curve import find_curve
from .tables.grid import find_grids, table_cells
from .tables.headings import Headings


class Layout:
    def __init__(self, prose: Prose) -> None:
        self.prose, self.lines = prose, prose.lines
        self.footnotes = footnotes = footnote_lines(self.lines)
        # With the footnotes last, the text around them joins up.
        self.reading_order = sorted(range(len(self.lines)), key=lambda index: index in footnotes)
        cells = table_cells(prose, self.reading_order)
        self.curve_points, self.curve_lines = find_curve(prose, cells)
        curve = range(self.curve_lines[0], self.curve_lines[-1] + 1) if self.curve_lines else range(0)
        printed = {self.lines[index].text for index in self.curve_lines if len(cells[index]) > 1}
        self.curve_lines += (index for index in cells if index >= curve.stop and self.lines[index].text in printed)
        taken = {*curve, *self.curve_lines}  # with any second printing of the curve
        self.cells = {index: row for index, row in cells.items() if index not in taken}
        self.headings = [Headings(prose, grid, footnotes) for grid in find_grids(prose, self.cells, curve.stop)]
        self.acts = acts_named(self.lines)
