"""From a document to the figures of each rate notice in it. Nothing from here on knows of formats."""

from ...schemas.notice_ids import year_and_serial
from ...schemas.tables import WEIGHTED
from ..document import Document, UnreadableNoticeError
from .items.boundaries import Item, items_on_pension_rates, with_stray_range_table
from .items.citations import number_in_citation
from .items.furniture import without_furniture
from .items.recognition import has_a_curves_rows, has_a_row_of_two_ranges, is_a_rate_notice, is_highlight
from .notice import Notice, missing_keys, read_notice
from .tables.maturities import with_usual_maturities

# Stands for the number of a notice that has no heading, until a citation gives it.
_NO_NUMBER = "2000-0"


def extract_notices(document: Document) -> list[Notice]:
    """An empty list for a document on another subject. Raises UnreadableNoticeError if a rate notice gives nothing."""
    body = _body(document)
    items = items_on_pension_rates(body)
    notices: dict[str, Notice] = {}
    for item in items:
        if item.notice_id and (notice := _rate_notice(item, body)):
            # A Bulletin's highlights repeat a notice's number and opening words, but none of its figures.
            found = (notices.get(item.notice_id), notice)
            notices[item.notice_id] = max(filter(None, found), key=_rate_count)
    if any(map(_is_readable, notices.values())):
        # One with no figures is kept too, unless only a highlight names it: it fails the check of its tables.
        real = {item.notice_id for item in items if not is_highlight(item.prose)}
        kept = (notice for notice in notices.values() if _is_readable(notice) or notice.notice_id in real)
        return sorted(kept, key=lambda notice: year_and_serial(notice.notice_id))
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


def pages_of_rate_notices(document: Document) -> set[int]:
    body = _body(document)
    items = [item for item in items_on_pension_rates(body) if _rate_notice(item, body)]
    # One page more on each side: a heading drawn out of order can put an item's edge on the wrong page.
    pages = {line.page + step for item in items for line in item.prose.lines if line.page for step in (-1, 0, 1)}
    return pages - {0}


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


def _why_no_figures(notice: Notice) -> str:
    name = f"Notice {notice.notice_id} is a rate notice"
    if notice.passages:
        return f"{name}, but has no table in a usual layout, and names no month for its rates"
    return f"{name}, but has no figures: it is truncated, or its tables are images"
