"""The mortality tables' constants, and what a parser reports of a notice of them: rates as printed, never repaired."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from .readings import Severity
from .tables import MORTALITY

UNISEX = "unisex"
SEXES = ("male_combined", "female_combined")  # The unisex rate is their mean.
LAST_AGE = 120
MOST_DECIMALS = MORTALITY.decimals  # so a whole number of millionths holds any rate exactly
CERTAIN_DEATH = 10**MOST_DECIMALS
FIRST_TABLE_YEAR = 2008
_FIRST_YEAR_OF_FIVE_DECIMALS = 2024


def written_probability(probability: float, year: int) -> str:
    """With the decimals that the IRS printed in that year. A sixth digit is never dropped."""
    text = f"{probability:.{MOST_DECIMALS}f}"
    return text.removesuffix("0") if year >= _FIRST_YEAR_OF_FIVE_DECIMALS else text


def with_written_probabilities(record: Mapping[str, Any]) -> Mapping[str, Any]:
    """A row of any table, with its probabilities as text, since a rate's two decimals would show nothing of them."""
    if record.get("table") != MORTALITY.name and "probability" not in record:
        return record
    figures = (name for name, value in record.items() if isinstance(value, float))
    return {**record, **{name: written_probability(record[name], record["year"]) for name in figures}}


def are_unbroken(ages: Sequence[float | None]) -> bool:
    """Until 2017 the tables began at age 1."""
    return list(ages) in (list(range(LAST_AGE + 1)), list(range(1, LAST_AGE + 1)))


def unisex_rates(male: Sequence[int], female: Sequence[int]) -> list[int]:
    """The means, rounded half up to the last digit that the sexes' rates print: the fifth or the sixth."""
    digit = 10 if 10 * sum(rate % 10 > 0 for rate in (*male, *female)) < len(male) else 1
    return [(his + hers + digit) // (2 * digit) * digit for his, hers in zip(male, female, strict=True)]


def describe_years(years: Sequence[int]) -> str:
    """'2008 to 2017, 2019' for years in order."""
    runs = ([year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


class PrintedRate(NamedTuple):
    age: int
    millionths: int
    text: str
    page: int | None
    line: int


class PrintedTable(NamedTuple):
    """One population's rates for one year, by age. An age may be lacking, or there twice."""

    year: int
    population: str
    rates: tuple[PrintedRate, ...]


class TableRemark(NamedTuple):
    """Something that the parser noticed. An error leaves all the tables of its year in doubt."""

    check: str
    severity: Severity
    message: str
    year: int | None = None


class MortalityNotice(NamedTuple):
    """With no tables, it is a notice that cannot be read, and its errors say why."""

    tables: tuple[PrintedTable, ...]
    remarks: tuple[TableRemark, ...]

    @property
    def is_whole(self) -> bool:
        """Only a guide to whether the other PDF engine should reread it: validation is the gate."""
        is_unbroken = all(are_unbroken([rate.age for rate in table.rates]) for table in self.tables)
        return is_unbroken and all(remark.severity != "error" for remark in self.remarks)
