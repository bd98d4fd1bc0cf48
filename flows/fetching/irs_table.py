"""Compares the warehouse's lump-sum rates with the IRS's own web table."""

from ...schemas.errors import SourceError
from ...schemas.rates import basis_points, show_rates
from ...schemas.readings import Key
from ...schemas.tables import LUMP_SUM, SEGMENTS
from ...sources.lump_sum_page import fetch_lump_sum_table
from ...sources.site import Site
from ...warehouse.storage.snapshot import Snapshot
from ..steps.summary import RunSummary


def compare_with_irs_table(site: Site, snapshot: Snapshot, summary: RunSummary) -> None:
    try:
        theirs = fetch_lump_sum_table(site)
    except SourceError as error:
        summary.source_error = str(error)
        return
    ours = {
        Key.of(LUMP_SUM.name, row): tuple(basis_points(row[name]) for name in SEGMENTS)
        for row in snapshot.records(LUMP_SUM)
    }
    shared = [key for key in ours if key in theirs]
    summary.differences += (
        f"{key}: {show_rates(ours[key])} here, {show_rates(theirs[key])} there."
        for key in shared
        if ours[key] != theirs[key]
    )
    differ = len(summary.differences)
    counts = f"{len(shared) - differ} rows agree, {differ} differ, {len(theirs) - len(shared)} are not held here"
    summary.notes.append(f"The IRS's 417(e) table: {counts}.")
