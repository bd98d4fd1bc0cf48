"""Cuts a notice into passages: a sentence, or a list or table with its lead-in. A heading joins the text below it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache
from itertools import takewhile

from ...schemas.months import add_months
from ...schemas.readings import Cue, LooseRate, Passage
from ...schemas.tables import RATE_TABLES, SEGMENT_TABLES
from ..document import Document, Line
from .cells import has_cells, is_header
from .footnotes import footnote_lines
from .prose import squeeze
from .subjects import dates_in, notices_in, subjects_in
from .typed_rates import RATE, has_a_rate, value_of

_SENTENCE_END = re.compile(r"[.?!][\"\u201d)]?(?:(?<=[a-z)].)\d|(?<=\.\d\d\.)\d)?(?: (?=[A-Z\u2022\u00a7(\[])|$)")
_ABBREVIATION = re.compile(
    r"(?:\b(?:Jan|Feb|Mar|Apr|Jun|Jul|Aug|Sept?|Oct|Nov|Dec|Mrs?|Ms|No|Rev|Proc|Rul|Pub|Sec|Seg|Avg|Adj|Min|Max|Wtd"
    r"|Treas|vs|v|mo|yr|[A-Z]|e\.g|i\.e)|^(?:\(?\w{1,2}|[QA]-\d+|(?i:section|table|step|example) \w{1,2}))$"
)
_ENDS_A_ROW = re.compile(r"\d[.,]\d+[^\s.,;]{0,3}(?: percent)?$")
_CAPITALS = re.compile(r"[^a-z]*[A-Z]{4}[^a-z]*")
_TITLE = re.compile(r"(?:(?:[A-Z\d\u00a7(]\S*|of|and|for|the|to|in|on)(?: |$)){1,10}(?<![.,:])")
_CAPTION = re.compile(r"(?:\S+ ){2,}Rates?\b")
_REFERS_BACK = re.compile(r"\b(?i:it|its|they|their|th[eo]se|th(?:at|is) (?:rate|figure|bond)|result|corresponding)\b")
_CORRECTS = re.compile(r"This notice (?:\w+ ){0,3}(?:correct|revis|modifies Notice|supersedes Notice)")
_LOWER_CASE_WORD = re.compile(r"\b[a-z]{2,}\b")
_FEWEST_WORDS_TO_STAND_ALONE = 8
_SERIES = frozenset((*RATE_TABLES, Cue.OTHER_SERIES))
_OF_SEGMENTS = frozenset((*SEGMENT_TABLES, Cue.SEGMENTS))
_ASIDES = frozenset((Cue.EXAMPLE, Cue.CORRECTION))
_TIMES = frozenset((Cue.THIS_MONTH, Cue.LAST_MONTH, Cue.LAST_YEAR))
_FURTHEST_BACK = 6
_LONGEST_HEADING, _LONGEST_WRAPPED_LINE, _LONGEST_QUOTE = 100, 300, 300


@dataclass(eq=False)
class Text:
    """A passage as it stands in the document. Each of its `parts` is a line, cut to what belongs to the passage."""

    parts: list[Line]
    starts_a_paragraph: bool
    before: "Text | None" = None  # the passage that it follows on from
    implied: frozenset[str] = frozenset()  # the subjects that its context gives it
    taken: set[int] = field(default_factory=set[int])  # the positions of those of its rates that are in a row

    @cached_property
    def words(self) -> str:
        return " ".join(part.text for part in self.parts)

    @cached_property
    def _masked(self) -> str:
        text = "\n".join(part.text for part in self.parts)
        return RATE.sub("#", text.replace("#", "").replace("\n", " \n")) if has_a_rate(text) else text

    @cached_property
    def skeleton(self) -> str:
        """Its words squeezed, with their case kept and a '#' for each of its `rates`."""
        return squeeze(self._masked.replace("\n", " "), keep_case=True)

    @cached_property
    def rates(self) -> list[LooseRate]:
        if "#" not in self._masked:
            return []
        text, rates, at, line = " \n".join(part.text.replace("#", "") for part in self.parts), list[LooseRate](), 0, 0
        for match in RATE.finditer(text):
            line, at = line + text.count("\n", at, match.start()), match.start()
            rates.append(LooseRate(value_of(match[0]), match[0], self.parts[line].page, self.parts[line].number))
        return rates

    @cached_property
    def named(self) -> frozenset[str]:
        return subjects_in(self._masked.replace(" \n", "\n"))

    @property
    def subjects(self) -> frozenset[str]:
        return self.named | self.implied

    def loose(self, data_month: date | None) -> Passage:
        """The rates that are in no row. If it names no time or no plan year, those before it may have."""
        near = data_month and add_months(data_month, 1)
        chain: list[Text] = [self]
        while chain[-1].before and len(chain) < _FURTHEST_BACK:
            chain.append(chain[-1].before)
        named = [
            (*dates_in(each.words, near, len(self.rates)), notices_in(each.words), each.named & _TIMES)
            for each in chain
        ]
        months, _, notices, times = next((each for each in named if each[0] or each[2] or each[3]), named[0])
        years = next((each[1] for each in named if each[1]), ())
        rates = tuple(rate for at, rate in enumerate(self.rates) if at not in self.taken)
        start = max(0, self.words.find(rates[0].text) - 2 * _LONGEST_QUOTE // 3) if rates else 0
        quote = "..." * bool(start) + self.words[start : start + _LONGEST_QUOTE]
        quote += "..." * (len(self.words) > start + _LONGEST_QUOTE)
        return Passage(rates, self.subjects | times, months, years, notices, quote)


def passages_of(lines: Document, skipped: Collection[int]) -> list[Text]:
    """The footnotes come last, so that the text around them joins up. A line that is `skipped` ends a passage."""
    notes = footnote_lines(lines)
    stretches: list[Document] = [[]]
    for index in sorted(range(len(lines)), key=notes.__contains__):
        if index in skipped or (index in notes and index - 1 not in notes):
            stretches += [[]] * bool(stretches[-1])
        stretches[-1] += [lines[index]] * (index not in skipped)
    texts = [list(_cut(stretch)) for stretch in stretches]
    throughout = frozenset([Cue.CORRECTION] * (not skipped and _only_corrects(texts[0])))
    return [text for stretch in texts for text in _in_context(stretch, throughout)]


def _only_corrects(texts: list[Text]) -> bool:
    """Of a notice with no curve: whether it opens by correcting another, or is a few sentences on another's rates."""
    is_a_note = len(texts) <= _FURTHEST_BACK and not any(has_cells(part.text) for text in texts for part in text.parts)
    cites_with_rates = (text.rates and len(notices_in(text.words)) > (text is texts[0]) for text in texts)
    return any(_CORRECTS.search(text.words) for text in texts[:_FURTHEST_BACK]) or (is_a_note and any(cites_with_rates))


def _cut(lines: Document) -> Iterator[Text]:
    text, seen = Text([], True), set[str]()
    texts = ["", *(line.text for line in lines), ""]
    for last, line, following in zip(texts, lines, texts[2:], strict=False):
        if text.parts and line.text not in seen and _starts_afresh(last, line.text):
            yield text
            text, seen = Text([], True), set[str]()
        seen.update([line.text] * is_header(line.text))  # A table's headings come again at the top of a page.
        sentences = _sentences(line.text, following[:2])
        for at, (part, ends) in enumerate(sentences, 1):
            text.parts.append(line._replace(text=part))
            if ends:
                yield text
                text, seen = Text([], at == len(sentences)), set[str]()
    yield from [text] * bool(text.parts)


@lru_cache(maxsize=4096)
def _sentences(line: str, following: str) -> list[tuple[str, bool]]:
    """The line's sentences, each with whether it ends on this line."""
    sentences: list[tuple[str, bool]] = []
    start = 0
    for end in _SENTENCE_END.finditer(line):
        goes_on = end.end() == len(line) and following[:1].islower() and following[1:] not in ".)"
        if not goes_on and not _ABBREVIATION.search(line[start : end.start()][-12:]):
            sentences.append((line[start : end.start() + 1], True))
            start = end.end()
    return sentences + [(line[start:], False)] * (start < len(line))


def _starts_afresh(last: str, line: str) -> bool:
    """Whether a heading or a sentence begins with no full stop before it: below a row of rates, or torn text."""
    is_torn = len(last) > _LONGEST_WRAPPED_LINE or (line.startswith("The ") and not _is_heading(last))
    if _CAPITALS.fullmatch(line) and " " in line and not has_a_rate(line) and has_a_rate(last):
        return True
    if is_torn and not last.endswith((":", " on", " of", " the", " for", " is", " are", " and")):
        return True
    is_a_row = has_a_rate(last) and (
        _ENDS_A_ROW.search(last[-20:]) or (_word_count(last) < 3 and last[-1] not in ",;:")
    )
    if not is_a_row or has_cells(line) or line[0].islower():
        return False
    if has_a_rate(line):
        is_a_sentence = _word_count(line) >= 3 and not _ENDS_A_ROW.search(line[-20:])
        return (is_a_sentence and line[0].isalpha()) or _word_count(line) >= _FEWEST_WORDS_TO_STAND_ALONE
    # A table given cell by cell may have its caption anywhere among its columns.
    return not is_header(line) or line.isupper() or (" " in last and bool(_CAPTION.match(line)))


def _word_count(text: str) -> int:
    """Of words in lower case, which labels and headings have few of."""
    return len(_LOWER_CASE_WORD.findall(text, 0, _LONGEST_QUOTE))


def _is_heading(line: str) -> bool:
    return len(line) < _LONGEST_HEADING and bool(_CAPITALS.fullmatch(line) or _TITLE.fullmatch(line))


def _in_context(texts: list[Text], throughout: frozenset[str]) -> list[Text]:
    """A passage that names no series is about that of the one before, if it refers back or is in the same paragraph.

    An example lasts to the end of its paragraph. Under a heading of its own, it or a correction lasts a section.
    """
    section = paragraph = frozenset[str]()
    is_major = False
    for before, text in zip([None, *texts], texts, strict=False):
        headings = list(takewhile(_is_heading, (part.text for part in text.parts))) if text.starts_a_paragraph else []
        is_in_capitals = any(heading.isupper() for heading in headings)
        if is_in_capitals or (headings and not (section and is_major)):
            section, is_major = subjects_in(" ".join(headings)) & _ASIDES, is_in_capitals
        paragraph = (frozenset[str]() if text.starts_a_paragraph else paragraph) | (text.named & {Cue.EXAMPLE})
        text.implied = throughout | section | paragraph
        if before is None or is_in_capitals:
            continue
        is_of_segments = Cue.SEGMENTS in text.named
        names_a_series = bool(text.named & _SERIES) or (is_of_segments and not before.subjects & _OF_SEGMENTS)
        is_short = _word_count(text.words) < _FEWEST_WORDS_TO_STAND_ALONE and all(map(is_header, headings))
        is_short = (is_short and bool(text.rates)) or before.words.endswith("?")
        refers_back = not names_a_series and (is_short or is_of_segments or bool(_REFERS_BACK.search(text.words)))
        if refers_back or not text.starts_a_paragraph:
            text.before = before
            text.implied |= (
                set() if names_a_series else before.subjects - _TIMES | (set() if refers_back else {Cue.UNSURE})
            )
    return texts
