"""Reads PDFs with two engines: pypdfium2, which is fast, and pdfplumber, which is independent of it."""

import io
import re
from collections.abc import Collection
from contextlib import closing
from typing import Any

import pypdfium2
import pypdfium2.raw

from ..document import Document, RejectedDocumentError
from ..limits import MAX_PAGES
from .lines import make_lines
from .page_columns import in_reading_order

# PDFium marks a hyphen at a line's end with one of these, and joins the two lines.
_HYPHEN_MARK = re.compile("[\ufffe\x02]")
_WORD = re.compile(r"[^\W\d]{3}")
_ENCRYPTION_ERRORS = (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY)


def read_with_pdfium(content: bytes) -> Document:
    """Every page, in the order that the PDF draws its text."""
    if b"%%EOF" not in content.rstrip(b"\x00")[-8192:]:
        raise RejectedDocumentError("truncated PDF: its end-of-file marker is missing")
    try:
        pdf: Any = pypdfium2.PdfDocument(content)
        with closing(pdf):
            if len(pdf) > MAX_PAGES:
                raise RejectedDocumentError(f"too many pages: {len(pdf):,}, and the limit is {MAX_PAGES:,}")
            document = [line for index in range(len(pdf)) for line in _pdfium_page(pdf, index)]
    except pypdfium2.PdfiumError as error:
        if getattr(error, "err_code", None) in _ENCRYPTION_ERRORS:
            raise RejectedDocumentError("encrypted PDF: it needs a password") from error
        raise RejectedDocumentError(f"damaged or truncated PDF ({error})") from error
    if not any(_WORD.search(line.text) for line in document):
        raise RejectedDocumentError("image-only PDF: it has no text to read, and scans are not supported")
    return document


def _pdfium_page(pdf: Any, index: int) -> Document:
    with closing(pdf[index]) as page, closing(page.get_textpage()) as text_page:
        text: str = text_page.get_text_range()
    return make_lines(enumerate(_HYPHEN_MARK.sub("-\n", text).splitlines(), 1), index + 1)


def read_with_pdfplumber(content: bytes, pages: Collection[int]) -> tuple[Document, Document]:
    """The given pages twice: in the order that they are drawn, and in the order that they lie on the paper."""
    import pdfplumber  # Most runs never need it.

    from .page_words import lines_as_drawn, lines_on_paper, words_by_direction

    as_drawn: Document = []
    as_laid_out: Document = []
    try:
        excerpt, numbers = _excerpt(content, pages)
        with pdfplumber.open(excerpt) as pdf:
            for number, page in zip(numbers, pdf.pages, strict=True):
                runs = words_by_direction(page.chars)
                drawn = (line for words in runs for line in lines_as_drawn(words))
                as_drawn += make_lines(enumerate(drawn, 1), number)
                on_paper = (line for words in runs for line in lines_on_paper(words))
                as_laid_out += make_lines(in_reading_order(list(enumerate(on_paper, 1))), number)
                page.close()  # or memory grows by the page
    except Exception as error:  # pdfminer raises all manner of things on damaged files
        raise RejectedDocumentError(f"pdfplumber cannot read it ({type(error).__name__})") from error
    return as_drawn, as_laid_out


def _excerpt(content: bytes, pages: Collection[int]) -> tuple[io.BytesIO, list[int]]:
    """A PDF of those of the pages that exist, and their numbers.

    pdfplumber finds only a few of the pages of some old Bulletins. Copying leaves what each page draws as it was.
    """
    excerpt = io.BytesIO()
    whole: Any = pypdfium2.PdfDocument(content)
    part: Any = pypdfium2.PdfDocument.new()  # pyright: ignore[reportUnknownMemberType]
    with closing(whole), closing(part):
        numbers = [number for number in sorted(pages) if number <= len(whole)]
        part.import_pages(whole, [number - 1 for number in numbers])
        part.save(excerpt)
    return excerpt, numbers
