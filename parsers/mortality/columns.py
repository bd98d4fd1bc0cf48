"""A grid's cells as the rates of each population."""

import re
from decimal import Decimal
from statistics import mode
from typing import NamedTuple

from ...schemas.mortality import MOST_DECIMALS, UNISEX, PrintedRate
from .grids import Cell, Grid, Row, where

Columns = dict[str, list[PrintedRate]]

_RATE = re.compile(rf"-?\d?\.(\d{{1,{MOST_DECIMALS}}})")
# At most ages, the first of each pair has the lower rate.
_LOWER_AND_HIGHER = (
    *((f"female_{group}", f"male_{group}") for group in ("non_annuitant", "annuitant", "combined")),
    *((f"{sex}_non_annuitant", f"{sex}_combined") for sex in ("male", "female")),
    *((f"{sex}_combined", f"{sex}_annuitant") for sex in ("male", "female")),
    ("female_combined", UNISEX),
    (UNISEX, "male_combined"),
)


class ReadGrid(NamedTuple):
    columns: Columns  # none if the heads do not say what they are
    faults: list[str]
    contradicts_headings: bool = False


def read_grid(grid: Grid) -> ReadGrid:
    """A cell that is no rate is left out, and so is a row of the wrong length. Each is a fault."""
    width = grid.width
    whole = sorted((row for row in grid.rows if len(row.cells) == width), key=lambda row: row.age)
    places = list(range(width))
    if grid.heading.names_survivors and width > 1:
        places.remove(max(places, key=lambda place: _size(whole[0].cells[place])))
    orders = list(grid.heading.column_orders(len(places)))
    if not orders:
        fault = (
            f"The table at {grid.place} has {len(places)} rate(s) to an age, and its headings do not say whose "
            "they are: male, female or unisex."
        )
        return ReadGrid({}, [fault])
    faults = [
        f"Age {row.age} has {len(row.cells)} figure(s), and other ages {width} ({where(row.cells[0].line)})."
        for row in grid.rows
        if len(row.cells) != width
    ]
    faults += (f"{cell.text!r} has no age before it ({where(cell.line)})." for cell in grid.strays)
    rates = [_rates(whole, place, faults) for place in places]
    named = [dict(zip(order, rates, strict=True)) for order in orders]
    if borne_out := next(filter(_is_borne_out, named), None):
        return ReadGrid(borne_out, faults)
    return ReadGrid(named[0], faults, contradicts_headings=True)


def _size(cell: Cell) -> float:
    try:
        return float(cell.text.replace(",", ""))
    except ValueError:
        return 0


def _rates(rows: list[Row], place: int, faults: list[str]) -> list[PrintedRate]:
    """A rate with other decimals than its column has lost or gained a digit, unless it is a plain 1.0."""
    cells = [(row.age, row.cells[place]) for row in rows]
    decimals = mode(len(text.partition(".")[2]) for _, (text, _) in cells)
    rates: list[PrintedRate] = []
    for age, (text, line) in cells:
        if (match := _RATE.fullmatch(text)) and (len(match[1]) == decimals or Decimal(text) == 1):
            rates.append(PrintedRate(age, int(Decimal(text).scaleb(MOST_DECIMALS)), text, line.page, line.number))
        else:
            faults.append(f"Age {age} has {text!r}, which is not a rate with its column's decimals ({where(line)}).")
    return rates


def _is_borne_out(columns: Columns) -> bool:
    """The mean of the sexes would not show that they had been exchanged, nor annuitants for non-annuitants."""
    for lower, higher in _LOWER_AND_HIGHER:
        lows = {rate.age: rate.millionths for rate in columns.get(lower, ())}
        gaps = [rate.millionths - lows[rate.age] for rate in columns.get(higher, ()) if rate.age in lows]
        if sum(gap < 0 for gap in gaps) > sum(gap > 0 for gap in gaps):
            return False
    return True
