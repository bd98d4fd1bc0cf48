"""Works out the month and the plan year that some words give to a rate."""

from collections.abc import Iterable
from datetime import date

from ....schemas.eras import own_month
from ....schemas.months import add_months
from .mentions import AN_EARLIER_MONTH
from .terms import Term

_SEPTEMBER = 9
_ENDS_A_PERIOD = frozenset(("ending", "ended", "to"))
_IN_APPOSITION = (["month", "comma", "the"], ["month", "open", "the"])


def month_named(months: list[Term], passage: list[Term], table: str, data_month: date | None) -> date | None:
    """`months` are the labels that apply to a rate of this table, the nearest last. None means the notice's own."""
    if not months or months[-1].kind == "this month":
        return None
    if months[-1].kind == "earlier" and not _only_describes_a_month(months[-1], passage):
        return AN_EARLIER_MONTH
    named = [term for term in months if term.kind == "month"]
    if not named or not data_month:
        return date(named[-1].year, named[-1].number, 1) if named and named[-1].year else None
    # A clause may name both of a notice's months: 'the September rate, used in October, is'.
    dates, own = [term.month_near(data_month) for term in named], own_month(table, data_month)
    return own if own in dates and dates[-1] in (data_month, add_months(data_month, 1)) else dates[-1]


def _only_describes_a_month(earlier: Term, passage: list[Term]) -> bool:
    """In 'for May, the preceding month,' the name decides."""
    at = passage.index(earlier) if earlier in passage else 0  # It may be of the sentence before.
    return [term.kind for term in passage[max(0, at - 3) : at]] in _IN_APPOSITION


def plan_year_after_25_years(phrases: Iterable[list[Term]]) -> int | None:
    """The 25 years end in the September before the plan year. The nearest phrase that has a date decides."""
    for terms in phrases:
        for at, term in reversed(list(enumerate(terms))):
            is_september = term.kind in ("month", "period") and term.number == _SEPTEMBER
            follows_an_ending = any(each.text.lower() in _ENDS_A_PERIOD for each in terms[max(0, at - 2) : at])
            if is_september and term.year and (term.kind == "period" or term.day or follows_an_ending):
                return term.year + 1
        if any(term.kind == "year" for term in terms):
            break
    return None
