"""Short ways to make, read and compare documents."""

import hashlib
from collections import Counter
from pathlib import Path

from irs_rates.parsers.read import read_document
from irs_rates.schemas.readings import Source
from irs_rates.schemas.tables import RATE_TABLES

from .typesetting import as_text
from .wording import blocks_of, history


def text_of(notice):
    """`notice` is a reading, or the number of one in the bundled history."""
    return as_text(blocks_of(history()[notice] if isinstance(notice, str) else notice))


def saved(notice, name="notice.txt"):
    Path(name).write_text(text_of(notice), encoding="utf-8")
    return name


def read(content, name="notice", both_engines=False):
    content = content.encode() if isinstance(content, str) else content
    return read_document(content, Source(hashlib.sha256(content).hexdigest(), name), both_engines)


def figures(reading):
    """What a reading says, without where it says it."""
    rows = Counter(
        (row.key, row.quoted, tuple((each.maturity, each.value) for each in row.figures)) for row in reading.rows
    )
    return reading.notice_id, reading.data_month, rows


def assert_reads_as(content, expected, **options):
    [reading] = read(content, **options)
    assert figures(reading) == figures(expected)
    return reading


def rate_files(warehouse):
    return {name: (Path(warehouse) / "latest" / f"{name}.parquet").read_bytes() for name in RATE_TABLES}
