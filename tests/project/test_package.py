"""The distribution as it is installed."""

import os
import shutil
import site
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

from irs_rates.flows.history import bundled_readings
from tests.support.paths import FIXTURES, ROOT

LAYERS = ("schemas", "parsers", "validation", "warehouse", "sources", "flows", "cli")


def run(*command):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def files_under(root):
    files = (path for layer in LAYERS for path in (root / layer).rglob("*") if path.is_file())
    return {path.relative_to(root) for path in files if "__pycache__" not in path.parts}


@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("git"), reason="needs git and a POSIX layout")
@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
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
    assert f"{len(bundled_readings())} notices read" in run("env/bin/irs-rates", "bootstrap")
    assert "10.432" in run(
        "env/bin/irs-rates",
        "annuity",
        *["--rates", "3,4,5", "--table-year", "2024", "--age", "60", "--starts-at", "65", "--factor-decimals", "3"],
    )
    assert "Wrote" in run("env/bin/irs-rates", "report")
    assert files_under(packages / "irs_rates") == files_under(Path("project"))


needs_make = pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="needs make and sh")


def make_with_stand_ins(version="3.12", uv_status=None):
    """Runs the Makefile's installation with a Python and a uv that only say how they were called."""
    scripts = {
        "tools/python3": f'if [ "$1" = -c ]; then echo {version}; else echo "ran python $*"; fi',
        ".venv/bin/python": 'echo "ran $2 $3"',
        "tools/uv": "exit 127"
        if uv_status is None
        else f'[ "$1" = --version ] || {{ echo ran uv; exit {uv_status}; }}',
    }
    for name, script in scripts.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"#!/bin/sh\n{script}\n")
        Path(name).chmod(0o755)
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, name)
    environment = {"PATH": f"{Path('tools').absolute()}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(["make", ".venv/installed"], env=environment, capture_output=True, text=True)


@needs_make
@pytest.mark.parametrize("version", ["2.7", "3.1", *(f"3.{minor}" for minor in range(10, 17))])
def test_the_makefile_takes_the_pythons_that_the_package_declares(version):
    declared = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    result = make_with_stand_ins(version)
    assert (result.returncode == 0) == (version in declared) == ("ran python -m venv" in result.stdout)
    assert version in declared or f"needs Python 3.11 to 3.14, and python3 is {version}." in result.stderr


@needs_make
@pytest.mark.parametrize(
    ("uv_status", "installers"), [(0, ["uv"]), (None, ["pip install"]), (1, ["uv", "pip install"])]
)
def test_the_makefile_installs_with_uv_if_it_works_and_else_with_pip(uv_status, installers):
    result = make_with_stand_ins(uv_status=uv_status)
    ran = [line.removeprefix("ran ") for line in result.stdout.splitlines() if line.startswith("ran ")]
    assert ran[1:] == installers and Path(".venv/installed").exists()
