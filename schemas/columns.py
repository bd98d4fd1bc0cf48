"""How a table and its columns are described. The descriptions themselves are in `tables`."""

from dataclasses import dataclass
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

    @property
    def columns(self) -> tuple[Column, ...]:
        return (*self.key, *self.values, *self.notes)

    @property
    def key_names(self) -> list[str]:
        return [column.name for column in self.key]

    @property
    def value_names(self) -> list[str]:
        return [column.name for column in self.values]
