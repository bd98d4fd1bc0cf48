"""`make run` and the manual's scheduling recipes agree with the code. Neither cron nor GitHub is run here."""

import re
import shlex
from pathlib import Path

import yaml

from irs_rates.cli.main import cli as commands
from tests.support.paths import ROOT

MANUAL = (ROOT / "docs" / "operations.md").read_text(encoding="utf-8")


def test_the_actions_recipe_can_be_started_by_hand_and_its_commands_exist():
    [recipe] = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    workflow = yaml.load(recipe, yaml.BaseLoader)
    assert workflow["on"].keys() == {"schedule", "workflow_dispatch"}
    lines = [step.get("run", "").split() for step in workflow["jobs"]["update"]["steps"]]
    ours = [words[1:] for words in lines if words[:1] == ["irs-rates"]]
    assert [commands.commands[name].make_context(name, rest).info_name for name, *rest in ours] == ["update", "status"]


def test_the_work_pool_recipe_creates_the_pool_that_the_deployments_name():
    deployments = yaml.safe_load((ROOT / "prefect.yaml").read_text(encoding="utf-8"))["deployments"]
    [pool] = {each["work_pool"]["name"] for each in deployments}
    assert f"prefect work-pool create {pool} --type process" in MANUAL


def test_make_run_confirms_the_bundled_history_with_no_warning_and_can_be_repeated(cli, default_warehouse):
    """Prefect has tests of its own, and the warehouse starts as `bootstrap` leaves it."""
    default_warehouse.rename("demo-data")
    recipe = (ROOT / "Makefile").read_text().replace(" --prefect", "").replace("$(CURDIR)/", "")
    bootstrap, ingest, *reading = map(shlex.split, re.findall(r"\$\(BIN\)/irs-rates (.*)", recipe))
    documents = list(ROOT.glob(ingest[1]))
    ingest[1:2] = documents
    results = [cli(*command) for command in (ingest, ingest, *reading)]
    shown = "".join(result.out for result in results)
    assert bootstrap[0] == "bootstrap" and not any(result.status for result in results)
    assert shown.count(f"{len(documents)} notice(s) confirm the bundled figures.") == 2
    assert not re.search("warning|skipped", shown, re.IGNORECASE) and "2026-10" in shown
    assert Path(shown.split()[-1]).read_text(encoding="utf-8").lower().startswith("<!doctype html>")
