"""A notice has one data month. Each place that names it, or the month after it, has a vote."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from ....schemas.months import add_months, month_name
from ....schemas.readings import Figure, PrintedRow, Remark
from ....schemas.tables import CURVE, RATE_TABLES
from ...document import Line
from ..cells import spelled_month
from ..prose import Found, Prose, where
from ..wording.mentions import AN_EARLIER_MONTH

_MONTH = r"(?P<month>[a-z]{3,10})\.?(?P<year>(?:19|20)\d\d)(?!\d)"

# (pattern, months after the data month, what to call it, the table concerned)
_STATEMENTS = (
    (re.compile(f"yieldcurvefor{_MONTH}"), 0, "The curve's title", CURVE.name),
    (re.compile(f"derivedfrom{_MONTH}"), 0, "'Derived from'", CURVE.name),
    (re.compile(f"ratesdeterminedfor{_MONTH}"), 0, "A lead-in sentence", None),
    (re.compile(f"accountthe{_MONTH}"), 0, "A lead-in sentence", None),
    (re.compile(f"applicablefor{_MONTH}(?!to|through)"), 1, "A lead-in sentence", None),
    (re.compile(f"planyearsbeginningin{_MONTH}theweighted"), 1, "A lead-in sentence", None),
)


class Vote(NamedTuple):
    named: date
    offset: int
    what: str
    table: str | None
    place: Line | Figure

    @property
    def data_month(self) -> date:
        return add_months(self.named, -self.offset)


def votes_in_prose(prose: Prose) -> list[Vote]:
    return [
        Vote(month, offset, what, table, prose.lines[found.lines["month"]])
        for pattern, offset, what, table in _STATEMENTS
        for found in prose.find(pattern)
        if (month := _named_month(found))
    ]


def _named_month(found: Found) -> date | None:
    number = spelled_month(found.parts["month"])
    return date(int(found.parts["year"]), number, 1) if number else None


def votes_of_latest_rows(rows: Iterable[PrintedRow]) -> list[Vote]:
    """A series may also be given for earlier months, to compare. Those rows have no vote."""
    dated = [row for row in rows if row.key.month and row.key.month != AN_EARLIER_MONTH]
    latest = {row.key.table: row.key.month for row in sorted(dated, key=lambda row: row.key.month or date.min)}
    return votes_of_rows(row for row in dated if row.key.month == latest[row.key.table])


def votes_of_rows(rows: Iterable[PrintedRow]) -> list[Vote]:
    return [
        Vote(
            row.key.month,
            int(RATE_TABLES[row.key.table].month_is == "applicable"),
            f"The label of the {RATE_TABLES[row.key.table].title}",
            row.key.table,
            row.figures[0],
        )
        for row in rows
        if row.key.month
    ]


def leading_month(votes: list[Vote]) -> date | None:
    tally = Counter(vote.data_month for vote in votes)
    return max(tally, key=lambda month: (tally[month], month), default=None)


def remarks_on_vote(votes: list[Vote], data_month: date) -> list[Remark]:
    outvoted = [vote for vote in votes if vote.data_month != data_month]
    tally = f"{len(votes) - len(outvoted)} of {len(votes)} statements"
    if 2 * len(outvoted) >= len(votes):
        problem = (
            f"The notice does not agree on its month: only {tally} give {month_name(data_month)} as the data month."
        )
        return [Remark("month_vote", "error", problem)]
    return [
        Remark(
            "month_label",
            "warning",
            f"{vote.what} at {where(vote.place)} says {month_name(vote.named)}; "
            f"read as {month_name(add_months(data_month, vote.offset))}, on {tally}.",
            vote.table,
        )
        for vote in outvoted
    ]
