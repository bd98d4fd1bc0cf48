"""Programs written against a release keep working. Additions pass; never edit a test here to let a change through.

The first tests compare the interface with each release's record of it. The rest use it as a user's program does.
"""

import json
import shlex
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import click
import pytest

from irs_rates import flows
from irs_rates.cli.main import cli as command_group
from irs_rates.warehouse import (
    CurveAnswer,
    IrsRatesError,
    NotHeldError,
    Projection,
    RatesAnswer,
    UsageError,
    Warehouse,
)
from tests.support.interface import all_facts
from tests.support.paths import FIXTURES
from tests.support.wording import history

RELEASES = sorted(Path(__file__).with_name("releases").glob("*.txt"))
APRIL, MAY = FIXTURES / "2026-26.html", FIXTURES / "2026-31.pdf"
SITE_FLAGS = "--base-url http://127.0.0.1:9 --user-agent acme --requests-per-second 2.5"


def segments(answer):
    return answer.first_segment, answer.second_segment, answer.third_segment


@pytest.fixture(scope="module")
def facts(bootstrapped, tmp_path_factory):
    return all_facts(shutil.copytree(bootstrapped, tmp_path_factory.mktemp("interface") / "warehouse"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return set(request.param.read_text(encoding="utf-8").splitlines())


def test_every_released_name_argument_default_attribute_key_and_flag_is_still_there(facts, released):
    promised = {fact for fact in released if " requires " not in fact}
    assert promised and sorted(promised - facts) == []


def test_nothing_released_requires_more_than_it_did(facts, released):
    names = {fact.partition(" has ")[2] for fact in released} | {fact.replace(" has ", ".") for fact in released}
    calls = {f"{name}()" for name in names} | {f"irs-rates {name}" for name in names}
    calls |= {fact.partition(" takes ")[0] for fact in released}
    assert sorted(fact for fact in facts - released if fact.partition(" requires ")[0] in calls) == []


def test_look_ups(bootstrapped):
    warehouse = Warehouse(bootstrapped, 1)
    assert warehouse.version == Warehouse(location=str(bootstrapped), version=None).at(version=1).version == 1
    answer = warehouse.funding(date(2026, 1, 1), 4)
    assert isinstance(answer, RatesAnswer) and segments(answer) == (4.81, 5.25, 5.69)
    assert (answer.month, answer.notice_id, answer.law, answer.status) == (
        date(2025, 9, 1),
        "2025-47",
        "IIJA",
        "printed",
    )
    assert segments(warehouse.funding(valuation_date="2026-01-01", lookback=4, unadjusted=True)) == (4.81, 5.35, 5.69)
    assert warehouse.funding("2026-01-01", plan_year_start="07-01").plan_year == 2025
    assert warehouse.funding("2021-01-01", law="BBA").applies == "by_election"
    assert warehouse.funding("2009-01-01", transitional=True).table == "transitional_segment_rates"

    curve = warehouse.funding_curve(valuation_date="2026-05-01", plan_year_start=date(2026, 1, 1))
    assert isinstance(curve, CurveAnswer) and (curve.month, len(curve.curve)) == (date(2026, 4, 1), 200)
    assert segments(warehouse.lump_sum("2026-06-15", "calendar-year", 5)) == (4.20, 5.29, 6.08)
    averaged = warehouse.lump_sum(
        annuity_starting_date=date(2026, 6, 15), stability="plan-year", lookback=[2, 3], plan_year_start="04-01"
    )
    assert sorted(averaged.averaged_months) == [date(2026, 1, 1), date(2026, 2, 1)]

    projections = warehouse.project(2, 25)
    assert projections == warehouse.project(months=2, shift=[25, 25, 25]) != warehouse.project(2)
    assert isinstance(projections[0], Projection) and len({each.month for each in warehouse.project()}) == 12
    with pytest.raises(NotHeldError):
        warehouse.funding("2099-01-01")
    with pytest.raises(UsageError):
        warehouse.funding("2026-01-01", 9)


def test_tables_explanations_and_files(bootstrapped, monkeypatch):
    monkeypatch.setenv("IRS_RATES_WAREHOUSE", str(bootstrapped))
    warehouse = Warehouse()
    for read in (warehouse.arrow, lambda *table, **choice: warehouse.pandas(*table, **choice).to_dict("series")):
        assert len(read("spot", first="2025-01", last=date(2025, 12, 1))["month"]) == 12
        assert str(read(table="treasury_30_year_rates", month="2026-04", fractions=True)["rate"][0]) == "0.0491"
    [adjusted] = warehouse.explain("adjusted", "2026-05", plan_year=2026, law="iija")
    assert adjusted.row["third_segment"] == 5.87 and adjusted.printings[0].notice_id == "2026-31"
    assert warehouse.explain(table="weighted", month="2026-05", basis="treasury_30_year")[0].checks
    assert warehouse.explain("yield_curve", "2026-04", maturity=10)[0].row["maturity"] == 10

    assert warehouse.export("one.csv", ["treasury"], month="2026-04", fractions=True) == [Path("one.csv")]
    assert "0.0491" in Path("one.csv").read_text()
    written = warehouse.export(path=Path("all"), tables=(), format="csv", first="2026-01", last="2026-02")
    assert Path("all", "spot_segment_rates.csv") in written
    assert "May 2026" in warehouse.report(path="report.html", month="2026-05").read_text(encoding="utf-8")
    assert (
        not warehouse.status("2026-05-20").needs_attention and warehouse.status(today=date(2040, 1, 1)).overdue_months
    )


def test_the_functions_that_write():
    Path("errata.toml").write_text("")
    options = {"errata": "errata.toml", "bundled_errata": False, "both_engines": True}
    Path("empty.pdf").touch()
    Path("other.txt").write_text("Notice 2026-40\n\nThis one is about mileage.")
    summary = flows.ingest([APRIL, "empty.pdf", "other.txt"], "mine", **options)
    assert isinstance(summary, flows.RunSummary) and summary.lines()[-1] == summary.headline
    assert (summary.warehouse, summary.version, summary.published, summary.notices) == ("mine", 1, True, ["2026-26"])
    [(rejected, _cause)], [(skipped, _why)] = summary.rejected, summary.skipped
    assert (rejected, skipped, summary.exit_status) == ("empty.pdf", "other.txt", 1)
    assert summary.errors == summary.months == summary.differences == [] and summary.source_error is None

    assert flows.ingest(paths=str(MAY), warehouse=Path("mine")).version == 2
    assert {each["change"] for each in Warehouse("mine").diff(before=1, after=2)} >= {"added"}
    assert flows.rollback(1, "mine").version == flows.rollback(version=1, warehouse="mine").version == 3
    assert flows.rebuild("mine", accept_changes=True, **options).exit_status == 0
    assert [each.notice_id for each in flows.parse(path=MAY, both_engines=True)] == ["2026-31"]
    with pytest.raises(IrsRatesError):
        flows.parse("empty.pdf")


def test_the_functions_that_fetch(site, default_warehouse):
    options = {"base_url": site.url, "errata": None, "user_agent": "acme", "requests_per_second": 1000}
    site.release(history()["2026-31"])
    summary = flows.backfill("2026-05", date(2026, 5, 1), "mine", both_engines=True, refresh=True, **options)
    assert [(each.month, each.outcome, each.notice_id) for each in summary.months] == [
        (date(2026, 5, 1), "landed", "2026-31")
    ]
    assert isinstance(summary.months[0].detail, str) and site.user_agents == {"acme"}

    newest = max(history().values(), key=lambda each: each.applicable_month or date.min)
    site.release(newest)
    summary = flows.update(default_warehouse, today=newest.applicable_month.replace(day=20), **options)
    assert summary.exit_status == 0


@pytest.mark.parametrize(
    ("line", "status", "shown"),
    [
        ("--version", 0, "irs-rates"),
        ("-h", 0, "funding"),
        ("funding --valuation-date 2026-01-01 --lookback 4 --version 1 --format table", 0, "5.25%"),
        ("funding --valuation-date 2026-01-01 --lookback 4 --unadjusted", 0, "5.35%"),
        ("funding --valuation-date 2021-03-01 --plan-year-start 2021-01-01 --law BBA", 0, "BBA"),
        ("funding --valuation-date 2009-01-01 --transitional", 0, "transitional"),
        ("funding --valuation-date 2099-01-01", 1, ""),
        ("funding", 2, ""),
        ("lump-sum --date 2026-06-15 --stability calendar-year --lookback 5", 0, "6.08%"),
        ("lump-sum --date 2026-06-15 --stability plan-year --plan-year-start 04-01 --lookback 2 --lookback 3", 0, "%"),
        ("lump-sum --date 2026-06-15 --stability calendar-month --lookback 2,3", 0, "4.2550%"),
        ("lump-sum --date 2026-06-15 --stability calendar-quarter --lookback 1", 0, "March 2026"),
        ("lump-sum --date 2026-06-15 --stability plan-quarter --lookback 1", 0, "March 2026"),
        ("project --months 2 --shift 25,10,-5", 0, "PROJECTION"),
        ("project --shift -25", 0, "PROJECTION"),
        ("show adjusted --from 2026-05 --to 2026-05 --plan-year 2026 --notice 2026-31 --fractions", 0, "0.0587"),
        ("show findings --severity warning", 0, "warning"),
        *((f"show findings --month 2023-09 --severity {each}", 0, "") for each in ("error", "not_run", "info")),
        ("explain adjusted --month 2026-05 --plan-year 2026 --law IIJA", 0, "5.87"),
        ("explain weighted --month 2008-05 --basis corporate", 0, "corporate"),
        ("explain weighted --month 2026-05 --basis treasury_30_year", 0, "2026-31"),
        ("explain yield_curve --month 2026-04 --maturity 10", 0, "2026-31"),
        ("export --table spot --table treasury --from 2026-01 --to 2026-02 --fractions --format xlsx", 0, "rates.xlsx"),
        ("export folder --month 2026-01 --format csv", 0, "yield_curve.csv"),
        ("report --month 2026-05", 0, "report.html"),
        ("status --check --as-of 2026-05-20", 0, "version 1"),
        ("status --check --as-of 2040-01-01", 1, "Overdue"),
        ("rollback 1 --warehouse irs-rates-data", 0, "version 1"),
    ],
)
def test_a_command_on_the_default_warehouse(cli, default_warehouse, line, status, shown):
    result = cli(*shlex.split(line))
    assert result.status == status and shown in result.out


@pytest.mark.slow
def test_the_commands_that_write(cli, monkeypatch):
    Path("errata.toml").write_text("")
    flags = ("--warehouse", "mine", "--errata", "errata.toml", "--no-errata", "--both-engines")
    assert cli("ingest", APRIL, MAY, *flags, "--verbose").status == 0
    assert cli("rebuild", *flags, "--accept-changes").status == 0
    assert "Wrote" in cli("data-docs", "docs", "--warehouse", "mine", "--version", 1).out
    assert flows.write_data_docs("docs", "mine", 1) == Path("docs", "index.html")
    assert json.loads(cli("parse", MAY, "--both-engines").out)[0]["notice_id"] == "2026-31"
    monkeypatch.setenv("IRS_RATES_ERRATA", "absent.toml")
    assert "absent.toml" in cli("bootstrap").err


@pytest.mark.parametrize(
    "line",
    [
        "bootstrap --warehouse w --errata e --no-errata",
        "ingest a b --prefect",
        f"update --warehouse w --errata e --verbose {SITE_FLAGS}",
        f"backfill --from 2024-01 --to 2024-12 --warehouse w --errata e {SITE_FLAGS}",
        "backfill --both-engines --refresh --compare --verbose",
        f"schedule --name n --cron '0 1 * * *' --timezone UTC --warehouse w --errata e {SITE_FLAGS}",
    ],
    ids=lambda line: line.partition(" ")[0],
)
def test_a_command_that_is_costly_to_run_takes_its_flags(line):
    name, *words = shlex.split(line)
    context = command_group.commands[name].make_context(name, words, click.Context(command_group))
    assert context.args == [] and context.params


def test_the_command_runs_as_a_script_and_as_a_module(bootstrapped):
    for command in (["irs-rates"], [sys.executable, "-m", "irs_rates.cli"]):
        words = ["funding", "--valuation-date", "2026-01-01", "--lookback", "4", "--format", "json"]
        result = subprocess.run([*command, *words, "--warehouse", bootstrapped], capture_output=True, check=True)
        assert json.loads(result.stdout)["second_segment"] == 5.25
