"""What the user said of the person and the pension, checked for sense."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from ...schemas.errors import UsageError
from ...schemas.months import months_between
from ...schemas.mortality import LAST_AGE
from ..lookups.arguments import Number, one_or_several, optional, optional_number, optional_whole_number, yes_or_no
from ..lookups.plan_dates import months_after
from ..lookups.typed_dates import Day, parse_optional_date
from .factors import MONTHS_IN_A_YEAR, Term

Ages = Number | Iterable[Number]

_SPAN = re.compile(r"\s*(\d{1,3}) ?(?:[-\u2013]|to) ?(\d{1,3})\s*")
_DOLLARS = re.compile(r"\$? ?((?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d*)?)")
_MOST_DOLLARS = 1e9
_MOST_FACTOR_DECIMALS = 12
# 60.083 means 60 years and one month, though it falls a hair short of it.
_SLACK_IN_MONTHS = 0.01


class Person(NamedTuple):
    ages_in_months: list[int]  # none where the birth date gives the age
    birth_date: date | None
    has_several_ages: bool

    def ages_on(self, day: date | None) -> list[int]:
        """In completed months."""
        if self.birth_date is None:
            return self.ages_in_months
        if day is None:
            raise UsageError("--birth-date needs --date, the annuity starting date, to give an age")
        months = months_between(self.birth_date, day)
        months -= months_after(self.birth_date, months) > day
        if not 0 <= months <= LAST_AGE * MONTHS_IN_A_YEAR:
            raise UsageError(
                f"someone born on {self.birth_date} is {'not yet born' if months < 0 else f'over {LAST_AGE}'} "
                f"on {day}; write the year of birth with four digits"
            )
        return [months]


class Pension(NamedTuple):
    term: Term
    monthly: float | None
    factor_decimals: int | None


def person_of(age: "Ages | None", birth_date: "Day | None") -> Person:
    born = parse_optional_date(birth_date)
    if (born is None) == ((given := optional(age)) is None):
        raise UsageError("give either --age or --birth-date")
    if born:
        return Person([], born, False)
    ages = [each for part in one_or_several(given) for each in _ages_in_months(part)]
    return Person(ages, None, len(ages) != 1 or isinstance(given, list | range) or bool(_SPAN.fullmatch(str(given))))


def pension_of(
    starts_at: Number | None,
    ends_at: Number | None,
    no_deaths_before_start: object,
    monthly: Number | None,
    factor_decimals: Number | None,
) -> Pension:
    start, end = _whole_age(starts_at, "--starts-at"), _whole_age(ends_at, "--ends-at")
    if start is not None and end is not None and end <= start:
        raise UsageError(f"a pension that starts at {start} cannot end at {end}")
    if (no_deaths := yes_or_no(no_deaths_before_start, "no_deaths_before_start")) and start is None:
        raise UsageError("--no-deaths-before-start needs --starts-at")
    decimals = optional_whole_number(factor_decimals, "--factor-decimals")
    if decimals is not None and not 0 <= decimals <= _MOST_FACTOR_DECIMALS:
        raise UsageError(f"--factor-decimals must be from 0 to {_MOST_FACTOR_DECIMALS}, not {decimals}")
    return Pension(Term(start, end, no_deaths), _dollars(monthly), decimals)


def _ages_in_months(cell: Number) -> Iterable[int]:
    if isinstance(cell, str) and (span := _SPAN.fullmatch(cell)):
        first, last = int(span[1]), int(span[2])
        if first <= last <= LAST_AGE:
            return [age * MONTHS_IN_A_YEAR for age in range(first, last + 1)]
    with suppress(TypeError, ValueError, OverflowError):
        if 0 <= (age := float(cell)) <= LAST_AGE and not isinstance(cell, bool):
            return [math.floor(age * MONTHS_IN_A_YEAR + _SLACK_IN_MONTHS)]
    raise UsageError(
        f"the age is from 0 to {LAST_AGE}, such as 60 or 60.5, or a rising span such as 50-70, not {cell!r}"
    )


def _whole_age(cell: Number | None, option: str) -> int | None:
    age = optional_whole_number(cell, option)
    if age is not None and not 0 <= age <= LAST_AGE:
        raise UsageError(f"{option} is an age from 0 to {LAST_AGE}, not {age}")
    return age


def _dollars(cell: Number | None) -> float | None:
    written = _DOLLARS.fullmatch(cell.strip()) if isinstance(cell, str) else None
    amount = optional_number(written[1].replace(",", "") if written and written[1] else cell, "--monthly")
    if amount is not None and not 0 <= amount < _MOST_DOLLARS:
        raise UsageError(f"--monthly is the pension in dollars a month, such as 2000, not {cell!r}")
    return amount
