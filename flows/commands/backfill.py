"""History by applicable month: the catalogue's notices by their addresses, later ones as `update` finds them."""

from contextlib import closing
from datetime import date

from ...schemas.eras import EARLIEST_APPLICABLE_MONTH, FIRST_APPLICABLE_MONTH, newest_month_due
from ...schemas.errors import SourceError, UsageError
from ...schemas.months import month_range, parse_month
from ...schemas.notice_ids import cited
from ...schemas.reading_tables import months_served
from ...schemas.tables import FINDINGS, NOTICES
from ...sources.catalogue import Entry, catalogue, mortality_catalogue
from ...sources.listed_files import file_name_of
from ...sources.site import BrokenAddressError, Site, UnusableBodyError
from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import newest_snapshot
from ..fetching.downloads import SET_ASIDE, Downloads
from ..fetching.irs_table import compare_with_irs_table
from ..fetching.missing import KnownNotice, MissingMonths
from ..fetching.search import MOST_REQUESTS, Search
from ..steps.draft import ErrataFile, FileOrUrl
from ..steps.pipeline import UNRELATED, Parsed, Pipeline
from ..steps.progress import observer
from ..steps.summary import MonthResult, RunSummary
from .update import rules_for_fetching


def backfill(
    first: str | date | None = None,
    last: str | date | None = None,
    warehouse: Location = None,
    *,
    base_url: str | None = None,
    errata: ErrataFile = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    both_engines: bool = False,
    refresh: bool = False,
    compare: bool = False,
    h15: FileOrUrl = None,
) -> RunSummary:
    """`refresh` downloads again what an earlier run did; `compare` ends with the IRS's own 417(e) web table."""
    months, site = months_to_backfill(first, last), Site(base_url, user_agent, requests_per_second)
    pipeline = Pipeline(warehouse, rules_for_fetching(errata, h15, user_agent), both_engines)
    return run_backfill(pipeline, site, months, refresh, compare)


def months_to_backfill(first: str | date | None, last: str | date | None) -> list[date]:
    """With no `first`, from September 2007, when the notices took their present form."""
    start, end = parse_month(first or FIRST_APPLICABLE_MONTH), parse_month(last or date.today())
    if end < EARLIEST_APPLICABLE_MONTH:
        raise UsageError(f"the notices begin with applicable month {EARLIEST_APPLICABLE_MONTH:%Y-%m}")
    if start > end:
        advice = "" if first else f"; give --from, which can go back to {EARLIEST_APPLICABLE_MONTH:%Y-%m}"
        raise UsageError(f"the first month, {start:%Y-%m}, is after the last, {end:%Y-%m}{advice}")
    return month_range(max(start, EARLIEST_APPLICABLE_MONTH), end)


def run_backfill(pipeline: Pipeline, site: Site, months: list[date], refresh: bool, compare: bool) -> RunSummary:
    summary, downloads, entries = pipeline.summary, Downloads(pipeline, site, refresh), _entries_of(months)
    search = _search_past_the_catalogue(downloads, months, refresh)
    on_mortality = _mortality_entries_of(months)
    failures: dict[Entry, str] = {}
    with pipeline, closing(site):
        try:
            for done, entry in enumerate(entries):
                observer.get().step("Fetching notices", done, len(entries))
                failures[entry] = _take_catalogued(downloads, entry)
            for done, entry in enumerate(on_mortality):
                observer.get().step("Fetching mortality notices", done, len(on_mortality))
                failures[entry] = _take_catalogued(downloads, entry)
            if search:  # The catalogued notices are known to exist, so they do not count against its limit.
                search.run(site.requests_made + MOST_REQUESTS)
        except SourceError as error:
            summary.source_error = str(error)  # What came before the refusal is still published.
        pipeline.finish("backfill", apply_new_rules=False)
        if search:
            search.report(fail_on_any_new_rejection=False)
        summary.months = _results(pipeline, months, entries, failures)
        summary.notes += _unfetched(pipeline, [each for each in on_mortality if each in failures], failures)
        if compare and not summary.source_error and (newest := newest_snapshot(pipeline.writer.store)):
            compare_with_irs_table(site, newest, summary)
    return summary


def _entries_of(months: list[date]) -> list[Entry]:
    """September 2007 has the last notice of the early form and the first of today's. A range that starts there
    asks for today's form, and so starts with the second."""
    entries = [entry for entry in catalogue() if entry.applicable_month in months]
    if months[0] != FIRST_APPLICABLE_MONTH:
        return entries
    *early_form, _ = (entry for entry in entries if entry.applicable_month == FIRST_APPLICABLE_MONTH)
    return entries[len(early_form) :]


def _mortality_entries_of(months: list[date]) -> list[Entry]:
    """The notices for each calendar year that the range covers whole. The catalogue's last year counts as far as it
    goes, and brings the later years' tables with it."""
    newest = catalogue()[-1].applicable_month

    def is_covered(year: int) -> bool:
        return months[0] <= date(min(year, newest.year), 1, 1) and min(date(year, 12, 1), newest) <= months[-1]

    return [
        each.entry for each in mortality_catalogue() if any(map(is_covered, range(each.first_year, each.last_year + 1)))
    ]


def _unfetched(pipeline: Pipeline, tried: list[Entry], failures: dict[Entry, str]) -> list[str]:
    """The range is one of months, so a mortality notice that the site lacks does not fail the run."""
    held = {*pipeline.summary.notices, *(row["notice_id"] for row in pipeline.notices_held)}
    downloaded = {row["notice_id"] for row in pipeline.notices_held if row["origin"] != "bundled"}
    return [
        f"Warning: {cited(each.notice_id)}, of mortality tables, could not be had"
        f"{', so its bundled figures are not compared' * (each.notice_id in held)}: {failures[each]}."
        for each in tried
        if each.notice_id and each.notice_id not in {*pipeline.summary.notices, *downloaded}
    ]


def _take_catalogued(downloads: Downloads, entry: Entry) -> str:
    """Try each address until one gives the whole notice. Returns what went wrong, in case none does."""
    urls = [downloads.site.url_of(path) for path in entry.paths]
    visits = {
        url: visit
        for url in urls
        if (visit := downloads.last_visit(url))
        and (entry.notice_id in visit.notice_ids if entry.notice_id else visit.notice_ids)
    }
    failures: list[str] = []
    broken: list[BrokenAddressError] = []
    is_found = False
    for url in sorted(urls, key=lambda url: url not in visits):
        try:
            resumed = downloads.resume(visits[url]) if url in visits else None
            parsed = resumed or downloads.read(url, downloads.fetch(url))
        except UnusableBodyError as error:
            parsed = Parsed(url, rejection=str(error))
        except BrokenAddressError as error:
            broken.append(error)
            continue
        if downloads.is_set_aside(parsed.sha256):
            return SET_ASIDE
        if (notice_id := _notice_in(parsed, entry, downloads.pipeline)) is None:
            cause = parsed.rejection or ("it holds another notice" if parsed.notice_ids else UNRELATED)
            failures.append(f"{file_name_of(url)}: {cause}")
            continue
        downloads.pipeline.take(parsed)
        is_found = True
        if parsed.is_whole(notice_id) and not any(other in visits for other in urls[urls.index(url) + 1 :]):
            break
    if broken and not is_found:
        raise broken[0]
    return "; ".join(failures)


def _notice_in(parsed: Parsed, entry: Entry, pipeline: Pipeline) -> str | None:
    """The number of the entry's notice, if the document holds it. An entry with no number is matched by its month."""
    notices = (*map(KnownNotice.of, parsed.readings), *map(KnownNotice.from_row, pipeline.notices_held))
    of_the_month = (notice.notice_id for notice in notices if notice.month == entry.applicable_month)
    return next(
        (each for each in ([entry.notice_id] if entry.notice_id else of_the_month) if each in parsed.notice_ids), None
    )


def _search_past_the_catalogue(downloads: Downloads, months: list[date], refresh: bool) -> Search | None:
    if not (later := [month for month in months if catalogue()[-1].applicable_month < month <= date.today()]):
        return None
    held = [row for row in downloads.pipeline.notices_held if row["origin"] != "bundled" and not refresh]
    known = [*KnownNotice.from_entries(catalogue()), *map(KnownNotice.from_row, held)]
    missing = MissingMonths(known, later[0], later[-1], date.today())
    return Search(downloads, missing) if missing.gaps else None


def _results(
    pipeline: Pipeline, months: list[date], entries: list[Entry], failures: dict[Entry, str]
) -> list[MonthResult]:
    newest = newest_snapshot(pipeline.writer.store)
    rows = [row for row in newest.records(NOTICES) if row["origin"] != "bundled"] if newest else []
    held = {row["notice_id"]: months_served(row) for row in rows}
    withheld = {row["notice_id"] for row in newest.records(FINDINGS, withheld=True)} if newest else set[str]()
    unexplained = "not tried" if pipeline.summary.source_error else "not found on the site"

    def results_of(month: date, entry: Entry | None) -> list[MonthResult]:
        number = entry and entry.notice_id
        found = [notice for notice in held if (notice == number if number else month in held[notice])]
        if found:
            return [MonthResult(month, outcome_of(notice), notice) for notice in found]
        if entry:
            return [MonthResult(month, "missing", number, failures.get(entry, unexplained))]
        if month <= catalogue()[-1].applicable_month:
            return [MonthResult(month, "no notice", None, "the IRS printed none")]
        if month > newest_month_due(date.today()):
            return [MonthResult(month, "not due")]
        return [MonthResult(month, "missing", None, unexplained)]

    def outcome_of(notice: str) -> str:
        return "withheld" if notice in withheld else "landed" if notice in pipeline.summary.notices else "held"

    return [
        result
        for month in months
        for entry in [each for each in entries if each.applicable_month == month] or [None]
        for result in results_of(month, entry)
    ]
