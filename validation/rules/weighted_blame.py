"""Decides whether a weighted average that fails its check is itself wrong, or one of the monthly rates behind it.

A monthly rate follows from no other figure, so a misprint in it may first show here. Each rate that nothing has borne
out is a suspect, and is asked one question: would some believable value in its place make the printed row exact?

1. If one would, and that value also lies nearer to the neighbouring months than the printed rate does, the rate alone
   is blamed. Say the months run 4.80, 5.85, 4.90, and 4.85 would make the average exact: 5.85 is the misprint.
2. Otherwise, if the notice's own monthly rate could explain the failure, nothing tells which is wrong. Both are blamed.
3. Otherwise the average alone is blamed.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from statistics import mean
from typing import NamedTuple

from ...schemas import formulas
from ...schemas.months import add_months
from ...schemas.rates import rounded, show_rate
from ...schemas.readings import Key
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, Outcome, Rates, hull
from .monthly_rates import from_witness, monthly_keys

# How far from its neighbours a rate is still believable, in basis points: a little more than any real move.
_WILDEST_MONTHLY_MOVE = 150


class _Suspect(NamedTuple):
    rate: Claim
    implied: Bounds  # the values of this rate that would make the printed average and its range exact
    gain: float  # how many basis points nearer to the neighbouring months those lie than the printed rate does


def blame_average_or_rate(audit: Audit, average: Claim, measurement: Measurement, outcome: Outcome) -> bool:
    """Returns whether a monthly rate was blamed, in which case the later averages must be recomputed."""
    # A row with the wrong month on it is itself the likeliest fault.
    suspects = [] if average.is_relabelled else list(_suspects(audit, average, measurement.inputs))
    likeliest = max(suspects, key=lambda suspect: suspect.gain, default=None)
    own_rates = audit.known.own(average, monthly_keys(average.key)[-1])
    own = next((suspect for suspect in suspects if suspect.rate in own_rates), None)

    # Last month's row, printed again by mistake, looks just like a misprint in the notice's own rate.
    if likeliest and likeliest.gain > 0 and not (likeliest is own and _repeats_last_month(audit, average)):
        audit.apply(measurement, "warning", _cause(likeliest))
        _blame_rate(audit, likeliest, measurement, outcome, truth=likeliest.implied)
    elif own:
        audit.apply(measurement, outcome, _cause(own))
        _blame_rate(audit, own, measurement, outcome, truth=hull([own.implied, Bounds.exactly(own.rate.values)]))
    else:
        audit.apply(measurement, outcome)
        return False
    return True


def _blame_rate(audit: Audit, suspect: _Suspect, measurement: Measurement, outcome: Outcome, truth: Bounds) -> None:
    """A near miss only casts doubt on the rate. An error withholds it, and later averages use `truth` in its place."""
    audit.known.count_warning(suspect.rate)
    audit.known.doubt(suspect.rate, suspect.implied)
    if outcome == "error":
        audit.withhold(suspect.rate, measurement, _cause(suspect))
        audit.known.stand_in(suspect.rate.key, truth)


def _cause(suspect: _Suspect) -> str:
    printed = show_rate(suspect.rate.values[0])
    return f"A {suspect.rate.key} of {suspect.implied.show(0)}, not {printed}, would explain it."


def _suspects(audit: Audit, average: Claim, rates: Sequence[Bounds]) -> Iterator[_Suspect]:
    """The newest rate is taken from the average's own document, and an older one from whichever document won."""
    *older, newest = keys = monthly_keys(average.key)
    borne_out = _borne_out_by_earlier_averages(audit, average)
    claims = [rate for key in older if key not in borne_out for rate in audit.known.best(key)]
    for rate in (*claims, *audit.known.own(average, newest)):
        if rate.corroborated:
            continue
        at = keys.index(rate.key)
        neighbours = mean((each.low[0] + each.high[0]) / 2 for each in _next_to(rates, at))
        if fitting := _values_that_fit(average, rates, at, _believable_values(audit, rate.key, round(neighbours))):
            gain = abs(rate.values[0] - neighbours) - abs(mean(fitting) - neighbours)
            yield _Suspect(rate, Bounds((fitting[0],), (fitting[-1],)), gain)


def _borne_out_by_earlier_averages(audit: Audit, average: Claim) -> set[Key]:
    """The monthly rates behind the last confirmed average. Had one been far off, that average would have failed."""
    for months_back in range(1, len(formulas.MONTHLY_WEIGHTS)):
        for earlier in _earlier_rows(audit, average, months_back):
            if earlier.confirmed:
                return set(monthly_keys(earlier.key))
    return set()


def _repeats_last_month(audit: Audit, average: Claim) -> bool:
    return any(earlier.values == average.values for earlier in _earlier_rows(audit, average, 1))


def _earlier_rows(audit: Audit, average: Claim, months_back: int) -> Sequence[Claim]:
    assert average.key.month
    return audit.known.claims.get(average.key._replace(month=add_months(average.key.month, -months_back)), ())


def _next_to(rates: Sequence[Bounds], at: int) -> list[Bounds]:
    return [rates[other] for other in (at - 1, at + 1) if 0 <= other < len(rates)]


def _believable_values(audit: Audit, key: Key, neighbours: int) -> range:
    if witnessed := from_witness(audit.known, key):
        return range(witnessed.low[0], witnessed.high[0] + 1)
    return range(neighbours - _WILDEST_MONTHLY_MOVE, neighbours + _WILDEST_MONTHLY_MOVE + 1)


def _values_that_fit(average: Claim, rates: Sequence[Bounds], at: int, candidates: range) -> range:
    """The candidates for the rate at position `at` that give the printed average and range.

    All three figures rise with the rate, so those that fit lie together, and bisection finds where they start and end.
    """
    lows, highs = [rate.low[0] for rate in rates], [rate.high[0] for rate in rates]

    def row_with(candidate: int, others: list[int]) -> Rates:
        assert average.key.basis and average.key.month
        unrounded = formulas.weighted_average([*others[:at], candidate, *others[at + 1 :]])
        return rounded(formulas.average_and_range(unrounded, average.key.basis, average.key.month))

    def is_high_enough(candidate: int) -> bool:
        return all(
            figure >= printed for figure, printed in zip(row_with(candidate, highs), average.values, strict=True)
        )

    def is_too_high(candidate: int) -> bool:
        return any(figure > printed for figure, printed in zip(row_with(candidate, lows), average.values, strict=True))

    return candidates[
        bisect_left(candidates, True, key=is_high_enough) : bisect_left(candidates, True, key=is_too_high)
    ]
