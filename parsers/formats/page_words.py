"""Makes lines from the characters that pdfplumber finds on a page."""

import math
from collections import defaultdict
from typing import Any

from pdfplumber.utils.text import extract_words

_Box = dict[str, Any]  # a character or a word, with its place on the page

# A gap wider than this share of the type size is a space; a fixed width would run small justified words together.
_SPACE_RATIO = 0.15
_POINTS_A_CHARACTER = 3.5
_MOST_SLANT_DEGREES = 10


def words_by_direction(characters: list[_Box]) -> list[list[_Box]]:
    """The words that run each way, turned upright. Diagonal text is a watermark, and is left out."""
    directions: dict[int, list[_Box]] = defaultdict(list)
    for character in characters:
        degrees = math.degrees(math.atan2(character["matrix"][1], character["matrix"][0]))
        turns = round(degrees / 90)
        if abs(degrees - 90 * turns) <= _MOST_SLANT_DEGREES:
            directions[turns % 4].append(_upright(character, turns % 4))
    return [
        extract_words(_without_overprints(run), use_text_flow=True, x_tolerance_ratio=_SPACE_RATIO)
        for _, run in sorted(directions.items())
    ]


def _upright(character: _Box, quarter_turns: int) -> _Box:
    if not quarter_turns:
        return character
    left, right, top, bottom = character["x0"], character["x1"], character["top"], character["bottom"]
    for _ in range(quarter_turns):
        left, right, top, bottom = -bottom, -top, left, right
    place = {"x0": left, "x1": right, "top": top, "doctop": top, "bottom": bottom}
    return character | place | {"size": bottom - top, "upright": True}


def _without_overprints(characters: list[_Box]) -> list[_Box]:
    """Some producers make bold by drawing text again, a hair to the side.

    pdfplumber's own `dedupe_chars` takes time by the square of a page's characters.
    """
    drawn: dict[tuple[str, int], list[float]] = defaultdict(list)
    kept: list[_Box] = []
    for character in characters:
        earlier = drawn[character["text"], round(character["top"])]
        if all(abs(character["x0"] - left) >= (character["x1"] - character["x0"]) / 4 for left in earlier):
            earlier.append(character["x0"])
            kept.append(character)
    return kept


def _group_lines(words: list[_Box]) -> list[list[_Box]]:
    lines: list[list[_Box]] = []
    for word in words:
        first = lines[-1][0] if lines else None
        if first and abs(word["bottom"] - first["bottom"]) < max(word["height"], first["height"]) * 0.45:
            lines[-1].append(word)
        else:
            lines.append([word])
    return lines


def lines_as_drawn(words: list[_Box]) -> list[str]:
    return [" ".join(word["text"] for word in line) for line in _group_lines(words)]


def lines_on_paper(words: list[_Box]) -> list[str]:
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
