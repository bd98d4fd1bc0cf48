"""The process that `pool` starts: documents in on stdin, readings or a cause of rejection out on stdout."""

import faulthandler
import gc
import os
import pickle
import sys
from contextlib import suppress

from ..document import RejectedDocumentError
from ..limits import MAX_READER_MEMORY, MEGABYTE
from ..read import read_document


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library that prints must not corrupt the answers.
    gc.set_threshold(100_000)  # pdfplumber makes many objects for each character, and few of them are garbage
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_READER_MEMORY, MAX_READER_MEMORY))
    with suppress(EOFError):
        while True:
            content, source, both_engines, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(
                seconds + 10, exit=True
            )  # in case the parent is no longer there to kill us
            try:
                answer = read_document(content, source, both_engines)
            except RejectedDocumentError as rejection:
                answer = str(rejection)
            except MemoryError:
                answer = f"reading it passed the memory limit of {MAX_READER_MEMORY // MEGABYTE} MB"
            except Exception as error:
                answer = f"it crashed the reader ({type(error).__name__}: {error})"
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    serve()
