"""Rewords made-up notices, and counts how many still come out right: python -m benchmarks.rewordings [COMPOSITIONS]

Each is checked as a release would check it years from now: nothing bundled knows its month or the months before it,
which only the warehouse holds. The benchmark prints the table for docs/benchmarks.md. It exits 1 if a figure is
wrong, if anything is lost with no error, or if too few are whole.
"""

import gc
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.read import read_document
from irs_rates.schemas.reference import bundled_reference
from tests.support.future import before, future

from .falsify import check
from .reworded_notices import alone, composed, every_phrasing

COMPOSITIONS = 500
WHOLE, WITHHELD, WRONG, LOST = OUTCOMES = ("Whole", "Withheld", "Wrong", "Lost in silence")


@cache
def _as_usual(notice_id):
    plain = future()[notice_id]
    return check([*before(plain), plain], bundled_reference()).values


def checked(rewording):
    plain = future()[rewording.notice_id]
    readings = read_document(rewording.content, replace(plain.source, origin="file"))
    return check([*before(plain), *readings], bundled_reference())


def outcome_of(rewording):
    """Whole means that every row is right, and that the run fails only if the notice has news that needs a person."""
    try:
        right, found = _as_usual(rewording.notice_id), checked(rewording)
    except RejectedDocumentError:
        return WITHHELD
    fails = any(severity == "error" for _, severity, *_ in found.troubles)
    if found.values.items() - right.items():
        return WRONG
    if not fails and (rewording.needs_a_person or found.values != right):
        return LOST
    return WHOLE if found.values == right and fails == rewording.needs_a_person else WITHHELD


def trials(compositions):
    """Each kind of trial, with the share that must be whole."""
    rewordings, gains = every_phrasing()
    return {
        ("One part reworded", 0.98): list(map(alone, rewordings, range(len(rewordings)))),
        ("One passage gained", 0.90): list(map(alone, gains, range(len(gains)))),
        ("Every part reworded, and half gain a passage", 0.90): [
            composed(rewordings, gains, seed) for seed in range(compositions)
        ],
    }


def main(compositions=COMPOSITIONS):
    print(f"| Notices | Count | {' | '.join(OUTCOMES)} |", "|" + "---|" * (2 + len(OUTCOMES)), sep="\n")
    gc.freeze()  # Otherwise a third of the time goes on searching the libraries and the history for garbage.
    failures = []
    with ProcessPoolExecutor() as pool:
        for (name, target), rewordings in trials(compositions).items():
            outcomes = list(pool.map(outcome_of, rewordings, chunksize=20))
            tally = Counter(outcomes)
            print(f"| {name} | {len(outcomes)} | {' | '.join(str(tally[each]) for each in OUTCOMES)} |")
            failures += (pair for pair in zip(outcomes, rewordings, strict=True) if pair[0] in (WRONG, LOST))
            failures += [("Too few are whole", name)] * (tally[WHOLE] < target * len(outcomes))
    for outcome, rewording in failures:
        print(f"{outcome}: {rewording}", file=sys.stderr)
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
