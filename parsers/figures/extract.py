"""From a document to the figures of each notice in it. Nothing from here on knows of formats."""

from dataclasses import replace

from ...schemas.notice_ids import cited, year_and_serial
from ...schemas.tables import WEIGHTED
from ..document import Document, UnreadableNoticeError
from ..mortality.items import MortalityItem, mortality_items
from .items.boundaries import Item, items_on_pension_rates, with_stray_range_table
from .items.citations import number_in_citation
from .items.furniture import without_furniture
from .items.recognition import has_a_curves_rows, has_a_row_of_two_ranges, is_a_rate_notice, is_highlight
from .notice import Notice, missing_keys, read_notice
from .tables.maturities import with_usual_maturities

# Stands for the number of a notice that has no heading, until a citation gives it.
_NO_NUMBER = "2000-0"


def extract_notices(document: Document) -> list[Notice]:
    """An empty list for a document on another subject. Raises UnreadableNoticeError if a notice gives nothing."""
    body = _body(document)
    on_mortality = mortality_items(document, body)
    with_tables = [item for item in on_mortality if item.found.tables]
    if any(not item.notice_id for item in with_tables):
        raise UnreadableNoticeError(
            "it has mortality tables, but no heading or citation gives its number, such as 'Notice 2026-27'"
        )
    notices = {notice.notice_id: notice for notice in _rate_notices(document, body, with_tables)}
    if on_mortality and not notices and not with_tables:
        raise UnreadableNoticeError(_why_no_tables(on_mortality[-1]))
    for new in (item.as_notice() for item in on_mortality if not item.is_synopsis):
        # One notice may give both a month's rates and a year's tables.
        old = notices.get(new.notice_id)
        notices[new.notice_id] = (
            replace(old, rows=old.rows + new.rows, remarks=old.remarks + new.remarks) if old else new
        )
    return sorted(notices.values(), key=lambda notice: year_and_serial(notice.notice_id))


def _rate_notices(document: Document, body: Document, with_tables: list[MortalityItem]) -> list[Notice]:
    items = items_on_pension_rates(body)
    # A mortality notice may speak of interest rates, but it gives no loose ones.
    taken = {line for item in with_tables for line in item.lines}
    items = [item for item in items if item.prose.lines[0] not in taken or _has_a_months_rows(item, body)]
    notices: dict[str, Notice] = {}
    for item in items:
        if item.notice_id and (notice := _rate_notice(item, body)):
            # A Bulletin's highlights repeat a notice's number and opening words, but none of its figures.
            found = (notices.get(item.notice_id), notice)
            notices[item.notice_id] = max(filter(None, found), key=_rate_count)
    if any(map(_is_readable, notices.values())):
        # One with no figures is kept too, unless only a highlight names it: it fails the check of its tables.
        real = {item.notice_id for item in items if not is_highlight(item.prose)}
        return [notice for notice in notices.values() if _is_readable(notice) or notice.notice_id in real]
    if items and not items[0].notice_id and (notice := _without_heading(items[0], document, body)):
        return [notice]
    if notices:
        raise UnreadableNoticeError(_why_no_figures(notices[min(notices)]))
    if has_a_curves_rows(body) and any("egment" in line.text for line in body):
        raise UnreadableNoticeError("it has a yield curve, but its lines are out of order or under another heading")
    if has_a_row_of_two_ranges(body):
        raise UnreadableNoticeError(
            "it has permissible ranges, but its lines are out of order or under another heading"
        )
    return []


def pages_of_notices(document: Document) -> set[int]:
    body = _body(document)
    items = [item.prose.lines for item in items_on_pension_rates(body) if _rate_notice(item, body)]
    items += (item.lines for item in mortality_items(document, body) if not item.is_synopsis)
    # One page more on each side: a heading drawn out of order can put an item's edge on the wrong page.
    pages = {line.page + step for lines in items for line in lines if line.page for step in (-1, 0, 1)}
    return pages - {0}


def _has_a_months_rows(item: Item, body: Document) -> bool:
    notice = _rate_notice(item, body)
    return bool(notice and notice.rows and notice.data_month)


def _rate_count(notice: Notice) -> int:
    return sum(len(row.figures) for row in notice.rows) + sum(len(passage.rates) for passage in notice.passages)


def _is_readable(notice: Notice) -> bool:
    """Loose rates alone will do, if validation has a month, a plan year or a notice to look them up by."""
    return bool(notice.rows) or any(
        each.months or each.plan_years or {*each.notices} - {notice.notice_id} for each in notice.passages
    )


def _body(document: Document) -> Document:
    return without_furniture(with_usual_maturities(document))


def _rate_notice(item: Item, body: Document) -> Notice | None:
    number = item.notice_id or _NO_NUMBER
    notice, prose = read_notice(number, item.prose.lines), item.prose
    lacks_its_range = item.notice_id and not any(row.key.table == WEIGHTED.name for row in notice.rows)
    if notice.rows and lacks_its_range and (longer := with_stray_range_table(item, body)):
        notice, prose = read_notice(number, longer.lines), longer
    return notice if is_a_rate_notice(notice, prose) else None


def _without_heading(item: Item, document: Document, body: Document) -> Notice | None:
    """A reprint may give its number only in a citation or a title."""
    notice = _rate_notice(item, body)
    if notice is None or (not notice.rows and is_highlight(item.prose)):
        return None
    has_heading_below = any(line.text.startswith("Notice") for line in body[len(item.prose.lines) :][:1])
    if has_heading_below and missing_keys(notice.rows, notice.data_month):
        raise UnreadableNoticeError("its rates come before the notice's heading, so its lines are out of order")
    if notice.rows and (number := number_in_citation(document, notice.data_month)):
        return read_notice(number, item.prose.lines)
    raise UnreadableNoticeError(
        "it looks like a rate notice, but no heading or citation gives its number, such as 'Notice 2026-31'"
    )


def _why_no_tables(item: MortalityItem) -> str:
    errors = " ".join(remark.message for remark in item.found.remarks if remark.severity == "error")
    return f"{cited(item.notice_id) if item.notice_id else 'it'} is a mortality notice, but gives no table. {errors}"


def _why_no_figures(notice: Notice) -> str:
    name = f"Notice {notice.notice_id} is a rate notice"
    if notice.passages:
        return f"{name}, but has no table in a usual layout, and names no month for its rates"
    return f"{name}, but has no figures: it is truncated, or its tables are images"
