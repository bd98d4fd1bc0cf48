"""The warehouse under stress, on local disk and on S3."""

import errno
import itertools
import json
import os
import shutil
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest
from moto.server import ThreadedMotoServer

from irs_rates import flows
from irs_rates.flows.steps.pipeline import Pipeline
from irs_rates.schemas.tables import TABLES
from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage import local_store
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.s3_store import S3Store
from irs_rates.warehouse.storage.snapshot import open_snapshot
from irs_rates.warehouse.storage.store import StorageError
from irs_rates.warehouse.storage.writer import Writer
from tests.support.documents import rate_files
from tests.support.paths import FIXTURES, ROOT

APRIL, MAY = FIXTURES / "2026-26.html", FIXTURES / "2026-31.pdf"


@pytest.fixture(scope="module")
def s3_endpoint():
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    httpx.put(f"{endpoint}/rates").raise_for_status()
    yield endpoint
    server.stop()


@pytest.fixture(params=["disk", "s3"])
def new_location(request, tmp_path, monkeypatch):
    if request.param == "s3":
        monkeypatch.setenv("AWS_ENDPOINT_URL", request.getfixturevalue("s3_endpoint"))
    return lambda: f"{'s3://rates' if request.param == 's3' else tmp_path}/{uuid.uuid4().hex}"


@pytest.fixture(scope="module")
def two_versions(tmp_path_factory):
    path = tmp_path_factory.mktemp("two")
    flows.ingest(APRIL, path)
    flows.ingest(MAY, path)
    return path


@pytest.fixture
def warehouse(two_versions):
    return shutil.copytree(two_versions, Path("irs-rates-data"))


class Killed(BaseException):
    pass


def kill_after(patch, steps):
    """From that step on nothing reaches the storage, not even the clearing up: as after SIGKILL."""
    count = itertools.count()

    def mortal(function):
        def step(*arguments, **options):
            if next(count) >= steps:
                raise Killed
            return function(*arguments, **options)

        return step

    class Bucket:
        def __init__(self, genuine):
            self.genuine = genuine

        def __getattr__(self, name):
            return (mortal if name in ("put", "copy", "delete") else lambda same: same)(getattr(self.genuine, name))

    connect = S3Store.__init__

    def connect_mortally(store, location):
        connect(store, location)
        store._bucket = Bucket(store._bucket)

    patch.setattr(S3Store, "__init__", connect_mortally)
    patch.setattr(local_store, "_write_durably", mortal(local_store._write_durably))
    patch.setattr(local_store, "_move", mortal(local_store._move))
    patch.setattr(local_store.shutil, "rmtree", mortal(shutil.rmtree))


def test_a_kill_at_each_step_of_publishing_loses_nothing(new_location, two_versions, monkeypatch):
    # Three tables take every kind of step that fourteen do.
    monkeypatch.setattr("irs_rates.warehouse.storage.writer.TABLES", dict(list(TABLES.items())[:3]))
    old, new = (open_snapshot(open_store(two_versions), number) for number in (1, 2))
    for steps in itertools.count():
        location = new_location()
        Writer(location).publish(old, None, "old", old.manifest.settings)
        with pytest.MonkeyPatch.context() as patch:
            kill_after(patch, steps)
            try:
                (writer := Writer(location)).publish(new, open_snapshot(writer.store), "new", new.manifest.settings)
                break
            except Killed:
                pass
        seen = open_snapshot(open_store(location))
        assert all(seen[name].equals((old, new)[seen.manifest.number - 1][name]) for name in seen)

        newest = (writer := Writer(location)).recover()
        if newest.manifest.number == 1:
            writer.publish(new, newest, "new", new.manifest.settings)
        final = Warehouse(location)
        assert (final.version, final.verify().problems, writer.store.names_in("staging")) == (2, [], [])
        assert final.arrow("yield_curve").equals(new["yield_curve"])
    assert steps > 15


def test_two_writers_at_once_both_land(new_location, two_versions, monkeypatch):
    location, both_ready, one_at_a_time = new_location(), threading.Barrier(2), threading.Lock()
    validate = Pipeline.validate

    def validate_then_race(pipeline, parent, accept):
        with one_at_a_time:  # Great Expectations keeps one context for the whole process.
            draft = validate(pipeline, parent, accept)
        if parent is None:
            both_ready.wait(120)
        return draft

    monkeypatch.setattr(Pipeline, "validate", validate_then_race)
    with ThreadPoolExecutor(2) as threads:
        summaries = list(threads.map(lambda path: flows.ingest(path, location), (APRIL, MAY)))
    assert sorted(each.version for each in summaries) == [1, 2]
    store = open_store(location)
    assert {name: store.read(f"latest/{name}.parquet") for name in rate_files(two_versions)} == rate_files(two_versions)
    assert Warehouse(location).verify().problems == []
    assert flows.rollback(1, location).version == 3 and not flows.rebuild(location).published


def test_a_full_disk_keeps_the_last_version_and_the_next_run_finishes(warehouse, cli, monkeypatch):
    before, write = rate_files(warehouse), local_store._write_durably

    def fill_up(path, content):
        write(path, content[:100] if path.name == "findings.parquet" else content)
        if path.name == "findings.parquet":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(local_store, "_write_durably", fill_up)
        result = cli("ingest", FIXTURES / "2025-47.txt")
    assert result.status == 1 and "No space left" in result.err and rate_files(warehouse) == before
    assert cli("ingest", FIXTURES / "2025-47.txt").status == cli("verify").status == 0 and Warehouse().version == 3


def test_diff_shows_the_figures_that_came_and_rollback_takes_them_out(warehouse, cli):
    changes = json.loads(cli("diff", 1, 2, "--format", "json").out)
    assert {"table": "treasury_30_year_rates", "change": "added", "after": 4.91}.items() <= next(
        each for each in changes if each["table"] == "treasury_30_year_rates"
    ).items()
    assert cli("rollback", 1).status == 0
    assert cli("diff", 1, 3).out == "No figure differs.\n" and "removed" in cli("diff", 2, 3).out
    assert [each["note"] for each in json.loads(cli("versions", "--format", "json").out)][-1] == "rollback to version 1"
    assert not flows.rebuild().published and not flows.rollback(1).published
    assert flows.ingest(MAY).version == 4 and Warehouse().status().set_aside == 0


@pytest.mark.parametrize("pattern", ["versions/1/yield_curve.parquet", "latest/findings.parquet", "archive/*"])
def test_verify_names_a_damaged_file(warehouse, cli, pattern):
    path = next(warehouse.glob(pattern))
    path.write_bytes(path.read_bytes() + b"x")
    result = cli("verify")
    assert result.status == 1 and path.relative_to(warehouse).as_posix() in result.out


def test_a_damaged_version_is_never_read_and_can_be_rolled_back(warehouse):
    (warehouse / "versions/2/spot_segment_rates.parquet").write_bytes(
        (warehouse / "versions/1/spot_segment_rates.parquet").read_bytes()
    )
    with pytest.raises(StorageError, match="damaged"):
        Warehouse().arrow("spot")
    flows.rollback(1)
    assert Warehouse().arrow("spot").num_rows == 1


def test_rebuild_keeps_the_figures_of_a_document_lost_from_the_archive(warehouse):
    before = rate_files(warehouse)
    next(warehouse.glob("archive/*")).unlink()
    summary = flows.rebuild()
    assert (summary.exit_status, len(summary.rejected), rate_files(warehouse)) == (1, 1, before)


@pytest.mark.parametrize("folder", ["latest", "versions/2"])
def test_a_newer_format_is_refused_and_left_alone(warehouse, cli, folder):
    manifest = warehouse / folder / "datapackage.json"
    manifest.write_text(newer := json.dumps(json.loads(manifest.read_text()) | {"format_version": 2}))
    for command in (["status"], ["ingest", APRIL], ["rollback", 1]):
        result = cli(*command)
        assert result.status == 1 and "Upgrade irs-rates" in result.err
    assert manifest.read_text() == newer


def test_a_warehouse_of_format_1_opens_whole_and_takes_more():
    shutil.unpack_archive(ROOT / "tests" / "warehouses" / "format-1.zip", "irs-rates-data")
    warehouse = Warehouse()
    assert warehouse.verify().problems == [] and all(warehouse.arrow(name).num_rows for name in ("findings", "checks"))
    assert warehouse.funding("2026-05-01").third_segment == 5.87
    assert flows.ingest(APRIL).exit_status == 0
    assert {each["change"] for each in Warehouse().diff(1, 2)} == {"added"}
