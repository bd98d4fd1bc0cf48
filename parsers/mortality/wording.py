"""What a mortality notice's sentences say: whether it gives the tables, and for which years."""

import re
from collections import Counter
from collections.abc import Iterable

from ..document import Document

_SENTENCE_END = re.compile(r"(?<=[a-z\d)]\.)[\u201d\"]? (?=[A-Z])")
_GAPS = re.compile(r"[ ,-]")
_ANNOUNCEMENT = re.compile(
    r"this(?:notice|revenueruling)(?:also)?(?:provides|specifies|setsforth|includes|prescribes|publishes)"
    r"(?:the|an?|updated|modified|static|unisex|applicable|versionof|mortalityimprovementratesand|20\d\d)*mortalitytable"
    r"|mortalitytable.{0,400}(?:setforth|published)in(?:the)?appendix.?(?:to|of)this"
)
_PURPOSE = re.compile(r"this(?:notice|revenue).{0,200}mortality.*")
_OTHER_LIVES = re.compile(r"disab|substitute|planspecific")
_CITES_A_NOTICE = re.compile(r"notices?(?:19|20)\d{3}")
_YEARS_STATED = re.compile(
    r"(?:(?:periods?(?:that)?begin(?:ning|s)?|valuationdates?(?:occurring|thatoccur)?)(?:in|during)"
    r"|(?:tables?|plans|\(3\))for)(?:the)?(?:calendar)?(?:years?)?(20\d\d)(?:(?:through|to|and)(20\d\d))?"
    r"|(20\d\d)(?:applicable|static|unisex)mortalitytable"
)


def squeezed(text: str) -> str:
    """Lower case, without spaces, hyphens or commas, so that typesetting makes no difference."""
    return _GAPS.sub("", text.lower())


def sentences(lines: Document) -> list[str]:
    """Each is squeezed."""
    return [squeezed(each) for each in _SENTENCE_END.split(" ".join(line.text for line in lines))]


def is_on_the_standard_tables(prose: list[str]) -> bool:
    """It names the law of lump sums, and its purpose is not the tables for disabled lives or for one plan's own."""
    purposes = [found[0] for each in prose if (found := _PURPOSE.search(each))]
    standard = [each for each in purposes if not _OTHER_LIVES.search(each)]
    opens_on_other_lives = purposes[:1] != standard[:1]
    if opens_on_other_lives and not announces_tables([each for each in standard if "417(e)" in each]):
        return False
    return any("417(e)" in each for each in prose)


def announces_tables(prose: list[str]) -> bool:
    return any(_ANNOUNCEMENT.search(each) for each in prose)


def years_announced(prose: list[str]) -> Counter[int]:
    """The year that is stated most often, and any that is named in a span with it, each with that many votes."""
    stated = years_stated(prose)
    foremost = Counter(year for years in stated for year in years).most_common(1)
    return Counter({year: votes for first, votes in foremost for years in stated if first in years for year in years})


def years_stated(prose: Iterable[str]) -> list[range]:
    """The year, or the years, of each statement such as 'for valuation dates occurring during 2019'."""
    # A sentence that cites another notice speaks of that one's year.
    own = (each for each in prose if "thisnotice" in each or not _CITES_A_NOTICE.search(each))
    found = (match for each in own for match in _YEARS_STATED.findall(each))
    return [range(int(first or only), int(last or first or only) + 1) for first, last, only in found]
