"""What a row must hold, worked out from the figures that stand so far. The checks then prove a found row again."""

from collections.abc import Iterable, Iterator
from fractions import Fraction

from ...schemas import formulas, law
from ...schemas.corridors import Limits
from ...schemas.eras import average_of
from ...schemas.months import describe_months
from ...schemas.rates import rounded
from ...schemas.readings import Key, Reading
from ...schemas.reference import TREASURY_CURVES
from ...schemas.tables import (
    ADJUSTED,
    AVERAGE,
    CURVE,
    LUMP_SUM,
    RANGES,
    SPOT,
    TRANSITIONAL,
    TREASURY,
    TWENTY_FIVE_YEAR,
    WEIGHTED,
)
from .. import checks
from ..machinery.claims import Bounds, Formula, Rates, recompute
from ..machinery.knowledge import Knowledge
from ..rules.averages import spot_keys
from ..rules.corridor import within
from ..rules.monthly_rates import from_witness, monthly_keys


def recipe(known: Knowledge, key: Key) -> tuple[list[Key], Formula] | None:
    """A row's inputs, and the formula that takes them. None for a row that follows from no other."""
    year, month = key.plan_year or 0, key.month
    if key.table == TWENTY_FIVE_YEAR.name and year >= law.FIRST_RECOMPUTABLE_25_YEAR_AVERAGE:
        return [Key(AVERAGE.name, each) for each in formulas.months_of_25_year_average(year)], formulas.mean_by_segment
    if month is None:
        return None
    if key.table == SPOT.name:
        return [Key(CURVE.name, month)], lambda rows: formulas.spot_rates(rows[0])
    if key.table == AVERAGE.name:
        return spot_keys(month), formulas.mean_by_segment
    if key.table == ADJUSTED.name and (corridor := known.law.find_corridor(year, key.law)):
        return [Key(AVERAGE.name, month), Key(TWENTY_FIVE_YEAR.name, plan_year=year)], within(corridor.limits)
    if key.table == LUMP_SUM.name:
        inputs = [Key(SPOT.name, month), *[Key(TREASURY.name, month)] * (year in law.LUMP_SUM_SHARE)]
        return inputs, lambda rows: (formulas.lump_sum_rate(rate, rows[-1][0], year) for rate in rows[0])
    if key.table == TRANSITIONAL.name and year in law.TRANSITIONAL_SHARE:
        inputs = [Key(AVERAGE.name, month), Key(WEIGHTED.name, month, basis="corporate")]
        return inputs, lambda rows: (formulas.transitional_rate(rate, rows[1][0], year) for rate in rows[0])
    if key.table in (WEIGHTED.name, RANGES.name):
        return list(monthly_keys(average_of(key))), lambda rows: _around_the_average(key, rows)
    return None


def _around_the_average(key: Key, rows: list[Rates]) -> Iterable[Fraction]:
    assert key.basis and key.month
    average = formulas.weighted_average([row[0] for row in rows])
    row = formulas.average_and_range(average, key.basis, key.month)
    return (row[1], average * key.high_percent / 100) if key.high_percent else row


def expected(known: Knowledge, reading: Reading, key: Key, given: dict[Key, Rates] | None = None) -> Bounds | None:
    """The row's figures, to within 0.01 at most; None if they cannot be proved. `given` overrides some inputs."""
    if not (found := recipe(known, key)):
        return None
    inputs = [
        Bounds.exactly(given[each]) if given and each in given else _input(known, reading, each) for each in found[0]
    ]
    if not all(inputs):
        is_from_treasury = known.reference.sources.get(key) == TREASURY_CURVES  # the means of a curve that we lack
        return Bounds.exactly(known.reference.values[key]) if is_from_treasury else None
    bounds = recompute(found[1], [each for each in inputs if each])[1]
    slack = checks.AVERAGE_25_YEARS.passes_up_to * (key.table == TWENTY_FIVE_YEAR.name)
    widened = Bounds(tuple(rate - slack for rate in bounds.low), tuple(rate + slack for rate in bounds.high))
    return widened if bounds.is_tight else None


def under_stated_corridors(known: Knowledge, reading: Reading, key: Key) -> Iterator[Bounds]:
    """An adjusted row's figures under each pair of percentages and each floor that the notice says are the law."""
    ours = known.law.find_corridor(key.plan_year or 0, key.law)
    inputs = [_input(known, reading, each) for each in found[0]] if ours and (found := recipe(known, key)) else []
    if ours and all(inputs):
        said = [each for each in reading.statements if not each.is_former]
        floors = dict.fromkeys([*(each.floor for each in said if each.floor), ours.limits.floor])
        ranges = dict.fromkeys([*((each.low, each.high) for each in said if each.low and each.high), ours.limits[:2]])
        for limits in (Limits(*percents, floor) for percents in ranges for floor in floors):
            yield recompute(within(limits), [each for each in inputs if each])[1]


def _input(known: Knowledge, reading: Reading, key: Key) -> Bounds | None:
    if key.table == SPOT.name and not known.input_in(reading, key):
        return expected(known, reading, key)
    return known.input_in(reading, key) or from_witness(known, key)


def what_is_needed(known: Knowledge, reading: Reading, key: Key, but: Key | None = None) -> str | None:
    """The inputs that are lacking, in words, such as 'the spot segment rates of 2026-10'."""
    inputs = [each for each in found[0] if each != but] if (found := recipe(known, key)) else []
    lacking = [each for each in inputs if (bounds := _input(known, reading, each)) is None or not bounds.is_tight]
    if len(lacking) > 1 and len({each.table for each in lacking}) == 1:
        return f"the {Key(lacking[0].table)} of {describe_months(each.month for each in lacking if each.month)}"
    return " and ".join(f"the {each}" for each in lacking) or None


def corridor_figures(known: Knowledge, plan_year: int) -> list[int]:
    """What an explanation of a plan year's corridors may print: each floor, 25-year average and limit."""
    long_run = known.bounds_of(Key(TWENTY_FIVE_YEAR.name, plan_year=plan_year))
    averages = long_run.low if long_run else ()
    corridors = [corridor.limits for corridor in known.law.corridors_for(plan_year)]
    limits = (end for each in corridors for rate in averages for end in formulas.corridor_limits(rate, each))
    return [*averages, *rounded(limits), *(each.floor for each in corridors)]
