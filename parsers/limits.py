"""How much input is refused. A weekly Bulletin runs to a few hundred pages and some megabytes."""

from .document import RejectedDocumentError

MEGABYTE = 1024 * 1024
MAX_DOCUMENT_BYTES = 100 * MEGABYTE
MAX_PAGES = 5_000
MAX_LINES = 2_000_000
MAX_EXPANDED_BYTES = 1024 * MEGABYTE  # of all that a zip, a tar or a compressed file holds, at any depth
MAX_MEMBERS = 10_000
MAX_DEPTH = 2  # of zips and tars inside one another
MAX_COMPRESSIONS = 2  # of one file, since a web server can compress a .gz again
MAX_SECONDS = 120.0  # to read one document
MAX_START_SECONDS = 120.0  # for a reader process to start
MAX_READER_MEMORY = 2048 * MEGABYTE


def refuse_if_too_large(size: int) -> None:
    if size > MAX_DOCUMENT_BYTES:
        raise RejectedDocumentError(
            f"too large: {size // MEGABYTE} MB, and the size limit is {MAX_DOCUMENT_BYTES // MEGABYTE} MB"
        )
