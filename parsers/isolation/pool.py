"""Reads documents in worker processes, so that one that hangs or crashes a reader takes nothing else with it.

The standard library's pools cannot time out one task, and they run the caller's script again in each worker.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue

from ...schemas.readings import Reading, Source
from ..document import RejectedDocumentError
from ..limits import MAX_SECONDS

_MOST_WORKERS = 8


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


class ReaderPool:
    """Starts a worker for each thread that calls `read` at the same time."""

    # -P: the user's current folder must not shadow a module.
    command = (sys.executable, "-P", "-m", f"{__package__}.worker")

    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self.seconds = seconds
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._started: list[subprocess.Popen[bytes]] = []

    def read(self, content: bytes, source: Source, both_engines: bool) -> list[Reading]:
        worker = self._take()
        assert worker.stdin and worker.stdout
        timer = threading.Timer(self.seconds, worker.kill)
        timer.daemon = True
        timer.start()
        try:
            pickle.dump((content, source, both_engines, self.seconds), worker.stdin)
            worker.stdin.flush()
            answer: list[Reading] | str = pickle.load(worker.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            timed_out = timer.finished.wait(0.1)
            _stop(worker)
            cause = f"reading it passed the time limit of {self.seconds:g} s" if timed_out else "it crashed the reader"
            raise RejectedDocumentError(cause) from None
        finally:
            timer.cancel()
        self._idle.put(worker)
        if isinstance(answer, str):
            raise RejectedDocumentError(answer)
        return answer

    def close(self) -> None:
        while self._started:
            _stop(self._started.pop())

    def _take(self) -> "subprocess.Popen[bytes]":
        with suppress(Empty):
            while (worker := self._idle.get_nowait()).poll() is not None:
                pass
            return worker
        worker = subprocess.Popen(
            self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        self._started.append(worker)
        return worker


def _stop(worker: "subprocess.Popen[bytes]") -> None:
    worker.kill()
    worker.wait()
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
