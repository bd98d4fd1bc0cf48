"""Finds the files that a page links to, whatever markup surrounds them, with a date and a size where it gives them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import chain, takewhile
from urllib.parse import unquote, urlsplit

from lxml import html

from ..schemas.months import month_number
from ..schemas.notice_ids import notice_id

# Gives a link's address on the site, or None if it leads elsewhere.
Resolver = Callable[[str], str | None]

_FILE_NAME = re.compile(r"([^/=&?;#]+\.(?:pdf|xlsx?|docx?|zip|csv|txt))(?![a-z0-9])", re.IGNORECASE)
_NOTICE_NAME = re.compile(r"n[-_ ]|n\d|notice", re.IGNORECASE)
_NOTICE_NUMBER = re.compile(
    r"n(?:ot(?:ice)?)?[-_\s]*(?:((?:19|20)\d\d)(?=\D)|(?:20)?(\d\d))[-_\s\u2010-\u2014]*(\d{1,3})(?!\d)", re.IGNORECASE
)
_NOTICE_ADDRESS = re.compile(r"(?<![\w:/.%~-])[\w:/.%~-]{0,200}?\bn[-_]\d\d[-_]\d{1,3}\.pdf", re.IGNORECASE)
_NOTICE_FOLDER = "/pub/irs-drop/"
_TIME = r"(?:[ T](?P<hour>\d\d):(?P<minute>\d\d)(?::(?P<second>\d\d))?)?"
_DATE_FORMS = tuple(
    re.compile(rf"(?<![\w-]){form}{_TIME}")
    for form in (
        r"(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)",
        r"(?P<month>\d\d?)/(?P<day>\d\d?)/(?P<year>\d{4})",
        r"(?P<month>[A-Za-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<day>\d\d?)[- ](?P<month>[A-Za-z]{3,9})[- ](?P<year>\d{4})",
    )
)
_SIZE = re.compile(r"\b\d[\d.,]* ?(?:[KMG]i?B?|bytes)\b")


@dataclass(frozen=True)
class ListedFile:
    url: str | None  # None if its link leaves the site
    name: str
    is_notice: bool
    notice_id: str | None  # a hint only: a notice is identified by its text
    posted: datetime | None = None
    size: str = ""

    @property
    def day(self) -> date | None:
        return self.posted and self.posted.date()

    @property
    def stamp(self) -> str | None:
        """Changes when the file is reissued. None if the listing gives nothing that would."""
        return f"{self.posted} {self.size}" if self.posted or self.size else None


def linked_files(page: html.HtmlElement, resolve: Resolver) -> list[ListedFile]:
    """Each file once, in the page's order."""
    links = {link: href for link in page.iter("a") if _leads_to_a_file(href := link.get("href", "").strip(), link)}
    # A row may link to its file twice, so count the different files under each element.
    under = {(holder, href) for link, href in links.items() for holder in (link, *link.iterancestors())}
    files_under = Counter(holder for holder, _ in under)
    files: dict[str, ListedFile] = {}
    for link, href in links.items():
        url = resolve(href)
        files.setdefault(url or href, _listed_file(url, file_name_of(href), _row_of(link, files_under)))
    return list(files.values())


def mentioned_notices(text: str, resolve: Resolver) -> list[ListedFile]:
    """The notices' addresses wherever they stand in the text, as in a feed or the data of a script."""
    addresses = dict.fromkeys(_NOTICE_ADDRESS.findall(text.replace("\\/", "/")))
    return [
        _listed_file(resolve(address if "/" in address else _NOTICE_FOLDER + address), file_name_of(address), [])
        for address in addresses
    ]


def file_name_of(url: str) -> str:
    """`n-26-44.pdf`, from `/pub/n-26-44.pdf?v=2` and from `/get?file=n-26-44.pdf` alike."""
    if match := _FILE_NAME.search(_decoded(url)):
        return match[1].strip()
    return _decoded(urlsplit(url).path.rpartition("/")[2]).strip()


def notice_named(name: str) -> str | None:
    """2026-44, from `n-26-44.pdf` or `Notice 2026-44`."""
    match = _NOTICE_NUMBER.match(name)
    return match and notice_id(match[1] or match[2], match[3])


def _decoded(link: str) -> str:
    """Some of the site's links are encoded twice."""
    return unquote(unquote(link))


def _leads_to_a_file(href: str, link: html.HtmlElement) -> bool:
    """An address such as `/media/123/download` says nothing, so the link's own words may say it."""
    words = link.text_content().strip()
    says_pdf = "pdf" in f"{words} {link.get('type')} {href}".lower() or "download" in href.lower()
    return bool(_FILE_NAME.search(_decoded(href)) or (says_pdf and notice_named(words)))


def _listed_file(url: str | None, name: str, row: list[str]) -> ListedFile:
    """A few files have irregular names, so the row may name the notice instead."""
    number = next(filter(None, map(notice_named, (name, *row))), None)
    is_pdf = name.lower().endswith(".pdf") or not _FILE_NAME.search(name)
    text = " ".join(row)
    size = _SIZE.search(text)
    is_notice = is_pdf and bool(number or _NOTICE_NAME.match(name))
    return ListedFile(url, name, is_notice, number, _first_date(text), size[0] if size else "")


def _row_of(link: html.HtmlElement, files_under: Counter[html.HtmlElement]) -> list[str]:
    """The texts that belong to a link: those of the largest element around it that holds no other file."""
    row = link
    for holder in link.iterancestors():
        if files_under[holder] > 1 or holder.tag in ("body", "main") or row.tag in ("tr", "li"):
            break
        row = holder
    texts = list(_texts_in(row))
    if row.tag in ("a", "dt"):  # In a flat list, the details follow the link.
        siblings = takewhile(lambda sibling: not files_under[sibling], row.itersiblings("*"))
        texts += chain([row.tail or ""], *([*_texts_in(sibling), sibling.tail or ""] for sibling in siblings))
    return [" ".join(text.split()) for text in texts if text.strip()]


def _texts_in(element: html.HtmlElement) -> Iterator[str]:
    yield from (time.get("datetime", "") for time in element.iter("time"))
    yield from element.itertext()


def _first_date(text: str) -> datetime | None:
    for match in sorted(chain(*(form.finditer(text) for form in _DATE_FORMS)), key=lambda match: match.start()):
        parts = match.groupdict("0")
        month = month_number(name := parts.pop("month")) or name
        with suppress(ValueError):
            return datetime(month=int(month), tzinfo=UTC, **{unit: int(value) for unit, value in parts.items()})
    return None
