"""Reads one notice: its rows in the usual forms, its month, and its other rates, which are left loose."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...schemas.eras import expected_plan_year_rows, required_tables
from ...schemas.months import MONTH_NAMES, add_months, month_name
from ...schemas.notice_ids import year_and_serial
from ...schemas.readings import SAME_RATES, Cue, Key, Passage, PrintedRow, Remark, Statement, where
from ...schemas.tables import ADJUSTED, LUMP_SUM, SPOT, TREASURY, WEIGHTED
from ..document import Document
from . import month_vote
from .context import passages_in_context
from .laws import law_of_row
from .own_rows import Candidate, histories, own_rows
from .passages import Text
from .sentences import rows_in_sentence
from .stated_law import stated_law
from .tables.curve import find_curves
from .tables.rate_tables import read_table

_MONTH_RUN_INTO_YEAR = re.compile(rf"(?:{'|'.join(MONTH_NAMES)})20\d\d")
_TWO_DECIMALS = re.compile(r"-?\d+\.\d\d")
_SAYS_THE_SAME = re.compile(r"\b(?:the same|also (?:the|serve|used)|identical|equal|double as)\b")


@dataclass(frozen=True)
class Notice:
    notice_id: str
    data_month: date | None
    rows: tuple[PrintedRow, ...]
    remarks: tuple[Remark, ...]
    statements: tuple[Statement, ...] = ()
    passages: tuple[Passage, ...] = ()


def read_notice(notice_id: str, lines: Document) -> Notice:
    curves, curve_lines, remarks = find_curves(lines)
    texts = passages_in_context(lines, curve_lines)
    own_texts = [text for text in texts if Cue.EXAMPLE not in text.subjects]
    candidates: list[Candidate] = []
    table_remarks: dict[Text, list[Remark]] = {}
    for at, text in enumerate(own_texts):
        if text.rates:
            found, table_remarks[text] = read_table(text, own_texts[max(0, at - 4) : at], lines)
            candidates += [Candidate(row, text, positions) for row, positions in rows_in_sentence(text)] + found

    voters = [text for text in own_texts if Cue.CORRECTION not in text.subjects]
    months, votes = _months_served(voters, candidates, curves)
    month = months[-1] if months else None
    chosen = own_rows(candidates, months, _subjects_of_other_rates(own_texts, candidates))
    for each in chosen:
        each.text.taken.update(each.positions)
    rows = [_under_its_law(row, month) for row in chosen.values()]
    rows += (replace(each, key=each.key._replace(month=month)) if len(months) < 2 else each for each in curves)

    with_rows = {each.text for each in chosen}
    remarks += (each for text, noted in table_remarks.items() if text in with_rows or text.taken for each in noted)
    remarks += _spelling_remarks(lines, rows)
    if not {SPOT.name, LUMP_SUM.name} <= {row.key.table for row in rows}:
        remarks += _remarks_on_same_rates(own_texts)
    if month:
        # A passage whose rates are left loose may well be about another month.
        votes += (each for text in voters if text.taken or not text.rates for each in month_vote.votes_in_prose(text))
        history = histories(candidates)
        votes += month_vote.votes_of_rows(each.row for each in chosen if each not in history)
        remarks += month_vote.remarks_on_vote(votes, months)
        if abs(year_and_serial(notice_id)[0] - month.year) > 1:
            remarks.append(Remark("notice_number", "warning", f"Its number does not suit {month_name(month)}."))
    passages = tuple(text.loose(month) for text in texts if len(text.taken) < len(text.rates))
    return Notice(notice_id, month, tuple(rows), tuple(dict.fromkeys(remarks)), stated_law(lines), passages)


def missing_keys(rows: Sequence[PrintedRow], data_month: date | None) -> list[Key]:
    """The rows that a notice of this month normally has, and that are not among these."""
    month = data_month and add_months(data_month, 1)
    keys = {row.key for row in rows if not row.quoted}
    wanted = required_tables(month, keys) + (expected_plan_year_rows(month) if month else [])
    return [key for key in wanted if not any(map(key.covers, keys))]


def _months_served(
    texts: list[Text], candidates: list[Candidate], curves: list[PrintedRow]
) -> tuple[list[date], list[month_vote.Vote]]:
    """The data months, oldest first; and the votes on them that are cast outside the usual forms."""
    titled = sorted({curve.key.month for curve in curves if curve.key.month})
    candidates = [each for each in candidates if Cue.CORRECTION not in each.text.subjects]
    history, with_rows = histories(candidates), {each.text for each in candidates}
    rows = [each.row for each in candidates if each.row.key.month and each not in history]
    # A notice that gives only histories of weighted averages is the notice of their last month.
    rows = rows or [each.row for each in history if each.row.key.table == WEIGHTED.name]
    loose = (text.loose(None) for text in texts if len(text.taken) < len(text.rates) and text not in with_rows)
    unusual = [each for passage in loose for each in month_vote.votes_of_passage(passage)] if curves or rows else []
    unusual = month_vote.latest_of_each_table([*unusual, *(month_vote.Vote(month, 0, None) for month in titled)])
    votes = [each for text in texts for each in month_vote.votes_in_prose(text)]
    month = month_vote.leading_month(votes + month_vote.latest_of_each_table(month_vote.votes_of_rows(rows)) + unusual)
    return titled if len(titled) > 1 else [month] if month else [], unusual


def _subjects_of_other_rates(texts: list[Text], candidates: list[Candidate]) -> set[str]:
    placed: dict[Text, set[int]] = {text: set(text.taken) for text in texts}
    for each in candidates:
        placed[each.text].update(each.positions)
    subjects = {subject for text in texts if len(placed[text]) < len(text.rates) for subject in text.subjects}
    # In a notice that corrects anything, an earlier month's Treasury rate may be meant as it is labelled.
    return subjects | {TREASURY.name for text in texts if Cue.CORRECTION in text.named}


def _under_its_law(row: PrintedRow, data_month: date | None) -> PrintedRow:
    if row.key.table != ADJUSTED.name or not row.law_heading:
        return row
    law = law_of_row(row.law_heading, row.key.plan_year or 0, data_month and add_months(data_month, 1))
    return replace(row, key=row.key._replace(law=law))


def _spelling_remarks(lines: Document, rows: list[PrintedRow]) -> Iterator[Remark]:
    """Slips that leave no doubt of what was meant: the first in each table."""
    slips: dict[str | None, tuple[str, str]] = {}
    for row in rows:
        # A per cent sign is a slip only where the rest of the row does without one.
        sign = "%" * all("%" in figure.text for figure in row.figures)
        for figure in (each for each in row.figures if not _TWO_DECIMALS.fullmatch(each.text.removesuffix(sign))):
            slips.setdefault(row.key.table, (figure.text, where(figure.page, figure.line)))
    for line in lines:
        if match := _MONTH_RUN_INTO_YEAR.search(line.text):
            slips.setdefault(None, (match[0], where(line.page, line.number)))
    for table, (text, place) in slips.items():
        yield Remark("spelling", "warning", f"{text!r} at {place} is read as it was meant.", table)


def _remarks_on_same_rates(texts: list[Text]) -> Iterator[Remark]:
    for text in texts:
        if LUMP_SUM.name in text.named and not text.rates and _SAYS_THE_SAME.search(text.words):
            place = where(text.parts[0].page, text.parts[0].number)
            yield Remark(
                SAME_RATES, "info", f"At {place} the notice says that its spot and lump-sum rates are the same."
            )
