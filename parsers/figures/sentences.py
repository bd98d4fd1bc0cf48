"""Reads the few sentences in which real notices have given rates. A rate in any other sentence is left loose."""

import re
from collections.abc import Iterator
from datetime import date

from ...schemas.readings import Key, PrintedRow
from ...schemas.tables import COMPOSITE, SPOT, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED
from .cells import spelled_month
from .passages import Text

# These are for a passage's `skeleton`: no spaces, hyphens or commas, and a '#' for each rate.
MONTH = r"(?P<month>[A-Z][a-z]{2,9})\.?(?P<year>(?:19|20)\d\d)(?!\d)"
_SEGMENTS = "firstsecondandthird"
_THREE = r"(?:respectively)?(?P<rates>#%? ?#%?(?:and)?#)"
_FOR_A_MONTH = rf"for{MONTH}is(?P<rates>#)"
_SAID_BEFORE = r"(?P<rates>#)(?:statedabove|(?:for\w+?)?publishedin)"
# (the form, its row, whether it only quotes a rate that is stated elsewhere)
_FORMS = tuple(
    (re.compile(form), key, is_quote)
    for form, key, is_quote in (
        (rf"hespot{_SEGMENTS}segmentratesfor(?:themonthof)?{MONTH}are{_THREE}", Key(SPOT.name), False),
        (
            rf"(?:Therateofinterest|Theaverageyield|Yield)o[nf](?:the)?30[Yy]earTreasury"
            rf"(?:[Ss]ecurities|ConstantMaturities){_FOR_A_MONTH}",
            Key(TREASURY.name),
            False,
        ),
        (rf"hecompositecorporatebondrate{_FOR_A_MONTH}", Key(COMPOSITE.name), False),
        (
            rf"(?:25years|25yearaveragesfortheperiod)endingSeptember30 (?P<ending>20\d\d)ofthe{_SEGMENTS}"
            rf"segmentratesare{_THREE}",
            Key(TWENTY_FIVE_YEAR.name),
            False,
        ),
        (
            rf"{_SEGMENTS}25year(?:average)?segmentratesapplicableforplanyearsbeginningin(?P<plan_year>20\d\d)"
            rf"are{_THREE}",
            Key(TWENTY_FIVE_YEAR.name),
            False,
        ),
        (
            r"planyearsbeginningin(?P<plan_year>20\d\d)areasfollows[^#]{0,60}25yearaveragerates(?P<rates># ?# ?#)",
            Key(TWENTY_FIVE_YEAR.name),
            False,
        ),
        (rf"corporatebondweightedaverageof{_SAID_BEFORE}", Key(WEIGHTED.name, basis="corporate"), True),
        (rf"account[\w ]*?30yearTreasuryrateof{_SAID_BEFORE}", Key(TREASURY.name), True),
    )
)


def month_of(match: re.Match[str]) -> date | None:
    """The month that a pattern with `MONTH` in it has matched."""
    number = spelled_month(match["month"])
    return date(int(match["year"]), number, 1) if number else None


def rows_in_sentence(text: Text) -> Iterator[tuple[PrintedRow, list[int]]]:
    """Each row, with the positions of its figures among the passage's rates."""
    for form, key, is_quote in _FORMS:
        for match in form.finditer(text.skeleton):
            parts, first = match.groupdict(), text.skeleton.count("#", 0, match.start("rates"))
            positions = list(range(first, first + match["rates"].count("#")))
            rates = [text.rates[at] for at in positions]
            month = month_of(match) if "month" in parts else None
            year = int(parts["ending"]) + 1 if "ending" in parts else int(parts.get("plan_year", 0)) or None
            if all(rate.value.is_integer() for rate in rates) and bool(month) == ("month" in parts):
                figures = tuple(rate.figure() for rate in rates)
                yield PrintedRow(key._replace(month=month, plan_year=year), figures, quoted=is_quote), positions
