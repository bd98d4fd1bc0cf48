"""Look-ups and `--help`, as whole processes, against importing pyarrow.parquet: python -m benchmarks.lookups"""

import sys
import tempfile

from .measure import IRS_RATES, compare, median_times, seconds_of

ROUNDS = 15
ONE_LOOK_UP = {
    "funding": "--valuation-date 2026-01-01 --lookback 4",
    "lump-sum": "--date 2026-06-15 --stability calendar-year --lookback 5",
    "annuity": "--date 2026-06-15 --stability calendar-year --lookback 5 --age 60 --starts-at 65 --monthly 2000",
    "treasury": "--date 2026-06-15 --stability calendar-year --lookback 5",
    "premium": "--plan-year-start 2026-01-01",
}
# Each day is drawn from twelve years, and each look-back at random, so that no one answer can serve the whole census.
CENSUS = """
import random, sys
from datetime import date, timedelta
from irs_rates.warehouse import Warehouse

warehouse, chance = Warehouse(sys.argv[1]), random.Random(0)
for _ in range(10_000):
    day, back = date(2014, 7, 1) + timedelta(chance.randrange(12 * 365)), chance.randint(1, 4)
    warehouse.{}
"""
MANY_LOOK_UPS = {
    "funding": "funding(day, back)",
    "lump-sum": "lump_sum(day, 'calendar-month', back)",
    "lump-sum, dates as text": "lump_sum(f'{day.month}/{day.day}/{day.year}', 'plan-year', back)",
    "treasury": "treasury(day, 'plan-quarter', back, plan_year_start='07-01')",
    "premium": "premium(day)",
    "annuity": "annuity(day, 'calendar-month', back, birth_date=day - timedelta(chance.randrange(9_000, 27_000)), "
    "starts_at=65, monthly=chance.randrange(100, 5_000))",
}


def main():
    with tempfile.TemporaryDirectory() as folder:
        seconds_of(IRS_RATES, "bootstrap", "--warehouse", folder)
        commands = {"import": (sys.executable, "-c", "import pyarrow.parquet"), "--help": (IRS_RATES, "--help")}
        targets = {"--help": 1}
        for name, options in ONE_LOOK_UP.items():
            commands[name] = (IRS_RATES, name, *options.split(), "--warehouse", folder)
            targets[name] = 2
        for name, call in MANY_LOOK_UPS.items():
            commands[f"10,000 of {name}"] = (sys.executable, "-c", CENSUS.format(call), folder)
            targets[f"10,000 of {name}"] = 5 if name == "annuity" else 3
        times = median_times(commands, ROUNDS)
    print(f"Against importing pyarrow.parquet, {times['import']}:")
    met = [compare(name, times[name], times["import"], most) for name, most in targets.items()]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
