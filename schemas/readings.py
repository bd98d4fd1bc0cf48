"""What a parser reports of one notice in one document: figures as printed, never repaired."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from .columns import Table
from .corridors import Percent
from .months import add_months, month_name
from .tables import CURVE, FIGURE_TABLES, MORTALITY

Severity = Literal["error", "warning", "not_run", "info"]
# Remarks that put no row in doubt. On a rate notice they are an earlier parser's, kept until the warehouse is rebuilt.
LEFT_NO_ROWS = ("malformed_table", "unread_rates", "two_readings", "rate_in_doubt")
# The remark that a notice gives its lump-sum rates only by saying that they are its spot rates, or the reverse.
SAME_RATES = "same_rates"
# Errors that withhold nothing, but need a person: a notice seems to correct a figure, or to follow another law.
RESTATED_FIGURE, OUTSIDE_THE_LAW = AWAIT_A_DECISION = ("restated_figure", "outside_the_law")


class Key(NamedTuple):
    """Names a row of a rate table, one month's whole curve, or one year's mortality table for one population."""

    table: str
    month: date | None = None
    plan_year: int | None = None
    law: str | None = None
    basis: str | None = None
    high_percent: int | None = None
    year: int | None = None
    population: str | None = None

    @property
    def definition(self) -> Table:
        return FIGURE_TABLES[self.table]

    @classmethod
    def of(cls, table: str, record: Mapping[str, Any]) -> "Key":
        return cls(table, *map(record.get, cls._fields[1:]))

    def covers(self, other: "Key") -> bool:
        """Whether `other` agrees on every part that this key states."""
        return all(mine is None or mine == theirs for mine, theirs in zip(self, other, strict=True))

    def __str__(self) -> str:
        parts = (
            self.month and month_name(self.month),
            self.plan_year and f"plan year {self.plan_year}",
            self.law,
            self.basis,
            self.high_percent and f"up to {self.high_percent}%",
            self.year and str(self.year),
            self.population,
        )
        detail = ", ".join(part for part in parts if part)
        return self.definition.title + (f" ({detail})" if detail else "")


class Figure(NamedTuple):
    value: int  # basis points, or millionths of a probability
    text: str
    page: int | None
    line: int
    maturity: float | None = None
    age: int | None = None

    @property
    def point(self) -> float | None:
        """Its place in a curve or a mortality table."""
        return self.maturity if self.age is None else self.age


@dataclass(frozen=True, slots=True)
class PrintedRow:
    key: Key
    figures: tuple[Figure, ...]
    printed_month: date | None = None  # the row's own label, where the rest of the notice outvoted it
    quoted: bool = False
    law_heading: str | None = None  # for adjusted rates, how their table names its law; see `corridors`
    found: bool = False  # by validation, among the loose rates

    @property
    def values(self) -> tuple[int, ...]:
        return tuple(figure.value for figure in self.figures)

    def column(self, position: int) -> str:
        names = self.key.definition.value_names
        return names[min(position, len(names) - 1)]


class Cue(StrEnum):
    """What a passage may speak of, besides the rate tables, which go by their own names."""

    SEGMENTS = "segments"  # segment rates, of whatever series
    RANGE = "range"  # around a weighted average
    THIS_MONTH = "this month"
    LAST_MONTH = "last month"
    LAST_YEAR = "last year"
    EXAMPLE = "example"
    CORRECTION = "correction"
    OTHER_SERIES = "other series"
    UNSURE = "unsure"  # It hedges, or only its paragraph says what it is about.


class LooseRate(NamedTuple):
    """A number that looks like a rate, but stands in none of the usual forms."""

    value: float  # basis points, with a fraction if it has a true third decimal
    text: str
    page: int | None
    line: int

    def figure(self) -> Figure:
        return Figure(int(self.value), self.text, self.page, self.line)


@dataclass(frozen=True, slots=True)
class Passage:
    """A sentence, list or table: its loose rates, and all that it names. Nothing says which goes with which."""

    rates: tuple[LooseRate, ...]
    subjects: frozenset[str]  # tables' names and `Cue`s
    months: tuple[date, ...]  # in the order of their first mention
    plan_years: tuple[int, ...]
    notices: tuple[str, ...]
    quote: str


def where(page: int | None, line: int) -> str:
    return f"page {page}, line {line}" if page else f"line {line}"


@dataclass(frozen=True, slots=True)
class Remark:
    """Something that the parser noticed. Validation turns it into a finding."""

    check: str
    severity: Severity
    message: str
    table: str | None = None
    year: int | None = None  # of a mortality table


class Statement(NamedTuple):
    """What a notice says the law is: a corridor's two percentages, or its floor. A year is None where none is named."""

    low: Percent | None
    high: Percent | None
    floor: int | None  # basis points
    first_plan_year: int | None
    last_plan_year: int | None
    is_former: bool = False  # 'before this change, the percentages were ...'
    act: str | None = None  # the act that the notice names nearest to it
    place: str = ""


@dataclass(frozen=True, slots=True)
class Source:
    """Where a document came from."""

    sha256: str
    file_name: str
    origin: str = "file"
    url: str | None = None
    last_modified: str | None = None


@dataclass(frozen=True, slots=True)
class Reading:
    notice_id: str
    data_month: date | None
    rows: tuple[PrintedRow, ...]
    remarks: tuple[Remark, ...]
    source: Source
    format: str
    parser_version: int
    engine: str | None = None
    bulletin: str | None = None
    statements: tuple[Statement, ...] = ()
    passages: tuple[Passage, ...] = ()

    @property
    def applicable_month(self) -> date | None:
        return self.data_month and add_months(self.data_month, 1)

    @property
    def data_months(self) -> list[date]:
        """Oldest first. A notice serves its own month, and any other whose curve it prints."""
        months = {self.data_month, *(row.key.month for row in self.rows if row.key.table == CURVE.name)}
        return sorted(filter(None, months))

    @property
    def is_on_mortality(self) -> bool:
        """Whether it gives mortality tables, or fails to, and is no month's rate notice."""
        tables = (*(row.key.table for row in self.rows), *(remark.table for remark in self.remarks))
        return not self.data_month and MORTALITY.name in tables

    @property
    def says_its_rates_are_the_same(self) -> bool:
        return any(remark.check == SAME_RATES for remark in self.remarks)

    @property
    def needs_reconciling(self) -> bool:
        return bool(self.passages) or self.says_its_rates_are_the_same
