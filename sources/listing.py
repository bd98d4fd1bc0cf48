"""The site's listing of newly posted guidance: newest first, fifty files a page, with no subjects."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

from lxml import etree, html

from ..schemas.errors import SourceError
from ..schemas.notice_ids import notice_id
from .site import Site, UnusableBodyError

_NOTICE_NUMBER = re.compile(r"n(?:ot(?:ice)?)?[-_ ]*(?:20)?(\d\d)[-_ ]*(\d{1,3})(?!\d)", re.IGNORECASE)
_NOTICE_NAME = re.compile(r"n[-_ ]|n\d|notice", re.IGNORECASE)


class ListingError(SourceError):
    """The listing is absent or unreadable."""


@dataclass(frozen=True)
class ListedFile:
    url: str | None  # None if its link leaves the site
    name: str
    posted: datetime | None
    size: str
    description: str

    @property
    def is_notice(self) -> bool:
        """A few names are irregular, so the description may say so instead."""
        return self.name.lower().endswith("pdf") and any(map(_NOTICE_NAME.match, (self.name, self.description)))

    @property
    def notice_id(self) -> str | None:
        """A hint only: a notice is identified by its text."""
        match = _NOTICE_NUMBER.match(self.name) or _NOTICE_NUMBER.match(self.description)
        return match and notice_id(f"20{match[1]}", match[2])

    @property
    def stamp(self) -> str:
        """Changes when the file is reissued."""
        return f"{self.posted} {self.size}"


@dataclass(frozen=True)
class ListingPage:
    files: list[ListedFile]
    has_next: bool


def read_listing_page(site: Site, number: int, url: str | None = None) -> ListingPage:
    """Raises SourceError unless it finds rows: an empty listing must never read as 'nothing new'."""
    url = url or site.url_of(f"/downloads/irs-drop?page={number}")
    try:
        download = site.get(url)
        if download is None:
            raise ListingError(f"the listing {url} is not there (HTTP 404); the site may have changed")
        page = html.document_fromstring(download.content)
    except (UnusableBodyError, etree.LxmlError) as error:
        raise ListingError(f"the listing {url} is empty or unreadable: {error}") from error
    files = [file for row in page.iter("tr") if (file := _listed_file(site, url, row))]
    if not files:
        raise ListingError(f"the listing {url} has no rows; the site may have refused us or changed")
    links = (link.get("href", "") for link in page.iter("a"))
    return ListingPage(files, any(re.search(rf"[?&]page={number + 1}(?!\d)", link) for link in links))


def _listed_file(site: Site, page_url: str, row: html.HtmlElement) -> ListedFile | None:
    cells = {name: cell for cell in row.findall("td") for name in cell.get("class", "").split()}
    link = cells["views-field-uri"].find(".//a[@href]") if "views-field-uri" in cells else None
    if link is None:
        return None

    def text(name: str) -> str:
        return " ".join(cells[name].text_content().split()) if name in cells else ""

    try:
        posted = datetime.fromisoformat(text("views-field-field-pup-posted")).replace(tzinfo=UTC)
    except ValueError:
        posted = None
    url = site.within_site(link.get("href", ""), page_url)
    name = file_name_of(url) if url else text("views-field-uri")
    return ListedFile(url, name, posted, text("views-field-filesize"), text("views-field-name"))


def file_name_of(url: str) -> str:
    return unquote(urlsplit(url).path.rpartition("/")[2]).strip()
