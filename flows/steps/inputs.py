"""Files, folders and zips as a flat list of documents, each loaded only when its turn comes."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ...parsers.document import RejectedDocumentError
from ...parsers.formats.detection import is_zip
from ...parsers.formats.zips import is_system_file, zip_members
from ...parsers.limits import MAX_ZIP_BYTES, MAX_ZIP_DEPTH, refuse_if_too_large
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
        for each in list(_inputs_at(path)) or [_rejected(str(path), "the folder has no documents")]
    ]


def _inputs_at(path: Path) -> Iterator[Input]:
    name = _printable(str(path))
    source = Source("", _printable(path.name))
    try:
        if path.is_dir():
            for child in filter(_belongs, sorted(path.iterdir())):
                yield from _inputs_at(child)
        elif not path.is_file():
            yield _rejected(name, "not a regular file" if path.exists() else "no such file or folder")
        else:
            with path.open("rb") as file:
                holds_documents = is_zip(file.read(4))
            yield from (
                _in_zip(name, source, path, [MAX_ZIP_BYTES], 1)
                if holds_documents
                else [Input(name, partial(_read, path), source)]
            )
    except OSError as error:
        yield _rejected(name, f"cannot be read: {error.strerror or error}")


def _belongs(child: Path) -> bool:
    """Within a folder: not a system's leavings, a link that may loop, or a warehouse."""
    if child.is_dir() and (child.is_symlink() or (child / "state" / "write.lock").exists()):
        return False
    return not is_system_file(child.name)


def _read(path: Path) -> bytes:
    try:
        refuse_if_too_large(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise RejectedDocumentError(f"cannot be read: {error.strerror or error}") from error


def _in_zip(name: str, source: Source, archive: Path | bytes, budget: list[int], depth: int) -> Iterator[Input]:
    """`budget` is shared with the zips inside this one."""
    try:
        if depth > MAX_ZIP_DEPTH:
            raise RejectedDocumentError(f"zips are nested too deep: the limit is {MAX_ZIP_DEPTH}")
        members = zip_members(archive, budget[0])
    except RejectedDocumentError as rejection:
        yield _rejected(name, str(rejection))
        return
    budget[0] -= sum(member.size for member in members)
    for member in members:
        inner = Input(
            f"{name}/{member.name}", member.read, replace(source, file_name=f"{source.file_name}/{member.name}")
        )
        try:
            nested = member.read() if is_zip(member.read(4)) else None
        except RejectedDocumentError:
            nested = None  # it is rejected, by name, when it is loaded
        yield from _in_zip(inner.name, inner.source, nested, budget, depth + 1) if nested else [inner]


def _rejected(name: str, cause: str) -> Input:
    def load() -> bytes:
        raise RejectedDocumentError(cause)

    return Input(name, load, Source("", name))


def _printable(name: str) -> str:
    """A file name need not be valid Unicode, but Parquet text must."""
    return name.encode(errors="replace").decode()
