"""Tells a format, and a text's encoding, by content alone."""

import codecs
import re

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
    r"<(!doctype html|html|head|body|div|article|section|main|meta|title|h[1-6]|p)\b",
    re.IGNORECASE | re.DOTALL,
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x19]")


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_pdf(content: bytes) -> bool:
    return b"%PDF-" in content[:_SNIFFED_BYTES] and not is_zip(content)


def is_html(text: str) -> bool:
    return bool(_HTML_START.match(text[: 8 * _SNIFFED_BYTES]))


def decode(content: bytes) -> str:
    """Figures and the words around them are ASCII, so mistaking one legacy code page for another alters none."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None) or _unmarked_utf16(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = content.decode(encoding or _legacy_or_damaged_utf8(content), errors="replace")
    sample = text.rstrip("\x00\x1a")[: 8 * _SNIFFED_BYTES]
    if len(_BINARY.findall(sample)) > len(sample) / 50:
        raise RejectedDocumentError("not a PDF, HTML, text or zip file")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    sample = content[:_SNIFFED_BYTES]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_or_damaged_utf8(content: bytes) -> str:
    has_utf8_punctuation = b"\xe2\x80" in content or b"\xc2\xa7" in content
    return "utf-8" if has_utf8_punctuation else "cp1252"
