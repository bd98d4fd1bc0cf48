"""Prefect with no server of the user's: the embedded one, or none at all. See also test_prefect_server.py."""

import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.warehouse import Warehouse
from tests.support.paths import CORPUS
from tests.support.prefect_server import irs_rates
from tests.support.stand_in_site import LISTING
from tests.support.wording import history


def test_a_quiet_update_with_no_server_never_imports_prefect(site, default_warehouse):
    site.release(history()["2026-31"])
    flows.update(base_url=site.url)
    command = [sys.executable, "-X", "importtime", "-m", "irs_rates.cli", "update", "--base-url", site.url]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0 and "Nothing new" in result.stdout
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "httpx" in imported and not imported & {"prefect", "great_expectations"}


@pytest.mark.slow
def test_an_update_with_work_starts_prefect_despite_a_damaged_database_and_asks_for_nothing_twice(
    site, default_warehouse, monkeypatch
):
    Path("prefect.db").write_text("This is no database. " * 100)
    monkeypatch.setenv("PREFECT_HOME", str(Path.cwd()))
    path = site.release(history()["2026-31"], posted=f"{date.today()}")
    result = irs_rates("update", "--base-url", site.url)
    assert result.returncode == 0 and "Published version 2" in result.stdout and "Starting Prefect" in result.stderr
    assert "Warning: Prefect cannot use" in result.stderr and "Traceback" not in result.stderr
    assert (site.requests.count(LISTING), site.requests.count(path)) == (1, 1)


WITHOUT_PREFECTS_PRIVATE_MODULES = r"""
import builtins, re
real_import = builtins.__import__

def refusing_import(name, scope=None, *others, **options):
    is_ours = (scope or {}).get("__name__", "").startswith("irs_rates")
    if is_ours and re.match(r"prefect.*\._|prefect\.(events|types|deployments|runner)", name):
        raise ImportError(name)
    return real_import(name, scope, *others, **options)

builtins.__import__ = refusing_import
from irs_rates.cli.main import main
main()
"""


@pytest.mark.slow
def test_an_update_lands_the_month_when_prefects_private_modules_are_gone(site, default_warehouse):
    site.release(history()["2026-31"], posted=f"{date.today()}")
    command = [sys.executable, "-c", WITHOUT_PREFECTS_PRIVATE_MODULES, "update", "--base-url", site.url]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0 and "Published version 2" in result.stdout, result.stderr
    assert "Traceback" not in result.stderr


def test_settings_that_prefect_rejects_are_named_without_a_traceback(site):
    Path("prefect.toml").write_text("[api")
    result = irs_rates("update", "--base-url", site.url)
    assert result.returncode == 2 and result.stderr.startswith("Error: Prefect cannot use its settings"), result.stderr


def test_backfill_lands_a_year_on_the_embedded_server_with_no_noise(site, monkeypatch):
    # Only the site is exempt, so a request to the embedded server that went by the proxy would fail the run.
    monkeypatch.setenv("HTTP_PROXY", "http://127.0.0.1:9")
    monkeypatch.setenv("NO_PROXY", site.url.removeprefix("http://"))
    for notice in (each for each in history().values() if each.applicable_month and each.applicable_month.year == 2024):
        path = site.release(notice)
        if (typeset := CORPUS / "typeset" / Path(path).name).exists():
            site.files[path] = typeset.read_bytes()
    result = irs_rates("backfill", "--from", "2024-01", "--to", "2024-12", "--base-url", site.url)
    assert (result.returncode, result.stdout.count("landed")) == (0, 12)
    assert all(line.endswith("...") for line in result.stderr.splitlines()), result.stderr
    assert Warehouse().arrow("yield_curve").num_rows == 12 * 200
