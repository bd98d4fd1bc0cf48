"""Tells which law a table of adjusted rates says that it follows.

Notices name an act ('the HATFA applicable percentages'), the law before one ('Pre-ARP'), or none. That heading is
reported as printed, so that validation can apply it to an act which this release does not know.
"""

import re
from collections.abc import Sequence
from datetime import date

from ...schemas.corridor_entries import bundled_law
from ...schemas.corridors import BEFORE, UNNAMED, comparable
from ..document import Document
from .prose import squeeze

_SHORT_NAME = r"[A-Z][A-Z]+(?:-?\d+| \d\.\d)?"
_NAMED_ACT = re.compile(
    rf"\bAct\b[^()]{{0,80}}\((?:the )?[\"\u201c]?({_SHORT_NAME})(?: Act)?[\"\u201d]?\)|\b[Pp]re- ?({_SHORT_NAME})\b"
    rf"|\b({_SHORT_NAME}) Act\b"
)
# These cues are for squeezed text; see `prose`. ACT stands for an act's short name.
_IN_A_LEAD_IN = (
    "adjustedforthe(?P<act>ACT)applicable",
    "(?P<before>(?:below|followingtable|followingchart)do(?:es)?notreflect)(?:.{0,120}?(?:of|the|by)(?P<act>ACT))?",
    "(?P<before>(?:priorto|before)(?:its|the)?amendment|withoutregardtothe(?:amendment|change)s?made)"
    ".{0,60}?(?P<act>ACT)[^.]{0,250}$",
)
_IN_A_CAPTION = (
    "(?:(?P<before>pre|before|priorto|(?:not|without)reflecting|withoutregardto)|reflecting|on|the|under)(?P<act>ACT)",
    "(?P<before>priorlaw|formerlaw|previouslaw|earlierlaw)",
)
_LEAD_IN_LENGTH = 990


def acts_named(lines: Document) -> list[str]:
    """The short names that a notice gives to acts of Congress, as 'ARP' in 'the ... Act of 2021 (ARP)'."""
    if not any("Act" in line.text or "re-" in line.text for line in lines):
        return []
    found = _NAMED_ACT.findall(" ".join(line.text for line in lines))
    return list(dict.fromkeys(name for names in found for name in names if name))


def law_headings(lead_in: str, caption: str, acts: Sequence[str]) -> list[str]:
    """How the lead-in names the law, then how the caption does; or just UNNAMED. Both texts are squeezed."""
    names = {squeeze(name): name for name in (*acts, *bundled_law().acts)}
    any_act = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    headings: list[str] = []
    for cues, text in ((_IN_A_LEAD_IN, lead_in[-_LEAD_IN_LENGTH:]), (_IN_A_CAPTION, caption)):
        if match := next(filter(None, (re.search(cue.replace("ACT", any_act), text) for cue in cues)), None):
            parts = match.groupdict()
            headings.append(" ".join(filter(None, (parts.get("before") and BEFORE, names.get(parts.get("act", ""))))))
    return headings or [UNNAMED]


def headings_conflict(headings: Sequence[str]) -> bool:
    """Whether they name two different acts. 'MAP-21' and 'before HATFA' may well mean the same."""
    return len({comparable(heading) for heading in headings if not heading.startswith(BEFORE)}) > 1


def law_of_row(heading: str, plan_year: int, month: date | None) -> str | None:
    """The act by this release's law. Validation works it out again, by the warehouse's."""
    return bundled_law().law_of_table(heading, plan_year, month)
