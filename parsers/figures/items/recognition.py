"""Tells a rate notice from other guidance on pensions, which may name the same rates and even quote a few."""

import re
import sys

from ....schemas.readings import Cue, Figure, LooseRate
from ....schemas.tables import ADJUSTED, CURVE, RATE_TABLES, WEIGHTED
from ...document import Document
from ..notice import Notice
from ..prose import Prose

_OPENING = re.compile(
    r"thisnotice(?:providesguidance|setsforthupdates)(?:on|asto)the"
    r"(?:corporatebond.{0,400}yieldcurve|25yearaveragesegmentrates)"
    r"|determiningtheweightedaverageinterestrateandtheresultingpermissiblerange"
)
_OPENING_LENGTH = 1500
_NAMES_A_SERIES = re.compile(
    r"yieldcurve|segment|spot|24month|25year|30yeartreasury|weightedaverage|minimumpresentvalue"
)
_MONTHLY_SERIES = {*RATE_TABLES, Cue.SEGMENTS} - {ADJUSTED.name}  # Much else in tax law is 'adjusted'.
_CURVE_ROW = re.compile(r"(?:^| )(\d{1,2}\.5) \d{1,2}\.\d\d(?!\d)")
_TWO_RANGES = re.compile(r"(\d\.\d\d) to \d\.\d\d \1 to \d\.\d\d")
_FEWEST_CURVE_POINTS = 20
_FEWEST_SERIES, _FEWEST_RATES = 3, 12
_MOST_PROSE_A_ROW, _MOST_PROSE_A_RATE = 4000, 450  # in letters; other guidance that quotes rates has far more


def is_a_rate_notice(notice: Notice, prose: Prose) -> bool:
    """By its opening words, its curve or its range; by correcting one of our rates; or by having little else in it.

    Rates in an example do not count, nor do any after it, since an example need not say where it ends.
    """
    rows = [row for row in notice.rows if not row.quoted]
    has_a_curve = any(row.key.table == CURVE.name for row in rows)
    if _OPENING.search(prose.text, 0, _OPENING_LENGTH) or (has_a_curve and _NAMES_A_SERIES.search(prose.text)):
        return True
    examples = (passage.rates[0] for passage in notice.passages if Cue.EXAMPLE in passage.subjects)
    end = min(map(_place, examples), default=(sys.maxsize, 0))
    rows = [row for row in rows if _place(row.figures[0]) < end]
    tables, passages = (
        {row.key.table for row in rows},
        [each for each in notice.passages if _place(each.rates[0]) < end],
    )
    if WEIGHTED.name in tables and "permissible" in prose.text and notice.data_month:  # all that an early one has
        return True
    ours = [each for each in passages if each.subjects & _MONTHLY_SERIES and Cue.OTHER_SERIES not in each.subjects]
    if any(Cue.CORRECTION in each.subjects and (each.months or each.notices) for each in ours):
        return True
    rates = sum(len(row.figures) for row in rows) + sum(len(each.rates) for each in passages)
    is_brief = len(prose.text) <= _MOST_PROSE_A_ROW * len(rows)
    is_dense = rates >= _FEWEST_RATES and len(prose.text) <= _MOST_PROSE_A_RATE * rates
    return is_brief or (is_dense and len(set(_NAMES_A_SERIES.findall(prose.text))) >= _FEWEST_SERIES)


def _place(rate: Figure | LooseRate) -> tuple[int, int]:
    return rate.page or 0, rate.line


def is_highlight(prose: Prose) -> bool:
    """Whether it is a Bulletin's summary of a notice."""
    return "thisnoticesetsforthupdates" in prose.text[:_OPENING_LENGTH]


def has_a_curves_rows(document: Document) -> bool:
    return len({found for line in document for found in _CURVE_ROW.findall(line.text)}) >= _FEWEST_CURVE_POINTS


def has_a_row_of_two_ranges(document: Document) -> bool:
    return any(_TWO_RANGES.search(line.text) for line in document) and any(
        "Permissible" in each.text for each in document
    )
