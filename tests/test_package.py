"""The distribution as it is installed, and the rule on which folder may import which."""

import ast
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from .support.paths import FIXTURES, ROOT
from .support.wording import history

STAGES = ("parsers", "validation", "warehouse", "sources")
MAY_IMPORT = {
    "schemas": set(),
    **{stage: {"schemas"} for stage in STAGES},
    "flows": {"schemas", *STAGES},
    "cli": {"schemas", *STAGES, "flows"},
}


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    nodes = (node for path in (ROOT / folder).glob("*.py") for node in ast.walk(ast.parse(path.read_bytes())))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom) and node.level == 2)
    assert {(node.module or node.names[0].name).partition(".")[0] for node in imports} <= MAY_IMPORT[folder]


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("git"), reason="needs git and a POSIX layout")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout_it_works_beside_a_users_own_folders(source, tmp_path):
    for name in MAY_IMPORT:
        shutil.copytree(ROOT / name, tmp_path / "project" / name, ignore=shutil.ignore_patterns("__pycache__"))
        Path(name).mkdir()
        Path(name, "__init__.py").write_text("raise SystemExit('the user has a folder of this name')")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, "project")
    pip = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
    offline = ("--no-deps", "--no-index", "--no-build-isolation")
    if source == "wheel":
        run(*pip, "wheel", *offline, "./project")
        [requirement] = Path().glob("*.whl")
    else:
        for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "all")):
            run("git", "-C", "project", "-c", "user.name=test", "-c", "user.email=test@example.com", *step)
        requirement = f"git+{(tmp_path / 'project').as_uri()}"

    # A new environment that borrows this one's libraries. A plain path does not bring the editable install along.
    venv.create("env")
    [packages] = Path("env").glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    run("env/bin/python", *pip[1:], "install", "--ignore-installed", *offline, requirement)
    assert str(tmp_path / "env") in run("env/bin/python", "-c", "import irs_rates.cli; print(irs_rates.cli.__file__)")
    assert "Published version 1" in run("env/bin/irs-rates", "ingest", FIXTURES / "2026-31.pdf")
    if source == "wheel":
        assert f"{len(history())} notices read" in run("env/bin/irs-rates", "bootstrap")
        assert "Wrote" in run("env/bin/irs-rates", "report")
