"""`datapackage.json` tells the truth about the tables, in Frictionless's terms."""

import json

import frictionless
import pyarrow.parquet as pq
import pytest

from irs_rates.schemas.tables import TABLES

# Frictionless is slow, so it is given this many rows from each end of a table.
SAMPLED_ROWS = 300


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_the_types_and_the_key_that_it_declares(bootstrapped, name):
    package = json.loads((bootstrapped / "latest" / "datapackage.json").read_text())
    [resource] = [each for each in package["resources"] if each["name"] == name]
    schema, table = resource["schema"], pq.read_table(bootstrapped / "latest" / resource["path"])

    assert not any(table[column].null_count for column in schema.get("primaryKey", ()))
    [key] = schema.get("uniqueKeys") or [schema.get("primaryKey", [])]
    assert key == list(TABLES[name].key_names)
    assert not key or table.group_by(key).aggregate([]).num_rows == table.num_rows

    # The rows are given inline, since Frictionless's own Parquet reader turns a null integer into NaN.
    rows = table[:SAMPLED_ROWS].to_pylist() + table[SAMPLED_ROWS:][-SAMPLED_ROWS:].to_pylist()
    report = frictionless.Resource(data=rows, schema=frictionless.Schema.from_descriptor(schema)).validate()
    assert report.flatten(["message"]) == []
