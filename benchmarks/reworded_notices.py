"""Composes notices from the phrasings in `phrasings/`, with the figures of real notices."""

import random
from functools import cache
from pathlib import Path
from typing import NamedTuple

from irs_rates.schemas.months import add_months, month_name
from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.tables import ADJUSTED, AVERAGE, CURVE, SPOT, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED
from tests.support.typesetting import STYLES, as_html, as_pdf, as_text
from tests.support.wording import FILLER, Block, history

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
_NAMES = {
    SPOT.name: ("s1", "s2", "s3"),
    AVERAGE.name: ("a1", "a2", "a3"),
    TREASURY.name: ("t",),
    WEIGHTED.name: ("w", "low", "high"),
}
_MATURITY_STYLES = ("{:.1f}".format, "{:g}".format, "{:.2f}".format, lambda years: f"{years:.1f}".lstrip("0"))
_CURVE_TITLES = ("Monthly Yield Curve for {data}", "Corporate Bond Yield Curve, {data}", "Appendix: {data} Yields")
_TOO_HARD = " (too hard)"
_FIRST_YEAR = 2022  # Earlier notices have rows under two laws.


class Phrasing(NamedTuple):
    parts: tuple[str, ...]
    text: str
    is_too_hard: bool = False  # The parser is known to withhold it.


class Rewording(NamedTuple):
    notice_id: str
    phrasings: tuple[Phrasing, ...]
    setting: str
    seed: int | None  # chooses the headings, the order of the parts and the curve's layout; None for the usual

    @property
    def blocks(self):
        return _blocks(self)

    @property
    def content(self):
        typeset = SETTINGS[self.setting](self.blocks)
        return typeset.encode() if isinstance(typeset, str) else typeset


@cache
def phrasings(name):
    entries = (FOLDER / f"{name}.txt").read_text(encoding="utf-8").split("== ")[1:]
    heads_and_texts = (entry.split("\n", 1) for entry in entries)
    return [
        Phrasing(tuple(head.removesuffix(_TOO_HARD).split()), text, head.endswith(_TOO_HARD))
        for head, text in heads_and_texts
    ]


def alone(phrasing, number):
    """A notice that is plain but for this phrasing. `number` chooses the figures and the setting."""
    notices = [each for each in _notices() if set(phrasing.parts) <= set(_parts_of(each))]
    notice_id = notices[number % len(notices)]
    others = (_plain(part) for part in _parts_of(notice_id) if part not in phrasing.parts)
    return Rewording(notice_id, (phrasing, *others), list(SETTINGS)[number % len(SETTINGS)], None)


def composed(choices, seed):
    """A notice with every part reworded."""
    generator = random.Random(seed)
    notice_id = generator.choice(_notices())
    wanted, chosen = _parts_of(notice_id), []
    while wanted:
        chosen.append(generator.choice([each for each in choices if set(each.parts) <= set(wanted)]))
        wanted = [part for part in wanted if part not in chosen[-1].parts]
    return Rewording(notice_id, tuple(chosen), generator.choice(list(SETTINGS)), seed)


def _plain(part):
    return next(each for each in phrasings("known") if each.parts == (part,))


@cache
def _notices():
    """Those with three plan years, which is what the phrasings give."""
    recent = (each for each in history().values() if each.data_month and each.data_month.year >= _FIRST_YEAR)
    return [each.notice_id for each in recent if len(_rows(each, ADJUSTED)) == len(_plan_years(each)) == 3]


def _parts_of(notice_id):
    return [part for part in PARTS if part != "twenty_five" or _rows(history()[notice_id], TWENTY_FIVE_YEAR)]


def _rows(reading, table):
    return [row for row in reading.rows if row.key.table == table.name]


def _plan_years(reading):
    return sorted({row.key.plan_year for row in _rows(reading, ADJUSTED)})


def _monthly_rates(data_month):
    [reading] = (each for each in history().values() if each.data_month == data_month)
    rows = (row for row in reading.rows if row.key.table in _NAMES)
    return {name: value for row in rows for name, value in zip(_NAMES[row.key.table], row.values, strict=True)}


@cache
def _placeholders(notice_id):
    reading = history()[notice_id]
    months = {"data": 0, "applicable": 1, "before": -1, "year_ago": -12}
    months = {name: add_months(reading.data_month, offset) for name, offset in months.items()}
    now, last, old = (_monthly_rates(months[name]) for name in ("data", "before", "year_ago"))
    rates, labels = dict(now), {}
    for name in now:
        rates |= {f"last_{name}": last[name], f"old_{name}": old[name], f"move_{name}": abs(now[name] - last[name])}
    for number, row in enumerate(sorted(_rows(reading, ADJUSTED), key=lambda row: row.key.plan_year), 1):
        labels[f"y{number}"] = row.key.plan_year
        rates |= {f"j{number}{segment}": value for segment, value in enumerate(row.values, 1)}
    for row in _rows(reading, TWENTY_FIVE_YEAR):
        rates |= {f"l{segment}": value for segment, value in enumerate(row.values, 1)}
    for name, month in months.items():
        forms = {
            "": month_name(month),
            "_name": f"{month:%B}",
            "_short": f"{month:%b. %Y}",
            "_number": f"{month:%m/%Y}",
        }
        labels |= {name + form: text for form, text in forms.items()}
    return labels | {name: show_rate(value) for name, value in rates.items()}


def _blocks(rewording):
    generator, is_usual = random.Random(rewording.seed), rewording.seed is None
    placeholders = _placeholders(rewording.notice_id)
    heading_style = 0 if is_usual else generator.randrange(3)
    ordered = sorted(rewording.phrasings, key=lambda each: list(PARTS).index(each.parts[0]))
    if heading_style == 2:  # With no headings, the parts may come in any order.
        generator.shuffle(ordered)
    blocks = [Block("title", f"Notice {rewording.notice_id}"), Block("paragraph", FILLER)]
    for phrasing in ordered:
        if heading := (*PARTS[phrasing.parts[0]], None)[heading_style]:
            blocks += [Block("heading", heading), Block("paragraph", FILLER)]
        blocks += blocks_of_phrasing(phrasing.text.format(**placeholders))
    title, style, columns = (_CURVE_TITLES[0], _MATURITY_STYLES[0], 5)
    if not is_usual:
        title, style, columns = map(generator.choice, (_CURVE_TITLES, _MATURITY_STYLES, (1, 2, 4, 5)))
    [curve] = _rows(history()[rewording.notice_id], CURVE)
    points = [(style(figure.maturity), show_rate(figure.value)) for figure in curve.figures]
    height = len(points) // columns
    grid = [[cell for point in points[start::height] for cell in point] for start in range(height)]
    return [
        *blocks,
        Block("heading", "DRAFTING INFORMATION"),
        Block("paragraph", "A program wrote this document."),
        Block("heading", title.format(**placeholders)),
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
