"""Cleans raw text into the lines of a `Document`, the same way for every format."""

import re
import unicodedata
from collections.abc import Iterable

from ..document import Document, Line
from .ligatures import with_ligatures_restored

_DASHES = dict.fromkeys((*range(0x2010, 0x2016), 0x2212, 0x2043, 0xFE63, 0xFF0D), "-")
_INVISIBLE = dict.fromkeys((0xAD, 0x200B, 0x200C, 0x200D, 0x200E, 0x200F, 0x2060, 0xFEFF))
_PLAIN_CHARACTERS = _DASHES | _INVISIBLE
_SUPERSCRIPTS = re.compile("[\u00b9\u00b2\u00b3\u2070\u2074-\u2079]+")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")


def make_lines(numbered: Iterable[tuple[int, str]], page: int | None) -> Document:
    """Lines with one kind of dash and of space. Blank ones are dropped."""
    lines = (Line(_plain(with_ligatures_restored(text)), page, number) for number, text in numbered)
    return [line for line in lines if line.text]


def _plain(text: str) -> str:
    if not text.isascii():
        # A footnote mark must go before NFKC turns it into one more digit of the figure that it follows.
        text = _SUPERSCRIPTS.sub(lambda mark: " " if mark.start() else "[1] ", text.strip())
        text = unicodedata.normalize("NFKC", text).translate(_PLAIN_CHARACTERS)
    return " ".join(_CONTROLS.sub(" ", text).split())
