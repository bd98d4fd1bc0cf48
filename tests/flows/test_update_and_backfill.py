"""The runs that fetch, as plain functions, against a stand-in irs.gov."""

import random
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.flows.commands import backfill as past_months
from irs_rates.flows.steps.pipeline import Pipeline
from irs_rates.sources.catalogue import catalogue
from irs_rates.warehouse import Warehouse
from tests.support.documents import rate_files
from tests.support.stand_in_site import LISTING, NOT_FOUND_PAGE, unrelated_pdf
from tests.support.typesetting import as_html, as_pdf
from tests.support.wording import blocks_of, history, plus, reference_without, with_values

FEBRUARY, MARCH, APRIL, MAY = (history()[notice] for notice in ("2026-14", "2026-19", "2026-26", "2026-31"))
MAY_PDF = "/pub/irs-drop/n-26-31.pdf"


@pytest.fixture
def update(site, reader, warehouse_with):
    """On a warehouse that holds February's notice."""
    shutil.copytree(warehouse_with("2026-14"), "irs-rates-data")
    site.release(FEBRUARY)
    return lambda today=date(2026, 5, 20): flows.update(base_url=site.url, today=today)


def outcomes(summary):
    return [(f"{each.month:%Y-%m}", each.outcome) for each in summary.months]


def test_an_empty_warehouse_starts_from_the_bundled_history(site, bootstrapped):
    site.release(MAY)
    site.release(history()[catalogue()[-1].notice_id])
    summary = flows.update(base_url=site.url, today=date(2026, 10, 20))
    assert (summary.exit_status, summary.version, len(site.downloads())) == (0, 1, 1)
    assert "1 notice(s) confirm the bundled figures." in summary.notes
    assert rate_files("irs-rates-data") == rate_files(bootstrapped)


def test_update_pages_as_far_as_it_must_and_catches_up_and_then_has_nothing_to_do(site, update):
    site.rows_a_page = 2
    site.release(MARCH, "N-26-19 .PDF")
    site.post(
        "n-26-26.pdf", as_pdf(blocks_of(APRIL)), "2026-04-14", href="https://www.irs.gov/pub/irs-drop/n-26-26.pdf"
    )
    site.release(MAY)
    site.post("n-26-20.pdf", unrelated_pdf("2026-20"), "2026-03-20")
    site.post("rr-26-01.pdf", b"a ruling", "2026-01-20")
    site.post("n-25-01.pdf", b"on a page too old to be read", "2025-01-10")
    summary = update()
    assert (summary.exit_status, summary.notices, len(summary.skipped)) == (0, ["2026-19", "2026-26", "2026-31"], 1)
    assert site.requests.count(LISTING) == 3 and len(site.downloads()) == 5
    assert set(Warehouse().pandas("notices").engine.dropna()) == {"both"}

    program = f"""
import datetime, sys
from irs_rates import flows
summary = flows.update(base_url={site.url!r}, today=datetime.date(2026, 5, 20))
print(summary.exit_status, summary.published, "great_expectations" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "0 False False\n"
    assert site.downloads() == []


def test_not_yet_overdue_and_refused_are_told_apart(site, update, cli):
    waiting, overdue = update(date(2026, 3, 25)), update(date(2026, 3, 26))
    assert (waiting.exit_status, waiting.notes, overdue.exit_status) == (0, [], 0) and "Overdue" in overdue.notes[0]
    assert [cli("status", "--check", "--as-of", day).status for day in ("2026-03-25", "2026-03-26")] == [0, 1]
    site.always[LISTING] = (403, {}, b"")
    assert update().exit_status == 3
    site.always, site.rows, site.files = {}, [], {}
    assert update().exit_status == 3


@pytest.mark.parametrize(
    ("reply", "status"), [((404, {}, b""), 1), ((200, {}, NOT_FOUND_PAGE), 1), ((403, {}, b""), 3), ("cut", 3)], ids=str
)
def test_a_notice_that_cannot_be_had_fails_the_run_and_is_tried_again(site, update, reply, status):
    site.always[site.release(MAY)] = reply
    assert [update().exit_status, update().exit_status] == [status, status]
    site.always = {}
    assert update().notices == ["2026-31"]


def test_a_broken_file_that_cannot_be_the_months_notice_fails_only_one_run(site, update):
    site.post("n-26-15.pdf", NOT_FOUND_PAGE, "2026-02-20")
    assert [update().exit_status, update().exit_status] == [1, 0]


def test_a_reissued_file_is_noticed_and_supplies_what_was_withheld(site, update):
    site.release(with_values(MARCH, "average_segment_rates", plus(0, 50)))
    assert update().exit_status == 1 and Warehouse().status().withheld
    site.release(MARCH, posted="2026-03-18")
    assert update().exit_status == 0 and not Warehouse().status().withheld


def test_a_reissue_wins_where_no_check_can_choose_and_the_change_is_reported(site, update):
    site.release(MARCH)
    update()
    site.release(with_values(MARCH, "yield_curve", plus(199, 1)), posted="2026-03-18")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("irs_rates.flows.steps.draft.bundled_reference", lambda: reference_without(MARCH))
        summary = update()
    assert summary.exit_status == 0 and {"previous_version", "document_agreement"} <= {
        each["check"] for each in summary.warnings
    }
    assert [(each["maturity"], each["change"]) for each in Warehouse().diff(2, 3)] == [(100.0, "changed")]


def test_neither_update_nor_backfill_undoes_a_rollback(site, update):
    site.release(MARCH)
    update()
    flows.rollback(1)
    site.release(APRIL)
    summary = update()
    assert summary.notices == ["2026-26"] and "rollback" in summary.skipped[0][1]
    assert outcomes(flows.backfill("2026-03", "2026-03", base_url=site.url)) == [("2026-03", "missing")]
    assert Warehouse().pandas("notices").notice_id.tolist() == ["2026-14", "2026-26"]


def test_month_by_month_one_backfill_and_a_shuffle_give_the_same_bytes(site, update):
    for notice in (MARCH, APRIL, MAY):
        site.release(notice)
        assert update().notices == [notice.notice_id]
    assert flows.backfill("2026-02", "2026-05", "backfilled", base_url=site.url).exit_status == 0
    documents = sorted(Path("backfilled/archive").iterdir())
    for document in random.Random(1).sample(documents, len(documents)):
        flows.ingest(document, "shuffled")
    assert rate_files("irs-rates-data") == rate_files("backfilled") == rate_files("shuffled")


def test_backfill_falls_back_to_the_bulletin_and_ends_with_a_table(site):
    paths = {entry.notice_id: entry.paths for entry in catalogue()}
    site.files[paths["2026-19"][0]] = NOT_FOUND_PAGE
    site.files[paths["2026-19"][1]] = as_html(blocks_of(MARCH)).encode()
    site.files[paths["2026-26"][2]] = as_pdf(blocks_of(APRIL))
    site.release(MAY)
    summary = flows.backfill("Feb 2026", "5/2026", base_url=site.url)
    asked = [path for path in site.downloads() if not path.endswith("_irb")]
    assert asked == [*paths["2026-14"], *paths["2026-19"][:2], *paths["2026-26"], MAY_PDF]
    assert outcomes(summary) == [
        ("2026-02", "missing"),
        ("2026-03", "landed"),
        ("2026-04", "landed"),
        ("2026-05", "landed"),
    ]
    assert summary.exit_status == 1 and any(line.startswith("2026-02") and "404" in line for line in summary.lines())


def test_an_interrupted_backfill_resumes_without_downloading_again(site, monkeypatch):
    site.release(APRIL)
    site.release(MAY)
    with monkeypatch.context() as patch:
        patch.setattr(Pipeline, "finish", lambda *_, **__: sys.exit())
        with pytest.raises(SystemExit):
            flows.backfill("2026-04", "2026-05", base_url=site.url)
    assert len(site.downloads()) == 2
    assert flows.backfill("2026-04", "2026-05", base_url=site.url).notices == ["2026-26", "2026-31"]
    assert site.downloads() == []
    assert not flows.backfill("2026-05", "2026-05", base_url=site.url, refresh=True).published and site.downloads() == [
        MAY_PDF
    ]


def test_backfill_finds_months_past_the_catalogue_through_the_listing(site, monkeypatch):
    monkeypatch.setattr(
        past_months, "catalogue", lambda: [entry for entry in catalogue() if entry.applicable_month < date(2026, 3, 1)]
    )
    site.release(APRIL, "n-26-26_.pdf")
    site.release(MAY)
    summary = flows.backfill("2026-03", "2026-04", base_url=site.url)
    assert (outcomes(summary), summary.notices) == ([("2026-03", "missing"), ("2026-04", "landed")], ["2026-26"])


def test_backfill_confirms_the_bundled_figures_or_reports_the_difference(site, default_warehouse):
    before = rate_files(default_warehouse)
    site.release(APRIL)
    site.release(with_values(MAY, "treasury_30_year_rates", plus(0, 5)))
    rows = "<tr><td>All</td><td>Apr-26</td><td>4.27</td><td>5.34</td><td>6.23</td></tr>"
    rows += "<tr><td>All</td><td>Sept-13</td><td>1.40</td><td>4.66</td><td>5.62</td></tr>"
    site.files["/retirement-plans/minimum-present-value-segment-rates"] = f"<table>{rows}</table>".encode()
    summary = flows.backfill("2026-04", "2026-05", base_url=site.url, compare=True)
    assert summary.notes == [
        "1 notice(s) confirm the bundled figures; these differ: 2026-31.",
        "The IRS's 417(e) table: 1 rows agree, 1 differ, 0 are not held here.",
    ]
    assert summary.exit_status == 1 and rate_files(default_warehouse) == before
