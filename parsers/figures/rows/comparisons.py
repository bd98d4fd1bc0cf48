"""Keeps the rates that a notice sets beside its Treasury rate, so that validation can test which we took."""

from collections.abc import Iterator

from ....schemas.readings import Key, PrintedRow
from ....schemas.tables import TREASURY
from ...document import Document
from ..cells import printed_figure
from ..wording.mentions import Mention
from .candidates import Choice


def compared_rates(lines: Document, mentions: list[Mention], choice: Choice) -> Iterator[PrintedRow]:
    """Each as a quoted row with no month: the other Treasury rates, and any rate left over in the same passage."""
    taken = [each for each in choice.mentions if _is_treasury(each) and each.role != "quoted"]
    known = {each.value for each in choice.mentions}
    for mention in mentions if taken else ():
        is_beside = mention.passage is taken[0].passage or (_is_treasury(mention) and mention.role != "quoted")
        if is_beside and mention.value not in known:
            known.add(mention.value)
            figure = printed_figure(mention.rate.text, lines[mention.rate.line])
            yield PrintedRow(Key(TREASURY.name), (figure,), quoted=True)


def _is_treasury(mention: Mention) -> bool:
    return bool(mention.series and mention.series.table == TREASURY.name)
