"""What a passage names: its subjects, months, plan years and notices. These are lists of words, with no grammar."""

import re
from collections.abc import Iterator
from datetime import date
from functools import lru_cache

from ...schemas import tables
from ...schemas.months import MONTH_NAMES, add_months, month_range, months_between
from ...schemas.notice_ids import notice_id
from ...schemas.readings import Cue
from .cells import spelled_month

_THIRTY_YEAR = r"(?:30|thirty)(?: \(30\))? ?(?:year|yr)"
_OTHER_TERM = r"(?:[12357]|10|20|one|two|three|five|seven|ten|twenty) (?:year|yr|month)s?\.? (?:u\.s\. )?"
# In lower case, with a space for each hyphen and '#' for each rate. A cue matches from the start of a word.
_CUES = {
    tables.CURVE.name: r"curve",
    tables.SPOT.name: r"spot|unsmoothed",
    tables.LUMP_SUM.name: r"present value|(?:lump|single) sum|mpv|417\(e\)(?!\(3\)\(a\))|applicable interest rates",
    tables.AVERAGE.name: r"(?:24|twenty four) ?mo|two year|unadjusted|smoothed|csec",
    tables.ADJUSTED.name: r"adjust|corridor|stabili[sz]|elect(?:s|ing)?\b|relief",
    tables.TWENTY_FIVE_YEAR.name: r"(?:25|twenty five) ?y|long (?:term|run) average|300 months",
    tables.TRANSITIONAL.name: r"transitional",
    tables.TREASURY.name: rf"{_THIRTY_YEAR}.{{0,40}}(?:treas|constant mat)|treasur.{{0,40}}{_THIRTY_YEAR}"
    r"|treasury rate|long bond|417\(e\)\(3\)\(a\)",
    tables.COMPOSITE.name: r"composite",
    tables.WEIGHTED.name: r"weight|permi(?:ssible|tted) (?!corridor)|allowable|current liability|four year",
    Cue.RANGE: r"permi(?:ssible|tted) (?!corridor)|allowable|current liability|range\b|between #.{0,14}and #",
    Cue.SEGMENTS: r"segment|seg\b|funding rate",
    Cue.THIS_MONTH: r"(?:this|current|latest|following) month",
    Cue.LAST_MONTH: r"(?:last|prior|previous|preceding) (?:month|notice)|month (?:earlier|ago|before|over)"
    r"|previous(?:ly)?\b|formerly|from (?=#)",
    Cue.LAST_YEAR: r"(?:last|prior|previous|preceding) year|(?:year|(?:12|twelve) months) (?:earlier|ago|before)",
    Cue.EXAMPLE: r"example|illustrat|hypothetical|suppose|for instance|e\.g\.|^sample|specimen|invented|fictiti"
    r"|imagin|scenario|as (?:though|if) |consider an? |assum(?:es?\b|ed to be|ing .{0,60}(?:rate|yield))"
    r"|(?:plan|employer|participant) [b-z]\b(?! ?\()|if [^,]{0,120}\b(?:is|are|were|was|been) (?=#)",
    Cue.CORRECTION: r"incorrect|correct(?:s|ed|ions?)?\b|revis(?:es|ed|ions?)\b|(?:re|mis)stat|err(?:or|one|at)"
    r"|misprint|should (?:have|read|be (?=#))|supersed|transposed|substitut|(?:is|are) (?:hereby )?modified"
    r"|replac\w+ (?:the|that) (?:figure|rate)|re(?:comput|calculat|determin)ed",
    Cue.OTHER_SERIES: rf"{_OTHER_TERM}(?:treas|constant|note)|treasury (?:bill|note)|inflation|tips\b|strips|index"
    r"|mortgage|swap|municipal|tax exempt|federal (?:funds|\w+ term)|applicable federal|7520|prime rate|real yield"
    r"|effective (?:interest )?rate|coupon|the # ?(?:%|percent) (?:30 year )?(?:treasury )?bond|spread|median"
    r"|at auction|auction (?:yield|rate)|(?:high|low|peak)(?:est)? (?:daily|yield|of)|peaked|traded|ranged"
    r"|range of (?:daily|yields)|closed (?:\w+ ){0,2}at|unrounded|before rounding"
    r"|(?:last|first|final) (?:business day|trading day|day of (?!(?:the )?plan))"
    rf"|(?<!ing )(?<!ed )(?<!ive )on (?:{'|'.join(MONTH_NAMES).lower()}) \d\d?\b",
    Cue.UNSURE: r"project(?:ed|ion)|forecast|expect(?:s|ed) |estimate|preliminary|provisional",
}
_PATTERNS = {subject: re.compile(rf"\b(?:{cues})") for subject, cues in _CUES.items()}
_MATURITY = re.compile(r"(\d+(?:\.[05])?) ?(?:year|yr)|maturity (?:of )?(\d+(?:\.[05])?)|\b(\d+\.[05]) #")
_BASIS_POINTS = re.compile(r"(\d+) basis point")
_BROKEN_WORD = re.compile(r"(?<=[a-z])-\n(?=[a-z])")

_NAME = "|".join(f"{name[:3]}(?:{name[3:]}|{name[3:].upper()})?|{name.upper()}" for name in MONTH_NAMES) + "|Sept"
_YEAR = r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"(?=[A-Z\d])(?:\b(?:Notices?|Table|Act of|I\.R\.B\.) {_YEAR}(?:-\d+)?|{_YEAR}-\d+ (?:I\.R\.B|C\.B)"
    rf"|\b(?P<name>{_NAME}|[A-Z][a-z]{{5,8}}(?= {_YEAR}))(?![a-zA-Z])\.?"
    rf"(?:(?P<day> \d\d?(?!\d|\.\d))?(?:,| of)? ?(?P<year>{_YEAR})(?!\d)|[- ]['\u2019]?(?<! )(?P<short>\d\d)\b)?"
    rf"|(?<![\d/])(?P<number>0?[1-9]|1[0-2])/(?:\d\d?/)?(?P<of_year>{_YEAR})"
    rf"|\b(?P<alone>{_YEAR})(?:-(?P<iso>0[1-9]|1[0-2]))?\b(?!-\d))"
)
_SPAN = re.compile(r" ?(?:through|to|-) ?")
_NOTICE = re.compile(rf"(?:Notice|NOTICE) ({_YEAR}|9\d) ?- ?(\d{{1,3}})\b")


@lru_cache(maxsize=4096)  # Notices repeat one another sentence for sentence.
def subjects_in(text: str) -> frozenset[str]:
    """A point of the curve is a subject too, as '30.0 years'; and so is a change, as '8 basis points'.

    `text` has a '#' for each rate. A hyphen at a line's end may be part of a word, or not.
    """
    readings = {re.sub(r"[-\s]+", " ", each) for each in (text.lower(), _BROKEN_WORD.sub("", text.lower()))}
    subjects = {name for name, cue in _PATTERNS.items() if any(map(cue.search, readings))}
    maturities = (float(years) for each in readings for found in _MATURITY.findall(each) for years in found if years)
    subjects.update(f"{count} basis points" for each in readings for count in _BASIS_POINTS.findall(each))
    return frozenset(subjects.union(map("{:.1f} years".format, maturities if tables.CURVE.name in subjects else ())))


def notices_in(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(notice_id(*found) for found in _NOTICE.findall(text)))


def dates_in(text: str, near: date | None, longest_span: int) -> tuple[tuple[date, ...], tuple[int, ...]]:
    """The months and the plan years.

    A month with no year is the last such month up to `near`, or that month of any year that stands alone: a
    converter can part the two. 'July through September' names August too, unless that is over `longest_span` months.
    """
    found = list(_DATE.finditer(text))
    years = (each["alone"] or each["year"] for each in found if not any(_month(each)))
    alone = dict.fromkeys(map(int, filter(None, years)))
    months: list[date] = []
    end, parted = 0, set[int]()
    for each in found:
        for number, year in _month(each):
            parted |= set() if year else {number}
            if year := year or (near and near.year - (number > near.month)):
                month = date(year, number, 1)
                if months and _SPAN.fullmatch(text, end, each.start()):
                    months += month_range(months[-1], month) if months_between(months[-1], month) < longest_span else ()
                months.append(month)
                end = each.end()
    latest = add_months(near, 1) if near else date.max
    months += (month for year in alone for number in sorted(parted) if (month := date(year, number, 1)) < latest)
    plan_years = [*alone, *(int(each["year"]) for each in found if each["day"])]
    return tuple(dict.fromkeys(months)), tuple(dict.fromkeys(plan_years))


def _month(found: re.Match[str]) -> Iterator[tuple[int, int | None]]:
    """Its number and its year, if the match is of a month."""
    if found["name"] and (number := spelled_month(found["name"])):
        yield number, int(found["year"]) if found["year"] else 2000 + int(found["short"]) if found["short"] else None
    elif found["number"] or found["iso"]:
        yield int(found["number"] or found["iso"]), int(found["of_year"] or found["alone"])
