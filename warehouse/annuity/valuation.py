"""Values a pension at one age, and says what that assumed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_HALF_UP, Context, Decimal

from ...schemas.errors import NotHeldError, UsageError
from ..lookups.answers import RatesAnswer
from ..lookups.held_rows import HeldRows
from .factors import MONTHS_IN_A_YEAR, Term, annuity_factor
from .life_table import LifeTable, life_table
from .pension import Pension
from .pricing import Pricing

_EXACT = Context(prec=100, rounding=ROUND_HALF_UP)
_CENTS = 2


@dataclass(frozen=True)
class Annuity:
    factor: float  # the value of 1 a year, paid monthly in advance
    lump_sum: float | None  # in dollars and cents, if the pension was given
    age: float  # in years, counting completed months
    annuity_starting_date: date | None
    monthly: float | None
    starts_at: int | None
    ends_at: int | None
    no_deaths_before_start: bool
    factor_decimals: int | None
    first_segment: float
    second_segment: float
    third_segment: float
    mortality_table_year: int
    mortality_notice_id: str
    mortality_status: str
    mortality_confirmed: bool
    version: int
    source: RatesAnswer | None  # the look-up; None for rates given outright
    notes: tuple[str, ...] = field(default=(), compare=False)


def value_annuity(held: HeldRows, pricing: Pricing, age_in_months: int, pension: Pension) -> Annuity:
    table, (term, monthly, decimals) = life_table(held, pricing.table_year), pension
    years, months = divmod(age_in_months, MONTHS_IN_A_YEAR)
    if years < table.first_age:
        raise NotHeldError(f"not held: age {years}. The mortality table for {table.year} begins at {table.first_age}.")
    if term.ends_at is not None and term.ends_at <= years:
        raise UsageError(f"a pension that ends at {term.ends_at} has nothing left to pay at age {years}")
    try:
        factor = annuity_factor(table.survivors, pricing.rates, age_in_months, term)
    except ZeroDivisionError:
        raise UsageError(f"nobody lives so long under the mortality table for {table.year}") from None
    if decimals is not None:
        factor = _rounded(Decimal(factor), decimals)
    first, second, third = pricing.rates
    return Annuity(
        factor,
        None if monthly is None else _rounded(Decimal(str(factor)) * Decimal(str(monthly)) * MONTHS_IN_A_YEAR, _CENTS),
        round(age_in_months / MONTHS_IN_A_YEAR, 4) if months else years,
        pricing.day,
        monthly,
        *term,
        decimals,
        first,
        second,
        third,
        table.year,
        table.notice_id,
        table.status,
        table.confirmed,
        held.version,
        pricing.source,
        tuple(_notes(pricing.source, table, age_in_months, term)),
    )


def _rounded(number: Decimal, decimals: int) -> float:
    return float(number.quantize(Decimal(1).scaleb(-decimals), context=_EXACT))


def _notes(source: RatesAnswer | None, table: LifeTable, age_in_months: int, term: Term) -> Iterator[str]:
    yield (
        f"{'This' if source else 'If these are the applicable rates and table, this'} is the legal minimum for a "
        "single life under section 417(e)(3). A plan's own terms may give more, and section 415 may limit it."
    )
    yield "The pension is level and paid monthly in advance, valued as in the examples of 26 CFR 1.417(e)-1(d)."
    if term.starts_at is not None:
        wait = term.starts_at * MONTHS_IN_A_YEAR - age_in_months
        if wait < 0:
            yield f"Past age {term.starts_at} the pension starts at once, with no increase for starting late."
        elif wait and term.no_deaths_before_start:
            yield f"There is no discount for death before age {term.starts_at}."
        elif wait:
            yield f"The value is discounted for the chance of death before age {term.starts_at}."
    if age_in_months % MONTHS_IN_A_YEAR:
        yield "Between whole ages the factor is interpolated by completed months; a plan may count age otherwise."
    if table.status != "printed":
        yield f"An erratum has changed the table for {table.year} from what the IRS printed."
    if source:
        yield from source.notes
