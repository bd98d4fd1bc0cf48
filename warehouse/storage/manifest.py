"""`datapackage.json`: a version's Frictionless descriptor, which also carries the settings that later runs inherit."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from typing import Any

from ...schemas.columns import Column, Table
from ...schemas.tables import TABLES
from .store import StorageError

# 2 added `permissible_ranges`, the column `high_percent`, and notices numbered like 96-2.
# 3 added `mortality_rates`, and the loose rates.
FORMAT_VERSION = 3


@dataclass(frozen=True)
class Settings:
    """Each has a default, which it takes in a version that was written before it existed."""

    bootstrapped: bool = False
    user_errata: str = ""
    # Documents that a rollback took out. Only naming one to `ingest`, or another rollback, brings it back.
    set_aside: tuple[str, ...] = ()
    # A hash of the release's number and of all errata. While it is unchanged, the tables need no new check.
    rules_digest: str = ""
    # The Federal Reserve's 30-year rates that `--h15` has supplied, as CSV, so that later runs need no network.
    h15: str = ""
    # The `[[corridor]]` entries that the tables were made with, the user's included. Look-ups use these.
    law: str = ""


@dataclass(frozen=True)
class Manifest:
    number: int
    parent: int | None
    created: str
    note: str
    software_version: str
    settings: Settings
    hashes: dict[str, str]
    rows: dict[str, int]
    format_version: int = FORMAT_VERSION


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def software_version() -> str:
    from importlib.metadata import version  # slow to import, and look-ups do without it

    return version("irs-rates")


def describe_version(number: int, note: str, settings: Settings, files: Mapping[str, tuple[bytes, int]]) -> bytes:
    """`files` gives each table's Parquet bytes and row count."""
    descriptor = {
        "name": "irs-rates",
        "title": "IRS pension interest rates",
        "version": str(number),
        "parent": str(number - 1) if number > 1 else None,
        "format_version": FORMAT_VERSION,
        "software_version": software_version(),
        "created": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "note": note,
        "settings": asdict(settings),
        "resources": [_resource(name, content, rows) for name, (content, rows) in files.items()],
    }
    return json.dumps(descriptor, indent=2).encode() + b"\n"


def _resource(name: str, content: bytes, rows: int) -> dict[str, Any]:
    table = TABLES[name]
    return {
        "name": name,
        "type": "table",
        "path": f"{name}.parquet",
        "format": "parquet",
        "description": table.description,
        "hash": f"sha256:{sha256(content)}",
        "bytes": len(content),
        "rows": rows,
        "schema": {"fields": [_field(column) for column in table.columns]} | _key(table),
    }


def _key(table: Table) -> dict[str, Any]:
    """Frictionless forbids a null in a primary key, so a key that can hold one is declared only unique."""
    if any(column.nullable for column in table.key):
        return {"uniqueKeys": [table.key_names]}
    return {"primaryKey": table.key_names} if table.key else {}


def _field(column: Column) -> dict[str, str]:
    return {"name": column.name, "type": column.type, "description": column.description} | (
        {"unit": column.unit} if column.unit else {}
    )


def refuse_newer_format(content: bytes, name: str) -> None:
    found = re.search(rb'"format_version":\s*"?(\d+)', content)
    if found and int(found[1]) > FORMAT_VERSION:
        raise StorageError(
            f"{name} is in warehouse format {int(found[1])}, newer than this release reads "
            f"(format {FORMAT_VERSION}). Upgrade irs-rates."
        )


def parse_manifest(content: bytes, name: str) -> Manifest:
    refuse_newer_format(content, name)
    try:
        found = json.loads(content)
        return Manifest(
            int(found["version"]),
            found["parent"] and int(found["parent"]),
            found["created"],
            found["note"],
            found["software_version"],
            Settings(**found["settings"] | {"set_aside": tuple(found["settings"].get("set_aside", ()))}),
            {each["name"]: each["hash"].removeprefix("sha256:") for each in found["resources"]},
            {each["name"]: each["rows"] for each in found["resources"]},
            int(found["format_version"]),
        )
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise StorageError(f"{name} is damaged ({type(error).__name__}: {error}); restore it from a backup") from error
