"""Finds the runs of rates in a passage, and the words that belong to each.

In 'The rate for May is 4.91 percent, up 0.10 from 4.81 in April', the runs are 4.91 and 4.81. The first has the words
before it. The second is in a comparison, and has 'in April' after it. The 0.10 is a change, and no rate at all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise

from ....schemas.rates import basis_points
from .cues import Kind
from .terms import Term

# In basis points. No published rate has been under the first, and no change over the second.
_LOWEST_RATE, _LARGEST_CHANGE = 45, 200
_BETWEEN_RATES: frozenset[Kind] = frozenset(("comma", "and", "break", "blank", "stop"))
_OPENS_AN_ASIDE: frozenset[Kind] = frozenset(("comparison", "aside", "open"))
_ENDS_A_PHRASE: frozenset[Kind] = frozenset(("comma", "stop", "and", "break", "close", "change", "to", "verb"))
_SECURITIES = frozenset(("bond", "bonds", "coupon", "note", "security", "issue"))
LABELS: frozenset[Kind] = frozenset(("subject", "segment", "month", "earlier", "this month", "year", "every year"))


@dataclass
class Run:
    cells: list[Term]  # rates, and in a table its empty cells too
    before: list[Term] = field(default_factory=list[Term])  # the main clause since the last run
    incidental: list[Term] = field(default_factory=list[Term])  # asides in that clause that have no rate
    aside: list[Term] = field(default_factory=list[Term])  # the aside that the run stands in, if any
    after: list[Term] = field(default_factory=list[Term])  # the phrase that follows, as in '5.06 for the first'
    beyond: list[Term] = field(default_factory=list[Term])  # the rest of its clause
    is_span: bool = False  # '4.20 to 4.90'

    @property
    def rates(self) -> list[Term]:
        return [cell for cell in self.cells if cell.kind == "rate"]

    @property
    def is_compared(self) -> bool:
        return any(term.kind == "comparison" for term in self.aside)


def value_of(rate: Term) -> int:
    return basis_points(rate.text.rstrip("%"))


def is_tabular(terms: list[Term]) -> bool:
    """Whether rates end lines, as they do in a table or a list, and not in a sentence."""
    kinds = [term.kind for term in terms if term.kind not in ("close", "blank")]
    pairs = list(pairwise(kinds))
    return ("rate", "break") in pairs or ("break", "rate") in pairs or ("verb" not in kinds and "break" in kinds)


def runs_of(terms: list[Term], tabular: bool) -> list[Run]:
    kept = [term for term in terms if tabular or term.kind not in ("break", "blank")]
    runs, gaps = _grouped(_without_plain_brackets(_without_other_numbers(_with_ranges_marked(kept))), tabular)
    in_brackets: list[Term] = []
    for index, run in enumerate(runs):
        gap = gaps[index][len(runs[index - 1].after) if index else 0 :]
        sort_words(run, [*in_brackets, *gap], tabular)
        in_brackets = run.aside if run.aside and run.aside[0].kind == "open" else []
        _add_words_after(run, gaps[index + 1], is_last=run is runs[-1])
    return runs


def _with_ranges_marked(terms: list[Term]) -> list[Term]:
    """In 'the range is from 4.20 to 4.90', 'from' compares nothing. Nor does 'after' in 'after adjustment'."""
    marked: list[Term] = []
    in_range = False
    for term, following in pairwise([*terms, Term("stop", "", 0)]):
        in_range = term.subject in ("range", "weighted") or (in_range and term.kind != "change")
        is_limit = in_range and term.text.lower() in ("from", "than") and following.kind in ("rate", "the", "word")
        is_step = term.text.lower() == "after" and _is_adjustment(terms[len(marked) + 1 : len(marked) + 6])
        marked.append(
            term._replace(kind="preposition") if term.kind == "comparison" and (is_limit or is_step) else term
        )
    return marked


def _is_adjustment(terms: list[Term]) -> bool:
    return any(term.subject in ("adjusted", "25-year") for term in terms)


def _without_other_numbers(terms: list[Term]) -> list[Term]:
    """Leaves out changes ('up 0.14') and coupons ('the 4.75 percent bond')."""
    values = [abs(value_of(term)) for term in terms if term.kind == "rate"]
    speaks_of_change = any(term.kind in ("change", "margin") for term in terms)
    differences = {abs(a - b) for a, b in combinations(values, 2)} if speaks_of_change else set[int]()
    kept: list[Term] = []
    after_a_change = False
    for at, term in enumerate(terms):
        if term.kind != "rate":
            after_a_change = term.kind == "change" or (after_a_change and _leads_to_a_change(term))
        elif _is_coupon(terms[max(0, at - 1) : at + 4], term):
            continue
        elif (size := abs(value_of(term))) < _LARGEST_CHANGE:
            is_named = after_a_change or any(each.kind == "margin" for each in terms[at + 1 : at + 2])
            is_evident = speaks_of_change and (size < _LOWEST_RATE or (size < 100 and size in differences))
            if is_named or is_evident or term.text[0] in "+-":
                continue
        kept.append(term)
    return kept


def _leads_to_a_change(term: Term) -> bool:
    return term.kind in ("of", "comma", "and") or term.text.lower() == "by"


def _is_coupon(around: list[Term], rate: Term) -> bool:
    """'The 4.75 percent Treasury bond' names a bond."""
    following = [term for term in around[2:] if term.subject != "treasury"]
    return around[0].kind == "the" and around[1] is rate and bool(following) and following[0].text in _SECURITIES


def _without_plain_brackets(terms: list[Term]) -> list[Term]:
    """Brackets with no rate in them are read as if they were not there, but for a comparison, which goes with them."""
    kept: list[Term] = []
    opened: list[int] = []
    for term in terms:
        if term.kind == "open":
            opened.append(len(kept))
        elif term.kind == "close" and opened:
            start = opened.pop()
            inside = kept[start + 1 :]
            if not any(each.kind == "rate" for each in inside):
                is_remark = any(each.kind in ("comparison", "change", "aside", "verb") for each in inside)
                kept[start:] = [] if is_remark else [each for each in inside if each.kind != "comma"]
                continue
        kept.append(term)
    return kept


def _grouped(terms: list[Term], tabular: bool) -> tuple[list[Run], list[list[Term]]]:
    """The runs, and the words before each and after the last."""
    runs: list[Run] = []
    gaps: list[list[Term]] = [[]]
    for term in terms:
        if term.kind != "rate":
            gaps[-1].append(term)
            continue
        kinds = {each.kind for each in gaps[-1]}
        is_span = bool(runs) and kinds - {"break"} == {"to"} and not _ends_in_comparison(gaps[-2])
        if runs and (is_span or kinds <= _BETWEEN_RATES):
            runs[-1].cells += [*(each for each in gaps[-1] if each.kind == "blank" and each.line == term.line), term]
            runs[-1].is_span |= is_span
            gaps[-1] = []
        else:
            runs.append(Run([*reversed(list(_blanks(gaps[-1][::-1], term))), term]))
            gaps.append([])
    for run, gap in zip(runs, gaps[1:], strict=True):
        run.cells += _blanks(gap, run.cells[-1]) if tabular else ()
    return runs, gaps


def _blanks(terms: list[Term], beside: Term) -> Iterator[Term]:
    for term in terms:
        if term.kind == "blank" and (term.line == beside.line or term.text != "-"):
            yield term
        elif term.kind != "break":
            return


def _ends_in_comparison(gap: list[Term]) -> bool:
    return bool(gap) and gap[-1].kind == "comparison"


def sort_words(run: Run, gap: list[Term], tabular: bool) -> None:
    """Parts the words before a run into its main clause, finished asides, and the aside that is still open."""
    aside: list[Term] = []
    for at, term in enumerate(gap):
        if aside and _ends_the_aside(aside, gap[at:]):
            # A comparison's month is no other rate's: 'rose from August to 5.37'.
            compares = any(each.kind == "comparison" for each in aside)
            run.incidental += (each for each in aside if not compares or each.kind == "subject")
            aside = []
        if aside or (term.kind in _OPENS_AN_ASIDE and not (tabular and _heads_a_column(gap, at))):
            aside.append(term)
        else:
            run.before.append(term)
    run.aside = aside


def _heads_a_column(gap: list[Term], at: int) -> bool:
    """A heading such as 'Change from August' does not make a comparison of the first row below it."""
    return gap[at].kind == "aside" and gap[at].text[0].isupper() and at > 0


def _ends_the_aside(aside: list[Term], rest: list[Term]) -> bool:
    term = rest[0]
    if aside[0].kind == "open":
        return term.kind == "close"
    if term.kind == "verb":
        has_no_verb_of_its_own = aside[0].text.lower() not in ("which", "whose", "because")
        return has_no_verb_of_its_own or any(each.kind == "verb" for each in aside)
    if term.kind == "comma":
        return not (len(rest) > 1 and rest[1].text.lower() in ("which", "when")) and aside[-1].kind != "verb"
    if aside[0].kind == "comparison" and (term.kind == "to" or term.text.lower() == "at"):
        return True
    if term.kind == "stop" and term.text == ":":
        return aside[0].kind != "comparison" or any(each.kind in ("verb", "break") for each in rest)
    return term.kind in ("stop", "break")


def _add_words_after(run: Run, gap: list[Term], is_last: bool) -> None:
    """The next run's words begin where the phrase after this one ends."""
    words = [term for term in gap if term.kind != "close" or not run.aside]
    if len(words) < len(gap):
        gap = gap[: next(at for at, term in enumerate(gap) if term.kind == "close")]
        is_last = True
    end = next((at for at in range(len(gap)) if _ends_the_phrase(gap, at)), None)
    if end is None and not is_last:
        # With nothing between them, the words lead to the next rate: 'First 5.06 Second 5.99'.
        end = 0
    run.after = gap[:end]
    if end is not None and gap[end:] and gap[end].kind == "verb" and not any(t.kind == "verb" for t in run.before):
        run.beyond = gap[end:] if is_last else []  # '5.37 percent is the rate for September'
        return
    rest = gap[len(run.after) :]
    stop = next((at for at, term in enumerate(rest) if term.kind in ("stop", "break", "verb", *_OPENS_AN_ASIDE)), None)
    if (stop is None and is_last) or (stop is not None and rest[stop].text == ";"):
        run.beyond = rest[:stop]
        run.after += [] if is_last else [Term("word", "", 0)] * len(run.beyond)


def _ends_the_phrase(gap: list[Term], at: int) -> bool:
    if gap[at].kind in ("comma", "and"):
        # A list goes on: 'for the first, second, and third segments', 'for 2025 and 2026'.
        earlier = [term for term in gap[:at] if term.kind not in ("comma", "and", "the")][-1:]
        later = [term for term in gap[at:] if term.kind not in ("comma", "and", "the")]
        is_list = earlier and later and earlier[0].kind == later[0].kind and later[0].kind in LABELS
        return not is_list or (later[0].kind != "year" and not _list_goes_on(later, gap[at:]))
    return gap[at].kind in _ENDS_A_PHRASE or gap[at].kind in _OPENS_AN_ASIDE


def _list_goes_on(later: list[Term], rest: list[Term]) -> bool:
    """In '5.06 for the first, the second is 5.99', the second label begins a clause of its own."""
    return not any(term.kind == "verb" for term in later[:4])
