"""A warehouse on S3, which cannot rename.

A writer uploads a version to `staging/`, then takes its number by a conditional write of `commits/<number>`. From
then on any writer can finish it, by copying the files to `versions/<number>/`, the manifest last.
"""

import os
import uuid
from collections.abc import Generator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from obstore import exceptions, store

from ...schemas.errors import UsageError
from .store import MANIFEST, StorageError, version_numbers

_ABANDONED_AFTER = timedelta(days=1)


class S3Store:
    def __init__(self, location: str) -> None:
        self.location = location
        bucket, _, prefix = location.removeprefix("s3://").partition("/")
        if not bucket:
            raise UsageError(f"{location}: a warehouse on S3 is written s3://bucket/prefix")
        names = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
        endpoint = next((os.environ[name] for name in names if os.environ.get(name)), None)
        settings: dict[str, Any] = {"retry_config": {"max_retries": 5, "retry_timeout": timedelta(seconds=60)}}
        if endpoint:  # Naming an http:// endpoint is consent enough to use it.
            settings |= {"endpoint": endpoint, "client_options": {"allow_http": endpoint.startswith("http://")}}
        with self._named_errors():
            self._bucket: Any = store.S3Store(bucket, prefix=prefix.strip("/") or None, **settings)

    def read(self, path: str) -> bytes | None:
        with self._named_errors(), suppress(FileNotFoundError):
            return bytes(self._bucket.get(path).bytes())
        return None

    def exists(self, path: str) -> bool:
        with self._named_errors(), suppress(FileNotFoundError):
            return bool(self._bucket.head(path))
        return False

    def names_in(self, folder: str) -> list[str]:
        with self._named_errors():
            found = self._bucket.list_with_delimiter(folder)
        paths = [*found["common_prefixes"], *(each["path"] for each in found["objects"])]
        return sorted(path.rstrip("/").rpartition("/")[2] for path in paths)

    def write(self, path: str, content: bytes) -> None:
        with self._named_errors():
            self._bucket.put(path, content, use_multipart=False)

    def commit(self, number: int, files: Mapping[str, bytes]) -> bool:
        staging = f"staging/{number}-{uuid.uuid4().hex}"
        for name, content in files.items():
            self.write(f"{staging}/{name}", content)
        # A retried request can be refused because its own first try landed, so the object, not the reply, decides.
        with self._named_errors(), suppress(exceptions.AlreadyExistsError, exceptions.PreconditionError):
            self._bucket.put(f"commits/{number}", staging.encode(), mode="create")
        won = self.read(f"commits/{number}") == staging.encode()
        self.recover()
        return won

    def recover(self) -> None:
        newest = max(version_numbers(self), default=0)
        while staging := self.read(f"commits/{newest + 1}"):
            newest += 1
            self._finish(staging.decode(), f"versions/{newest}")
        with self._named_errors():
            for found in (each for batch in self._bucket.list("staging") for each in batch):
                number = found["path"].split("/")[1].partition("-")[0]
                is_settled = number.isdecimal() and int(number) <= newest
                # Files staged for the next number may be a live writer's, until they are old.
                if is_settled or datetime.now(UTC) - found["last_modified"] > _ABANDONED_AFTER:
                    with suppress(FileNotFoundError):
                        self._bucket.delete(found["path"])

    def _finish(self, staging: str, version: str) -> None:
        # Staged files go only after the version is whole, so a missing one means that another writer has finished it.
        with self._named_errors(), suppress(FileNotFoundError):
            for name in sorted(self.names_in(staging), key=MANIFEST.__eq__):
                self._bucket.copy(f"{staging}/{name}", f"{version}/{name}")
        if not self.exists(f"{version}/{MANIFEST}"):
            raise StorageError(f"cannot finish {self.location}/{version}: its files are gone from {staging}")

    @contextmanager
    def _named_errors(self) -> Generator[None]:
        try:
            yield
        except (exceptions.BaseError, OSError, ValueError) as error:
            cause = " ".join(str(error).partition("Debug source")[0].split())[:400]
            raise StorageError(f"cannot use the warehouse {self.location}: {cause}") from error
