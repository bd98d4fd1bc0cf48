"""What all containers share: the files in them, and the limit on what they may expand to."""

import io
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from ...document import RejectedDocumentError
from ...limits import MAX_EXPANDED_BYTES, MAX_MEMBERS, MEGABYTE

HEAD_BYTES = 512  # a tar's header, which is the longest that a container is told by
_CONTAINERS_KEPT = 3
# One lock for all containers, since reading one may mean reading the one that holds it.
unpacking_lock = threading.RLock()


@dataclass(frozen=True, eq=False)
class File:
    """A file on disk or in a container. Its content is not held, so a large batch takes little memory."""

    name: str
    size: int
    head: bytes
    read: Callable[[], bytes]  # raises RejectedDocumentError, or OSError if the disk fails
    path: Path | None = None  # if it is on disk

    def open(self) -> BinaryIO:
        if self.path:
            return self.path.open("rb")
        with unpacking_lock:  # Threads that want the same container wait for one copy of it.
            return io.BytesIO(_recently_read(self))


@lru_cache(maxsize=_CONTAINERS_KEPT)  # Otherwise a .tar.gz would be decompressed again for each file in it.
def _recently_read(file: File) -> bytes:
    return file.read()


def on_disk(path: Path) -> File:
    with path.open("rb") as stream:
        return File(path.name, path.stat().st_size, stream.read(HEAD_BYTES), path.read_bytes, path)


def unreadable(name: str, cause: str) -> File:
    """A file that is rejected when it is read, so that the others in its container still land."""

    def read() -> bytes:
        raise RejectedDocumentError(cause)

    return File(name, 0, b"", read)


class Budget:
    """What one file on disk may still expand to. The containers inside it draw on the same budget."""

    def __init__(self) -> None:
        self._bytes = MAX_EXPANDED_BYTES
        self._members = MAX_MEMBERS

    def spend(self, kind: str, size: int, members: int = 0) -> None:
        if members > self._members:
            raise RejectedDocumentError(f"too many files in the {kind}: the limit is {MAX_MEMBERS:,}")
        if size > self._bytes:
            raise RejectedDocumentError(f"the {kind} expands too far: the limit is {MAX_EXPANDED_BYTES // MEGABYTE} MB")
        self._bytes -= size
        self._members -= members


def is_system_file(name: str) -> bool:
    """What an operating system leaves in folders and containers."""
    return (name.startswith((".", "~$")) and name != "..") or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")


def documents_among(files: Iterable[File], kind: str) -> list[File]:
    wanted = [file for file in files if not any(map(is_system_file, PurePosixPath(file.name).parts))]
    if not wanted:
        raise RejectedDocumentError(f"the {kind} is empty")
    return wanted
