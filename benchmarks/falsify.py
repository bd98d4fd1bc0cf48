"""Falsifies one figure at a time, and counts what the checks catch: python -m benchmarks.falsify [RUNS]

Each run rewrites one notice of the bundled history with one fault, parses it, and checks it among all the others. The
reference series lose that notice's own figures first. Exits 1 if a large change to a recomputable figure gets through,
or disturbs another month.
"""

import random
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from irs_rates.parsers.read import read_document
from irs_rates.schemas.months import add_months
from irs_rates.schemas.reference import bundled_reference
from irs_rates.schemas.tables import RATE_TABLES
from irs_rates.validation.errata import bundled_errata
from irs_rates.validation.machinery.gate import Gate
from irs_rates.validation.validate import run_checks
from tests.support.typesetting import as_text
from tests.support.wording import blocks_of, history, reference_without

FAULTS = ("changed digit", "swapped digits", "dropped row", "swapped columns", "previous month's row")
SIZES = (("0.01", 1), ("0.02-0.09", 9), ("0.10-0.29", 29), ("0.30 or more", 10_000))
NOT_RECOMPUTABLE = ("treasury_30_year_rates", "composite_corporate_rates")
OUTCOMES = ("withheld", "warned", "missed")
LARGE = 30


class RememberingGate(Gate):
    """Asks Great Expectations once about each deviation of each check, which is all that its verdict depends on."""

    def __init__(self):
        super().__init__()
        self.verdicts = {}

    def judge(self, suite, measurements):
        new = {
            (each.check, each.deviation): each
            for each in measurements
            if (each.check, each.deviation) not in self.verdicts
        }
        self.verdicts |= dict(zip(new, super().judge(suite, list(new.values())), strict=True))
        return [self.verdicts[each.check, each.deviation] for each in measurements]


class Result(NamedTuple):
    table: str
    fault: str
    size: int | None  # of the largest change, in basis points; None for a dropped row
    outcome: str
    disturbed: int
    what: str


@cache
def baseline():
    gate = RememberingGate()
    rows, audit = run_checks(history().values(), bundled_errata(), bundled_reference(), gate)
    return gate, rows, {_identity(each.record(withheld=False)) for each in audit.found.findings}


def _identity(finding):
    return tuple(finding.get(name) for name in ("check", "severity", "notice_id", "table", "month", "plan_year", "law"))


def falsified_values(row, fault, generator):
    """New values, with None for each figure dropped; or None if the fault does not suit this row."""
    values, at = list(row.values), generator.randrange(len(row.values))
    digits, is_curve = list(f"{values[at]:03}"), row.key.table == "yield_curve"
    if fault == "changed digit":
        digits[generator.randrange(len(digits))] = generator.choice("0123456789")
        values[at] = int("".join(digits))
    elif fault == "swapped digits":
        first = generator.randrange(len(digits) - 1)
        digits[first : first + 2] = digits[first + 1], digits[first]
        values[at] = int("".join(digits))
    elif fault == "dropped row":
        values = [None if not is_curve or position % 40 == at % 40 else value for position, value in enumerate(values)]
    elif fault == "swapped columns" and len(values) > 1:
        height = 40 if is_curve else 1
        a, b = (
            slice(column * height, (column + 1) * height)
            for column in generator.sample(range(len(values) // height), 2)
        )
        values[a], values[b] = values[b], values[a]
    elif fault == "previous month's row":
        key = (
            row.key._replace(month=add_months(row.key.month, -1))
            if row.key.month
            else row.key._replace(plan_year=row.key.plan_year - 1)
        )
        values = list(baseline()[1][key].values) if key in baseline()[1] else values
    return values if tuple(values) != row.values else None


def choose(seed):
    """Tables and faults in turn, notices at random. Rows that an erratum already corrects are left alone."""
    generator, truth = random.Random(seed), baseline()[1]
    table = list(RATE_TABLES)[seed % len(RATE_TABLES)]
    fault = FAULTS[seed // len(RATE_TABLES) % len(FAULTS)]
    if fault == "swapped columns" and table in NOT_RECOMPUTABLE:
        fault = FAULTS[0]
    candidates = [
        (reading, row)
        for reading in history().values()
        for row in reading.rows
        if row.key.table == table and not row.quoted and row.key in truth and truth[row.key].values == row.values
    ]
    while True:
        reading, row = generator.choice(candidates)
        # Where averages share their rows with the adjusted rates, they cannot be dropped alone.
        is_shared = table == "average_segment_rates" and sum(each.key.table == table for each in reading.rows) > 1
        if (values := falsified_values(row, fault, generator)) and not (is_shared and fault == "dropped row"):
            return reading, row, fault, values


def run(seed):
    gate, truth, known_findings = baseline()
    reading, row, fault, values = choose(seed)
    figures = tuple(
        figure._replace(value=value) for figure, value in zip(row.figures, values, strict=True) if value is not None
    )
    rows = tuple(
        replace(each, figures=figures) if each is row else each for each in reading.rows if figures or each is not row
    )
    parsed = read_document(as_text(blocks_of(replace(reading, rows=rows))).encode(), reading.source)
    others = [each for each in history().values() if each is not reading]
    published, audit = run_checks([*others, *parsed], bundled_errata(), reference_without(reading), gate)

    found = {
        each.severity for each in audit.found.findings if _identity(each.record(withheld=False)) not in known_findings
    }
    is_wrong = row.key in published and published[row.key].values != row.values
    outcome = (
        "withheld" if "error" in found and not is_wrong else "warned" if found & {"warning", "error"} else "missed"
    )
    own_months = {row.key.month, reading.data_month, reading.applicable_month}
    disturbed = [
        key
        for key in truth.keys() | published.keys()
        if key != row.key and key.month not in own_months and _values(truth, key) != _values(published, key)
    ]
    size = None if None in values else max(abs(new - old) for new, old in zip(values, row.values, strict=True))
    what = f"seed {seed}: {reading.notice_id}, {row.key}, {fault} ({size}): {outcome}, disturbs {len(disturbed)}"
    return Result(row.key.table, fault, size, outcome, len(disturbed), what)


def _values(rows, key):
    return rows[key].values if key in rows else None


def breaks_the_promise(result):
    is_large = result.size is not None and result.size >= LARGE and result.table not in NOT_RECOMPUTABLE
    return is_large and (result.outcome != "withheld" or result.disturbed > 0)


def main():
    runs = int(sys.argv[1]) if len(sys.argv) > 1 else 2500
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(run, range(runs), chunksize=25))
    tally = defaultdict(Counter)
    for each in results:
        size = "dropped row" if each.size is None else next(name for name, most in SIZES if each.size <= most)
        tally[each.table, size][each.outcome] += 1
    columns = [*(name for name, _ in SIZES), "dropped row"]
    print(f"| Table | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for table in RATE_TABLES:
        cells = (" / ".join(str(tally[table, column][name]) for name in OUTCOMES) for column in columns)
        print(f"| `{table}` | {' | '.join(cells)} |")
    broken = [each for each in results if breaks_the_promise(each)]
    disturbing = [each for each in results if each.disturbed]
    print(f"\nEach cell is {' / '.join(OUTCOMES)}.")
    print(f"{runs} runs; {len(disturbing)} disturb another month; {len(broken)} break the promise.")
    print(*dict.fromkeys(each.what for each in (*broken, *disturbing)), sep="\n")
    return int(bool(broken))


if __name__ == "__main__":
    sys.exit(main())
