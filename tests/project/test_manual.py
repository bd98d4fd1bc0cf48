"""The manual is current, and its examples run."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from irs_rates import flows
from irs_rates.cli.main import cli as commands
from tests.support.make_docs import regenerated
from tests.support.paths import FIXTURES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These would reach irs.gov, so only their options are checked; their own tests run them on a stand-in.
ONLINE = ("update", "backfill", "schedule", "doctor")


@pytest.fixture
def run_example(cli, default_warehouse):
    shutil.copytree(FIXTURES, "fixtures")
    shutil.copytree(ROOT / "examples", "examples")

    def run(line):
        name, *arguments = shlex.split(line, comments=True)[1:]
        if name in ONLINE or "--prefect" in arguments:
            commands.commands[name].make_context(name, arguments)
            return ""
        result = cli(name, *arguments)
        assert result.status == 0, f"{line}\n{result.err}"
        return result.out

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_is_current_and_its_examples_run(page, run_example):
    text = page.read_text(encoding="utf-8")
    assert regenerated(text) == text, "stale: run python -m tests.support.make_docs"
    for target in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, {})
        elif language == "toml":
            Path("errata.toml").write_text(code, encoding="utf-8")
        elif language == "console":
            command, _, shown = code.removeprefix("$ ").partition("\n")
            assert run_example(command) == shown
        elif language == "sh":
            for line in re.findall(r"^irs-rates .*", code, re.MULTILINE):
                run_example(line)


def test_each_commands_help_has_an_example_that_runs(run_example):
    flows.ingest(FIXTURES / "2026-31.pdf")  # a second version, for `diff` and `rollback`
    for name, command in commands.commands.items():
        [example] = re.findall(rf"Example:\s+(irs-rates {name}\b.*)", command.get_help(click.Context(command)))
        run_example(example)
