"""Starts a worker process that imports the same libraries as this one, and says why if it cannot."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from ...schemas.errors import IrsRatesError
from ..limits import MAX_START_SECONDS

# The worker prints this when it is ready. What comes before it (from a sitecustomize.py, say) is only text.
READY = b"irs-rates: the reader is ready\n"
WORKER_CODE = f"from {__package__}.worker import serve; serve()"
_TAKE_PATH_CODE = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer)"
_LONGEST_CAUSE = 400


class BrokenReaderError(IrsRatesError):
    """The installation cannot read documents at all. No document is to blame, so the run stops."""

    def __str__(self) -> str:
        return f"cannot start the process that reads documents ({sys.executable}): {super().__str__()}"


def start_worker() -> "subprocess.Popen[bytes]":
    # -P keeps the current folder off the path. The others pass on what this Python was told to ignore.
    flags = ["-P", *["-E"] * sys.flags.ignore_environment, *["-s"] * sys.flags.no_user_site]
    command = [sys.executable or "", *flags, "-c", f"{_TAKE_PATH_CODE}\n{WORKER_CODE}"]
    try:
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    except OSError as error:
        raise BrokenReaderError(error.strerror or error) from error
    try:
        _wait_until_ready(worker)
    except BaseException:
        stop_worker(worker)
        raise
    return worker


def stop_worker(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    worker.wait()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()


class Deadline:
    """Kills a worker that is still busy after so many seconds, which ends any wait on its pipes."""

    def __init__(self, worker: "subprocess.Popen[bytes]", seconds: float) -> None:
        self.passed = False
        self._worker = worker
        self._timer = threading.Timer(seconds, self._expire)
        self._timer.daemon = True

    def __enter__(self) -> None:
        self._timer.start()

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()

    def _expire(self) -> None:
        self.passed = True
        self._worker.kill()


def _wait_until_ready(worker: "subprocess.Popen[bytes]") -> None:
    assert worker.stdin and worker.stdout
    last_words = ""
    deadline = Deadline(worker, MAX_START_SECONDS)
    with deadline:
        with suppress(OSError):  # If it has died already, its output says why.
            pickle.dump(_import_path(), worker.stdin)
            worker.stdin.flush()
        for line in worker.stdout:
            if line.endswith(READY):
                return
            last_words = line.decode(errors="replace").strip()[:_LONGEST_CAUSE] or last_words
        status = worker.wait()
    if deadline.passed:
        raise BrokenReaderError(f"it was not ready after {MAX_START_SECONDS:g} s")
    raise BrokenReaderError(f"it ended with status {status}" + (f", saying: {last_words}" if last_words else ""))


def _import_path() -> list[str]:
    """This process's `sys.path`, with the user's own folders last, so that their `email.py` shadows no library."""
    users_own = {Path().resolve(), *(Path(script).resolve().parent for script in sys.argv[:1])}
    # The folder that holds this package is added, as a relative entry stops leading to it after `os.chdir`.
    package = __name__.partition(".")[0]
    holder = [folder.parent for folder in Path(__file__).resolve().parents if folder.name == package][:1]
    entries = map(str, [*sys.path, *holder])
    return sorted(entries, key=lambda entry: Path(entry).resolve() in users_own.difference(holder))
