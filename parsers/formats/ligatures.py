"""Restores the words that the extractors look for, where a PDF gives no letters for a ligature such as 'ti' or 'fi'.

Producers leave all manner of things in its place, so the word is told by its other letters. No figure is touched.
"""

import re

# A first letter that may be a capital is left off.
_WORDS = ("otice", "ecurities", "espectively", "ransitional", "ontinued", "eflecting", "eflect", "lecting", "first")
_STAND_IN = r"(?:[\x00\u0100-\u1fff\u2600-\U0010ffff]{1,2}|\(cid:\d+\))"
_IN_A_WORD = re.compile(rf"{_STAND_IN}[a-z]")
_DAMAGED = {word: re.compile(re.sub("ti|fi|fl", lambda pair: f"(?:{pair[0]}|{_STAND_IN})", word)) for word in _WORDS}


def with_ligatures_restored(text: str) -> str:
    if (not text.isascii() or "\x00" in text or "(cid:" in text) and _IN_A_WORD.search(text):
        for word, damaged in _DAMAGED.items():
            text = damaged.sub(word, text)
    return text
