import csv
import re
import shutil
from collections import namedtuple
from itertools import zip_longest

import pytest

from irs_rates.parsers.formats.pdf import read_with_pdfium, read_with_pdfplumber
from irs_rates.parsers.formats.text import read_text
from irs_rates.parsers.formats.webpage import read_html
from irs_rates.parsers.mortality.notice import read_mortality
from tests.support import typesetting

Block = namedtuple("Block", "kind content")
AGES = range(121)
THREE = ("male_combined", "female_combined", "unisex")
GROUPS = {"non_annuitant": "Non-Annuitant", "annuitant": "Annuitant", "combined": "Optional Combined"}
SEVEN = (*(f"{sex}_{group}" for sex in ("male", "female") for group in GROUPS), "unisex")


def made_up(population, age, year=2028):
    """A rate of five decimals, in millionths. The populations rank as real ones do."""
    if population == "unisex":
        return (sum(made_up(each, age, year) for each in THREE[:2]) // 10 + 1) // 2 * 10
    sex, group = population.split("_", 1)
    scale = {"male": 1, "female": 0.8}[sex] * {"non_annuitant": 0.7, "annuitant": 1.2, "combined": 1}[group]
    return 10 * (100_000 if age == 120 else round(min(50_000, scale * (2050 - year) / 5 * 1.09**age)))


def expected(populations=THREE, years=(2028,)):
    return {(year, each, age): made_up(each, age, year) for year in years for each in populations for age in AGES}


def table(populations=THREE, year=2028, across=1, heads=None):
    sexes = ["Age", *(each.split("_")[0].capitalize() for each in populations)]
    heads = heads or [sexes]
    if len(populations) == len(SEVEN):
        groups = (GROUPS.get(each.partition("_")[2], "Distributions Subject to § 417(e)(3)") for each in populations)
        heads = [["", *sexes[1:]], ["Age", *(f"{year} {group} Table" for group in groups)]]
    rows = [[str(age), *(f"{made_up(each, age, year) / 1e6:.5f}" for each in populations)] for age in AGES]
    length = -(-len(rows) // across)
    blocks = zip_longest(*(rows[at : at + length] for at in range(0, len(rows), length)), fillvalue=[])
    return Block(
        "table", [head * across for head in heads] + [[cell for row in line for cell in row] for line in blocks]
    )


def caption(year=2028):
    return Block("heading", f"Mortality Tables for {year} for Distributions Subject to § 417(e)(3)")


def notice(*appendix, years="2028"):
    opening = (
        f"This notice specifies static mortality tables under § 430(h)(3)(A) for valuation dates occurring during "
        f"{years}. The unisex one applies under § 417(e)(3) to stability periods beginning in {years}. Notice 2026-27 "
        "gave the tables for 2027, which apply to stability periods beginning in 2027."
    )
    footnote = "1 Substitute tables for male and female lives may be approved for 2024 and later years."
    blocks = [Block("title", "Notice 2027-30"), Block("paragraph", opening), Block("footnote", footnote)]
    return [*blocks, Block("heading", "APPENDIX"), *(appendix or (caption(), table()))]


def text_of(*appendix, **options):
    return typesetting.as_text(notice(*appendix, **options))


def read(text):
    return read_mortality(read_text(text))


def rates(found):
    return {(each.year, each.population, rate.age): rate.millionths for each in found.tables for rate in each.rates}


def remarks(found):
    return [(remark.check, remark.severity, remark.year) for remark in found.remarks]


def assert_reads_as(lines, figures):
    found = read_mortality(lines)
    assert (found.remarks, rates(found), found.is_whole) == ((), figures, True)


def by_each_engine(pdf):
    return read_with_pdfium(pdf), *read_with_pdfplumber(pdf, range(1, 30))


@pytest.fixture(scope="module")
def key(corpus):
    with (corpus / "mortality/key/mortality_rates.csv").open() as file:
        rows = list(csv.DictReader(file))
    return {
        (int(row["year"]), row["population"], int(row["age"])): round(float(row["probability"]) * 1e6) for row in rows
    }


def test_the_real_notices_give_their_key_and_one_warning(corpus, key):
    found = [read(path.read_text(encoding="utf-8")) for path in (corpus / "mortality/notices").iterdir()]
    assert {name: rate for each in found for name, rate in rates(each).items()} == key
    assert [remark for each in found for remark in remarks(each)] == [("table_year", "warning", 2019)]


def test_both_engines_read_the_ruling_for_2008_without_its_survivors(corpus, key):
    for lines in by_each_engine((corpus / "mortality/rr-07-67.pdf").read_bytes()):
        assert_reads_as(lines, {name: rate for name, rate in key.items() if name[0] == 2008})


def test_no_other_real_document_is_taken_for_one(corpus):
    pdfs = [*(corpus / "unrelated").glob("*.pdf"), *(corpus / "bulletins").glob("*.pdf")]
    assert pdfs and not any(read_mortality(read_with_pdfium(path.read_bytes())) for path in pdfs)
    assert not any(read(path.read_text(encoding="utf-8")) for path in (corpus / "notices").iterdir())


@pytest.mark.parametrize("across", [1, 3])
@pytest.mark.parametrize("populations", [THREE, THREE[::-1], SEVEN, SEVEN[::-1], ("unisex",)], ids=len)
def test_text_and_html_are_read_in_any_order_of_columns(populations, across):
    blocks = notice(caption(), table(populations, across=across))
    texts = [typesetting.as_text(blocks, style, 60) for style in ("pipes", "markdown", "tabs", "spaces", "cells")]
    for lines in (*map(read_text, texts), read_html(typesetting.as_html(blocks))):
        assert_reads_as(lines, expected(populations))


@pytest.mark.parametrize(
    ("style", "populations", "across"),
    [("wrapped-low", SEVEN, 1), ("typewriter", THREE[::-1], 2), ("large", THREE, 1)],
)
def test_a_pdf_is_read_across_its_pages(style, populations, across):
    pdf = typesetting.as_pdf(notice(caption(), table(populations, across=across)), typesetting.STYLES[style])
    readings = list(by_each_engine(pdf))
    if shutil.which("pdftotext"):
        readings.append(read_text(typesetting.pdftotext(pdf, "-layout").decode()))
    for lines in readings:
        assert_reads_as(lines, expected(populations))


def test_a_bulletins_footer_does_not_cut_a_table_or_vote_on_its_year():
    page_break = "\nMay 17, 2027 1502 Bulletin No. 2027-21\n430(h)(3)(A) Static Tables\nAge Males Females Unisex\n50 |"
    assert_reads_as(read_text(text_of().replace("\n50 |", page_break)), expected())


def test_heads_run_into_the_first_row_or_parted_from_it_by_a_footnote_are_read():
    footnote = "\n2 Substitute tables for disabled male lives were issued in 2024.\n\f0 |"
    for joint in (" 0 |", footnote):
        assert_reads_as(read_text(text_of().replace("\n0 |", joint)), expected())


def test_a_table_that_is_cut_short_is_given_as_it_stands():
    found = read(text_of().partition("\n100 |")[0])
    assert not found.is_whole and [len(each.rates) for each in found.tables] == [100] * 3


def test_a_rate_keeps_its_text_and_its_line():
    text = text_of().replace(" 0.", " .")
    rate = read(text).tables[-1].rates[65]
    assert rate[:3] == (65, made_up("unisex", 65), f"{made_up('unisex', 65) / 1e6:.5f}"[1:])
    assert text.split("\n")[rate.line - 1].startswith("65 |")


def test_each_year_of_several_has_its_own_table_and_one_cut_off_is_an_error():
    first, second = ((caption(year), table(year=year)) for year in (2028, 2029))
    assert_reads_as(read_text(text_of(*first, *second, years="2028 and 2029")), expected(years=(2028, 2029)))
    assert remarks(read(text_of(*first, years="2028 and 2029"))) == [("missing_table", "error", 2029)]


def test_a_heading_for_another_year_is_outvoted_but_a_tie_gives_no_table():
    found = read(text_of(caption(2027), table()))
    assert (rates(found), remarks(found)) == (expected(), [("table_year", "warning", 2028)])
    tied = read(text_of(caption(2027), caption(2027), table()))
    assert not tied.tables and ("table_year", "error", None) in remarks(tied)


@pytest.mark.parametrize("title", ["Base Mortality Rates", "Improvement Rates", "Tables Under the Former Regulations"])
def test_a_table_on_another_basis_is_left_out(title):
    other = Block("heading", title), table(year=2040)
    for appendix in ((*other, caption(), table()), (caption(), table(), *other)):
        assert_reads_as(read_text(text_of(*appendix)), expected())


def test_tables_of_the_sexes_that_stand_apart_count_only_if_unisex_is_their_mean():
    unisex = caption(), table(("unisex",))
    assert_reads_as(read_text(text_of(table(THREE[:1]), table(THREE[1:2]), *unisex)), expected())
    found = read(text_of(table(THREE[:2], year=2040), *unisex))
    assert (rates(found), remarks(found)) == (expected(("unisex",)), [("other_basis", "info", 2028)])


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("65 0.0O712 0.00500 0.00600", "Age 65 has '0.0O712'"),
        ("65 0.0712 0.00500 0.00600", "Age 65 has '0.0712'"),
        ("65 0.00712 0.00500", "Age 65 has 2 figure"),
        ("64 0.00712 0.00500 0.00606", "age 64 more than once"),
    ],
)
def test_a_malformed_row_is_an_error_and_is_not_repaired(row, message):
    found = read(re.sub(r"(?m)^65 \|.*", row, text_of()))
    assert remarks(found) == [("malformed_table", "error", 2028)] and message in found.remarks[0].message
    assert (2028, "male_combined", 65) not in rates(found)


def test_figures_that_contradict_their_headings_are_an_error():
    found = read(text_of(caption(), table(heads=[["Age", "Females", "Males", "Unisex"]])))
    assert remarks(found) == [("column_order", "error", 2028)] and "contradicts" in found.remarks[0].message


@pytest.mark.parametrize(
    "text",
    [
        text_of(caption()),
        text_of(caption(), table(heads=[["Age", "A", "B", "C"]])),
        typesetting.as_text(notice(), "columns"),
    ],
    ids=["no table", "unknown heads", "column by column"],
)
def test_a_notice_whose_tables_cannot_be_read_is_told_from_other_guidance(text):
    found = read(text)
    assert not found.tables and {remark[1:] for remark in remarks(found)} == {("error", 2028)}


@pytest.mark.parametrize(
    "text",
    [
        "This notice requests comments on the mortality tables of § 430(h)(3) and § 417(e)(3) for 2028.",
        text_of().replace("static mortality tables", "mortality tables for disabled lives"),
        text_of().replace("430(h)", "412(l)").replace("2028", "2002"),
    ],
    ids=["comments", "disabled lives", "before section 430"],
)
def test_other_guidance_on_mortality_is_not_a_mortality_notice(text):
    assert read(text) is None
