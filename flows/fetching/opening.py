"""Follows one lead at a time: opens it unless an earlier run has, and counts what it holds in the run."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from ...parsers.document import PARSER_VERSION
from ...schemas.months import add_months
from ...schemas.tables import NOTICES
from ...sources.listed_files import notice_named
from ...sources.site import BrokenAddressError
from ...warehouse.storage.snapshot import open_snapshot
from ...warehouse.storage.store import StorageError, version_numbers
from ..steps.pipeline import Parsed
from .downloads import SET_ASIDE, Downloads, Visit, place_of
from .leads import Lead, Route
from .missing import KnownNotice, MissingMonths

# One address that always fails must not hide those after it, but a site in trouble must not be pressed.
_BROKEN_ADDRESSES_IN_A_ROW = 2
# A known notice that is listed this many months after its own has been reissued.
_MONTHS_TO_A_REISSUE = 2


@dataclass(frozen=True)
class Failure:
    """A file that could not be had, or could not be read."""

    name: str
    cause: str
    notice_id: str | None
    day: date | None
    is_new: bool = False  # False if it has failed an earlier run
    is_unreachable: bool = False
    is_unreadable_notice: bool = False


class Opener:
    def __init__(self, downloads: Downloads, missing: MissingMonths) -> None:
        self._downloads, self._pipeline, self._missing = downloads, downloads.pipeline, missing
        self._followed: set[str] = set()
        self._documents_met: set[str] = set()
        self._bulletins_read: set[str] = set()
        self._broken_in_a_row: Counter[Route] = Counter()
        self.routes_tried: list[Route] = []
        self.found: dict[str, Route] = {}  # the new notices, and the route that gave each
        self.opened_before: list[Lead] = []
        self.failures: list[Failure] = []

    def has_given_up(self, route: Route) -> bool:
        return self._broken_in_a_row[route] >= _BROKEN_ADDRESSES_IN_A_ROW

    def follow(self, lead: Lead) -> None:
        is_guess = lead.route is not Route.LISTING
        is_needless = is_guess and (lead.notice_id in self._missing.known or lead.bulletin in self._bulletins_read)
        if is_needless or place_of(lead.url) in self._followed or self.has_given_up(lead.route):
            return
        self._followed.add(place_of(lead.url))
        if lead.route not in self.routes_tried:
            self.routes_tried.append(lead.route)
        visit = self._downloads.last_visit(lead.url)
        if visit is None and self._is_known_and_not_reissued(lead):
            return
        visit = visit and self._if_unchanged(visit, lead)
        try:
            parsed = self._recall(visit, lead) if visit else self._fetch(lead)
        except BrokenAddressError as error:
            self._broken_in_a_row[lead.route] += 1
            self.failures.append(Failure(lead.url, str(error), lead.notice_id, lead.day, is_unreachable=True))
            return
        if parsed:
            self.count(parsed, lead, failed_before=bool(visit and visit.failure))

    def count(self, parsed: Parsed, lead: Lead, failed_before: bool = False) -> None:
        self._documents_met.add(parsed.sha256)
        if parsed.rejection:
            failure = Failure(parsed.name, parsed.rejection, lead.notice_id, lead.day, is_new=not failed_before)
            self.failures.append(replace(failure, is_unreadable_notice=bool(parsed.sha256)))
        elif self._downloads.is_set_aside(parsed.sha256):
            self._pipeline.summary.skipped.append((parsed.name, f"{SET_ASIDE}; `ingest` it to bring it back"))
        elif not self._adds_nothing(parsed.notice_ids, lead):
            wanted = [reading for reading in parsed.readings if self._missing.wants(reading)]
            self.found |= {each.notice_id: lead.route for each in wanted if each.notice_id not in self._missing.known}
            notices = map(KnownNotice.of, parsed.readings)
            self._missing.learn(replace(each, bulletin=each.bulletin or lead.bulletin) for each in notices)
            if wanted or not parsed.readings:
                self._pipeline.take(parsed)
        if lead.bulletin and not parsed.rejection and all(map(parsed.is_whole, parsed.notice_ids)):
            self._bulletins_read.add(lead.bulletin)

    def review_unreadable(self) -> None:
        """Follow up the unreadable notices that no lead has led to: ingested from a file, or gone from the site."""
        for document in self._pipeline.unreadable_documents():
            number = notice_named(document.source.file_name.rpartition("/")[2])
            if document.source.sha256 in self._documents_met or not (number and self._missing.may_be_one(number, None)):
                continue
            parsed = Parsed(document.name, document.source.sha256, rejection=document.cause)
            if document.parser_version != PARSER_VERSION:
                [parsed] = self._pipeline.parse([self._pipeline.archived_input(document)])
            self.count(parsed, Lead(Route.LISTING, document.name, number), failed_before=True)

    def _recall(self, visit: Visit, lead: Lead) -> Parsed | None:
        """What an address holds that was opened before. None if it holds nothing that this run needs."""
        may_be_missing = self._missing.may_be_one(lead.notice_id, lead.day)
        if visit.is_unreadable_notice:
            # A sound copy may have taken its place, even under the same date and size.
            fetched = self._fetch(lead) if may_be_missing else None
            return fetched or self._downloads.resume(visit) or self._fetch(lead)
        if visit.failure:
            return self._fetch(lead)
        if self._downloads.is_set_aside(visit.sha256):
            return Parsed(lead.url, visit.sha256, visit.notice_ids)
        was_passed_over = not visit.notice_ids or lead.bulletin  # A Bulletin may hold a second notice.
        if was_passed_over and may_be_missing and visit.is_outdated:
            return self._fetch(lead)
        if visit.notice_ids and not (self._pipeline.holds(visit.sha256) or self._adds_nothing(visit.notice_ids, lead)):
            return self._downloads.resume(visit) or self._fetch(lead)
        self.opened_before.append(lead)
        if lead.bulletin:
            self._bulletins_read.add(lead.bulletin)
        return None

    def _fetch(self, lead: Lead) -> Parsed | None:
        if lead.route is Route.LISTING:
            parsed = self._downloads.download(lead.url, lead.stamp, lead.posted)
        else:
            download = self._downloads.try_address(lead.url)
            parsed = download and self._downloads.read(lead.url, download)
        self._broken_in_a_row[lead.route] = 0
        return parsed

    def _adds_nothing(self, notice_ids: tuple[str, ...], lead: Lead) -> bool:
        """A Bulletin that only reprints known notices makes no version, and must not undo a rollback."""
        if lead.route is not Route.BULLETIN or not notice_ids:
            return False
        return all(each in self._missing.known or each in self._notices_set_aside for each in notice_ids)

    @cached_property
    def _notices_set_aside(self) -> set[str]:
        """Only the versions before a rollback say which notices its documents held."""
        digests, store = set(self._pipeline.settings.set_aside), self._pipeline.writer.store
        notices: set[str] = set()
        for number in reversed(version_numbers(store)):
            if not digests:
                break
            with suppress(StorageError):  # The version may have been rolled back because it is damaged.
                rows = [row for row in open_snapshot(store, number).records(NOTICES) if row["sha256"] in digests]
                notices.update(row["notice_id"] for row in rows)
                digests.difference_update(row["sha256"] for row in rows)
        return notices

    def _is_known_and_not_reissued(self, lead: Lead) -> bool:
        notice = self._missing.known.get(lead.notice_id or "")
        if notice is None or lead.day is None:
            return notice is not None
        is_on_time = notice.month is not None and lead.day < add_months(notice.month, _MONTHS_TO_A_REISSUE)
        if is_on_time:  # Its date and size are kept, so that a change in them shows.
            self._downloads.remember(Visit(lead.url, f"{lead.day}", stamp=lead.stamp))
        return is_on_time

    def _if_unchanged(self, visit: Visit, lead: Lead) -> Visit | None:
        """The visit, unless the listing shows that the file has been reissued since."""
        if lead.stamp and visit.stamp is None and f"{lead.day or date.min}" <= visit.at:
            self._downloads.remember(visit := replace(visit, stamp=lead.stamp))  # Another route led there first.
        return visit if lead.stamp in (None, visit.stamp) else None
