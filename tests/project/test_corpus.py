"""The real notices against the answer key."""

import csv
import shutil
from datetime import date

import pyarrow.parquet as pq
import pytest

from irs_rates import flows
from irs_rates.flows.bundle import write_bundle
from irs_rates.schemas.months import add_months, parse_month
from irs_rates.warehouse import Warehouse
from tests.support.documents import figures, published, rate_files, read
from tests.support.paths import ROOT, score
from tests.support.typesetting import CHROMIUM, CHROMIUM_STYLES, STYLES, as_chromium_pdf, as_pdf, pdftotext
from tests.support.wording import blocks_of_real_notice, history

CLEAN = "0 missing, 0 wrong, 0 extra"
MISPRINTED = """2011-84 2014-62 2013-52 2014-48 2021-50 2021-62 2023-72 2007-101 2009-20 2022-25 2018-11 2022-16 2022-35
2023-5 2023-76 2024-53 2015-80 2019-16 2019-40 2021-27 2021-54 2023-19 2017-69 2019-29 2018-86 2019-13 2020-7 2021-33
98-56 2004-51 2004-56 2004-60 2004-69 2004-82 2005-9 2005-96 2007-12"""
ONE_OF_EACH_LAYOUT = ("2007-081", "2008-037", "2012-055", "2012-056", "2013-058", "2014-048", "2021-027", "2025-047")
needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler) is not installed")


def rows_in_key(corpus):
    tables = (path for path in corpus.glob("**/expected/*.csv") if path.stem != "curve_misprints")
    return sum(len(rows_of(path)) for path in tables)


def assert_as_bundled(content, both_engines=False):
    [reading] = read(content, both_engines=both_engines)
    bundled = history()[reading.notice_id]
    assert not [each for each in reading.remarks if each.check == "engine_agreement" or each.severity == "error"]
    if figures(reading) != figures(bundled):  # Some of its tables are broken up, and their rows have to be found.
        assert published(reading) == published(bundled)


def test_the_whole_corpus_scores_clean_with_no_error_and_shows_each_misprint(corpus, cli):
    assert cli("ingest", corpus / "early" / "notices", corpus / "notices", corpus / "converted").status == 0
    assert score("irs-rates-data", "--early") == f"{rows_in_key(corpus)} right, {CLEAN}"
    findings = Warehouse().arrow("findings").to_pylist()
    assert not [each for each in findings if each["severity"] == "error"]
    noted = {each["notice_id"] for each in findings if each["severity"] == "warning" or each["check"] == "erratum"}
    assert set(MISPRINTED.split()) <= noted


def test_the_converted_notices_alone_score_clean(corpus):
    assert flows.ingest(corpus / "converted", "w").exit_status == 0
    assert score("w", "--only", "2012-55", "2012-64", "2013-85", "2015-5", "2017-22").endswith(f"right, {CLEAN}")


def test_the_typeset_pdfs_score_clean(corpus):
    assert flows.ingest(corpus / "typeset", "w").exit_status == 0
    assert score("w", "--without", "2013-85").endswith(f"right, {CLEAN}")


def test_bulletins_give_their_rate_notices_and_unrelated_documents_are_skipped(corpus, cli):
    result = cli("ingest", corpus / "bulletins", corpus / "unrelated")
    assert (result.status, result.out.count("Skipped")) == (0, len(list((corpus / "unrelated").iterdir())))
    assert score("irs-rates-data", "--only", "2024-76", "2026-31").endswith(f"right, {CLEAN}")
    assert Warehouse().pandas("notices").bulletin.tolist() == ["2024-45", "2026-23"]


@pytest.mark.parametrize("both_engines", [False, True])
def test_the_early_bulletins_score_clean(corpus, both_engines):
    summary = flows.ingest(corpus / "early" / "bulletins", "w", both_engines=both_engines)
    assert summary.exit_status == 0 and "engine_agreement" not in {each["check"] for each in summary.warnings}
    assert score("w", "--early", "--only", "96-2", "97-23", "97-33", "98-32").endswith(f"right, {CLEAN}")


@needs_pdftotext
def test_the_early_bulletins_read_the_same_with_their_columns_side_by_side(corpus):
    for path in sorted((corpus / "early" / "bulletins").iterdir()):
        assert_as_bundled(pdftotext(path.read_bytes(), "-layout"))


@pytest.mark.parametrize("folder", ["reworded", "reprints"])
def test_each_rewording_and_reprint_reads_as_its_notice(corpus, folder):
    for path in sorted((corpus / folder).iterdir()):
        [reading] = read(path.read_bytes(), path.name)
        assert published(reading) == published(history()[reading.notice_id]), path.name


@pytest.mark.slow
@needs_pdftotext
@pytest.mark.parametrize("flags", [(), ("-layout",), ("-raw",)], ids=str)
def test_pdftotext_output_reads_the_same(corpus, flags):
    for path in (*sorted((corpus / "typeset").iterdir())[::4], corpus / "bulletins" / "irb26-23.pdf"):
        assert_as_bundled(pdftotext(path.read_bytes(), *flags))


def test_both_engines_agree_on_real_documents(corpus):
    for path in (*sorted((corpus / "typeset").iterdir())[::32], corpus / "bulletins" / "irb26-23.pdf"):
        assert_as_bundled(path.read_bytes(), both_engines=True)


@pytest.mark.parametrize("style", STYLES)
def test_real_wording_reads_the_same_from_another_typesetter(corpus, style):
    for name in ONE_OF_EACH_LAYOUT:
        text = (corpus / "notices" / f"{name}.md").read_text(encoding="utf-8")
        assert_as_bundled(as_pdf(blocks_of_real_notice(text), STYLES[style]))


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.parametrize("style", CHROMIUM_STYLES)
def test_real_wording_reads_the_same_from_chromium(corpus, style):
    text = (corpus / "notices" / "2021-027.md").read_text(encoding="utf-8")
    assert_as_bundled(as_chromium_pdf(blocks_of_real_notice(text), style), both_engines=True)


def test_the_bundled_data_is_what_the_pipeline_makes_from_the_corpus(corpus, tmp_path):
    write_bundle(corpus, tmp_path)
    made = sorted(tmp_path.iterdir())
    assert len(made) == 8
    for path in made:
        [bundled] = ROOT.glob(f"*/data/{path.name}")
        load = pq.read_table if path.suffix == ".parquet" else type(path).read_text
        assert load(path) == load(bundled), f"{path.name} is stale: run python -m irs_rates.flows.bundle"


def test_bootstrap_scores_clean_and_real_documents_change_no_rate(corpus, default_warehouse):
    assert score(default_warehouse, "--early") == f"{rows_in_key(corpus)} right, {CLEAN}"
    before = rate_files(default_warehouse)
    summary = flows.ingest([corpus / "converted", corpus / "typeset" / "n-14-62.pdf"])
    assert (summary.exit_status, summary.published, rate_files(default_warehouse)) == (0, True, before)


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def rates_of(answer):
    return [answer.first_segment, answer.second_segment, answer.third_segment]


def test_funding_look_ups_agree_with_the_key(corpus, bootstrapped):
    warehouse, asked = Warehouse(bootstrapped), 0
    for table, options in (
        ("adjusted", None),
        ("transitional", {"transitional": True}),
        ("average", {"unadjusted": True}),
    ):
        for row in rows_of(corpus / "expected" / f"{table}_segment_rates.csv"):
            month = date.fromisoformat(row["month"])
            year = int(row.get("plan_year", max(month.year, 2008)))
            lookback = max(0, (year - month.year) * 12 + 1 - month.month)
            day = add_months(month, lookback)
            if day.year > year + 1:
                continue  # Tabulated, but past the last day of any plan year that begins in `year`.
            start = day if day.year == year else date(year, 12, 15)
            answer = warehouse.funding(day, lookback, plan_year_start=start, **(options or {"law": row["law"]}))
            assert (answer.month, answer.notice_id) == (month, row["notice_id"])
            assert rates_of(answer) == [float(row[f"{name}_segment"]) for name in ("first", "second", "third")]
            asked += 1
    assert asked > 700


def test_lump_sum_look_ups_agree_with_the_key_and_the_irs_table(corpus, bootstrapped):
    key = [list(row.values())[:5] for row in rows_of(corpus / "expected" / "minimum_present_value_rates.csv")]
    irs = rows_of(corpus / "reference" / "irs_417e_table.csv")
    rows = key + [[row["month"], row["plan_years"], row["first"], row["second"], row["third"]] for row in irs[1:]]
    warehouse, asked = Warehouse(bootstrapped), 0
    for typed, plan_year, *rates in rows:
        month = parse_month(typed)
        year = int(plan_year) if plan_year.isdecimal() else month.year
        lookback = max(1, (year - month.year) * 12 + 1 - month.month)
        day = add_months(month, lookback)
        if day.year <= year + 1:
            start = day if day.year == year else date(year, 12, 15)
            answer = warehouse.lump_sum(day, "calendar-month", lookback, plan_year_start=start)
            assert (answer.month, rates_of(answer)) == (month, list(map(float, rates)))
            asked += 1
    assert asked > 580
