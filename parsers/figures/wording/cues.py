"""The words that tell what a rate is, written as a notice writes them.

Case, spaces and hyphens make no difference, and the longest cue wins. Commas part the cues, `a/b` is a choice of
words, and `[a]` is a word that may be left out.
"""

from collections.abc import Iterator
from itertools import product
from typing import Literal

from ....schemas.months import MONTH_NAMES

Subject = Literal[
    "spot", "lump sum", "24-month", "adjusted", "unadjusted", "25-year", "transitional",
    "treasury", "composite", "corporate", "weighted", "range", "other",
]  # fmt: skip
Kind = Literal[
    "rate", "blank", "subject", "segment", "month", "earlier", "this month", "period", "year", "every year",
    "comparison", "change", "margin", "aside", "key", "negation", "floor", "citation", "verb", "preposition", "of",
    "to", "and", "the", "noun", "word", "comma", "stop", "open", "close", "break",
]  # fmt: skip

SUBJECTS: dict[Subject, str] = {
    "spot": "spot, one-month/single-month, monthly segment, unsmoothed, unaveraged",
    "lump sum": """minimum present value/values, present value segment,
        present value of a/the participant/benefit/distribution, lump sum/sums, single sum/sums, MPV,
        417(e), 417(e)(3), 417(e)(3)(D), applicable interest rates""",
    "24-month": """24/twenty-four month/months/mo, two-year/2-year average/averages, smoothed, funding segment,
        430(h)(2)(C)(i)""",
    "adjusted": """adjusted, adjustment/adjustments, adjusting, corridor/corridors, band, constrained, as limited,
        stabilized/stabilised/stabilization, funding relief, after/with/within/applying [the] 25-year,
        25-year [average] [segment] [rate] limit/limits/adjustment/corridor/corridors, 430(h)(2)(C)(iv)""",
    "unadjusted": "unadjusted, non-adjusted, unstabilized, non-stabilized, unconstrained, pre-corridor/pre-adjustment",
    "25-year": "25/twenty-five year/years/yr, long-term/long-run average/averages, quarter-century",
    "transitional": "transitional, transition, blended, phase-in/phased-in",
    "treasury": "Treasury/Treasuries, 30/thirty year/yr, long bond, 417(e)(3)(A)(ii)(II)",
    "composite": "composite [corporate]",
    "corporate": "corporate",
    "weighted": "weighted, weighting, four-year/4-year average/mean, 48 month/months, current liability",
    "range": "range/ranges, permissible, permitted, allowable, lower/upper/low/high limit/bound/end",
    # Rates that a notice might mention, but that belong in none of our tables.
    "other": """coupon, 1/2/3/5/7/10/20/one/two/three/five/seven/ten/twenty year Treasury/Treasuries,
        10-year/20-year/ten-year, Treasury bill/bills/note/notes, inflation, federal funds, prime rate,
        applicable federal, mid-term rate, effective interest rate, highest/lowest daily/yield/rate/reading,
        [daily] high/low/peak of, peaked, ranged, varied, fluctuated, closed at, last/first business/trading day,
        spread, for example, hypothetical, assume/assumes/suppose""",
}

SEGMENTS = (
    "first, 1st, segment/seg 1/one/I, short-term segment",
    "second, 2nd, segment/seg 2/two/II, mid-term/medium-term/intermediate segment",
    "third, 3rd, segment/seg 3/three/III, long-term segment",
)

GRAMMAR: dict[Kind, str] = {
    "earlier": """last/prior/previous/preceding/earlier month/months/year/years, month/year earlier/ago/before/prior,
        12/twelve/six/three months earlier/ago/before, previously, formerly, last/prior/previous notice,
        prior/previous/earlier/old [rate/rates/figure/figures/value/values], same month [of] last year""",
    "this month": "this/current/latest/next month, the following month, current, now, new rate/rates",
    "every year": "all/both/each/every/either [of] [the/these/those] [two/three] [plan] year/years",
    "comparison": """compared/compares/compare/comparison with/to/against, versus, vs, against, from, than, unlike,
        instead of, rather than, in place of, replacing/replaces/replace, after, following, relative to""",
    "change": """up, down, change/changes/changed, increase/increases/increased, decrease/decreases/decreased,
        rise/rises/rose/risen, fall/falls/fell/fallen, decline/declines/declined, drop/drops/dropped, gain/gained,
        climbed, slipped, eased, moved, difference/differences, movement""",
    "margin": "[percentage] point/points, of a [percentage] point, higher, lower, above, below, more, less, pp",
    "aside": """which, whose, taking/takes/take into account, based on, using, reflecting/reflects/reflect,
        including/includes, incorporating, given, derived/computed/calculated from, used, because""",
    "key": "parentheses, brackets",  # as in "with last year's rates in parentheses"
    "negation": """without, not, before, prior to, disregarding, ignoring, excluding, no, but for, absent,
        apart/aside from, regardless/free/exclusive/independent/irrespective of, setting/leaving aside""",
    "floor": "deemed, floor, treated as, less than, raised/increased to, at least, counts/count as",
    "citation": "stated/given/shown/noted above, published in",
    "verb": "is, are, was, were, be, equal/equals/equaled, averaged, stood/stands/stand, came/comes/come, remains",
    "preposition": """for, in, during, on, under, as of, at, by, with, within, over, since, per,
        pursuant/according to, consistent with""",
    "of": "of",
    "to": "to, through, until, up to",
    "and": "and, or, while, whereas, but",
    "the": "the, a, an, its, their",
    "noun": "rate/rates",
    # These only look like the cues inside them.
    "word": """Treasury Department/regulation/regulations, Department/Secretary of [the] Treasury,
        Treasury and the IRS/Service/Internal, first/second/third day/month/time/table/quarter/half/business,
        one-month lookback/stability, first five/5, first plan year, third party, prior/previous/preceding 24 months,
        current plan year, data from, corporate bond [monthly] yield curve, corporate bond segment, set forth below,
        the following, shown/listed/table/chart below""",
}

Meaning = tuple[Kind, Subject | int | None]


def _spellings(cues: str) -> Iterator[str]:
    for cue in cues.split(","):
        choices = ([*word.strip("[]").split("/"), *[""] * word.startswith("[")] for word in cue.lower().split())
        yield from ("".join(words).replace("-", "") for words in product(*choices))


def _meanings() -> Iterator[tuple[str, Meaning]]:
    for kind, cues in GRAMMAR.items():
        yield cues, (kind, None)
    for subject, cues in SUBJECTS.items():
        yield cues, ("subject", subject)
    for position, cues in enumerate(SEGMENTS):
        yield cues, ("segment", position)
    for number, name in enumerate(MONTH_NAMES, 1):
        yield f"{name}, {name[:3]}", ("month", number)
    yield "Sept", ("month", 9)


MEANINGS = {spelling: meaning for cues, meaning in _meanings() for spelling in _spellings(cues)}
BEGINNINGS = frozenset(spelling[:length] for spelling in MEANINGS for length in range(1, len(spelling) + 1))
