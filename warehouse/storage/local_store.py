"""A warehouse in a folder. Everything is written under `staging/`, flushed, and renamed into place."""

import os
import shutil
from collections.abc import Generator, Mapping
from contextlib import contextmanager
from pathlib import Path

from .store import MANIFEST, StorageError

_LOCK_WAIT_SECONDS = 600


class LocalStore:
    def __init__(self, location: str) -> None:
        self.location = location
        self._root = Path(location).expanduser().absolute()

    def read(self, path: str) -> bytes | None:
        with self._named_errors("read"):
            try:
                return (self._root / path).read_bytes()
            except FileNotFoundError:
                return None

    def exists(self, path: str) -> bool:
        with self._named_errors("read"):
            return (self._root / path).exists()

    def names_in(self, folder: str) -> list[str]:
        with self._named_errors("read"):
            try:
                return sorted(entry.name for entry in (self._root / folder).iterdir())
            except FileNotFoundError:
                return []

    def write(self, path: str, content: bytes) -> None:
        with self._staging() as staging:
            _write_durably(staging / "file", content)
            _move(staging / "file", self._root / path)

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        target = self._root / "versions" / str(number)
        with self._staging() as staging:
            if (target / MANIFEST).exists():
                return False
            (staging / "version").mkdir()
            for name, content in files.items():
                _write_durably(staging / "version" / name, content)
            _flush_folder(staging / "version")
            _move(staging / "version", target)
        return True

    def recover(self) -> None:
        if self.exists("staging"):
            with self._staging():
                pass

    @contextmanager
    def _staging(self) -> Generator[Path]:
        """An empty folder. The lock dies with its holder, so whatever is found there belongs to no one."""
        from filelock import FileLock  # Readers take no lock.

        staging = self._root / "staging"
        with self._named_errors("write"):
            (self._root / "state").mkdir(parents=True, exist_ok=True)
            with FileLock(self._root / "state" / "write.lock", _LOCK_WAIT_SECONDS, poll_interval=0.005):
                shutil.rmtree(staging, ignore_errors=True)
                try:
                    staging.mkdir()
                    yield staging
                finally:
                    shutil.rmtree(staging, ignore_errors=True)

    @contextmanager
    def _named_errors(self, action: str) -> Generator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(f"cannot {action} the warehouse {self.location}: {error.strerror or error}") from error


def _write_durably(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
    _flush_folder(target.parent)


def _flush_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
