"""`doctor` tells one fault from another, changes nothing, and gives no secret away."""

import errno
import os
import re
from contextlib import closing
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.sources.catalogue import catalogue
from irs_rates.warehouse.storage import disk
from tests.support.certificates import self_signed
from tests.support.stand_in_site import LISTING, StandInSite
from tests.support.wording import history, plus, with_values

NEWEST = catalogue()[-1]
PERMISSIONS = [f"warehouse: {name}" for name in ("list", "read", "write", "conditional write", "delete")]
ROUTES = ["listing", "listed notice", "notice by number", "Bulletin HTML", "Bulletin PDF"]


@pytest.fixture
def healthy(site):
    notice = history()[NEWEST.notice_id]
    site.release(notice)
    site.print_bulletin(NEWEST.bulletin, notice)
    return site


@pytest.fixture
def refusing(site):
    """The quickest site to be done with, for tests of something else."""
    site.always[LISTING] = (403, {}, b"Access Denied")
    return site


def with_outcome(diagnosis, outcome):
    return {check.name: f"{check.detail} {check.advice}" for check in diagnosis.checks if check.outcome == outcome}


def warehouse_trouble(diagnosis):
    return {each.name: each.outcome for each in diagnosis.checks if "warehouse" in each.name and each.outcome != "ok"}


def files_under(folder):
    return {path: path.is_file() and path.read_bytes() for path in Path(folder).rglob("*")}


def test_a_healthy_stand_in_passes_every_line_and_no_warehouse_is_made(healthy, cli):
    result = cli("doctor", "--base-url", healthy.url, "--warehouse", "new/warehouse")
    names = ["proxy", "certificates", *ROUTES, *["known notice"] * 3, "Prefect server", "warehouse", *PERMISSIONS]
    assert (result.status, re.findall(r"^ok +(.+?)  ", result.out, re.MULTILINE)) == (0, names), result.out
    assert re.match(r"irs-rates \d.* on CPython 3.*\nprefect \d", result.out)
    assert "What to do" not in result.out and not files_under(".")


def test_absent_bulletins_are_only_a_warning_and_the_warehouse_is_left_as_it_was(site, default_warehouse):
    site.release(history()["2026-31"])  # too old to be tried by its number, so the listing's link serves
    before = files_under(default_warehouse)
    diagnosis = flows.doctor(base_url=site.url)
    assert (diagnosis.exit_status, list(with_outcome(diagnosis, "warning"))) == (0, ROUTES[2:])
    assert "Notice 2026-31" in with_outcome(diagnosis, "ok")["known notice"]
    assert "at version 1" in with_outcome(diagnosis, "ok")["warehouse"]
    assert files_under(default_warehouse) == before


@pytest.mark.parametrize(
    ("reply", "words"), [((403, {}, b"Access Denied"), "--user-agent"), ((429, {"Retry-After": 3600}, b""), "wait")]
)
def test_a_refusal_is_exit_3_and_the_site_is_asked_no_more(reply, words, site):
    site.always[LISTING] = reply
    diagnosis = flows.doctor(base_url=site.url)
    [(name, text)] = with_outcome(diagnosis, "FAILED").items()
    assert (diagnosis.exit_status, name, site.requests) == (3, "listing", [LISTING])
    assert "refused" in text and words in text and "refused" in diagnosis.headline


def test_a_changed_listing_is_told_from_a_refusal_and_the_other_routes_are_still_tried(healthy):
    healthy.always[LISTING] = (200, {}, b"<html><body><div id='app'></div></body></html>")
    diagnosis = flows.doctor(base_url=healthy.url)
    [(name, text)] = with_outcome(diagnosis, "FAILED").items()
    assert (diagnosis.exit_status, name) == (1, "listing") and "by the routes below" in text
    assert {*ROUTES[2:], "known notice"} <= with_outcome(diagnosis, "ok").keys() and "changed" in diagnosis.headline
    healthy.files.clear()
    assert flows.doctor(base_url=healthy.url).exit_status == 3


def test_a_site_that_cannot_be_reached_is_told_from_one_that_refuses():
    diagnosis = flows.doctor(base_url="http://127.0.0.1:9")
    assert diagnosis.exit_status == 3 and "HTTPS_PROXY" in with_outcome(diagnosis, "FAILED")["listing"]


def test_a_bad_certificate_is_told_from_a_site_that_cannot_be_reached(monkeypatch):
    with closing(StandInSite(certificate := self_signed())) as site:
        site.release(history()[NEWEST.notice_id])
        diagnosis = flows.doctor(base_url=site.url)
        [text] = with_outcome(diagnosis, "FAILED").values()
        assert diagnosis.exit_status == 3 and "certificate failed verification" in text and "HTTPS_PROXY" not in text
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert flows.doctor(base_url=site.url).exit_status == 0


def test_a_certificate_file_that_cannot_be_used_is_a_line_and_the_rest_goes_on(site, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "absent.pem")
    diagnosis = flows.doctor(base_url=site.url)
    assert diagnosis.exit_status == 1 and "absent.pem" in with_outcome(diagnosis, "FAILED")["certificates"]
    assert not warehouse_trouble(diagnosis)


def test_a_known_notice_with_another_figure_fails_and_names_the_row(site):
    site.release(with_values(history()[NEWEST.notice_id], "treasury_30_year_rates", plus(0, 1)))
    diagnosis = flows.doctor(base_url=site.url)
    [(name, text)] = with_outcome(diagnosis, "FAILED").items()
    assert (diagnosis.exit_status, name) == (1, "known notice") and "differs" in text and "Treasury" in text


def test_a_block_page_in_place_of_a_notice_does_not_pass(site):
    site.files[site.release(history()[NEWEST.notice_id])] = b"<html><title>Blocked</title></html>"
    assert list(with_outcome(flows.doctor(base_url=site.url), "FAILED")) == ["listed notice"]


@pytest.mark.skipif(os.name != "posix", reason="Windows has no permission bits")
def test_a_folder_without_write_permission_fails_or_else_warns_a_user_who_overrides_it(healthy, default_warehouse):
    default_warehouse.chmod(0o555)
    try:
        is_overridden = os.access(default_warehouse, os.W_OK)
        diagnosis = flows.doctor(base_url=healthy.url)
    finally:
        default_warehouse.chmod(0o755)
    expected = (0, "warning") if is_overridden else (1, "FAILED")
    assert (diagnosis.exit_status, warehouse_trouble(diagnosis)["warehouse: write"]) == expected


def test_a_read_only_mount_fails_on_writing_alone(healthy, default_warehouse, monkeypatch):
    write = disk.write_durably

    def write_unless_in_warehouse(path, content):  # Root ignores permission bits, so the mount is simulated.
        if path.is_relative_to(default_warehouse.absolute()):
            raise OSError(errno.EROFS, os.strerror(errno.EROFS))
        write(path, content)

    monkeypatch.setattr(disk, "write_durably", write_unless_in_warehouse)
    diagnosis = flows.doctor(base_url=healthy.url)
    [(name, text)] = with_outcome(diagnosis, "FAILED").items()
    assert (diagnosis.exit_status, name) == (1, "warehouse: write") and "Read-only file system" in text


def test_a_prefect_home_that_cannot_be_written_is_named_before_a_notice_needs_it(refusing, monkeypatch):
    Path("a-file").touch()
    monkeypatch.setenv("PREFECT_HOME", "a-file/home")
    assert "PREFECT_HOME" in with_outcome(flows.doctor(base_url=refusing.url), "warning")["Prefect server"]


def test_each_permission_on_s3_is_told_apart(refusing, s3):
    def trouble(*denied):
        s3.denied = set(denied)
        return warehouse_trouble(flows.doctor(location, base_url=refusing.url))

    location = s3.new_location()
    assert (trouble(), s3.keys(location)) == ({}, [])
    assert trouble("Put", "Delete") == dict(zip(PERMISSIONS[2:], ["FAILED", "not tried", "not tried"], strict=True))
    assert trouble("Delete") == {"warehouse: delete": "warning"}
    assert trouble("Get")["warehouse: read"] == trouble("List")["warehouse: list"] == "FAILED"
    s3.ignores_conditions = True
    assert trouble() == {"warehouse: conditional write": "FAILED"}


def test_s3s_refusal_is_exit_3_as_it_is_for_a_run(refusing, s3):
    s3.denied = {"Put"}
    checks = {each.name: each for each in flows.doctor(s3.new_location(), base_url=refusing.url).checks}
    assert checks["warehouse: write"].failure_status == 3


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (b"observation_date,GS30\n2030-04-01,4.91\n", "ok .* its newest month is 2030-04"),
        (b"observation_date,GS30\n2030-04-01,.\n", "warning .*"),
        (None, "warning .* HTTP 404"),
    ],
)
def test_an_h15_address_is_tried_and_its_key_is_not_shown(content, line, refusing, cli):
    refusing.files["/GS30.csv"] = content
    result = cli("doctor", "--base-url", refusing.url, "--h15", f"{refusing.url}/GS30.csv?k=s3cret")
    [shown] = [each for each in result.out.splitlines() if "H.15 series" in each]
    assert re.match(line, shown) and "s3cret" not in result.out + result.err


def test_no_secret_reaches_the_output(refusing, s3, cli, monkeypatch):
    from tests.support.stand_in_s3 import SECRET

    address = refusing.url.removeprefix("http://")
    monkeypatch.setenv("HTTP_PROXY", f"http://ops:proxy-s3cret@{address}")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setenv("AWS_SESSION_TOKEN", SECRET)
    s3.denied = {"Get", "Put", "List"}
    result = cli("doctor", "--base-url", "http://ops:site-s3cret@localhost:9", "--warehouse", s3.new_location())
    assert result.status == 3 and address in result.out and "warehouse: write" in result.out
    mistyped = cli("doctor", "--base-url", refusing.url, "--warehouse", "ftp://ops:ftp-s3cret@127.0.0.1/rates")
    assert mistyped.status == 2
    assert not re.search(f"s3cret|{SECRET}", "".join((*result[1:], *mistyped[1:])))
