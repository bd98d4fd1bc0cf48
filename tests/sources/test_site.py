"""The HTTP client, against a stand-in on loopback."""

import time

import pytest

from irs_rates.schemas.errors import SourceError
from irs_rates.sources import site as site_module
from irs_rates.sources.site import Site, UnusableBodyError
from tests.support.stand_in_site import StandInSite, unrelated_pdf

PDF, PATH = unrelated_pdf("2026-40"), "/pub/irs-drop/n-26-40.pdf"


@pytest.fixture
def get(site):
    site.files[PATH] = PDF
    return lambda **options: Site(site.url, **options).get(site.url + PATH)


@pytest.fixture
def sleeps(monkeypatch):
    monkeypatch.setattr(time, "sleep", (asked := []).append)
    return asked


@pytest.mark.parametrize("fault", [(429, {}, b""), (503, {}, b""), "cut", "cut unannounced"], ids=str)
def test_a_passing_fault_is_retried_and_a_lasting_one_is_unreachable(site, get, fault):
    site.faults[PATH] = [fault, fault]
    assert get().content == PDF and len(site.downloads()) == 3
    site.always[PATH] = fault
    with pytest.raises(SourceError, match="cannot reach"):
        get()


def test_absent_and_refused_are_different_and_neither_is_retried(site, get):
    site.faults[PATH] = [(404, {}, b"<html>"), (403, {}, b"")]
    assert get() is None
    with pytest.raises(SourceError, match=r"refused.*403"):
        get()
    assert len(site.downloads()) == 2


def test_retry_after_is_honoured_unless_it_is_too_long(site, get, sleeps):
    site.faults[PATH] = [(429, {"Retry-After": "7"}, b"")]
    assert get().content == PDF and 7 in sleeps
    site.faults[PATH] = [(503, {"Retry-After": "Fri, 01 Jan 2100 00:00:00 GMT"}, b"")]
    with pytest.raises(SourceError, match="asks us to wait"):
        get()


def test_requests_are_a_second_apart_by_default(site, get, sleeps, monkeypatch):
    monkeypatch.delenv("IRS_RATES_REQUESTS_PER_SECOND")
    monkeypatch.setattr(time, "monotonic", lambda: 100.0)
    client = Site(site.url)
    assert client.get(site.url + PATH) and client.get(site.url + PATH) and sleeps == [0, 1]


def test_the_user_agent_is_honest_and_configurable(site, get):
    get()
    get(user_agent="acme")
    assert {agent.partition("irs-rates/")[0] for agent in site.user_agents} == {"Mozilla/5.0 (compatible; ", "acme"}


@pytest.mark.parametrize("headers", [{}, {"Content-Length": len(PDF)}])
def test_a_body_over_the_cap_is_refused(site, get, monkeypatch, headers):
    monkeypatch.setattr(site_module, "MAX_BODY_BYTES", 500)
    site.always[PATH] = (200, headers, PDF)
    with pytest.raises(UnusableBodyError, match="too large"):
        get()


def test_redirects_are_followed_only_within_the_site(site, get):
    elsewhere = StandInSite()
    site.files["/moved.pdf"] = PDF
    site.faults[PATH] = [(302, {"Location": "/moved.pdf"}, b""), (302, {"Location": elsewhere.url + PATH}, b"")]
    assert get().content == PDF
    with pytest.raises(UnusableBodyError, match="off the site"):
        get()
    elsewhere.close()
    assert not elsewhere.requests


def test_links_to_irs_gov_lead_to_the_base_url_and_never_down_to_http(site):
    assert Site(site.url).within_site(f"https://www.irs.gov{PATH}", site.url) == site.url + PATH
    assert Site("https://127.0.0.1").within_site("http://127.0.0.1/a", "https://127.0.0.1/") == "https://127.0.0.1/a"


def test_a_proxy_is_taken_from_the_environment(site, get, monkeypatch):
    proxy = StandInSite()
    proxy.files[PATH] = b"by proxy"
    monkeypatch.setenv("HTTP_PROXY", proxy.url)
    assert get().content == b"by proxy" and not site.requests
    proxy.close()


@pytest.mark.parametrize("page", [b"<html><body><table><tr><td>Rates", b"<html><p>Rates"])
def test_a_chunked_page_is_whole_if_its_last_chunk_comes_whatever_its_markup(site, get, page):
    chunk = b"%x\r\n%s\r\n" % (len(page), page)
    site.always[PATH] = (200, {"Transfer-Encoding": "chunked"}, chunk + b"0\r\n\r\n")
    assert get().content == page
    site.always[PATH] = (200, {"Transfer-Encoding": "chunked"}, chunk)
    with pytest.raises(SourceError, match="cannot reach"):
        get()


def test_a_page_with_no_marked_end_needs_no_closing_html_tag(site, get):
    site.always[PATH] = (200, {}, b"<html><table><tr><td>Rates</table>")
    assert get().content.endswith(b"</table>")
