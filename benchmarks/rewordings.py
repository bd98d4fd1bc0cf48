"""Rewords real notices, and counts how many are still read whole: python -m benchmarks.rewordings [COMPOSITIONS]

Each rewording is parsed and checked as if it were new, so the reference series have no copy of its figures. The
benchmark prints the table for docs/benchmarks.md, and exits 1 if a figure is wrong, or is lost with no error.
"""

import gc
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.read import read_document
from irs_rates.schemas.h15 import H15
from tests.support.wording import history, reference_without

from .falsify import check
from .reworded_notices import alone, composed, phrasings

COMPOSITIONS = 500
WHOLE, WITHHELD, WRONG, LOST = OUTCOMES = ("Whole", "Withheld", "Wrong", "Lost in silence")


def outcome_of(rewording):
    """Whole means that every row is right, and that the run would exit 0."""
    real = history()[rewording.notice_id]
    try:
        readings = read_document(rewording.content, replace(real.source, origin="file"))
    except RejectedDocumentError:
        return WITHHELD
    reference = replace(reference_without(real), h15=H15({}, frozenset()))
    right, found = check([real], reference), check(readings, reference)
    if found.values.items() - right.values.items():
        return WRONG
    if any(severity == "error" for _, severity, *_ in found.troubles):
        return WITHHELD
    return WHOLE if found.values == right.values else LOST


def trials(compositions):
    known, later = phrasings("known"), phrasings("later")
    return {
        "Each phrasing that the parser was built on, alone": list(map(alone, known, range(len(known)))),
        "Each phrasing written afterwards, alone": list(map(alone, later, range(len(later)))),
        "Every part reworded, from all the phrasings": [composed(known + later, seed) for seed in range(compositions)],
    }


def main(compositions=COMPOSITIONS):
    print(f"| Rewordings | Count | {' | '.join(OUTCOMES)} |", "|" + "---|" * (2 + len(OUTCOMES)), sep="\n")
    gc.freeze()  # Otherwise a third of the time goes on searching the libraries and the history for garbage.
    failures = []
    with ProcessPoolExecutor() as pool:
        for name, rewordings in trials(compositions).items():
            outcomes = list(pool.map(outcome_of, rewordings, chunksize=20))
            tally = Counter(outcomes)
            print(f"| {name} | {len(outcomes)} | {' | '.join(str(tally[each]) for each in OUTCOMES)} |")
            failures += (pair for pair in zip(outcomes, rewordings, strict=True) if pair[0] in (WRONG, LOST))
    for outcome, rewording in failures:
        print(f"{outcome}: {rewording}", file=sys.stderr)
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
