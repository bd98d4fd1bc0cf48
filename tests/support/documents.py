"""Short ways to make, read and compare documents."""

import hashlib
from collections import Counter
from pathlib import Path

from irs_rates.parsers.read import read_document
from irs_rates.schemas.readings import Source
from irs_rates.schemas.reference import bundled_reference
from irs_rates.schemas.tables import RATE_TABLES
from irs_rates.validation.errata import bundled_errata
from irs_rates.validation.validate import run_checks, with_found_rows

from .gate import remembering_gate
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
    assert figures(reading) == figures(expected), reading.passages
    return reading


def reconciled(reading, *others):
    """The reading with the rows that arithmetic finds in it, and its errors, given the bundled reference."""
    _, audit = run_checks([reading, *others], bundled_errata(), bundled_reference(), remembering_gate())
    ours = next(each for each in audit.known.readings if each.source == reading.source)
    errors = [each for each in audit.found.errors() if each.subject.sha256 == reading.source.sha256]
    return with_found_rows(audit, ours), errors


def published(reading):
    """The printed rows that the reading gives when it is checked alone, and the errors."""
    rows, audit = run_checks([reading], bundled_errata(), bundled_reference(), remembering_gate())
    return {key: row.values for key, row in rows.items() if row.status != "derived"}, audit.found.errors()


def rows_of(reading):
    return {(row.key, row.values) for row in reading.rows if not row.quoted}


def assert_reconciles_as(content, expected, **options):
    """For a layout that may leave rates loose: with the rows found among them, it gives every row and no other."""
    [reading] = read(content, **options)
    whole, errors = reconciled(reading) if reading.passages else (reading, [])
    assert (whole.notice_id, whole.data_month, errors) == (expected.notice_id, expected.data_month, []), errors
    assert rows_of(whole) == rows_of(expected), rows_of(whole) ^ rows_of(expected)
    return reading


def rate_files(warehouse):
    return {name: (Path(warehouse) / "latest" / f"{name}.parquet").read_bytes() for name in RATE_TABLES}
