"""Take, drop, compress and the other primitives that pick rows or entries by position."""

from functools import partial

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.table import FUNCTIONS, on_collections
from interp.primitives.tabular import dictionaries
from interp.primitives.tabular.columns import is_symbols, projected, without
from interp.primitives.tabular.records import as_rows, record_at
from interp.primitives.tabular.rows import locate_rows
from interp.values.coerce import booleans, integer, texts
from interp.values.context import Context
from interp.values.kinds import BOOL, NUMBERS, NUMERIC, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    Value,
    as_array,
    from_array,
    is_scalar,
    shape_of,
    simplified,
)
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    cell_at,
    decoded,
    rows_at,
    unkeyed,
)


def _whole(spelling: str, valence: int, env: Context, *arguments: Value) -> Value:
    return FUNCTIONS[spelling].form(valence).body(env, *arguments)


# These see an enumeration as itself, and not as the items it stands for.
for _spelling, _valence in (":", 1), ("#", 1), ("^", 1), ("<.", 1), ("~", 2):
    on_collections(_valence, _spelling)(partial(_whole, _spelling, _valence))


def _rearranged(env: Context, spelling: str, left: Value | None, right: Value) -> Value:
    """Does to the rows what the primitive does to a vector."""
    function = FUNCTIONS[spelling]
    left = None if left is None else decoded(env, left)
    if isinstance(left, Collection):
        raise EliError("domain error", f"the left side of {spelling} cannot be a {left.noun}")
    if isinstance(right, Enumeration):
        # Counting from 1 lets padding, which is 0, be told from the domain's first item.
        moved = as_array(function.apply(env, left, from_array(np.asarray(right.positions + 1))))
        if moved.all():
            return Enumeration(right.domain, np.asarray(moved - 1))
        return function.apply(env, left, decoded(env, right))
    if not isinstance(right, Collection):
        return function.apply(env, left, right)
    rows = as_array(function.apply(env, left, np.arange(1, right.shape[0] + 1)))
    if rows.ndim != 1:
        raise EliError("rank error", f"a {right.noun} has just one axis")
    if isinstance(right, Table):
        reserve((rows.size, len(right.names)))
        if not rows.all():
            padded = (_padded(env, column) for column in right.columns)
            return rows_at(Table(right.names, tuple(padded)), rows)
    elif not rows.all() or np.bincount(rows).max(initial=0) > 1:
        raise EliError(
            "length error",
            f"this {right.noun} has {plural(right.shape[0], 'key')}, and cannot repeat or add any",
        )
    return rows_at(right, rows - 1)


def _padded(env: Context, column: Value) -> Value:
    """The column with a row of padding before its first."""
    items = decoded(env, column)
    length, *width = as_array(items).shape
    return FUNCTIONS["^."].dyadic(env, np.array([-length - 1, *width]), items)


def _monadic(spelling: str, env: Context, right: Value) -> Value:
    return _rearranged(env, spelling, None, right)


def _dyadic(spelling: str, env: Context, left: Value, right: Value) -> Value:
    return _rearranged(env, spelling, left, right)


for _spelling in "$", "$.", ",":
    on_collections(1, _spelling)(partial(_monadic, _spelling))
for _spelling in "$", "$.", "\\", "\\.":
    on_collections(2, _spelling)(partial(_dyadic, _spelling))


@on_collections(2, "/", "/.")
def compress(env: Context, left: Value, right: Value) -> Value:
    if isinstance(left, Dictionary) and isinstance(right, Dictionary):
        kept = as_array(left.keys)[booleans(env, left.values, "the values on the left")]
        return rows_at(right, np.flatnonzero(_among(env, right, from_array(kept))))
    is_mask = isinstance(left, np.ndarray) and left.dtype == BOOL and left.shape == shape_of(right)
    if is_mask and isinstance(right, Dictionary | Tabular):
        return rows_at(right, np.flatnonzero(as_array(left)))
    return _rearranged(env, "/", left, right)


def _among(env: Context, dictionary: Dictionary, keys: Value) -> Array:
    """Which of a dictionary's keys are among `keys`."""
    marks = np.zeros(dictionary.shape[0] + 1, bool)
    marks[dictionaries.offsets(env, dictionary, dictionaries.sought(env, dictionary, keys))] = True
    return marks[:-1]


def _is_count(left: Value) -> bool:
    return is_scalar(left) and as_array(left).dtype in NUMERIC


def _by_name(env: Context, left: Value, right: Value) -> Value | None:
    """What take gives if its left side is keys or column names, and not a count."""
    if isinstance(right, Dictionary) and not _is_count(left):
        keys = dictionaries.sought(env, right, left)
        return dictionaries.look_up(env, right, keys)
    if isinstance(right, Tabular) and is_symbols(left):
        return projected(unkeyed(right), texts(left, "the columns"))
    if isinstance(right, KeyedTable) and isinstance(left, Table):
        return rows_at(right, np.flatnonzero(_keys_among(env, right, left)))
    return None


def _keys_among(env: Context, table: KeyedTable, keys: Table) -> Array:
    columns = as_rows(env, table.keys, keys)[0].columns
    return locate_rows(env, columns, table.keys.columns) < keys.shape[0]


@on_collections(2, "#")
def reshape(env: Context, left: Value, right: Value) -> Value:
    found = _by_name(env, left, right)
    return _rearranged(env, "#", left, right) if found is None else found


@on_collections(2, "^.")
def take(env: Context, left: Value, right: Value) -> Value:
    found = _by_name(env, left, right)
    if found is not None:
        return found
    if isinstance(right, Dictionary | Tabular):
        count, length = integer(env, left, "the count"), right.shape[0]
        if abs(count) <= length:
            return rows_at(right, np.arange(abs(count)) + (length + count) * (count < 0))
    return _rearranged(env, "^.", left, right)


@on_collections(2, "!.")
def drop(env: Context, left: Value, right: Value) -> Value:
    if type(right) is Table and isinstance(left, int) and 2 * abs(left) < right.shape[0]:
        return rows_at(right, slice(left, None) if left >= 0 else slice(left))
    if isinstance(right, Dictionary):
        if not _is_count(left) or as_array(right.keys).dtype in NUMBERS:
            return rows_at(right, np.flatnonzero(~_among(env, right, left)))
    elif isinstance(right, Tabular) and is_symbols(simplified(left)):
        names = texts(left, "the columns")
        if isinstance(right, KeyedTable) and set(names).isdisjoint(right.keys.names):
            return KeyedTable(right.keys, without(right.values, names))
        return without(unkeyed(right), names)
    elif isinstance(right, KeyedTable) and isinstance(left, Table):
        return rows_at(right, np.flatnonzero(~_keys_among(env, right, left)))
    return _rearranged(env, "!.", left, right)


@on_collections(1, "^.")
def first(env: Context, right: Value) -> Value:
    if isinstance(right, Dictionary):
        return FUNCTIONS["^."].monadic(env, right.values)
    if isinstance(right, Enumeration):
        if right.positions.size:
            return cell_at(Enumeration(right.domain, right.positions.reshape(-1)), 0)
        return FUNCTIONS["^."].monadic(env, decoded(env, right))
    row = take(env, 1, right.values if isinstance(right, KeyedTable) else right)
    assert isinstance(row, Table)
    return record_at(row, 0)
