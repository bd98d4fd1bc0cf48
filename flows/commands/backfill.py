"""History by applicable month: the catalogue's notices by their addresses, later ones through the listing."""

from contextlib import closing
from datetime import date

from ...schemas.eras import FIRST_APPLICABLE_MONTH, newest_month_due, required_tables
from ...schemas.errors import SourceError, UsageError
from ...schemas.months import add_months, month_range, parse_month
from ...schemas.tables import FINDINGS, NOTICES
from ...sources.catalogue import Entry, catalogue
from ...sources.listing import file_name_of
from ...sources.site import Site
from ...warehouse.storage.location import Location
from ...warehouse.storage.snapshot import newest_snapshot
from ..fetching.discovery import listed_notices, open_new_files
from ..fetching.downloads import Downloads
from ..fetching.irs_table import compare_with_irs_table
from ..steps.draft import ErrataFile, Rules
from ..steps.pipeline import UNRELATED, Parsed, Pipeline
from ..steps.progress import observer
from ..steps.summary import MonthResult, RunSummary

_MONTHS_A_NOTICE_MAY_BE_LATE = 3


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
) -> RunSummary:
    """`refresh` downloads again what an earlier run did; `compare` ends with the IRS's own 417(e) web table."""
    months, site = months_to_backfill(first, last), Site(base_url, user_agent, requests_per_second)
    return run_backfill(Pipeline(warehouse, Rules.load(errata), both_engines), site, months, refresh, compare)


def months_to_backfill(first: str | date | None, last: str | date | None) -> list[date]:
    start, end = parse_month(first or FIRST_APPLICABLE_MONTH), parse_month(last or date.today())
    if start > end:
        raise UsageError(f"the first month, {start:%Y-%m}, is after the last, {end:%Y-%m}")
    if end < FIRST_APPLICABLE_MONTH:
        raise UsageError(f"the notices begin with applicable month {FIRST_APPLICABLE_MONTH:%Y-%m}")
    return month_range(max(start, FIRST_APPLICABLE_MONTH), end)


def run_backfill(pipeline: Pipeline, site: Site, months: list[date], refresh: bool, compare: bool) -> RunSummary:
    summary, downloads = pipeline.summary, Downloads(pipeline, site)
    entries = [entry for entry in catalogue() if entry.applicable_month in months]
    later = [month for month in months if catalogue()[-1].applicable_month < month <= date.today()]
    failures: dict[str, str] = {}
    with pipeline, closing(site):
        try:
            for done, entry in enumerate(entries):
                observer.get().step("Fetching notices", done, len(entries))
                failures[entry.notice_id] = _take_catalogued(downloads, entry, refresh)
            if later:
                _take_listed(downloads, later)
        except SourceError as error:
            summary.source_error = str(error)  # What came before the refusal is still published.
        pipeline.finish("backfill", apply_new_rules=False)
        summary.months = _results(pipeline, months, entries, failures)
        if compare and not summary.source_error and (newest := newest_snapshot(pipeline.writer.store)):
            compare_with_irs_table(site, newest, summary)
    return summary


def _take_catalogued(downloads: Downloads, entry: Entry, refresh: bool) -> str:
    """Try each address until one gives the whole notice. Returns what went wrong, in case none does."""
    urls = [downloads.site.url_of(path) for path in entry.paths]
    visits = {
        url: visit
        for url in urls
        if not refresh and (visit := downloads.last_visit(url)) and entry.notice_id in visit.notice_ids
    }
    failures: list[str] = []
    for url in sorted(urls, key=lambda url: url not in visits):
        parsed = (downloads.resume(visits[url]) if url in visits else None) or downloads.download(url)
        if downloads.is_set_aside(parsed.sha256):
            return "a rollback set it aside"
        if entry.notice_id not in parsed.notice_ids:
            cause = parsed.rejection or ("it holds another notice" if parsed.notice_ids else UNRELATED)
            failures.append(f"{file_name_of(url)}: {cause}")
            continue
        downloads.pipeline.take(parsed)
        if _is_whole(parsed, entry) and not any(other in visits for other in urls[urls.index(url) + 1 :]):
            break
    return "; ".join(failures)


def _is_whole(parsed: Parsed, entry: Entry) -> bool:
    for reading in (each for each in parsed.readings if each.notice_id == entry.notice_id):
        keys = [row.key for row in reading.rows]
        has_all_tables = all(any(map(required.covers, keys)) for required in required_tables(reading.applicable_month))
        return has_all_tables and not any(remark.severity == "error" for remark in reading.remarks)
    return True  # already held


def _take_listed(downloads: Downloads, months: list[date]) -> None:
    end = add_months(months[-1], _MONTHS_A_NOTICE_MAY_BE_LATE)
    files = [
        file
        for file in listed_notices(downloads, months[0])
        if not file.posted or months[0] <= file.posted.date() < end
    ]
    for _, parsed, _ in open_new_files(downloads, files, {}):
        if parsed.rejection:  # If it was a rate notice, its month shows as missing.
            downloads.pipeline.summary.skipped.append((parsed.name, parsed.rejection))
        elif not parsed.readings or any(each.applicable_month in (*months, None) for each in parsed.readings):
            downloads.pipeline.take(parsed)


def _results(
    pipeline: Pipeline, months: list[date], entries: list[Entry], failures: dict[str, str]
) -> list[MonthResult]:
    newest = newest_snapshot(pipeline.writer.store)
    notices = [row for row in newest.records(NOTICES) if row["origin"] != "bundled"] if newest else []
    withheld = {row["notice_id"] for row in newest.records(FINDINGS, withheld=True)} if newest else set[str]()
    results: list[MonthResult] = []
    for month in months:
        expected = [entry.notice_id for entry in entries if entry.applicable_month == month]
        for notice in dict.fromkeys(
            expected or [row["notice_id"] for row in notices if row["applicable_month"] == month] or [None]
        ):
            if any(row["notice_id"] == notice for row in notices):
                is_new = notice in pipeline.summary.notices
                results.append(
                    MonthResult(month, "withheld" if notice in withheld else "landed" if is_new else "held", notice)
                )
            elif notice is None and month > newest_month_due(date.today()):
                results.append(MonthResult(month, "not due"))
            else:
                otherwise = "not tried" if pipeline.summary.source_error else "not in the listing"
                results.append(MonthResult(month, "missing", notice, failures.get(notice or "", otherwise)))
    return results
