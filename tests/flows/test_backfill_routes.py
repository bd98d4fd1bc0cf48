"""Which addresses `backfill` asks for: in the early years, for notices that we lack, and past the catalogue."""

from datetime import date

import pytest

from irs_rates import flows
from irs_rates.flows.commands.backfill import months_to_backfill
from irs_rates.schemas.errors import UsageError
from irs_rates.schemas.months import month_range
from irs_rates.schemas.notice_ids import bulletin_pdf_path, notice_pdf_path
from irs_rates.sources.catalogue import catalogue
from irs_rates.warehouse import Warehouse
from tests.support.paths import FIXTURES
from tests.support.stand_in_site import LISTING
from tests.support.wording import history

MARCH, APRIL, MAY = (history()[notice] for notice in ("2026-19", "2026-26", "2026-31"))


@pytest.fixture
def backfill(site, reader, open_gate):
    def backfill(first, last=None):
        site.requests.clear()
        return flows.backfill(first, last or first, base_url=site.url)

    return backfill


def outcomes(summary):
    return [(f"{each.month:%Y-%m}", each.outcome, each.notice_id) for each in summary.months]


@pytest.mark.parametrize(
    ("month", "paths"),
    [
        ("1995-12", ["/pub/irs-irbs/irb96-02.pdf", "/pub/irs-drop/n-96-02.pdf", "/irb/1996-02_IRB"]),
        ("2002-03", ["/pub/irs-irbs/irb02-15.pdf", "/pub/irs-drop/n-02-26.pdf", "/irb/2002-15_IRB"]),
        ("2002-07", ["/pub/irs-irbs/irb02-29.pdf", "/irb/2002-29_IRB"]),  # Its number is not known.
        ("2005-02", ["/pub/irs-drop/n-05-19.pdf", "/irb/2005-09_IRB", "/pub/irs-irbs/irb05-09.pdf"]),
        ("2013-10", ["/pub/irs-drop/n-13-66.pdf", "/irb/2013-46_IRB", "/pub/irs-irbs/irb13-46.pdf"]),
    ],
)
def test_each_era_is_asked_for_at_its_own_addresses(month, paths, backfill, site):
    summary = backfill(month)
    assert [path for path in site.requests if not path.endswith("_irb")] == paths
    assert (summary.exit_status, summary.months[0].outcome) == (1, "missing")


def test_an_early_month_lands_from_its_bulletin(backfill, site):
    site.files[bulletin_pdf_path("1996-2")] = (FIXTURES / "96-2.pdf").read_bytes()
    summary = backfill("1995-12")
    assert (summary.exit_status, outcomes(summary)) == (0, [("1995-12", "landed", "96-2")])
    assert Warehouse().arrow("permissible_ranges")["high_percent"].to_pylist() == [109, 110]


def test_the_catalogue_has_every_month_from_the_first():
    months = {entry.applicable_month for entry in catalogue()}
    assert sorted(months) == month_range(date(1995, 12, 1), max(months))


def test_a_plain_backfill_starts_with_the_first_notice_of_september_2007_that_has_a_curve(backfill, site):
    assert months_to_backfill(None, None)[0] == date(2007, 9, 1)
    backfill(None, "2007-10")
    assert site.requests[0] == notice_pdf_path("2007-81") and notice_pdf_path("2007-75") not in site.requests
    backfill("2007-08", "2007-09")
    assert {notice_pdf_path("2007-75"), notice_pdf_path("2007-81")} <= set(site.requests)


def test_months_before_the_first_notice_are_not_missing(backfill):
    assert outcomes(backfill("1990-01", "1995-12")) == [("1995-12", "missing", "96-2")]
    with pytest.raises(UsageError, match="begin with applicable month 1995-12"):
        backfill("1990-01")
    with pytest.raises(UsageError, match="give --from"):
        backfill(None, "2001-01")


def test_a_month_for_which_the_irs_printed_nothing_is_not_missing(backfill, site, monkeypatch):
    entries = [entry for entry in catalogue() if entry.notice_id != "2026-26"]
    monkeypatch.setattr("irs_rates.flows.commands.backfill.catalogue", lambda: entries)
    summary = backfill("2026-04")
    assert (summary.exit_status, outcomes(summary), site.requests) == (0, [("2026-04", "no notice", None)], [])


def test_a_notice_with_no_known_number_is_taken_by_its_month(backfill, site, monkeypatch):
    entries = [entry._replace(notice_id=None) if entry.notice_id == "2026-26" else entry for entry in catalogue()]
    monkeypatch.setattr("irs_rates.flows.commands.backfill.catalogue", lambda: entries)
    site.print_bulletin("2026-18", APRIL, forms=["html"])
    assert outcomes(backfill("2026-04")) == [("2026-04", "landed", "2026-26")]
    assert (outcomes(backfill("2026-04")), site.requests) == ([("2026-04", "held", "2026-26")], [])


def test_one_failing_address_does_not_stop_a_backfill_while_another_has_the_notice(backfill, site):
    site.always[notice_pdf_path("2026-26")] = (500, {}, b"")
    assert backfill("2026-04").exit_status == 3
    site.print_bulletin("2026-18", APRIL, forms=["html"])
    assert backfill("2026-04").exit_status == 0


@pytest.mark.parametrize("route", ["numbers", "Bulletins"])
def test_months_past_the_catalogue_land_with_no_listing(route, holding, backfill, site):
    holding("2026-14")
    site.has_listing = False
    for notice, bulletin in ((MARCH, "2026-15"), (APRIL, "2026-18"), (MAY, "2026-23")):
        if route == "numbers":
            site.release(notice)
        else:
            site.print_bulletin(bulletin, notice, forms=["html"])
    summary = backfill("2026-04", "2026-05")
    assert outcomes(summary) == [("2026-04", "landed", "2026-26"), ("2026-05", "landed", "2026-31")]
    assert (summary.exit_status, summary.notices) == (0, ["2026-26", "2026-31"])
    assert route in summary.notes[0] and len(site.requests) <= 100
    assert (backfill("2026-04", "2026-05").exit_status, site.requests) == (0, [])


def test_past_the_catalogue_absent_refused_and_gone_are_told_apart(holding, backfill, site):
    holding("2026-14")
    site.release(history()["2026-14"])
    summary = backfill("2026-03")
    assert (summary.exit_status, outcomes(summary)) == (1, [("2026-03", "missing", None)])
    assert len(site.requests) <= 100
    site.always[bulletin_pdf_path("2026-12")] = (403, {}, b"")
    assert "403" in backfill("2026-03").source_error
    site.files, site.always = {}, {LISTING: (404, {}, b"")}
    assert "no sign of" in backfill("2026-03").source_error
