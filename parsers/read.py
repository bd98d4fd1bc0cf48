"""One document's bytes to its readings, whatever its format."""

import re
from collections.abc import Sequence

from ..schemas.readings import Key, Reading, Source
from .document import PARSER_VERSION, Document, RejectedDocumentError
from .engines import settle_engines
from .figures.extract import Notice, extract_notices
from .figures.items.furniture import bulletin_number
from .formats.detection import decode, is_html, is_pdf, refuse_other_formats
from .formats.pdf import read_with_pdfium
from .formats.saved_page import is_saved_page, open_saved_page, read_pages
from .formats.text import read_text
from .formats.webpage import error_page_title, only_frames_another, read_html
from .limits import refuse_if_too_large

_PDF_NAME = re.compile(r"\.pdf(\.(gz|bz2|xz))*\s*$", re.IGNORECASE)


def read_document(content: bytes, source: Source, both_engines: bool = False) -> list[Reading]:
    """A reading for each notice of ours; none for a document on another subject. Raises RejectedDocumentError."""
    refuse_if_too_large(len(content))
    refuse_other_formats(content)
    if is_saved_page(content):
        return _read_saved_page(content, source, both_engines)
    return _read_file(content, source.file_name, source, both_engines)


def _read_file(content: bytes, name: str, source: Source, both_engines: bool) -> list[Reading]:
    if is_pdf(content):
        document = read_with_pdfium(content)
        notices, engine = settle_engines(content, document, both_engines)
        return _readings(notices, document, source, "pdf", engine)
    text = decode(content)
    if not text.strip():
        raise RejectedDocumentError("the file is empty")
    if not text.strip("\x00"):
        raise RejectedDocumentError("the file holds only zero bytes")
    form, document = ("html", read_html(text)) if is_html(text) else ("text", read_text(text))
    if not (notices := extract_notices(document)):
        _reject_impostor(text, document, form, name)
    return _readings(notices, document, source, form)


def _read_saved_page(content: bytes, source: Source, both_engines: bool) -> list[Reading]:
    saved = open_saved_page(content)
    readings: list[Reading] = []
    for name, file in saved.files:
        try:
            readings += _read_file(file, name, source, both_engines)
        except RejectedDocumentError as rejection:
            raise type(rejection)(f"{name} in the saved web page: {rejection}") from rejection
    document = read_pages(saved.pages)
    try:
        readings += _readings(extract_notices(document), document, source, "html")
    except RejectedDocumentError as rejection:
        # A page that shows a PDF often repeats its title, and so looks like the same notice with no figures.
        if not any(re.search(rf"\b{reading.notice_id}\b", str(rejection)) for reading in readings):
            raise
    if not readings and not saved.files:
        _reject_impostor(saved.pages[0].html, document, "html", source.file_name)
    notice_ids = dict.fromkeys(reading.notice_id for reading in readings)
    return [_fullest([each for each in readings if each.notice_id == notice_id]) for notice_id in notice_ids]


def _fullest(copies: list[Reading]) -> Reading:
    """A file gives one reading of a notice, so the other copies in it must add nothing to that one."""
    fullest = max(copies, key=lambda copy: len(_figures(copy)))
    if any(not _figures(copy) <= _figures(fullest) for copy in copies):
        raise RejectedDocumentError(
            f"the saved web page holds copies of Notice {fullest.notice_id} whose figures differ; save each by itself"
        )
    return fullest


def _figures(reading: Reading) -> set[tuple[Key, float, int]]:
    return {
        (row.key, figure.point or position, figure.value)
        for row in reading.rows
        for position, figure in enumerate(row.figures)
    }


def _readings(
    notices: Sequence[Notice], document: Document, source: Source, form: str, engine: str | None = None
) -> list[Reading]:
    bulletin = bulletin_number(document) if notices else None
    return [
        Reading(
            each.notice_id,
            each.data_month,
            each.rows,
            each.remarks,
            source,
            form,
            PARSER_VERSION,
            engine,
            bulletin,
            each.statements,
            each.passages,
        )
        for each in notices
    ]


def _reject_impostor(text: str, document: Document, form: str, file_name: str) -> None:
    """A failed download must not pass for a notice on another subject."""
    title = error_page_title(text) if form == "html" else None
    saying = f" ({title!r})" if title else ""
    if _PDF_NAME.search(file_name):
        raise RejectedDocumentError(f"not a PDF but {'an HTML page' if form == 'html' else 'text'}{saying}")
    if title:
        raise RejectedDocumentError(f"an HTML error page{saying}")
    if form == "html" and only_frames_another(text, document):
        raise RejectedDocumentError("the page only frames a document that was not saved with it; save that one itself")
