"""Files, folders and containers as a flat list of documents, each loaded only when its turn comes."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from ...parsers.document import RejectedDocumentError
from ...parsers.formats.containers.files import File, is_system_file, on_disk, unreadable
from ...parsers.formats.containers.unpacking import documents_in
from ...parsers.limits import refuse_if_too_large
from ...schemas.readings import Source

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


@dataclass(frozen=True)
class Input:
    name: str  # as messages call it
    load: Callable[[], bytes]  # raises RejectedDocumentError
    source: Source  # its hash is filled in once it is loaded


def find_inputs(paths: Paths) -> list[Input]:
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    return [
        each
        for path in dict.fromkeys(map(Path, given))
        for each in list(_inputs_at(path)) or [_rejected(path, "the folder has no documents")]
    ]


def _inputs_at(path: Path) -> Iterator[Input]:
    try:
        if path.is_dir():
            for child in filter(_belongs, sorted(path.iterdir())):
                yield from _inputs_at(child)
        elif not path.is_file():
            yield _rejected(path, "not a regular file" if path.exists() else "no such file or folder")
        else:
            folder = str(path).removesuffix(path.name)
            yield from (_as_input(document, folder + document.name) for document in documents_in(on_disk(path)))
    except OSError as error:
        yield _rejected(path, _cannot_read(error))


def _belongs(child: Path) -> bool:
    """Within a folder: not a system's leavings, a link that may loop, or a warehouse."""
    if child.is_dir() and (child.is_symlink() or (child / "state" / "write.lock").exists()):
        return False
    return not is_system_file(child.name)


def _as_input(document: File, name: str) -> Input:
    def load() -> bytes:
        refuse_if_too_large(document.size)
        try:
            return document.read()
        except OSError as error:
            raise RejectedDocumentError(_cannot_read(error)) from error

    return Input(_printable(name), load, Source("", _printable(document.name)))


def _rejected(path: Path, cause: str) -> Input:
    return _as_input(unreadable(str(path), cause), str(path))


def _cannot_read(error: OSError) -> str:
    return f"cannot be read: {error.strerror or error}"


def _printable(name: str) -> str:
    """A file name need not be valid Unicode, but Parquet text must."""
    return name.encode(errors="replace").decode()
