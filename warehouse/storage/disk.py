"""Writes and renames files safely, on Windows and on network mounts too."""

import errno
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

# A virus scanner or an indexer lets go of a new file within a few seconds. Excel does not.
RETRY_SECONDS = (0.05, 0.1, 0.25, 0.5, 1.0, 1.0, 2.0)
# Windows reports a file that another program has open as "permission denied", and its shares report it as busy.
_PERHAPS_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY)
_FLUSH_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS)
_FOLDER_FLUSH_REFUSED = (*_FLUSH_UNSUPPORTED, errno.EBADF, errno.EACCES, errno.EPERM, errno.EISDIR)

Result = TypeVar("Result")


def write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        try:
            os.fsync(file.fileno())
        except OSError as error:
            if error.errno not in _FLUSH_UNSUPPORTED:
                raise


def flush_folder(folder: Path) -> None:
    """Make a folder's entries survive a power cut, where the file system can. A disk fault is still raised."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)  # Windows refuses this.
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if error.errno not in _FOLDER_FLUSH_REFUSED:
            raise


def rename(source: Path, target: Path) -> None:
    when_free(target, lambda: source.replace(target))


def when_free(path: Path, action: Callable[[], Result]) -> Result:
    """Act on a file, and wait a few seconds if another program has it open. The error then names the file."""
    waits = iter(RETRY_SECONDS)
    while True:
        try:
            return action()
        except OSError as error:
            if not (isinstance(error, PermissionError) or error.errno in _PERHAPS_IN_USE):
                raise
            if (seconds := next(waits, None)) is None:
                advice = (
                    "If another program (such as Excel or a virus scanner) has it open, close it and run this again"
                )
                raise OSError(error.errno, f"{(error.strerror or str(error)).rstrip('.')}. {advice}", path) from error
        time.sleep(seconds)
