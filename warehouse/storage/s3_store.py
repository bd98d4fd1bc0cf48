"""A warehouse on S3, which cannot rename.

A writer uploads a version to `staging/`, then takes its number by a conditional write of `commits/<number>`. From
then on any writer can finish it, by copying the files to `versions/<number>/`, the manifest last. Nothing depends on
deleting: where that is denied, the staged files stay, and no run reads them again.
"""

import re
import uuid
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from obstore import exceptions

from .permissions import PROBE_CONTENT, Trial
from .s3_client import StorageDeniedError, connect, named_errors
from .store import MANIFEST, Permission, StorageError, is_marker, version_numbers

_STAGED_FILE = re.compile(r"staging/(?P<number>[0-9]+)-[0-9a-f]+/[^/]+")
_ABANDONED_AFTER = timedelta(days=1)
# Always the same name, so that credentials which cannot delete leave one such object at most.
_PROBE = "staging/permissions-probe"


class S3Store:
    def __init__(self, location: str) -> None:
        self.location = location
        self._bucket = connect(location)
        self._may_delete = True

    def read(self, path: str) -> bytes | None:
        try:
            with self._named_errors("read", path), suppress(FileNotFoundError):
                return bytes(self._bucket.get(path).bytes())
        except StorageDeniedError:
            if not self._is_unlisted(path):
                raise
        return None

    def exists(self, path: str) -> bool:
        try:
            with self._named_errors("read", path), suppress(FileNotFoundError):
                return bool(self._bucket.head(path))
        except StorageDeniedError:
            if not self._is_unlisted(path):
                raise
        return False

    def names_in(self, folder: str) -> list[str]:
        found = ((each["path"].rpartition("/")[2], each["size"]) for each in self._list(folder)["objects"])
        return sorted(name for name, size in found if not is_marker(name, size))

    def folders_in(self, folder: str) -> list[str]:
        return sorted(path.rstrip("/").rpartition("/")[2] for path in self._list(folder)["common_prefixes"])

    def write(self, path: str, content: bytes) -> None:
        with self._named_errors("write", path):
            self._bucket.put(path, content, use_multipart=False)

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        staging = f"staging/{number}-{uuid.uuid4().hex}"
        for name, content in files.items():
            self.write(f"{staging}/{name}", content)
        # A retried request can be refused because its own first try landed, so the object, not the reply, decides.
        self._create(f"commits/{number}", staging.encode())
        won = self.read(f"commits/{number}") == staging.encode()
        self.recover()
        return won

    def recover(self) -> None:
        newest = max(version_numbers(self), default=0)
        while staging := self.read(f"commits/{newest + 1}"):
            newest += 1
            self._finish(staging.decode(errors="replace"), newest)
        if self._may_delete:
            try:
                self._clear_staging(newest)
            except StorageError:
                # Stopping at the first refusal keeps a run's cost the same however many files are left.
                self._may_delete = False

    def try_permissions(self) -> list[Permission]:
        trial = Trial()
        trial.attempt("list", lambda: self.folders_in("versions"))
        trial.attempt("read", lambda: self.read(f"latest/{MANIFEST}"))
        if trial.attempt("write", lambda: self.write(_PROBE, PROBE_CONTENT)):
            trial.attempt("read", lambda: self.read(_PROBE))
            trial.attempt("conditional write", self._try_conditional_write)
            trial.attempt("delete", lambda: self._delete(_PROBE))
        return trial.results

    def _try_conditional_write(self) -> None:
        # Twice, in case another trial has just deleted the object.
        if self._create(_PROBE, PROBE_CONTENT) and self._create(_PROBE, PROBE_CONTENT):
            raise StorageError(
                f"the provider of {self.location} ignores conditional writes (If-None-Match), "
                "so two writers at once could overwrite each other's version"
            )

    def _finish(self, staging: str, number: int) -> None:
        # Staged files go only after the version is whole, so a missing one means that another writer has finished it.
        with self._named_errors("write", f"versions/{number}"), suppress(FileNotFoundError):
            for name in sorted(self.names_in(staging), key=MANIFEST.__eq__):
                self._bucket.copy(f"{staging}/{name}", f"versions/{number}/{name}")
        if not self.exists(f"versions/{number}/{MANIFEST}"):
            raise StorageError(
                f"cannot finish version {number} of {self.location}: its files are gone from {staging}. "
                f"If it was once published, restore versions/{number}/{MANIFEST}. "
                f"If not, delete commits/{number} and run this again"
            )

    def _clear_staging(self, newest: int) -> None:
        with self._named_errors("list", "staging"):
            for found in (each for batch in self._bucket.list("staging") for each in batch):
                if not (staged := _STAGED_FILE.fullmatch(found["path"])):
                    continue
                # Files staged for the next number may be a live writer's, until they are old.
                if int(staged["number"]) <= newest or datetime.now(UTC) - found["last_modified"] > _ABANDONED_AFTER:
                    self._delete(found["path"])

    def _list(self, folder: str) -> Any:
        with self._named_errors("list", folder):
            return self._bucket.list_with_delimiter(folder)

    def _is_unlisted(self, path: str) -> bool:
        """Under a policy that limits listing to a prefix, S3 can answer "denied" for an object that is only absent."""
        folder, _, name = path.rpartition("/")
        return name not in self.names_in(folder)

    def _create(self, path: str, content: bytes) -> bool:
        """Write an object only if there is none. Returns False if there was."""
        with self._named_errors("write", path), suppress(exceptions.AlreadyExistsError, exceptions.PreconditionError):
            self._bucket.put(path, content, mode="create")
            return True
        return False

    def _delete(self, path: str) -> None:
        with self._named_errors("delete", path), suppress(FileNotFoundError):
            self._bucket.delete(path)

    def _named_errors(self, action: str, path: str) -> AbstractContextManager[None]:
        return named_errors(action, f"{self.location.rstrip('/')}/{path}")
