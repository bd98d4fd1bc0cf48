"""Mortality notices in our own words, from the bundled tables or from made-up ones."""

from functools import cache

from irs_rates.flows.history import bundled_readings
from irs_rates.schemas.mortality import SEXES, UNISEX, unisex_rates, written_probability
from irs_rates.schemas.notice_ids import cited
from irs_rates.schemas.tables import MORTALITY

from .wording import Block

_GROUPS = {"non_annuitant": "Non-Annuitant", "annuitant": "Annuitant", "combined": "Optional Combined"}
_ORDER = (*(f"{sex}_{group}" for sex in ("male", "female") for group in _GROUPS), UNISEX)


@cache
def mortality_history():
    """The reading that gives each year's tables."""
    return {row.key.year: each for each in bundled_readings() if each.is_on_mortality for row in each.rows}


def tables_of(year):
    """Each population's rates by age, in millionths."""
    rows = (row for row in mortality_history()[year].rows if row.key.year == year)
    return {row.key.population: {figure.age: figure.value for figure in row.figures} for row in rows}


def improved(tables):
    """Made up: the next year's three tables, if a hundredth fewer die at each age below 100."""
    male, female = (
        {age: round(rate * 0.099) * 10 if age < 100 else rate for age, rate in tables[name].items()} for name in SEXES
    )
    unisex = unisex_rates(list(male.values()), list(female.values()))
    return {SEXES[0]: male, SEXES[1]: female, UNISEX: dict(zip(male, unisex, strict=True))}


def mortality_blocks(notice_id, year, tables):
    names = [name for name in _ORDER if name in tables]
    heads = [["Age", *(name.split("_")[0].capitalize() for name in names)]]
    if len(names) == len(_ORDER):
        groups = (_GROUPS.get(name.partition("_")[2], "Distributions Subject to § 417(e)(3)") for name in names)
        heads = [["", *heads[0][1:]], ["Age", *(f"{year} {group} Table" for group in groups)]]
    rows = [
        [str(age), *(written_probability(MORTALITY.number(tables[name][age]), year) for name in names)]
        for age in tables[UNISEX]
    ]
    opening = (
        f"This notice specifies static mortality tables under § 430(h)(3)(A) for valuation dates occurring during "
        f"{year}. The unisex one applies under § 417(e)(3) to stability periods beginning in {year}. "
        "This is a test document, not an IRS publication."
    )
    return [
        Block("title", cited(notice_id)),
        Block("paragraph", opening),
        Block("heading", "APPENDIX"),
        Block("heading", f"Mortality Tables for {year} for Distributions Subject to § 417(e)(3)"),
        Block("table", heads + rows),
    ]
