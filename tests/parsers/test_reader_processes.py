"""The processes that read documents: how they start, and who is blamed when one fails."""

import os
import shutil
import site
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.parsers.document import RejectedDocumentError, UnreadableNoticeError
from irs_rates.parsers.isolation import launch
from irs_rates.parsers.isolation.launch import BrokenReaderError
from irs_rates.parsers.isolation.pool import ReaderPool
from irs_rates.schemas.readings import Source
from tests.support.paths import FIXTURES, ROOT

NOTICE = FIXTURES / "2026-31.pdf"
FAULTY_WORKER = """
import os, time
from irs_rates.parsers.document import UnreadableNoticeError
from irs_rates.parsers.isolation import worker

def read_document(content, *rest, genuine=worker.read_document):
    print("a library that prints", flush=True)
    if content == b"hang":
        time.sleep(600)
    if content == b"crash":
        os._exit(9)
    if content == b"bug":
        raise KeyError("x")
    if content == b"unreadable":
        raise UnreadableNoticeError("it looks like a rate notice")
    if content == b"import":
        import a_library_that_is_not_installed
    return genuine(content, *rest)

worker.read_document = read_document
worker.serve()
"""


@pytest.fixture
def sitecustomize(monkeypatch):
    """Gives the code that each new Python process runs as it starts."""
    Path("custom").mkdir()
    monkeypatch.setenv("PYTHONPATH", str(Path("custom").absolute()))
    return Path("custom", "sitecustomize.py").write_text


@pytest.mark.parametrize(
    ("content", "seconds", "kind", "cause"),
    [
        (b"hang", 0.2, RejectedDocumentError, "time limit"),
        (b"crash", 60, RejectedDocumentError, "it crashed the reader"),
        (b"bug", 60, RejectedDocumentError, r"it crashed the reader \(KeyError"),
        (b"unreadable", 60, UnreadableNoticeError, "it looks like a rate notice"),
        (b"import", 60, BrokenReaderError, "No module named 'a_library_that_is_not_installed'"),
    ],
)
def test_a_failure_keeps_its_kind_and_the_next_document_is_read(monkeypatch, content, seconds, kind, cause):
    monkeypatch.setattr(launch, "WORKER_CODE", FAULTY_WORKER)
    with closing(ReaderPool(seconds)) as pool:
        with pytest.raises(kind, match=cause) as raised:
            pool.read(content, Source("", "bad"), False)
        assert raised.type is kind
        pool.seconds = 60
        assert pool.read(NOTICE.read_bytes(), Source("", "good"), False)[0].notice_id == "2026-31"


def test_a_sitecustomize_that_prints_does_no_harm(sitecustomize):
    sitecustomize(
        "import sys\n"
        "print('Welcome\\n' * 20_000, flush=True)\n"
        "print('no line end', end='', file=sys.stderr, flush=True)\n"
        "print('left in the buffer')\n"
    )
    assert flows.parse(NOTICE)[0].notice_id == "2026-31"


def test_the_users_own_modules_shadow_no_library(monkeypatch):
    for name in ("lxml", "pypdfium2", "pickle"):
        Path(f"{name}.py").write_text("raise SystemExit('the user has a module of this name')")
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    assert flows.parse(NOTICE)[0].notice_id == "2026-31"


def test_a_package_found_only_through_sys_path_is_found_by_the_workers_too():
    for layer in ("schemas", "parsers"):
        shutil.copytree(ROOT / layer, Path("vendored", "irs_rates", layer))
    script = f"""
import os, sys
sys.path[:0] = ["vendored", *{site.getsitepackages()!r}]
from irs_rates.parsers.isolation import pool
from irs_rates.schemas.readings import Source
os.chdir(os.pardir)
print(pool.__file__, pool.ReaderPool().read(open({str(NOTICE)!r}, "rb").read(), Source("", "n"), False)[0].notice_id)
"""
    # The Python outside the virtual environment has none of the libraries.
    result = subprocess.run([sys._base_executable, "-c", script], capture_output=True, text=True, timeout=300)
    assert "vendored" in result.stdout and result.stdout.endswith(" 2026-31\n"), result.stderr


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import sys; sys.modules['lxml'] = None", "ModuleNotFoundError: import of lxml"),
        ("import os; os.write(2, b'blocked by policy\\n\\n'); os._exit(7)", "status 7, saying: blocked by policy"),
    ],
    ids=["library", "policy"],
)
def test_a_worker_that_cannot_start_gives_its_cause_and_blames_no_document(sitecustomize, cli, code, cause):
    sitecustomize(code)
    result = cli("ingest", NOTICE, FIXTURES / "2026-26.html")
    assert result.status == 1 and result.err.startswith("Error: cannot start the process that reads documents")
    assert cause in result.err and "2026-26" not in result.out + result.err


def test_a_worker_that_hangs_as_it_starts_is_given_up_on(sitecustomize, monkeypatch):
    sitecustomize("import time; time.sleep(600)")
    monkeypatch.setattr(launch, "MAX_START_SECONDS", 0.2)
    with pytest.raises(BrokenReaderError, match=r"not ready after 0\.2 s"):
        flows.parse(NOTICE)


def test_a_python_that_is_gone_is_named(monkeypatch):
    monkeypatch.setattr(sys, "executable", os.fspath(Path("removed-python").absolute()))
    with pytest.raises(BrokenReaderError, match="removed-python"):
        flows.parse(NOTICE)
