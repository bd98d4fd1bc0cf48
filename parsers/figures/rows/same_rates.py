"""Reads rates given by reference: 'the minimum present value rates are the same as the spot rates'."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from ....schemas.law import LUMP_SUM_SHARE
from ....schemas.readings import Key
from ..wording.passages import Passage
from ..wording.series import TWINS, names_in, series_of_name
from .candidates import Candidate

_SAYS_THE_SAME = ("same", "also", "identical", "equal", "double as", "as well")


def said_to_be_the_same(
    passages: list[Passage], candidates: list[Candidate], data_month: date | None
) -> Iterator[Candidate]:
    """The spot rates again as the lump-sum rates, or the other way about, if a sentence says that they are one."""
    if not data_month or data_month.year <= max(LUMP_SUM_SHARE):  # Until then the lump-sum rates were a blend.
        return
    own = [each for each in candidates if each.row.key.table in TWINS and each.row.key.month in (None, data_month)]
    if len({each.row.key.table for each in own}) != 1:
        return
    given = own[0].row
    for before, passage in zip([None, *passages], passages, strict=False):
        if not passage.has_rates and any(words in passage.text for words in _SAYS_THE_SAME):
            named = {series_of_name([term]).table for name in names_in(passage.terms) for term in name if term.subject}
            follows_them = before is not None and before.first_line == own[0].source
            if TWINS[given.key.table] in named and (given.key.table in named or follows_them):
                yield Candidate(replace(given, key=Key(TWINS[given.key.table])), passage.first_line, is_secondary=True)
                return
