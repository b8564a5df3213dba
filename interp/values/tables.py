"""Dictionaries, tables and enumerations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy import ndarray

from interp.errors import EliError
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.key_index import KeyIndex
from interp.values.kinds import CHAR, EXACT, INT, SCALAR_KINDS, SYMBOL, WHOLE, Array, Shape
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    item_at,
    shape_of,
    text_of,
)
from interp.values.packed import taken
from interp.values.symbols import spelling_of, symbol, symbols

_EXACT_KEYS = {scalar: kind for scalar, kind in SCALAR_KINDS.items() if kind in EXACT}
_FEW_KEYS = 12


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


@dataclass(slots=True, eq=False, weakref_slot=True)
class Dictionary(Collection):
    """Distinct keys and as many values; each side is a simple vector or a list."""

    noun = "dictionary"
    code = 14
    keys: Value
    values: Value
    index: KeyIndex | None = None  # made when keys are looked up

    @property
    def shape(self) -> Shape:
        return shape_of(self.keys)

    def parts(self) -> tuple[Value, ...]:
        return self.keys, self.values

    def find(self, key: Value, tolerance: float) -> int | None:
        """The offset of one key, or the number of keys; None where the index cannot tell."""
        keys, index = self.keys, self.index
        if type(keys) is ndarray and keys.dtype is _EXACT_KEYS.get(type(key)):
            size, code = len(keys), int(key)  # type: ignore[arg-type]
            if size <= _FEW_KEYS:  # a record needs no index
                codes: list[int] = keys.tolist()
                return codes.index(code) if code in codes else size
            if index and (at := index.known(code, size)) is not None:
                return at
        index = self.index = index or KeyIndex()
        return index.find((keys,), (key,), tolerance)


@dataclass(slots=True, eq=False, weakref_slot=True)
class Table(Collection):
    """Named columns of one length: vectors, lists, enumerations or character matrices."""

    noun = "table"
    code = 16
    names: tuple[str, ...]
    columns: tuple[Value, ...]
    name_codes: Array | None = None  # the names as symbols, once `heading` has been asked

    def heading(self) -> Array:
        if self.name_codes is None:
            self.name_codes = symbols(self.names)
        return self.name_codes

    @property
    def shape(self) -> Shape:
        return shape_of(self.columns[0])[:1] if self.columns else (0,)

    def parts(self) -> tuple[Value, ...]:
        return symbols(self.names), *self.columns


@dataclass(slots=True, eq=False, weakref_slot=True)
class KeyedTable(Collection):
    """A table of distinct key rows, mapped to a table of as many value rows."""

    noun = "keyed table"
    code = 15
    keys: Table
    values: Table
    index: KeyIndex | None = None  # made when keys are looked up

    @property
    def shape(self) -> Shape:
        return self.keys.shape

    def parts(self) -> tuple[Value, ...]:
        return self.keys, self.values

    def find(self, key: Sequence[Value], tolerance: float) -> int | None:
        """As a dictionary's, with a cell for each of the key columns."""
        index = self.index = self.index or KeyIndex()
        return index.find(self.keys.columns, key, tolerance)


Tabular: TypeAlias = Table | KeyedTable


def unkeyed(table: Tabular) -> Table:
    """All the columns, the keys first."""
    if isinstance(table, Table):
        return table
    keys, values = table.keys, table.values
    return Table(keys.names + values.names, keys.columns + values.columns)


def split_keys(table: Table, count: int) -> KeyedTable:
    """The first `count` columns as keys, with no check that their rows are distinct."""
    names, columns = table.names, table.columns
    return KeyedTable(Table(names[:count], columns[:count]), Table(names[count:], columns[count:]))


def rows_at(value: Value, rows: Array | slice) -> Value:
    """Some rows of a table or a column, or some entries of a dictionary, by offsets from 0."""
    match value:
        case Table():
            return table_rows(value, rows)
        case KeyedTable():
            return KeyedTable(table_rows(value.keys, rows), table_rows(value.values, rows))
        case Dictionary():
            return Dictionary(rows_at(value.keys, rows), rows_at(value.values, rows))
        case Enumeration():
            return Enumeration(value.domain, np.asarray(value.positions[rows]))
        case Packed() if isinstance(rows, slice) or rows.ndim == 1:
            return taken(value, rows)
    array = as_array(value)
    if isinstance(rows, slice) or not array.flags.c_contiguous:  # `take` would first copy it all
        return from_array(np.asarray(array[rows], array.dtype), value)
    return from_array(array.take(rows, 0), value)


def table_rows(table: Table, rows: Array | slice) -> Table:
    return Table(table.names, tuple(rows_at(column, rows) for column in table.columns))


def cell_at(column: Value, row: int) -> Value:
    """What a column holds in one row."""
    if type(column) is ndarray and column.ndim == 1:
        return item_at(column, row)
    if isinstance(column, Enumeration):
        return Enumeration(column.domain, np.asarray(column.positions[row]))
    if type(column) is Packed:
        return column.item(row)
    array = as_array(column)
    return item_at(array, row) if array.ndim == 1 else from_array(array[row].copy(), column)


def domain_of(env: Context, name: str) -> Value:
    """The items that an enumeration over the variable `name` can stand for."""
    domain = env.lookup(name)
    if domain is None:
        raise EliError("value error", f"{name}, the domain of the enumeration, has no value")
    if isinstance(domain, KeyedTable) and len(domain.keys.columns) == 1:
        return domain.keys.columns[0]
    if isinstance(domain, Collection) or len(shape_of(domain)) != 1:
        raise EliError(
            "domain error",
            f"{name}, the domain of the enumeration, must be a vector or a table with one key",
        )
    return domain


def followed(enumeration: Enumeration, column: Value) -> Value:
    """The items of the domain, or of a column beside it, that an enumeration points to."""
    positions = enumeration.positions
    if positions.max(initial=-1) >= shape_of(column)[0]:
        raise EliError(
            "index error", f"{enumeration.domain} has lost items that an enumeration points to"
        )
    return rows_at(column, positions) if positions.ndim else cell_at(column, int(positions))


def decoded(env: Context, value: Value) -> Value:
    """The items that an enumeration stands for; any other value as it is."""
    if type(value) is not Enumeration:
        return value
    seen = set()
    while isinstance(value, Enumeration):  # the key of a table may be a foreign key itself
        if value.domain in seen:
            raise EliError("domain error", f"{value.domain} is enumerated over itself")
        seen.add(value.domain)
        value = followed(value, domain_of(env, value.domain))
    return value


def from_parts(code: int, parts: Sequence[Value]) -> Collection:
    """The inverse of `parts`, for what a file holds. Raises ValueError if they do not fit."""
    shapes = [shape_of(part) for part in parts]
    match code, parts:
        case Enumeration.code, [np.integer() as domain, int() | ndarray() as places]:
            positions = np.asarray(places)
            if domain.dtype == SYMBOL and positions.dtype in WHOLE and not (positions < 0).any():
                return Enumeration(spelling_of(domain), positions.astype(INT, copy=False))
        case Dictionary.code, [ndarray() | List() as keys, values]:
            if len(shapes[0]) == 1 and shapes[0] == shapes[1][:1]:
                return Dictionary(keys, values)
        case KeyedTable.code, [Table() as key_table, Table() as value_table]:
            if shapes[0] == shapes[1]:
                return KeyedTable(key_table, value_table)
        case Table.code, [ndarray() as names, *columns]:
            even = all(shapes[1:]) and len({shape[0] for shape in shapes[1:]}) <= 1
            if (
                even
                and names.dtype == SYMBOL
                and names.shape == (len(set(names.flat)),) == (len(columns),)
            ):
                return Table(tuple(map(spelling_of, names)), tuple(columns))
        case Attached.code, [
            ndarray() as at,
            ndarray() as name,
            ndarray() as names,
            int(n),
        ]:
            if (at.dtype, name.dtype, names.dtype, names.ndim) == (
                CHAR,
                CHAR,
                SYMBOL,
                1,
            ) and n >= 0:
                return Attached(text_of(at), text_of(name), tuple(map(spelling_of, names)), n)
    raise ValueError("its parts do not fit together")
