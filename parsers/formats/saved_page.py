"""Takes apart a browser's single-file save (.mhtml or .mht): a MIME message with a page, its frames and its files."""

import codecs
import email
import quopri
import re
from collections.abc import Iterator
from email import errors
from email.message import Message
from typing import NamedTuple, cast
from urllib.parse import unquote, urldefrag, urljoin

from ..document import Document, RejectedDocumentError
from .detection import decode, is_pdf
from .webpage import read_html

_SNIFFED_BYTES = 16 * 1024
_HEADERS = re.compile(rb"\s*(?:[\w-]+:.*\n(?:[ \t]+\S.*\n)*)+")
_MIME_HEADER = re.compile(rb"^(?:mime-version:|content-type:\s*multipart/)", re.IGNORECASE | re.MULTILINE)
_PADDED_SOFT_BREAK = re.compile(rb"=[ \t]+(?=\r?\n)")
_PAGE_TYPES = ("text/html", "application/xhtml+xml")
_TRANSFER_ENCODINGS = ("", "7bit", "8bit", "binary", "quoted-printable", "base64")
_FAULTS: dict[type[errors.MessageDefect], str] = {
    errors.CloseBoundaryNotFoundDefect: "truncated saved web page (MHTML): it ends before its end marker",
    errors.StartBoundaryNotFoundDefect: "damaged or truncated saved web page (MHTML): none of its parts can be found",
    errors.NoBoundaryInMultipartDefect: "damaged saved web page (MHTML): its header does not say how it is divided",
}
_BASE64_FAULTS = (
    errors.InvalidBase64CharactersDefect,
    errors.InvalidBase64LengthDefect,
    errors.InvalidBase64PaddingDefect,
)


class Page(NamedTuple):
    address: str
    content_id: str
    html: str


class SavedPage(NamedTuple):
    pages: list[Page]  # the main page and its frames
    files: list[tuple[str, bytes]]  # the name and content of each PDF or plain text


def is_saved_page(content: bytes) -> bool:
    headers = _HEADERS.match(_as_mime(content[:_SNIFFED_BYTES]))
    return bool(headers and _MIME_HEADER.search(headers[0]))


def open_saved_page(content: bytes) -> SavedPage:
    """Pictures, styles and fonts are left out."""
    saved = SavedPage([], [])
    parts = list(_parts_of(email.message_from_bytes(_as_mime(content).lstrip())))
    for number, part in enumerate(parts, 1):
        kind, address = part.get_content_type(), "".join(str(part.get("Content-Location", "")).split())
        name = part.get_filename() or address or f"part {number}"
        if kind in _PAGE_TYPES:
            content_id = str(part.get("Content-ID", "")).strip(" <>")
            saved.pages.append(Page(address, content_id, decode(_content_of(part, name), part.get_content_charset())))
        elif kind == "text/plain" and (number == 1 or part.get_filename()):
            saved.files.append((name, decode(_content_of(part, name), part.get_content_charset()).encode()))
        elif part.get_content_maintype() == "application":
            payload = _content_of(part, name)
            if kind == "application/pdf" or is_pdf(payload):
                saved.files.append((name, payload))
    if not (saved.pages or saved.files):
        raise RejectedDocumentError("the saved web page (MHTML) holds no page, text or PDF")
    return saved


def read_pages(pages: list[Page]) -> Document:
    """One document, with each frame where its page shows it. Frames that no page shows come last."""
    unread = list(pages)

    def read(page: Page) -> Document:
        unread.remove(page)
        if not page.html.strip():
            return []
        return read_html(page.html, lambda link: read(frame) if (frame := _linked(link, page, unread)) else [])

    document: Document = []
    while unread:
        document += read(unread[0])
    return document


def _linked(link: str, page: Page, frames: list[Page]) -> Page | None:
    if link.lower().startswith("cid:"):
        return next((frame for frame in frames if frame.content_id == unquote(link[len("cid:") :])), None)
    try:
        addresses = (link, urldefrag(urljoin(page.address, link)).url)
    except ValueError:
        return None
    return next((frame for frame in frames if frame.address in addresses), None)


def _parts_of(message: Message) -> Iterator[Message]:
    for defect in message.defects:
        if type(defect) in _FAULTS:
            raise RejectedDocumentError(_FAULTS[type(defect)])
    if not message.is_multipart():
        yield message
        return
    parts = cast("list[Message]", message.get_payload())
    # Alternatives say the same thing, and the last is the richest.
    for part in parts[-1:] if message.get_content_subtype() == "alternative" else parts:
        yield from _parts_of(part)


def _content_of(part: Message, name: str) -> bytes:
    encoding = str(part.get("Content-Transfer-Encoding", "")).strip().lower()
    if encoding not in _TRANSFER_ENCODINGS:
        raise RejectedDocumentError(f"{name} in the saved web page (MHTML) has the unknown encoding {encoding!r}")
    # Python decodes nothing if the header has a trailing space, and takes a padded soft break for text.
    del part["Content-Transfer-Encoding"]
    part["Content-Transfer-Encoding"] = "binary" if encoding == "quoted-printable" else encoding
    content = part.get_payload(decode=True)
    if not isinstance(content, bytes) or any(isinstance(defect, _BASE64_FAULTS) for defect in part.defects):
        raise RejectedDocumentError(f"damaged saved web page (MHTML): {name} is not valid base64")
    return quopri.decodestring(_PADDED_SOFT_BREAK.sub(b"=", content)) if encoding == "quoted-printable" else content


def _as_mime(content: bytes) -> bytes:
    """An editor that saves the file again can add a byte-order mark, turn it into UTF-16, or end its lines in CR."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8)
    return content if b"\n" in content[:_SNIFFED_BYTES] else content.replace(b"\r", b"\n")
