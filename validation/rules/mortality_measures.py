"""How far a mortality table is from what each check expects. `mortality` decides what follows from that."""

from collections import Counter
from collections.abc import Iterator, Mapping
from math import sqrt
from typing import NamedTuple

from ...schemas.mortality import (
    CERTAIN_DEATH,
    LAST_AGE,
    SEXES,
    UNISEX,
    describe_years,
    unisex_rates,
    written_probability,
)
from ...schemas.notice_ids import cited, year_and_serial
from ...schemas.tables import MORTALITY
from .. import checks
from ..checks import Check
from ..machinery.claims import Claim, Measurement, count_faults


class _Limits(NamedTuple):
    """The factors by which a rate may differ from another, either way."""

    last_age: int
    unisex_bend: float  # from the geometric mean of the adjacent ages' rates
    other_bend: float  # the same, for the other populations
    change: float  # from a neighbouring year's rate


# Each comment has the most that the tables for 2008 to 2027 show. The largest changes came with a new basis.
_LIMITS = (
    _Limits(19, 1.30, 1.35, 4.0),  # 1.200, 1.264, 3.00
    _Limits(49, 1.06, 1.12, 2.5),  # 1.041, 1.080, 2.01
    _Limits(79, 1.05, 1.10, 1.3),  # 1.033, 1.072, 1.19
    _Limits(100, 1.02, 1.05, 1.3),  # 1.012, 1.033, 1.20
    _Limits(LAST_AGE, 1.02, 1.03, 1.4),  # 1.012, 1.014, 1.27
)
_LIMITS_AT = [next(each for each in _LIMITS if age <= each.last_age) for age in range(LAST_AGE + 1)]
_ROUNDING = 10  # in millionths: the fifth decimal
_SMOOTH_AGES = range(2, LAST_AGE - 1)  # The rates at 0 and at 120 follow no trend.
_FIRST_YEAR_FROM_AGE_0 = 2018
_MOST_YEARS_AHEAD = 6  # Notice 2008-85 reached to 2013.
_MOST_AGES_TOLD = 3


def rates_of(claim: Claim) -> dict[int, int]:
    return {figure.age or 0: value for figure, value in zip(claim.row.figures, claim.values, strict=True)}


def broken_ages(claim: Claim) -> list[int]:
    """The ages that are not there exactly once."""
    counts = Counter(figure.age or 0 for figure in claim.row.figures)
    wanted = range(0 if (claim.key.year or 0) >= _FIRST_YEAR_FROM_AGE_0 or 0 in counts else 1, LAST_AGE + 1)
    return [age for age in sorted({*wanted, *counts}) if counts[age] != (age in wanted)]


def ages(claim: Claim) -> Measurement:
    broken, points = broken_ages(claim), claim.points
    working = f"{len(points)} ages, {points[0]} to {points[-1]}"
    working += f"; missing or repeated: {describe_years(broken)}" * bool(broken)
    lacks_only_infants = broken == [0] and points[0] != 0
    faults = 1 if lacks_only_infants else 2 * len(broken)
    return count_faults(checks.MORTALITY_AGES, claim, faults, f"It has {working}", working)


def possible_rates(claim: Claim) -> Iterator[Measurement]:
    rates = rates_of(claim)
    wild = [
        age
        for age, rate in rates.items()
        if not (rate == CERTAIN_DEATH if age == LAST_AGE else 0 < rate < CERTAIN_DEATH)
    ]
    yield count_faults(
        checks.MORTALITY_RANGE, claim, 0, "", "" if wild else "each lies between 0 and 1, and the last is 1"
    )
    for age in wild[:_MOST_AGES_TOLD]:
        should = "be 1" if age == LAST_AGE else "lie between 0 and 1"
        yield _at_age(checks.MORTALITY_RANGE, claim, age, 1, f"{_show(claim, rates[age])} should {should}")


def year(claim: Claim) -> Measurement:
    """The tables come out before their year. A December notice may carry that year's number, so that only warns."""
    ahead = (claim.key.year or 0) - year_and_serial(claim.reading.notice_id)[0]
    faults = 0 if 1 <= ahead <= _MOST_YEARS_AHEAD else 1 if ahead == 0 else 2
    problem = f"The number of {cited(claim.reading.notice_id)} does not suit a table for {claim.key.year}"
    return count_faults(checks.MORTALITY_YEAR, claim, faults, problem)


def means(tables: Mapping[str, Claim]) -> Iterator[Measurement]:
    """Each of the three tables is measured, for any of them may be the wrong one."""
    three = [tables[name] for name in (*SEXES, UNISEX)]
    male, female, unisex = map(rates_of, three)
    shared = sorted(male.keys() & female.keys() & unisex.keys())
    mean = dict(zip(shared, unisex_rates([male[age] for age in shared], [female[age] for age in shared]), strict=True))
    gaps = {age: abs(unisex[age] - mean[age]) for age in shared}
    for age in _worst(gaps):
        his, hers, theirs, expected = (_show(three[0], each[age]) for each in (male, female, unisex, mean))
        working = f"male {his} and female {hers} have the mean {expected}, and the unisex rate is {theirs}"
        for claim in three:
            yield _at_age(checks.UNISEX_MEAN, claim, age, gaps[age], working, len(shared))


def combined_rates(tables: Mapping[str, Claim], sex: str) -> Iterator[Measurement]:
    """It blames the two tables that no mean has proved."""
    parts = [tables[f"{sex}_{group}"] for group in ("non_annuitant", "annuitant")]
    first, second, combined = map(rates_of, (*parts, tables[f"{sex}_combined"]))
    gaps = {
        age: max(min(first[age], second[age]) - combined[age], combined[age] - max(first[age], second[age]), 0)
        for age in sorted(first.keys() & second.keys() & combined.keys())
    }
    for age in _worst(gaps):
        low, high, middle = (_show(parts[0], each[age]) for each in (first, second, combined))
        working = f"the combined rate {middle} should lie between non-annuitant {low} and annuitant {high}"
        yield from (_at_age(checks.COMBINED_RATES, claim, age, gaps[age], working, len(gaps)) for claim in parts)


def smoothness(claim: Claim) -> Iterator[Measurement]:
    """A wrong rate bends the table at the adjacent ages too, and only the rate itself should be reported."""
    rates, is_unisex = rates_of(claim), claim.key.population == UNISEX
    means = {age: sqrt(rates[age - 1] * rates[age + 1]) for age in _SMOOTH_AGES}
    limits = {age: _LIMITS_AT[age].unisex_bend if is_unisex else _LIMITS_AT[age].other_bend for age in means}
    bends = {age: max(rates[age] / mean, mean / rates[age]) for age, mean in means.items()}
    excess = {age: _excess(rates[age], mean, limits[age]) for age, mean in means.items()}
    peaks: dict[int, int] = {}
    for age in (age for age in means if excess[age]):
        peak = max((near for near in (age - 1, age, age + 1) if near in bends), key=bends.__getitem__)
        peaks[peak] = max(peaks.get(peak, 0), excess[age])
    for age in _worst(peaks or {max(means, key=lambda age: (bends[age] - 1) / (limits[age] - 1)): 0}):
        before, rate, after = (_show(claim, rates[near]) for near in (age - 1, age, age + 1))
        working = (
            f"{rate} stands between {before} and {after}, a factor of {bends[age]:.3f} from their geometric mean; "
            f"the limit is {limits[age]}"
        )
        yield _at_age(checks.MORTALITY_SMOOTHNESS, claim, age, peaks.get(age, 0), working, len(means))


def against_neighbour(claim: Claim, neighbour: Claim) -> Iterator[Measurement]:
    rates, theirs, other = rates_of(claim), rates_of(neighbour), neighbour.key.year
    shared = [age for age in rates if age in theirs]
    changed = sum(rates[age] != theirs[age] for age in shared)
    working = f"{changed} of {len(shared)} rates differ from those for {other}"
    yield count_faults(checks.STALE_TABLE, claim, not changed, f"It is the table for {other} again", working)
    factors = {age: max(rates[age] / theirs[age], theirs[age] / rates[age]) for age in shared}
    excess = {age: _excess(rates[age], theirs[age], _LIMITS_AT[age].change) for age in shared}
    age = max(shared, key=lambda age: (excess[age] > 0, (factors[age] - 1) / (_LIMITS_AT[age].change - 1)))
    working = (
        f"{_show(claim, rates[age])} is a factor of {factors[age]:.3f} from {other}'s {_show(neighbour, theirs[age])}; "
        f"the limit is {_LIMITS_AT[age].change}"
    )
    measurement = _at_age(checks.NEIGHBOURING_YEARS, claim, age, excess[age], working, len(shared))
    if (wild := sum(map(bool, excess.values()))) > 1:  # Then no one rate is to blame.
        measurement.position = None
        measurement.problem += f". In all, {wild} ages are over their limits"
    yield measurement


def _excess(rate: int, other: float, limit: float) -> int:
    return max(0, round(max(rate - other * limit, other / limit - rate)) - _ROUNDING)


def _worst(gaps: Mapping[int, int]) -> list[int]:
    """The ages that are furthest off; or, if none is off, one to show the arithmetic: 65 if it may."""
    off = sorted((age for age, gap in gaps.items() if gap), key=gaps.__getitem__, reverse=True)
    return sorted(off[:_MOST_AGES_TOLD]) or ([65] if 65 in gaps else list(gaps)[:1])


def _at_age(check: Check, claim: Claim, age: int, deviation: int, working: str, ages_checked: int = 0) -> Measurement:
    told = f"at age {age}, {working}" if deviation else f"all {ages_checked} ages pass. At age {age}, {working}"
    measurement = count_faults(check, claim, deviation, f"At age {age}, {working}", told)
    measurement.position = claim.points.index(age)
    return measurement


def _show(claim: Claim, rate: int) -> str:
    return written_probability(MORTALITY.number(rate), claim.key.year or 0)
