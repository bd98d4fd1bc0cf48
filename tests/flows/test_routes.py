"""`update` lands the month on sites that are not as we believe, and never mistakes a lost site for a quiet one."""

from datetime import timedelta
from itertools import pairwise

import pytest

from irs_rates.flows.fetching.leads import Guesses
from irs_rates.flows.fetching.missing import KnownNotice, MissingMonths
from irs_rates.schemas.eras import FIRST_APPLICABLE_MONTH
from irs_rates.schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path
from irs_rates.sources.catalogue import catalogue
from irs_rates.sources.site import Site
from irs_rates.warehouse import Warehouse
from tests.support.stand_in_site import LISTING, NOT_FOUND_PAGE, unrelated_pdf
from tests.support.wording import history

FEBRUARY, MARCH, APRIL, MAY = (history()[notice] for notice in ("2026-14", "2026-19", "2026-26", "2026-31"))
FEBRUARY_PDF, MARCH_PDF = notice_pdf_path("2026-14"), notice_pdf_path("2026-19")
BEFORE_MARCH_IS_DUE, MARCH_IS_OVERDUE = "2026-03-20", "2026-03-28"
REFUSAL = (403, {}, b"Access Denied")


@pytest.fixture
def february(holding, site):
    holding("2026-14")
    site.release(FEBRUARY)


def warning_in(summary):
    [warning] = [line for line in summary.lines() if "this run tried" in line]
    assert warning.startswith("Warning: ")
    return warning


def bare_links(rows, next_page):
    more = f'<a href="{next_page}">Older</a>' if next_page else ""
    return "".join(f'<div><a href="{row["href"]}">PDF</a></div>' for row in rows) + more


@pytest.mark.parametrize("is_oldest_first", [False, True])
def test_new_markup_with_no_dates_lands_the_month_and_is_then_quiet(is_oldest_first, february, site, update_on):
    site.markup, site.rows_a_page = bare_links, 4
    site.release(MARCH)
    for number in (*range(1, 14), *range(20, 25)):
        site.post(f"n-26-{number:02}.pdf", unrelated_pdf(number), f"2026-{1 if number < 14 else 3:02}-{number:02}")
    if is_oldest_first:
        site.rows.reverse()
    summary = update_on(BEFORE_MARCH_IS_DUE)
    assert (summary.exit_status, summary.notices, summary.notes) == (0, ["2026-19"], [])
    assert notice_pdf_path("2026-1") not in site.requests
    assert (update_on(BEFORE_MARCH_IS_DUE).exit_status, site.downloads()) == (0, [])


@pytest.mark.parametrize(
    "reply",
    [
        (404, {}, NOT_FOUND_PAGE),
        (200, {}, b"<html><body><div id='app'></div></body></html>"),
        (500, {}, b""),
        (400, {}, b""),
        (302, {"Location": "http://127.0.0.1:9/"}, b""),
        (200, {}, b'<a href="/pub/irs-drop/rr-26-01.pdf">A ruling</a>'),
    ],
    ids=["absent", "drawn by a script", "failing", "bad request", "moved off the site", "no notices"],
)
def test_with_no_usable_listing_the_next_numbers_land_the_month(reply, february, site, update_on):
    site.always[LISTING] = reply
    site.release(MARCH)
    summary = update_on(BEFORE_MARCH_IS_DUE)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])
    assert "listing" in warning_in(summary) and "2026-19 by trying notice numbers" in warning_in(summary)


def test_with_no_listing_a_run_catches_up_and_the_next_opens_nothing_twice(february, site, update_on):
    site.has_listing = False
    opened = {site.release(notice) for notice in (MARCH, APRIL, MAY)}
    opened |= {site.post(f"n-26-{number}.pdf", unrelated_pdf(number), "2026-05-01") for number in (15, 27, 33)}
    assert update_on("2026-05-20").notices == ["2026-19", "2026-26", "2026-31"]
    summary = update_on("2026-05-21")
    assert summary.exit_status == 0 and summary.headline.startswith("Nothing new")
    assert opened & set(site.requests) == {notice_pdf_path("2026-31")}  # the sign that the site is still there


def test_a_failing_number_hides_neither_the_numbers_after_it_nor_the_bulletins(february, site, update_on):
    site.has_listing = False
    site.release(MARCH)
    site.always = {notice_pdf_path(number): (500, {}, b"") for number in ("2026-15", "2026-16")}
    summary = update_on(BEFORE_MARCH_IS_DUE)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])
    site.always = {notice_pdf_path(f"2026-{number}"): (500, {}, b"") for number in range(99)}
    site.print_bulletin("2026-18", APRIL, forms=["html"])
    assert update_on("2026-04-28").notices == ["2026-26"]


def test_a_bulletins_page_may_answer_only_in_lower_case(holding, site, update_on):
    holding("2026-14")
    site.has_listing = False
    site.print_bulletin("2026-15", MARCH, forms=["html"])
    site.files = {"/irb/2026-15_irb": site.files[bulletin_html_path("2026-15")]}
    summary = update_on(MARCH_IS_OVERDUE)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])


@pytest.mark.parametrize("form", ["html", "pdf"])
def test_a_site_with_only_bulletins_lands_the_months(form, holding, site, update_on):
    holding("2026-14")
    site.has_listing = False
    site.print_bulletin("2026-12", forms=[form])
    site.print_bulletin("2026-15", MARCH, forms=[form])
    site.print_bulletin("2026-18", APRIL, forms=[form])
    summary = update_on("2026-05-01")
    assert (summary.exit_status, summary.notices) == (0, ["2026-19", "2026-26"])
    assert "2026-19, 2026-26 in the Bulletins" in warning_in(summary)
    assert site.requests.index(MARCH_PDF) < site.requests.index(bulletin_pdf_path("2026-12"))
    summary = update_on("2026-05-02")
    assert (summary.exit_status, summary.published) == (0, False)
    assert not {bulletin_html_path("2026-12"), bulletin_html_path("2026-15")} & set(site.requests)


@pytest.mark.parametrize("route", ["numbers", "Bulletins"])
def test_the_search_crosses_a_years_end(route, holding, site, update_on):
    holding("2025-74")
    site.has_listing = False
    for number, bulletin in (("2026-2", "2026-2"), ("2026-12", "2026-6")):
        if route == "numbers":
            site.release(history()[number])
        else:
            site.print_bulletin(bulletin, history()[number], forms=["html"])
    summary = update_on("2026-02-03")
    assert (summary.exit_status, summary.notices) == (0, ["2026-2", "2026-12"])


def test_every_real_notice_since_2007_stood_at_a_likely_number_and_in_a_bulletin_that_is_tried(monkeypatch):
    monkeypatch.setattr("irs_rates.flows.fetching.leads.catalogue", tuple)
    site = Site()
    by_month = {entry.applicable_month: entry for entry in reversed(catalogue())}
    for before, entry in pairwise(by_month[month] for month in sorted(by_month) if month > FIRST_APPLICABLE_MONTH):
        today = entry.applicable_month + timedelta(days=20)
        [gap] = MissingMonths(KnownNotice.from_entries([before]), entry.applicable_month, None, today).gaps
        likely = Guesses(site, today).likely(gap)
        assert entry.notice_id in {lead.notice_id for lead in likely} and len(likely) < 84, entry
        possible = Guesses(site, today + timedelta(days=90)).possible(gap)
        assert entry.bulletin in {lead.bulletin for lead in (*likely, *possible)}, entry


def test_a_stale_listing_is_believed_until_a_notice_is_overdue(february, site, update_on):
    site.release(MARCH)
    site.rows = site.rows[1:]
    assert (update_on(BEFORE_MARCH_IS_DUE).notes, site.requests) == ([], [LISTING, FEBRUARY_PDF])
    summary = update_on(MARCH_IS_OVERDUE)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"]) and "overdue" in warning_in(summary)


def test_an_overdue_notice_that_is_nowhere_is_a_warning(february, update_on):
    summary = update_on(MARCH_IS_OVERDUE)
    assert summary.exit_status == 0 and "Overdue" in summary.notes[0] and "no new rate notice" in warning_in(summary)


def test_a_listed_link_to_another_host_is_sought_at_its_usual_address(february, site, update_on):
    site.release(MARCH)
    site.rows[0]["href"] = "http://127.0.0.1:9/files/n-26-19.pdf"
    summary = update_on(BEFORE_MARCH_IS_DUE)
    assert (summary.exit_status, summary.notices, site.downloads()) == (0, ["2026-19"], [FEBRUARY_PDF, MARCH_PDF])


def test_a_dead_link_stops_failing_runs_when_another_route_gives_the_notice(february, site, update_on):
    site.release(MARCH)
    site.rows[0]["href"] = "/old/n-26-19.pdf"
    summary = update_on(MARCH_IS_OVERDUE)
    assert (summary.exit_status, summary.notices) == (0, ["2026-19"])


@pytest.mark.parametrize("refused", [LISTING, notice_pdf_path("2026-16"), bulletin_pdf_path("2026-12")])
def test_a_refusal_on_any_route_ends_the_search_at_once(refused, february, site, update_on):
    site.has_listing = False
    site.always[refused] = REFUSAL
    summary = update_on(MARCH_IS_OVERDUE)
    assert (summary.exit_status, site.requests[-1], site.requests.count(refused)) == (3, refused, 1)
    assert "403" in summary.source_error


def test_what_came_before_a_refusal_is_published_and_its_route_is_named(february, site, update_on):
    site.has_listing = False
    site.release(MARCH)
    site.always[notice_pdf_path("2026-20")] = REFUSAL
    summary = update_on(BEFORE_MARCH_IS_DUE)
    assert (summary.exit_status, Warehouse().status().newest_notice) == (3, "2026-19")
    assert "2026-19 by trying notice numbers" in warning_in(summary)


@pytest.mark.parametrize("day", ["2026-02-20", "2027-06-01"])
@pytest.mark.parametrize(
    "reply",
    [(404, {}, b""), (200, {}, b"<html><title>Welcome</title></html>"), (503, {}, b""), (302, {"Location": "/"}, b"")],
    ids=["all absent", "one page for all", "all failing", "endless redirects"],
)
def test_no_sign_of_the_site_is_exit_3_and_never_nothing_new(reply, day, holding, site, update_on):
    holding("2026-14")
    site.has_listing, site.absent = False, reply
    summary = update_on(day)
    assert summary.exit_status == 3 and "no sign of" in summary.source_error and "Nothing new" not in summary.headline


def test_a_site_that_was_there_yesterday_is_not_vouched_for_by_the_records(february, site, update_on):
    site.has_listing = False
    site.post("n-26-15.pdf", unrelated_pdf(15), "2026-02-20")
    assert update_on(BEFORE_MARCH_IS_DUE).exit_status == 0
    files, site.files = site.files, {}
    assert update_on(BEFORE_MARCH_IS_DUE).exit_status == 3
    site.files = files
    assert update_on(BEFORE_MARCH_IS_DUE).exit_status == 0


def test_a_flood_of_listed_notices_is_opened_over_two_runs_and_none_twice(february, site, update_on):
    for number in range(15, 150):
        site.post(f"n-26-{number}.pdf", unrelated_pdf(15), "2026-03-02")
    site.release(MARCH, "n-26-150.pdf")
    first = update_on(BEFORE_MARCH_IS_DUE)
    opened = site.downloads()
    assert (first.exit_status, first.notices) == (1, []) and "stopped short" in first.notes[-1]
    assert f"and {len(site.rows) - len(opened) - 1} more listed files" in first.rejected[0][0]
    assert update_on(BEFORE_MARCH_IS_DUE).notices == ["2026-19"] and not set(opened) & set(site.downloads())


@pytest.mark.slow
def test_a_flood_of_dead_links_does_not_hide_the_notice_behind_them(february, site, update_on):
    for number in range(15, 150):
        site.post(f"n-26-{number}.pdf", None, "2026-03-02")
    site.release(MARCH, "n-26-150.pdf")
    assert [update_on(BEFORE_MARCH_IS_DUE).notices for _ in range(2)] == [[], ["2026-19"]]


@pytest.mark.parametrize("tries_an_address", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_number_far_beyond_the_usual_is_reached_in_later_runs(tries_an_address, february, site, update_on):
    """With two tries for each address, the likely ones alone would take all of a run's requests."""
    site.has_listing = False
    if tries_an_address == 2:
        site.absent, site.always["/404"] = (302, {"Location": "/404"}, b""), (404, {}, b"")
    site.release(MARCH, "n-26-60.pdf" if tries_an_address == 2 else "n-26-120.pdf")
    assert any(update_on(MARCH_IS_OVERDUE).notices for _ in range(15))


def test_a_bookmark_never_delays_a_notice_at_a_likely_number(february, site, update_on):
    assert "stopped short" in update_on(MARCH_IS_OVERDUE).notes[-1]
    site.release(MARCH)
    site.rows = site.rows[1:]
    assert update_on(MARCH_IS_OVERDUE).notices == ["2026-19"]
