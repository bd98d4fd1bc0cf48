"""Versions: two writers, a full disk, damage, rollback and other formats."""

import errno
import json
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.flows.steps.pipeline import Pipeline
from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage import disk
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.manifest import FORMAT_VERSION
from irs_rates.warehouse.storage.store import StorageError
from tests.support.documents import rate_files
from tests.support.paths import FIXTURES, ROOT

APRIL, MAY = FIXTURES / "2026-26.html", FIXTURES / "2026-31.pdf"


@pytest.fixture
def warehouse(two_versions):
    return shutil.copytree(two_versions, Path("irs-rates-data"))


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
    before, write = rate_files(warehouse), disk.write_durably

    def fill_up(path, content):
        write(path, content[:100] if path.name == "findings.parquet" else content)
        if path.name == "findings.parquet":
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(disk, "write_durably", fill_up)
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
    manifest.write_text(newer := json.dumps(json.loads(manifest.read_text()) | {"format_version": FORMAT_VERSION + 1}))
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
