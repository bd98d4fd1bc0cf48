"""Real Prefect runs, each in a process of its own, as users start them."""

import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from irs_rates.warehouse import Warehouse
from tests.support.documents import saved
from tests.support.paths import CORPUS, ROOT
from tests.support.wording import history, plus, with_values


def irs_rates(*arguments):
    return subprocess.run(["irs-rates", *arguments], capture_output=True, text=True, timeout=400)


def wait_for(condition):
    for _ in range(1000):
        with suppress(httpx.HTTPError):
            if found := condition():
                return found
        time.sleep(0.3)
    raise AssertionError("gave up waiting")


@contextmanager
def running(*command):
    with Path(f"{command[1]}.log").open("w") as log:
        process = psutil.Popen(command, stdout=log, stderr=log)
    try:
        yield
    finally:
        for each in (*process.children(recursive=True), process):
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()


def test_backfill_lands_a_year_on_the_embedded_server_with_no_noise(site):
    for notice in (each for each in history().values() if each.applicable_month and each.applicable_month.year == 2024):
        path = site.release(notice)
        if (typeset := CORPUS / "typeset" / Path(path).name).exists():
            site.files[path] = typeset.read_bytes()
    result = irs_rates("backfill", "--from", "2024-01", "--to", "2024-12", "--base-url", site.url)
    assert (result.returncode, result.stdout.count("landed")) == (0, 12)
    assert all(line.endswith("...") for line in result.stderr.splitlines()), result.stderr
    assert Warehouse().arrow("yield_curve").num_rows == 12 * 200


def test_the_users_server_runs_the_served_deployment_and_sees_tasks_artifacts_and_failures(
    site, default_warehouse, monkeypatch
):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    api = httpx.Client(base_url=f"http://127.0.0.1:{port}/api", timeout=60)
    monkeypatch.setenv("PREFECT_API_URL", str(api.base_url))

    def listed(kind):
        return api.post(f"/{kind}/filter", json={}).raise_for_status().json()

    site.release(history()["2026-31"], posted="2026-08-01")
    with running("prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"):
        wait_for(lambda: api.get("/health").is_success)
        with running("irs-rates", "schedule", "--base-url", site.url, "--cron", "0 0 29 2 *"):
            [deployment] = wait_for(lambda: listed("deployments"))
            run = api.post(f"/deployments/{deployment['id']}/create_flow_run", json={}).json()
            state = wait_for(
                lambda: {api.get(f"/flow_runs/{run['id']}").json()["state_type"]} & {"COMPLETED", "FAILED", "CRASHED"}
            )
        assert state == {"COMPLETED"}, Path("schedule.log").read_text()
        assert Warehouse().version == 2
        wanted = {"list page 0", "fetch n-26-31.pdf", "parse n-26-31.pdf", "validate", "publish"}
        wait_for(lambda: wanted <= {task["name"] for task in listed("task_runs")})

        result = irs_rates(
            "ingest", "--prefect", saved(with_values(history()["2026-26"], "average_segment_rates", plus(0, 50)))
        )
        assert result.returncode == 1 and "Traceback" not in result.stderr
        assert "FAILED" in {each["state_type"] for each in listed("flow_runs")}
        assert any("Withheld" in each["data"] for each in listed("artifacts"))

        shutil.copy(ROOT / "prefect.yaml", ".")
        api.post("/work_pools/", json={"name": "irs-rates", "type": "process"}).raise_for_status()
        deployed = subprocess.run(["prefect", "--no-prompt", "deploy", "--all"], capture_output=True, text=True)
        assert {"monthly", "on-demand"} == {each["name"] for each in listed("deployments") if each["work_pool_name"]}, (
            deployed.stdout
        )

    result = irs_rates("update", "--base-url", site.url)
    assert (
        result.returncode == 3
        and "cannot reach the Prefect server" in result.stderr
        and "Traceback" not in result.stderr
    )
