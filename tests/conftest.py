import os
import shutil
import socket
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from irs_rates import flows
from irs_rates.cli.main import main
from irs_rates.sources import site as site_module

from .support.paths import CORPUS
from .support.stand_in_site import StandInSite

SETTING_PREFIXES = ("PREFECT_", "IRS_RATES_", "AWS_")
SETTING_SUFFIXES = ("_PROXY", "_CA_BUNDLE")


@pytest.fixture(scope="session", autouse=True)
def sealed_environment(tmp_path_factory):
    """No test, and no process that one starts, may use the developer's settings or reach beyond loopback."""
    connect = socket.socket.connect

    def connect_to_loopback_only(self, address):
        assert not isinstance(address, tuple) or address[0] in ("127.0.0.1", "::1", "localhost"), address
        return connect(self, address)

    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.upper().startswith(SETTING_PREFIXES) or name.upper().endswith(SETTING_SUFFIXES):
                patch.delenv(name)
        settings = {
            "PREFECT_HOME": str(tmp_path_factory.mktemp("prefect")),
            "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
            "DO_NOT_TRACK": "1",
            "IRS_RATES_BASE_URL": "http://127.0.0.1:9",
            "IRS_RATES_REQUESTS_PER_SECOND": "1000",
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
            "AWS_REGION": "us-east-1",
            "AWS_ENDPOINT_URL": "http://127.0.0.1:9",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        }
        for name, value in settings.items():
            patch.setenv(name, value)
        patch.setattr(socket.socket, "connect", connect_to_loopback_only)
        patch.setattr(site_module, "FIRST_BACKOFF_SECONDS", 0.001)
        yield


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def corpus():
    if not (CORPUS / "notices").is_dir():
        pytest.skip("the real notices are absent; set IRS_RATES_CORPUS to their folder")
    return CORPUS


@pytest.fixture(scope="session")
def bootstrapped(tmp_path_factory):
    """Shared, so only for reading."""
    path = tmp_path_factory.mktemp("bootstrapped")
    assert flows.bootstrap(path).exit_status == 0
    return path


@pytest.fixture
def default_warehouse(bootstrapped):
    return shutil.copytree(bootstrapped, Path("irs-rates-data"))


@pytest.fixture(scope="session")
def gate():
    from irs_rates.validation.machinery.gate import Gate

    return Gate()


@pytest.fixture
def site():
    stand_in = StandInSite()
    yield stand_in
    stand_in.close()


@pytest.fixture
def s3(monkeypatch):
    from .support.stand_in_s3 import StandInS3  # moto is slow to import

    stand_in = StandInS3()
    monkeypatch.setenv("AWS_ENDPOINT_URL", stand_in.url)
    yield stand_in
    stand_in.close()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["irs-rates", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(int(stop.value.code or 0), *capsys.readouterr())

    return run
