"""What is settled before any Prefect server is spoken to: whether there is one, the proxy, names and retries."""

import os
import urllib.request
from pathlib import Path

import httpx
import pytest

from irs_rates.flows.orchestration.configured import may_have_server
from irs_rates.flows.orchestration.proxy_bypass import bypassing_proxy
from irs_rates.schemas.errors import UsageError
from irs_rates.sources.network import proxy_for
from irs_rates.sources.site import RequestLimitError, Site, UnreachableError

URL = "http://127.0.0.1:9/api"
PROFILES = f'active = "{{}}"\n[profiles.team]\nPREFECT_API_URL = "{URL}"\n[profiles.ephemeral]\n[profiles.solo]\n'
TEAM = {"elsewhere.toml": PROFILES.format("team")}
# Each case: whether it names a server, its variables, and its files.
CONFIGURATIONS = {
    "nothing": (False, {}, {}),
    "variable": (True, {"PREFECT_API_URL": URL}, {}),
    "lower-case variable": (True, {"prefect_api_url": URL}, {}),
    "section as JSON": (True, {"PREFECT_API": f'{{"url": "{URL}"}}'}, {}),
    ".env": (True, {}, {".env": f"A=1\nexport PREFECT_API_URL='{URL}'\n"}),
    ".env, commented out": (False, {}, {".env": f"# PREFECT_API_URL={URL}\nPREFECT_API_KEY=x\n"}),
    "prefect.toml": (True, {}, {"prefect.toml": f'[api]\nurl = "{URL}"'}),
    "prefect.toml, other settings": (False, {}, {"prefect.toml": 'logging.level = "DEBUG"'}),
    "pyproject.toml": (True, {}, {"pyproject.toml": f'[tool.prefect]\napi.url = "{URL}"'}),
    "pyproject.toml, as a dependency": (False, {}, {"pyproject.toml": '[project]\ndependencies = ["prefect"]'}),
    "active profile": (True, {}, {"home/profiles.toml": PROFILES.format("team")}),
    "inactive profile": (False, {}, {"home/profiles.toml": PROFILES.format("solo")}),
    "profile by variable": (True, {"PREFECT_PROFILE": "team"}, {"home/profiles.toml": PROFILES.format("solo")}),
    "profiles moved by variable": (True, {"PREFECT_PROFILES_PATH": "elsewhere.toml"}, TEAM),
    "profiles moved by .env": (True, {}, TEAM | {".env": "PREFECT_PROFILES_PATH=elsewhere.toml"}),
    "profiles moved by prefect.toml": (True, {}, TEAM | {"prefect.toml": 'profiles_path = "elsewhere.toml"'}),
}
EMBEDDED = "127.0.0.1:4321"
PROXY = "http://127.0.0.1:3128"


@pytest.fixture(scope="module")
def prefect_flows():
    """Prefect reads its settings on import, so that must follow the sealing of the environment."""
    from irs_rates.flows import prefect_flows

    return prefect_flows


@pytest.mark.parametrize("case", CONFIGURATIONS)
def test_the_cheap_look_for_a_server_agrees_with_prefect(case, prefect_flows, monkeypatch):
    from prefect.settings import Settings

    is_named, variables, files = CONFIGURATIONS[case]
    Path("home").mkdir()
    for name, value in {"PREFECT_HOME": str(Path("home").absolute()), **variables}.items():
        monkeypatch.setenv(name, value)
    for name, text in files.items():
        Path(name).write_text(text)
    assert (may_have_server(), Settings().api.url == URL) == (is_named, is_named)


@pytest.mark.parametrize("content", [b"[api", b"api = 3", b"\xff"])
def test_a_settings_file_that_cannot_be_read_is_left_to_prefect(content):
    Path("prefect.toml").write_bytes(content)
    assert may_have_server()


@pytest.fixture
def desktop(monkeypatch):
    """Python's way with proxies on Windows and macOS: the system's, unless any proxy variable is set."""
    request, system = urllib.request, {"http": PROXY, "https": PROXY}

    def getproxies():
        return request.getproxies_environment() or dict(system)

    def proxy_bypass(host):
        variables = request.getproxies_environment()
        return request.proxy_bypass_environment(host, variables) if variables else host.endswith(".intranet")

    monkeypatch.setattr(request, "getproxies", getproxies)
    monkeypatch.setattr(request, "proxy_bypass", proxy_bypass)
    monkeypatch.setattr(httpx._utils, "getproxies", getproxies)
    return system


def is_direct(address):
    """Whether Prefect's two clients, httpx and websockets, would each reach the address without a proxy."""
    from websockets.proxy import get_proxy
    from websockets.uri import parse_uri

    with httpx.Client() as client:
        is_http_direct = client._transport_for_url(httpx.URL(f"http://{address}/api")) is client._transport
    return is_http_direct, get_proxy(parse_uri(f"ws://{address}/api")) is None


def test_the_system_proxy_and_its_exceptions_survive_the_embedded_server(desktop):
    before = dict(os.environ)
    assert is_direct(EMBEDDED) == (False, False)
    with bypassing_proxy(EMBEDDED, ["https://mirror.intranet", "https://irs.example"]):
        assert is_direct(EMBEDDED) == (True, True)
        assert urllib.request.getproxies()["https"] == proxy_for("https://irs.example") == PROXY
        assert proxy_for("https://mirror.intranet") is None
    assert dict(os.environ) == before


def test_a_proxy_in_the_environment_keeps_the_users_exceptions(desktop, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", "http://127.0.0.1:8080")
    monkeypatch.setenv("NO_PROXY", "mirror.example")
    with bypassing_proxy(EMBEDDED):
        assert is_direct(EMBEDDED) == is_direct("mirror.example") == (True, True)
        assert proxy_for("http://irs.example") == "http://127.0.0.1:8080"


def test_with_no_proxy_the_environment_is_left_alone(desktop):
    desktop.clear()
    before = dict(os.environ)
    with bypassing_proxy(EMBEDDED):
        assert dict(os.environ) == before


@pytest.mark.parametrize("name", ["a/b", "100%", "a&b", "<a>", "a?b", "a#b", "", " ", "..", ".py", "a\nb", "a\udcff"])
def test_a_name_that_prefect_cannot_keep_is_wrong_usage(name, prefect_flows):
    with pytest.raises(UsageError, match="cannot name a deployment"):
        prefect_flows.schedule(name)


@pytest.mark.parametrize(
    "arguments", [{"cron": "monthly"}, {"timezone": "Mars/Olympus"}, {"timezone": "America"}, {"warehose": "w"}]
)
def test_a_bad_timetable_or_parameter_is_wrong_usage(arguments, prefect_flows):
    with pytest.raises(UsageError):
        prefect_flows.schedule(**arguments)


def test_schedule_hands_on_absolute_paths_and_leaves_addresses_alone(prefect_flows, cli, monkeypatch):
    calls = []
    monkeypatch.setattr(prefect_flows, "schedule", lambda **parameters: calls.append(parameters))
    for h15 in ("GS30.csv", "http://127.0.0.1:9/GS30.csv"):
        assert cli("schedule", "--warehouse", "w", "--h15", h15).status == 0
    assert calls[0] == {"name": "monthly", "warehouse": str(Path.cwd() / "w"), "h15": str(Path.cwd() / "GS30.csv")}
    assert calls[1]["h15"] == "http://127.0.0.1:9/GS30.csv"


@pytest.mark.parametrize(
    ("address", "recorded"),
    [
        ("https://ops:s3cret@mirror/irs", "https://mirror/irs"),
        ("https://fred/gs30.csv?id=GS30&k=s3cret", "https://fred/gs30.csv"),
        ("https://fred/gs30.csv?from=ops@example.com&k=s3cret", "https://***"),
        ("https://ops:s3cret#1@mirror", "https://***"),
        ("/data/ops@acme/GS30?.csv", "/data/ops@acme/GS30?.csv"),
    ],
)
def test_a_run_records_its_addresses_without_their_secrets(address, recorded, prefect_flows):
    for flow in (prefect_flows.update_flow, prefect_flows.backfill_flow, prefect_flows.ingest_flow):
        given = {"base_url": address, "h15": address, "errata": None}
        assert flow.serialize_parameters(given) == {"base_url": recorded, "h15": recorded, "errata": None}


def test_a_base_url_with_a_query_is_refused_without_showing_it(cli):
    result = cli("update", "--base-url", "http://127.0.0.1:9/?key=s3cret")
    assert result.status == 2 and "cannot have a ?" in result.err and "s3cret" not in result.err


@pytest.mark.parametrize(("retry_after", "expected_wait"), [(0, 5), (120, 120)])
def test_the_tasks_retry_waits_as_long_as_the_site_asks(retry_after, expected_wait, prefect_flows, monkeypatch):
    from prefect import task_engine
    from prefect.settings import temporary_settings

    waits, failures = [], [UnreachableError("busy", retry_after)]

    def wait_until_ready(engine):
        state = engine.state
        if state.is_scheduled():
            waits.append(round((state.state_details.scheduled_time - state.timestamp).total_seconds()))
            engine.set_state(task_engine.Retrying(), force=True)

    class BusyOnce(Site):
        def get(self, url):
            if failures:
                raise failures.pop()
            return "the notice"

    # Prefect runs a task by itself, and only reports to the server.
    monkeypatch.setattr(task_engine.SyncTaskRunEngine, "wait_until_ready", wait_until_ready)
    monkeypatch.setattr(task_engine, "emit_task_run_state_change_event", lambda **_: None)
    offline = {"api.url": URL, "client.server_version_check_enabled": False, "logging.to_api.enabled": False}
    with temporary_settings(offline), prefect_flows.TaskPipeline("w", prefect_flows.Rules()) as pipeline:
        assert pipeline.fetch(BusyOnce(), "http://127.0.0.1:9/n-26-31.pdf") == "the notice"
    assert waits == [expected_wait]


def test_reaching_the_request_limit_starts_no_task(prefect_flows, site, monkeypatch):
    monkeypatch.setattr(prefect_flows, "_run_as_task", lambda *_: pytest.fail("a task was started"))
    client = Site(site.url)
    client.request_limit = 0
    with prefect_flows.TaskPipeline("w", prefect_flows.Rules()) as pipeline, pytest.raises(RequestLimitError):
        pipeline.fetch(client, site.url)
