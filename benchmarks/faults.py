"""Chooses the faults that `falsify.py` puts into the bundled notices: which row, and what it becomes."""

import random
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from irs_rates.schemas.eras import FIRST_APPLICABLE_MONTH, narrowest_range_of
from irs_rates.schemas.h15 import bundled_h15
from irs_rates.schemas.months import add_months
from irs_rates.schemas.tables import AVERAGE, COMPOSITE, CURVE, RANGES, RATE_TABLES, TREASURY, WEIGHTED
from irs_rates.validation.errata import bundled_errata
from tests.support.wording import history

FAULTS = ("changed digit", "swapped digits", "dropped row", "swapped columns", "previous month's row")
_CURVE_COLUMN_HEIGHT = 40
_MISSTATEMENTS = {"low": -5, "high": 5, "floor": 100}


class Subject(NamedTuple):
    """The rows that one line of the results is about."""

    table: str
    is_early: bool = False  # from the notices that have no yield curve
    with_h15: bool = False  # only the months that the Federal Reserve's series witnesses

    def __str__(self):
        return f"`{self.table}`" + ", early notices" * self.is_early + ", with `--h15`" * self.with_h15


SUBJECTS = (
    *(Subject(name) for name in RATE_TABLES if name != RANGES.name),
    Subject(TREASURY.name, with_h15=True),
    *(Subject(table.name, is_early=True) for table in (TREASURY, COMPOSITE, WEIGHTED, RANGES)),
    Subject(TREASURY.name, is_early=True, with_h15=True),
)


class Trial(NamedTuple):
    subject: Subject
    notice_id: str
    row_number: int
    fault: str
    values: tuple  # the row's new values, with None for each figure dropped

    @property
    def reading(self):
        return history()[self.notice_id]

    @property
    def row(self):
        return self.reading.rows[self.row_number]

    @property
    def size(self):
        """The largest change in basis points, or None for a dropped row."""
        if None in self.values:
            return None
        return max(abs(new - old) for new, old in zip(self.values, self.row.values, strict=True))

    def falsified_reading(self):
        """An average's narrowest range is printed once but reported in two rows, so a fault changes both."""
        changes = {id(self.row): self.values}
        if self.row.key.table == WEIGHTED.name:
            narrowest = narrowest_range_of(self.row.key)
            changes |= {id(row): self.values[1:] for row in self.reading.rows if row.key == narrowest}
        rows = (_with_values(row, changes[id(row)]) if id(row) in changes else row for row in self.reading.rows)
        return replace(self.reading, rows=tuple(row for row in rows if row.figures))


def _with_values(row, values):
    pairs = zip(row.figures, values, strict=True)
    return replace(row, figures=tuple(figure._replace(value=value) for figure, value in pairs if value is not None))


def month_of(reading):
    return reading.applicable_month or max(row.key.month for row in reading.rows if row.key.month)


def random_trial(seed):
    """Subjects and faults come in turn, and notices at random."""
    generator = random.Random(seed)
    subject = SUBJECTS[seed % len(SUBJECTS)]
    fault = FAULTS[seed // len(SUBJECTS) % len(FAULTS)]
    if fault == "swapped columns" and len(RATE_TABLES[subject.table].values) == 1 and subject.table != CURVE.name:
        fault = FAULTS[0]
    while True:
        reading, number = generator.choice(rows_of(subject))
        row = reading.rows[number]
        # Where averages share their rows with the adjusted rates, they cannot be dropped alone.
        is_shared = row.key.table == AVERAGE.name and sum(each.key.table == AVERAGE.name for each in reading.rows) > 1
        values = _falsified_values(row, fault, generator)
        if values != row.values and not (is_shared and fault == "dropped row"):
            return Trial(subject, reading.notice_id, number, fault, values)


def witnessed_trials(change):
    """Every Treasury rate that the Federal Reserve's series witnesses, moved up and moved down by `change`."""
    return [
        Trial(subject, reading.notice_id, number, "moved", (reading.rows[number].values[0] + sign * change,))
        for subject in SUBJECTS
        if subject.with_h15
        for reading, number in rows_of(subject)
        for sign in (1, -1)
    ]


def misstated_readings():
    """Each notice that states the law, with one percentage or its floor wrong in each statement in turn."""
    return [
        replace(reading, statements=(*reading.statements[:at], wrong, *reading.statements[at + 1 :]))
        for reading in history().values()
        for at, right in enumerate(reading.statements)
        for name, error in _MISSTATEMENTS.items()
        if getattr(right, name) and (wrong := right._replace(**{name: getattr(right, name) + error}))
    ]


@cache
def rows_of(subject):
    """Each row that may be falsified, as its reading and its number there."""
    return [
        (reading, number)
        for reading in history().values()
        if _is_early(reading) == subject.is_early
        for number, row in enumerate(reading.rows)
        if row.key.table == subject.table
        and _can_be_falsified(reading, row)
        and (not subject.with_h15 or row.key.month in bundled_h15().bundled)
    ]


def _is_early(reading):
    return month_of(reading) <= FIRST_APPLICABLE_MONTH and not any(row.key.table == CURVE.name for row in reading.rows)


def _can_be_falsified(reading, row):
    """Rows that an erratum corrects are left alone, and a narrowest range is falsified only with its average."""
    is_misprinted = any(each.notice_id == reading.notice_id and each.key.covers(row.key) for each in _errata())
    is_narrowest = row.key.table == RANGES.name and row.key == narrowest_range_of(row.key)
    return not (row.quoted or is_misprinted or is_narrowest)


_errata = cache(bundled_errata)


def _falsified_values(row, fault, generator):
    """The row's values after the fault, which may happen to change nothing."""
    values, at = list(row.values), generator.randrange(len(row.values))
    digits = list(f"{values[at]:03}")
    height = _CURVE_COLUMN_HEIGHT if row.key.table == CURVE.name else 1
    if fault == "changed digit":
        digits[generator.randrange(len(digits))] = generator.choice("0123456789")
        values[at] = int("".join(digits))
    elif fault == "swapped digits":
        first = generator.randrange(len(digits) - 1)
        digits[first : first + 2] = digits[first + 1], digits[first]
        values[at] = int("".join(digits))
    elif fault == "dropped row":
        values = [None if position % height == at % height else value for position, value in enumerate(values)]
    elif fault == "swapped columns":
        columns = generator.sample(range(len(values) // height), 2)
        a, b = (slice(column * height, (column + 1) * height) for column in columns)
        values[a], values[b] = values[b], values[a]
    else:
        values = _printed_values().get(_previous(row.key), values)
    return tuple(values)


def _previous(key):
    return key._replace(month=add_months(key.month, -1)) if key.month else key._replace(plan_year=key.plan_year - 1)


@cache
def _printed_values():
    return {row.key: row.values for reading in history().values() for row in reading.rows if not row.quoted}
