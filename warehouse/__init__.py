"""The warehouse: archive, versions, reading, look-ups and exports. Reading loads no Prefect, suite or PDF library."""

from ..schemas.errors import IrsRatesError, NotHeldError, UsageError
from .lookups.answers import CurveAnswer, Projection, RatesAnswer, TreasuryAnswer
from .warehouse import Warehouse

__all__ = [
    "CurveAnswer",
    "IrsRatesError",
    "NotHeldError",
    "Projection",
    "RatesAnswer",
    "TreasuryAnswer",
    "UsageError",
    "Warehouse",
]
