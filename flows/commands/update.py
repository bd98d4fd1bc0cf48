"""The monthly run: find, fetch and ingest what is new."""

from contextlib import closing
from datetime import date

from ...schemas.errors import SourceError
from ...schemas.months import add_months, gaps_in
from ...sources.site import Site
from ...warehouse.presentation.status import status_of
from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import newest_snapshot
from ..fetching.discovery import listed_notices, open_new_files
from ..fetching.downloads import Downloads
from ..steps.draft import ErrataFile, Rules
from ..steps.pipeline import Pipeline
from ..steps.summary import RunSummary
from .bootstrap import take_history

_MONTHS_A_GAP_IS_SOUGHT = 24


def update(
    warehouse: Location = None,
    *,
    base_url: str | None = None,
    errata: ErrataFile = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    today: date | None = None,
) -> RunSummary:
    """An empty warehouse starts from the bundled history. Both PDF engines read each new notice."""
    site = Site(base_url, user_agent, requests_per_second)
    return run_update(Pipeline(warehouse, Rules.load(errata), both_engines=True), site, today)


def run_update(pipeline: Pipeline, site: Site, today: date | None = None) -> RunSummary:
    summary = pipeline.summary
    with pipeline, closing(site):
        held = {row["notice_id"]: row["applicable_month"] for row in pipeline.notices_held if row["applicable_month"]}
        if pipeline.start is None:
            held = {each.notice_id: each.applicable_month for each in take_history(pipeline) if each.applicable_month}
        try:
            _take_new_notices(Downloads(pipeline, site), held)
        except SourceError as error:
            summary.source_error = str(error)  # What came before the refusal is still published.
        # An upgrade alone must not make a version, least of all over a rollback: that is for `rebuild`.
        pipeline.finish("update", apply_new_rules=False)
    newest = newest_snapshot(pipeline.writer.store)
    if newest and (status := status_of(newest, today or date.today())).overdue_warning:
        summary.notes.append(f"Warning: {status.overdue_warning}")
    return summary


def _take_new_notices(downloads: Downloads, held: dict[str, date]) -> None:
    pipeline, months = downloads.pipeline, set(held.values())
    newest = max(months, default=add_months(date.today(), -_MONTHS_A_GAP_IS_SOUGHT))
    since = min([newest, *(gap for gap in gaps_in(months) if gap > add_months(newest, -_MONTHS_A_GAP_IS_SOUGHT))])
    for file, parsed, failed_before in open_new_files(downloads, listed_notices(downloads, since), held):
        # A broken file is tried on every run, but fails only the first, unless it may be a missing month's notice.
        if parsed.rejection and failed_before and file.posted and file.posted.date().replace(day=1) in months:
            pipeline.summary.skipped.append((parsed.name, parsed.rejection))
        else:
            pipeline.take(parsed)
