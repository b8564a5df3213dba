"""A table as a file can hold it: named columns of numbers, temporal values or symbols."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.tablefiles.list_columns import Nested, unnested
from interp.tablefiles.reading import polled
from interp.values.context import Context
from interp.values.gaps import as_integers
from interp.values.kinds import CHAR, COMPLEX, FLOAT, OBJECT, Array
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    from_array,
    kind_of,
    shape_of,
    simplified,
    text_of,
    type_name,
)
from interp.values.symbols import symbols
from interp.values.tables import Enumeration, KeyedTable, Table, decoded, rows_at

Flat: TypeAlias = dict[str, Array]


def for_file(env: Context, value: Value) -> Table:
    """The table that any format is given: whole floats with gaps are integers there."""
    columns = _columns(env, value)
    for name, column in columns.items():
        if isinstance(array := simplified(column), np.ndarray) and array.dtype == FLOAT:
            columns[name] = as_integers(array)
    return Table(tuple(columns), tuple(columns.values()))


def flattened(env: Context, table: Value) -> Flat:
    """With one scalar in each cell. Text of any form is symbols, and so is a cell's vector."""
    return {name: _vector(env, name, column) for name, column in _columns(env, table).items()}


def with_lists(env: Context, table: Value) -> dict[str, Nested]:
    """For a format whose cells can be lists, if all in a column are of one kind and depth."""
    return {
        name: _regular(env, column) or Nested(_vector(env, name, column), ())
        for name, column in _columns(env, table).items()
    }


def with_any_values(env: Context, table: Value) -> dict[str, Nested | List]:
    """For a format whose cells can be anything."""
    columns: dict[str, Nested | List] = {}
    for name, column in _columns(env, table).items():
        if regular := _regular(env, column):
            columns[name] = regular
        elif isinstance(column, List) and column.items.ndim == 1:
            columns[name] = column
        else:
            columns[name] = Nested(_vector(env, name, column), ())
    return columns


def _regular(env: Context, column: Value) -> Nested | None:
    is_list = isinstance(column, List) and len(shape_of(column)) == 1
    return unnested(env, column) if is_list else None


def _columns(env: Context, table: Value) -> dict[str, Value]:
    """Key columns come first, and a foreign key is its key."""
    if not isinstance(table, Table | KeyedTable):
        table = as_table(decoded(env, table))
    columns: dict[str, Value] = {}
    for part in (table,) if isinstance(table, Table) else (table.keys, table.values):
        for title, column in zip(part.names, part.columns, strict=True):
            for name, values in _followed(env, title, column):
                while name in columns:
                    name += "_2"
                columns[name] = values
    if not columns:
        raise EliError("domain error", "a table with no columns cannot be written")
    return columns


def as_table(value: Value) -> Table:
    """A vector as one column, or a matrix as its columns. A string is one value."""
    if isinstance(value, Collection):
        raise EliError(
            "domain error",
            f"only a table or an array can be written, and not this {value.noun}{value.advice}",
        )
    shape = shape_of(value)
    if len(shape) > 2:
        raise EliError("rank error", f"a table has 2 axes, and this array has {len(shape)}")
    if kind_of(value) == CHAR:
        columns: list[Value] = [np.atleast_2d(as_array(value))]
    elif len(shape) == 2:
        columns = [from_array(column) for column in as_array(value).T]
    else:
        columns = [value if shape else from_array(as_array(value).reshape(1))]
    return Table(tuple(f"c{at + 1}" for at in range(len(columns))), tuple(columns))


def row_count(table: Flat) -> int:
    return len(next(iter(table.values())))


def _followed(env: Context, name: str, column: Value) -> Iterator[tuple[str, Value]]:
    if not isinstance(column, Enumeration):
        yield name, column
        return
    domain = env.lookup(column.domain)
    if domain is None:
        raise EliError(
            "value error", f"column {name} refers to {column.domain}, which has no value"
        )
    if isinstance(domain, KeyedTable):
        keys = _columns(env, domain.keys)
        vectors = {f"{name}_{key}" if len(keys) > 1 else name: keys[key] for key in keys}
    else:
        vectors = dict(_followed(env, name, domain))
    for title, vector in vectors.items():
        if column.positions.size and column.positions.max() >= shape_of(vector)[0]:
            raise EliError("index error", f"column {name} refers past the end of {column.domain}")
        yield title, rows_at(vector, column.positions)


def _vector(env: Context, name: str, column: Value) -> Array:
    array = np.atleast_1d(as_array(simplified(column)))
    if array.dtype == CHAR and array.ndim <= 2:
        rows = array if array.ndim == 2 else array[:, None]
        return symbols(text_of(row).rstrip(" ") for row in polled(env, rows))
    if array.ndim > 1:
        raise EliError("rank error", f"column {name} has several values in each row")
    if array.dtype == OBJECT:
        return symbols(_item_text(name, item) for item in polled(env, array))
    return symbols(cells(array, EXACT)) if array.dtype == COMPLEX else array


def _item_text(name: str, item: Value) -> str:
    array = None if isinstance(item, Collection) else as_array(item)
    if array is None or array.dtype == OBJECT or array.ndim > 1:
        raise EliError(
            "domain error",
            f"column {name} holds a {type_name(item)} too deep for a cell",
        )
    if array.dtype == CHAR:
        return text_of(array)
    return " ".join(cells(array, EXACT, backticks=False))
