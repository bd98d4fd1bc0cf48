"""What the warehouse asks of a place to keep files."""

from collections.abc import Mapping
from typing import Protocol

from ...schemas.errors import IrsRatesError

MANIFEST = "datapackage.json"


class StorageError(IrsRatesError):
    """The warehouse could not be read or written."""


class Store(Protocol):
    location: str

    def read(self, path: str) -> bytes | None: ...

    def exists(self, path: str) -> bool: ...

    def write(self, path: str, content: bytes) -> None:
        """A reader sees the old content or the new, never part of either."""
        ...

    def names_in(self, folder: str) -> list[str]: ...

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        """Make `versions/<number>` appear whole, or return False if another writer has taken the number."""
        ...

    def recover(self) -> None:
        """Finish or clear what a killed writer left."""
        ...


def version_numbers(store: Store) -> list[int]:
    """A version exists once its manifest does; on S3 the newest folder may still be filling."""
    numbers = sorted(int(name) for name in store.names_in("versions") if name.isdecimal())
    return numbers if not numbers or store.exists(f"versions/{numbers[-1]}/{MANIFEST}") else numbers[:-1]
