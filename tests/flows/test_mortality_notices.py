"""A mortality notice goes the way of a rate notice: fetched, archived, judged, corrected and explained."""

import json
import re
import shutil
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.flows.steps.pipeline import Pipeline
from irs_rates.parsers.document import PARSER_VERSION, UnreadableNoticeError
from irs_rates.schemas.errors import IrsRatesError, NotHeldError
from irs_rates.schemas.mortality import UNISEX
from irs_rates.schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path
from irs_rates.schemas.tables import MORTALITY
from irs_rates.validation.machinery import gate as gate_module
from irs_rates.warehouse import Warehouse
from tests.support.documents import figures, read
from tests.support.gate import remembering_gate
from tests.support.mortality import improved, mortality_blocks, tables_of
from tests.support.paths import FIXTURES
from tests.support.typesetting import as_html, as_pdf, as_text
from tests.support.wording import Block, blocks_of, history

NUMBER, YEAR = "2027-30", 2028
TABLES = improved(tables_of(2027))
BLOCKS = mortality_blocks(NUMBER, YEAR, TABLES)
FEBRUARY, MARCH = history()["2026-14"], history()["2026-19"]


def text_of(tables=TABLES, year=YEAR, number=NUMBER):
    return as_text(mortality_blocks(number, year, tables))


def with_rate(population, age, rate, tables=TABLES):
    return tables | {population: tables[population] | {age: rate}}


def held(year=YEAR):
    tables = {}
    for row in Warehouse().arrow(MORTALITY.name).to_pylist():
        if row["year"] == year:
            tables.setdefault(row["population"], {})[row["age"]] = MORTALITY.exact(row["probability"])
    return tables


def ingest(text, **options):
    Path("notice.txt").write_text(text, encoding="utf-8")
    return flows.ingest("notice.txt", **options)


@pytest.fixture
def quick(reader, monkeypatch):
    """Great Expectations is asked about each deviation once, and no reader process is started."""
    gate = remembering_gate()
    monkeypatch.setattr(gate, "require_sound_tables", lambda _: None)
    monkeypatch.setattr(gate_module, "Gate", lambda: gate)


@pytest.fixture
def last_year(quick):
    assert ingest(text_of(tables_of(2027), 2027, "2026-27")).exit_status == 0


def filled_in(summary, truth, year=YEAR):
    """The printed entries, completed as a reader of the notice would."""
    entries = "\n".join(line.strip() for line in summary.lines() if line.startswith("    ")).split("[[erratum]]")[1:]

    def fill(entry):
        population, age = re.search(r'population = "(\w+)"', entry), re.search(r"age = (\d+)", entry)
        rates = truth[population[1]] if population else {}
        entry = entry.replace("right = [...]", f"right = [{MORTALITY.show(*rates.values())}]")
        entry = entry.replace("right = ...", f"right = {MORTALITY.show(rates[int(age[1])]) if age else ''}")
        return "[[erratum]]" + entry.replace("year = ...", f"year = {year}").replace('"..."', '"The PDF."')

    Path("errata.toml").write_text("".join(map(fill, entries)), encoding="utf-8")
    return "errata.toml"


ALONE = {UNISEX: TABLES[UNISEX]}
ROW_65 = re.search(r"(?m)^\W*65 .*\n", text_of())[0]
FAULTS = {
    "last digit": ("unisex_mean", text_of(with_rate(UNISEX, 65, TABLES[UNISEX][65] + 10)), TABLES),
    "a sex's rate": ("unisex_mean", text_of(with_rate("male_combined", 0, 9990)), TABLES),
    "not 1 at 120": ("mortality_range", text_of(with_rate(UNISEX, 120, 500_000)), TABLES),
    "above 1": ("mortality_range", text_of(with_rate("female_combined", 90, 1_100_000)), TABLES),
    "a lost row": ("mortality_ages", text_of().replace(ROW_65, ""), TABLES),
    "a wrong age": ("mortality_ages", text_of().replace(ROW_65, ROW_65.replace("65", "56", 1)), TABLES),
    "a lost digit": ("malformed_table", text_of().replace(ROW_65, re.sub(r"0\.0", "0.", ROW_65, count=1)), TABLES),
    "cut short": ("mortality_ages", text_of().partition(ROW_65)[0], TABLES),
    "unisex alone": ("mortality_smoothness", text_of(with_rate(UNISEX, 70, 13_500, ALONE)), ALONE),
    "infants": ("neighbouring_years", text_of(with_rate(UNISEX, 0, 32_100, ALONE)), ALONE),
    "a wrong year": ("mortality_year", text_of(year=2082), TABLES),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_failing_year_is_withheld_whole_and_its_drafted_errata_cure_it(fault, last_year):
    check, text, truth = FAULTS[fault]
    summary = ingest(text)
    assert summary.exit_status == 1 and check in {each["check"] for each in summary.errors}
    assert Warehouse().status().mortality_years == [2027] and Warehouse().status().withheld
    cured = flows.rebuild(errata=filled_in(summary, truth))
    assert (cured.exit_status, held()) == (0, truth), cured.lines()
    assert "corrected" in Warehouse().arrow(MORTALITY.name)["status"].to_pylist() and not Warehouse().status().withheld


EXCHANGED = TABLES | {"male_combined": TABLES["female_combined"], "female_combined": TABLES["male_combined"]}
NEW_BASIS = {UNISEX: {age: rate if age == 120 else rate // 15 * 10 for age, rate in TABLES[UNISEX].items()}}


@pytest.mark.parametrize(
    ("check", "tables"),
    [("stale_table", tables_of(2027)), ("neighbouring_years", NEW_BASIS), ("column_order", EXCHANGED)],
)
def test_a_table_that_is_wrong_as_a_whole_waits_until_it_is_accepted(check, tables, last_year):
    summary = ingest(text_of(tables))
    assert check in {each["check"] for each in summary.errors} and not held()
    with pytest.raises(NotHeldError, match=f"2028. It was withheld from Notice {NUMBER}"):
        Warehouse().annuity(rates=[3, 4, 5], table_year=YEAR, age=65)
    assert flows.rebuild(errata=filled_in(summary, tables)).exit_status == 0 and held() == tables


def test_a_unisex_table_alone_is_published_unconfirmed(last_year):
    summary = ingest(text_of(ALONE))
    assert (summary.exit_status, summary.warnings, held()) == (0, [], ALONE)
    rows = Warehouse().arrow(MORTALITY.name).to_pylist()
    assert {(row["year"], row["confirmed"]) for row in rows} == {(2027, True), (YEAR, False)}


def test_an_annuitant_rate_on_the_wrong_side_of_the_combined_one_withholds_all_seven_tables(quick):
    tables = tables_of(2023)
    summary = ingest(text_of(with_rate("male_annuitant", 65, tables["male_combined"][65] - 1, tables), 2023, "2022-22"))
    assert {each["check"] for each in summary.errors} == {"combined_rates", "whole_year"} and not held(2023)
    assert flows.rebuild(errata=filled_in(summary, tables)).exit_status == 0 and held(2023) == tables


@pytest.mark.parametrize(
    "bad",
    [
        text_of(with_rate(UNISEX, 65, 9990)),
        text_of(with_rate(UNISEX, 65, TABLES[UNISEX][65] + 20, ALONE)),
        text_of(improved(TABLES), number="2028-30"),
        text_of(TABLES, 2027, "2026-27"),
    ],
    ids=["misprint", "unprovable", "next year's, mislabelled", "another year's"],
)
def test_a_bad_new_document_leaves_the_good_tables_as_they_were(bad, last_year):
    ingest(text_of())
    assert ingest(bad).exit_status == 1
    assert (held(2027), held()) == (tables_of(2027), TABLES)


def test_a_table_cannot_vanish_without_a_reason(last_year, reader, monkeypatch):
    read_all = reader.read
    monkeypatch.setattr(
        "irs_rates.parsers.isolation.pool.ReaderPool.read",
        staticmethod(lambda *given: [replace(each, rows=each.rows[1:]) for each in read_all(*given)]),
    )
    with pytest.raises(IrsRatesError, match=r"no finding to say why.*mortality table \(2027, female_combined\)"):
        flows.rebuild()


def test_commands_show_a_withheld_rate_with_all_its_decimals(last_year, cli):
    ingest(text_of(with_rate(UNISEX, 65, 9990)))
    explained = cli("explain", "mortality", "--year", YEAR, "--population", UNISEX, "--age", 65).out
    assert "WITHHELD" in explained and '"0.00999" at line' in explained and "unisex_mean: error" in explained
    assert " 0.00999 " in cli("show", "findings", "--population", UNISEX, "--age", 65).out
    as_fractions = cli("show", "findings", "--population", UNISEX, "--age", 65, "--fractions", "--format", "json")
    assert json.loads(as_fractions.out)[0]["printed"] == 0.00999
    assert "rounds half up to 0.01222" in cli("explain", "mortality", "--year", 2027, "--age", 70).out
    assert "prints none" in cli("explain", "mortality", "--year", 2027, "--population", "male_annuitant").err
    assert "Tables are held for 2027" in cli("explain", "mortality", "--year", 2030).err
    flows.ingest(FIXTURES / "2026-31.pdf")
    assert cli("report").status == cli("export").status == 0
    assert "mortality table (2028, unisex)" in Path("report.html").read_text(encoding="utf-8").lower()
    [parsed] = json.loads(cli("parse", "notice.txt").out)
    assert [each["value"] for each in parsed["figures"] if (each["population"], each["age"]) == (UNISEX, 65)] == [
        0.00999
    ]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ("year = 2028\nage = 65\nprinted = 0.1\nright = 0.2", "needs 'population'"),
        ('year = 2028\npopulation = "men"\naccept = true', "population must be one of"),
        ('year = 2028\npopulation = "unisex"\nage = 121\nmissing = true\nright = 0.5', "from 0 to 120"),
        ('year = 2028\npopulation = "unisex"\nage = 6\nmissing = true\nright = 0.1234567', "at most 6 decimals"),
        ('year = 2028\npopulation = "unisex"\nmissing = true\nright = [0.5, 1]', "a rate for each age"),
        ('month = "2028-01"\naccept = true', "has no 'month'"),
    ],
)
def test_a_wrong_erratum_is_refused_with_its_cause(fields, cause):
    Path("errata.toml").write_text(
        f'[[erratum]]\nnotice = "{NUMBER}"\ntable = "mortality_rates"\nevidence = "x"\n{fields}'
    )
    with pytest.raises(IrsRatesError, match=cause):
        flows.rebuild(errata="errata.toml")


def test_a_notice_with_no_table_is_rejected_but_a_highlight_beside_a_rate_notice_is_ignored():
    with pytest.raises(UnreadableNoticeError, match=f"Notice {NUMBER} is a mortality notice, but gives no table"):
        read(as_text(BLOCKS[:2]))
    with pytest.raises(UnreadableNoticeError, match="no heading or citation gives its number"):
        read(as_text(BLOCKS[1:]))
    assert [each.notice_id for each in read(as_text([*BLOCKS[:2], *blocks_of(MARCH)]))] == [MARCH.notice_id]


def test_an_unreadable_notice_in_a_bulletin_fails_the_run_and_the_rate_notice_lands(quick):
    summary = ingest(as_text([*blocks_of(MARCH), *BLOCKS[:2], *[BLOCKS[1]] * 8]))
    assert {(each["notice_id"], each["check"]) for each in summary.errors} == {(NUMBER, "missing_table")}
    assert Warehouse().arrow("spot_segment_rates").num_rows == 1
    one_rate = f'[[erratum]]\nnotice = "{NUMBER}"\ntable = "mortality_rates"\nyear = {YEAR}\npopulation = "unisex"\n'
    Path("one.toml").write_text(f'{one_rate}age = 6\nmissing = true\nright = 0.00007\nevidence = "x"', encoding="utf-8")
    assert flows.rebuild(errata="one.toml").exit_status == 1
    assert flows.rebuild(errata=filled_in(summary, ALONE)).exit_status == 0 and held() == ALONE


def test_the_real_ruling_is_read_alike_by_both_engines(corpus):
    [reading] = read((corpus / "mortality" / "rr-07-67.pdf").read_bytes(), both_engines=True)
    assert (reading.notice_id, reading.engine, reading.remarks, reading.passages) == ("RR-2007-67", "both", (), ())
    assert [{each.age: each.value for each in row.figures} for row in reading.rows] == [tables_of(2008)[UNISEX]]


def test_the_engines_must_agree_on_a_table(monkeypatch):
    from irs_rates.parsers import engines

    def misread(*given, read_truly=engines.read_with_pdfplumber):
        rate = MORTALITY.show(TABLES[UNISEX][65])[:-1]
        return [
            [line._replace(text=line.text.replace(rate, "0.00999")) for line in each] for each in read_truly(*given)
        ]

    monkeypatch.setattr(engines, "read_with_pdfplumber", misread)
    [reading] = read(as_pdf(BLOCKS), both_engines=True)
    assert [(each.check, each.severity, each.year) for each in reading.remarks] == [("engine_agreement", "error", YEAR)]


@pytest.fixture
def february(holding, site):
    holding(FEBRUARY.notice_id)
    site.release(FEBRUARY)


def test_update_lands_next_years_notice(february, site, update_on):
    site.post("n-27-30.pdf", as_pdf(BLOCKS), "2026-03-02")
    summary = update_on("2026-03-05")
    assert (summary.exit_status, summary.notices, summary.warnings, held()) == (0, [NUMBER], [], TABLES)
    assert not update_on("2026-03-06").published and site.downloads() == []


@pytest.mark.parametrize("form", ["pdf", "html"])
@pytest.mark.parametrize("order", [1, -1])
def test_update_lands_one_from_a_bulletin_beside_a_rate_notice(form, order, february, site, update_on):
    first, second = [BLOCKS, blocks_of(MARCH)][::order]
    blocks = [Block("title", "Bulletin No. 2026-15"), *BLOCKS[:2], Block("title", "Rev. Proc. 2026-9"), *first, *second]
    content = as_pdf(blocks) if form == "pdf" else as_html(blocks).encode()
    site.files[(bulletin_pdf_path if form == "pdf" else bulletin_html_path)("2026-15")] = content
    summary = update_on("2026-04-15")
    assert (summary.exit_status, summary.notices, held()) == (0, [MARCH.notice_id, NUMBER], TABLES)
    rates, tables = read(content)
    assert figures(rates) == figures(MARCH) and not tables.passages


def test_update_goes_back_for_one_that_an_earlier_release_skipped(february, site, reader, update_on, monkeypatch):
    path = site.post("n-27-30.pdf", as_pdf(BLOCKS), "2026-03-02")
    reader.passes_over.add(site.files[path])
    assert update_on("2026-03-05").skipped
    Path("irs-rates-data/state/passed_over.json").unlink(missing_ok=True)
    for record in Path("irs-rates-data/state/downloads").iterdir():
        record.write_text(json.dumps(json.loads(record.read_text()) | {"parser_version": PARSER_VERSION - 1}))
    reader.passes_over.clear()
    site.rows = [row for row in site.rows if row["name"] != "n-27-30.pdf"]  # too old for the pages that are read
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Pipeline, "finish", lambda *_, **__: exit())
        update_on("2026-03-06")
    assert (update_on("2026-03-06").exit_status, held()) == (0, TABLES)
    assert not update_on("2026-03-07").published and site.downloads() == []


def test_backfill_compares_the_tables_of_each_whole_year_with_the_site(site, quick, bootstrapped, monkeypatch):
    shutil.copytree(bootstrapped, "irs-rates-data")
    monkeypatch.setattr("irs_rates.flows.commands.backfill._entries_of", lambda _: [])
    misprinted = with_rate(UNISEX, 65, tables_of(2018)[UNISEX][65] + 10, tables_of(2018))
    site.files[notice_pdf_path("2016-50")] = as_pdf(mortality_blocks("2016-50", 2017, tables_of(2017)))
    site.files[bulletin_html_path("2017-43")] = as_html(mortality_blocks("2017-60", 2018, misprinted)).encode()
    summary = flows.backfill(date(2016, 2, 1), date(2020, 11, 1), base_url=site.url)
    assert summary.notes[0] == "1 notice(s) confirm the bundled figures; these differ: 2017-60."
    assert len(summary.notes) == 2 and summary.notes[1].startswith("Warning: Notice 2018-2, of mortality tables")
    assert (summary.exit_status, held(2018)) == (1, tables_of(2018))
