"""A writer that is killed at any step loses nothing. The kills are real signals to real processes."""

import itertools
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage import writer
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.manifest import sha256
from irs_rates.warehouse.storage.snapshot import newest_snapshot, open_snapshot
from tests.support.mortal_writer import DOCUMENT
from tests.support.paths import ROOT

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")


@pytest.fixture
def publish_until_killed(new_location, two_versions, publish):
    """Starts after `new_location`, to inherit its S3 address."""
    command = [sys.executable, "-m", "tests.support.mortal_writer"]
    with subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as parent:

        def run(location, step):
            print(json.dumps([str(two_versions), location, len(writer.TABLES), step]), file=parent.stdin, flush=True)
            return int(parent.stdout.readline())

        yield run


def staged_files(location, request):
    if location.startswith("s3://"):
        return [key for key in request.getfixturevalue("s3").keys(location) if key.startswith("staging/")]
    return list(Path(location).glob("staging/*"))


@pytest.mark.parametrize(
    ("new_location", "versions_before"),
    [
        ("disk", 1),
        pytest.param("disk", 0, marks=pytest.mark.slow),
        pytest.param("s3", 1, marks=pytest.mark.slow),
        pytest.param("s3", 0, marks=pytest.mark.slow),
    ],
    indirect=["new_location"],
)
def test_a_kill_at_each_step_of_publishing_loses_nothing(
    new_location, versions_before, publish, publish_until_killed, two_versions, request
):
    old, new = (open_snapshot(open_store(two_versions), number) for number in (1, 2))
    wanted = [old] * versions_before + [new]
    versions_seen = set()
    for step in itertools.count():
        location = new_location()
        if versions_before:
            publish(location, 1)
        if (status := publish_until_killed(location, step)) == 0:
            break
        assert status == -signal.SIGKILL

        # Before anything mends it, a reader finds a whole version, and no file is there in part.
        store = open_store(location)
        seen = newest_snapshot(store)
        versions_seen.add(number := seen.manifest.number if seen else 0)
        for name in writer.TABLES:
            assert not seen or seen[name].equals(wanted[number - 1][name])
            assert store.read(f"latest/{name}.parquet") in (*(each.file(name) for each in wanted), None)
        assert store.read(f"archive/{sha256(DOCUMENT)}") in (DOCUMENT, None)

        # The next run finishes the version or, if it had not been taken, publishes it again.
        recovered = writer.Writer(location).recover()
        if not recovered or recovered.manifest.number == versions_before:
            publish(location, 2)
        else:
            assert store.read(f"archive/{sha256(DOCUMENT)}") == DOCUMENT
        final = Warehouse(location)
        assert (final.version, final.verify().problems, staged_files(location, request)) == (len(wanted), [], [])
        for number, tables in enumerate(wanted, 1):
            assert all(open_snapshot(store, number).file(name) == tables.file(name) for name in writer.TABLES)
    assert step > 10 and versions_seen == {versions_before, versions_before + 1}
