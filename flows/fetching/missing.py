"""Which months' notices a run is looking for, and which known notices stand on either side of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import zip_longest

from ...schemas.arrow import Record
from ...schemas.eras import newest_month_due
from ...schemas.months import add_months, month_range
from ...schemas.notice_ids import year_and_serial
from ...schemas.reading_tables import months_served, notice_record
from ...schemas.readings import Reading
from ...sources.catalogue import Entry

# Numbers are given out before notices are issued: September 2009's was 2009-77, and October's 2009-76.
NUMBERS_OUT_OF_ORDER = 5
MONTHS_A_NOTICE_MAY_BE_LATE = 3
# A file that one run could not open is still due when the month after it has landed.
_MONTHS_A_FILE_IS_RECENT = 3


@dataclass(frozen=True)
class KnownNotice:
    notice_id: str
    month: date | None  # applicable; only the monthly notices have one
    bulletin: str | None = None
    url: str | None = None
    months_served: tuple[date, ...] = ()  # After a lapse, a notice may serve earlier months too.

    @classmethod
    def of(cls, reading: Reading) -> "KnownNotice":
        return cls.from_row(notice_record(reading))

    @classmethod
    def from_row(cls, notice: Record) -> "KnownNotice":
        return cls(
            notice["notice_id"],
            notice["applicable_month"],
            notice["bulletin"],
            notice["url"],
            tuple(months_served(notice)),
        )

    @classmethod
    def from_entries(cls, entries: Iterable[Entry]) -> list["KnownNotice"]:
        return [cls(each.notice_id, each.applicable_month, each.bulletin) for each in entries if each.notice_id]

    @property
    def number(self) -> tuple[int, int]:
        return year_and_serial(self.notice_id)


@dataclass(frozen=True)
class Gap:
    """Consecutive months that lack a notice."""

    months: list[date]
    before: KnownNotice
    after: KnownNotice | None  # None for the months after the newest notice
    has_begun: bool  # False if its first month is still to come
    is_overdue: bool

    def spans_number(self, notice_id: str, leeway: int = NUMBERS_OUT_OF_ORDER) -> bool:
        year, serial = year_and_serial(notice_id)
        is_late_enough = (year, serial + leeway) >= self.before.number
        return is_late_enough and (self.after is None or (year, serial - leeway) <= self.after.number)

    def may_hold(self, notice_id: str | None, posted: date | None) -> bool:
        """Whether a file may be one of these months' notices: by its date, or else by its number."""
        if posted:
            end = add_months(self.months[-1], 1 + MONTHS_A_NOTICE_MAY_BE_LATE) if self.after else date.max
            return self.months[0] <= posted < end
        return not notice_id or self.spans_number(notice_id, NUMBERS_OUT_OF_ORDER if self.is_overdue else 0)


class MissingMonths:
    """The months from `first` to `last` that have no known notice. With no `last`, the next month always counts."""

    def __init__(self, known: Iterable[KnownNotice], first: date, last: date | None, today: date) -> None:
        self.first, self.last, self.today = first, last, today
        self.known: dict[str, KnownNotice] = {}
        self.gaps: list[Gap] = []  # newest first
        self.learn(known)

    def learn(self, notices: Iterable[KnownNotice]) -> None:
        for notice in notices:
            if notice.url or notice.notice_id not in self.known:
                self.known[notice.notice_id] = notice
        by_month = {
            month: each
            for each in reversed(self.newest_known())
            for month in (each.month, *each.months_served)
            if month
        }
        months = sorted(by_month)
        self.gaps = []
        for before, after in zip_longest(months, months[1:]):
            start = add_months(before, 1)
            end = add_months(after, -1) if after else max(start, self.today)
            if lacking := month_range(max(start, self.first), min(end, self.last or end)):
                has_begun, is_overdue = lacking[0] <= self.today, lacking[0] <= newest_month_due(self.today)
                self.gaps.insert(0, Gap(lacking, by_month[before], by_month.get(after), has_begun, is_overdue))

    def newest_known(self) -> list[KnownNotice]:
        """The monthly notices, by their numbers."""
        return sorted((each for each in self.known.values() if each.month), key=lambda each: each.number, reverse=True)

    def wants(self, reading: Reading) -> bool:
        month = reading.applicable_month
        return self.last is None or month is None or self.first <= month <= self.last

    def may_be_one(self, notice_id: str | None, posted: date | None) -> bool:
        """Whether a file may be the notice of a month that has begun, and is missing."""
        gaps = [] if notice_id in self.known else self.gaps
        return any(gap.has_begun and gap.may_hold(notice_id, posted) for gap in gaps)

    def is_recent(self, notice_id: str | None, posted: date | None) -> bool:
        """Whether a listed file's date or its number is of the months sought, or just before them."""
        if posted and self.last and posted >= add_months(self.last, 1 + MONTHS_A_NOTICE_MAY_BE_LATE):
            return False
        oldest = self.gaps[-1]
        since = add_months(oldest.months[0], -_MONTHS_A_FILE_IS_RECENT)
        if posted and posted >= since:
            return True
        if not notice_id:
            return not posted
        numbers = [each.number for each in self.known.values() if each.month and each.month >= since]
        year, serial = year_and_serial(notice_id)
        return (year, serial + NUMBERS_OUT_OF_ORDER) >= min([oldest.before.number, *numbers])
