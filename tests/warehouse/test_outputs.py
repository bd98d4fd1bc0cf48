"""Tables, explanations, workbooks and the report, as their readers get them."""

import csv
import hashlib
import json
import os
import re
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from lxml import html

from irs_rates import flows
from irs_rates.warehouse import Warehouse
from tests.support.documents import saved, text_of
from tests.support.paths import FIXTURES
from tests.support.typesetting import CHROMIUM, chromium
from tests.support.wording import history


def test_show_filters_by_month_in_each_format(cli, default_warehouse):
    assert cli("show", "spot", "--month", "Sept 2025").out.splitlines()[1].split()[:4] == [
        "2025-09",
        "4.06",
        "5.12",
        "5.93",
    ]
    shown = cli("show", "treasury", "--from", "3/2026", "--to", "4/2026", "--format", "csv", "--fractions").out
    rows = list(csv.DictReader(shown.splitlines()))
    assert [(row["month"], row["rate"]) for row in rows] == [("2026-03-01", "0.0485"), ("2026-04-01", "0.0491")]
    assert len(json.loads(cli("show", "adjusted", "--plan-year", 2026, "--to", "2026-05", "--format", "json").out)) == 9


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["show", "spot", "--warehouse", "nowhere"], 1, "no warehouse at nowhere"),
        (["show", "spot", "--version", 7], 1, "no version 7"),
        (["show", "nonsense"], 2, "there is no table"),
        (["explain", "spot"], 2, "which month"),
        (["export", "rates.pdf"], 2, "workbook"),
        (["export", "rates.csv"], 2, "--table"),
        (["report", "irs-rates-data/latest/datapackage.json/x.html"], 1, "cannot write"),
        (["backfill", "--base-url", "http://127.0.0.1:9", "--from", "2020-02", "--to", "2020-01"], 2, "after the last"),
        (["update", "--base-url", "ftp://127.0.0.1"], 2, "base URL"),
        (["rebuild", "--errata", "absent.toml"], 2, "absent.toml"),
    ],
)
def test_a_users_mistake_gets_a_message_and_its_exit_status(cli, default_warehouse, arguments, status, message):
    result = cli(*arguments)
    assert (result.status, result.out) == (status, "") and message in result.err


def test_parse_prints_json_and_touches_no_warehouse(cli):
    [notice] = json.loads(cli("parse", FIXTURES / "2026-31.pdf").out)
    assert (notice["notice_id"], notice["data_month"], len(notice["figures"])) == ("2026-31", "2026-04-01", 219)
    assert not list(Path().iterdir())


def test_explain_traces_a_figure_and_its_arithmetic_can_be_redone(cli):
    flows.ingest(pdf := FIXTURES / "2014-62.pdf")
    text = cli("explain", "yield_curve", "--month", "2014-09", "--maturity", 37).out
    for part in (
        "Notice 2014-62",
        "/pub/irs-drop/n-14-62.pdf",
        hashlib.sha256(pdf.read_bytes()).hexdigest(),
        '"4.05" at page',
        "HQM curve",
        "at 37.0 years",
    ):
        assert part in text
    [check] = Warehouse().explain("average", "2014-10")[0].checks
    for terms, count, shown in (sums := re.findall(r"\(([\d. +]+)\) / (\d+) = ([\d.]+)", check["working"])):
        assert sum(map(float, terms.split("+"))) / int(count) == pytest.approx(float(shown), abs=1e-5)
    assert len(sums) == 3


def test_explain_covers_relabelled_derived_and_reference_rows(bootstrapped):
    warehouse = Warehouse(bootstrapped)
    [relabelled] = warehouse.explain("adjusted", "2014-08", plan_year=2014, law="HATFA")
    assert [each["text"] for each in relabelled.printings[0].figures] == ["4.99", "6.32", "6.99"] and relabelled.errata
    [derived] = warehouse.explain("adjusted", "2019-09", law="ARP")
    assert not derived.printings and "raised to 5.00" in derived.checks[0]["working"]
    assert "IRS's web table" in " ".join(each["message"] for each in warehouse.explain("spot", "2013-09")[0].findings)


def test_the_workbook_has_dates_formats_frozen_headers_a_wide_curve_and_sources(bootstrapped):
    [path] = Warehouse(bootstrapped).export("rates.xlsx", first="2026-03", last="2026-04", fractions=True)
    book = openpyxl.load_workbook(path)
    sheet = book["spot_segment_rates"]
    assert [cell.value for cell in sheet[3][:2]] == [datetime(2026, 4, 1), 0.0427]
    assert (sheet["B3"].number_format, sheet.freeze_panes) == ("0.0000", "A2")
    wide = book["yield_curve_by_month"]
    assert (wide.max_row, wide.max_column, wide["B1"].value, wide["B3"].value) == (3, 201, 0.5, 0.04)
    about = {row[0]: row[1] for row in book["about"].values}
    assert about["Warehouse version"] == 1 and about["Notice 2026-31"].endswith("n-26-31.pdf")


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such file names")
def test_text_from_documents_and_file_names_stays_text(cli):
    Path("{=1+1}").write_text(text_of("2026-31").replace("DRAFTING", "More:\n\n&lt;img&gt; 1.11 2.22\n\nDRAFTING"))
    result = cli("ingest", saved(history()["2026-26"], "=SUM(1)\x1b[31m[red].txt"), "{=1+1}", "\x1b[2J.pdf")
    assert "\x1b" not in result.out + cli("show", "notices").out and "\\x1b[2J.pdf" in result.out
    cli("export", "rates.xlsx")
    cli("export", "csv")
    cli("report")
    assert not any(
        cell.data_type == "f" for sheet in openpyxl.load_workbook("rates.xlsx") for row in sheet for cell in row
    )
    assert ",'=SUM(1)" in Path("csv/notices.csv").read_text()
    page = html.parse("report.html").getroot()
    assert not page.findall(".//img") and "<img>" in page.find(".//main").text_content()


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
@pytest.mark.parametrize("width", [1200, 375])
def test_the_report_draws_offline_and_fits_the_screen(bootstrapped, width):
    report = Warehouse(bootstrapped).report("report.html", "2026-05")
    assert not html.parse(report).xpath("//*[@src] | //link[not(starts-with(@href, 'data:'))]")
    # A frame, because a headless window cannot be as narrow as a phone.
    Path("frame.html").write_text(f"""<iframe src="report.html" width="{width}" height="4000" onload="
        const page = this.contentDocument, all = (selector) => [...page.querySelectorAll(selector)];
        document.title = JSON.stringify({{
          overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
          lines: all('.chart').map((chart) => chart.querySelectorAll('.trace').length),
          first: all('.rates tbody tr')[0].innerText.split(/\\s+/).join(' '),
          partial: all('td.partial').length }})"></iframe>""")
    dom = chromium(
        "--allow-file-access-from-files",
        "--virtual-time-budget=20000",
        "--dump-dom",
        Path("frame.html").resolve().as_uri(),
    )
    seen = json.loads(html.fromstring(dom).findtext(".//title"))
    assert (seen["overflow"], seen["lines"], seen["partial"]) == (0, [3, 5, 5, 5, 3, 3], 3)
    assert seen["first"] == "Funding, 2026 plan years IIJA corridor 4.75% no change 5.25% no change 5.87% ▲ 3 bp"
