"""Tells a rate notice from other guidance on pensions, which may name the same rates and even quote a few."""

import re

from ....schemas.tables import CURVE, TWENTY_FIVE_YEAR, WEIGHTED
from ...document import Document
from ..notice import Notice
from ..prose import Prose, squeeze
from ..wording.terms import RATE

_SUBJECTS = tuple(
    tuple(map(squeeze, names))
    for names in (
        ("yield curve",),
        ("spot segment", "spot rate", "spot first"),
        ("24-month",),
        ("25-year",),
        ("30-year Treasury",),
        ("weighted average",),
        ("permissible range",),
        ("minimum present value", "lump sum"),
        ("segment rate", "first segment"),
    )
)
_OPENING = re.compile(
    r"thisnotice(?:providesguidance|setsforthupdates)(?:on|asto)the"
    r"(?:corporatebond.{0,400}yieldcurve|25yearaveragesegmentrates)"
    r"|determiningtheweightedaverageinterestrateandtheresultingpermissiblerange"
)
_OPENING_LENGTH = 1500
_CURVE_ROW = re.compile(r"(?:^| )(\d{1,2}\.5) \d{1,2}\.\d\d(?!\d)")
_TWO_RANGES = re.compile(r"(\d\.\d\d) to \d\.\d\d \1 to \d\.\d\d")
_FEWEST_CURVE_POINTS = 20
_FEWEST_SERIES, _FEWEST_SUBJECTS, _FEWEST_RATES = 3, 3, 12
# In letters. Guidance that only quotes rates in its examples has far more prose to each.
_MOST_PROSE_A_RATE = 450
_MOST_PROSE_A_ROW = 4000


def has_rates_of_a_notice(notice: Notice, prose: Prose) -> bool:
    """A curve, or an average with its range; or little else but several series, or a year's 25-year averages."""
    rows = [row for row in notice.rows if not row.quoted]
    tables = {row.key.table for row in rows}
    if any(row.key.table == CURVE.name and len(row.figures) >= _FEWEST_CURVE_POINTS for row in rows):
        return _subjects_named(prose) > 0
    if WEIGHTED.name in tables and "permissible" in prose.text:  # all that a notice before 2004 need have
        return bool(notice.data_month)
    is_brief = len(prose.text) <= _MOST_PROSE_A_ROW * len(rows)
    return is_brief and (TWENTY_FIVE_YEAR.name in tables or (len(tables) >= _FEWEST_SERIES and bool(notice.data_month)))


def looks_like_a_rate_notice(prose: Prose) -> bool:
    """By its opening words, or by its subjects and how thick it is with rates. Neither needs a figure to be read."""
    if _OPENING.search(prose.text, 0, _OPENING_LENGTH):
        return True
    rates = sum(len(RATE.findall(line.text)) for line in prose.lines)
    is_dense = rates >= _FEWEST_RATES and len(prose.text) <= _MOST_PROSE_A_RATE * rates
    return is_dense and _subjects_named(prose) >= _FEWEST_SUBJECTS


def is_highlight(prose: Prose) -> bool:
    """Whether it is a Bulletin's summary of a notice."""
    return "thisnoticesetsforthupdates" in prose.text[:_OPENING_LENGTH]


def has_a_curves_rows(document: Document) -> bool:
    return len({found for line in document for found in _CURVE_ROW.findall(line.text)}) >= _FEWEST_CURVE_POINTS


def has_a_row_of_two_ranges(document: Document) -> bool:
    return any(_TWO_RANGES.search(line.text) for line in document) and any(
        "Permissible" in each.text for each in document
    )


def _subjects_named(prose: Prose) -> int:
    return sum(any(name in prose.text for name in names) for names in _SUBJECTS)
