"""Reads the listing's pages from its newest end, as far back as the missing months."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from ...schemas.notice_ids import year_and_serial
from ...sources.listed_files import ListedFile
from ...sources.listing import ListingError, ListingPage, listing_url
from ...sources.site import BrokenAddressError, RequestLimitError, Site
from ..steps.pipeline import Pipeline
from ..steps.progress import observer
from .missing import Gap

# A page covers about six months. The rest of a run's requests are kept for opening notices.
_MOST_PAGES = 30
# With no dates, one old number may be a reissue among the new ones; this many in a row are not.
_OLD_NUMBERS_IN_A_ROW = 3


class Listing:
    def __init__(self, pipeline: Pipeline, site: Site) -> None:
        self._pipeline, self._site = pipeline, site
        self._files: dict[str, ListedFile] = {}
        self._addresses: set[str] = set()
        self._pages_read = 0
        self.problem: str | None = None  # why the listing may lack a notice that the site has

    @property
    def notices(self) -> list[ListedFile]:
        return [file for file in self._files.values() if file.is_notice]

    def read_back_to(self, oldest: Gap) -> None:
        """If a page fails, that is the `problem`, and the pages before it still count."""
        try:
            self._walk(oldest)
        except ListingError as error:
            self.problem = str(error)
        except BrokenAddressError as error:
            self.problem = f"the listing is failing ({error})"
        except RequestLimitError:
            self.problem = "the listing's pages took all of the run's requests"
        if not self.problem and not self.notices:
            self.problem = f"the listing {listing_url(self._site)} links to no notices"

    def _walk(self, oldest: Gap) -> None:
        page = self._read(listing_url(self._site))
        while (oldest_first := _runs_oldest_first(list(self._files.values()))) is None:
            if not (url := self._unread(page.next_pages)):
                return
            page = self._read(url)
        if oldest_first:
            while page.has_next and (url := self._unread([*page.last_pages, *page.next_pages][:1])):
                page = self._read(url)
        while not _reaches_back(page.files[::-1] if oldest_first else page.files, oldest):
            if not (url := self._unread(page.previous_pages if oldest_first else page.next_pages)):
                return
            page = self._read(url)

    def _unread(self, addresses: list[str]) -> str | None:
        return next((url for url in addresses if url not in self._addresses), None)

    def _read(self, url: str) -> ListingPage:
        if self._pages_read == _MOST_PAGES:
            raise ListingError(f"the listing did not reach the months wanted in {_MOST_PAGES} pages")
        observer.get().step(f"Reading the listing, page {self._pages_read + 1}")
        page = self._pipeline.list_page(self._site, self._pages_read, url)
        self._pages_read += 1
        self._addresses |= {url, page.url}
        unseen = {file.url or file.name: file for file in page.files if (file.url or file.name) not in self._files}
        if not unseen:
            raise ListingError(f"the listing's page {url} repeats the pages before it")
        self._files |= unseen
        return page


def _runs_oldest_first(files: list[ListedFile]) -> bool | None:
    """By the dates, or else by the notices' numbers. None if there are too few to tell."""
    dates = [file.posted for file in files if file.posted]
    numbers = [year_and_serial(file.notice_id) for file in files if file.notice_id]
    trend = _trend(dates) or _trend(numbers)
    return trend > 0 if trend else None


def _trend(values: Sequence[Any]) -> int:
    """How many more steps go up than down."""
    return sum((later > earlier) - (later < earlier) for earlier, later in pairwise(values))


def _reaches_back(newest_first: list[ListedFile], gap: Gap) -> bool:
    """Whether the page ends with files older than the notice before the gap."""
    if dates := [file.day for file in newest_first if file.day]:
        return dates[-1] < (gap.before.month or date.min)
    numbers = [file.notice_id for file in newest_first if file.notice_id][-_OLD_NUMBERS_IN_A_ROW:]
    return bool(numbers) and all(
        year_and_serial(number) < gap.before.number and not gap.spans_number(number) for number in numbers
    )
