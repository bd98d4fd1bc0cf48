"""Rejoins a sentence that a page or a column has cut in two, when only one way of rejoining it gives a row."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date
from functools import cache

from ....schemas.readings import Key
from ...document import Document
from ..breaks import breaks
from ..wording.mentions import Mention
from ..wording.passages import Passage, passages_of
from ..wording.series import SEGMENT_TABLES
from ..wording.statements import StatedRow, read_wording

_MOST_LINES = 8  # of either half
_MOST_TERMS = 16  # of the second half, up to its rate


def mended_rows(
    lines: Document,
    skipped: Collection[int],
    unread_mentions: list[Mention],
    data_month: date | None,
    wanted: Callable[[StatedRow], bool],
) -> list[StatedRow]:
    """The wanted rows that can be made of unread rates alone, so that mending never takes another row's rate."""
    unread = {(each.rate.line, each.rate.text): each for each in unread_mentions}
    unread_lines = {line for line, _ in unread}

    @cache
    def head(cut: int) -> list[tuple[int, str]]:
        last = passages_of(lines, range(max(0, cut - _MOST_LINES), cut), skipped)[-1:]
        is_open = last and last[0].pieces[-1][0] == cut - 1 and not last[0].text.endswith(".")
        return last[0].pieces if is_open else []

    @cache
    def tail(resume: int) -> list[tuple[int, str]]:
        first = passages_of(lines, range(resume, min(len(lines), resume + _MOST_LINES)), skipped)[:1]
        kinds = [term.kind for term in first[0].terms[:_MOST_TERMS]] if first and resume not in skipped else []
        return first[0].pieces if "rate" in kinds else []

    found: dict[tuple[Key, bool], dict[tuple[int, ...], StatedRow]] = defaultdict(dict)
    for cut, resume in breaks(lines):
        if unread_lines.isdisjoint(range(resume, resume + _MOST_LINES)) or not (tail(resume) and head(cut)):
            continue
        if {index for index, _ in head(cut)}.isdisjoint(index for index, _ in tail(resume)):
            for row in read_wording([Passage(head(cut) + tail(resume))], data_month).rows:
                is_free = all(_is_free(unread.get((each.rate.line, each.rate.text)), row) for each in row.mentions)
                if is_free and _reads_as_a_sentence(row) and wanted(row):
                    values = tuple(each.value for each in row.mentions)
                    found[row.key._replace(month=None), row.is_quoted].setdefault(values, row)
    rows = [row for readings in found.values() if len(readings) == 1 for row in readings.values()]
    places = [row.mentions[0].rate for row in rows]
    return [row for row in rows if places.count(row.mentions[0].rate) == 1]


def _is_free(unread: Mention | None, row: StatedRow) -> bool:
    """A rate whose own sentence says that it is a segment rate is no loose end of a sentence on a single rate."""
    is_segment_rate = unread and unread.names_its_series and unread.series and unread.series.table in SEGMENT_TABLES
    return unread is not None and not (is_segment_rate and row.mentions[0].is_single and not row.is_quoted)


def _reads_as_a_sentence(row: StatedRow) -> bool:
    """Two halves that do not belong together seldom name a month, and have just one verb before the rate."""
    first = min((each.rate for each in row.mentions), key=row.mentions[0].passage.terms.index)
    terms = row.mentions[0].passage.terms
    kinds = [term.kind for term in terms[: terms.index(first)] if term.kind not in ("comma", "stop", "break")]
    return row.is_quoted or (
        bool(row.key.month or row.key.plan_year) and kinds.count("verb") == 1 and "verb" in kinds[-2:]
    )
