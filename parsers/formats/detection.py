"""Tells a format, and a text's encoding, by content alone."""

import codecs
import re
from contextlib import suppress

from ..document import RejectedDocumentError

# Some real PDFs have 128 bytes ahead of the signature; PDF readers look this far.
_SNIFFED_BYTES = 1024
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HTML_START = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(?>(<!--.*?-->\s*)*)"
    r"<(!doctype html|html|head|body|div|article|section|main|meta|link|style|script|title|pre|h[1-6]|p)\b",
    re.IGNORECASE | re.DOTALL,
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")
_DECLARED_ENCODING = re.compile(rb"<(?:meta\s[^<>]*charset|\?xml\s[^<>]*encoding)\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)
# Pages that declare these are in practice Windows-1252, as browsers take them, or damaged UTF-8.
_UNTRUSTED_ENCODINGS = ("ascii", "iso8859-1", "utf-8")
_OTHER_FORMATS = {
    b"7z\xbc\xaf\x27\x1c": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a\x07": "a RAR archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; decompress it first",
    b"\x1f\x9d": "compressed with Unix compress; decompress it first",
    b"bplist00": "a Safari web archive; save the page as PDF or as page source",
    b"\xd0\xcf\x11\xe0": "a Word, Outlook or spreadsheet file; save it as PDF or text",
    b"{\\rtf": "a rich text (RTF) file; save it as PDF or plain text",
}


def refuse_other_formats(content: bytes) -> None:
    for signature, cause in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise RejectedDocumentError(cause)


def is_pdf(content: bytes) -> bool:
    return b"%PDF-" in content[:_SNIFFED_BYTES]


def is_html(text: str) -> bool:
    return bool(_HTML_START.match(text[: 8 * _SNIFFED_BYTES]))


def decode(content: bytes, declared: str | None = None) -> str:
    """A byte-order mark or valid UTF-8 counts for more than a declared encoding, which outlives a conversion.

    Figures and the words around them are ASCII, so mistaking one legacy code page for another alters none.
    """
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or _declared(content, declared) or _guessed(content), errors="replace")
    sample = text.rstrip("\x00\x1a")[: 8 * _SNIFFED_BYTES]
    if len(_BINARY.findall(sample)) > len(sample) / 50:
        raise RejectedDocumentError("not a PDF, HTML, text or zip file, nor a tar or a compressed file")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SNIFFED_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared(content: bytes, by_container: str | None) -> str | None:
    in_page = _DECLARED_ENCODING.search(content[: 8 * _SNIFFED_BYTES])
    name = by_container or (in_page[1].decode() if in_page else "")
    with suppress(LookupError, ValueError):
        name = codecs.lookup(name.removeprefix("x-")).name
        if name not in _UNTRUSTED_ENCODINGS and b"<p>".decode(name, errors="replace") == "<p>":
            return name
    return None


def _guessed(content: bytes) -> str:
    has_utf8_punctuation = b"\xe2\x80" in content or b"\xc2\xa7" in content
    return "utf-8" if has_utf8_punctuation else "cp1252"
