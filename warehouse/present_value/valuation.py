"""Discounts payments on a basis, and says by which conventions."""

from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...schemas.errors import CashFlowError
from ...schemas.tables import SEGMENTS
from ..cash_flows.arrays import Floats, first_of, to_arrow
from ..cash_flows.payments import Payments
from ..lookups.answers import CurveAnswer, PresentValue
from .basis import Basis
from .discounting import annual_rates, discount_factors, effective_rate, segments_of, yields_at

_AT_SEGMENT_RATES = (
    "Each payment is discounted all the way at its own segment's rate, compounded annually. One due in exactly "
    "5 years is in the second segment, and one in exactly 20 in the third."
)
_ON_THE_CURVE = (
    "Each payment is discounted at the curve's yield for its time: on a straight line between points, and level "
    "before 0.5 years and after 100. Segments only divide the total; the second starts at exactly 5 years, and "
    "the third at exactly 20."
)
_ANNUAL_YIELDS = (
    "The yields are compounded annually, as in the regulation's own example, though its text calls them "
    "semiannual; --semiannual follows the text."
)
_SEMIANNUAL_YIELDS = (
    "The yields are compounded semiannually, as the regulation's text has it; its own example compounds them "
    "annually. The effective interest rate, and each payment's listed rate, are annual."
)


def value_payments(payments: Payments, basis: Basis, valuation_date: date | None) -> PresentValue:
    times, amounts = payments.times, payments.amounts
    implied = segments_of(times)
    segments = implied if payments.segments is None else np.where(payments.segments > 0, payments.segments, implied)
    rates = _rate_of_each(payments, segments, basis)
    factors = discount_factors(times, rates)
    values = amounts * factors
    total = float(values.sum())
    effective = effective_rate(times, amounts, rates, total)
    # The change in a payment's value for a change in the rate as quoted, which is half-yearly or yearly.
    growth = np.sqrt(1 + rates / 100) if basis.semiannual else 1 + rates / 100
    columns: dict[str, Any] = {
        "row": payments.rows,
        "date": payments.days,
        "time": times,
        "amount": amounts,
        "segment": segments,
        "rate": rates,
        "discount_factor": factors,
        "present_value": values,
    }
    first, second, third = (*basis.segment_rates, None, None, None)[: len(SEGMENTS)]
    return PresentValue(
        present_value=total,
        effective_interest_rate=effective,
        duration=float((values * times).sum()) / total if total else None,
        modified_duration=float((values * times / growth).sum()) / total if total else None,
        by_segment=tuple(float(values[segments == number].sum()) for number in range(1, len(SEGMENTS) + 1)),
        payment_count=len(times),
        undiscounted=float(amounts.sum()),
        first_segment=first,
        second_segment=second,
        third_segment=third,
        shift=basis.shifts,
        compounding="semiannual" if basis.semiannual else "annual",
        valuation_date=valuation_date,
        source=basis.source,
        payments=_table_of(columns),
        notes=(
            *payments.notes,
            *(basis.source.notes if basis.source else ()),
            *_doubts(amounts, effective, overridden=int((segments != implied).sum())),
            *_conventions(basis, valuation_date if payments.days is not None else None),
        ),
    )


def _table_of(columns: dict[str, Any]) -> pa.Table:
    tables: Any = pa.Table
    names = [name for name, values in columns.items() if values is not None]
    return tables.from_arrays([to_arrow(columns[name]) for name in names], names)


def _rate_of_each(payments: Payments, segments: NDArray[np.int8], basis: Basis) -> Floats:
    """Annual rates, after the shift."""
    if isinstance(basis.source, CurveAnswer):
        yields = yields_at(payments.times, basis.source.curve) + np.array(basis.shifts)[segments - 1] / 100
        return annual_rates(yields) if basis.semiannual else yields
    if (at := first_of(segments > len(basis.segment_rates))) is not None:
        raise CashFlowError(
            f"{payments.source}, row {payments.rows[at]}: "
            "the payment is in the third segment, but only two rates were given"
        )
    return np.array(basis.segment_rates)[segments - 1]


def _doubts(amounts: Floats, effective: float | None, overridden: int) -> list[str]:
    notes: list[str] = []
    if overridden:
        count = "one payment" if overridden == 1 else f"{overridden:,} payments"
        notes.append(f"The segment column overrides the segment that the time implies for {count}.")
    if effective is None:
        notes.append("There is no effective interest rate: no single rate, or every rate, gives this total.")
    elif amounts.min() < 0 < amounts.max():
        notes.append("The payments have both signs, so another rate may give the same total as the effective rate.")
    return notes


def _conventions(basis: Basis, dates_counted_from: date | None) -> list[str]:
    if isinstance(basis.source, CurveAnswer):
        notes = [_ON_THE_CURVE, _SEMIANNUAL_YIELDS if basis.semiannual else _ANNUAL_YIELDS]
    else:
        notes = [_AT_SEGMENT_RATES]
    if any(basis.shifts):
        shifts = ", ".join(f"{each:+g}" for each in (basis.shifts[:1] if len(set(basis.shifts)) == 1 else basis.shifts))
        after = " once looked up, so no corridor limits the move" if basis.source else ""
        notes.append(f"The rates were shifted by {shifts} basis points{after}.")
    if dates_counted_from:
        notes.append(
            f"A date's time is the whole years from {dates_counted_from}, plus the days since the last anniversary "
            "over the days in that year (365 or 366)."
        )
    else:
        notes.append("Times are years from the valuation date: 0 is that day, and 1 is a year later.")
    return notes
