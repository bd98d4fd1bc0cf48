"""Look-ups and `--help`, as whole processes, against importing pyarrow.parquet: python -m benchmarks.lookups"""

import sys
import tempfile
from statistics import median

from .measure import IRS_RATES, seconds_of, verdict

ROUNDS = 15


def main():
    with tempfile.TemporaryDirectory() as folder:
        seconds_of(IRS_RATES, "bootstrap", "--warehouse", folder)
        lump_sum = ("--date", "2026-06-15", "--stability", "calendar-year", "--lookback", 5)
        commands = {
            "import": (sys.executable, "-c", "import pyarrow.parquet"),
            "funding": (IRS_RATES, "funding", "--valuation-date", "2026-01-01", "--lookback", 4, "--warehouse", folder),
            "lump-sum": (IRS_RATES, "lump-sum", *lump_sum, "--warehouse", folder),
            "--help": (IRS_RATES, "--help"),
        }
        rounds = [{name: seconds_of(*command) for name, command in commands.items()} for _ in range(ROUNDS)]
    seconds = {name: median(each[name] for each in rounds) for name in commands}
    print(", ".join(f"{name} {value:.3f} s" for name, value in seconds.items()))
    targets = {"funding": 2, "lump-sum": 2, "--help": 1}
    return all([verdict(name, seconds[name] / seconds["import"], at_most=most) for name, most in targets.items()])  # noqa: C419


if __name__ == "__main__":
    sys.exit(not main())
