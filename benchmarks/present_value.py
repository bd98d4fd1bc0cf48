"""`present-value` on a million payments, against reading the file with pandas: python -m benchmarks.present_value

Both are whole processes. Each total is checked against a plain sum, so that a fast wrong answer cannot pass.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path

from .measure import IRS_RATES, compare, cost_of, median_times, seconds_of

ROUNDS = 5
PAYMENTS = 1_000_000
GROWTH = 4
VALUATION_DATE = date(2026, 1, 1)
RATES = (4.81, 5.25, 5.69)  # of that date, with a look-back of 4
READ_WITH_PANDAS = "import sys, pandas; pandas.read_csv(sys.argv[1], sep=sys.argv[2])"
_TO_DECIMAL_COMMA = str.maketrans(",.", ".,")

# The header, and how a row is written from its day, its time and its amount.
FILES = {
    "plain": ("time,amount", lambda day, time, amount: f"{time:.6f},{amount:.2f}"),
    "dates and dollars": ("date,payment", lambda day, time, amount: f'{day:%m/%d/%Y},"${amount:,.2f}"'),
    "decimal commas": ("t;amount", lambda day, time, amount: f"{time:.6f};{amount:,.2f}".translate(_TO_DECIMAL_COMMA)),
    "with other columns": (
        "id,status,date,amount",
        lambda day, time, amount: f"P{day.toordinal()},retired,{day},{amount:.2f}",
    ),
}


def payments():
    """Each is a day in the next 80 years, its time in years, and an amount."""
    chance = random.Random(0)
    for _ in range(PAYMENTS):
        years = chance.randrange(80)
        start, end = (VALUATION_DATE.replace(year=VALUATION_DATE.year + years + step) for step in (0, 1))
        days = chance.randrange((end - start).days)
        yield start + timedelta(days), years + days / (end - start).days, chance.randrange(10_000_000) / 100


def plain_sum(rows):
    return math.fsum(amount / (1 + RATES[(time >= 5) + (time >= 20)] / 100) ** time for _, time, amount in rows)


def measure(name, folder, rows, expected):
    header, write_row = FILES[name]
    body = "".join(f"{write_row(*row)}\n" for row in rows)
    small, large = folder / "small.csv", folder / "large.csv"
    small.write_text(f"{header}\n{body}", encoding="utf-8")
    large.write_text(f"{header}\n{body * GROWTH}", encoding="utf-8")
    options = ("--valuation-date", VALUATION_DATE, "--lookback", 4, "--warehouse", folder / "rates", "--format", "json")
    commands = {
        "pandas": (sys.executable, "-c", READ_WITH_PANDAS, small, ";" if ";" in header else ","),
        "small": (IRS_RATES, "present-value", small, *options),
        "large": (IRS_RATES, "present-value", large, *options),
    }
    answer = json.loads(subprocess.check_output(list(map(str, commands["small"]))))
    if answer["payment_count"] != PAYMENTS or not math.isclose(answer["present_value"], expected, rel_tol=1e-9):
        raise SystemExit(f"{name}: the present value is {answer['present_value']}, but should be {expected}")
    times = median_times(commands, ROUNDS)
    print(
        f"{name.capitalize()}, {small.stat().st_size / 1e6:.0f} MB: pandas takes {times['pandas']}; "
        f"present-value needs {cost_of(*commands['small']).megabytes:.0f} MB of memory."
    )
    is_fast = compare("against pandas", times["small"], times["pandas"], at_most=3)
    return compare(f"{GROWTH} times the payments", times["large"], times["small"], at_most=GROWTH) and is_fast


def main():
    rows = list(payments())
    expected = plain_sum(rows)
    with tempfile.TemporaryDirectory() as folder:
        seconds_of(IRS_RATES, "bootstrap", "--warehouse", Path(folder, "rates"))
        met = [measure(name, Path(folder), rows, expected) for name in FILES]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
