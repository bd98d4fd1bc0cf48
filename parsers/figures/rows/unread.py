"""Reports the rates that no row accounts for, so that no figure is lost in silence."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ....schemas.eras import expected_plan_year_rows, required_tables
from ....schemas.months import add_months
from ....schemas.rates import show_rates
from ....schemas.readings import Key, PrintedRow, Remark
from ....schemas.tables import CURVE, RATE_TABLES
from ...document import Document
from ..prose import where
from ..wording.mentions import Mention
from ..wording.other_numbers import FLOOR_STEP
from ..wording.passages import Passage
from ..wording.series import SEGMENT_COUNT

_MOST_RATES_SHOWN = 9
_BY_REFERENCE = ("same", "also appl", "identical", "unchanged", "likewise", "as well")


def missing_keys(rows: Sequence[PrintedRow], data_month: date | None) -> list[Key]:
    """The rows that a notice of this month normally has, and this one lacks."""
    month = data_month and add_months(data_month, 1)
    keys = {row.key for row in rows if not row.quoted}
    wanted = required_tables(month, keys) + (expected_plan_year_rows(month) if month else [])
    return [key for key in wanted if not any(map(key.covers, keys))]


def unread_remarks(
    lines: Document, unread: list[Mention], rows: Sequence[PrintedRow], missing: list[Key]
) -> Iterator[Remark]:
    """An error if the rates may be a row that is missing, and otherwise at most a warning."""
    groups: dict[tuple[int, str | None], list[Mention]] = defaultdict(list)
    for mention in unread:
        groups[id(mention.passage), mention.series.table if mention.series else None].append(mention)
    known = {value for row in rows if row.key.table != CURVE.name for value in row.values}
    for (_, table), mentions in groups.items():
        if table:
            may_be_missing = any(key.table == table for key in missing)
        else:
            may_be_missing = len(mentions) >= SEGMENT_COUNT and any(key.plan_year for key in missing)
        # Prose that explains a rate may well repeat it, or name the floor.
        named = (each.value for each in mentions if table and each.names_its_series)
        is_news = any(value not in known and value % FLOOR_STEP for value in named)
        if may_be_missing or is_news:
            rates = ", ".join(each.rate.text for each in mentions[:_MOST_RATES_SHOWN])
            rates += ", ..." * (len(mentions) > _MOST_RATES_SHOWN)
            fault = f"makes no whole row of the {RATE_TABLES[table].title}" if table else "does not say what they are"
            message = f"The text at {where(lines[mentions[0].rate.line])} has rates ({rates}), but {fault}."
            yield Remark("unread_rates", "error" if may_be_missing else "warning", message, table)


def remarks_on_single_rates(lines: Document, taken: list[Mention], unread: list[Mention]) -> Iterator[Remark]:
    """Nothing else proves a single rate, so it does not stand if its own sentence or table is not understood."""
    for mention in (each for each in taken if each.is_single and each.role != "quoted"):
        if mention.series and (beside := [each.rate.text for each in unread if each.passage is mention.passage]):
            message = (
                f"The text at {where(lines[mention.rate.line])} seems to give {mention.rate.text}, but it also has "
                f"{', '.join(beside[:_MOST_RATES_SHOWN])}, and does not make clear which rate is which."
            )
            yield Remark("rate_in_doubt", "error", message, mention.series.table)


def remarks_on_rivals(passed_over: list[PrintedRow], missing: list[Key]) -> Iterator[Remark]:
    """A row that lost to another with the same labels may really be the row of a plan year that is missing."""
    lacking = next((key for key in missing if key.plan_year), None)
    if lacking is None:
        return
    for row in passed_over:
        place = where(row.figures[0])
        message = (
            f"The rates at {place} ({show_rates(row.values)}) may be the {lacking}, but their labels do not say so."
        )
        yield Remark("unread_rates", "error", message, lacking.table)


def remarks_on_plan_years(lines: Document, passages: list[Passage], missing: list[Key]) -> Iterator[Remark]:
    """Validation only warns of a missing plan year, since notices do leave them out. But this one gives its rates."""
    for key in (key for key in missing if key.plan_year and key.month):
        for passage in passages:
            gives_rates = passage.has_rates or any(words in passage.text for words in _BY_REFERENCE)
            if gives_rates and str(key.plan_year) in passage.text and _names_plan_year(passage, key):
                place = where(lines[passage.first_line])
                message = f"The text at {place} seems to give the {key}, but no such row could be read from it."
                yield Remark("unread_rates", "error", message, key.table)
                break


def _names_plan_year(passage: Passage, key: Key) -> bool:
    is_on_the_law = any(term.kind == "floor" or (term.subject == "range" and term.number) for term in passage.terms)
    subjects = {term.subject for term in passage.terms if term.subject}
    names_it = any(term.kind == "year" and term.number == key.plan_year for term in passage.terms)
    return names_it and not is_on_the_law and subjects != {"25-year"}
