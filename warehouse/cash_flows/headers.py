"""Finds the header row, and tells from each name what its column holds."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile, zip_longest
from typing import Literal, NamedTuple

from ...schemas.errors import CashFlowError
from .sheet import Layout, Sheet, quoted

Role = Literal["time", "date", "amount", "segment"]
ROWS_SEARCHED = 200
_NAMES_SHOWN = 8


def _set_of(words: str) -> frozenset[str]:
    return frozenset(words.split())


_YEAR_WORDS = _set_of("year years yr yrs")
_TIME_WORDS = _YEAR_WORDS | _set_of("time times t")
_DATE_WORDS = _set_of("date dates paydate")
_AMOUNT_WORDS = _set_of("amount amounts amt payment payments cashflow cashflows cf")
# Words that leave a name's meaning as it was. 'Payment date' says when; 'Birth date' and 'Valuation date' do not.
_QUALIFIERS = _AMOUNT_WORDS | _set_of("pay paid due expected projected projection benefit plan calendar of the")
_PREPOSITIONS = _set_of("in of to per for by")
_DATE_FORMATS = _set_of("mm dd yy yyyy")
_NOT_AMOUNTS = _set_of("pv npv present discounted cumulative number no count probability")
_MONTH_WORDS = _set_of("month months mo mos mth mths m")
_NOT_YEARS_AWAY = _set_of("day days d week weeks wk wks quarter quarters qtr qtrs half halves age ages")
_MONEY_WORDS = _set_of("usd us eur gbp dollars dollar thousands thousand millions million 000 000s s k m")
_UNITS = _DATE_FORMATS | _MONEY_WORDS | _MONTH_WORDS | _set_of("in years year yrs yr y quarters qtrs weeks days")
_MONTHS_IN_A_YEAR = 12
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_FROM_THE_VALUATION_DATE = re.compile(r"\b(?:from|since|after) (?:the )?val(?:uation)?(?: date)?")
_POINT_IN_A_MONTH = re.compile(r"\b(?:(?:end|start|beginning|middle|mid) (?:of )?(?:the |each )?month|month end)\b")


class Header(NamedTuple):
    position: int  # of its row, counting from 0
    names: list[str]


def find_header(rows: Sequence[Sequence[str]], layout: Layout) -> Header | None:
    """The first row that names a column for when and one for how much, alone or joined to the row above it."""
    above: Sequence[str] = ()
    for position, row in enumerate(rows):
        joined = [" ".join(pair) for pair in zip_longest(above, row, fillvalue="")]
        has_figures = any(cell.strip()[:1].isdigit() for cell in (*above, *row))
        for names in [row] if has_figures else [row, joined]:
            when, amounts = when_candidates(names, layout), amount_candidates(names, layout)
            if when and amounts and len({*when, *amounts}) > 1:
                return Header(position, [" ".join(name.split()) for name in names])
        above = row
    return None


def no_header_error(name: str, rows: Sequence[Sequence[str]], layout: Layout) -> CashFlowError:
    """Shows the row that comes nearest to being a header, and says what it lacks."""
    filled = [row for row in rows if any(cell.strip() for cell in row)]
    if not filled:
        return CashFlowError(f"{name} is empty")
    nearest = max(
        filled, key=lambda row: (len(row) > 1, bool(when_candidates(row, layout) or amount_candidates(row, layout)))
    )
    when = repr(layout.time_column) if layout.time_column else "for when (time, year, t or date)"
    amount = repr(layout.amount_column) if layout.amount_column else "for how much (amount, payment or cash flow)"
    lacking = [
        f"a column {wanted}"
        for wanted, candidates in ((when, when_candidates), (amount, amount_candidates))
        if not candidates(nearest, layout)
    ]
    shown = ", ".join([quoted(cell.strip()) for cell in nearest if cell.strip()][:_NAMES_SHOWN])
    return CashFlowError(
        f"{name} needs a header row with {' and '.join(lacking) or 'a column for when and another for how much'}; "
        f"the nearest to one has {shown}. --time-column and --amount-column choose columns by other names."
    )


def when_candidates(names: Sequence[str], layout: Layout) -> list[int]:
    return _candidates(names, layout.time_column, ("time", "date"))


def amount_candidates(names: Sequence[str], layout: Layout) -> list[int]:
    return _candidates(names, layout.amount_column, ("amount",))


def segment_candidates(names: Sequence[str]) -> list[int]:
    return _candidates(names, None, ("segment",))


def _candidates(names: Sequence[str], chosen: str | None, roles: tuple[Role, ...]) -> list[int]:
    if chosen:
        return [at for at, name in enumerate(names) if name.casefold().split() == chosen.casefold().split()]
    return [at for at, name in enumerate(names) if role_of(name) in roles]


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    """What a column of this name holds. Letter case, a unit and words such as 'expected' make no difference."""
    plain = " ".join(words_of(_BRACKETS.sub(" ", unicodedata.normalize("NFKC", name))))
    words = _FROM_THE_VALUATION_DATE.sub("", plain).replace("cash flow", "cashflow").split()
    present = set(words)
    if present & _DATE_WORDS:
        is_date = present <= _DATE_WORDS | _QUALIFIERS | _DATE_FORMATS
        return "date" if is_date else None
    if _names_an_amount(words):
        return None if _NOT_AMOUNTS.intersection(words_of(name)) or re.search("[#%]", name) else "amount"
    if present & _TIME_WORDS and present <= _TIME_WORDS | _QUALIFIERS | _UNITS | {"to"}:
        return "time"
    return "segment" if present - {"number", "no"} in ({"segment"}, {"seg"}) else None


def _names_an_amount(words: list[str]) -> bool:
    """A name's subject is its last noun before any preposition: 'Payments in year' is an amount, 'Payment year' not."""
    subject = takewhile(lambda word: word not in _PREPOSITIONS, words)
    nouns = [word for word in subject if word in _AMOUNT_WORDS | _TIME_WORDS or word not in _QUALIFIERS | _UNITS]
    return bool(nouns) and nouns[-1] in _AMOUNT_WORDS


def units_in_a_year(sheet: Sheet, name: str, cells_say_years: bool) -> int:
    """What a column of times counts, from its name: 1 for years, 12 for months. Any other unit is refused."""
    plain = _FROM_THE_VALUATION_DATE.sub("", " ".join(words_of(name)))
    words = set(plain.split())
    if words & _NOT_YEARS_AWAY:
        raise CashFlowError(
            f"{sheet.name}: the column {quoted(name)} is not in years from the valuation date; give those, or dates"
        )
    if words & _MONTH_WORDS:
        # 'End of month' says when a payment falls, and not what the column counts.
        names_years = cells_say_years or words & {*_YEAR_WORDS, "y"}
        if names_years or _MONTH_WORDS.isdisjoint(_POINT_IN_A_MONTH.sub("", plain).split()):
            raise CashFlowError(
                f"{sheet.name}: the column {quoted(name)} could count years or months; "
                "head it 'Time (years)' or 'Time (months)'"
            )
        sheet.notes.append(f"The column {quoted(name)} was read as months, twelve to the year.")
        return _MONTHS_IN_A_YEAR
    if not words <= _TIME_WORDS | _QUALIFIERS | _PREPOSITIONS:
        sheet.notes.append(f"The column {quoted(name)} was read as years from the valuation date, with nothing added.")
    return 1


def is_unit(text: str) -> bool:
    """Whether a cell under the header only gives its column's unit: 'years', '($000)', 'mm/dd/yyyy'."""
    return set(words_of(text)) <= _UNITS


def words_of(name: str) -> list[str]:
    """['cash', 'flow', 'usd'] for 'CashFlow_USD'."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold())
