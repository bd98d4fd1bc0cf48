"""Commands against one real Prefect server, each in a process of its own, as users start them."""

import base64
import os
import signal
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import pytest

from irs_rates.warehouse import Warehouse
from tests.support.documents import saved
from tests.support.paths import ROOT
from tests.support.prefect_server import LOGIN, Gateway, irs_rates, prefect, real_server, running, wait_for
from tests.support.wording import history, plus, with_values

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("prefect-server")]

LEAP_DAYS = "0 0 29 2 *"
# Left to itself, Prefect takes over five minutes to give up on a server. This tells the two apart on any machine.
SECONDS_TO_GIVE_UP = 180


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    with real_server(tmp_path_factory.mktemp("server"), dict(os.environ)) as api:
        yield api


@pytest.fixture
def api(shared_server, monkeypatch):
    monkeypatch.setenv("PREFECT_API_URL", str(shared_server.base_url).rstrip("/"))
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", LOGIN)
    monkeypatch.setenv("PREFECT_RUNNER_POLL_FREQUENCY", "1")
    monkeypatch.setenv("PREFECT_WORKER_QUERY_SECONDS", "1")
    return shared_server


@pytest.fixture
def gateway(api, monkeypatch):
    relay = Gateway(api.base_url.port)
    monkeypatch.setenv("PREFECT_API_URL", relay.url)
    yield relay
    relay.die()


@contextmanager
def scheduling(site, *options):
    log = Path("schedule.log")
    with running("irs-rates", "schedule", "--base-url", site.url, "--cron", LEAP_DAYS, *options, log=log) as process:
        wait_for(lambda: "is being served" in log.read_text() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        yield process


def stop(process, how):
    process.send_signal(how)
    assert process.wait(SECONDS_TO_GIVE_UP) == 0
    assert "Traceback" not in Path("schedule.log").read_text()


def is_live(deployment):
    return not deployment["paused"] and [each["active"] for each in deployment["schedules"]] == [True]


def test_going_from_schedule_to_a_work_pool_and_back_leaves_a_deployment_that_runs(api, site, default_warehouse):
    site.release(history()["2026-31"], posted=f"{date.today()}")
    with scheduling(site) as process:
        assert api.run_to_its_end("monthly") == "COMPLETED", Path("schedule.log").read_text()
        stop(process, signal.SIGINT)
    assert Warehouse().version == 2
    wanted = {"list page 0", "fetch n-26-31.pdf", "parse n-26-31.pdf", "validate", "publish"}
    wait_for(lambda: wanted <= {task["name"] for task in api.listed("task_runs")})
    served = api.deployment("monthly")
    assert is_live(served)

    api.post(f"/deployments/{served['id']}/pause_deployment").raise_for_status()  # as version 0.1 did on exit
    diagnosis = irs_rates("doctor", "--base-url", site.url)
    assert diagnosis.returncode == 0 and "irs-rates-update/monthly is paused" in diagnosis.stdout, diagnosis.stdout
    template = (ROOT / "prefect.yaml").read_text().replace("/var/lib/irs-rates", str(default_warehouse.absolute()))
    Path("prefect.yaml").write_text(template.replace("0 18 5-31 * *", LEAP_DAYS))
    prefect("work-pool", "create", "irs-rates", "--type", "process")
    prefect("deploy", "--all")
    assert {each["name"] for each in api.listed("deployments") if each["work_pool_name"]} == {"monthly", "on-demand"}
    pooled = api.deployment("monthly")
    assert is_live(pooled)

    with scheduling(site) as process:
        assert "belongs to the work pool irs-rates" in Path("schedule.log").read_text()
        assert is_live(api.deployment("monthly-served"))
        assert api.run_to_its_end("monthly-served") == "COMPLETED", Path("schedule.log").read_text()
        stop(process, signal.SIGTERM)
    assert api.deployment("monthly-served")["paused"]
    kept = ("work_pool_name", "paused", "schedules", "parameters", "job_variables")
    assert [api.deployment("monthly")[name] for name in kept] == [pooled[name] for name in kept]

    site.release(history()["2026-26"], posted=f"{date.today()}")
    worker = ("prefect", "worker", "start", "--pool", "irs-rates")
    with running(*worker, log="worker.log", env=os.environ | {"IRS_RATES_BASE_URL": site.url}):
        assert api.run_to_its_end("monthly") == "COMPLETED", Path("worker.log").read_text()
    assert Warehouse().version == 3


def test_a_server_named_in_a_file_records_even_a_quiet_update(api, site, default_warehouse, monkeypatch):
    Path("prefect.toml").write_text(f'api.url = "{os.environ["PREFECT_API_URL"]}"')
    monkeypatch.delenv("PREFECT_API_URL")
    site.release(history()["2026-31"])
    before = {each["id"] for each in api.listed("flow_runs")}
    result = irs_rates("update", "--base-url", site.url)
    assert (result.returncode, "Nothing new" in result.stdout) == (0, True), result.stderr
    new_runs = [each for each in api.listed("flow_runs") if each["id"] not in before and not each["deployment_id"]]
    assert [each["state_type"] for each in new_runs] == ["COMPLETED"]


def test_the_server_is_given_no_password_or_key_but_the_hosts_are(api, site, default_warehouse):
    site.release(history()["2026-31"], posted=f"{date.today()}")
    addresses = ("--base-url", site.url.replace("//", "//ops:site-s3cret@"), "--h15", f"{site.url}/gs30?k=h15-s3cret")
    wanted = {f"Basic {base64.b64encode(b'ops:site-s3cret').decode()}", "k=h15-s3cret"}
    # An earlier release kept the addresses whole in the deployment.
    flow_id = api.post("/flows/", json={"name": "irs-rates-update"}).json()["id"]
    earlier = {"name": "secret", "flow_id": flow_id, "parameters": {"base_url": addresses[1], "h15": addresses[3]}}
    api.post("/deployments/", json=earlier).raise_for_status()
    with scheduling(site, "--name", "secret", *addresses) as process:
        assert api.run_to_its_end("secret") == "COMPLETED", Path("schedule.log").read_text()
        stop(process, signal.SIGINT)
    assert wanted <= site.credentials
    site.credentials.clear()
    result = irs_rates("update", "--verbose", *addresses)
    assert result.returncode == 0 and wanted <= site.credentials
    kept = [api.listed(kind) for kind in ("deployments", "flow_runs", "task_runs", "logs", "artifacts")]
    assert all(kept) and "s3cret" not in f"{kept} {result.stdout} {result.stderr} {Path('schedule.log').read_text()}"
    api.delete(f"/deployments/{api.deployment('secret')['id']}").raise_for_status()


def test_a_run_with_a_misprint_fails_on_the_server_and_leaves_its_summary(api, default_warehouse):
    misprinted = saved(with_values(history()["2026-26"], "average_segment_rates", plus(0, 50)))
    result = irs_rates("ingest", "--prefect", misprinted)
    assert result.returncode == 1 and "Traceback" not in result.stderr
    [artifact] = [each for each in api.listed("artifacts") if "Not used" in each["data"]]  # The bundled row stands.
    assert api.get(f"/flow_runs/{artifact['flow_run_id']}").json()["state_type"] == "FAILED"


def test_a_server_that_needs_a_login_ends_the_run_with_a_summary(api, site, default_warehouse, monkeypatch):
    monkeypatch.setenv("PREFECT_API_AUTH_STRING", "operator:mistyped")
    result = irs_rates("update", "--base-url", site.url)
    assert result.returncode == 3 and "stays at version 1" in result.stdout
    assert "HTTP 401" in result.stderr and "PREFECT_API_AUTH_STRING" in result.stderr
    assert "Traceback" not in result.stderr and not site.requests

    monkeypatch.setenv("PREFECT_API_URL", os.environ["PREFECT_API_URL"].replace("//", "//operator:mistyped@"))
    site.release(history()["2026-31"])
    for command in ("schedule", "doctor"):
        result = irs_rates(command, "--base-url", site.url)
        output = result.stdout + result.stderr
        assert result.returncode == 3 and "HTTP 401" in output, output
        assert "mistyped" not in output and "Traceback" not in output


def update_while_the_server_fails(site, fail):
    site.release(history()["2026-31"], posted=f"{date.today()}")
    with running("irs-rates", "update", "--base-url", site.url, log="update.log") as process:
        wait_for(lambda: site.requests or process.poll() is not None)
        fail()
        assert process.wait(SECONDS_TO_GIVE_UP) == 3
    log = Path("update.log").read_text()
    assert "Published version 2" in log and "cannot reach the Prefect server" in log and "Traceback" not in log, log


def test_a_server_that_hangs_mid_run_does_not_hold_back_the_summary(gateway, site, default_warehouse):
    update_while_the_server_fails(site, gateway.hang)


def test_a_server_that_dies_ends_both_a_run_and_schedule(gateway, site, default_warehouse):
    with scheduling(site, "--name", "orphaned") as process:
        update_while_the_server_fails(site, gateway.die)
        assert process.wait(SECONDS_TO_GIVE_UP) == 3
    log = Path("schedule.log").read_text()
    assert "Error: cannot reach the Prefect server" in log and "Traceback" not in log, log
