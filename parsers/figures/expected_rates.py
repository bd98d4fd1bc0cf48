"""What a row must hold, by the notice's other figures. It tells printed rates apart, and never stands in for one."""

from collections.abc import Iterable
from fractions import Fraction

from ...schemas import formulas, law
from ...schemas.corridor_entries import bundled_law
from ...schemas.rates import rounded
from ...schemas.readings import Key, PrintedRow
from ...schemas.reference import bundled_reference
from ...schemas.tables import (
    ADJUSTED,
    AVERAGE,
    CURVE,
    LUMP_SUM,
    SPOT,
    TRANSITIONAL,
    TREASURY,
    TWENTY_FIVE_YEAR,
    WEIGHTED,
)

Rates = tuple[int, ...]


class ExpectedRates:
    """`rows` are those that the notice has for its own month."""

    def __init__(self, rows: Iterable[PrintedRow]) -> None:
        self._own = {row.key._replace(month=None): row.values for row in rows}

    def of(self, key: Key) -> Rates:
        """Empty if the notice and the bundled reference do not tell."""
        year, average = key.plan_year or 0, self._own.get(Key(AVERAGE.name), ())
        treasury = self._own.get(Key(TREASURY.name), ())
        corporate = self._own.get(Key(WEIGHTED.name, basis="corporate"), ())
        exact: list[Fraction] = []
        if key.table == AVERAGE.name:
            return self._average(key)
        if key.table == ADJUSTED.name:
            return self.adjusted(key, average)
        if key.table == SPOT.name or (key.table == LUMP_SUM.name and year not in law.LUMP_SUM_SHARE):
            return self._spot
        if key.table == TRANSITIONAL.name and year in law.TRANSITIONAL_SHARE and corporate:
            exact = [formulas.transitional_rate(rate, corporate[0], year) for rate in average]
        elif key.table == LUMP_SUM.name and treasury:
            exact = [formulas.lump_sum_rate(rate, treasury[0], year) for rate in self._spot]
        return rounded(exact)

    def adjusted(self, key: Key, average: Rates) -> Rates:
        if not (corridor := bundled_law().find_corridor(key.plan_year or 0, key.law)):
            return ()
        long_run_key = Key(TWENTY_FIVE_YEAR.name, plan_year=key.plan_year)
        long_run = self._own.get(long_run_key) or bundled_reference().values.get(long_run_key, ())
        return rounded(formulas.adjusted_rate(*pair, corridor.limits) for pair in zip(average, long_run, strict=False))

    @property
    def _spot(self) -> Rates:
        curve = self._own.get(Key(CURVE.name), ())
        means = rounded(formulas.spot_rates(curve)) if len(curve) == len(law.MATURITIES) else ()
        return self._own.get(Key(SPOT.name)) or means

    def _average(self, key: Key) -> Rates:
        months = formulas.months_of_24_month_average(key.month) if key.month else ()
        spots = [bundled_reference().values.get(Key(SPOT.name, month), ()) for month in months]
        return rounded(map(formulas.mean, zip(*spots, strict=False)))
