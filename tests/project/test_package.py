"""The distribution as it is installed."""

import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from tests.support.paths import FIXTURES, ROOT
from tests.support.wording import history

LAYERS = ("schemas", "parsers", "validation", "warehouse", "sources", "flows", "cli")


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_under(root):
    files = (path for layer in LAYERS for path in (root / layer).rglob("*") if path.is_file())
    return {path.relative_to(root) for path in files if "__pycache__" not in path.parts}


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("git"), reason="needs git and a POSIX layout")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout_it_works_beside_a_users_own_folders(source, tmp_path):
    for name in LAYERS:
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
    assert f"{len(history())} notices read" in run("env/bin/irs-rates", "bootstrap")
    assert "Wrote" in run("env/bin/irs-rates", "report")
    assert files_under(packages / "irs_rates") == files_under(Path("project"))
