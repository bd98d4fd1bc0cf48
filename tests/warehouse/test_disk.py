"""Folders as deployed: files held open on Windows, network mounts, and copies from S3. The faults are simulated."""

import errno
import os
import shutil
import stat
from pathlib import Path

import pytest

from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage import disk
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.store import StorageError
from irs_rates.warehouse.storage.writer import Writer

ALWAYS = 1000


@pytest.fixture
def hold_open(monkeypatch):
    """Makes so many renames onto a name fail, as they do on Windows while another program has the file open."""
    monkeypatch.setattr(disk, "RETRY_SECONDS", [0] * len(disk.RETRY_SECONDS))
    refusals, replace = {}, Path.replace

    def replace_unless_held(source, target):
        if refusals.get(target.name):
            refusals[target.name] -= 1
            raise PermissionError(errno.EACCES, "Access is denied", str(source), 5, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)
    return refusals.__setitem__


def everything_in(folder):
    return sorted(Path(folder).rglob("*"))


@pytest.mark.parametrize("name", ["1", "yield_curve.parquet", "datapackage.json"])
def test_a_file_held_for_a_moment_is_waited_for(publish, hold_open, name):
    hold_open(name, 3)
    assert publish("w", 1) == 1 and Warehouse("w").verify().problems == []


def test_a_file_that_stays_open_is_named_and_the_next_run_replaces_it(publish, hold_open):
    publish("w", 1)
    hold_open("yield_curve.parquet", ALWAYS)
    with pytest.raises(StorageError, match=r"latest.yield_curve\.parquet: Access is denied\. If another program"):
        publish("w", 2)
    hold_open("yield_curve.parquet", 0)
    assert Writer("w").recover().manifest.number == 2 and Warehouse("w").verify().problems == []


def test_an_export_waits_for_its_file_and_then_names_it(two_versions, hold_open, cli):
    command = ("export", "rates.csv", "--table", "treasury", "--warehouse", two_versions)
    hold_open("rates.csv", 3)
    assert cli(*command, "--version", 1).status == 0
    before = Path("rates.csv").read_bytes()
    hold_open("rates.csv", ALWAYS)
    result = cli(*command)
    assert result.status == 1 and "cannot write rates.csv" in result.err and "Excel" in result.err
    assert everything_in(".") == [Path("rates.csv")] and Path("rates.csv").read_bytes() == before


def test_staged_files_that_cannot_be_deleted_stop_no_later_run(publish, monkeypatch):
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    assert (publish("w", 1), publish("w", 2)) == (1, 2) and Warehouse("w").verify().problems == []


def refuse_fsync(monkeypatch, number, is_refused):
    def fsync(descriptor):
        if is_refused(os.fstat(descriptor).st_mode):
            raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.mark.parametrize(
    ("number", "is_refused"),
    [(errno.EINVAL, stat.S_ISDIR), (errno.EBADF, stat.S_ISDIR), (errno.EACCES, stat.S_ISDIR), (errno.ENOTSUP, bool)],
)
def test_a_mount_that_cannot_flush_still_publishes(publish, monkeypatch, number, is_refused):
    refuse_fsync(monkeypatch, number, is_refused)
    assert publish("w", 1) == 1 and Warehouse("w").verify().problems == []


def test_a_disk_fault_in_flushing_is_not_passed_over(publish, monkeypatch):
    refuse_fsync(monkeypatch, errno.EIO, bool)
    with pytest.raises(StorageError, match=os.strerror(errno.EIO)):
        publish("w", 1)
    assert not Path("w/versions/1").exists()


def test_markers_and_a_desktops_leavings_change_nothing(publish):
    markers = ("staging", "state", "latest", "versions/1", "versions/1_$folder$", "archive/_$folder$")
    leavings = (
        "versions/2/.DS_Store",
        "versions/3/.keep",
        "versions/9/desktop.ini",
        "archive/Thumbs.db",
        "archive/a/.b",
    )
    for name in (*markers, *leavings):
        Path("w", name).parent.mkdir(parents=True, exist_ok=True)
        Path("w", name).write_bytes(b"x" * (name in leavings))
    assert (publish("w", 1), publish("w", 2)) == (1, 2)
    assert [each.number for each in Warehouse("w").versions()] == [1, 2] and Warehouse("w").verify().problems == []


def test_a_version_that_lost_its_manifest_is_not_written_over(publish):
    publish("w", 1)
    Path("w/versions/1/datapackage.json").unlink()
    with pytest.raises(StorageError, match=r"has no datapackage\.json"):
        publish("w", 2)
    assert Path("w/versions/1/yield_curve.parquet").exists()


@pytest.mark.parametrize("location", ["w", "not/yet/made"])
def test_the_trial_of_permissions_leaves_everything_as_it_was(publish, location):
    publish("w", 1)
    before = everything_in(".")
    results = open_store(location).try_permissions()
    assert [each.name for each in results] == ["list", "read", "write", "conditional write", "delete"]
    assert all(each.tried and not each.error for each in results) and everything_in(".") == before


def test_the_trial_names_the_one_folder_that_is_read_only(publish, monkeypatch):
    def write_durably(path, content, genuine=disk.write_durably):
        if path.parent.name == "latest":
            raise OSError(errno.EROFS, "Read-only file system")
        genuine(path, content)

    publish("w", 1)
    monkeypatch.setattr(disk, "write_durably", write_durably)
    [failure] = [each for each in open_store("w").try_permissions() if each.error]
    assert failure.name == "write" and "latest: Read-only file system" in failure.error


@pytest.mark.parametrize("location", ["file", "file/below"])
def test_the_trial_fails_on_a_file(location):
    Path("file").write_text("mine")
    results = {each.name: each for each in open_store(location).try_permissions()}
    assert results["list"].error and results["write"].error and not results["delete"].tried
    assert Path("file").read_text() == "mine"
