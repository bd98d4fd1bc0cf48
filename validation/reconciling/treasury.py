"""Finds a 30-year Treasury rate among the loose rates. It follows from no other figure, so the rules are strict.

Its passage must name the rate and point to the month, and it must be the only rate there that nothing else explains.
With it, the weighted average and range that the notice prints must recompute exactly.
"""

from collections import Counter
from datetime import date

from ...schemas.months import add_months
from ...schemas.rates import show_rate
from ...schemas.readings import Cue, Key, LooseRate, where
from ...schemas.tables import TREASURY, WEIGHTED
from .. import checks
from ..machinery.claims import Bounds, Claim, count_faults
from .expected import expected, what_is_needed
from .finding import Reconciliation
from .pointing import points_to_own_month, tables_named
from .recaps import reckon
from .tally import Tally, tick_off

_MOST_VALUES_TRIED = 30


def find_treasury_rates(books: Reconciliation) -> None:
    """Oldest month first, each with its weighted average, since each month's rate is an input to the next."""
    late = [key for key, _ in books.late(TREASURY.name) if not books.audit.known.reference.witness(key)]
    for key in sorted({*late, *books.lacking(TREASURY.name)}):
        can_be_proved = not what_is_needed(books.audit.known, books.reading, _average_after(key), but=key)
        if can_be_proved and (candidate := _only_candidate(books, key)):
            tally, value = candidate
            _say_how(books, books.add(key, tick_off([tally], [value])))
            books.find_rows(WEIGHTED.name)
    books.find_rows(WEIGHTED.name)


def _only_candidate(books: Reconciliation, key: Key) -> tuple[Tally, int] | None:
    assert key.month
    # Each rate that may be the month's. One that its place gives to another month that the notice serves is not.
    other_months = set(books.reading.data_months) - {key.month}
    rates = [
        (tally, rate.value)
        for tally in books.usable
        if _points_to(books, tally, key.month)
        for rate in reckon(books, tally, may_repeat=False).unexplained
        if _month_by_its_place(tally, rate) not in other_months
    ]
    values = {int(value) for _, value in rates if value.is_integer()}
    rows = {
        value: row
        for value in values
        if len(values) <= _MOST_VALUES_TRIED and (row := _weighted_row(books, key, value))
    }
    # Where the rate is plainly named, even one that does not fit is a rival: it may be the rate, misprinted.
    rates = [(tally, value) for tally, value in rates if value in rows or _is_plain(tally)]
    fitting: list[tuple[Tally, int]] = []
    for value, row in rows.items():
        # A rate under half its size can only be a change in it.
        left = Counter(other for _, other in rates if other > value / 2)
        left -= Counter(() if books.own(_average_after(key)) else row)
        givers = [tally for tally, other in rates if other == value and _gives(books, tally, key, value)]
        if givers and left[value] and left.keys() <= {value, *row}:
            fitting.append((givers[0], value))
    return fitting[0] if len(fitting) == 1 else None


def _is_plain(tally: Tally) -> bool:
    return tally.names(TREASURY.name) and not tally.names(Cue.OTHER_SERIES, Cue.CORRECTION, Cue.UNSURE)


def _points_to(books: Reconciliation, tally: Tally, month: date) -> bool:
    """Whether the passage's rates may be this month's Treasury rate. So may a lone rate that is given no name."""
    passage = tally.passage
    is_own = month == books.reading.data_month and points_to_own_month(passage, books.reading)
    is_unnamed = len(passage.rates) == 1 and not (tables_named(passage) or tally.names(Cue.OTHER_SERIES))
    may_be_it = tally.names(TREASURY.name) or is_unnamed
    return may_be_it and (month in passage.months or is_own)


def _month_by_its_place(tally: Tally, rate: LooseRate) -> date | None:
    """A passage with as many months as rates gives them in the same order."""
    months, rates = tally.passage.months, tally.passage.rates
    return months[rates.index(rate)] if _MOST_VALUES_TRIED >= len(months) == len(rates) > 1 else None


def _gives(books: Reconciliation, tally: Tally, key: Key, value: int) -> bool:
    """Whether the passage names this rate, and leaves no room for the value to be another month's."""
    passage, known = tally.passage, books.audit.known
    if not _is_plain(tally):
        return False
    if key.month not in passage.months and not tally.names(Cue.THIS_MONTH, WEIGHTED.name):
        # With no month named, a lone rate is the notice's own. A second one may be a correction of last month's.
        return not passage.months and len(tally.first) == 1 and not books.earlier_rows(tally, TREASURY.name)
    placed = {_month_by_its_place(tally, rate) for rate in passage.rates if rate.value == value}
    if placed.isdisjoint({None, key.month}):
        return False
    # An earlier month that it points to must have a figure there too: its rate, or the change since.
    earlier = (known.bounds_of(each) for each in books.earlier_rows(tally, TREASURY.name) if each != key)
    figures = ({each.low[0], abs(each.low[0] - value)} if each else set[int]() for each in earlier)
    return all(
        tally.names(*(f"{figure} basis points" for figure in each)) or each & tally.first.keys() for each in figures
    )


def _average_after(key: Key) -> Key:
    assert key.month
    return Key(WEIGHTED.name, add_months(key.month, 1), basis="treasury_30_year")


def _weighted_row(books: Reconciliation, key: Key, value: int) -> tuple[int, ...] | None:
    """The weighted average and range that this Treasury rate would give, if the notice prints them."""
    average = _average_after(key)
    if not (bounds := expected(books.audit.known, books.reading, average, {key: (value,)})):
        return None
    if claims := books.own(average):
        return claims[0].values if bounds.admits(claims[0].values) else None
    run, row = books.locate(average, bounds) or ((), ())
    # A figure that fits may be last month's. Then this month's stands beside it, 0.01 away, and does not fit.
    others = {rate.value for tally in run for rate in reckon(books, tally).unexplained} - {value, *row}
    return tuple(row) if row and not any(abs(other - figure) == 1 for other in others for figure in row) else None


def _say_how(books: Reconciliation, claim: Claim) -> None:
    assert claim.key.month
    [figure], witnessed = claim.row.figures, books.audit.known.reference.h15.rates_of(claim.key.month)
    is_confirmed = any(abs(rate - figure.value) <= checks.H15.passes_up_to for rate in witnessed)
    message = (
        f"It stands in no usual form. {figure.text} at {where(figure.page, figure.line)} is the only rate that can be "
        "it, and gives the printed weighted average. "
    )
    message += (
        "H.15 bears it out." if is_confirmed else "That leaves it up to 0.3 of room: read it there, or give --h15."
    )
    books.audit.found.note(checks.FOUND, "info" if is_confirmed else "warning", books.reading, claim.key, message)


def withhold_doubtful_treasury_rates(books: Reconciliation) -> None:
    """A rate in the usual sentence still falls if a second one fits as well, or if its loose average does not fit."""
    for month in books.reading.data_months:
        key = Key(TREASURY.name, month)
        for claim in (each for each in books.own(key) if not each.withheld and each.status == "printed"):
            if problem := _second_reading(books, key) or _average_that_does_not_fit(books, key):
                books.audit.settle("loose_treasury_rates", [count_faults(checks.RATE_IN_DOUBT, claim, 1, problem)])


def _second_reading(books: Reconciliation, key: Key) -> str | None:
    for tally in (each for each in books.usable if key.month and _points_to(books, each, key.month)):
        is_about_others = any(books.earlier_rows(tally, TREASURY.name))
        if is_about_others or tables_named(tally.passage) != {TREASURY.name}:
            continue
        for rate in reckon(books, tally).unexplained[:_MOST_VALUES_TRIED]:
            value = int(rate.value)
            if value == rate.value and _gives(books, tally, key, value) and _weighted_row(books, key, value):
                return f"The notice also gives it as {rate.text}, at {where(rate.page, rate.line)}, which fits as well"
    return None


def _average_that_does_not_fit(books: Reconciliation, key: Key) -> str | None:
    average = _average_after(key)
    bounds: Bounds | None = expected(books.audit.known, books.reading, average)
    has_other_figures = any(each.names(WEIGHTED.name) and reckon(books, each).unexplained for each in books.usable)
    if bounds and has_other_figures and average in books.lacking(WEIGHTED.name):
        return (
            f"It gives a weighted average of {show_rate(bounds.low[0])}, which is not printed, so either may be wrong"
        )
    return None
