"""Tries each route to the notices with a request or two, to tell which of them work.

A route that is absent or has changed gives a failed `Trial`. A refusal or a network failure raises SourceError.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from ..schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path, year_and_serial
from .catalogue import Entry, bulletin_of, catalogue
from .listing import ListingError, listing_url, read_listing_page
from .site import Site, UnusableBodyError, is_pdf

_NOTICES_TRIED = 3
_RATES_IN_HALF_A_CURVE = 100
_MARKUP = re.compile(r"<(script|style)\b.*?(?:</\1>|$)|<[^<>]*>|&nbsp;", re.DOTALL | re.IGNORECASE)
_DASH = r"(?:-|\u2013|&ndash;|&#8211;)"


@dataclass(frozen=True)
class Trial:
    url: str
    works: bool
    detail: str
    content: bytes | None = None
    notice_id: str | None = None  # the notice that the content should hold


def try_listing(site: Site) -> Trial:
    try:
        notices = [file for file in read_listing_page(site, 0).files if file.is_notice]
    except ListingError as error:
        return Trial(listing_url(site), False, str(error))
    detail = f"its first page links to {len(notices)} notice(s)"
    if newest := max((file.posted for file in notices if file.posted), default=None):
        detail += f", the newest posted on {newest:%Y-%m-%d}"
    return Trial(listing_url(site), bool(notices), detail)


def try_listed_notice(site: Site) -> Trial | None:
    """Follows one of the listing's links, as `update` does; to a catalogued notice if there is one."""
    with suppress(ListingError):
        links = {file.url: file.notice_id for file in read_listing_page(site, 0).files if file.is_notice and file.url}
        known = {url: number for url, number in links.items() if bulletin_of(number or "")}
        if url := next(iter(known or links), None):
            return _try_document(site, url, known.get(url))


def try_notice_address(site: Site) -> Trial:
    return _try_newest(site, lambda entry: notice_pdf_path(entry.notice_id or ""))


def try_bulletin_page(site: Site) -> Trial:
    return _try_newest(site, lambda entry: bulletin_html_path(entry.bulletin))


def try_bulletin_pdf(site: Site) -> Trial:
    return _try_newest(site, lambda entry: bulletin_pdf_path(entry.bulletin))


def is_document(url: str, content: bytes) -> bool:
    """Whether the answer is the PDF or the Bulletin asked for. Some sites answer every address with one page."""
    if is_pdf(content):
        return True
    if not (issue := re.search(r"/irb/(\d{4}-\d+)_IRB$", url)):
        return False
    text = _MARKUP.sub(" ", content.decode(errors="replace"))
    title = re.search(rf"Bulletin\W*(?:No\.\s*)?(\d{{4}}){_DASH}(\d\d?)\b", text, re.IGNORECASE)
    is_that_issue = title is not None and (int(title[1]), int(title[2])) == year_and_serial(issue[1])
    return is_that_issue or len(re.findall(r"\b\d\.\d\d\b", text)) >= _RATES_IN_HALF_A_CURVE


def _try_newest(site: Site, path_of: Callable[[Entry], str]) -> Trial:
    """The first of the newest catalogued notices that the route gives, or the newest one's failure."""
    entries = reversed(catalogue()[-_NOTICES_TRIED:])
    trials = (_try_document(site, site.url_of(path_of(entry)), entry.notice_id) for entry in entries)
    newest = next(trials)
    return newest if newest.works else next((trial for trial in trials if trial.works), newest)


def _try_document(site: Site, url: str, notice_id: str | None) -> Trial:
    try:
        download = site.get(url)
    except UnusableBodyError as error:
        return Trial(url, False, str(error))
    if download is None or not is_document(url, download.content):
        return Trial(url, False, "the answer is some other page" if download else "not found (HTTP 404)")
    return Trial(url, True, f"{len(download.content):,} bytes", download.content, notice_id)
