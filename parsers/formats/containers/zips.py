"""Lists the files in a zip."""

import zipfile
import zlib
from functools import lru_cache, partial
from lzma import LZMAError

from ...document import RejectedDocumentError
from .files import HEAD_BYTES, Budget, File, documents_among, unpacking_lock, unreadable

_DAMAGE = (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, NotImplementedError, ValueError)
_OFFICE_MARKERS = {"[Content_Types].xml", "META-INF/manifest.xml"}
_ENCRYPTED_FLAG = 1
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def files_in_zip(archive: File, budget: Budget) -> list[File]:
    try:
        members = _open(archive).infolist()
    except _DAMAGE as error:
        # The list of files is at a zip's end, so a cut removes it. Python then says only "not a zip file".
        cause = "its list of files is missing" if "not a zip file" in str(error) else error
        raise RejectedDocumentError(f"damaged or truncated zip ({cause})") from error
    if _OFFICE_MARKERS & {member.filename for member in members}:
        raise RejectedDocumentError("a Word or spreadsheet file; save it as PDF or text")
    # The stated sizes can be trusted: reading stops at them.
    budget.spend("zip", sum(member.file_size for member in members), len(members))
    for member in members:  # PowerShell's Compress-Archive has written Windows' own separator.
        member.filename = member.filename.replace("\\", "/")
    in_order = sorted(members, key=lambda member: member.filename)
    return documents_among((_as_file(archive, each) for each in in_order if not each.filename.endswith("/")), "zip")


def _as_file(archive: File, member: zipfile.ZipInfo) -> File:
    try:
        head = _read(archive, member, HEAD_BYTES)
    except RejectedDocumentError as rejection:
        return unreadable(member.filename, str(rejection))
    return File(member.filename, member.file_size, head, partial(_read, archive, member, member.file_size + 1))


def _read(archive: File, member: zipfile.ZipInfo, count: int) -> bytes:
    if member.flag_bits & _ENCRYPTED_FLAG:
        raise RejectedDocumentError("encrypted in the zip: it needs a password")
    if member.compress_type not in _METHODS:
        raise RejectedDocumentError("compressed in the zip by a method that Python cannot read; unzip it first")
    try:
        # Threads that read one ZipFile at once fail at random on Python 3.12.0 to 3.12.8 (CPython issue 127847).
        with unpacking_lock, _open(archive).open(member) as stream:
            return stream.read(count)
    except _DAMAGE as error:
        raise RejectedDocumentError(f"damaged in the zip ({str(error) or 'its data ends early'})") from error


@lru_cache(maxsize=4)  # Opening reads the whole directory, and keeping all open would run out of file handles.
def _open(archive: File) -> zipfile.ZipFile:
    return zipfile.ZipFile(archive.path or archive.open())
