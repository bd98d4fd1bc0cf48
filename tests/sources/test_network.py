"""Which certificates are trusted, and which proxy is used."""

import ssl
import urllib.request
from contextlib import closing
from pathlib import Path

import pytest
import truststore

from irs_rates.schemas.errors import SourceError, UsageError
from irs_rates.sources import network
from irs_rates.sources.site import CertificateError, Site
from tests.support.certificates import self_signed
from tests.support.stand_in_site import StandInSite

PROXY = "http://127.0.0.1:3128"


def get_over_https(certificate):
    with closing(StandInSite(certificate)) as site:
        site.files["/page"] = b"A page"
        return Site(site.url).get(f"{site.url}/page").content


def test_an_unknown_certificate_is_named_as_the_cause_with_its_cure():
    with pytest.raises(CertificateError, match=r"self.signed.*REQUESTS_CA_BUNDLE"):
        get_over_https(self_signed())


@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"])
def test_a_certificate_that_a_variable_names_is_trusted(variable, monkeypatch):
    monkeypatch.setenv(variable, str(certificate := self_signed()))
    assert get_over_https(certificate) == b"A page" and variable in network.describe_certificates()


def test_a_certificate_that_the_operating_system_trusts_is_trusted(monkeypatch):
    if (backend := getattr(truststore, "_openssl", None)) is None:
        pytest.skip("only Linux keeps its certificates in a file that a test can replace")
    certificate = self_signed()
    nowhere = ssl.get_default_verify_paths()._replace(cafile=None, capath=None)
    monkeypatch.setattr(ssl, "get_default_verify_paths", lambda: nowhere)
    monkeypatch.setattr(backend, "_CA_FILE_CANDIDATES", [str(certificate)])
    assert get_over_https(certificate) == b"A page"


@pytest.mark.parametrize(("fault", "cause"), [({"days_left": -1}, "expired"), ({"address": "127.0.0.2"}, "mismatch")])
def test_naming_a_certificate_does_not_excuse_its_faults(fault, cause, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate := self_signed(**fault)))
    with pytest.raises(CertificateError, match=cause):
        get_over_https(certificate)


@pytest.mark.parametrize(("name", "cause"), [("absent.pem", "No such file"), ("notes.txt", "no certificate")])
def test_a_certificate_file_that_cannot_be_used_is_named(name, cause, monkeypatch):
    Path("notes.txt").write_text("Ask the help desk.")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", name)
    with pytest.raises(UsageError, match=f"REQUESTS_CA_BUNDLE names {name}.*{cause}"):
        Site()


@pytest.mark.parametrize(
    ("no_proxy", "is_direct"),
    [("", False), ("*", True), (".example", True), ("a, irs.example", True), ("rs.example", False)],
)
def test_no_proxy_exempts_a_host_and_its_domain(no_proxy, is_direct, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", PROXY.removeprefix("http://"))
    monkeypatch.setenv("NO_PROXY", no_proxy)
    assert network.proxy_for("https://www.irs.example") == (None if is_direct else PROXY)


def test_the_proxy_in_windows_settings_is_used_even_when_no_proxy_is_set(monkeypatch):
    monkeypatch.setattr(urllib.request, "getproxies_registry", lambda: {"https": PROXY}, raising=False)
    monkeypatch.setattr(urllib.request, "proxy_bypass_registry", lambda host: "intranet" in host, raising=False)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    assert network.describe_proxy("https://www.irs.example") == f"{PROXY}, from the system settings"
    assert network.proxy_for("https://mirror.intranet") is network.proxy_for("https://127.0.0.1") is None


@pytest.mark.parametrize(("proxy", "error"), [("http", SourceError), ("gopher", UsageError)])
def test_a_proxy_that_fails_is_named_without_its_password(proxy, error, site, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", f"{proxy}://ops:s3cret@127.0.0.1:9")
    with pytest.raises(error, match=f"the proxy {proxy}://127.0.0.1:9") as raised:
        Site(site.url).get(site.url)
    assert "s3cret" not in str(raised.value)
