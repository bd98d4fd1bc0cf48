"""A notice has one data month. Each place that names it, or the month after it, has a vote."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import NamedTuple

from ...schemas.months import add_months, month_name
from ...schemas.readings import Passage, PrintedRow, Remark, where
from ...schemas.tables import CURVE, RATE_TABLES
from .passages import Text
from .sentences import MONTH, month_of
from .tables.grid import NO_YEAR

# (pattern, months after the data month, what to call it, the table concerned)
_STATEMENTS = (
    (re.compile(f"YieldCurvefor{MONTH}"), 0, "The curve's title", CURVE.name),
    (re.compile(f"[Dd]erivedfrom{MONTH}"), 0, "'Derived from'", CURVE.name),
    (re.compile(f"ratesdeterminedfor{MONTH}"), 0, "A lead-in sentence", None),
    (re.compile(f"accountthe{MONTH}"), 0, "A lead-in sentence", None),
    (re.compile(f"[Aa]pplicable[Ff]or{MONTH}(?!to|through)"), 1, "A lead-in sentence", None),
    (re.compile(f"planyearsbeginningin{MONTH}theweighted"), 1, "A lead-in sentence", None),
)


class Vote(NamedTuple):
    named: date
    offset: int  # 1 if it names the applicable month
    table: str | None
    what: str = ""  # to warn of, if it is outvoted

    @property
    def data_month(self) -> date:
        return add_months(self.named, -self.offset)


def votes_in_prose(text: Text) -> Iterator[Vote]:
    for pattern, offset, what, table in _STATEMENTS:
        for month in filter(None, map(month_of, pattern.finditer(text.skeleton))):
            yield Vote(month, offset, table, f"{what} at {where(text.parts[0].page, text.parts[0].number)}")


def votes_of_rows(rows: Iterable[PrintedRow]) -> Iterator[Vote]:
    for row in rows:
        if row.key.month and row.key.month.year != NO_YEAR:
            table, first = RATE_TABLES[row.key.table], row.figures[0]
            what = f"The label of the {table.title} at {where(first.page, first.line)}"
            yield Vote(row.key.month, int(table.month_is == "applicable"), table.name, what)


def votes_of_passage(passage: Passage) -> Iterator[Vote]:
    """Loose rates vote with the latest month named, if their series all go by one kind of month."""
    tables = [table for name, table in RATE_TABLES.items() if name in passage.subjects and table.month_is]
    if passage.months and len({table.month_is for table in tables}) == 1:
        yield Vote(max(passage.months), int(tables[0].month_is == "applicable"), tables[0].name)


def latest_of_each_table(votes: Iterable[Vote]) -> list[Vote]:
    """A series may also be given for earlier months, to compare. Those have no vote."""
    ordered = sorted(votes, key=lambda vote: vote.named)
    latest = {vote.table: vote.named for vote in ordered}
    return [vote for vote in ordered if vote.named == latest[vote.table]]


def leading_month(votes: list[Vote]) -> date | None:
    tally = Counter(vote.data_month for vote in votes)
    return max(tally, key=lambda month: (tally[month], month), default=None)


def remarks_on_vote(votes: list[Vote], months: Collection[date]) -> list[Remark]:
    """`months` are those that the notice is taken to serve."""
    outvoted = [vote for vote in votes if vote.data_month not in months]
    tally, month = f"{len(votes) - len(outvoted)} of {len(votes)} statements", max(months)
    if outvoted and 2 * len(outvoted) >= len(votes):
        problem = f"The notice does not agree on its month: only {tally} give {month_name(month)} as the data month."
        return [Remark("month_vote", "error", problem)]
    return [
        Remark(
            "month_label",
            "warning",
            f"{vote.what} says {month_name(vote.named)}; read as {month_name(add_months(month, vote.offset))}, "
            f"on {tally}.",
            vote.table,
        )
        for vote in outvoted
        if vote.what
    ]
