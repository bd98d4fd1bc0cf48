"""A mention is one printed rate, with all that the words around it say of it."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from .passages import Passage
from .series import SINGLE_RATE_TABLES, Series
from .terms import Term

# Stands for the month of a rate that is only said to be "last month's" or "a year earlier".
AN_EARLIER_MONTH = date.min

Role = Literal[
    "stated",  # The passage is there to give it.
    "quoted",  # It is an input to the rates that the passage gives.
    "compared",  # It is set beside them, as in 'up from 5.23'.
    "afterthought",  # It follows a comparison, and may be a part of it.
    "unclear",  # The words give it more than one month, or give its month more than one rate.
]


@dataclass
class Mention:
    rate: Term
    passage: Passage
    series: Series | None
    month: date | None = None
    plan_years: tuple[int, ...] = ()
    segment: int | None = None
    role: Role = "stated"
    names_its_series: bool = True  # or takes it from an earlier sentence or a heading
    names_its_month: bool = True  # or takes it from words about another series
    has_its_own_month: bool = False  # in the phrase that it stands in, and not just in its sentence
    has_its_own_series: bool = False  # or plan year, likewise
    also: Series | None = None  # 'the spot rates, which are the minimum present value rates too'

    @property
    def value(self) -> int:
        return self.rate.value

    @property
    def is_single(self) -> bool:
        """Whether it is of a series with one rate a month, which no arithmetic can prove."""
        return bool(self.series and self.series.table in SINGLE_RATE_TABLES)

    def is_before(self, month: date) -> bool:
        """Whether its own words give it an earlier month."""
        return bool(self.month and self.month < month and self.names_its_month)
