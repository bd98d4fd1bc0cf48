"""The warehouse: archive, versions, reading, look-ups and exports. Reading loads no Prefect, suite or PDF library."""

from ..schemas.errors import CashFlowError, IrsRatesError, NotHeldError, UsageError
from .annuity.valuation import Annuity
from .lookups.answers import CurveAnswer, PresentValue, Projection, RatesAnswer, TreasuryAnswer
from .warehouse import Warehouse

__all__ = [
    "Annuity",
    "CashFlowError",
    "CurveAnswer",
    "IrsRatesError",
    "NotHeldError",
    "PresentValue",
    "Projection",
    "RatesAnswer",
    "TreasuryAnswer",
    "UsageError",
    "Warehouse",
]
