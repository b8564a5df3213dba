"""Index of, member, unique, where, grouping and grade on dictionaries and tables."""

from functools import partial

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.locating import comparable, locate
from interp.primitives.table import FUNCTIONS, on_collections
from interp.primitives.tabular.columns import rows_or_missing
from interp.primitives.tabular.dictionaries import is_one_key, items_or_unknown, sought
from interp.primitives.tabular.joins import offset_of_key
from interp.primitives.tabular.records import as_rows, record_at
from interp.primitives.tabular.rows import first_equal_rows, grade_rows, locate_rows
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.model import (
    List,
    Value,
    as_array,
    from_array,
    item_at,
    items_of,
    make_list,
    object_array,
    shape_of,
)
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    rows_at,
    unkeyed,
)


def _find_rows(env: Context, table: Table, value: Value) -> Array:
    """The offsets of rows in a table, at rank 0 for a single one."""
    rows, single = as_rows(env, table, value)
    keyed = env.last_keyed()
    is_indexed = isinstance(keyed, KeyedTable) and keyed.keys is table
    at = offset_of_key(env, keyed, rows) if is_indexed else None  # type: ignore[arg-type]
    found = locate_rows(env, table.columns, rows.columns) if at is None else np.array([at])
    return found.reshape(()) if single else found


def _find_item(env: Context, items: List, value: Value) -> int:
    """The offset of a whole dictionary or table in a list."""
    return int(locate(env, items.items.reshape(-1), object_array([value]))[0])


@on_collections(2, "!")
def index_of(env: Context, left: Value, right: Value) -> Value:
    if isinstance(left, Table):
        return from_array(np.asarray(_find_rows(env, left, right) + env.io))
    if isinstance(left, KeyedTable):
        rows = _find_rows(env, left.values, right)
        columns = (rows_or_missing(env, key, rows.reshape(-1)) for key in left.keys.columns)
        keys = Table(left.keys.names, tuple(columns))
        return keys if rows.ndim else record_at(keys, 0)
    left, right = decoded(env, left), decoded(env, right)
    if isinstance(left, Dictionary):
        inverse = Dictionary(left.values, left.keys)
        found = locate(env, *comparable(env, left.values, sought(env, inverse, right)))
        if is_one_key(inverse, right):
            return item_at(as_array(items_or_unknown(left.keys, found)), 0)
        return items_or_unknown(left.keys, found.reshape(shape_of(right)))
    if isinstance(right, Dictionary | Tabular) and isinstance(left, List):
        return _find_item(env, left, right) + env.io
    return FUNCTIONS["!"].form(2).body(env, left, right)


@on_collections(2, "?")
def member(env: Context, left: Value, right: Value) -> Value:
    if isinstance(right, Tabular):
        return from_array(np.asarray(_find_rows(env, unkeyed(right), left) < right.shape[0]))
    left, right = decoded(env, left), decoded(env, right)
    if isinstance(right, Dictionary):
        right = right.values
    if isinstance(left, Dictionary | Tabular) and isinstance(right, List):
        holds_some = any(isinstance(item, type(left)) for item in right.items.flat)
        if holds_some or not isinstance(left, Dictionary):
            return _find_item(env, right, left) < right.items.size
    if isinstance(left, Dictionary):
        return Dictionary(left.keys, FUNCTIONS["?"].dyadic(env, left.values, right))
    return FUNCTIONS["?"].form(2).body(env, left, right)


@on_collections(1, "=")
def unique(env: Context, right: Value) -> Value:
    if isinstance(right, Dictionary):
        return FUNCTIONS["="].monadic(env, right.values)
    if isinstance(right, Enumeration):
        places = FUNCTIONS["="].monadic(env, from_array(right.positions))
        return Enumeration(right.domain, as_array(places))
    assert isinstance(right, Tabular)
    firsts = first_equal_rows(env, unkeyed(right).columns)
    return rows_at(right, np.flatnonzero(firsts == np.arange(firsts.size)))


@on_collections(1, ",.")
def raze(env: Context, right: Value) -> Value:
    items = right.values if isinstance(right, Dictionary) else decoded(env, right)
    return FUNCTIONS[",."].form(1).body(env, items)


def _indices(spelling: str, env: Context, right: Value) -> Value:
    """Where, grouping or a grade. What has keys gives those in place of indices."""
    function = FUNCTIONS[spelling]
    if isinstance(right, Dictionary | KeyedTable):
        return _keys_at(env, right.keys, function.monadic(env, right.values))
    if not isinstance(right, Table):
        return function.monadic(env, decoded(env, right))
    if spelling == "?":
        raise EliError("domain error", "where needs 0s and 1s, such as a column's, not a table")
    if spelling == ">.":
        return function.monadic(env, first_equal_rows(env, right.columns))
    return grade_rows(env, right.columns, [spelling == ">"] * len(right.columns)) + env.io


def _keys_at(env: Context, keys: Value, indices: Value) -> Value:
    if isinstance(indices, List):
        return make_list([_keys_at(env, keys, group) for group in items_of(indices)])
    return rows_at(keys, as_array(indices) - env.io)


for _spelling in "?", ">.", "<", ">":
    on_collections(1, _spelling)(partial(_indices, _spelling))
