"""Takes a passage apart into a lead-in, headings and cells, and the cells into rows."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import groupby, takewhile
from typing import NamedTuple

from ....schemas.readings import Key
from ..cells import Cell, cells_of, is_header, spelled_month
from ..passages import Text
from ..typed_rates import value_of

KeyedCells = tuple[Key, list[Cell]]
# Stands for the year of a month that is printed with none.
NO_YEAR = 1
_LEAD_IN_END = re.compile(r"(?<!Beginning [Ii]n)(?<!^[Ii]n)(?<!Rates for):$")
_LABELS = {"", "y", "m", "my", "ym", "ymy", "myy"}  # a row's months and years, in order


class Row(NamedTuple):
    month: date | None
    plan_year: int | None
    rates: list[Cell]

    @property
    def is_broken(self) -> bool:
        """Whether its rates lie on several lines, which a converter may have put out of order."""
        return self.rates[0].line != self.rates[-1].line


@dataclass(frozen=True)
class Grid:
    lead_in: str
    headings: str  # the caption and the column headings, line by line
    cells: list[Cell]
    positions: dict[int, int]  # of each rate among the passage's, by the id of its cell

    def rows(self) -> list[Row]:
        """Empty unless each row has its labels, and then its rates."""
        rows: list[Row] = []
        labels: list[Cell] = []
        for is_rate, run in groupby(self.cells, lambda cell: cell.kind == "number"):
            if not is_rate:
                labels = list(run)
                continue
            pattern = "".join(cell.kind[0] for cell in labels)
            # A month that has wrapped may stand above its row's plan year, and not above its own year.
            if pattern not in _LABELS or (pattern == "myy" and labels[1].line == labels[2].line != labels[0].line):
                return []
            years, at = [cell.year for cell in labels if cell.kind == "year"], pattern.find("m")
            year = years.pop(at if pattern[at:].startswith("my") else 0) if at >= 0 and years else NO_YEAR
            month = date(year, spelled_month(labels[at].text) or 1, 1) if at >= 0 else None
            rows.append(Row(month, years[0] if years else None, list(run)))
            labels = []
        return [] if labels else rows


def grid_of(text: Text) -> Grid | None:
    """The first run of lines of cells below the lead-in, with any headings among them. None if there is none."""
    parts = text.parts
    start = max((at + 1 for at, part in enumerate(parts) if _LEAD_IN_END.search(part.text)), default=0)
    lines = [(part, cells_of(part)) for part in parts[start:]]
    with_rates = [at for at, (_, cells) in enumerate(lines) if any(cell.kind == "number" for cell in cells)]
    if not with_rates:
        return None
    first = with_rates[0]
    while first and lines[first - 1][1]:  # the first row's labels, if they have lines of their own
        first -= 1
    above = {part.text for part, _ in lines[:first]}
    below = ((part, cells) for part, cells in lines[first:] if cells or part.text not in above)
    body = list(takewhile(lambda line: line[1] or is_header(line[0].text), below))
    while not body[-1][1]:
        body.pop()
    cells = [cell for _, cells in body for cell in cells]
    if not any(cell.kind == "month" for cell in cells):  # Given column by column, the labels come among the headings.
        cells[:0] = (cell for _, labels in lines[:first] for cell in labels)
    rates = [cell for cell in cells if cell.kind == "number"]
    start_of_rates = rates[0].line.page, rates[0].line.number
    skipped = next((at for at, rate in enumerate(text.rates) if (rate.page, rate.line) == start_of_rates), 0)
    as_rates = [rate.value for rate in text.rates[skipped : skipped + len(rates)]]
    if [value_of(cell.text.lstrip("-")) for cell in rates] != as_rates:
        return None
    headings = [part.text for part, _ in lines[:first]]
    headings += (part.text for at, (part, cells) in enumerate(body) if not (at and cells))  # A first row can have some.
    lead_in = " ".join(part.text for part in parts[:start])
    return Grid(lead_in, "\n".join(headings), cells, {id(cell): skipped + at for at, cell in enumerate(rates)})
