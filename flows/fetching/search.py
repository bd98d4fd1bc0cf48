"""Looks for the missing months' notices by each route in turn: the listing, notice numbers, and the Bulletins."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from itertools import islice

from ...schemas.errors import SourceError
from ...schemas.months import add_months, describe_months
from ...schemas.notice_ids import notice_pdf_path, year_and_serial
from ...sources.catalogue import catalogue
from ...sources.listed_files import ListedFile
from ...sources.site import BrokenAddressError, RequestLimitError
from ...warehouse.storage.manifest import sha256
from ..steps.progress import observer
from .bookmarks import Bookmarks
from .downloads import Downloads
from .leads import Guesses, Lead, Route
from .listing_pages import Listing
from .missing import MONTHS_A_NOTICE_MAY_BE_LATE, Gap, MissingMonths
from .opening import Failure, Opener

MOST_REQUESTS = 100
# Kept back, so that a search that finds nothing can still tell an idle site from one that is gone.
_REQUESTS_FOR_A_SIGN = 8
_KNOWN_NOTICES_TRIED_FOR_A_SIGN = 4
# Kept back too, so that addresses that fail on every run cannot stop the widest search from moving on.
_REQUESTS_FOR_THE_LAST_STAGE = 8
# Older gaps are seldom filled, so they wait for the requests that the newest ones leave.
_GAPS_SOUGHT_FIRST = 2


class Search:
    def __init__(self, downloads: Downloads, missing: MissingMonths, request_limit: int = MOST_REQUESTS) -> None:
        self._downloads, self._missing, self._request_limit = downloads, missing, request_limit
        self._pipeline, self._site = downloads.pipeline, downloads.site
        self._listing = Listing(self._pipeline, self._site)
        self._guesses = Guesses(self._site, missing.today)
        self._opener = Opener(downloads, missing)
        self._bookmarks = Bookmarks(self._pipeline)
        self._why_guessing: str | None = None
        self._ran_out = False

    def run(self, fail_on_any_new_trouble: bool) -> None:
        """Take what is found into the pipeline. Raises SourceError if the site refuses us or gives no sign of itself.

        A bad file fails the run while it seems to be a missing month's notice. With `fail_on_any_new_trouble`,
        any other does too, but only the first time.
        """
        limit_before, self._site.request_limit = self._site.request_limit, self._request_limit
        try:
            self._follow_listing()
            self._guess()
            self._site.request_limit = self._request_limit
            self._opener.review_unreadable()
            if not self._has_sign_of_site:
                self._seek_sign_of_site()
        finally:
            self._site.request_limit = limit_before
            unreachable = self._report_failures(fail_on_any_new_trouble)
            self._report_routes()
        if unreachable:
            raise SourceError(unreachable.cause)

    @property
    def _has_sign_of_site(self) -> bool:
        return bool(self._listing.notices) or self._downloads.has_seen_a_document

    def _follow_listing(self) -> None:
        self._listing.read_back_to(self._missing.gaps[-1])
        leads: list[Lead] = []
        for file in sorted(filter(self._is_worth_opening, self._listing.notices), key=self._urgency):
            # A link that leaves the site is not followed, but the notice may still stand at its usual address.
            if url := file.url or (file.notice_id and self._site.url_of(notice_pdf_path(file.notice_id))):
                leads.append(Lead(Route.LISTING, url, file.notice_id, file.posted, file.stamp))
            else:
                cause = "its link leads off the site, and is not followed"
                self._opener.failures.append(Failure(file.name, cause, None, _day_of(file)))
        self._follow_stage("listed", lambda: leads, _REQUESTS_FOR_THE_LAST_STAGE)

    def _is_worth_opening(self, file: ListedFile) -> bool:
        """A listing may hold decades. Only its recent files matter, and known notices that may have been reissued."""
        day, last = _day_of(file), self._missing.last
        if last and day and day >= add_months(last, 1 + MONTHS_A_NOTICE_MAY_BE_LATE):
            return False
        is_recent = day is not None and day >= (self._missing.gaps[-1].before.month or date.min)
        if known := self._missing.known.get(file.notice_id or ""):
            return is_recent or (known.month or date.min) >= self._missing.first
        return is_recent or any(gap.is_suggested_by(file.notice_id, day) for gap in self._missing.gaps)

    def _urgency(self, file: ListedFile) -> tuple[bool, bool, tuple[int, int]]:
        """The requests may not last, so the likeliest files come first, and among those the oldest."""
        number = file.notice_id
        is_new = number not in self._missing.known
        is_a_rate_notice = is_new and bool(number) and any(entry.notice_id == number for entry in catalogue())
        fits_a_gap = is_new and any(gap.is_suggested_by(number, None) for gap in self._missing.gaps)
        return not (is_a_rate_notice and fits_a_gap), not fits_a_gap, year_and_serial(number) if number else (0, 0)

    def _gaps_to_guess(self) -> list[Gap]:
        return [gap for gap in self._missing.gaps if gap.is_overdue or self._listing.problem]

    def _guess(self) -> None:
        if not (gaps := self._gaps_to_guess()):
            return
        overdue = describe_months(gap.months[0] for gap in gaps)
        self._why_guessing = self._listing.problem or f"the listing gave no notice for {overdue}, which is overdue"
        self._follow_stage("likely", self._likely_leads, _REQUESTS_FOR_THE_LAST_STAGE)
        self._follow_stage("possible", self._possible_leads, requests_kept_back=0)

    def _likely_leads(self) -> list[Lead]:
        gaps = self._gaps_to_guess()[:_GAPS_SOUGHT_FIRST]
        leads = [lead for gap in gaps for lead in self._guesses.likely(gap)]
        last_route = next(reversed(self._opener.found.values()), None)
        if last_route is Route.BULLETIN:  # What gave one month will probably give the next.
            return sorted(leads, key=lambda lead: lead.route is not last_route)
        if last_route and not any(gap.is_overdue for gap in gaps):  # The Bulletins are weeks behind the notices.
            return [lead for lead in leads if lead.route is not Route.BULLETIN]
        return leads

    def _possible_leads(self) -> list[Lead]:
        likely = {lead.url for lead in self._likely_leads()}
        possible = (lead for gap in self._missing.gaps if gap.is_overdue for lead in self._guesses.possible(gap))
        return [lead for lead in possible if lead.url not in likely]

    def _follow_stage(self, stage: str, plan: Callable[[], list[Lead]], requests_kept_back: int) -> None:
        """Follow a plan's leads, and guess afresh from each notice found, until the requests run out."""
        leads = self._bookmarks.resume(stage, plan())
        while leads:
            lead, gaps = leads.pop(0), self._missing.gaps
            is_listed = lead.route is Route.LISTING
            observer.get().step("Opening notices" if is_listed else "Trying notice numbers and Bulletins")
            kept_back = requests_kept_back + (0 if self._has_sign_of_site else _REQUESTS_FOR_A_SIGN)
            self._site.request_limit = self._request_limit - kept_back
            try:
                self._opener.follow(lead)
            except RequestLimitError:
                self._bookmarks.stop_at(stage, lead)
                self._ran_out = True
                return
            if self._missing.gaps != gaps and not is_listed:
                leads = [*self._likely_leads(), *plan()]
        self._bookmarks.clear(stage)

    def _seek_sign_of_site(self) -> None:
        """Ask for documents that must be there. If none is, then finding nothing new has proved nothing."""
        newest, *older = map(self._guesses.copies_of, self._missing.newest_known()[:_KNOWN_NOTICES_TRIED_FOR_A_SIGN])
        leads = dict.fromkeys([*newest, *islice(reversed(self._opener.opened_before), 2), *sum(older, list[Lead]())])
        with suppress(RequestLimitError):
            for lead in leads:
                if not self._opener.has_given_up(lead.route) and self._is_there(lead):
                    return
        listing = self._listing.problem or "the listing gave no notices"
        raise SourceError(
            f"there is no sign of the IRS's site at {self._site.url_of('/')}: {listing}, and no notice or Bulletin "
            "could be had, not even those known to exist. Check the address, or run `irs-rates doctor`."
        )

    def _is_there(self, lead: Lead) -> bool:
        """With no listing, this is also the one chance to see that the newest notice has been reissued."""
        with suppress(BrokenAddressError):
            if download := self._downloads.try_address(lead.url):
                visit = self._downloads.last_visit(lead.url)
                if lead.notice_id and visit and visit.notice_ids and visit.sha256 != sha256(download.content):
                    self._opener.count(self._downloads.read(lead.url, download), lead)
                return True
        return False

    def _report_failures(self, fail_on_any_new_trouble: bool) -> Failure | None:
        """Judged last, since another route may have given the month. Returns an unreachable file that matters."""
        summary, unreachable = self._pipeline.summary, None
        for failure in self._opener.failures:
            matters = self._missing.is_likely_one(failure.notice_id, failure.day)
            # A notice that cannot be read is news even if another copy served: next month's will be like it.
            is_made_good = failure.notice_id in self._opener.found and not failure.is_unreadable_notice
            if failure.is_unreachable and matters:
                unreachable = unreachable or failure
            elif matters or (failure.is_new and fail_on_any_new_trouble and not is_made_good):
                summary.rejected.append((failure.name, failure.cause))
            else:
                summary.skipped.append((failure.name, failure.cause))
        return unreachable

    def _report_routes(self) -> None:
        notes, found = self._pipeline.summary.notes, self._opener.found
        names = {Route.NUMBER: "the next notice numbers", Route.BULLETIN: "the Bulletins"}
        tried = " and ".join(name for route, name in names.items() if route in self._opener.routes_tried)
        if self._why_guessing and tried:
            outcomes = [
                f"{', '.join(notices)} {route.value}"
                for route in names
                if (notices := [notice for notice in found if found[notice] is route])
            ]
            outcome = f"It found {' and '.join(outcomes)}" if outcomes else "They gave no new rate notice"
            notes.append(f"Warning: {self._why_guessing}, so this run tried {tried}. {outcome}.")
        elif self._listing.problem:
            notes.append(f"Warning: {self._listing.problem}.")
        if self._ran_out:
            notes.append(
                f"Warning: the search stopped short, to keep within {MOST_REQUESTS} requests. "
                "The next run goes on from there."
            )


def _day_of(file: ListedFile) -> date | None:
    return file.posted and file.posted.date()
