"""The answers of a warehouse that has seen a change of law, and of one that an earlier release wrote."""

import json
import shutil
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.schemas.corridors import Limits
from tests.support.documents import text_of
from tests.support.paths import ROOT
from tests.support.wording import history
from tests.validation.test_law_change import SAYS_97, may_notice


@pytest.fixture(autouse=True)
def payments(in_a_scratch_folder):
    Path("flows.csv").write_text("t,amount\n1,100\n")


@pytest.fixture(scope="module")
def alarmed(tmp_path_factory):
    """Its notice for May 2026 follows an unknown corridor for plan years 2026 to 2028."""
    notices = tmp_path_factory.mktemp("notices")
    (notices / "may.txt").write_text(may_notice(SAYS_97, Limits(97, 103, 500)), encoding="utf-8")
    for notice_id in ("2025-47", "2026-26"):
        (notices / f"{notice_id}.txt").write_text(text_of(history()[notice_id]), encoding="utf-8")
    path = tmp_path_factory.mktemp("alarmed")
    assert flows.ingest(notices, path).exit_status == 1
    return path


@pytest.mark.parametrize(
    "command",
    [
        "funding --valuation-date 2026-04-01",
        "present-value flows.csv --valuation-date 2026-04-01",
        "project --months 1",
    ],
)
def test_rates_with_a_corridor_in_doubt_need_a_named_law_and_then_say_so(cli, alarmed, command):
    arguments = (*command.split(), "--warehouse", alarmed)
    refusal = cli(*arguments)
    assert refusal[:2] == (1, "") and "seems to have changed" in refusal.err and "--law IIJA" in refusal.err
    for form in ("table", "json", "csv"):
        named = cli(*arguments, "--law", "IIJA", "--format", form)
        assert named.status == 0 and "These rates follow the law that you named" in named.out


@pytest.mark.parametrize(
    "command",
    [
        "funding --valuation-date 2026-04-01 --plan-year-start 07-01",
        "premium --plan-year-start 2026-04-01",
        "premium --plan-year-start 2026-04-01 --method alternative",
        "premium --plan-year-start 2026-04-01 --method alternative --law IIJA",
        "present-value flows.csv --valuation-date 2026-04-01 --unadjusted",
        "present-value flows.csv --valuation-date 2026-04-01 --full-curve",
        "present-value flows.csv --date 2026-04-01 --stability calendar-month --lookback 1",
    ],
)
def test_rates_that_the_new_corridor_cannot_touch_are_given_as_before(cli, alarmed, bootstrapped, command):
    now, before = (
        json.loads(cli(*command.split(), "--format", "json", "--warehouse", each).out)
        for each in (alarmed, bootstrapped)
    )
    shown = ("month", "first_segment", "second_segment", "third_segment", "notes")
    assert [now[name] for name in shown] == [before[name] for name in shown]


@pytest.mark.parametrize(
    "command",
    [
        "funding --valuation-date 2026-05-01",
        "funding --valuation-date 2026-05-01 --full-curve",
        "lump-sum --date 2026-05-01 --stability calendar-month --lookback 1",
        "treasury --from 2026-05 --to 2026-05 --stability calendar-month --lookback 1",
        "premium --plan-year-start 2026-05-01",
        "premium --plan-year-start 2026-05-01 --method alternative",
        "present-value flows.csv --valuation-date 2026-05-01",
    ],
)
def test_a_format_1_warehouse_gives_the_same_answers(cli, bootstrapped, command):
    shutil.unpack_archive(ROOT / "tests" / "warehouses" / "format-1.zip", "old")
    old, new = (cli(*command.split(), "--warehouse", each, "--version", 1) for each in ("old", bootstrapped))
    assert old.status == 0 and old.out.replace("not confirmed", "confirmed") == new.out.replace(
        "not confirmed", "confirmed"
    )
