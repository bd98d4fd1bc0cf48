"""Opens one address at a time, unless an earlier run has, and counts what it holds in the run."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from ...parsers.document import PARSER_VERSION
from ...schemas.tables import NOTICES
from ...sources.listed_files import notice_named
from ...sources.site import Download
from ...warehouse.storage.manifest import sha256
from ...warehouse.storage.snapshot import open_snapshot
from ...warehouse.storage.store import StorageError, version_numbers
from ..steps.pipeline import Parsed
from .downloads import SET_ASIDE, Downloads, Visit
from .leads import Lead, Route
from .missing import KnownNotice, MissingMonths


class Rejection(NamedTuple):
    lead: Lead
    parsed: Parsed
    is_new: bool  # False if it has failed an earlier run


class Opener:
    def __init__(self, downloads: Downloads, missing: MissingMonths) -> None:
        self._downloads, self._pipeline, self._missing = downloads, downloads.pipeline, missing
        self.found: dict[str, Route] = {}  # the new notices, and the route that gave each
        self.bulletins_read: set[str] = set()
        self.rejections: list[Rejection] = []

    def open(self, lead: Lead) -> None:
        """Raises if the address fails, or if a listed file is not there."""
        visit = self._downloads.last_visit(lead.url)
        if visit and self._still_holds(visit, lead) and self._recall(visit, lead):
            return
        fetch = self._downloads.fetch if lead.route is Route.LISTING else self._downloads.try_address
        if download := fetch(lead.url):
            self.take(download, lead, visit)

    def take(self, download: Download, lead: Lead, visit: Visit | None) -> None:
        """The hash says whether a download is news."""
        if visit and visit.is_by_this_parser and visit.sha256 == sha256(download.content) and self._recall(visit, lead):
            self._downloads.remember(replace(visit, at=Visit.now(lead.url).at, stamp=lead.stamp or visit.stamp))
        else:
            parsed = self._downloads.read(lead.url, download, lead.stamp, lead.posted)
            self._count(parsed, lead, is_new=not visit or visit.failure != parsed.rejection)

    def review_unreadable(self) -> None:
        """Follow up the unreadable notices that no lead has led to: ingested from a file, or gone from the site."""
        met = {rejection.parsed.sha256 for rejection in self.rejections}
        for document in self._pipeline.unreadable_documents():
            number = notice_named(document.source.file_name.rpartition("/")[2])
            if document.source.sha256 not in met and number and self._missing.may_be_one(number, None):
                parsed = Parsed(document.name, document.source.sha256, rejection=document.cause)
                if document.parser_version != PARSER_VERSION:
                    [parsed] = self._pipeline.parse([self._pipeline.archived_input(document)])
                self._count(parsed, Lead(Route.LISTING, document.name, number), is_new=False)

    def _still_holds(self, visit: Visit, lead: Lead) -> bool:
        """Whether the file was opened under this date and size, and opening it again would tell no more."""
        if not visit.sha256 or lead.stamp not in (None, visit.stamp):
            return False
        if visit.notice_ids and not lead.bulletin:  # A Bulletin may hold a second notice.
            return True
        may_be_mended = (visit.failure or visit.is_old) and self._missing.may_be_one(lead.notice_id, lead.day)
        return visit.is_by_this_parser and not may_be_mended

    def _recall(self, visit: Visit, lead: Lead) -> bool:
        """Count what an earlier run opened. False if that run never published it, and the archive has lost it."""
        if visit.failure or self._downloads.is_set_aside(visit.sha256):
            self._count(Parsed(lead.url, visit.sha256, rejection=visit.failure), lead, is_new=False)
        elif not visit.notice_ids or self._pipeline.holds(visit.sha256) or self._is_reprint(visit.notice_ids, lead):
            self.bulletins_read.update(filter(None, [lead.bulletin]))
        elif parsed := self._downloads.resume(visit):
            self._count(parsed, lead, is_new=True)
        else:
            return False
        return True

    def _count(self, parsed: Parsed, lead: Lead, is_new: bool) -> None:
        if parsed.rejection:
            self.rejections.append(Rejection(lead, parsed, is_new))
            return
        if self._downloads.is_set_aside(parsed.sha256):
            self._pipeline.summary.skipped.append((parsed.name, f"{SET_ASIDE}; `ingest` it to bring it back"))
        elif not self._is_reprint(parsed.notice_ids, lead):
            wanted = [reading for reading in parsed.readings if self._missing.wants(reading)]
            self.found |= {each.notice_id: lead.route for each in wanted if each.notice_id not in self._missing.known}
            notices = map(KnownNotice.of, parsed.readings)
            self._missing.learn(replace(each, bulletin=each.bulletin or lead.bulletin) for each in notices)
            if wanted or not parsed.readings:
                self._pipeline.take(parsed)
        if lead.bulletin and all(map(parsed.is_whole, parsed.notice_ids)):  # If not, its other edition may do better.
            self.bulletins_read.add(lead.bulletin)

    def _is_reprint(self, notice_ids: tuple[str, ...], lead: Lead) -> bool:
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
