"""Opens the store that a location names: a folder, or s3://bucket/prefix."""

import os

from ...schemas.errors import UsageError
from .store import Store

DEFAULT_LOCATION = "irs-rates-data"
LOCATION_VARIABLE = "IRS_RATES_WAREHOUSE"

Location = str | os.PathLike[str] | None


def open_store(location: Location) -> Store:
    location = os.fspath(location or os.environ.get(LOCATION_VARIABLE) or DEFAULT_LOCATION)
    if location.startswith("s3://"):
        from .s3_store import S3Store

        return S3Store(location)
    if "://" in location:
        raise UsageError(f"{location}: a warehouse is a folder or s3://bucket/prefix")
    from .local_store import LocalStore

    return LocalStore(location)
