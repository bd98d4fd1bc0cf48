"""Decompresses gzip, bzip2 and xz, each of which holds one file."""

import bz2
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO, NamedTuple, Protocol

from ...document import RejectedDocumentError
from ...limits import MEGABYTE
from .files import HEAD_BYTES, Budget, File

_READ_BYTES = 64 * 1024
_WITH_GZIP_HEADER = 16 + zlib.MAX_WBITS


class Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


class Compression(NamedTuple):
    name: str
    signature: bytes  # a pattern
    start: Callable[[], Decompressor]


_COMPRESSIONS = (
    Compression("gzip file", rb"\x1f\x8b", lambda: zlib.decompressobj(_WITH_GZIP_HEADER)),
    Compression("bzip2 file", rb"BZh[1-9]", bz2.BZ2Decompressor),
    Compression("xz file", rb"\xfd7zXZ\x00", lzma.LZMADecompressor),
)


def compression_of(head: bytes) -> Compression | None:
    return next((each for each in _COMPRESSIONS if re.match(each.signature, head)), None)


def decompressed(file: File, compression: Compression, budget: Budget) -> File:
    """Goes through it all once, since only its end gives its size, and the checksum that vouches for any of it."""
    head, size = b"", 0
    for piece in _pieces(file, compression):
        budget.spend(compression.name, len(piece))
        head += piece[: HEAD_BYTES - len(head)]
        size += len(piece)

    def read() -> bytes:
        content = io.BytesIO()
        content.writelines(_pieces(file, compression))
        return content.getvalue()

    return File(file.name, size, head, read)


def _pieces(file: File, compression: Compression) -> Iterator[bytes]:
    """A file can hold several streams in a row. Python's BZ2File and LZMAFile take a damaged one for the end."""
    with file.open() as source:
        data = b""
        while data := _past_padding(data, source):
            stream = compression.start()
            while not stream.eof:
                try:
                    piece = stream.decompress(data, MEGABYTE)
                except (OSError, zlib.error, lzma.LZMAError) as error:
                    cause = str(error).rpartition(": ")[2].lower()
                    raise RejectedDocumentError(f"damaged {compression.name} ({cause})") from error
                yield piece
                data = getattr(stream, "unconsumed_tail", b"")  # Only zlib hands back what it has yet to use.
                if not (piece or data or stream.eof or (data := source.read(_READ_BYTES))):
                    raise RejectedDocumentError(f"truncated {compression.name}: it ends before its end marker")
            data = stream.unused_data


def _past_padding(data: bytes, source: BinaryIO) -> bytes:
    """The start of the next stream, or nothing if only zero bytes are left."""
    while not (data := data.lstrip(b"\x00")):
        if not (data := source.read(_READ_BYTES)):
            break
    return data
