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
    for (series, is_quote), group in rivals.items():
        served = [own_month(series.table, month) for month in months] or [None]
        own = [each for each in group if _is_for(each, served) or is_quote]
        is_lone = len({(each.row.key, each.row.values) for each in group}) == 1 and group[0] not in chosen
        is_misprinted = months and is_lone and not group[0].is_a_correction and series.table not in loose_subjects
        for each in own or (group if is_misprinted else ()):
            label = each.row.key.month
            label = label.replace(year=served[-1].year) if label and served[-1] and label.year == NO_YEAR else label
            month = label if label in served or not months else served[-1]
            outvoted = label if label != month else None
            chosen[each] = replace(each.row, key=each.row.key._replace(month=month), printed_month=outvoted)
    rows = {each: chosen[each] for each in candidates if each in chosen and is_in_its_era(chosen[each].key)}
    # A few rows for one key are enough to show that they conflict.
    versions: dict[Key, set[tuple[int, ...]]] = defaultdict(set)
    for row in (row for row in rows.values() if len(versions[row.key]) < _MOST_VERSIONS_OF_A_ROW):
        versions[row.key].add(row.values)
    return {each: row for each, row in rows.items() if row.values in versions[row.key]}


def _is_for(candidate: Candidate, served: Sequence[date | None]) -> bool:
    if label := candidate.row.key.month:
        return any(label in (month, month.replace(year=NO_YEAR)) for month in served if month)
    return not candidate.is_a_correction and (
        served == [None] or not candidate.introduced_as or served[-1] in candidate.introduced_as
    )
