"""Lists the documents in a zip, within the limits on expansion. Nothing is ever extracted to disk."""

import io
import zipfile
import zlib
from functools import lru_cache
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ..document import RejectedDocumentError
from ..limits import MAX_ZIP_BYTES, MAX_ZIP_MEMBERS, MEGABYTE, refuse_if_too_large

_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, NotImplementedError, ValueError)
_OFFICE_MARKERS = {"[Content_Types].xml", "META-INF/manifest.xml"}


class Member(NamedTuple):
    archive: Path | bytes
    info: zipfile.ZipInfo

    @property
    def name(self) -> str:
        return self.info.filename

    @property
    def size(self) -> int:
        return self.info.file_size

    def read(self, count: int | None = None) -> bytes:
        refuse_if_too_large(self.size)
        if self.info.flag_bits & 1:
            raise RejectedDocumentError("encrypted in the zip: it needs a password")
        try:
            with _open(self.archive, _stamp(self.archive)).open(self.info) as file:
                return file.read(count or self.size + 1)
        except _DAMAGE as error:
            raise RejectedDocumentError(f"damaged in the zip ({error})") from error


def is_system_file(name: str) -> bool:
    """What an operating system leaves in folders and zips."""
    return (name.startswith((".", "~$")) and name != "..") or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")


def zip_members(archive: Path | bytes, budget: int) -> list[Member]:
    """`budget` is what the zip may expand to."""
    try:
        members = _open(archive, _stamp(archive)).infolist()
    except _DAMAGE as error:
        raise RejectedDocumentError(f"damaged or truncated zip ({error})") from error
    if _OFFICE_MARKERS & {member.filename for member in members}:
        raise RejectedDocumentError("a Word or spreadsheet file; save it as PDF or text")
    if len(members) > MAX_ZIP_MEMBERS:
        raise RejectedDocumentError(f"too many files in the zip: the limit is {MAX_ZIP_MEMBERS:,}")
    # The stated sizes can be trusted: reading stops at them.
    if sum(member.file_size for member in members) > budget:
        raise RejectedDocumentError(f"the zip expands too far: the limit is {MAX_ZIP_BYTES // MEGABYTE} MB")
    wanted = [
        member
        for member in sorted(members, key=lambda member: member.filename)
        if not member.is_dir() and not any(map(is_system_file, PurePosixPath(member.filename).parts))
    ]
    if not wanted:
        raise RejectedDocumentError("the zip is empty")
    return [Member(archive, member) for member in wanted]


def _stamp(archive: Path | bytes) -> int:
    return archive.stat().st_mtime_ns if isinstance(archive, Path) else 0


@lru_cache(maxsize=4)  # Opening reads the whole directory, and keeping all open would run out of file handles.
def _open(archive: Path | bytes, _modified: int) -> zipfile.ZipFile:
    return zipfile.ZipFile(archive if isinstance(archive, Path) else io.BytesIO(archive))
