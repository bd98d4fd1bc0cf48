"""Back-tests `project` from every month since corridors began: python -m benchmarks.projection

Each projection knows only the spot rates and 25-year averages that had been printed by its starting month.
"""

import tempfile
from collections import defaultdict
from datetime import date
from statistics import mean, quantiles

from irs_rates import flows
from irs_rates.schemas.corridor_entries import bundled_law
from irs_rates.schemas.months import month_range, months_between
from irs_rates.schemas.reference import bundled_reference
from irs_rates.schemas.tables import SEGMENTS
from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.lookups.projection import project_from

HORIZONS = (1, 3, 6, 12)


def back_test(warehouse):
    """The absolute errors in basis points, by what is projected and how many months ahead."""
    actual = {
        table: {
            (row.get("month"), row.get("plan_year"), row.get("law")): row for row in warehouse.arrow(table).to_pylist()
        }
        for table in ("average", "adjusted", "twenty")
    }
    series = bundled_reference().values
    spots = {key.month: rates for key, rates in series.items() if key.table == "spot_segment_rates"}
    errors = defaultdict(list)
    for latest in month_range(date(2013, 1, 1), max(spots)):
        # A plan year's 25-year averages are printed with the data of the August before it.
        printed = {
            key.plan_year: rates
            for key, rates in series.items()
            if key.plan_year and date(key.plan_year - 1, 8, 1) <= latest
        }
        for each in project_from(spots, latest, printed, max(HORIZONS), (0, 0, 0), bundled_law().default_corridor):
            compared = [
                (
                    "Funding rate",
                    [getattr(each, name) for name in SEGMENTS],
                    actual["adjusted"].get((each.month, each.plan_year, each.law)),
                )
            ]
            if each.plan_year == each.month.year:
                compared.append(("24-month average", each.unadjusted, actual["average"].get((each.month, None, None))))
            if each.twenty_five_year_average_projected and each.month == date(each.plan_year - 1, 9, 1):
                compared.append(
                    (
                        "25-year average",
                        each.twenty_five_year_average,
                        actual["twenty"].get((None, each.plan_year, None)),
                    )
                )
            for name, projected, row in compared:
                errors[name, months_between(latest, each.month) - 1] += (
                    round(abs(rate - row[column]) * 100)
                    for rate, column in zip(projected, SEGMENTS, strict=True)
                    if row
                )
    return errors


def main():
    with tempfile.TemporaryDirectory() as folder:
        flows.bootstrap(folder)
        errors = back_test(Warehouse(folder))
    print(f"| Months ahead | {' | '.join(map(str, HORIZONS))} |\n|{'---|' * (len(HORIZONS) + 1)}")
    for name in ("24-month average", "Funding rate", "25-year average"):
        samples = (errors[name, ahead] for ahead in HORIZONS)
        cells = (
            f"{mean(each):.1f} / {quantiles(each, n=20, method='inclusive')[-1]:.0f} / {max(each)}" for each in samples
        )
        print(f"| {name} | {' | '.join(cells)} |")
    print("\nEach cell is the mean / 95th percentile / largest absolute error, in basis points.")


if __name__ == "__main__":
    main()
