"""The worker process. It takes documents on stdin, and answers on stdout with their readings or with an error."""

import faulthandler
import gc
import os
import pickle
import sys
from contextlib import suppress
from typing import BinaryIO

from ...schemas.errors import IrsRatesError
from ...schemas.readings import Reading, Source
from ..document import RejectedDocumentError
from ..limits import MAX_READER_MEMORY, MEGABYTE
from ..read import read_document
from .launch import READY, BrokenReaderError

_STDOUT, _STDERR = 1, 2
# pdfplumber makes many objects for each character, and few of them are garbage.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000
# The parent kills a worker at the time limit. If the parent has died, the worker ends itself this much later.
_GRACE_SECONDS = 10


def serve() -> None:
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    _limit_memory()
    answers = _take_over_stdout()
    with suppress(EOFError):
        answers.write(READY)
        while True:
            answers.flush()
            content, source, both_engines, seconds = pickle.load(sys.stdin.buffer)
            faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, file=_STDERR, exit=True)
            answer = _answer(content, source, both_engines)
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers)


def _answer(content: bytes, source: Source, both_engines: bool) -> list[Reading] | IrsRatesError:
    try:
        return read_document(content, source, both_engines)
    except RejectedDocumentError as rejection:
        return rejection
    except ImportError as error:  # Some libraries are imported only when a document needs them.
        return BrokenReaderError(f"{type(error).__name__}: {error}")
    except MemoryError:
        return RejectedDocumentError(f"reading it passed the memory limit of {MAX_READER_MEMORY // MEGABYTE} MB")
    except Exception as error:
        return RejectedDocumentError(f"it crashed the reader ({type(error).__name__}: {error})")


def _take_over_stdout() -> BinaryIO:
    """The pipe to the parent. From here on, whatever a library prints is dropped, and cannot corrupt an answer."""
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (_STDOUT, _STDERR):
        os.dup2(nowhere, stream)
    return answers


def _limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_READER_MEMORY, MAX_READER_MEMORY))
