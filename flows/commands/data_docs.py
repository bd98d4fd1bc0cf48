"""`data-docs`: write Great Expectations' site of a version's check results."""

import os
from pathlib import Path

from ...schemas.errors import IrsRatesError
from ...validation.validate import validate
from ...warehouse.lookups.law_in_use import law_of
from ...warehouse.storage.location import Location, open_store
from ...warehouse.storage.snapshot import open_snapshot
from ..steps.draft import Rules, held_readings, reference_of


def write_data_docs(folder: str | os.PathLike[str], warehouse: Location = None, version: int | None = None) -> Path:
    """Run the suites on a version's printed figures again, and write Great Expectations' site of the results."""
    snapshot, site = open_snapshot(open_store(warehouse), version), Path(folder)
    # Great Expectations deletes what it takes for stale pages, so it gets no folder with other things in it.
    if site.exists() and not (site / "expectations").is_dir() and (site.is_file() or any(site.iterdir())):
        raise IrsRatesError(f"{site} is not empty, and holds no earlier Data Docs; name a new folder")
    from ...validation.machinery.gate import Gate

    gate, settings = Gate(site), snapshot.manifest.settings
    validate(
        held_readings(snapshot),
        Rules().errata(settings),
        reference_of(settings),
        gate,
        settings.bootstrapped,
        law_of(snapshot),
    )
    try:
        gate.write_data_docs()
    except OSError as error:
        raise IrsRatesError(f"cannot write {site}: {error.strerror or error}") from error
    return site / "index.html"
