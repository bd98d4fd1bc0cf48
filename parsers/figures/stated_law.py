"""Reads what a notice says the law is: the corridor's percentages and its floor, and for which plan years.

No wording is spelled out. A percentage below 100 next to one above it is a corridor if the nearest subject named is
the 25-year average, and its plan years are the years in the same sentence.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from ...schemas.corridor_entries import as_percentage
from ...schemas.corridors import Percent
from ...schemas.months import MONTH_NAMES
from ...schemas.readings import Statement, where
from ..document import Document
from .laws import acts_named

_UNIT = r" ?(?:%|per ?cent\b)"
_NUMBER = r"(?<![\d.])\d{1,3}(?:\.\d{1,2})?"
# In '96 to 104 percent', the first number borrows the unit of the second.
_PERCENTAGE = re.compile(rf"({_NUMBER})(?:{_UNIT}|(?= ?(?:and|to|through|-|/) ?{_NUMBER}{_UNIT}))")
_WITHIN = re.compile(r"(?:within|plus or minus|\u00b1|\+/-) ?$")
_EITHER_WAY = re.compile(r" (?:above or below|below or above|higher or lower|more or less|(?:on )?either|corridor)")
_ONE_WAY = re.compile(r" (?:(?P<up>above|higher)|below|lower)\b")
_OLD_VALUE = re.compile(rf"from {_NUMBER}{_UNIT} to ({_NUMBER})")
_LOWEST, _HIGHEST = 50, 150

_FLOOR_BEFORE = re.compile(
    r"(?:(?:deemed|treated|considered|taken|counts?|counted|regarded)(?: to be| as| to equal)?(?: equal to| being)?"
    r"|floor(?: [\w %.-]{1,50}?)? (?:of|is|at|to|be)|(?:increased|raised|set|floored) (?:to|at)"
    r"|(?:no|not|never|cannot)(?: be| fall| go)? (?:less than|lower than|below)|at least) $"
)
_FLOOR_AFTER = re.compile(r"(?: interest rate)? floor\b")
_HIGHEST_FLOOR = 15

# The Treasury average has a range of its own, such as '90% to 105%', which must not be taken for the corridor.
_SUBJECT = re.compile(
    r"(?P<corridor>25-? ?year|twenty-five|corridor|applicable (?:minimum|maximum|percentage)"
    r"|(?:those|these) percentages|430\(h\)\(2\)\(C\)\(iv\)|stabiliz)"
    r"|weighted|permissible range|current liability|Treasury|\b431\(",
    re.IGNORECASE,
)
_FURTHEST_SUBJECT = 400
_TIME = re.compile(
    r"\b(?:(?P<former>prior to|before (?:this|that|the|its|those|these)|were|was|previous(?:ly)?|former(?:ly)?"
    r"|(?:prior|earlier|old) law|instead of|rather than|in place of|ha(?:d|ve) been|from(?= $))"
    r"|is|are|now|will|shall|becomes?|to(?= $))\b",
    re.IGNORECASE,
)

_YEAR = r"20\d\d(?![\d/]|-\d{1,3}\b| I\.R)"
_YEARS = re.compile(
    rf"(?P<cue>before |prior to |(?:on or )?after |through |Act (?:of )?|(?:{'|'.join(MONTH_NAMES)}) )?"
    rf"(?P<day>(?:January|December) \d\d?, )?\b(?P<years>{_YEAR}(?:(?:,| ?-|,? (?:and|or|through|to)) ?{_YEAR})*)"
    r"(?P<later>,? (?:and|or) (?:in )?(?:any |all )?(?:later|thereafter|after|subsequent))?"
)
_SENTENCE_END = re.compile(r"(?<!\bPub)(?<!\bNo)(?<![A-Z])\.\d? (?=[A-Z])")
_BROKEN_WORD = re.compile(r"(?<=[a-z])-$")

_Years = tuple[int | None, int | None]


class _Mention(NamedTuple):
    """Percentages or a floor, and where the text gives them."""

    start: int
    end: int
    low: Percent | None = None
    high: Percent | None = None
    floor: int | None = None


def stated_law(lines: Document) -> tuple[Statement, ...]:
    pieces = [_BROKEN_WORD.sub("", line.text) if _BROKEN_WORD.search(line.text) else f"{line.text} " for line in lines]
    text, starts = "".join(pieces), [0, *accumulate(map(len, pieces))]
    if "25" not in text or "egment" not in text:
        return ()
    ends = [0, *(match.end() for match in _SENTENCE_END.finditer(text)), len(text)]
    sentences: dict[tuple[int, int], list[_Mention]] = {}
    for mention in _mentions(text):
        first, last = ends[bisect_right(ends, mention.start) - 1], ends[bisect_right(ends, mention.end - 1)]
        if _is_about_the_corridor(text, mention, first, last):
            sentences.setdefault((first, last), []).append(mention)
    statements: dict[Statement, Statement] = {}
    acts = acts_named(lines) if sentences else []
    for (first, last), mentions in sentences.items():
        is_former, read_to = False, first
        for mention, spans in zip(mentions, _plan_years(text, mentions, first, last), strict=True):
            cues = list(_TIME.finditer(text, read_to, max(read_to, mention.start)))
            is_former, read_to = bool(cues[-1]["former"]) if cues else is_former, mention.end
            line = lines[bisect_right(starts, mention.start) - 1]
            place = where(line.page, line.number)
            for span in spans:
                said = Statement(mention.low, mention.high, mention.floor, *span, is_former)
                statements.setdefault(said, said._replace(act=_nearest_act(text, acts, mention), place=place))
    return tuple(statements.values())


def _mentions(text: str) -> list[_Mention]:
    ends: list[_Mention] = []  # each with only a low end, or only a high one
    whole: list[_Mention] = []
    for match in _percentages(text):
        value, (start, end) = as_percentage(match[1]), match.span()
        before = text[max(0, start - 80) : start]
        if _LOWEST <= value <= _HIGHEST:
            ends.append(_Mention(start, end, low=value) if value <= 100 else _Mention(start, end, high=value))
        elif value >= _LOWEST:
            continue
        elif _WITHIN.search(before) or _EITHER_WAY.match(text, end):
            whole.append(_Mention(start, end, 100 - value, 100 + value))
        elif way := _ONE_WAY.match(text, end):
            ends.append(_Mention(start, end, high=100 + value) if way["up"] else _Mention(start, end, low=100 - value))
        elif value <= _HIGHEST_FLOOR and (_FLOOR_BEFORE.search(before) or _FLOOR_AFTER.match(text, end)):
            whole.append(_Mention(start, end, floor=int(Decimal(value) * 100)))
    paired_to = 0
    for one, other in pairwise(ends):
        low, high = one.low or other.low, one.high or other.high
        if low and high and one.start >= paired_to and other.start - one.end < _FURTHEST_SUBJECT / 2:
            whole.append(_Mention(one.start, other.end, low, high))
            paired_to = other.end
    return sorted(whole, key=lambda mention: mention.start)


def _percentages(text: str) -> Iterator[re.Match[str]]:
    """All but the old value in 'from 95% to 96%'. Only the text near a unit is searched, since most is a curve."""
    searched_to = 0
    for unit in re.finditer(r"%|per ?cent\b", text):
        for match in _PERCENTAGE.finditer(text, max(searched_to, unit.start() - 24), unit.end()):
            change = _OLD_VALUE.match(text, max(0, match.start() - len("from ")))
            if not change or (float(change[1]) > 100) != (float(match[1]) > 100):
                yield match
        searched_to = unit.end()


def _is_about_the_corridor(text: str, mention: _Mention, first: int, last: int) -> bool:
    """By the nearest subject in its sentence; failing that, by the last one before it."""
    near = _SUBJECT.finditer(text, max(first, mention.start - _FURTHEST_SUBJECT), min(last, mention.end + 100))
    earlier = _SUBJECT.finditer(text, max(0, first - _FURTHEST_SUBJECT), first)
    subject = min(
        list(near) or earlier, key=lambda cue: max(mention.start - cue.end(), cue.start() - mention.end), default=None
    )
    return bool(subject and subject["corridor"])


def _nearest_act(text: str, acts: Sequence[str], mention: _Mention) -> str | None:
    named = ((abs(match.start() - mention.start), act) for act in acts for match in re.finditer(re.escape(act), text))
    return min(named, default=(0, None))[1]


def _plan_years(text: str, mentions: Sequence[_Mention], first: int, last: int) -> Iterator[list[_Years]]:
    """Each mention's years. A sentence puts them before each pair of percentages, or after each."""
    window = max(first, mentions[0].start - _FURTHEST_SUBJECT), min(last, mentions[-1].end + _FURTHEST_SUBJECT)
    found = [(match.start(), spans) for match in _YEARS.finditer(text, *window) if (spans := _spans(match))]
    years_lead = bool(found) and found[0][0] < mentions[0].end
    for mention in mentions:
        before = [spans for at, spans in found if at < mention.end][-1:]
        after = [spans for at, spans in found if at >= mention.end][:1]
        yield next(iter(before + after if years_lead else after + before), [(None, None)])


def _spans(match: re.Match[str]) -> list[_Years]:
    """The first and last plan year of each run named; nothing if the year is an act's or a month's."""
    cue, listed = (match["cue"] or "").strip(), match["years"]
    years = [int(year) for year in re.findall(r"\d{4}", listed)]
    is_year_end = (match["day"] or "").startswith("December")
    if cue in ("before", "prior to", "through"):
        return [(None, years[0] - (cue != "through" and not is_year_end))]
    if cue.endswith("after"):
        return [(years[0] + (is_year_end or (cue == "after" and not match["day"])), None)]
    if cue or match["day"]:
        return []
    spans: list[_Years] = []
    for joint, year in re.findall(r"(\D*)(\d{4})", listed):
        if spans and re.search("-|through|to", joint):
            spans[-1] = (spans[-1][0], int(year))
        else:
            spans.append((int(year), int(year)))
    return [*spans[:-1], (spans[-1][0], None)] if match["later"] else spans
