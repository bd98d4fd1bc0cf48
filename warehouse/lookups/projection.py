"""Coming months' funding rates, if spot rates stay at the latest or move by so many basis points."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

from ...schemas import formulas, law
from ...schemas.arrow import Record
from ...schemas.corridors import Corridor
from ...schemas.errors import NotHeldError, UsageError
from ...schemas.months import add_months, month_name
from ...schemas.rates import as_percent, basis_points, rounded
from ...schemas.reference import bundled_reference
from ...schemas.tables import SEGMENTS, SPOT, TWENTY_FIVE_YEAR
from ..storage.snapshot import Snapshot
from .answers import Projection
from .law_in_use import corridor_for, doubts_about_the_law, law_of
from .restated import restatements

Rates = tuple[int, ...]
FURTHEST_MONTHS = 120


def project(
    snapshot: Snapshot, months: int, shift: int | Sequence[int], elected: str | None = None
) -> list[Projection]:
    shifts = (shift,) * len(SEGMENTS) if isinstance(shift, int) else tuple(shift)
    if len(shifts) != len(SEGMENTS):
        raise UsageError("give one shift in basis points, or one for each of the three segments")
    if not 1 <= months <= FURTHEST_MONTHS:
        raise UsageError(f"a projection runs for 1 to {FURTHEST_MONTHS} months, not {months}")
    spots = {row["month"]: _rates(row) for row in snapshot.records(SPOT)}
    if not spots:
        raise NotHeldError("not held: there are no spot rates to project from")
    reference = {
        key.month: rates for key, rates in bundled_reference().values.items() if key.table == SPOT.name and key.month
    }
    long_runs = {row["plan_year"]: _rates(row) for row in snapshot.records(TWENTY_FIVE_YEAR)}
    acts = law_of(snapshot)

    @cache
    def corridor_of(plan_year: int) -> Corridor | None:
        """A projection spans plan years, so the named law is used for those that it covers."""
        return corridor_for(snapshot, plan_year, elected if acts.find_corridor(plan_year, elected) else None)

    projections = project_from(reference | spots, max(spots), long_runs, months, shifts, corridor_of)
    years = sorted({each.plan_year for each in projections})
    if elected and not any(acts.find_corridor(year, elected) for year in years):
        raise UsageError(f"{elected} sets no corridor for the plan years projected: {', '.join(map(str, years))}")
    restated = tuple(note for key, note in restatements(snapshot) if key.table in (SPOT.name, TWENTY_FIVE_YEAR.name))
    doubts = {year: doubts_about_the_law(snapshot, year) + restated for year in years}
    return [replace(each, notes=doubts[each.plan_year]) for each in projections]


def project_from(
    spots: Mapping[date, Rates],
    latest: date,
    long_runs: Mapping[int, Rates],
    months: int,
    shifts: Rates,
    corridor_of: Callable[[int], Corridor | None],
) -> list[Projection]:
    """Reads no spot rate after `latest`, so that it can be back-tested from any month."""
    assumed = tuple(rate + shift for rate, shift in zip(spots[latest], shifts, strict=True))
    if min(assumed) < 0:
        raise UsageError("that shift would take a spot rate below zero")

    def spot(month: date) -> Rates:
        if month <= latest and month not in spots:
            raise NotHeldError(f"not held: the spot rates of {month_name(month)}, which the projection needs")
        return assumed if month > latest else spots[month]

    @cache
    def average(month: date) -> Rates:
        return _mean([spot(each) for each in formulas.months_of_24_month_average(month)])

    @cache
    def long_run(plan_year: int) -> Rates:
        return long_runs.get(plan_year) or _mean(
            [average(each) for each in formulas.months_of_25_year_average(plan_year)]
        )

    projections: list[Projection] = []
    for month in (add_months(latest, 2 + step) for step in range(months)):  # the month after `latest` is printed
        for year in law.plan_years_of_month(month):
            if year >= month.year - 1 and (corridor := corridor_of(year)):
                pairs = zip(average(month), long_run(year), strict=True)
                first, second, third = _percent(
                    rounded(formulas.adjusted_rate(*pair, corridor.limits) for pair in pairs)
                )
                inputs = _percent(average(month)), _percent(long_run(year)), year not in long_runs, _percent(assumed)
                projections.append(Projection(month, year, corridor.law, first, second, third, *inputs))
    return projections


def _rates(row: Record) -> Rates:
    return tuple(basis_points(row[name]) for name in SEGMENTS)


def _mean(rows: list[Rates]) -> Rates:
    return rounded(formulas.mean_by_segment(rows))


def _percent(rates: Rates) -> tuple[float, ...]:
    return tuple(map(as_percent, rates))
