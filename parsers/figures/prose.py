"""A notice's wording in a form that typesetting cannot alter: without spaces, hyphens or commas.

Justification, hyphenation and lost spaces then make no difference. Only two digits keep a space between them.
"""

import re
from functools import lru_cache

from ..document import Document

_SEPARATORS = re.compile(r"[\s,-]+")
_BETWEEN_DIGITS = re.compile(r"(?<=\d) (?=\d)")


@lru_cache(maxsize=4096)  # Notices repeat one another line for line.
def squeeze(text: str, keep_case: bool = False) -> str:
    spaced = _SEPARATORS.sub(" ", text if keep_case else text.lower())
    return _BETWEEN_DIGITS.sub("\0", spaced).replace(" ", "").replace("\0", " ")


class Prose:
    def __init__(self, lines: Document) -> None:
        self.lines = lines
        self.text = "".join(squeeze(line.text) for line in lines)
