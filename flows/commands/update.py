"""The monthly run: find, fetch and ingest what is new."""

import os
from collections.abc import Sequence
from contextlib import closing
from contextvars import ContextVar
from dataclasses import replace
from datetime import date
from typing import NoReturn

from ...schemas.errors import SourceError
from ...schemas.months import add_months
from ...sources.catalogue import catalogue
from ...sources.site import Site
from ...warehouse.presentation.status import status_of
from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import Snapshot, newest_snapshot
from ..fetching.downloads import Downloads
from ..fetching.missing import KnownNotice, MissingMonths
from ..fetching.search import Search
from ..steps.draft import ErrataFile, FileOrUrl, Rules
from ..steps.h15 import SuppliedSeries
from ..steps.inputs import Input
from ..steps.pipeline import Pipeline
from ..steps.summary import RunSummary
from .bootstrap import take_history

_MONTHS_A_GAP_IS_SOUGHT = 24

# A flow's parameters are JSON, so what `look_first` has fetched cannot be one of them.
_pending: ContextVar["PendingUpdate | None"] = ContextVar("pending_update", default=None)


def update(
    warehouse: Location = None,
    *,
    base_url: str | None = None,
    errata: ErrataFile = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    today: date | None = None,
    h15: FileOrUrl = None,
) -> RunSummary:
    """An empty warehouse starts from the bundled history. Both PDF engines read each new notice."""
    site = Site(base_url, user_agent, requests_per_second)
    return run_update(Pipeline(warehouse, rules_for_fetching(errata, h15, user_agent), both_engines=True), site, today)


def rules_for_fetching(errata: ErrataFile, h15: FileOrUrl, user_agent: str | None) -> Rules:
    """A run that says who it is to the IRS says so to the series' host too."""
    return replace(Rules.load(errata), h15=SuppliedSeries(os.fspath(h15), user_agent) if h15 else None)


def run_update(pipeline: Pipeline, site: Site, today: date | None = None) -> RunSummary:
    summary, today = pipeline.summary, today or date.today()
    if pending := _pending.get():
        site.continue_from(pending.site)
        pipeline.rules = pending.rules
    with pipeline, closing(site):
        known = list(map(KnownNotice.from_row, pipeline.notices_held))
        if pipeline.start is None:
            known = list(map(KnownNotice.of, take_history(pipeline)))
        search = Search(Downloads(pipeline, site), _missing_months(known, today))
        try:
            search.run()
        except SourceError as error:
            summary.source_error = str(error)  # What came before the refusal is still published.
        # An upgrade alone must not make a version, least of all over a rollback: that is for `rebuild`.
        pipeline.finish("update", apply_new_rules=False)
        search.report(fail_on_any_new_rejection=True)
    newest = newest_snapshot(pipeline.writer.store)
    if newest and (overdue := status_of(newest, today).overdue_warning):
        summary.notes.insert(0, f"Warning: {overdue}")
    return summary


def _missing_months(known: list[KnownNotice], today: date) -> MissingMonths:
    """The months after the newest notice, and any gap in the two years before it."""
    if not any(notice.month for notice in known):  # With nothing to count from, the catalogue gives a start.
        start = add_months(today, -_MONTHS_A_GAP_IS_SOUGHT)
        known = [*known, *KnownNotice.from_entries(each for each in catalogue() if each.applicable_month <= start)]
    # A notice whose year is misprinted must not move the search into the future.
    newest = min(today, max(notice.month for notice in known if notice.month))
    return MissingMonths(known, add_months(newest, 1 - _MONTHS_A_GAP_IS_SOUGHT), None, today)


class PendingUpdate:
    """There is something to read or publish. An update run inside `with` this reuses the answers already had."""

    def __init__(self, site: Site, rules: Rules) -> None:
        self.site = site
        self.rules = rules  # They keep the H.15 series, if the look fetched it.

    def __enter__(self) -> None:
        self._token = _pending.set(self)

    def __exit__(self, *_: object) -> None:
        _pending.reset(self._token)


def look_first(
    warehouse: Location = None,
    *,
    base_url: str | None = None,
    errata: ErrataFile = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    today: date | None = None,
    h15: FileOrUrl = None,
) -> RunSummary | PendingUpdate:
    """Run `update` until it has a document to parse or a version to publish. Most runs end before that."""
    site = Site(base_url, user_agent, requests_per_second)
    site.keeps_answers = True
    with closing(site):
        pipeline = _LookingPipeline(warehouse, rules_for_fetching(errata, h15, user_agent), both_engines=True)
        if pipeline.start is None:
            return PendingUpdate(site, pipeline.rules)
        try:
            return run_update(pipeline, site, today)
        except _ThereIsWork:
            return PendingUpdate(site, pipeline.rules)


class _ThereIsWork(Exception):
    """Ends a look."""


class _LookingPipeline(Pipeline):
    """Stops at the first real work."""

    def parse(self, inputs: Sequence[Input]) -> NoReturn:
        raise _ThereIsWork

    def validate(self, parent: Snapshot | None, accept_changes: bool) -> NoReturn:
        raise _ThereIsWork
