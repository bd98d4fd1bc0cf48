"""Leaves out the numbers that look like rates but are none: changes, a bond's coupon, and the floor set by law."""

from itertools import combinations

from .terms import Term

# In basis points. No published rate has been under the first, and no change over the second.
_LOWEST_RATE, _LARGEST_CHANGE = 45, 200
_LARGEST_UNNAMED_CHANGE = 100
FLOOR_STEP = 50  # A floor set by law is a round figure.
_REACH_OF_A_FLOOR = 4  # terms, as in 'deemed to be 5.00'
_SECURITIES = frozenset(("bond", "bonds", "coupon", "note", "security", "issue"))


def without_other_numbers(terms: list[Term]) -> list[Term]:
    changes = _changes(terms)
    return [
        term
        for at, term in enumerate(terms)
        if term.kind != "rate" or not (at in changes or _is_coupon(terms, at) or _is_floor(terms, at))
    ]


def _changes(terms: list[Term]) -> set[int]:
    """The places of those that are written as changes (+0.14, .14), called so, or equal to a difference."""
    sizes = {at: abs(term.value) for at, term in enumerate(terms) if term.kind == "rate"}
    speaks_of_change = any(term.kind in ("change", "margin") for term in terms)
    differences = {abs(a - b) for a, b in combinations(sizes.values(), 2)} if speaks_of_change else set[int]()
    changes: set[int] = set()
    follows_a_change = False
    for at, term in enumerate(terms):
        if term.kind != "rate":
            leads_on = term.kind in ("of", "comma", "and") or term.text.lower() == "by"
            follows_a_change = term.kind == "change" or (follows_a_change and leads_on)
        elif (size := sizes[at]) < _LARGEST_CHANGE:
            is_named = follows_a_change or any(each.kind == "margin" for each in terms[at + 1 : at + 2])
            is_evident = size < _LOWEST_RATE or (size < _LARGEST_UNNAMED_CHANGE and size in differences)
            if is_named or term.text[0] in "+-." or (speaks_of_change and is_evident):
                changes.add(at)
    return changes


def _is_coupon(terms: list[Term], at: int) -> bool:
    """'The 4.75 percent Treasury bond' names a bond."""
    before = [term for term in terms[max(0, at - 2) : at] if term.kind != "break"]
    after = [term for term in terms[at + 1 : at + 6] if term.subject != "treasury" and term.kind != "break"]
    return bool(before and after) and before[-1].kind == "the" and after[0].text in _SECURITIES


def _is_floor(terms: list[Term], at: int) -> bool:
    """'Deemed to be 5.00%', 'below 5.00%' or 'the 5.00% floor'. But a permissible range may be 'not less than 4.50'."""
    if terms[at].value % FLOOR_STEP or any(term.subject in ("range", "weighted") for term in terms):
        return False
    before = terms[max(0, at - _REACH_OF_A_FLOOR) : at]
    since_the_last_rate = before[
        max((place + 1 for place, term in enumerate(before) if term.kind == "rate"), default=0) :
    ]
    after = [term for term in terms[at + 1 : at + 2] if term.text.lower() == "floor"]
    return any(term.kind in ("floor", "margin") for term in (*since_the_last_rate, *after))
