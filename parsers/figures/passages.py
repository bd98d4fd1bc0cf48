"""Cuts a notice into passages: a sentence, or a list or table with its lead-in. A heading joins the text below it."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, lru_cache

from ...schemas.months import add_months
from ...schemas.readings import Cue, LooseRate, Passage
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
_LOWER_CASE_WORD = re.compile(r"\b[a-z]{2,}\b")
_FEWEST_WORDS_IN_A_SENTENCE, FEWEST_WORDS_TO_STAND_ALONE = 3, 8
_GOES_ON = (":", " on", " of", " the", " for", " is", " are", " and")
TIMES = frozenset((Cue.THIS_MONTH, Cue.LAST_MONTH, Cue.LAST_YEAR))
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
    def _lines(self) -> str:
        return " \n".join(part.text for part in self.parts).replace("#", "")

    @cached_property
    def rates(self) -> list[LooseRate]:
        rates: list[LooseRate] = []
        at = line = 0
        for match in RATE.finditer(self._lines) if has_a_rate(self._lines) else ():
            line, at = line + self._lines.count("\n", at, match.start()), match.start()
            rates.append(LooseRate(value_of(match[0]), match[0], self.parts[line].page, self.parts[line].number))
        return rates

    @cached_property
    def _masked(self) -> str:
        return (RATE.sub("#", self._lines) if self.rates else self._lines).replace(" \n", "\n")

    @cached_property
    def skeleton(self) -> str:
        """Its words squeezed, with their case kept and a '#' for each of its `rates`."""
        return squeeze(self._masked, keep_case=True)

    @cached_property
    def named(self) -> frozenset[str]:
        return subjects_in(self._masked)

    @property
    def subjects(self) -> frozenset[str]:
        return self.named | self.implied

    def loose(self, data_month: date | None) -> Passage:
        """The rates that are in no row. If it names no time or no plan year, those before it may have."""
        near = data_month and add_months(data_month, 1)
        chain: list[Text] = [self]
        while chain[-1].before and len(chain) < _FURTHEST_BACK:
            chain.append(chain[-1].before)
        dates = {each: dates_in(each.words, near, len(self.rates)) for each in chain}
        timed = next((each for each in chain if dates[each][0] or notices_in(each.words) or each.named & TIMES), self)
        plan_years = next((years for _, years in dates.values() if years), ())
        rates = tuple(rate for at, rate in enumerate(self.rates) if at not in self.taken)
        subjects = self.subjects | timed.named & TIMES
        return Passage(rates, subjects, dates[timed][0], plan_years, notices_in(timed.words), self._quote(rates[0]))

    def _quote(self, rate: LooseRate) -> str:
        start = max(0, self.words.find(rate.text) - 2 * _LONGEST_QUOTE // 3)
        end = start + _LONGEST_QUOTE
        return "..." * bool(start) + self.words[start:end] + "..." * (len(self.words) > end)


def stretches_of(lines: Document, skipped: Collection[int]) -> list[list[Text]]:
    """Runs of passages, parted by the `skipped` lines. Footnotes come last, so that the text around them joins up."""
    notes = footnote_lines(lines)
    stretches: list[Document] = [[]]
    for index in sorted(range(len(lines)), key=notes.__contains__):
        if stretches[-1] and (index in skipped or (index in notes and index - 1 not in notes)):
            stretches.append([])
        if index not in skipped:
            stretches[-1].append(lines[index])
    return [list(_cut(stretch)) for stretch in stretches]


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
    is_torn = len(last) > _LONGEST_WRAPPED_LINE or (line.startswith("The ") and not is_heading(last))
    if is_torn and not last.endswith(_GOES_ON):
        return True
    if not has_a_rate(last) or has_cells(line) or line[0].islower():
        return False
    is_below_a_row = _ends_a_row(last) or (word_count(last) < _FEWEST_WORDS_IN_A_SENTENCE and last[-1] not in ",;:")
    if has_a_rate(line):
        is_a_sentence = word_count(line) >= _FEWEST_WORDS_IN_A_SENTENCE and line[0].isalpha() and not _ends_a_row(line)
        return is_below_a_row and (is_a_sentence or word_count(line) >= FEWEST_WORDS_TO_STAND_ALONE)
    if _CAPITALS.fullmatch(line) and " " in line:
        return True
    # A table given cell by cell may have its caption anywhere among its columns.
    return is_below_a_row and (not is_header(line) or line.isupper() or (" " in last and bool(_CAPTION.match(line))))


def _ends_a_row(line: str) -> bool:
    return bool(_ENDS_A_ROW.search(line[-20:]))


def word_count(text: str) -> int:
    """Of words in lower case, which labels and headings have few of."""
    return len(_LOWER_CASE_WORD.findall(text, 0, _LONGEST_QUOTE))


def is_heading(line: str) -> bool:
    return len(line) < _LONGEST_HEADING and bool(_CAPITALS.fullmatch(line) or _TITLE.fullmatch(line))
