import uuid

import pytest

from irs_rates import flows
from irs_rates.schemas.tables import TABLES
from irs_rates.warehouse.storage import writer
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.snapshot import open_snapshot
from tests.support.paths import FIXTURES


@pytest.fixture(params=["disk", "s3"])
def new_location(request, tmp_path):
    """Names a new warehouse each time that it is called."""
    if request.param == "s3":
        return request.getfixturevalue("s3").new_location
    return lambda: str(tmp_path / uuid.uuid4().hex)


@pytest.fixture(scope="session")
def two_versions(tmp_path_factory):
    """Shared, so only for reading."""
    path = tmp_path_factory.mktemp("two")
    for name in ("2026-26.html", "2026-31.pdf"):
        flows.ingest(FIXTURES / name, path)
    return path


@pytest.fixture
def publish(two_versions, monkeypatch):
    """Publishes version 1 or 2 of `two_versions` elsewhere. Two tables take every kind of step that all of them do."""
    monkeypatch.setattr(writer, "TABLES", dict(list(TABLES.items())[:2]))

    def publish_to(location, number):
        tables, target = open_snapshot(open_store(two_versions), number), writer.Writer(location)
        return target.publish(tables, target.recover(), "test", tables.manifest.settings)

    return publish_to
