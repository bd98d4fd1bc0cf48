"""One page of the site's listing of newly posted guidance: its files, and its links to the other pages."""

import re
from dataclasses import dataclass
from functools import partial

from lxml import etree, html

from ..schemas.errors import SourceError
from .listed_files import ListedFile, Resolver, linked_files, mentioned_notices
from .site import Site, UnusableBodyError

_PATH = "/downloads/irs-drop"
# What a pager calls its links, best first. "Older" leads on in a listing that starts with the newest.
_NEXT = (r"\bnext\b", r"\bolder\b|\b(load|show|view|see) more\b|^more\b", "^[>\u203a\u00bb\u2192]$", r"\bnewer\b")
_PREVIOUS = (r"\bprev(ious)?\b", "^[<\u2039\u00ab\u2190]$")
_LAST = (r"\blast\b",)
_PAGE_NUMBER = re.compile(r"(?:go to )?(?:page ?)?(\d{1,3})")


class ListingError(SourceError):
    """The listing is absent or unreadable."""


@dataclass(frozen=True)
class ListingPage:
    url: str
    files: list[ListedFile]
    # Each is a list of addresses, the likeliest first.
    next_pages: list[str]
    previous_pages: list[str]
    last_pages: list[str]

    @property
    def has_next(self) -> bool:
        return bool(self.next_pages)


def listing_url(site: Site, number: int = 0) -> str:
    return site.url_of(f"{_PATH}?page={number}")


def read_listing_page(site: Site, number: int, url: str | None = None) -> ListingPage:
    """The page at `url`, which is the run's `number`th from 0.

    Raises ListingError unless it finds files: an empty listing must never read as 'nothing new'.
    """
    url = url or listing_url(site, number)
    try:
        if (download := site.get(url)) is None:
            raise ListingError(f"the listing {url} is not there (HTTP 404)")
        page = html.document_fromstring(_as_ascii(download.content))
    except (UnusableBodyError, etree.LxmlError) as error:
        raise ListingError(f"the listing {url} is unreadable: {error}") from error
    base = next((site.within_site(each.get("href", ""), download.url) for each in page.iter("base")), None)
    resolve = partial(site.within_site, on_page=base or download.url)
    files = linked_files(page, resolve)
    linked = {file.notice_id for file in files if file.is_notice}
    mentioned = mentioned_notices(download.content.decode(errors="replace"), resolve)
    files += (file for file in mentioned if file.notice_id not in linked)
    if not files:
        raise ListingError(f"the listing {url} links to no files")
    pager = _Pager(page, resolve)
    by_query = [address for address in pager.labels if re.search(rf"[?&]page={number + 1}(?!\d)", address)]
    later = [address for shown, address in pager.numbered() if shown > number + 1]
    highest_first = [address for _, address in reversed(pager.numbered())]
    return ListingPage(
        download.url,
        files,
        next_pages=[*pager.called(_NEXT), *(later if pager.numbered() else by_query)],
        previous_pages=[*pager.called(_PREVIOUS), *highest_first],
        last_pages=[*pager.called(_LAST), *highest_first[:1]],
    )


def _as_ascii(content: bytes) -> bytes:
    """lxml takes a page that names no encoding for Latin-1, which would garble a pager's arrows."""
    return content.decode(errors="replace").encode("ascii", "xmlcharrefreplace")


class _Pager:
    """The links that may lead to other pages of the listing, each with the words that label it."""

    def __init__(self, page: html.HtmlElement, resolve: Resolver) -> None:
        self.labels: dict[str, list[str]] = {}
        for link in page.iter("a", "link"):
            href = link.get("href", "").partition("#")[0]
            url = resolve(href) if href and ".pdf" not in href.lower() else None
            # "Next steps", in the site's menu, is not under the listing's address and has no number or query.
            if url and (_PATH in url or re.search(r"[\d?]", href) or link.get("rel")):
                words = (link.text_content(), *(link.get(name, "") for name in ("rel", "title", "aria-label", "class")))
                self.labels.setdefault(url, []).extend(re.sub(r"[\s_]+", " ", each).strip().lower() for each in words)

    def called(self, patterns: tuple[str, ...]) -> list[str]:
        """The links with one of these labels. Those under the listing's own address come first."""
        found = (
            url
            for pattern in patterns
            for url, labels in self.labels.items()
            if any(re.search(pattern, label) for label in labels)
        )
        return sorted(found, key=lambda url: _PATH not in url)

    def numbered(self) -> list[tuple[int, str]]:
        """The links labelled 1, 2, 3 and so on, in that order."""
        matches = ((_PAGE_NUMBER.fullmatch(label), url) for url, labels in self.labels.items() for label in labels)
        return sorted({(int(match[1]), url) for match, url in matches if match})
