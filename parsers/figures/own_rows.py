"""Chooses, from the rows in the usual forms, those that the notice is there to give. The others' rates stay loose."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ...schemas.eras import is_in_its_era, is_in_its_own_months_notice, own_month
from ...schemas.law import months_of_plan_year
from ...schemas.months import gaps_in
from ...schemas.readings import Cue, Key, PrintedRow
from ...schemas.tables import ADJUSTED, AVERAGE, RANGES, WEIGHTED
from .passages import Text
from .tables.grid import NO_YEAR

_FEWEST_MONTHS_IN_A_HISTORY = 3
_MOST_VERSIONS_OF_A_ROW = 4
_PRINTED_WITH = {AVERAGE.name: ADJUSTED.name, RANGES.name: WEIGHTED.name}  # in the same rows of one table


@dataclass(frozen=True, eq=False)
class Candidate:
    row: PrintedRow  # with the month that its own label gives, if it has one
    text: Text
    positions: Sequence[int]  # of its figures, among the passage's rates
    introduced_as: Collection[date] = ()  # for a row with no month, those that its lead-in names

    @property
    def is_a_correction(self) -> bool:
        return Cue.CORRECTION in self.text.subjects


def histories(candidates: Sequence[Candidate]) -> set[Candidate]:
    """The rows of tables that run through several months, and give what the notices of those months did not."""
    tables: dict[tuple[Text, str], list[Candidate]] = defaultdict(list)
    for each in (each for each in candidates if not each.is_a_correction):
        tables[each.text, _PRINTED_WITH.get(each.row.key.table, each.row.key.table)].append(each)
    return {each for table in tables.values() if _is_history([each.row.key for each in table]) for each in table}


def _is_history(keys: list[Key]) -> bool:
    months = {key.month for key in keys if key.month}
    is_a_run = len(months) >= _FEWEST_MONTHS_IN_A_HISTORY and len(gaps_in(months)) < len(months) / 3
    # Only a retroactive law gives adjusted rates for a run of months under one plan year.
    if plan_years := {key.plan_year for key in keys if key.table == ADJUSTED.name}:
        return is_a_run and len(plan_years) == 1 and months <= set(months_of_plan_year(plan_years.pop() or 0))
    return is_a_run and any(key.month and is_in_its_era(key) and not is_in_its_own_months_notice(key) for key in keys)


def own_rows(
    candidates: Sequence[Candidate], months: Sequence[date], loose_subjects: Collection[str]
) -> dict[Candidate, PrintedRow]:
    """Each chosen row, under its right month. `months` are the data months that the notice serves, its own last.

    A row that is labelled with another month is a misprint only if nothing else could be the month's: no other row,
    and no loose rate whose passage names the series.
    """
    chosen = {each: each.row for each in histories(candidates)}
    rivals: dict[tuple[Key, bool], list[Candidate]] = defaultdict(list)
    for each in candidates:
        rivals[each.row.key._replace(month=None), each.row.quoted].append(each)
    own = {each for each in candidates if each.row.quoted or _is_for(each, _served(each, months))}
    # A table that sets another month's row beside one of the notice's own is a comparison all through.
    comparisons = {
        each.text for group in rivals.values() if own.intersection(group) for each in group if each not in own
    }
    for group in rivals.values():
        first, is_lone = group[0], len({(each.row.key, each.row.values) for each in group}) == 1
        could_be_another = first.text in comparisons or first.is_a_correction or first.row.key.table in loose_subjects
        is_misprinted = months and is_lone and first not in chosen and not could_be_another
        chosen |= {each: _under_its_month(each, months) for each in group if each in own or is_misprinted}
    rows = {each: chosen[each] for each in candidates if each in chosen and is_in_its_era(chosen[each].key)}
    # A few rows for one key are enough to show that they conflict.
    versions: dict[Key, set[tuple[int, ...]]] = defaultdict(set)
    for row in (row for row in rows.values() if len(versions[row.key]) < _MOST_VERSIONS_OF_A_ROW):
        versions[row.key].add(row.values)
    return {each: row for each, row in rows.items() if row.values in versions[row.key]}


def _served(candidate: Candidate, months: Sequence[date]) -> list[date | None]:
    """The months that the notice serves, as the row's table means them."""
    return [own_month(candidate.row.key.table, month) for month in months] or [None]


def _under_its_month(candidate: Candidate, months: Sequence[date]) -> PrintedRow:
    """The row keeps a label that is outvoted, as `printed_month`."""
    row, served = candidate.row, _served(candidate, months)
    label = row.key.month
    if label and served[-1] and label.year == NO_YEAR:
        label = label.replace(year=served[-1].year)
    month = label if label in served or not months else served[-1]
    return replace(row, key=row.key._replace(month=month), printed_month=label if label != month else None)


def _is_for(candidate: Candidate, served: Sequence[date | None]) -> bool:
    if label := candidate.row.key.month:
        return any(label in (month, month.replace(year=NO_YEAR)) for month in served if month)
    return not candidate.is_a_correction and (
        served == [None] or not candidate.introduced_as or served[-1] in candidate.introduced_as
    )
