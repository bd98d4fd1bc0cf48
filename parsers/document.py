"""The one document model: lines of plain text in reading order.

Cell borders are left out on purpose. They survive no converter, so the extractors must manage without them.
"""

from typing import NamedTuple

from ..schemas.errors import IrsRatesError

# Raise it when a change can alter what is read, so that documents already held are parsed again.
PARSER_VERSION = 4


class RejectedDocumentError(IrsRatesError):
    """The document cannot be read; the message is the cause."""


class UnreadableNoticeError(RejectedDocumentError):
    """The document looks like one of our notices, but gives no reading. It is archived, for a later release to read."""


class Line(NamedTuple):
    text: str
    page: int | None
    number: int


Document = list[Line]
