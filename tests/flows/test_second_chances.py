"""Nothing that `update` remembers may hide a month for ever, or fail a run after the cause has gone."""

import hashlib
import json
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.parsers.document import PARSER_VERSION
from irs_rates.schemas.notice_ids import bulletin_html_path, notice_pdf_path
from irs_rates.warehouse import Warehouse
from tests.support.documents import saved
from tests.support.stand_in_site import unrelated_pdf
from tests.support.wording import history

FEBRUARY, MARCH, APRIL = (history()[notice] for notice in ("2026-14", "2026-19", "2026-26"))
MARCH_PDF = notice_pdf_path("2026-19")
IN_MARCH, MARCH_IS_OVERDUE = "2026-03-20", "2026-03-28"
STATE = Path("irs-rates-data/state")


@pytest.fixture(autouse=True)
def march(holding, site):
    """March's PDF, which is on the site. The warehouse holds February."""
    holding("2026-14")
    site.release(FEBRUARY)
    return site.files[site.release(MARCH)]


@pytest.fixture
def upgrade(reader, monkeypatch):
    def upgrade():
        reader.cannot_read, reader.passes_over = set(), set()
        for module in ("fetching.downloads", "fetching.opening", "steps.pipeline", "steps.unreadable"):
            monkeypatch.setattr(f"irs_rates.flows.{module}.PARSER_VERSION", PARSER_VERSION + 1)

    return upgrade


def records():
    return {path: json.loads(path.read_text()) for path in (STATE / "downloads").iterdir()}


def landed(summary):
    return (summary.exit_status, summary.notices) == (0, ["2026-19"])


@pytest.mark.parametrize("has_listing", [True, False])
def test_an_unreadable_notice_is_archived_and_fails_each_run_until_an_upgrade(
    has_listing, march, site, reader, update_on, upgrade
):
    site.has_listing = has_listing
    reader.cannot_read.add(march)
    archived = f"archive/{hashlib.sha256(march).hexdigest()}"
    for day in (IN_MARCH, IN_MARCH, "2026-06-01"):
        summary = update_on(day)
        [line] = [line for line in summary.lines() if line.startswith("Rejected")]
        assert summary.exit_status == 1 and "n-26-19.pdf" in line and archived in line
    assert Path("irs-rates-data", archived).read_bytes() == march
    upgrade()
    assert landed(update_on(IN_MARCH))


@pytest.mark.parametrize("command", ["update", "rebuild"])
def test_after_an_upgrade_the_archive_serves_for_a_file_that_has_left_the_site(
    command, march, site, reader, update_on, upgrade
):
    reader.cannot_read.add(march)
    update_on(IN_MARCH)
    del site.files[MARCH_PDF], site.rows[0]
    assert update_on(IN_MARCH).exit_status == 1
    upgrade()
    summary = update_on(IN_MARCH) if command == "update" else flows.rebuild()
    assert (summary.exit_status, Warehouse().status().newest_notice) == (0, "2026-19")


def test_an_unreadable_file_that_is_mended_under_the_same_listing_row_lands(march, site, reader, update_on):
    site.files[MARCH_PDF] = damaged = march[:2000] + b"%%EOF"
    reader.cannot_read.add(damaged)
    assert update_on(IN_MARCH).exit_status == 1
    site.files[MARCH_PDF] = march
    assert landed(update_on(IN_MARCH))
    assert update_on("2026-04-02").exit_status == 0


def test_an_unreadable_notice_stops_failing_runs_once_its_bulletin_has_served(march, site, reader, update_on):
    reader.cannot_read.add(march)
    site.print_bulletin("2026-15", MARCH, forms=["html"])
    summary = update_on(MARCH_IS_OVERDUE)
    assert (summary.exit_status, summary.notices, len(summary.rejected)) == (1, ["2026-19"], 1)
    assert (update_on("2026-04-02").exit_status, site.downloads()) == (0, [])


def test_a_file_wrongly_taken_for_a_rate_notice_stops_failing_runs_when_the_month_lands(site, reader, update_on):
    march_row = site.rows.pop(0)
    reader.cannot_read.add(site.files[site.post("n-26-21.pdf", unrelated_pdf(21), "2026-03-05")])
    assert update_on("2026-03-06").exit_status == 1
    site.rows.insert(0, march_row)
    assert landed(update_on(IN_MARCH)) and update_on("2026-04-06").exit_status == 0


@pytest.mark.parametrize("has_listing", [True, False])
def test_a_file_passed_over_is_opened_again_after_an_upgrade(has_listing, march, site, reader, update_on, upgrade):
    site.has_listing = has_listing
    reader.passes_over.add(march)
    assert len(update_on(IN_MARCH).skipped) == 1
    assert {each["parser_version"] for each in records().values()} == {PARSER_VERSION}
    assert not update_on(IN_MARCH).notices and MARCH_PDF not in site.requests
    upgrade()
    assert landed(update_on(IN_MARCH))


def test_a_file_that_the_first_release_passed_over_is_opened_again(march, site, update_on):
    record = {
        "url": f"https://www.irs.gov{MARCH_PDF}",
        "at": "2026-03-15T23:00:00Z",
        "sha256": hashlib.sha256(march).hexdigest(),
        "notice_ids": [],
        "last_modified": "2026-03-14T10:00:00Z",
        "failure": None,
        "stamp": f"2026-03-14 10:00:00+00:00 {len(march) / 1024:.2f} KB",
    }
    path = STATE / "downloads" / f"{hashlib.sha256(MARCH_PDF.encode()).hexdigest()[:32]}.json"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps(record | {"parser_version": PARSER_VERSION, "at": "2999-01-01T00:00:00Z"}))
    assert not update_on(IN_MARCH).notices  # So the record is one that today's release finds and believes.
    path.write_text(json.dumps(record | {"at": "2999-01-01T00:00:00Z"}))
    assert landed(update_on(IN_MARCH))


def test_a_gap_behind_later_months_is_filled_after_an_upgrade(march, site, reader, update_on, upgrade):
    reader.passes_over.add(march)
    site.release(APRIL)
    assert update_on("2026-04-20").notices == ["2026-26"]
    upgrade()
    assert landed(update_on("2026-04-21"))


def test_an_upgrade_opens_again_only_the_files_that_gave_nothing(site, update_on, upgrade):
    site.post("n-26-20.pdf", unrelated_pdf(20), "2026-03-15")
    update_on(IN_MARCH)
    upgrade()
    assert (update_on(IN_MARCH).published, site.downloads()) == (False, [notice_pdf_path("2026-20")])


def test_a_bulletin_is_read_again_after_an_upgrade_for_a_second_notice(site, update_on, upgrade):
    del site.files[MARCH_PDF], site.rows[0]
    site.print_bulletin("2026-15", MARCH, forms=["html"])
    assert landed(update_on("2026-04-28"))
    site.print_bulletin("2026-15", MARCH, APRIL, forms=["html"])  # as a better parser would see it
    upgrade()
    assert any("2026-26" in update_on("2026-04-28").notices for _ in range(6))


def test_a_placeholder_that_is_replaced_without_a_sign_is_opened_again_after_a_month(march, site, update_on):
    site.files[MARCH_PDF] = unrelated_pdf(19)
    update_on(IN_MARCH)
    site.files[MARCH_PDF] = march
    assert not update_on(IN_MARCH).notices
    for path, record in records().items():
        path.write_text(json.dumps(record | {"at": "2020-01-01T00:00:00Z"}))
    assert landed(update_on(IN_MARCH))


def test_the_sites_copy_lands_when_a_copy_ingested_by_hand_is_rolled_back(site, update_on):
    flows.ingest(saved(MARCH))
    flows.rollback(1)
    assert landed(update_on(IN_MARCH))


def test_a_bulletin_does_not_undo_a_rollback_even_when_the_first_copy_has_gone(site, update_on):
    update_on(IN_MARCH)
    flows.rollback(1)
    del site.files[MARCH_PDF], site.rows[0]
    site.print_bulletin("2026-15", MARCH, forms=["html"])
    summary = update_on(MARCH_IS_OVERDUE)
    assert bulletin_html_path("2026-15") in site.requests and not summary.published


@pytest.mark.parametrize("damage", [b"\xff{", b"[1]", b'{"url": 1}'])
def test_damaged_records_cost_only_downloads(damage, march, site, reader, update_on):
    reader.cannot_read.add(march)
    update_on(MARCH_IS_OVERDUE)
    damaged = list(STATE.rglob("*.json"))
    assert {path.parent.name for path in damaged} == {"state", "downloads", "unreadable"}
    for path in damaged:
        path.write_bytes(damage)
    reader.cannot_read.clear()
    assert landed(update_on(MARCH_IS_OVERDUE))


def test_a_notice_dated_years_ahead_does_not_end_the_search_for_this_month(site, update_on):
    flows.ingest(saved("2023-5"))  # December 2022's. Seen from then, the notice already held is three years ahead.
    site.has_listing = False
    site.release(history()["2023-12"])
    assert "2023-12" in update_on("2023-01-20").notices
