"""Opens containers inside one another, down to the documents. Each kind is told by content."""

from collections.abc import Iterator
from dataclasses import replace

from ...document import RejectedDocumentError
from ...limits import MAX_COMPRESSIONS, MAX_DEPTH
from .compression import compression_of, decompressed
from .files import Budget, File, unreadable
from .tars import files_in_tar, is_tar
from .zips import files_in_zip, is_zip


def documents_in(file: File) -> list[File]:
    """The file itself, or else the documents that it holds, named like `all.zip/2026.tar.gz/notice.pdf`."""
    return list(_documents_in(file, file.name, Budget(), depth=0))


def _documents_in(file: File, name: str, budget: Budget, depth: int) -> Iterator[File]:
    try:
        file = _without_compression(file, budget)
        files_in = files_in_tar if is_tar(file.head) else files_in_zip if is_zip(file.head) else None
        if files_in is None:
            yield replace(file, name=name)
        elif depth == MAX_DEPTH:
            raise RejectedDocumentError(f"zips and tars are nested too deep: the limit is {MAX_DEPTH}")
        else:
            for member in files_in(file, budget):
                yield from _documents_in(member, f"{name}/{member.name}", budget, depth + 1)
    except RejectedDocumentError as rejection:
        yield unreadable(name, str(rejection))


def _without_compression(file: File, budget: Budget) -> File:
    layers = 0
    # A tar begins with a file's name, which could look like a signature.
    while not is_tar(file.head) and (compression := compression_of(file.head)):
        if (layers := layers + 1) > MAX_COMPRESSIONS:
            raise RejectedDocumentError(f"compressed too many times over: the limit is {MAX_COMPRESSIONS}")
        file = decompressed(file, compression, budget)
    return file
