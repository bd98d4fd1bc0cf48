"""What the warehouse asks of a place to keep files."""

import re
from collections.abc import Mapping
from typing import NamedTuple, Protocol

from ...schemas.errors import IrsRatesError, SourceError

MANIFEST = "datapackage.json"
_VERSION_NAME = re.compile("[1-9][0-9]*")


class StorageError(IrsRatesError):
    """The warehouse could not be read or written."""


class StorageUnreachableError(StorageError):
    """The store gave no answer: there was no connection, no trusted certificate, or no credentials to ask with."""

    exit_status = SourceError.exit_status


class Permission(NamedTuple):
    """What came of trying one thing that runs do to a store."""

    name: str  # "list", "read", "write", "conditional write" or "delete"
    error: str | None = None  # None if it worked, or was not tried
    tried: bool = True  # False if an earlier failure left nothing to try it on
    unreachable: bool = False  # True if it failed for want of an answer, not by a refusal
    exit_status: int = StorageError.exit_status  # of a run that failed in this way


class Store(Protocol):
    location: str

    def read(self, path: str) -> bytes | None: ...

    def exists(self, path: str) -> bool: ...

    def write(self, path: str, content: bytes) -> None:
        """A reader sees the old content or the new, never part of either."""
        ...

    def names_in(self, folder: str) -> list[str]:
        """The files directly in a folder, without the markers that other programs leave."""
        ...

    def folders_in(self, folder: str) -> list[str]: ...

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        """Make `versions/<number>` appear whole, or return False if another writer has taken the number."""
        ...

    def recover(self) -> None:
        """Finish what a killed writer left, and clear the rest as far as the store allows."""
        ...

    def try_permissions(self) -> list[Permission]:
        """Try each of the five permissions on a scratch file. Publishes nothing, and raises no StorageError."""
        ...


def is_marker(name: str, size: int) -> bool:
    """Whether another program left this file to stand for a folder, or to describe one. No file of ours is empty."""
    return not size or name.startswith(".") or name.lower().endswith(("_$folder$", "thumbs.db", "desktop.ini"))


def version_numbers(store: Store) -> list[int]:
    """A version exists once its manifest does. A later folder is still filling, or was made by another program."""
    numbers = sorted(int(name) for name in store.folders_in("versions") if _VERSION_NAME.fullmatch(name))
    while numbers and not store.exists(f"versions/{numbers[-1]}/{MANIFEST}"):
        numbers.pop()
    return numbers
