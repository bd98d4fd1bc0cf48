"""Addresses at which a missing month's notice may stand, worked out from the notices around it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from enum import Enum
from itertools import chain, islice, takewhile, zip_longest

from ...schemas.months import add_months
from ...schemas.notice_ids import (
    bulletin_html_path,
    bulletin_id,
    bulletin_pdf_path,
    notice_id,
    notice_pdf_path,
    year_and_serial,
)
from ...sources.catalogue import catalogue
from ...sources.site import Site
from .missing import MONTHS_A_NOTICE_MAY_BE_LATE, NUMBERS_OUT_OF_ORDER, Gap, KnownNotice

# Each is a little more than the most seen since 2007: 26 numbers from one rate notice to the next,
# number 17 for a year's first, and 11 Bulletins.
_NUMBERS_AHEAD = 30
_NUMBERS_IN_A_NEW_YEAR = 22
_BULLETINS_AHEAD = 12
_NUMBERS_A_YEAR = 130
_BULLETINS_A_YEAR = 53
# December's notice often carries next year's number, and a late November's may.
_FIRST_MONTH_WITH_NEXT_YEARS_NUMBERS = 11
_CATALOGUED_MONTHS_AHEAD = 3


class Route(Enum):
    """A way to find a notice. The value completes 'It was found ...'."""

    LISTING = "in the listing"
    NUMBER = "by trying notice numbers"
    BULLETIN = "in the Bulletins"


@dataclass(frozen=True)
class Lead:
    """An address worth opening, and what is known of it beforehand."""

    route: Route
    url: str
    notice_id: str | None = None
    posted: datetime | None = None
    stamp: str | None = None  # the listing's date and size
    bulletin: str | None = None

    @property
    def day(self) -> date | None:
        """About when it came out."""
        return _week_of(self.bulletin) if self.bulletin else self.posted and self.posted.date()


class Guesses:
    def __init__(self, site: Site, today: date) -> None:
        self._site, self._today = site, today

    def likely(self, gap: Gap) -> list[Lead]:
        """Where the gap's first notice would be, if the IRS keeps to its habits."""
        year, serial = gap.before.number
        ahead = _numbers(year, serial + 1, serial + _NUMBERS_AHEAD)
        behind = _numbers(year, serial - NUMBERS_OUT_OF_ORDER, serial - 1)[::-1]
        year_may_have_turned = max(gap.months[0], self._today) >= date(year, _FIRST_MONTH_WITH_NEXT_YEARS_NUMBERS, 1)
        new_year = _numbers(max(year + 1, gap.months[0].year), 1, _NUMBERS_IN_A_NEW_YEAR * year_may_have_turned)
        numbers = chain(new_year, ahead, behind) if gap.months[0].year > year else chain(ahead, behind, new_year)
        follows_a_known_bulletin = gap.before.bulletin and gap.before.month == add_months(gap.months[0], -1)
        last_known = gap.before.bulletin if follows_a_known_bulletin else None
        bulletins = _bulletins_after(last_known or _last_bulletin_before(gap.months[0]))
        return [
            *self._catalogued(gap.months[:_CATALOGUED_MONTHS_AHEAD]),
            *map(self._by_number, filter(gap.spans_number, numbers)),
            *self._in_bulletins(islice(bulletins, _BULLETINS_AHEAD)),
        ]

    def possible(self, gap: Gap) -> list[Lead]:
        """Wherever any of the gap's notices could be, the nearest first."""
        first_year, serial = gap.before.number
        end = min(self._today, add_months(gap.months[-1], 1 + MONTHS_A_NOTICE_MAY_BE_LATE))
        years = [
            _numbers(year, serial + 1 if year == first_year else 1, _NUMBERS_A_YEAR)
            for year in range(first_year, max(first_year, end.year) + 1)
        ]
        bulletins = takewhile(
            lambda each: _week_of(each) <= end, _bulletins_after(_last_bulletin_before(gap.months[0]))
        )
        routes = [map(self._by_number, filter(gap.spans_number, numbers)) for numbers in years]
        in_turn = chain.from_iterable(zip_longest(*routes, self._in_bulletins(bulletins)))
        return [*self._catalogued(gap.months), *filter(None, in_turn)]

    def copies_of(self, notice: KnownNotice) -> list[Lead]:
        """Where a notice is known to be, or should be."""
        in_bulletin = self._in_bulletins([notice.bulletin] if notice.bulletin else [])
        leads = [self._by_number(notice.notice_id), *in_bulletin]
        if notice.url and (url := self._site.within_site(notice.url, self._site.url_of("/"))):
            leads.insert(0, next((lead for lead in leads if lead.url == url), Lead(Route.BULLETIN, url)))
        return leads

    def _catalogued(self, months: list[date]) -> Iterator[Lead]:
        for entry in catalogue():
            if entry.applicable_month in months:
                yield from [self._by_number(entry.notice_id)] if entry.notice_id else []
                yield from self._in_bulletins([entry.bulletin])

    def _by_number(self, number: str) -> Lead:
        return Lead(Route.NUMBER, self._site.url_of(notice_pdf_path(number)), number)

    def _in_bulletins(self, bulletins: Iterable[str]) -> Iterator[Lead]:
        """The PDF comes first, because no error page can pass for it."""
        for bulletin in bulletins:
            for path in (bulletin_pdf_path(bulletin), bulletin_html_path(bulletin)):
                yield Lead(Route.BULLETIN, self._site.url_of(path), bulletin=bulletin)


def _numbers(year: int, first: int, last: int) -> list[str]:
    return [notice_id(year, serial) for serial in range(max(first, 1), last + 1)]


def _bulletins_after(bulletin: str) -> Iterator[str]:
    year, issue = year_and_serial(bulletin)
    while True:
        year, issue = (year, issue + 1) if issue < _BULLETINS_A_YEAR else (year + 1, 1)
        yield bulletin_id(year, issue)


def _last_bulletin_before(day: date) -> str:
    """A Bulletin comes out each week, so its number is the week's, give or take one."""
    return bulletin_id(day.year, (day - date(day.year, 1, 1)) // timedelta(weeks=1))


def _week_of(bulletin: str) -> date:
    year, issue = year_and_serial(bulletin)
    return date(year, 1, 1) + timedelta(weeks=issue - 1)
