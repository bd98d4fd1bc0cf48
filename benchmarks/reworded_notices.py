"""Composes notices from the phrasings in `phrasings/`, with the figures of made-up months."""

import random
from functools import cache
from pathlib import Path
from typing import NamedTuple

from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.tables import ADJUSTED, CURVE, TWENTY_FIVE_YEAR
from tests.support.future import future, placeholders, rows_in
from tests.support.typesetting import STYLES, as_html, as_pdf, as_text
from tests.support.wording import FILLER, Block

FOLDER = Path(__file__).parent / "phrasings"
# The parts of a notice in their usual order, each with the headings that may stand above it.
PARTS = {
    "spot": ("YIELD CURVE AND SEGMENT RATES", "1. Corporate Bond Yield Curve"),
    "twenty_five": (None, "2. Long-Run Averages"),
    "average": ("24-MONTH AVERAGE CORPORATE BOND SEGMENT RATES", "3. Funding"),
    "adjusted": (None, None),
    "treasury": ("30-YEAR TREASURY SECURITIES INTEREST RATES", "4. Multiemployer Plans"),
    "weighted": (None, None),
    "lump_sum": ("MINIMUM PRESENT VALUE SEGMENT RATES", "5. Distributions"),
}
SETTINGS = {
    "text": as_text,
    "narrow text": lambda blocks: as_text(blocks, "spaces", 60),
    "Markdown": lambda blocks: as_text(blocks, "markdown", 90),
    "HTML": as_html,
    "PDF": lambda blocks: as_pdf(blocks, STYLES["word"]),
}
_MATURITY_STYLES = ("{:.1f}".format, "{:g}".format, "{:.2f}".format, lambda years: f"{years:.1f}".lstrip("0"))
_CURVE_TITLES = ("Monthly Yield Curve for {data}", "Corporate Bond Yield Curve, {data}", "Appendix: {data} Yields")
# What a notice may gain beside its usual parts, and whether that needs a person.
GAINS = {"recap": False, "other": False, "example": False, "correction": True, "election": True}
_MONTHS_HELD_FIRST = 20  # so that a year-old figure is of a made-up month too


class Phrasing(NamedTuple):
    parts: tuple[str, ...]
    text: str


class Rewording(NamedTuple):
    notice_id: str
    phrasings: tuple[Phrasing, ...]
    setting: str
    seed: int | None  # chooses the headings, the order of the parts and the curve's layout; None for the usual

    @property
    def blocks(self):
        return _blocks(self)

    @property
    def needs_a_person(self):
        return any(GAINS.get(each.parts[0]) for each in self.phrasings)

    @property
    def content(self):
        typeset = SETTINGS[self.setting](self.blocks)
        return typeset.encode() if isinstance(typeset, str) else typeset


@cache
def phrasings(name):
    entries = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").split("== ")[1:]
    heads_and_texts = (entry.split("\n", 1) for entry in entries)
    return [Phrasing(tuple(head.split()), text) for head, text in heads_and_texts]


def every_phrasing():
    """Those that reword a usual part, and those that add something."""
    return phrasings("parts"), phrasings("gains")


def alone(phrasing, number):
    """A notice that is plain but for this phrasing. `number` chooses the figures and the setting."""
    notices = [each for each in _notices() if set(phrasing.parts) <= {*_parts_of(each), *GAINS}]
    notice_id = notices[number % len(notices)]
    others = (_plain(part) for part in _parts_of(notice_id) if part not in phrasing.parts)
    return Rewording(notice_id, (phrasing, *others), list(SETTINGS)[number % len(SETTINGS)], None)


def composed(choices, gains, seed):
    """A notice with every part reworded. Every other one gains something too."""
    generator = random.Random(seed)
    notice_id = generator.choice(_notices())
    wanted, chosen = _parts_of(notice_id), []
    while wanted:
        chosen.append(generator.choice([each for each in choices if set(each.parts) <= set(wanted)]))
        wanted = [part for part in wanted if part not in chosen[-1].parts]
    chosen += [generator.choice(gains)] * (seed % 2)
    return Rewording(notice_id, tuple(chosen), generator.choice(list(SETTINGS)), seed)


def _plain(part):
    return next(each for each in phrasings("parts") if each.parts == (part,))


@cache
def _notices():
    """Those with three plan years, which is what the phrasings give."""
    recent = list(future().values())[_MONTHS_HELD_FIRST:]
    return [each.notice_id for each in recent if len(rows_in(each, ADJUSTED)) == len(_plan_years(each)) == 3]


def _parts_of(notice_id):
    return [part for part in PARTS if part != "twenty_five" or rows_in(future()[notice_id], TWENTY_FIVE_YEAR)]


def _plan_years(reading):
    return sorted({row.key.plan_year for row in rows_in(reading, ADJUSTED)})


def _blocks(rewording):
    generator, is_usual = random.Random(rewording.seed), rewording.seed is None
    filled = placeholders(rewording.notice_id)
    heading_style = 0 if is_usual else generator.randrange(3)
    usual = (each for each in rewording.phrasings if each.parts[0] in PARTS)
    ordered = sorted(usual, key=lambda each: list(PARTS).index(each.parts[0]))
    for gain in (each for each in rewording.phrasings if each.parts[0] in GAINS):
        ordered.insert(random.Random(f"{gain.text} {rewording.seed}").randint(1, len(ordered)), gain)
    if heading_style == 2:  # With no headings, the parts may come in any order.
        generator.shuffle(ordered)
    blocks = [Block("title", f"Notice {rewording.notice_id}"), Block("paragraph", FILLER)]
    for phrasing in ordered:
        if heading := (*PARTS.get(phrasing.parts[0], (None, None)), None)[heading_style]:
            blocks += [Block("heading", heading), Block("paragraph", FILLER)]
        blocks += blocks_of_phrasing(phrasing.text.format(**filled))
    title, style, columns = (_CURVE_TITLES[0], _MATURITY_STYLES[0], 5)
    if not is_usual:
        title, style, columns = map(generator.choice, (_CURVE_TITLES, _MATURITY_STYLES, (1, 2, 4, 5)))
    [curve] = rows_in(future()[rewording.notice_id], CURVE)
    points = [(style(figure.maturity), show_rate(figure.value)) for figure in curve.figures]
    height = len(points) // columns
    grid = [[cell for point in points[start::height] for cell in point] for start in range(height)]
    return [
        *blocks,
        Block("heading", "DRAFTING INFORMATION"),
        Block("paragraph", "A program wrote this document."),
        Block("heading", title.format(**filled)),
        Block("table", [["Maturity", "Yield"] * columns, *grid]),
    ]


def blocks_of_phrasing(text):
    blocks = []
    for line in filter(str.strip, text.splitlines()):
        if " | " not in line:
            blocks.append(Block("paragraph", line))
        elif blocks and blocks[-1].kind == "table":
            blocks[-1].content.append(line.split(" | "))
        else:
            blocks.append(Block("table", [line.split(" | ")]))
    return blocks
