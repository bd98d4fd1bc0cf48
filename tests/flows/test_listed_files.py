"""Every recent listed notice file is opened, and a run that leaves one unopened says so."""

import hashlib
import json
from datetime import date
from pathlib import Path

import pytest

from irs_rates.flows.fetching.missing import KnownNotice, MissingMonths
from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.isolation.pool import ReaderPool
from irs_rates.warehouse import Warehouse
from tests.support.stand_in_site import LISTING, unrelated_pdf
from tests.support.wording import history, plus, with_values

FEBRUARY, MARCH = history()["2026-14"], history()["2026-19"]
NO_MONTH_IS_MISSING, MARCH_IS_MISSING = "2026-02-27", "2026-03-20"


@pytest.fixture(autouse=True)
def february(holding, site):
    holding("2026-14")
    return site.release(FEBRUARY)


def copies_held(notice_id):
    return Warehouse().arrow("notices")["notice_id"].to_pylist().count(notice_id)


@pytest.mark.parametrize("name", ["n-26-14_0.pdf", "n-26-14-revised.pdf"])
def test_a_reissue_under_another_name_is_opened_once(name, site, update_on):
    site.release(with_values(FEBRUARY, "yield_curve", plus(199, 1)), name, "2026-02-18")
    assert update_on(NO_MONTH_IS_MISSING).notices == ["2026-14"] and copies_held("2026-14") == 2
    assert update_on(NO_MONTH_IS_MISSING).headline.startswith("Nothing new") and site.requests == [LISTING]


def test_a_file_that_an_earlier_release_recorded_but_never_downloaded_is_opened(site, update_on):
    path = site.release(with_values(FEBRUARY, "yield_curve", plus(199, 1)), "n-26-14_0.pdf", "2026-02-18")
    stamp = f"2026-02-18 10:00:00+00:00 {len(site.files[path]) / 1024:.2f} KB"
    record = Path(f"irs-rates-data/state/downloads/{hashlib.sha256(path.encode()).hexdigest()[:32]}.json")
    record.parent.mkdir(exist_ok=True)
    record.write_text(json.dumps({"url": site.url + path, "at": "2026-02-18", "notice_ids": [], "stamp": stamp}))
    assert update_on(NO_MONTH_IS_MISSING).notices == ["2026-14"]


def test_the_same_bytes_under_a_new_name_or_date_are_no_news(february, site, update_on):
    update_on(NO_MONTH_IS_MISSING)
    site.release(FEBRUARY, posted="2026-02-20")
    copy = site.release(FEBRUARY, "n-26-14_0.pdf")
    summary = update_on(NO_MONTH_IS_MISSING)
    assert (summary.exit_status, summary.published, set(site.downloads())) == (0, False, {february, copy})
    assert (update_on(NO_MONTH_IS_MISSING).exit_status, site.requests) == (0, [LISTING])


def test_a_notice_that_has_no_month_lands_while_no_month_is_missing(site, update_on):
    assert history()["2013-11"].data_month is None
    site.release(history()["2013-11"], "n-26-16.pdf", "2026-02-20")
    summary = update_on(NO_MONTH_IS_MISSING)
    assert (summary.exit_status, summary.notices, copies_held("2013-11")) == (0, ["2013-11"], 1)


def test_a_known_document_need_not_have_a_notices_number():
    known = [KnownNotice.of(FEBRUARY), KnownNotice("RR-2007-67", None)]
    missing = MissingMonths(known, date(2026, 1, 1), None, date(2026, 3, 20))
    assert [gap.months for gap in missing.gaps] == [[date(2026, 3, 1)]] and missing.is_recent("2026-15", None)


def test_failing_files_do_not_hide_the_months_notice_and_are_named(site, update_on):
    for number in (15, 16):
        site.always[site.post(f"n-26-{number}.pdf", unrelated_pdf(number), "2026-03-02")] = (500, {}, b"")
    site.release(MARCH)
    summary = update_on(MARCH_IS_MISSING)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])
    assert ["could not be opened" in note and "HTTP 500" in note for note in summary.notes] == [True, True]


@pytest.mark.parametrize(("reply", "status"), [((500, {}, b""), 3), ((404, {}, b""), 1), ("off the site", 1)], ids=str)
def test_an_unopened_file_is_a_warning_until_a_month_is_missing(reply, status, site, update_on):
    href = "http://127.0.0.1:9/n-26-14_0.pdf" if reply == "off the site" else None
    site.always[site.post("n-26-14_0.pdf", b"", "2026-02-18", href=href)] = reply
    for day, expected in ((NO_MONTH_IS_MISSING, 0), (MARCH_IS_MISSING, status)):
        summary = update_on(day)
        [line] = [line for line in summary.lines() if "could not be opened" in line]
        assert summary.exit_status == expected and "n-26-14_0.pdf" in line


def test_a_file_whose_reader_ran_out_of_time_is_read_again(site, update_on, monkeypatch):
    def give_up(*_):
        raise RejectedDocumentError("it took too long to read")

    site.release(with_values(FEBRUARY, "yield_curve", plus(199, 1)), "n-26-14_0.pdf", "2026-02-18")
    with monkeypatch.context() as patch:
        patch.setattr(ReaderPool, "read", give_up)
        assert update_on(NO_MONTH_IS_MISSING).exit_status == 1
    assert update_on(NO_MONTH_IS_MISSING).notices == ["2026-14"]


def test_a_file_that_is_refused_goes_last_in_the_next_run(site, update_on):
    site.always[site.post("n-26-15.pdf", b"", "2026-03-02")] = (403, {}, b"")
    site.release(MARCH)
    runs = [update_on(MARCH_IS_MISSING) for _ in range(2)]
    assert [(run.exit_status, run.notices) for run in runs] == [(3, []), (3, ["2026-19"])]


def test_only_the_files_of_the_last_months_are_recent(february, site, update_on):
    december = site.post("n-25-70.pdf", unrelated_pdf(70), "2025-12-01")
    site.post("n-25-69.pdf", unrelated_pdf(69), "2025-11-30")
    update_on(MARCH_IS_MISSING)
    assert site.downloads() == [december, february]


@pytest.mark.parametrize(
    ("name", "link"), [("n-26-19 .pdf", "n-26-19%2520.pdf"), (" n-26-19.pdf", "%2520n-26-19.pdf")], ids=str
)
def test_a_link_that_is_encoded_twice_is_followed(name, link, site, update_on):
    site.release(MARCH, name)
    site.rows[0] |= {"href": f"/pub/irs-drop/{link}", "name": "PDF", "description": ""}
    summary = update_on(MARCH_IS_MISSING)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])
