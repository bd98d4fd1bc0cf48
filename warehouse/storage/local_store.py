"""A warehouse in a folder. Everything is written under `staging/`, flushed, and renamed into place."""

import os
import secrets
import shutil
from collections.abc import Callable, Generator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from . import disk
from .permissions import PROBE_CONTENT, Trial
from .store import MANIFEST, Permission, StorageError, is_marker

_LOCK = "state/write.lock"
_LOCK_WAIT_SECONDS = 600
_FOLDERS_WRITTEN = ("versions", "latest", "archive", "state", "state/downloads", "staging")


class LocalStore:
    def __init__(self, location: str) -> None:
        self.location = location
        self._root = Path(location).expanduser().absolute()

    def read(self, path: str) -> bytes | None:
        with self._named_errors("read"), self._if_present():
            return disk.when_free(self._root / path, (self._root / path).read_bytes)
        return None

    def exists(self, path: str) -> bool:
        with self._named_errors("read"), self._if_present():
            return bool((self._root / path).stat())
        return False

    def names_in(self, folder: str) -> list[str]:
        return self._entries(folder, lambda entry: entry.is_file() and not _is_marker(entry))

    def folders_in(self, folder: str) -> list[str]:
        return self._entries(folder, Path.is_dir)

    def write(self, path: str, content: bytes) -> None:
        with self._staging() as staging:
            disk.write_durably(staging / "file", content)
            self._move(staging / "file", self._root / path)

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        target = self._root / "versions" / str(number)
        with self._staging() as staging:
            if (target / MANIFEST).exists():
                return False
            (staging / "version").mkdir()
            for name, content in files.items():
                disk.write_durably(staging / "version" / name, content)
            disk.flush_folder(staging / "version")
            _clear_markers(target)
            if target.exists():
                raise StorageError(f"{target} has no {MANIFEST}. Restore that file, or move the folder away")
            self._move(staging / "version", target)
        return True

    def recover(self) -> None:
        if self.exists("staging"):
            with self._staging():
                pass

    def try_permissions(self) -> list[Permission]:
        """Tries each folder that a run writes in. If there is no warehouse yet, tries the folder that would hold it."""
        trial = Trial()
        nearest = next((each for each in (self._root, *self._root.parents) if os.path.lexists(each)), self._root)
        inner = (self._root / name for name in _FOLDERS_WRITTEN)
        for folder in (nearest, *filter(os.path.isdir, inner)):
            self._try_in(folder, trial)
        trial.attempt("read", lambda: self.read(f"latest/{MANIFEST}"))
        return trial.results

    def _try_in(self, folder: Path, trial: Trial) -> None:
        probe, renamed = (folder / f".irs-rates-probe-{secrets.token_hex(4)}" for _ in range(2))

        def attempt(name: str, verb: str, action: Callable[[], object]) -> bool:
            return trial.attempt(name, self._named_errors(verb, folder)(action))

        def lock_and_rename() -> None:
            with _lock(probe):
                pass
            with suppress(FileNotFoundError):  # The real lock file may belong to another user.
                (self._root / _LOCK).open("r+b").close()
            disk.write_durably(probe, PROBE_CONTENT)
            disk.rename(probe, renamed)

        def delete() -> None:
            for path in (probe, renamed):
                path.unlink(missing_ok=True)

        attempt("list", "list", lambda: next(folder.iterdir(), None))
        if attempt("write", "write", lambda: disk.write_durably(probe, PROBE_CONTENT)):
            attempt("read", "read", probe.read_bytes)
            attempt("conditional write", "lock and rename in", lock_and_rename)
            attempt("delete", "delete from", delete)
        with suppress(OSError):  # A full disk leaves an empty file.
            delete()

    def _entries(self, folder: str, is_wanted: Callable[[Path], bool]) -> list[str]:
        with self._named_errors("read"), self._if_present():
            return sorted(entry.name for entry in (self._root / folder).iterdir() if is_wanted(entry))
        return []

    def _move(self, source: Path, target: Path) -> None:
        self._make_folder(target.parent)
        disk.rename(source, target)
        disk.flush_folder(target.parent)

    def _make_folder(self, folder: Path) -> None:
        """A copy from S3 can have an empty file where a folder belongs."""
        for each in (folder, *folder.parents):
            if self._root in each.parents and each.is_file() and _is_marker(each):
                each.unlink(missing_ok=True)
        folder.mkdir(parents=True, exist_ok=True)

    @contextmanager
    def _staging(self) -> Generator[Path]:
        """A new, empty folder. The lock dies with its holder, so whatever else is in `staging/` belongs to no one."""
        staging = self._root / "staging"
        with self._named_errors("write"):
            self._make_folder((self._root / _LOCK).parent)
            with _lock(self._root / _LOCK):
                shutil.rmtree(staging, ignore_errors=True)
                try:
                    # A name of its own, since a virus scanner can keep an earlier run's file from being deleted.
                    self._make_folder(mine := staging / secrets.token_hex(4))
                    yield mine
                finally:
                    shutil.rmtree(staging, ignore_errors=True)

    @contextmanager
    def _if_present(self) -> Generator[None]:
        """Ends the block quietly if its file or folder is absent. A warehouse that is itself a file is an error."""
        try:
            yield
        except FileNotFoundError:
            pass
        except NotADirectoryError:
            if not self._root.is_dir():
                raise

    @contextmanager
    def _named_errors(self, action: str, place: Path | None = None) -> Generator[None]:
        try:
            yield
        except OSError as error:
            name = error.filename or place
            cause = f"{f'{name}: ' if name else ''}{error.strerror or error}"
            raise StorageError(f"cannot {action} the warehouse {self.location}: {cause}") from error


@contextmanager
def _lock(path: Path) -> Generator[None]:
    from filelock import FileLock  # Readers take no lock.

    with FileLock(path, _LOCK_WAIT_SECONDS, poll_interval=0.005):
        yield


def _is_marker(file: Path) -> bool:
    try:
        return is_marker(file.name, file.stat().st_size)
    except FileNotFoundError:  # gone since it was listed
        return True


def _clear_markers(path: Path) -> None:
    """Remove a marker, or a folder that holds nothing else."""
    if path.is_file() and _is_marker(path):
        path.unlink()
    elif path.is_dir() and all(each.is_dir() or _is_marker(each) for each in path.rglob("*")):
        shutil.rmtree(path)
