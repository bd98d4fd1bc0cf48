"""Lists the files in a tar."""

import posixpath
import tarfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import BinaryIO

from ...document import RejectedDocumentError
from ...limits import MEGABYTE
from .files import HEAD_BYTES, Budget, File, documents_among, unreadable

_SIGNATURES = (b"ustar\x00", b"ustar  \x00")
_SIGNATURE_OFFSET = 257
# A header can claim any size, and any number of further headers.
_DAMAGE = (tarfile.TarError, ValueError, IndexError, OverflowError, MemoryError, RecursionError)
_TRUNCATED = "truncated tar: it ends before its end marker"


def is_tar(head: bytes) -> bool:
    with suppress(tarfile.TarError, ValueError):  # The oldest tars have no signature, only a header that adds up.
        return bool(tarfile.TarInfo.frombuf(head[: tarfile.BLOCKSIZE], "utf-8", "replace"))
    return head.startswith(_SIGNATURES, _SIGNATURE_OFFSET)


def files_in_tar(archive: File, budget: Budget) -> list[File]:
    with _opened(archive) as (tar, stream):
        members = list(_counted(tar, budget))
        _check_ending(stream, tar.offset)
    # A tar inside another container has been counted already. Only a sparse file makes it any larger.
    counted = 0 if archive.path else archive.size
    budget.spend("tar", max(sum(member.size for member in members) - counted, 0))
    names = {posixpath.normpath(member.name) for member in members}
    wanted = (each for each in members if not each.isdir() and _target_of(each) not in names)
    return documents_among((_as_file(archive, each) for each in sorted(wanted, key=lambda each: each.name)), "tar")


@contextmanager
def _opened(archive: File) -> Generator[tuple[tarfile.TarFile, BinaryIO]]:
    with archive.open() as stream:
        try:
            with tarfile.TarFile(fileobj=stream, encoding="utf-8", errors="replace") as tar:
                yield tar, stream
        except _DAMAGE as error:
            is_cut = stream.tell() >= archive.size
            raise RejectedDocumentError(_TRUNCATED if is_cut else f"damaged tar ({error})") from error


def _counted(tar: tarfile.TarFile, budget: Budget) -> Iterator[tarfile.TarInfo]:
    for member in tar:
        budget.spend("tar", 0, members=1)
        if member.size < 0:
            raise tarfile.ReadError(f"the size of {member.name} is negative")
        yield member


def _check_ending(stream: BinaryIO, offset: int) -> None:
    """Python takes a cut or a damaged header for the end of the tar, which would lose the later files in silence."""
    was_read_to_the_end = not stream.read(1)
    stream.seek(offset)
    if len(block := stream.read(tarfile.BLOCKSIZE)) < tarfile.BLOCKSIZE:
        raise RejectedDocumentError(_TRUNCATED)
    if any(block):
        damage = f"damaged tar (the header at byte {offset:,} is unreadable)"
        raise RejectedDocumentError(_TRUNCATED if was_read_to_the_end else damage)
    while block := stream.read(MEGABYTE):
        if block.strip(b"\x00"):
            raise RejectedDocumentError(f"damaged tar (more data follows the end marker at byte {offset:,})")


def _target_of(member: tarfile.TarInfo) -> str | None:
    """The name that a link leads to. A link to another file of the tar is only a second name for it."""
    if member.issym():
        return posixpath.normpath(posixpath.join(posixpath.dirname(member.name), member.linkname))
    return posixpath.normpath(member.linkname) if member.islnk() else None


def _as_file(archive: File, member: tarfile.TarInfo) -> File:
    name = member.name.removeprefix("./")
    if member.issym() or member.islnk():
        return unreadable(name, f"a link to {member.linkname}, which is not in the tar")
    if not member.isfile():
        return unreadable(name, "not a regular file")
    return File(name, member.size, _read(archive, member, HEAD_BYTES), partial(_read, archive, member, member.size))


def _read(archive: File, member: tarfile.TarInfo, count: int) -> bytes:
    with _opened(archive) as (tar, _):
        content = tar.extractfile(member)
        assert content, "only regular files are read"
        return content.read(count)
