"""Finds the runs of rates in a passage, and the words that belong to each.

In 'The rate for May is 4.91 percent, up 0.10 from 4.81 in April', the runs are 4.91 and 4.81. The first has the words
before it. The second is in a comparison, and has 'in April' after it. The 0.10 is a change, and no rate at all.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from .cues import Kind
from .other_numbers import without_other_numbers
from .terms import Term

_BETWEEN_RATES: frozenset[Kind] = frozenset(("comma", "and", "break", "blank", "stop"))
_OPENS_AN_ASIDE: frozenset[Kind] = frozenset(("comparison", "aside", "open"))
_ENDS_A_PHRASE: frozenset[Kind] = frozenset(("comma", "stop", "and", "break", "close", "change", "to", "verb"))
_OPENS_A_CLAUSE = ("which", "whose", "because", "when")
_LABELS: frozenset[Kind] = frozenset(("subject", "segment", "month", "earlier", "this month", "year", "every year"))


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


def is_tabular(terms: list[Term], has_a_full_stop: bool) -> bool:
    """Whether rates end lines, as they do in a table or a list. In a sentence they do so only by chance."""
    kinds = [term.kind for term in terms if term.kind not in ("close", "blank")]
    pairs = list(pairwise(kinds))
    if pairs.count(("rate", "break")) > 1:
        return True
    has_rows = ("rate", "break") in pairs or ("break", "rate") in pairs or ("verb" not in kinds and "break" in kinds)
    runs_on_to_a_full_stop = has_a_full_stop and ("rate", "break") not in pairs and "stop" not in kinds
    return has_rows and not runs_on_to_a_full_stop and not _is_a_sentence(terms)


def _is_a_sentence(terms: list[Term]) -> bool:
    """Whether a verb leads straight to the first rate, and no colon ends a line."""
    first_rate = next((at for at, term in enumerate(terms) if term.kind == "rate"), 0)
    verb = max((at for at, term in enumerate(terms[:first_rate]) if term.kind == "verb"), default=None)
    if verb is None or any(
        term.text == ":" and following.kind == "break" for term, following in pairwise(terms[verb:])
    ):
        return False
    between = terms[verb:first_rate]
    return not any(term.text == ":" for term in between) and sum(term.kind == "break" for term in between) <= 1


def runs_of(terms: list[Term], tabular: bool) -> list[Run]:
    kept = [term for term in terms if tabular or term.kind not in ("break", "blank")]
    kept = _without_keys_to_brackets(kept)
    runs, gaps = _grouped(_without_plain_brackets(without_other_numbers(_with_false_comparisons_mended(kept))), tabular)
    in_brackets: list[Term] = []
    for index, run in enumerate(runs):
        gap = gaps[index][len(runs[index - 1].after) if index else 0 :]
        sort_words(run, [*in_brackets, *gap], tabular)
        run.incidental = [term for term in run.incidental if term not in in_brackets]  # They label their own rates.
        in_brackets = run.aside if run.aside and run.aside[0].kind == "open" else []
        _add_words_after(run, gaps[index + 1], is_last=run is runs[-1])
    return runs


def _without_keys_to_brackets(terms: list[Term]) -> list[Term]:
    """In 'rates for May, with April's in parentheses:', April is the month of none of the rates that we keep."""
    kept: list[Term] = []
    for term in terms:
        while term.kind == "key" and kept and kept[-1].kind not in ("comma", "stop", "open", "rate", "break"):
            kept.pop()
        kept.append(term)
    return kept


def _with_false_comparisons_mended(terms: list[Term]) -> list[Term]:
    """In 'the range is from 4.20 to 4.90', 'from' compares nothing. Nor does 'after' in 'after adjustment'."""
    mended: list[Term] = []
    is_about_a_range = any(term.subject in ("range", "weighted") for term in terms)
    has_changed = False
    for at, term in enumerate(terms):
        has_changed = term.kind == "change" or (has_changed and term.subject != "range" and term.kind != "rate")
        word, following = term.text.lower(), terms[at + 1 : at + 6]
        is_limit = is_about_a_range and not has_changed and word in ("from", "than") and _leads_to_a_limit(following)
        is_step = word in ("after", "following") and any(each.subject in ("adjusted", "25-year") for each in following)
        mended.append(
            term._replace(kind="preposition") if term.kind == "comparison" and (is_limit or is_step) else term
        )
    return mended


def _leads_to_a_limit(following: list[Term]) -> bool:
    return bool(following) and following[0].kind in ("rate", "the", "word", "subject")


def _without_plain_brackets(terms: list[Term]) -> list[Term]:
    """Brackets with no rate in them are read as if they were not there. A remark in brackets goes with them."""
    kept: list[Term] = []
    opened: list[int] = []
    for term in terms:
        if term.kind == "open":
            opened.append(len(kept))
        elif term.kind == "close" and opened:
            start = opened.pop()
            inside = kept[start + 1 :]
            kinds = {each.kind for each in inside}
            is_bare_comparison = [each.kind for each in kept[max(0, start - 1) :]] == ["rate", "open", "rate"]
            if "rate" not in kinds or is_bare_comparison:  # as in '5.37 (5.23)'
                is_remark = is_bare_comparison or kinds & {"comparison", "change", "aside", "key", "verb"}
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
        needs_a_verb = any(each.text.lower() in _OPENS_A_CLAUSE for each in aside)
        return not needs_a_verb or any(each.kind == "verb" for each in aside)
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
    if (
        end is not None
        and gap[end:]
        and gap[end].kind == "verb"
        and not any(each.kind == "verb" for each in run.before)
    ):
        # '5.37 percent is the rate for September'
        comma = next((at for at, term in enumerate(gap) if at > end and term.kind in ("comma", "stop")), None)
        if comma or is_last:
            run.after = gap[:comma]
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
        is_list = earlier and later and earlier[0].kind == later[0].kind and later[0].kind in _LABELS
        return not is_list or (later[0].kind != "year" and not _list_goes_on(later, gap[at:]))
    return gap[at].kind in _ENDS_A_PHRASE or gap[at].kind in _OPENS_AN_ASIDE


def _list_goes_on(later: list[Term], rest: list[Term]) -> bool:
    """In '5.06 for the first, the second is 5.99', the second label begins a clause of its own."""
    return not any(term.kind == "verb" for term in later[:4])
