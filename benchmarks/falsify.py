"""Falsifies one figure at a time, and counts what the checks catch: python -m benchmarks.falsify [RUNS]

Each run rewrites one notice of the bundled history with one fault, parses it, and checks it as if it were new: the
reference series lose that notice's figures first, and the Federal Reserve's series its month, unless `--h15` supplies
it. The notice is checked among those of its own year, the two years before and the four after, which is as far as a
24-month or a weighted average reaches. `falsify_mortality.py` does the like for the mortality tables.

It prints the tables for docs/benchmarks.md, and exits 1 if a run breaks one of the promises in `broken_promise`.
"""

import gc
import random
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.read import read_document
from irs_rates.schemas.h15 import H15, Observation, bundled_h15
from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.reference import bundled_reference
from irs_rates.schemas.tables import COMPOSITE, TREASURY
from irs_rates.validation.errata import bundled_errata
from irs_rates.validation.validate import run_checks
from tests.support.gate import remembering_gate
from tests.support.typesetting import as_text
from tests.support.wording import blocks_of, history, reference_without

from . import falsify_mortality
from .faults import SUBJECTS, Trial, misstated_readings, month_of, random_trial, witnessed_trials

RUNS = 200 * len(SUBJECTS)
YEARS_BEFORE, YEARS_AFTER = 2, 4
# Each column's heading, and the largest change in it, in basis points.
SIZES = {"0.01": 1, "0.02-0.07": 7, "0.08-0.29": 29, "0.30 or more": sys.maxsize}
OUTCOMES = ("withheld", "warned", "missed")
NOT_RECOMPUTABLE = (TREASURY.name, COMPOSITE.name)
# The smallest changes, in basis points, that must always be withheld.
LARGE_IF_RECOMPUTABLE, LARGE_IF_WITNESSED = 30, 8
LAW_ALARM = "law_changed"


class Checked(NamedTuple):
    values: dict  # of each published row, by its key
    troubles: set  # the warnings and errors, as (check, severity, notice, key)


class Result(NamedTuple):
    trial: Trial
    outcome: str
    disturbed: int  # how many rows of other months changed or went
    raised_law_alarm: bool

    def __str__(self):
        trial = self.trial
        change = "" if trial.size is None else f" by {show_rate(trial.size)}"
        what = f"Notice {trial.notice_id}, {trial.row.key}{', with --h15' * trial.subject.with_h15}"
        return f"{what}, {trial.fault}{change}: {self.outcome}; disturbs {self.disturbed} row(s) of other months"


_errata = cache(bundled_errata)


def check(readings, reference):
    published, audit = run_checks(readings, _errata(), reference, remembering_gate())
    findings = (each for each in audit.found.findings if each.severity in ("warning", "error"))
    return Checked(
        {key: row.values for key, row in published.items()},
        {(each.check, each.severity, each.subject.notice_id, each.subject.key) for each in findings},
    )


@lru_cache(maxsize=2)
def unfalsified(notice_ids):
    return check([history()[each] for each in notice_ids], bundled_reference())


def notices_around(reading):
    year = month_of(reading).year
    years = range(year - YEARS_BEFORE, year + YEARS_AFTER + 1)
    return tuple(each.notice_id for each in history().values() if month_of(each).year in years)


def reference_for(trial):
    """What a release made before the notice would know, and what `--h15` would add to that."""
    month, series = trial.reading.data_month, bundled_h15().bundled
    supplied = [Observation(month, series[month])] if trial.subject.with_h15 else []
    h15 = H15({each: rate for each, rate in series.items() if each != month}, frozenset(supplied))
    return replace(reference_without(trial.reading), h15=h15)


def run_among(notice_ids, trial):
    before, reading, key = unfalsified(notice_ids), trial.reading, trial.row.key
    text = as_text(blocks_of(trial.falsified_reading()))
    try:
        parsed = read_document(text.encode(), replace(reading.source, origin="file"))
    except RejectedDocumentError:  # The fault left too little to read, and a rejection is as loud as an error.
        return Result(trial, "withheld", 0, False)
    # Our own prose says nothing of the law, so the real notice's statements are put back.
    parsed = [replace(each, statements=reading.statements) for each in parsed]
    others = [history()[each] for each in notice_ids if each != trial.notice_id]
    after = check([*others, *parsed], reference_for(trial))

    new_troubles = after.troubles - before.troubles
    has_error = any(severity == "error" for _, severity, *_ in new_troubles)
    is_wrong = after.values.get(key, trial.row.values) != trial.row.values
    outcome = "withheld" if has_error and not is_wrong else "warned" if new_troubles else "missed"
    own_months = {key.month, reading.data_month, reading.applicable_month}
    changed = {each for each, _ in before.values.items() ^ after.values.items()}
    disturbed = [each for each in changed if each != key and each.month not in own_months]
    return Result(trial, outcome, len(disturbed), any(name == LAW_ALARM for name, *_ in after.troubles))


def run(trial):
    return run_among(notices_around(trial.reading), trial)


def run_alone(trial):
    """With no later average to show the fault, as on the day when the notice comes out."""
    return run_among((trial.notice_id,), trial)


def raises_law_alarm(reading):
    return any(name == LAW_ALARM for name, *_ in check([reading], bundled_reference()).troubles)


def broken_promise(result):
    """What the run did that no run may do, if anything."""
    subject, size = result.trial.subject, result.trial.size or 0
    if result.raised_law_alarm:
        return "a misprint was taken for a change in the law"
    if subject.with_h15:
        is_large = size >= LARGE_IF_WITNESSED
    else:
        is_large = size >= LARGE_IF_RECOMPUTABLE and subject.table not in NOT_RECOMPUTABLE
    if is_large and result.outcome != "withheld":
        return "a large change got through"
    return "a large change disturbed another month" if is_large and result.disturbed else None


def table_lines(results):
    tally = defaultdict(Counter)
    for each in results:
        size = each.trial.size
        column = "dropped row" if size is None else next(name for name, most in SIZES.items() if size <= most)
        tally[each.trial.subject, column][each.outcome] += 1
    columns = [*SIZES, "dropped row"]
    yield f"| Table | {' | '.join(columns)} |"
    yield "|" + "---|" * (len(columns) + 1)
    for subject in SUBJECTS:
        cells = (" / ".join(str(tally[subject, column][name]) for name in OUTCOMES) for column in columns)
        yield f"| {subject} | {' | '.join(cells)} |"


def report(results, sweep, misstated, on_mortality):
    """Prints the results, and returns whether every promise was kept."""
    print("Each cell is **withheld / published with a warning / missed**, by the size of the largest change.\n")
    print(*table_lines(results), sep="\n")
    everything = [*results, *sweep]
    disturbing = [each for each in everything if each.disturbed]
    broken = [f"{why}: {each}" for each in everything if (why := broken_promise(each))]
    print(
        f"\n{len(results):,} runs, of which {len(disturbing)} disturbed another month. "
        f"In {len(sweep):,} more, a witnessed Treasury rate was moved by {show_rate(LARGE_IF_WITNESSED)} and its "
        f"notice checked alone with `--h15`: {sum(each.outcome == 'withheld' for each in sweep):,} were withheld. "
        f"{sum(each.raised_law_alarm for each in everything)} runs raised the alarm that the law seems to have changed."
    )
    print(f"So did {sum(misstated)} of {len(misstated):,} notices with a wrong figure in their statement of the law.")
    broken += falsify_mortality.report(on_mortality)
    for line in (*map(str, disturbing), *(f"PROMISE BROKEN, {each}" for each in broken)):
        print(line, file=sys.stderr)
    return not broken and not any(misstated)


def main(runs=RUNS):
    # Trials of one year share their unfalsified result, so they are run together.
    trials = sorted(map(random_trial, range(runs)), key=lambda trial: month_of(trial.reading))
    sweep = witnessed_trials(LARGE_IF_WITNESSED)
    if runs < min(RUNS, len(sweep)):
        sweep = random.Random(0).sample(sweep, runs)
    gc.freeze()  # Otherwise a third of the time goes on searching the libraries and the history for garbage.
    with ProcessPoolExecutor() as pool:
        results, swept = pool.map(run, trials, chunksize=40), pool.map(run_alone, sweep, chunksize=40)
        misstated = pool.map(raises_law_alarm, misstated_readings()[:runs], chunksize=40)
        on_mortality = pool.map(falsify_mortality.run, range(min(runs, falsify_mortality.RUNS)), chunksize=40)
        return int(not report(list(results), list(swept), list(misstated), list(on_mortality)))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
