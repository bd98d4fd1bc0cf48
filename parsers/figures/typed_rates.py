"""Finds rates in text as typists leave them: padded with zeros, with a decimal comma, or glued to a word or a mark."""

import re
from decimal import Decimal
from functools import lru_cache

RATE = re.compile(
    r"""
    (?=[\d.]) (?<![\d$\u00a7]) (?<!\d\.) (?<!\u00a7\ ) (?<!ection\ ) (?<!ections\ )  # no sum or citation
    (?: (?!0\.\d{4}) [12]?\d \. (?: \d\d | \d{3,5} (?![(A-Z]) )                      # 5.37 or 5.370, but not 1.430(h)
        (?! \d | \.\d\d | -\d++(?![.,]\d) | (?:\(\w\))*\ of\ (?:this|Rev|Notice) )
      | (?<!,) \d,\d\d (?!\d|\.\d)                                     # 5,37
      | \d\.\d (?= \ ?% | \ ?per\ ?cent | ,?\ (?:and\ |to\ )?\d\.\d\d )  # 5.3 percent, or before another rate
      | (?: (?<=\.\d\d\ ) | (?<=\.\d\d,\ ) | (?<=\d\ to\ ) | (?<=\d,\ and\ ) ) \d\.\d (?!\d|\ y)  # or after one
      | (?<![^\n]) \d\.\d (?=\ \n|$)                                   # or alone on its line
      | (?<=[ (+-]) \.\d\d (?= [%,.;)] | \ (?:per|point|and|\d) )                            # .37
    )
    """,
    re.VERBOSE,
)
_DECIMAL = re.compile(r"[.,]\d")
_DIGITS = re.compile(r"-?\d*[.,]\d+")


def has_a_rate(text: str) -> bool:
    return bool(_DECIMAL.search(text) and RATE.search(text))  # The first search is much the quicker.


@lru_cache(maxsize=4096)
def value_of(text: str) -> float:
    """In basis points. A true third decimal is never rounded away: it leaves a fraction, which no row can hold."""
    digits = _DIGITS.match(text)
    assert digits
    return float(Decimal(digits[0].replace(",", ".")) * 100)
