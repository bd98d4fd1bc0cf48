"""Cleans raw text into the lines of a `Document`, the same way for every format."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from ..document import Document, Line
from .ligatures import with_ligatures_restored

_DASHES = re.compile("[\u2010-\u2015\u2212\u2043\ufe63\uff0d]")
_INVISIBLE = re.compile("[\xad\u200b-\u200f\u2060\ufeff]")
_SUPERSCRIPTS = re.compile("[\u00b9\u00b2\u00b3\u2070\u2074-\u2079]+")
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")


def make_lines(numbered: Iterable[tuple[int, str]], page: int | None) -> Document:
    """Lines with one kind of dash and of space. Blank ones are dropped."""
    lines = (Line(_plain(text), page, number) for number, text in numbered)
    return [line for line in lines if line.text]


@lru_cache(maxsize=4096)  # Notices repeat one another line for line.
def _plain(text: str) -> str:
    text = with_ligatures_restored(text)
    if not text.isascii():
        # A footnote mark must go before NFKC turns it into one more digit of the figure that it follows.
        text = _SUPERSCRIPTS.sub(lambda mark: " " if mark.start() else "[1] ", text.strip())
        text = _INVISIBLE.sub("", _DASHES.sub("-", unicodedata.normalize("NFKC", text)))
    return " ".join(_CONTROLS.sub(" ", text).split())
