"""The figures that a notice gives in sentences. Patterns are written for squeezed text; see `prose`."""

import re
from collections.abc import Iterator
from datetime import date

from ...schemas.readings import Key, PrintedRow
from ...schemas.tables import COMPOSITE, SPOT, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED
from .cells import printed_figure, spelled_month
from .prose import Found, Prose

MONTH = r"(?P<month>[a-z]{3,10})\.?(?P<year>20\d\d)(?!\d)"


def _rate(name: str) -> str:
    return rf"(?P<{name}>\d{{1,2}}\.\d{{1,2}}%?)(?!\d)"


_SEGMENTS = "firstsecond(?:and)?third"
_THREE_RATES = rf"{_rate('rate1')}(?:percent| )?{_rate('rate2')}(?:percent| )?(?:and)?{_rate('rate3')}"
_IS_RATE = rf"{MONTH}(?:is|was){_rate('rate1')}"

SPOT_SENTENCE = re.compile(
    rf"spot{_SEGMENTS}segmentratesfor(?:themonthof)?{MONTH}(?:are|were)(?:respectively)?:?{_THREE_RATES}"
)
TWENTY_FIVE_YEAR_SENTENCE = re.compile(
    rf"25years?(?:averagesfortheperiod)?end(?:ing|ed)(?:on)?september30 (?P<period_end>20\d\d)"
    rf"(?:of|for)the{_SEGMENTS}segmentrates(?:are|were)(?:respectively)?:?{_THREE_RATES}"
)
_TWENTY_FIVE_YEAR_RESTATED = re.compile(
    rf"{_SEGMENTS}25year(?:average)?segmentratesapplicableforplanyearsbeginningin(?P<plan_year>20\d\d)are{_THREE_RATES}"
)
# (pattern, what it states, whether only in passing)
_SENTENCES = (
    (SPOT_SENTENCE, Key(SPOT.name), False),
    (re.compile(rf"30yeartreasurysecuritiesfor(?:themonthof)?{_IS_RATE}"), Key(TREASURY.name), False),
    (re.compile(rf"compositecorporatebondratefor(?:themonthof)?{_IS_RATE}"), Key(COMPOSITE.name), False),
    (TWENTY_FIVE_YEAR_SENTENCE, Key(TWENTY_FIVE_YEAR.name), False),
    (_TWENTY_FIVE_YEAR_RESTATED, Key(TWENTY_FIVE_YEAR.name), False),
    (re.compile(rf"30yeartreasuryrateof{_rate('rate1')}"), Key(TREASURY.name), True),
    (re.compile(rf"corporatebondweightedaverageof{_rate('rate1')}"), Key(WEIGHTED.name, basis="corporate"), True),
)


def named_month(found: Found) -> date | None:
    number = spelled_month(found.parts["month"]) if "month" in found.parts else None
    return date(int(found.parts["year"]), number, 1) if number else None


def sentence_rows(prose: Prose) -> Iterator[tuple[PrintedRow, list[int]]]:
    """Each row, labelled with the month that its sentence names, and the indexes of the lines that hold its rates."""
    unbroken = {pattern: prose.find(pattern) for pattern, _, _ in _SENTENCES}
    taken = {rate for matches in unbroken.values() for found in matches for rate in _rates(found)}
    for pattern, key, quoted in _SENTENCES:
        # Mending a sentence must not borrow the end of another that is whole.
        matches = unbroken[pattern] or [
            found for found in prose.find_across_a_break(pattern) if taken.isdisjoint(_rates(found))
        ]
        for found in matches:
            rates = _rates(found)
            figures = tuple(printed_figure(text, prose.lines[index]) for text, index in rates)
            labelled = key._replace(month=named_month(found), plan_year=_plan_year(found))
            yield PrintedRow(labelled, figures, quoted=quoted), [index for _, index in rates]


def _rates(found: Found) -> list[tuple[str, int]]:
    return [(text, found.lines[name]) for name, text in found.parts.items() if name.startswith("rate")]


def _plan_year(found: Found) -> int | None:
    if "period_end" in found.parts:
        return int(found.parts["period_end"]) + 1
    return int(found.parts["plan_year"]) if "plan_year" in found.parts else None
