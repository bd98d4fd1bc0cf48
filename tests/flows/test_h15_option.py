"""`--h15` reaches every run that takes it, and no other host is asked unless it is given."""

import inspect
import socket
from contextlib import closing
from datetime import date
from pathlib import Path

import httpx
import pytest

from irs_rates import flows
from irs_rates.cli.main import cli as commands
from irs_rates.flows.commands.update import PendingUpdate, look_first
from irs_rates.schemas.h15 import bundled_h15
from irs_rates.schemas.rates import show_rate
from irs_rates.warehouse import Warehouse
from tests.support.documents import saved
from tests.support.stand_in_site import StandInSite
from tests.support.wording import history

MAY = history()["2026-31"]
[MAYS_RATE] = next(row.values for row in MAY.rows if row.key.table == "treasury_30_year_rates")
TODAY = date(2026, 5, 20)


def series(april=MAYS_RATE, *later):
    return "\n".join(["observation_date,GS30", f"2026-04-01,{show_rate(april)}", *later, ""]).encode()


@pytest.fixture
def fred(site, reader):
    """A second host, which has the series. The IRS's stand-in has May's notice."""
    assert max(bundled_h15().bundled) < MAY.data_month, "the bundled series has overtaken this notice; use a later one"
    site.release(MAY)
    with closing(StandInSite()) as host:
        host.files["/GS30.csv"] = series()
        host.address = f"{host.url}/GS30.csv"
        yield host


def test_the_commands_the_functions_and_the_flows_all_take_it():
    from irs_rates.flows import prefect_flows

    for name in ("ingest", "update", "backfill", "rebuild", "schedule"):
        assert "h15" in {each.name for each in commands.commands[name].params}, name
    recorded = (prefect_flows.ingest_flow.fn, prefect_flows.update_flow.fn, prefect_flows.backfill_flow.fn)
    for function in (flows.ingest, flows.update, flows.backfill, flows.rebuild, *recorded):
        assert "h15" in inspect.signature(function).parameters, function


@pytest.mark.parametrize("command", ["ingest", "update", "backfill", "rebuild"])
def test_a_rate_far_from_the_series_is_withheld(command, fred, site):
    fred.files["/GS30.csv"] = series(MAYS_RATE + 20)
    flows.ingest(saved(MAY if command == "rebuild" else "2026-26"))
    arguments = {"ingest": [saved(MAY)], "backfill": ["2026-05", "2026-05"]}.get(command, [])
    options = {"update": {"base_url": site.url, "today": TODAY}, "backfill": {"base_url": site.url}}.get(command, {})
    summary = getattr(flows, command)(*arguments, h15=fred.address, **options)
    assert summary.exit_status == 1 and "h15" in {each["check"] for each in summary.errors}
    assert fred.requests == ["/GS30.csv"]


def test_the_quiet_path_stays_quiet_until_the_series_has_news_of_a_month_held(fred, site):
    def look():
        return look_first(base_url=site.url, today=TODAY, h15=fred.address)

    flows.ingest(saved(MAY))
    flows.update(base_url=site.url, today=TODAY)
    pending = look()
    assert isinstance(pending, PendingUpdate)
    with pending:
        assert flows.update(base_url=site.url, today=TODAY, h15=fred.address).published
    assert fred.downloads() == ["/GS30.csv"]
    fred.files["/GS30.csv"] = series(MAYS_RATE, "2026-05-01,5.00")  # out two weeks before the IRS's notice
    assert look().headline.startswith("Nothing new")
    fred.files.clear()
    summary = look()
    assert summary.exit_status == 0 and "HTTP 404" in summary.warnings[0]["message"]


@pytest.mark.parametrize("given", [None, "acme (ops@example.com)"])
def test_the_series_host_gets_the_http_librarys_agent_unless_one_is_given(given, fred, site, open_gate):
    flows.backfill("2026-05", "2026-05", base_url=site.url, h15=fred.address, user_agent=given)
    assert fred.user_agents == {given or f"python-httpx/{httpx.__version__}"}
    assert all(agent.startswith(given or "Mozilla/5.0 (compatible; irs-rates/") for agent in site.user_agents)


def test_a_series_that_cannot_be_had_warns_and_the_month_lands(fred, site):
    flows.ingest(saved("2026-26"))
    summary = flows.update(base_url=site.url, today=TODAY, h15=Path("absent.csv"))
    assert (summary.exit_status, Warehouse().status().newest_notice) == (0, "2026-31")
    assert any("absent.csv" in line and "not_run" in line for line in summary.lines())


def test_later_runs_contact_no_other_host_unless_asked_again(fred, site, open_gate, monkeypatch):
    flows.ingest(saved("2026-26"), h15=fred.address)
    addresses, connect = set(), socket.socket.connect
    monkeypatch.setattr(socket.socket, "connect", lambda self, to: addresses.add(to) or connect(self, to))
    assert flows.update(base_url=site.url, today=TODAY).published
    flows.backfill("2026-05", "2026-05", base_url=site.url, refresh=True)
    flows.rebuild()
    assert {f"http://{host}:{port}" for host, port in addresses} == {site.url}
