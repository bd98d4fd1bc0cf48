"""Gives a passage the subjects that it leaves unsaid: those of its section, its paragraph, or the passage before."""

import re
from collections.abc import Collection
from itertools import pairwise, takewhile

from ...schemas.readings import Cue
from ...schemas.tables import RATE_TABLES, SEGMENT_TABLES
from ..document import Document
from .cells import has_cells, is_header
from .passages import FEWEST_WORDS_TO_STAND_ALONE, TIMES, Text, is_heading, stretches_of, word_count
from .subjects import notices_in, subjects_in

_REFERS_BACK = re.compile(r"\b(?i:it|its|they|their|th[eo]se|th(?:at|is) (?:rate|figure|bond)|result|corresponding)\b")
_CORRECTS = re.compile(r"This notice (?:\w+ ){0,3}(?:correct|revis|modifies Notice|supersedes Notice)")
_SERIES = frozenset((*RATE_TABLES, Cue.OTHER_SERIES))
_OF_SEGMENTS = frozenset((*SEGMENT_TABLES, Cue.SEGMENTS))
_OPENING_PASSAGES = 6


def passages_in_context(lines: Document, curve_lines: Collection[int]) -> list[Text]:
    stretches = stretches_of(lines, curve_lines)
    is_a_correction = not curve_lines and _only_corrects(stretches[0])
    for texts in stretches:
        _mark_asides(texts, frozenset([Cue.CORRECTION] if is_a_correction else []))
        for before, text in pairwise(texts):
            _follow_on(before, text)
    return [text for texts in stretches for text in texts]


def _only_corrects(texts: list[Text]) -> bool:
    """Whether a notice opens by correcting another, or is just a few sentences on another's rates."""
    if any(_CORRECTS.search(text.words) for text in texts[:_OPENING_PASSAGES]):
        return True
    is_a_note = len(texts) <= _OPENING_PASSAGES and not any(
        has_cells(each.text) for text in texts for each in text.parts
    )
    # The first passage has the notice's own number too.
    return is_a_note and any(text.rates and len(notices_in(text.words)) > (text is texts[0]) for text in texts)


def _headings(text: Text) -> list[str]:
    return list(takewhile(is_heading, (part.text for part in text.parts))) if text.starts_a_paragraph else []


def _mark_asides(texts: list[Text], throughout: frozenset[str]) -> None:
    """An example lasts to the end of its paragraph. Under a heading of its own, it or a correction lasts a section."""
    section = paragraph = frozenset[str]()
    began_in_capitals = False  # Then a mere caption does not end the section.
    for text in texts:
        is_in_capitals = any(heading.isupper() for heading in _headings(text))
        if is_in_capitals or (_headings(text) and not (section and began_in_capitals)):
            section = subjects_in(" ".join(_headings(text))) & {Cue.EXAMPLE, Cue.CORRECTION}
            began_in_capitals = is_in_capitals
        paragraph = (frozenset[str]() if text.starts_a_paragraph else paragraph) | (text.named & {Cue.EXAMPLE})
        text.implied = throughout | section | paragraph


def _follow_on(before: Text, text: Text) -> None:
    """A passage that names no series is about that of the one before, if it refers back or is in the same paragraph."""
    headings = _headings(text)
    if any(heading.isupper() for heading in headings):
        return
    is_of_segments = Cue.SEGMENTS in text.named
    if text.named & _SERIES or (is_of_segments and not before.subjects & _OF_SEGMENTS):
        text.before = None if text.starts_a_paragraph else before  # which may still give it its month
        return
    is_short = text.rates and word_count(text.words) < FEWEST_WORDS_TO_STAND_ALONE and all(map(is_header, headings))
    refers_back = is_short or is_of_segments or before.words.endswith("?") or _REFERS_BACK.search(text.words)
    if refers_back or not text.starts_a_paragraph:
        text.before = before
        text.implied |= before.subjects - TIMES if refers_back else before.subjects - TIMES | {Cue.UNSURE}
