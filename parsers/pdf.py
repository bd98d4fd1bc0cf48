"""Reads PDFs with two engines: pypdfium2, which is fast, and pdfplumber, which is independent of it."""

import io
import re
from collections.abc import Collection
from contextlib import closing
from typing import Any

import pypdfium2
import pypdfium2.raw

from .document import Document, RejectedDocumentError, make_lines
from .limits import MAX_PAGES
from .page_columns import in_reading_order

# PDFium marks a hyphen at a line's end with one of these, and joins the two lines.
_HYPHEN_MARK = re.compile("[\ufffe\x02]")
_WORD = re.compile(r"[^\W\d]{3}")
_ENCRYPTION_ERRORS = (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY)
# A gap wider than this share of the type size is a space; a fixed width would run small justified words together.
_SPACE_RATIO = 0.15
_POINTS_A_CHARACTER = 3.5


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

    as_drawn: Document = []
    as_laid_out: Document = []
    try:
        with pdfplumber.open(io.BytesIO(content[content.find(b"%PDF-") :]), pages=sorted(pages)) as pdf:
            for page in pdf.pages:
                words = page.extract_words(use_text_flow=True, x_tolerance_ratio=_SPACE_RATIO)
                as_drawn += make_lines(enumerate(_lines_as_drawn(words), 1), page.page_number)
                laid_out = in_reading_order(list(enumerate(_lines_on_paper(words), 1)))
                as_laid_out += make_lines(laid_out, page.page_number)
                page.close()  # or memory grows by the page
    except Exception as error:  # pdfminer raises all manner of things on damaged files
        raise RejectedDocumentError(f"pdfplumber cannot read it ({type(error).__name__})") from error
    return as_drawn, as_laid_out


def _group_lines(words: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    lines: list[list[dict[str, Any]]] = []
    for word in words:
        first = lines[-1][0] if lines else None
        if first and abs(word["bottom"] - first["bottom"]) < max(word["height"], first["height"]) * 0.45:
            lines[-1].append(word)
        else:
            lines.append([word])
    return lines


def _lines_as_drawn(words: list[dict[str, Any]]) -> list[str]:
    return [" ".join(word["text"] for word in line) for line in _group_lines(words)]


def _lines_on_paper(words: list[dict[str, Any]]) -> list[str]:
    """Lines padded with spaces to where their cells and columns begin."""
    lines: list[str] = []
    for line in _group_lines(sorted(words, key=lambda word: word["bottom"])):
        text, right_edge = "", float("-inf")
        for word in sorted(line, key=lambda word: word["x0"]):
            if word["x0"] - right_edge > word["height"]:
                text = f"{text}  ".ljust(round(word["x0"] / _POINTS_A_CHARACTER))
            text, right_edge = f"{text} {word['text']}", word["x1"]
        lines.append(text)
    return lines
