"""Versions, errata, the bundled history and the gate against the previous version."""

import json
import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import duckdb
import frictionless
import pandas as pd
import polars
import pyarrow.parquet as pq
import pytest

from irs_rates import flows
from irs_rates.flows.steps import pipeline
from irs_rates.parsers.isolation.pool import ReaderPool
from irs_rates.schemas import law
from irs_rates.schemas.corridor_entries import bundled_law
from irs_rates.schemas.errors import IrsRatesError, UsageError
from irs_rates.schemas.tables import TABLES
from irs_rates.validation.errata import parse_errata
from irs_rates.warehouse import NotHeldError, Warehouse
from tests.support.documents import rate_files, saved, text_of
from tests.support.paths import FIXTURES, ROOT
from tests.support.wording import history, newest_month, plus, with_values

MAY_2026 = history()["2026-31"]
BAD_LUMP_SUM = with_values(MAY_2026, "minimum_present_value_rates", plus(0, 50))


def test_ingests_add_up_and_neither_order_nor_repetition_matters(monkeypatch):
    files = sorted(FIXTURES.glob("20*"))
    flows.ingest(files, "at-once")
    flows.ingest(files[:6:-1], "in-two")
    flows.ingest(files[6::-1], "in-two")
    assert rate_files("in-two") == rate_files("at-once")

    monkeypatch.setattr(ReaderPool, "read", None)  # A document already held is not parsed again.
    again = flows.ingest(files, "in-two")
    assert (again.exit_status, again.published, again.version, again.already_held) == (0, False, 2, len(files))


def test_a_new_parser_version_reads_a_held_document_again(monkeypatch):
    flows.ingest(saved(MAY_2026))
    monkeypatch.setattr(pipeline, "PARSER_VERSION", 10**6)
    assert flows.ingest("notice.txt").notices == ["2026-31"]


def test_pandas_duckdb_polars_and_frictionless_read_latest_with_no_options(bootstrapped):
    package = json.loads((bootstrapped / "latest" / "datapackage.json").read_text())
    assert frictionless.Package.validate_descriptor(package).valid
    assert [resource["name"] for resource in package["resources"]] == list(TABLES)
    for resource in package["resources"]:
        path = str(bootstrapped / "latest" / resource["path"])
        counts = {len(pd.read_parquet(path)), len(polars.read_parquet(path)), duckdb.sql(f"from '{path}'").shape[0]}
        assert counts == {resource["rows"]}
    field = pq.read_schema(bootstrapped / "latest" / "yield_curve.parquet").field("rate")
    assert (str(field.type), field.metadata[b"unit"]) == ("double", b"percent")


def test_bootstrap_fills_late_2013_from_other_sources_and_shows_what_is_missing(bootstrapped, cli):
    warehouse = Warehouse(bootstrapped)
    assert warehouse.pandas("spot_segment_rates", month="2013-09").iloc[0, 1:6].tolist() == [
        1.40,
        4.66,
        5.62,
        "2013-66",
        "reference",
    ]
    assert set(warehouse.pandas("yield_curve", month="2013-10").status) == {"reference"}
    assert set(warehouse.pandas("notices").origin) == {"bundled"} and not (bootstrapped / "archive").exists()
    assert re.search(r"treasury_30_year_rates .* 2013-09 to 2013-10", cli("status", "--warehouse", bootstrapped).out)
    assert sum(path.stat().st_size for path in ROOT.glob("[a-z]*/**/data/*")) < 1_000_000


def test_each_month_that_a_plan_year_can_use_has_a_row_under_each_law(bootstrapped):
    rows = {
        (row["month"], row["plan_year"], row["law"]): row
        for row in Warehouse(bootstrapped).arrow("adjusted").to_pylist()
    }
    usable = {
        (month, year, each.law)
        for year in range(2012, newest_month().year + 2)
        for month in law.months_of_plan_year(year)
        for each in bundled_law().corridors_for(year)
    }
    assert set(rows) == {key for key in usable if key[0] <= newest_month()}
    restated = rows[date(2012, 9, 1), 2013, "HATFA"]
    assert (restated["first_segment"], restated["third_segment"], restated["status"]) == (5.23, 7.16, "derived")


def test_a_bad_document_fails_its_own_run_and_changes_no_good_figure(default_warehouse):
    before = rate_files(default_warehouse)
    assert flows.ingest(saved(BAD_LUMP_SUM)).exit_status == 1
    assert rate_files(default_warehouse) == before and not Warehouse().status().withheld
    assert flows.ingest("notice.txt").exit_status == 1
    assert flows.ingest(FIXTURES / "2026-26.html").exit_status == 0


def test_a_bad_copy_takes_away_no_derived_row(default_warehouse):
    before = rate_files(default_warehouse)
    assert (
        flows.ingest(
            saved(with_values(history()["2013-58"], "adjusted_segment_rates", plus(0, 50), plan_year=2012))
        ).exit_status
        == 1
    )
    Path("torn.txt").write_text(text_of("2014-8").replace("| 6.85 ", ""))
    assert flows.ingest("torn.txt").exit_status == 1 and rate_files(default_warehouse) == before


@pytest.mark.parametrize(
    ("cure", "rate", "status"), [("right = 4.27", 4.27, "corrected"), ("accept = true", 4.77, "printed")]
)
def test_the_summarys_erratum_corrects_or_accepts_a_withheld_figure_and_is_kept(cli, cure, rate, status):
    result = cli("ingest", saved(BAD_LUMP_SUM))
    assert result.status == 1 and "printed 4.77, but the spot segment rates give 4.27" in result.out
    with pytest.raises(NotHeldError, match="withheld"):
        Warehouse().lump_sum("2026-05-01", "calendar-month", 1)
    assert cli("status", "--check", "--as-of", "2026-06-01").status == 1
    assert "WITHHELD" in cli(*re.search(r"`irs-rates (explain.*?)`", result.out)[1].split()).out

    template = "\n".join(line for line in result.out.splitlines() if line.startswith("    "))
    Path("mine.toml").write_text(re.sub(r"right = .*", cure, template), encoding="utf-16")
    assert cli("rebuild", "--errata", "mine.toml").status == 0
    assert cli("ingest", FIXTURES / "2026-26.html").status == 0
    answer = Warehouse().lump_sum("2026-05-01", "calendar-month", 1)
    assert (answer.first_segment, answer.status) == (rate, status)
    assert cli("status", "--check", "--as-of", "2026-06-01").status == 0


@pytest.mark.parametrize(
    ("entry", "problem"),
    [
        ("printed = 4.91\nright = 4.911", "two decimals"),
        ("printed = 4.91", "give 'right'"),
        ("printed = [1, 2]\nright = [1, 2]", "need 1 rate"),
        ("printed = 4.91\nrihgt = 4.92", "unknown field 'rihgt'"),
        ("printed = 'high'\nright = 4.92", "not a rate"),
        ("printed = ", "not valid TOML"),
    ],
)
def test_a_bad_erratum_names_its_file_and_its_fault(entry, problem):
    text = f'[[erratum]]\nnotice = "2026-31"\ntable = "treasury_30_year_rates"\nevidence = "x"\n{entry}'
    with pytest.raises(UsageError, match=f"mine.toml.*{problem}"):
        parse_errata(text, "mine.toml")


def test_a_torn_table_needs_attention_until_a_sound_copy_comes():
    Path("torn.txt").write_text(text_of("2021-27").replace("April 2021 | 1.45", "April 2021"))
    assert flows.ingest("torn.txt").exit_status == 1
    assert [each["table"] for each in Warehouse().status().withheld] == ["average_segment_rates"]
    assert flows.ingest(saved("2021-27")).exit_status == 0 and not Warehouse().status().withheld


def test_a_figure_that_vanishes_has_a_finding_that_says_why():
    flows.ingest(FIXTURES / "2014-62.pdf")
    summary = flows.rebuild(bundled_errata=False)
    [finding] = [each for each in summary.warnings if each["check"] == "previous_version"]
    assert summary.exit_status == 1 and finding["table"] == "yield_curve" and "curve_smoothness" in finding["message"]
    assert not flows.rebuild(bundled_errata=False).published


def test_a_figure_that_would_vanish_for_no_reason_stops_the_version(monkeypatch):
    flows.ingest(FIXTURES / "2021-27.txt")
    genuine = ReaderPool.read

    def losing_the_appendix(*arguments):
        return [
            replace(each, rows=tuple(row for row in each.rows if row.key.month.year > 2020))
            for each in genuine(*arguments)
        ]

    monkeypatch.setattr(ReaderPool, "read", losing_the_appendix)
    with pytest.raises(IrsRatesError, match="no finding to say why"):
        flows.rebuild()
    assert Warehouse().version == 1
    assert flows.rebuild(accept_changes=True).version == 2


def test_data_docs_show_the_suites_results(cli):
    cli("ingest", saved(BAD_LUMP_SUM))
    assert cli("data-docs", "site").status == 0
    [page] = Path("site/validations/minimum_present_value").rglob("*.html")
    assert "Notice 2026-31: minimum present value rates (April 2026)" in page.read_text(encoding="utf-8")
    assert cli("data-docs", "irs-rates-data").status == 1
