"""Made-up notices for the years after the bundled history. They obey the law, and nothing bundled knows them."""

import random
import re
from functools import cache

from irs_rates.schemas import formulas
from irs_rates.schemas.corridor_entries import bundled_law
from irs_rates.schemas.corridors import UNNAMED
from irs_rates.schemas.eras import expected_plan_year_rows
from irs_rates.schemas.law import MATURITIES
from irs_rates.schemas.months import add_months, month_name
from irs_rates.schemas.rates import rounded, show_rate
from irs_rates.schemas.readings import Figure, Key, PrintedRow, Reading, Source
from irs_rates.schemas.reference import bundled_reference
from irs_rates.schemas.tables import ADJUSTED, AVERAGE, CURVE, LUMP_SUM, SPOT, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED

from .documents import text_of
from .typesetting import as_text
from .wording import blocks_of, history, newest_month

MONTHS = 40
BASIS = "treasury_30_year"
_NAMES = {
    SPOT.name: ("s1", "s2", "s3"),
    AVERAGE.name: ("a1", "a2", "a3"),
    TREASURY.name: ("t",),
    WEIGHTED.name: ("w", "low", "high"),
}
# What gives each table's rows in `text_of` a notice.
_PARTS = {
    SPOT.name: "Here the spot.*",
    AVERAGE.name: "The plain 24-month.*\n\n(?:.+\n)+",
    ADJUSTED.name: "The 24-month figures within.*\n\n.*\n\n(?:.+\n)+",
    TREASURY.name: "Yield of 30-year.*",
    WEIGHTED.name: "The four-year mean.*\n\n(?:.+\n)+",
    LUMP_SUM.name: "Minimum present value rates.*\n\n(?:.+\n)+",
}


@cache
def future():
    """The readings by their numbers, oldest first. Each curve is a real one of recent years, moved up or down."""
    generator, known = random.Random(0), dict(bundled_reference().values)
    recent = (each for each in history().values() if each.data_month and each.data_month.year >= 2023)
    curves = [row.values for each in recent for row in each.rows if row.key.table == CURVE.name]
    readings = {}
    for month in (add_months(newest_month(), step) for step in range(MONTHS)):
        before = add_months(month, -1)
        level = known[Key(SPOT.name, before)][1] + generator.randint(-20, 20)
        curve = generator.choice(curves)
        shift = level - rounded(formulas.spot_rates(curve))[1]
        treasury = known[Key(TREASURY.name, before)][0] + generator.randint(-20, 20)
        rows = _rows(known, month, [rate + shift for rate in curve], treasury)
        applicable = add_months(month, 1)
        notice_id = f"{applicable.year}-{6 * applicable.month}"
        source = Source(f"made up {notice_id}", f"{notice_id}.txt")
        readings[notice_id] = Reading(notice_id, month, tuple(map(_printed, rows.items())), (), source, "text", 0)
    return readings


def before(reading):
    """The made-up notices that a warehouse holds when this one comes out."""
    return [each for each in future().values() if each.data_month < reading.data_month]


def _rows(known, month, curve, treasury):
    """Adds the month's figures to `known`, and returns those that its notice prints."""

    def average(of):
        spots = [known[Key(SPOT.name, each)] for each in formulas.months_of_24_month_average(of)]
        return rounded(formulas.mean_by_segment(spots))

    applicable, spot = add_months(month, 1), rounded(formulas.spot_rates(curve))
    rows = {Key(CURVE.name, month): curve, Key(SPOT.name, month): spot, Key(LUMP_SUM.name, month): spot}
    known |= rows | {Key(TREASURY.name, month): (treasury,)}
    rows |= {Key(TREASURY.name, month): (treasury,), Key(AVERAGE.name, applicable): average(applicable)}
    monthly = [known[Key(TREASURY.name, each)][0] for each in formulas.months_of_weighted_average(applicable)]
    weighted = formulas.average_and_range(formulas.weighted_average(monthly), BASIS, applicable)
    rows[Key(WEIGHTED.name, applicable, basis=BASIS)] = rounded(weighted)
    if applicable.month == 9:
        key = Key(TWENTY_FIVE_YEAR.name, plan_year=applicable.year + 1)
        averages = list(map(average, formulas.months_of_25_year_average(key.plan_year)))
        rows[key] = known[key] = rounded(formulas.mean_by_segment(averages))
    for key in expected_plan_year_rows(applicable):
        pairs = zip(average(applicable), known[Key(TWENTY_FIVE_YEAR.name, plan_year=key.plan_year)], strict=True)
        limits = bundled_law().find_corridor(key.plan_year, key.law).limits
        rows[key] = rounded(formulas.adjusted_rate(*pair, limits) for pair in pairs)
    return rows


def _printed(row):
    key, values = row
    maturities = MATURITIES if key.table == CURVE.name else [None] * len(values)
    figures = (Figure(value, show_rate(value), None, 1, at) for value, at in zip(values, maturities, strict=True))
    return PrintedRow(key, tuple(figures), law_heading=UNNAMED if key.law else None)


def rows_in(reading, table):
    return [row for row in reading.rows if row.key.table == table.name]


def _notice_of(data_month):
    return next(each for each in (*history().values(), *future().values()) if each.data_month == data_month)


def _monthly_rates(data_month):
    rows = (row for row in _notice_of(data_month).rows if row.key.table in _NAMES)
    return {name: value for row in rows for name, value in zip(_NAMES[row.key.table], row.values, strict=True)}


@cache
def placeholders(notice_id):
    """What the phrasings' placeholders stand for in a made-up notice. benchmarks/phrasings/README.md lists them."""
    reading = future()[notice_id]
    months = {"data": 0, "applicable": 1, "before": -1, "year_ago": -12}
    months = {name: add_months(reading.data_month, offset) for name, offset in months.items()}
    now, last, old = (_monthly_rates(months[name]) for name in ("data", "before", "year_ago"))
    rates, labels, generator = dict(now), {}, random.Random(notice_id)
    for name in now:
        rates |= {f"last_{name}": last[name], f"old_{name}": old[name], f"move_{name}": abs(now[name] - last[name])}
        rates[f"new_{name}"] = last[name] + generator.choice((-9, -4, -3, -2, 2, 3, 5, 10))
    rates |= {f"x{number}": now["t"] + generator.choice((-1, 1)) * generator.randint(1, 30) for number in (1, 2, 3)}
    rates["near"] = now["t"] + 1
    labels["last_notice"] = _notice_of(months["before"]).notice_id
    for number, row in enumerate(sorted(rows_in(reading, ADJUSTED), key=lambda row: row.key.plan_year), 1):
        labels[f"y{number}"] = row.key.plan_year
        rates |= {f"j{number}{segment}": value for segment, value in enumerate(row.values, 1)}
    for row in rows_in(reading, TWENTY_FIVE_YEAR):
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


class Page:
    """A made-up notice as text, to change with words in which placeholders stand for its figures."""

    def __init__(self, reading, text=None):
        self.reading, self.text = reading, text or text_of(reading)
        filled = placeholders(reading.notice_id)
        self.rates = {
            name: round(float(rate) * 100) for name, rate in filled.items() if re.fullmatch(r"\d\.\d\d", str(rate))
        }

    def __str__(self):
        return self.text

    def fill(self, words):
        return words.format(**placeholders(self.reading.notice_id))

    def instead(self, table, words):
        text, count = re.subn(_PARTS[table], self.fill(words) + "\n", self.text)
        assert count == 1
        return Page(self.reading, text)

    def gaining(self, words):
        return Page(self.reading, self.text.replace("DRAFTING", f"{self.fill(words)}\n\nDRAFTING"))


def two_months(first, second):
    """The second's notice, with the first's rows and curve too."""
    earlier = [block for block in blocks_of(first) if block.kind != "title"]
    return as_text([blocks_of(second)[0], *earlier, *blocks_of(second)[1:]])
