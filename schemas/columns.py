"""How a table and its columns are described. The descriptions themselves are in `tables`."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

ColumnType = Literal["date", "number", "integer", "string", "boolean"]


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    description: str
    unit: str | None = None
    nullable: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """`key` names a row, `values` are its rates, and `notes` are its other columns."""

    name: str
    title: str
    description: str
    key: tuple[Column, ...]
    values: tuple[Column, ...] = ()
    notes: tuple[Column, ...] = ()
    month_is: Literal["data", "applicable"] | None = None
    decimals: int = 2  # A figure is held as a whole number of its last decimal, so that all arithmetic is exact.
    point: str | None = None  # The key column along which a whole series is printed, and checked, as one row.

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.key, *self.values, *self.notes)

    @property
    def key_names(self) -> list[str]:
        return [column.name for column in self.key]

    @property
    def value_names(self) -> list[str]:
        return [column.name for column in self.values]

    def exact(self, figure: str | float) -> int:
        """554 for a rate of 5.54. Refuses a further decimal rather than round it away."""
        exact = Decimal(str(figure)).scaleb(self.decimals)
        if not exact.is_finite() or exact != exact.to_integral_value():
            raise ValueError(
                f"{figure} is not a rate with at most {'two' if self.decimals == 2 else self.decimals} decimals"
            )
        return int(exact)

    def number(self, exact: int) -> float:
        return exact / 10**self.decimals

    def show(self, *exact: int) -> str:
        return ", ".join(f"{self.number(each):.{self.decimals}f}" for each in exact)
