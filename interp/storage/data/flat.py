"""A table as a file can hold it: named vectors of numbers, temporal values or symbols."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.storage.data.reading import polled
from interp.values.context import Context
from interp.values.kinds import CHAR, COMPLEX, OBJECT, Array
from interp.values.model import Collection, Value, as_array, simplified, text_of, type_name
from interp.values.symbols import symbols
from interp.values.tables import Enumeration, KeyedTable, Table

Flat: TypeAlias = dict[str, Array]


def flattened(env: Context, table: Value) -> Flat:
    """Key columns come first, a foreign key is its key, and text of any form is symbols."""
    if not isinstance(table, Table | KeyedTable):
        found = type_name(table) if isinstance(table, Collection) else "array"
        raise EliError("domain error", f"only a table can be written, and not this {found}")
    flat: Flat = {}
    for part in (table,) if isinstance(table, Table) else (table.keys, table.values):
        for title, column in zip(part.names, part.columns, strict=True):
            for name, vector in _vectors(env, title, column):
                while name in flat:
                    name += "_2"
                flat[name] = vector
    if not flat:
        raise EliError("domain error", "a table with no columns cannot be written")
    return flat


def row_count(table: Flat) -> int:
    return len(next(iter(table.values())))


def _vectors(env: Context, name: str, column: Value) -> Iterator[tuple[str, Array]]:
    if not isinstance(column, Enumeration):
        yield name, _vector(env, name, column)
        return
    domain = env.lookup(column.domain)
    if domain is None:
        raise EliError(
            "value error", f"column {name} refers to {column.domain}, which has no value"
        )
    if isinstance(domain, KeyedTable):
        keys = flattened(env, domain.keys)
        vectors = {f"{name}_{key}" if len(keys) > 1 else name: keys[key] for key in keys}
    else:
        vectors = dict(_vectors(env, name, domain))
    for title, vector in vectors.items():
        if column.positions.size and column.positions.max() >= len(vector):
            raise EliError("index error", f"column {name} refers past the end of {column.domain}")
        yield title, vector[column.positions]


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
            "domain error", f"column {name} holds a {type_name(item)} too deep for a cell"
        )
    if array.dtype == CHAR:
        return text_of(array)
    return " ".join(cells(array, EXACT, backticks=False))
