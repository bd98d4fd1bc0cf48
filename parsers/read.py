"""One document's bytes to its readings, whatever its format."""

from ..schemas.readings import Reading, Source
from .document import PARSER_VERSION, RejectedDocumentError
from .engines import settle_engines
from .figures.extract import extract_notices
from .figures.furniture import bulletin_number
from .formats.detection import decode, is_html, is_pdf
from .formats.pdf import read_with_pdfium
from .formats.text import read_text
from .formats.webpage import error_page_title, read_html
from .limits import refuse_if_too_large


def read_document(content: bytes, source: Source, both_engines: bool = False) -> list[Reading]:
    """A reading for each rate notice; none for a document on another subject. Raises RejectedDocumentError."""
    refuse_if_too_large(len(content))
    engine = None
    if is_pdf(content):
        form, document = "pdf", read_with_pdfium(content)
        notices, engine = settle_engines(content, document, both_engines)
    else:
        text = decode(content)
        if not text.strip():
            raise RejectedDocumentError("the file is empty")
        form, document = ("html", read_html(text)) if is_html(text) else ("text", read_text(text))
        notices = extract_notices(document)
        if not notices:
            _reject_impostor(text, form, source.file_name)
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
        )
        for each in notices
    ]


def _reject_impostor(text: str, form: str, file_name: str) -> None:
    """A failed download must not pass for a notice on another subject."""
    title = error_page_title(text) if form == "html" else None
    saying = f" ({title!r})" if title else ""
    if file_name.strip().lower().endswith(".pdf"):
        raise RejectedDocumentError(f"not a PDF but {'an HTML page' if form == 'html' else 'text'}{saying}")
    if title:
        raise RejectedDocumentError(f"an HTML error page{saying}")
