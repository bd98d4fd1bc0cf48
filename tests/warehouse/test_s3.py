"""S3 as it is deployed: tight policies, folder markers, and private certificate authorities."""

import ssl
from contextlib import closing
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address
from pathlib import Path

import certifi
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage import s3_client
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.store import StorageError
from irs_rates.warehouse.storage.writer import Writer
from tests.support.paths import FIXTURES
from tests.support.stand_in_s3 import SECRET, StandInS3


@pytest.fixture(autouse=True)
def no_retries(monkeypatch):
    monkeypatch.setattr(s3_client, "RETRIES", 0)


def refused(location):
    return {each.name: each.error for each in open_store(location).try_permissions() if each.error}


def test_without_delete_every_version_lands_and_later_runs_cost_no_more(s3, publish):
    s3.denied, location, costs = {"Delete"}, s3.new_location(), []
    for number in (1, 2, 1, 2):
        s3.actions.clear()
        publish(location, number)
        costs.append(len(s3.actions))
        assert s3.actions.count("Delete") == 1
    assert costs[1] == costs[2] == costs[3]
    assert (Warehouse(location).version, Warehouse(location).verify().problems) == (4, [])

    s3.denied = set()
    Writer(location).recover()
    assert not [key for key in s3.keys(location) if key.startswith("staging")]


def test_a_writer_needs_get_put_and_list_and_a_reader_only_get_and_list(s3, cli):
    s3.denied, s3.hides_absence, location = {"Delete"}, True, s3.new_location()
    assert cli("ingest", FIXTURES / "2026-31.pdf", "--warehouse", location).status == 0
    s3.denied = {"Delete", "Put"}
    assert "4.91" in cli("show", "treasury", "--warehouse", location).out
    assert cli("verify", "--warehouse", location).status == 0

    result = cli("ingest", FIXTURES / "2026-26.html", "--warehouse", location)
    assert result.status == 3 and f"cannot write {location}/archive/" in result.err
    assert "access was denied" in result.err and SECRET not in result.err
    s3.denied = {"Get"}
    assert "access was denied" in cli("status", "--warehouse", location).err


@pytest.mark.parametrize(
    ("reply", "status", "cause"),
    [
        (None, 3, "could not be reached"),
        ((503, {}, b"<Error><Code>SlowDown</Code></Error>"), 3, "busy or failing (SlowDown)"),
        ((502, {}, b""), 3, "busy or failing (502 Bad Gateway)"),
        ((400, {}, b"<Error><Code>ExpiredToken</Code></Error>"), 3, "access was denied (ExpiredToken)"),
        ((404, {}, b"<Error><Code>NoSuchBucket</Code></Error>"), 1, "NoSuchBucket"),
    ],
)
def test_a_store_that_refuses_us_or_is_down_is_exit_3(reply, status, cause, site, cli, monkeypatch):
    if reply:
        site.absent = reply
        monkeypatch.setenv("AWS_ENDPOINT_URL", site.url)
    result = cli("status", "--warehouse", "s3://rates/x")
    assert result.status == status and cause in result.err, result.err


def test_folder_markers_of_any_kind_anywhere_change_nothing(s3, publish):
    location = s3.new_location()
    folders = ("staging", "staging/1-a", "commits", "latest", "archive", "archive/old", "state", "versions")
    versions = (f"versions/{number}" for number in (0, 1, 2, 3, 7, "01"))
    s3.put(f"{location}/")
    for folder in (*folders, *versions):
        for ending, content in (("/", b""), ("", b""), ("_$folder$", b""), ("/.keep", b"\n")):
            s3.put(f"{location}/{folder}{ending}", content)
    assert Writer(location).recover() is None
    assert (publish(location, 1), publish(location, 2)) == (1, 2)
    warehouse = Warehouse(location)
    assert [each.number for each in warehouse.versions()] == [1, 2] and warehouse.verify().problems == []


def test_a_marker_in_the_folder_of_a_version_on_its_way_is_not_taken_for_a_file(s3):
    location = s3.new_location()
    for key, content in {
        "commits/1": b"staging/1-a",
        "staging/1-a/": b"",
        "staging/1-a/datapackage.json": b"{}",
    }.items():
        s3.put(f"{location}/{key}", content)
    open_store(location).recover()
    assert [key for key in s3.keys(location) if key.startswith("versions")] == ["versions/1/datapackage.json"]


def test_a_version_whose_staged_files_expired_says_what_to_do(s3, publish):
    s3.put(f"{(location := s3.new_location())}/commits/1", b"staging/1-a")
    with pytest.raises(StorageError, match=r"restore versions/1/datapackage\.json\. If not, delete commits/1"):
        publish(location, 1)
    s3.delete(f"{location}/commits/1")
    assert publish(location, 1) == 1


@pytest.mark.parametrize(
    ("denied", "failing", "litter"),
    [(None, [], 0), ("List", ["list"], 0), ("Get", ["read"], 0), ("Put", ["write"], 0), ("Delete", ["delete"], 1)],
)
def test_the_trial_of_permissions_finds_the_one_denied_and_leaves_no_litter(s3, denied, failing, litter):
    s3.denied, location = {denied}, s3.new_location()
    for _ in range(2):
        errors = refused(location)
        assert list(errors) == failing and all("access was denied" in each for each in errors.values())
    assert len(s3.keys(location)) == litter


def test_the_trial_finds_a_provider_that_ignores_conditions_and_a_bucket_that_is_absent(s3):
    s3.ignores_conditions = True
    assert list(refused(s3.new_location())) == ["conditional write"]
    assert "NoSuchBucket" in refused("s3://no-such-bucket/x")["list"]


def test_the_trial_stops_at_a_store_that_cannot_be_reached():
    first, *rest = open_store("s3://rates/x").try_permissions()
    assert first.unreachable and "http://127.0.0.1:9 could not be reached" in first.error and "refused" in first.error
    assert len(rest) == 4 and not any(each.tried for each in rest)


def serving_tls(address="127.0.0.1", days_left=1):
    """A stand-in whose certificate is signed by a new authority, which is written to authority/ca.pem."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    authority, server = (x509.Name.from_rfc4514_string(f"CN={name}") for name in ("authority", "server"))

    def certificate(subject, extension, days):
        span = now - timedelta(days=9), now + timedelta(days=days)
        builder = x509.CertificateBuilder(authority, subject, key.public_key(), x509.random_serial_number(), *span)
        return (
            builder.add_extension(extension, False).sign(key, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)
        )

    Path("authority").mkdir()
    Path("authority/ca.pem").write_bytes(
        b"# A comment\n" + certificate(authority, x509.BasicConstraints(True, None), 9)
    )
    secret = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    names = x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))])
    Path("server.pem").write_bytes(certificate(server, names, days_left) + secret)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("server.pem")
    return closing(StandInS3(context))


@pytest.mark.parametrize(
    ("variable", "path"),
    [
        ("AWS_CA_BUNDLE", "authority/ca.pem"),
        ("REQUESTS_CA_BUNDLE", "authority/ca.pem"),
        ("REQUESTS_CA_BUNDLE", "authority"),
        pytest.param(  # This is where Linux is told of its own certificates.
            "SSL_CERT_FILE", "authority/ca.pem", marks=pytest.mark.skipif("sys.platform != 'linux'")
        ),
    ],
)
def test_a_private_authority_is_trusted_once_it_is_named(monkeypatch, cli, variable, path):
    with serving_tls() as s3:
        monkeypatch.setenv("AWS_ENDPOINT_URL", s3.url)
        result = cli("status", "--warehouse", s3.new_location())
        assert result.status == 3 and "certificate is not trusted" in result.err and "AWS_CA_BUNDLE" in result.err
        monkeypatch.setenv(variable, path)
        assert refused(s3.new_location()) == {}


def test_a_bundle_for_s3_does_not_hide_the_one_for_the_network(monkeypatch):
    with serving_tls() as s3:
        monkeypatch.setenv("AWS_ENDPOINT_URL", s3.url)
        monkeypatch.setenv("AWS_CA_BUNDLE", certifi.where())
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", "authority/ca.pem")
        assert refused(s3.new_location()) == {}


@pytest.mark.skipif("sys.platform != 'linux'", reason="other systems word their own causes")
@pytest.mark.parametrize(
    ("fault", "cause"), [({"days_left": -1}, "expired"), ({"address": "127.0.0.2"}, "another host")]
)
def test_a_bad_certificate_of_a_trusted_authority_gives_its_fault(monkeypatch, fault, cause):
    with serving_tls(**fault) as s3:
        monkeypatch.setenv("AWS_ENDPOINT_URL", s3.url)
        monkeypatch.setenv("AWS_CA_BUNDLE", "authority/ca.pem")
        assert cause in refused(s3.new_location())["list"]


@pytest.mark.parametrize(
    ("variable", "value", "cause"),
    [
        ("AWS_CA_BUNDLE", "absent.pem", "cannot read absent.pem"),
        ("AWS_CA_BUNDLE", "text.pem", "holds no certificate"),
        ("AWS_CA_BUNDLE", "damaged.pem", "damaged"),
        ("AWS_ENDPOINT_URL", "127.0.0.1:9", "starts with https://"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, cli, variable, value, cause):
    Path("text.pem").write_text("no certificate")
    Path("damaged.pem").write_text("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n")
    monkeypatch.setenv(variable, value)
    result = cli("status", "--warehouse", "s3://rates/x")
    assert result.status and variable in result.err and cause in result.err
