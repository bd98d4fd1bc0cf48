"""What the words above a table say: its columns, its year, and whether it is on another basis."""

import re
from collections import Counter
from collections.abc import Iterator

from ...schemas.months import MONTH_NAMES
from ...schemas.mortality import UNISEX
from ..document import Document, Line
from .wording import squeezed, years_stated

_USUAL_SEXES = ("male", "female", UNISEX)
_USUAL_GROUPS = ("non_annuitant", "annuitant", "combined")

_ENDS_A_SENTENCE = re.compile(r"^(?=.*[a-z]{2}).*\.[\u201d\")]?$")
_STARTS_A_FOOTNOTE = re.compile(r"\[?\d\d?\]? ?[A-Z][a-z]+ .{20}")
_FURNITURE = re.compile(rf"(?:{'|'.join(MONTH_NAMES)}) \d\d?, \d{{4}}|Bulletin|I\.R\.B\.|://|^\d\d?/\d\d?/\d")
_AGE = re.compile(r"\bAges?\b|\bAGES?\b|^age\b")
_YEAR = re.compile(r"(?<![\d-])20\d\d(?!\d|-\d)")
_SEX = re.compile(r"female|male|unisex")
_SEX_OR_SECTION = re.compile(r"female|male|417\(e\)|applicablemortality")
_GROUP = re.compile(r"nonannuitant|annuitant|combined")
_SURVIVORS = re.compile(r"lx|l\(x\)|surviv|living")
_OTHER_BASIS = re.compile(
    r"former|prior|base(?:mortality|table|rate|year)|generational|disab|substitute|illustrat|proposed|factor|scale"
)


class Heading:
    """A table's caption and column heads: the lines above it, back to the end of the last sentence."""

    def __init__(self, above: Document) -> None:
        above = list(_without_furniture(above))
        heads = max((at for at, line in enumerate(above) if _AGE.search(line.text)), default=len(above))
        starts = [at + 1 for at, line in enumerate(above) if _ENDS_A_SENTENCE.search(line.text)]
        starts += (at for at, line in enumerate(above) if line.text.startswith("APPENDIX"))
        self.lines = above[max((at for at in starts if at <= heads), default=0) :]
        self._text = squeezed("".join(line.text for line in self.lines))
        self.names_ages = heads < len(above)
        self.names_survivors = bool(_SURVIVORS.search(self._text))
        self.years = {int(year) for line in self.lines for year in _YEAR.findall(line.text)}

    @property
    def is_on_another_basis(self) -> bool:
        is_a_scale = "improvement" in self._text and "static" not in self._text
        return is_a_scale or bool(_OTHER_BASIS.search(self._text))

    @property
    def year_votes(self) -> Counter[int]:
        """Each statement of the caption has a vote. The column heads repeat one another, so they share one."""
        stated = Counter(year for years in years_stated([self._text]) for year in years)
        return stated + Counter(self.years - stated.keys())

    def contradicts(self, first: "Heading") -> bool:
        """Whether it cannot be the `first` heading, or a part of that, repeated on a later page."""
        sexes = _in_order(_SEX.findall(self._text))
        return self.names_ages and bool(
            (first.years and self.years - first.years)
            or (sexes and sexes != _in_order(_SEX.findall(first._text)))
            or (self.is_on_another_basis and not first.is_on_another_basis)
        )

    def column_orders(self, width: int) -> Iterator[list[str]]:
        """The populations of `width` columns, in each order that the heads allow.

        Heads that wrap come out of a PDF cell by cell or line by line. Line by line their words are out of order, so
        they allow the IRS's usual order too.
        """
        sexes, groups = self._sexes(self._text), _groups(self._text)
        named_groups = _USUAL_GROUPS if "annuitant" in self._text else ("combined",)
        usual = _populations([sex for sex in _USUAL_SEXES if sex in sexes], named_groups)
        if len(usual) == width + 1 and UNISEX not in self._text:  # Only the caption names section 417(e).
            sexes, usual = [sex for sex in sexes if sex != UNISEX], [each for each in usual if each != UNISEX]
        if len(usual) != width:
            return
        groups_left = iter(groups[-sum(each != UNISEX for each in usual) :])
        head_by_head = [sex if sex == UNISEX else f"{sex}_{next(groups_left, '')}" for sex in sexes[-width:]]
        under_wide_heads = _populations(_in_order(sexes), _in_order(groups) or named_groups)
        worded = [order for order in (head_by_head, under_wide_heads) if sorted(order) == sorted(usual)]
        yield from worded[:1]
        texts = [squeezed(line.text) for line in self.lines]
        has_line_of_sexes = any(set(self._sexes(text)) == set(sexes) for text in texts)
        if not (worded and has_line_of_sexes and any(_groups(text) == groups for text in texts)):
            yield usual
            yield _populations(_in_order(sexes), named_groups)

    def _sexes(self, text: str) -> list[str]:
        """Where no head says 'unisex', that column goes by the section of the Code that uses it."""
        words = (_SEX if UNISEX in self._text else _SEX_OR_SECTION).findall(text)
        return [word if word in _USUAL_SEXES else UNISEX for word in words]


def _without_furniture(lines: Document) -> Iterator[Line]:
    """A page's footnotes and its running foot can come anywhere between a caption and the first row."""
    footnote: Line | None = None
    for line in lines:
        if _STARTS_A_FOOTNOTE.match(line.text):
            footnote = line
        elif footnote and (line.page != footnote.page or _AGE.search(line.text) or "APPENDIX" in line.text):
            footnote = None
        if not footnote and not _FURNITURE.search(line.text):
            yield line
        elif footnote and _ENDS_A_SENTENCE.search(line.text):
            footnote = None


def _groups(text: str) -> list[str]:
    return [word.replace("non", "non_") for word in _GROUP.findall(text)]


def _populations(sexes: list[str], groups: list[str] | tuple[str, ...]) -> list[str]:
    return [each for sex in sexes for each in ([sex] if sex == UNISEX else [f"{sex}_{group}" for group in groups])]


def _in_order(words: list[str]) -> list[str]:
    """Each word once, where it last stands: the column heads come after the caption."""
    return list(dict.fromkeys(reversed(words)))[::-1]
