"""Tries each permission that a run needs on the warehouse, and opens its newest version. Creates no warehouse."""

import os
import stat
from collections.abc import Iterator
from pathlib import Path

from ...schemas.errors import IrsRatesError
from ...warehouse.storage.location import Location, open_store
from ...warehouse.storage.snapshot import newest_snapshot
from ...warehouse.storage.store import Permission, StorageError, Store
from ..steps.progress import observer
from .report import Check

_IF_UNREACHABLE = "Check AWS_REGION, AWS_ENDPOINT_URL, the credentials, HTTPS_PROXY and AWS_CA_BUNDLE."
_IF_UNOPENED = "Check --warehouse and the lines below. For a damaged version, run `irs-rates verify`."
_IF_DENIED_ON_DISK = (
    "Give this user full access to the folder, on a disk that is writable and has room, or choose another --warehouse."
)
_IF_OVERRIDDEN = "Run `doctor` as the user who will run `update`, or make the folder writable."
_WRITE_BITS = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
_IF_DENIED_ON_S3 = {
    "list": "Check the bucket's name and the credentials, and allow s3:ListBucket on the bucket.",
    "read": "Allow s3:GetObject under the prefix.",
    "write": "Allow s3:PutObject under the prefix. Without it the warehouse is read-only, which suits look-ups only.",
    "conditional write": "Use a provider that honours If-None-Match, and a policy that allows such writes.",
    "delete": "Publishing works without it, but files stay under staging/. Allow s3:DeleteObject there to clear them.",
}


def warehouse_checks(location: Location) -> Iterator[Check]:
    observer.get().step("Trying the warehouse")
    try:
        store = open_store(location)
    except StorageError as error:
        yield Check("warehouse", "FAILED", str(error), _IF_UNREACHABLE, error.exit_status)
        return
    permissions = store.try_permissions()
    if any(each.unreachable for each in permissions):
        yield Check("warehouse", "not tried", store.location)
    else:
        yield _contents_check(store)
    yield from (_permission_check(each, store.location) for each in permissions)


def _contents_check(store: Store) -> Check:
    try:
        newest = newest_snapshot(store)
    except IrsRatesError as error:
        return Check("warehouse", "FAILED", str(error), _IF_UNOPENED, error.exit_status)
    if newest is None:
        return Check("warehouse", "ok", f"{store.location} has no version yet; `update` or `bootstrap` makes the first")
    return Check("warehouse", "ok", f"{store.location} is at version {newest.manifest.number}")


def _permission_check(permission: Permission, location: str) -> Check:
    name, is_on_s3 = f"warehouse: {permission.name}", location.startswith("s3://")
    if not permission.tried:
        return Check(name, "not tried", "an earlier step failed")
    if permission.error is None:
        if permission.name == "write" and not is_on_s3 and _is_marked_read_only(location):
            detail = f"{location} is marked read-only; only a privileged user such as this one can write there"
            return Check(name, "warning", detail, _IF_OVERRIDDEN)
        return Check(name, "ok", "allowed")
    if permission.unreachable:
        return Check(name, "FAILED", permission.error, _IF_UNREACHABLE, permission.exit_status)
    if not is_on_s3:
        return Check(name, "FAILED", permission.error, _IF_DENIED_ON_DISK)
    outcome = "warning" if permission.name == "delete" else "FAILED"
    return Check(name, outcome, permission.error, _IF_DENIED_ON_S3[permission.name], permission.exit_status)


def _is_marked_read_only(folder: str) -> bool:
    """Windows sets this mark on folders for other reasons, and ignores it."""
    path = Path(folder).expanduser()
    return os.name == "posix" and path.is_dir() and not path.stat().st_mode & _WRITE_BITS
