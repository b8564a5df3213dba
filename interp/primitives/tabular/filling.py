"""`fill`, `fills` and `prev`: missing values, and the row before."""

from collections.abc import Callable

import numpy as np

from interp.errors import EliError
from interp.primitives.table import FUNCTIONS, dyadic, monadic, on_collections
from interp.primitives.tabular.columns import (
    column_named,
    is_string,
    is_text_matrix,
    missing_items,
    replaced,
    rows_or_missing,
)
from interp.primitives.tabular.keys import are_alike_in_time, holds_text
from interp.values import gaps
from interp.values.coerce import conform, texts
from interp.values.context import Context
from interp.values.kinds import CHAR, INT, NUMBERS, SYMBOL, Array, DType, nouns
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    is_scalar,
    items_of,
    make_list,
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


def missing_rows(column: Value) -> Array:
    """In a list an empty item is missing too, and so is a blank row of a character matrix."""
    if type(column) is Packed:
        offsets = column.offsets
        return missing_rows(column.data) if offsets is None else np.diff(offsets) == 0
    if isinstance(column, List):
        return np.array([_is_missing(item) for item in column.items.flat], bool)
    array = as_array(column)
    if is_text_matrix(array):
        return np.asarray((array == ord(" ")).all(axis=1))
    marks = missing_items(array)
    return np.zeros(array.shape, bool) if marks is None else marks


def _is_missing(item: Value) -> bool:
    if isinstance(item, Collection):
        return False
    return bool(missing_rows(item)) if is_scalar(item) else 0 in shape_of(item)


def _can_fill(new: DType, old: DType) -> bool:
    return new == old or {new, old} <= NUMBERS or are_alike_in_time(new, old)


def _filled(env: Context, new: Array, old: Array) -> Array:
    if not _can_fill(new.dtype, old.dtype):
        raise EliError("domain error", f"{nouns(new.dtype)} cannot fill gaps in {nouns(old.dtype)}")
    missing = missing_items(old)
    if missing is None or not missing.any():
        return np.broadcast_to(old, np.broadcast_shapes(new.shape, old.shape)).copy()
    kind = gaps.shared_kind([new, old]) or np.promote_types(new.dtype, old.dtype)
    return gaps.plain(np.where(missing, gaps.converted(new, kind), gaps.converted(old, kind)))


def is_text_column(value: Value) -> bool:
    if type(value) is Packed:
        return value.data.dtype == CHAR and value.offsets is not None
    if isinstance(value, List):
        return value.items.ndim == 1 and all(
            is_string(item) or shape_of(item) == (0,) for item in value.items
        )
    return is_text_matrix(value)


@dyadic(
    "fill",
    "fill",
    "",
    "Replaces each missing value on the right with the left argument.",
    "9 fill 4 0n 6",
)
def fill(env: Context, left: Value, right: Value) -> Value:
    if not isinstance(left, List) and as_array(left).dtype == CHAR and is_text_column(right):
        rows = np.flatnonzero(missing_rows(right))
        text = make_list([as_array(left).reshape(-1)])
        return replaced(env, "of text", right, rows, text) if rows.size else right
    a, b, shape = conform(as_array(left), as_array(right))
    reserve(shape, 24)
    if not isinstance(left, List) and not isinstance(right, List):
        return from_array(_filled(env, a, b).reshape(shape))
    news, olds = (items_of(np.broadcast_to(side, shape)) for side in (a, b))
    items = [
        new if _is_missing(old) else old if is_scalar(old) else _fill_item(env, new, old)
        for new, old in zip(news, olds, strict=True)
    ]
    return make_list(items, shape)


def _fill_item(env: Context, new: Value, old: Value) -> Value:
    env.poll()
    return old if is_string(old) else FUNCTIONS["fill"].dyadic(env, new, old)


FUNCTIONS["fill"].form(2).kernel = _filled  # so that a query fills all its groups in one step


@on_collections(2, "fill")
def fill_collection(env: Context, left: Value, right: Value) -> Value:
    """One value fills the columns of its own kind, and a dictionary those that it names."""
    left, right = decoded(env, left), decoded(env, right)
    if isinstance(right, Dictionary) and not isinstance(left, Collection):
        return Dictionary(right.keys, fill(env, left, right.values))
    if not isinstance(right, Tabular) or isinstance(left, Tabular):
        return fill(env, left, right)
    table = unkeyed(right)
    if isinstance(left, Dictionary):
        news = dict(zip(texts(left.keys, "the columns"), items_of(left.values), strict=True))
    else:
        names = (right.values if isinstance(right, KeyedTable) else right).names
        news = {name: left for name in names if _suits(env, left, column_named(table, name))}
        if not news:
            raise EliError("domain error", f"no column holds {nouns(as_array(left).dtype)}")
    done = {
        name: fill(env, new, decoded(env, column_named(table, name))) for name, new in news.items()
    }
    if isinstance(right, KeyedTable) and done.keys() & set(right.keys.names):
        raise EliError("domain error", "a key column cannot be filled; remove the key with xkey")
    return _each_column(right, lambda name, column: done.get(name, column))


def _suits(env: Context, new: Value, column: Value) -> bool:
    kind = as_array(new).dtype
    if isinstance(column, Enumeration):
        return False
    if is_text_column(column):
        return kind == CHAR
    if isinstance(column, List):
        return kind == SYMBOL if holds_text(column.items) else kind in NUMBERS
    return kind != CHAR and _can_fill(kind, as_array(column).dtype)


def _each_column(table: Tabular, change: Callable[[str, Value], Value]) -> Tabular:
    """The keys stay as they are."""
    values = table.values if isinstance(table, KeyedTable) else table
    changed = Table(values.names, tuple(map(change, values.names, values.columns)))
    return KeyedTable(table.keys, changed) if isinstance(table, KeyedTable) else changed


def _down_the_rows(value: Value, change: Callable[[Value], Value]) -> Value:
    if isinstance(value, Tabular):
        return _each_column(value, lambda _, column: change(column))
    if isinstance(value, Dictionary):
        return Dictionary(value.keys, change(value.values))
    if not shape_of(value):
        raise EliError("rank error", "a single value has no rows; ravel it first")
    reserve(shape_of(value), 32)
    return change(value)


@monadic(
    "fills",
    "fill forward",
    "",
    "Replaces each missing value with the last value before it.",
    "fills 4 0n 0n 6 0n",
)
def fills(env: Context, right: Value) -> Value:
    def forward(column: Value) -> Value:
        shape, column = shape_of(column), decoded(env, column)
        missing = missing_rows(column)
        if not missing.any():
            return column
        missing = missing if is_text_matrix(column) else missing.reshape(shape)
        rows = np.arange(shape[0]).reshape(-1, *[1] * (missing.ndim - 1))
        sources = np.maximum.accumulate(np.where(missing, 0, rows))
        if sources.ndim == 1:
            return rows_at(column, sources)
        return from_array(np.take_along_axis(as_array(column), sources, 0))

    return _down_the_rows(right, forward)


@monadic(
    "prev",
    "previous",
    "",
    "The item before each item. The first gets a missing value.",
    "v<-10 13 19;v-prev v",
)
def prev(env: Context, right: Value) -> Value:
    def shifted(column: Value) -> Value:
        rows = np.arange(-1, shape_of(column)[0] - 1, dtype=INT)
        rows[:1] = rows.size
        return rows_or_missing(env, column, rows)

    return _down_the_rows(right, shifted)
