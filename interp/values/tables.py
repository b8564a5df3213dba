"""Dictionaries, tables and enumerations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from interp.values.kinds import INT, SYMBOL, WHOLE, Array, Shape
from interp.values.model import Collection, List, Value, from_array, shape_of
from interp.values.symbols import spelling_of, symbol, symbols


@dataclass(frozen=True, slots=True, eq=False)
class Enumeration(Collection):
    """Positions, from 0, in the variable named `domain`: a vector or a keyed table."""

    noun = "enumeration"
    code = 13
    domain: str
    positions: Array

    @property
    def shape(self) -> Shape:
        return self.positions.shape

    def parts(self) -> tuple[Value, ...]:
        return symbol(self.domain), from_array(self.positions)


@dataclass(frozen=True, slots=True, eq=False)
class Dictionary(Collection):
    """Distinct keys and as many values; each side is a simple vector or a list."""

    noun = "dictionary"
    code = 14
    keys: Value
    values: Value

    @property
    def shape(self) -> Shape:
        return shape_of(self.keys)

    def parts(self) -> tuple[Value, ...]:
        return self.keys, self.values


@dataclass(frozen=True, slots=True, eq=False)
class Table(Collection):
    """Named columns of one length: vectors, lists, enumerations or character matrices."""

    noun = "table"
    code = 16
    names: tuple[str, ...]
    columns: tuple[Value, ...]

    @property
    def shape(self) -> Shape:
        return shape_of(self.columns[0])[:1] if self.columns else (0,)

    def parts(self) -> tuple[Value, ...]:
        return symbols(self.names), *self.columns


@dataclass(frozen=True, slots=True, eq=False)
class KeyedTable(Collection):
    """A table of distinct key rows, mapped to a table of as many value rows."""

    noun = "keyed table"
    code = 15
    keys: Table
    values: Table

    @property
    def shape(self) -> Shape:
        return self.keys.shape

    def parts(self) -> tuple[Value, ...]:
        return self.keys, self.values


def from_parts(code: int, parts: Sequence[Value]) -> Collection:
    """The inverse of `parts`, for what a file holds. Raises ValueError if they do not fit."""
    shapes = [shape_of(part) for part in parts]
    match code, parts:
        case Enumeration.code, [np.integer() as domain, int() | np.ndarray() as places]:
            positions = np.asarray(places)
            if domain.dtype == SYMBOL and positions.dtype in WHOLE and not (positions < 0).any():
                return Enumeration(spelling_of(domain), positions.astype(INT, copy=False))
        case Dictionary.code, [np.ndarray() | List() as keys, values]:
            if len(shapes[0]) == 1 and shapes[0] == shapes[1][:1]:
                return Dictionary(keys, values)
        case KeyedTable.code, [Table() as key_table, Table() as value_table]:
            if shapes[0] == shapes[1]:
                return KeyedTable(key_table, value_table)
        case Table.code, [np.ndarray() as names, *columns]:
            even = all(shapes[1:]) and len({shape[0] for shape in shapes[1:]}) <= 1
            if (
                even
                and names.dtype == SYMBOL
                and names.shape == (len(set(names.flat)),) == (len(columns),)
            ):
                return Table(tuple(map(spelling_of, names)), tuple(columns))
    raise ValueError("its parts do not fit together")
