"""Finds rate notices through the listing, which gives no subjects: each notice not seen before has to be opened."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC, date, datetime

from ...schemas.errors import SourceError
from ...schemas.months import add_months
from ...sources.listing import ListedFile
from ..steps.pipeline import Parsed
from ..steps.progress import observer
from .downloads import Downloads, Visit

_MOST_PAGES = 300


def listed_notices(downloads: Downloads, since: date) -> list[ListedFile]:
    """The notices on each page down to the one that reaches back before `since`."""
    files: dict[str, ListedFile] = {}
    for number in range(_MOST_PAGES):
        observer.get().step(f"Reading the listing, page {number + 1}")
        page = downloads.pipeline.list_page(downloads.site, number)
        unseen = {file.url or file.name: file for file in page.files if (file.url or file.name) not in files}
        if not unseen:
            raise SourceError(f"page {number} of the listing repeats the pages before it; the site may have changed")
        files |= unseen
        if not page.has_next or ((oldest := page.files[-1].posted) and oldest.date() < since):
            break
    return [file for file in files.values() if file.is_notice]


def open_new_files(
    downloads: Downloads, files: list[ListedFile], held: Mapping[str, date]
) -> Iterator[tuple[ListedFile, Parsed, bool]]:
    """Each file that is new, reissued, or not yet published; and whether it has failed in the same way before.

    `held` gives the applicable month of each notice that need not be downloaded for the first time.
    """
    for done, file in enumerate(reversed(files)):
        observer.get().step("Opening notices", done, len(files))
        if file.url is None:
            yield file, Parsed(file.name, rejection="its link leads off the site, and is not followed"), True
            continue
        visit = downloads.last_visit(file.url)
        if visit is None and _was_posted_on_time(file, held):
            visit = Visit(file.url, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")
        if visit and visit.stamp is None and not visit.failure and f"{file.posted or date.min:%Y-%m-%d}" <= visit.at:
            downloads.remember(
                visit := replace(visit, stamp=file.stamp)
            )  # known from elsewhere, and not reissued since
        is_unchanged = visit is not None and visit.stamp == file.stamp
        parsed = None
        if visit and is_unchanged and not visit.failure:
            if not visit.notice_ids or downloads.pipeline.holds(visit.sha256):
                continue
            parsed = Parsed(file.url, visit.sha256) if downloads.is_set_aside(visit.sha256) else downloads.resume(visit)
        parsed = parsed or downloads.download(file.url, file.stamp, file.posted)
        if downloads.is_set_aside(parsed.sha256):
            downloads.pipeline.summary.skipped.append(
                (file.url, "a rollback set it aside; `ingest` it to bring it back")
            )
        else:
            yield file, parsed, bool(visit and is_unchanged and visit.failure)


def _was_posted_on_time(file: ListedFile, held: Mapping[str, date]) -> bool:
    """Whether it is a notice that we hold, with a date too early to be a reissue."""
    month = held.get(file.notice_id or "")
    return bool(month and file.posted and file.posted.date() < add_months(month, 2))
