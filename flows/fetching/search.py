"""Opens every recent listed notice file, and then guesses numbers and Bulletins for the months that still lack one."""

import json
from collections.abc import Callable
from contextlib import suppress
from itertools import chain

from ...schemas.errors import IrsRatesError, SourceError
from ...schemas.months import describe_months
from ...schemas.notice_ids import notice_pdf_path, year_and_serial
from ...schemas.tables import NOTICES
from ...sources.site import BrokenAddressError, RequestLimitError, UnusableBodyError
from ...warehouse.storage.snapshot import newest_snapshot
from ..steps.progress import observer
from .downloads import Downloads, Visit, place_of
from .leads import Guesses, Lead, Route
from .listing_pages import Listing
from .missing import Gap, KnownNotice, MissingMonths
from .opening import Opener
from .passed_over import PassedOver

MOST_REQUESTS = 100
# Kept back, so that a search that finds nothing can still tell an idle site from one that is gone.
_REQUESTS_FOR_A_SIGN = 8
_KNOWN_NOTICES_TRIED_FOR_A_SIGN = 4
# Kept back too, so that the addresses tried on every run cannot stop the wide search from moving on.
_REQUESTS_FOR_THE_WIDE_SEARCH = 8
# Older gaps are seldom filled, so they wait for the requests that the newest ones leave.
_GAPS_SOUGHT_FIRST = 2
_BOOKMARK = "state/search.json"


class Search:
    def __init__(self, downloads: Downloads, missing: MissingMonths) -> None:
        self._downloads, self._missing = downloads, missing
        self._pipeline, self._site = downloads.pipeline, downloads.site
        self._listing = Listing(self._pipeline, self._site)
        self._guesses = Guesses(self._site, missing.today)
        self._opener = Opener(downloads, missing)
        self._request_limit = MOST_REQUESTS
        self._tried: dict[str, Route] = {}  # by place
        self._unopened: dict[str, IrsRatesError] = {}
        self._why_guessing: str | None = None
        self._ran_out = False
        self._passed_over: PassedOver | None = None

    def run(self, request_limit: int = MOST_REQUESTS) -> None:
        """Take what is found into the pipeline. Raises SourceError if the site refuses us or seems to be gone."""
        limit_before = self._site.request_limit
        self._site.request_limit = self._request_limit = request_limit
        try:
            self._listing.read_back_to(self._missing.gaps[-1])
            self._open_listed_files()
            self._guess()
            self._opener.review_unreadable()
            if not self._has_sign_of_site:
                self._seek_sign_of_site()
            if self._missing.last is None:  # A backfill asks only for its months.
                self._reopen_passed_over()
        finally:
            self._site.request_limit = limit_before

    def report(self, fail_on_any_new_rejection: bool) -> None:
        """Call it after publishing, because only the published version says which months are still missing."""
        summary, found = self._pipeline.summary, self._opener.found
        if self._passed_over:
            self._passed_over.save()
        if newest := newest_snapshot(self._pipeline.writer.store):
            self._missing.learn(map(KnownNotice.from_row, newest.records(NOTICES)))
        for lead, parsed, is_new in self._opener.rejections:
            # A notice that cannot be read is news even if another copy served: next month's will be like it.
            is_news = is_new and fail_on_any_new_rejection and (parsed.sha256 or lead.notice_id not in found)
            matters = is_news or self._missing.may_be_one(lead.notice_id, lead.day)
            (summary.rejected if matters else summary.skipped).append((parsed.name, parsed.rejection or ""))
        for name, error in self._unopened.items():
            if not any(gap.has_begun for gap in self._missing.gaps):
                summary.notes.append(f"Warning: {name} could not be opened: {error}.")
                continue
            summary.rejected.append((name, f"it could not be opened, and a month is missing: {error}"))
            if isinstance(error, SourceError):
                summary.source_error = summary.source_error or str(error)
        summary.notes += self._route_warnings()

    @property
    def _has_sign_of_site(self) -> bool:
        return bool(self._listing.notices) or self._downloads.has_seen_a_document

    def _open_listed_files(self) -> None:
        observer.get().step("Opening notices")
        self._site.request_limit = self._request_limit - _REQUESTS_FOR_THE_WIDE_SEARCH
        left: list[Lead] = []
        for lead in sorted(self._listed_leads(), key=self._turn_of):
            try:
                self._open(lead)
            except RequestLimitError:
                left.append(lead)
        if left:
            self._ran_out = True
            name = left[0].url + f" (and {len(left) - 1} more listed files)" * (len(left) > 1)
            self._unopened[name] = RequestLimitError("the run had no requests left")

    def _listed_leads(self) -> list[Lead]:
        """A link that leaves the site is not followed, but its notice may still stand at the usual address."""
        recent = [file for file in self._listing.notices if self._missing.is_recent(file.notice_id, file.day)]
        files = {file.url: file for file in recent if file.url}
        for file in (each for each in recent if not each.url):
            if file.notice_id and (url := self._site.url_of(notice_pdf_path(file.notice_id))) not in files:
                files[url] = file
            else:
                self._unopened[file.name] = UnusableBodyError("its link leads off the site")
        return [Lead(Route.LISTING, url, file.notice_id, file.posted, file.stamp) for url, file in files.items()]

    def _turn_of(self, lead: Lead) -> tuple[str, tuple[int, int]]:
        """Oldest first. Files that have failed come last, so that they cannot use up the requests run after run."""
        visit = self._downloads.last_visit(lead.url)
        return visit.at if visit and visit.failure else "", year_and_serial(lead.notice_id or "0-0")

    def _open(self, lead: Lead) -> bool:
        """False if the address fails. Raises if the whole site does, or if the requests have run out."""
        try:
            self._opener.open(lead)
        except (SourceError, UnusableBodyError) as error:
            if lead.route is Route.LISTING:
                self._downloads.remember(Visit.now(lead.url, failure=str(error)))
            if not isinstance(error, BrokenAddressError | UnusableBodyError):
                raise
            self._unopened[lead.url] = error
        self._tried[place_of(lead.url)] = lead.route
        return lead.url not in self._unopened

    def _guess(self) -> None:
        if gaps := self._gaps_to_guess():
            observer.get().step("Trying notice numbers and Bulletins")
            overdue = describe_months(gap.months[0] for gap in gaps)
            self._why_guessing = self._listing.problem or f"the listing gave no notice for {overdue}, which is overdue"
            self._try_guesses(self._likely_leads, _REQUESTS_FOR_THE_WIDE_SEARCH)
            if stop := self._try_guesses(self._wide_leads, requests_kept_back=0):
                self._pipeline.write_state(_BOOKMARK, json.dumps({"possible": place_of(stop.url)}).encode())

    def _gaps_to_guess(self) -> list[Gap]:
        return [gap for gap in self._missing.gaps if gap.is_overdue or self._listing.problem]

    def _likely_leads(self) -> list[Lead]:
        gaps = self._gaps_to_guess()[:_GAPS_SOUGHT_FIRST]
        leads = [lead for gap in gaps for lead in self._guesses.likely(gap)]
        last_route = next(reversed(self._opener.found.values()), None)
        if last_route is Route.BULLETIN:  # What gave one month will probably give the next.
            return sorted(leads, key=lambda lead: lead.route is not last_route)
        if last_route and not any(gap.is_overdue for gap in gaps):  # The Bulletins are weeks behind the notices.
            return [lead for lead in leads if lead.route is not Route.BULLETIN]
        return leads

    def _wide_leads(self) -> list[Lead]:
        """Wherever an overdue notice could be, from where the last run stopped."""
        leads = [lead for gap in self._missing.gaps if gap.is_overdue for lead in self._guesses.possible(gap)]
        with suppress(ValueError, TypeError, KeyError):  # The bookmark may be absent, damaged or out of date.
            bookmark = json.loads(self._pipeline.read_state(_BOOKMARK) or b"")["possible"]
            start = [place_of(lead.url) for lead in leads].index(bookmark)
            return leads[start:] + leads[:start]
        return leads

    def _try_guesses(self, plan: Callable[[], list[Lead]], requests_kept_back: int) -> Lead | None:
        """Follow a plan's leads, and guess afresh from each notice found. Returns where the requests ran out."""
        leads = plan()
        while leads:
            lead, gaps = leads.pop(0), self._missing.gaps
            is_held = lead.notice_id in self._missing.known or lead.bulletin in self._opener.bulletins_read
            if is_held or place_of(lead.url) in self._tried:
                continue
            kept_back = requests_kept_back + (0 if self._has_sign_of_site else _REQUESTS_FOR_A_SIGN)
            self._site.request_limit = self._request_limit - kept_back
            try:
                if not self._open(lead):  # The whole route may be failing, so the other one goes first.
                    leads.sort(key=lambda each: each.route is lead.route)
            except RequestLimitError:
                self._ran_out = True
                return lead
            if self._missing.gaps != gaps:
                leads = [*self._likely_leads(), *plan()]
        return None

    def _reopen_passed_over(self) -> None:
        """With the requests that are left. An address that fails waits for the next run."""
        self._site.request_limit = self._request_limit
        self._passed_over = passed_over = PassedOver(self._downloads)
        for old_url in list(passed_over.urls):
            url = self._site.within_site(old_url, self._site.url_of("/")) or self._site.url_of(place_of(old_url))
            with suppress(BrokenAddressError, RequestLimitError):
                if place_of(url) not in self._tried:
                    self._opener.open(Lead(Route.BULLETIN if "/irb" in url else Route.NUMBER, url))
                passed_over.urls.remove(old_url)

    def _seek_sign_of_site(self) -> None:
        """Ask for documents that must be there. If none is, then finding nothing new has proved nothing."""
        self._site.request_limit = self._request_limit
        known = self._missing.newest_known()[:_KNOWN_NOTICES_TRIED_FOR_A_SIGN]
        for lead in dict.fromkeys(chain.from_iterable(map(self._guesses.copies_of, known))):
            with suppress(BrokenAddressError, RequestLimitError):
                if download := self._downloads.try_address(lead.url):
                    if visit := self._downloads.last_visit(lead.url):  # With no listing, only this shows a reissue.
                        self._opener.take(download, lead, visit)
                    return
        raise SourceError(
            f"there is no sign of the IRS's site at {self._site.url_of('/')}: {self._listing.problem}, and no notice "
            "or Bulletin could be had, not even those known to exist. Check the address, or run `irs-rates doctor`."
        )

    def _route_warnings(self) -> list[str]:
        names, found = {Route.NUMBER: "the next notice numbers", Route.BULLETIN: "the Bulletins"}, self._opener.found
        problem = self._listing.problem
        if tried := " and ".join(name for route, name in names.items() if route in self._tried.values()):
            outcomes = [
                f"{', '.join(notices)} {route.value}"
                for route in names
                if (notices := [notice for notice in found if found[notice] is route])
            ]
            outcome = f"It found {' and '.join(outcomes)}" if outcomes else "They gave no new rate notice"
            problem = f"{self._why_guessing}, so this run tried {tried}. {outcome}"
        cut_short = (
            f"the search stopped short, to keep within {MOST_REQUESTS} requests. The next run goes on from there"
        )
        return [f"Warning: {each}." for each in (problem, self._ran_out and cut_short) if each]
