"""Warehouses of every format open whole, and a format 1 warehouse is carried forward by its next write."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from irs_rates import flows
from irs_rates.schemas.arrow import arrow_schema
from irs_rates.schemas.tables import TABLES
from irs_rates.warehouse import Warehouse
from irs_rates.warehouse.storage.manifest import FORMAT_VERSION
from tests.support.paths import FIXTURES, ROOT

SAMPLES = sorted(path.stem for path in (ROOT / "tests" / "warehouses").glob("*.zip"))
FOLDER = Path("irs-rates-data")


def unpack(sample):
    shutil.unpack_archive(ROOT / "tests" / "warehouses" / f"{sample}.zip", FOLDER)


@pytest.fixture
def old_files():
    """A format 1 warehouse whose version 2 adds Notice 2026-26, and whose version 3 rolls that back."""
    unpack("format-1-rolled-back")
    return {
        path: path.read_bytes()
        for name in ("versions", "archive")
        for path in (FOLDER / name).rglob("*")
        if path.is_file()
    }


def manifest(folder):
    return json.loads((FOLDER / folder / "datapackage.json").read_bytes())


def assert_latest_is_in_todays_format():
    assert manifest("latest")["format_version"] == FORMAT_VERSION and Warehouse().verify().problems == []
    assert [each["name"] for each in manifest("latest")["resources"]] == list(TABLES)
    for name, table in TABLES.items():
        assert pq.read_schema(FOLDER / "latest" / f"{name}.parquet").equals(arrow_schema(table))


def test_there_is_a_sample_of_each_format():
    assert {f"format-{number}" for number in range(1, FORMAT_VERSION + 1)} <= set(SAMPLES)


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_version_opens_whole_and_its_columns_keep_their_types_and_places(sample):
    unpack(sample)
    assert Warehouse().verify().problems == []
    for version in Warehouse().versions():
        warehouse = Warehouse(version=version.number)
        assert all(warehouse.arrow(name).schema.equals(arrow_schema(table)) for name, table in TABLES.items())
        for path in (FOLDER / "versions" / str(version.number)).glob("*.parquet"):
            stored = pq.read_table(path)
            assert warehouse.arrow(path.stem).select(range(stored.num_columns)).equals(stored)


def test_a_format_1_version_has_the_ranges_of_its_averages(old_files):
    ranges = Warehouse().arrow("permissible_ranges").to_pylist()
    assert [(row["basis"], row["high_percent"], row["range_low"], row["status"]) for row in ranges] == [
        ("corporate", 100, 5.58, "printed"),
        ("treasury_30_year", 105, 4.21, "printed"),
        ("treasury_30_year", 105, 4.06, "corrected"),
    ]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        (["status"], "permissible_ranges (corporate)"),
        (["versions"], "rollback to version 1"),
        (["diff", 1, 2], "permissible_ranges"),
        (["explain", "permissible_ranges", "--month", "2026-05", "--high-percent", 105], "is corrected to 4.06"),
        (["export", "all"], "permissible_ranges.csv"),
        (["export", "rates.xlsx"], "Wrote"),
        (["report"], "Wrote"),
    ],
)
def test_reading_commands_work_on_format_1_and_write_nothing_to_it(old_files, cli, command, expected):
    result = cli(*command)
    assert result.status == 0 and expected in result.out
    assert manifest("latest")["format_version"] == 1


@pytest.mark.parametrize(
    "write", [flows.rebuild, lambda: flows.ingest(FIXTURES / "2025-47.txt")], ids=["rebuild", "ingest"]
)
def test_the_next_write_carries_the_archive_errata_and_rollback_forward(old_files, write):
    summary = write()
    assert (summary.exit_status, summary.version) == (0, 4)
    assert_latest_is_in_todays_format()
    assert all(path.read_bytes() == content for path, content in old_files.items())
    before, after = manifest("versions/3")["settings"], manifest("latest")["settings"]
    assert all(after[name] == before[name] and before[name] for name in ("user_errata", "set_aside"))
    assert {each["change"] for each in Warehouse().diff(3, 4)} <= {"added"}
    assert Warehouse().arrow("permissible_ranges", month="2026-05")["status"].to_pylist() == ["corrected"]


def test_rolling_back_to_a_format_1_version_publishes_it_in_todays_format(old_files):
    assert not flows.rollback(1).published  # Version 3 is version 1 already.
    assert flows.rollback(2).version == 4
    assert_latest_is_in_todays_format()
    assert all(Warehouse().arrow(name).equals(Warehouse(version=2).arrow(name)) for name in TABLES)
    assert Warehouse().diff(2, 4) == [] and not flows.rollback(2).published
    assert flows.rollback(1).version == 5
    assert manifest("latest")["settings"]["set_aside"] == manifest("versions/3")["settings"]["set_aside"]


def test_a_key_that_can_hold_a_null_is_declared_unique_and_not_primary(bootstrapped):
    schemas = {each["name"]: each["schema"] for each in manifest(bootstrapped / "latest")["resources"]}
    assert schemas["minimum_present_value_rates"]["uniqueKeys"] == [["month", "plan_year"]]
    for name, schema in schemas.items():
        rows = Warehouse(bootstrapped).arrow(name)
        assert not any(rows[column].null_count for column in schema.get("primaryKey", ()))


def test_rows_that_format_2_read_from_their_wording_outlast_every_rebuild_but_its_wrong_guess_does_not():
    """Its documents reword two notices. In one, an added sentence was taken for a composite rate."""
    unpack("format-2-reworded")
    summary = flows.rebuild()
    changes = [(each["change"], each["table"]) for each in Warehouse().diff(1, 2)]
    assert (summary.exit_status, set(changes)) == (0, {("removed", "composite_corporate_rates")})
    assert not flows.rebuild().published
