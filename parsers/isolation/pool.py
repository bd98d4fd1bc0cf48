"""Reads documents in worker processes, so that one that hangs or crashes a reader takes nothing else with it.

The standard library's pools cannot time out one task, and they run the caller's script again in each worker.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from queue import Empty, SimpleQueue

from ...schemas.errors import IrsRatesError
from ...schemas.readings import Reading, Source
from ..document import RejectedDocumentError
from ..limits import MAX_SECONDS
from .launch import Deadline, start_worker, stop_worker

_MOST_WORKERS = 8


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return min(cores, _MOST_WORKERS)


class ReaderPool:
    """Starts a worker for each thread that calls `read` at the same time."""

    def __init__(self, seconds: float = MAX_SECONDS) -> None:
        self.seconds = seconds
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._started: list[subprocess.Popen[bytes]] = []

    def read(self, content: bytes, source: Source, both_engines: bool) -> list[Reading]:
        """Returns or raises what `read_document` does. Raises BrokenReaderError if no worker can run."""
        worker = self._take()
        assert worker.stdin and worker.stdout
        deadline = Deadline(worker, self.seconds)
        try:
            with deadline:
                pickle.dump((content, source, both_engines, self.seconds), worker.stdin)
                worker.stdin.flush()
                answer: list[Reading] | IrsRatesError = pickle.load(worker.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            stop_worker(worker)
            if deadline.passed:
                raise RejectedDocumentError(f"reading it passed the time limit of {self.seconds:g} s") from None
            raise RejectedDocumentError("it crashed the reader") from None
        self._idle.put(worker)
        if isinstance(answer, IrsRatesError):
            raise answer
        return answer

    def close(self) -> None:
        while self._started:
            stop_worker(self._started.pop())

    def _take(self) -> "subprocess.Popen[bytes]":
        """An idle worker that is still alive, or else a new one."""
        with suppress(Empty):
            while (worker := self._idle.get_nowait()).poll() is not None:
                pass
            return worker
        self._started.append(worker := start_worker())
        return worker
