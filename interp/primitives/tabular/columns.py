"""Columns: making a table of them, and fitting new values into them."""

from collections.abc import Container, Mapping, Sequence

import numpy as np
from numpy import ndarray

from interp.display.text import preview
from interp.errors import EliError, did_you_mean, plural
from interp.primitives.in_place import appended, grown, owns, owns_item
from interp.primitives.tabular.rows import first_equal_rows, locate_rows
from interp.values import gaps
from interp.values.coerce import describe_shape, texts
from interp.values.context import Context
from interp.values.kinds import (
    CHAR,
    EXACT,
    FLOAT,
    GAPPED,
    INT,
    NUMBERS,
    OBJECT,
    SCALAR_KINDS,
    SYMBOL,
    TEMPORAL,
    WHOLE,
    Array,
    nouns,
    typical,
)
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    as_objects,
    char_matrix,
    enclosed,
    from_array,
    is_scalar,
    make_list,
    object_array,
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
    domain_of,
    rows_at,
    split_keys,
)


def make_table(
    env: Context, names: Sequence[str], columns: Sequence[Value], key_count: int
) -> Tabular:
    """The value of `([keys] columns)`. A scalar column is repeated."""
    if len(set(names)) < len(names):
        twice = next(name for at, name in enumerate(names) if name in names[:at])
        raise EliError("domain error", f"two columns are named {twice}")
    checked = [as_column(name, column) for name, column in zip(names, columns, strict=True)]
    lengths = {shape_of(c)[0]: name for name, c in zip(names, checked, strict=True) if shape_of(c)}
    if len(lengths) > 1:
        (one, name), (other, other_name), *_ = lengths.items()
        raise EliError(
            "length error", f"column {name} has {plural(one, 'row')} and {other_name} has {other}"
        )
    count = next(iter(lengths), 1)
    full = tuple(each if shape_of(each) else repeated(each, count) for each in checked)
    return keyed(env, Table(tuple(names), full), key_count)


def as_column(name: str, value: Value) -> Value:
    """A value checked to be a column, or a scalar. A list of scalars of one kind is a vector."""
    if isinstance(value, Dictionary | Tabular):
        raise EliError("domain error", f"column {name} must be a vector, not a {value.noun}")
    shape = shape_of(value)
    if len(shape) > 1 and not is_text_matrix(value):
        raise EliError(
            "rank error",
            f"column {name} must be a vector or a character matrix, not {describe_shape(shape)}",
        )
    return simplified(value) if 0 not in shape else value


def keyed(env: Context, table: Table, key_count: int) -> Tabular:
    """The table keyed by its first columns, if `key_count` is not 0."""
    if not key_count:
        return table
    if key_count == len(table.names):
        raise EliError("length error", "a keyed table needs a column besides its keys")
    require_distinct(env, table.columns[:key_count])
    return split_keys(table, key_count)


def key_count_of(table: Tabular) -> int:
    return len(table.keys.names) if isinstance(table, KeyedTable) else 0


def require_distinct(env: Context, keys: Sequence[Value]) -> None:
    firsts = first_equal_rows(env, keys)
    repeats = np.flatnonzero(firsts != np.arange(firsts.size))
    if repeats.size:
        key = describe_row(env, keys, int(repeats[0]))
        raise EliError("domain error", f"keys must be distinct, and {key} is there twice")


def exact_keys(env: Context, known: Value, new: Value) -> tuple[Value, Value]:
    """Keys and more keys, in kinds that join with no long integer becoming a float."""
    if not (isinstance(known, ndarray) and isinstance(new, ndarray) and known.size):
        return known, new
    integers, floats = (new, known) if known.dtype == FLOAT else (known, new)
    if floats.dtype != FLOAT or integers.dtype not in (INT, GAPPED) or not gaps.is_long(integers):
        return known, new
    if not (is_whole := gaps.are_whole(floats)).all():
        raise EliError(
            "domain error",
            f"the key {preview(env, floats[~is_whole][:1])} would turn long integer keys into "
            "floats, which cannot tell them apart",
        )
    whole = gaps.plain(gaps.converted(floats, GAPPED))
    return (whole, new) if floats is known else (known, whole)


def is_exact_key(keys: Value, key: Value) -> bool:
    """Whether a scalar is of the kind of a vector whose items are equal only if the same."""
    kind = SCALAR_KINDS.get(type(key))
    return type(keys) is ndarray and keys.dtype is kind and kind in EXACT and keys.ndim == 1


def describe_row(env: Context, columns: Sequence[Value], row: int) -> str:
    items = [decoded(env, cell_at(column, row)) for column in columns]
    return preview(env, items[0] if len(items) == 1 else make_list(items))


def column_named(table: Table, name: str, title: str = "the table") -> Value:
    if name not in table.names:
        raise EliError("value error", f"{title} has no column {name}{column_hint(table, name)}")
    return table.columns[table.names.index(name)]


def column_hint(table: Table, name: str) -> str:
    if hint := did_you_mean(name, table.names, 0.6):
        return hint
    return f"; its columns are {' '.join(table.names[:12])}{' ...' * (len(table.names) > 12)}"


def projected(table: Table, names: Sequence[str]) -> Table:
    """The named columns, in that order."""
    if not names or len(set(names)) < len(names):
        raise EliError("domain error", "name at least one column, and none twice")
    return Table(tuple(names), tuple(column_named(table, name) for name in names))


def without(table: Table, names: Sequence[str]) -> Table:
    kept = [name for name in table.names if name not in names]
    if not kept:
        raise EliError("length error", "a table needs at least one column besides its keys")
    return projected(table, kept)


def is_text_matrix(value: Value) -> bool:
    return isinstance(value, ndarray) and value.ndim == 2 and value.dtype == CHAR


def is_string(value: Value) -> bool:
    return isinstance(value, ndarray) and value.ndim == 1 and value.dtype == CHAR


def is_symbols(value: Value | None) -> bool:
    return isinstance(value, ndarray | np.generic) and value.dtype == SYMBOL


def holds_strings(column: Value) -> bool:
    """Whether a string would be one row of this column, and not a row for each character."""
    return isinstance(column, List) or is_text_matrix(column)


def repeated(cell: Value, count: int) -> Value:
    """A column with the same in each row. A string makes a character matrix."""
    if isinstance(cell, Enumeration):
        return Enumeration(cell.domain, np.full(count, cell.positions, INT))
    array = as_array(cell)
    reserve((count, *array.shape), array.itemsize)
    return from_array(np.repeat(array[None], count, 0), cell)


def missing_items(array: Array) -> Array | None:
    """Where a vector has missing values; None if its kind has none."""
    if array.dtype == SYMBOL:
        return np.asarray(array == 0)
    if array.dtype in TEMPORAL or (array.dtype in NUMBERS and array.dtype not in WHOLE):
        return np.asarray(np.isnan(array))
    return None


def rows_or_missing(env: Context, column: Value, rows: Array) -> Value:
    """Some rows of a column, where an offset one past its end gives a missing value."""
    if rows.max(initial=-1) < shape_of(column)[0]:
        return rows_at(column, rows)
    array = as_array(decoded(env, column))
    if array.dtype in (INT, GAPPED) and gaps.is_long(array):
        absent = (rows == len(array)) | gaps.missing(array).take(rows, mode="clip")
        return from_array(gaps.marked(gaps.bits(array).take(rows, mode="clip"), absent))
    if array.dtype in NUMBERS:
        array, gap = gaps.as_floats(array), np.array(np.nan)
    else:
        gap = enclosed(EMPTY) if array.dtype == OBJECT else typical(array.dtype)
    return from_array(np.concatenate([array, np.broadcast_to(gap, (1, *array.shape[1:]))])[rows])


def enumerated(env: Context, domain: str, value: Value) -> Enumeration:
    """`value` as positions in the variable `domain`."""
    if isinstance(value, Enumeration) and value.domain == domain:
        return value
    known, array = domain_of(env, domain), as_array(decoded(env, value))
    if holds_strings(known) and array.dtype == CHAR and array.ndim:
        shape, items = array.shape[:-1], from_array(np.atleast_2d(array))
    else:
        shape, items = array.shape, from_array(array.reshape(-1))
    found = locate_rows(env, [known], [items])
    absent = np.flatnonzero(found == shape_of(known)[0])
    if absent.size:
        item = describe_row(env, [items], int(absent[0]))
        raise EliError("type error", f"{item} is not in {domain}, the domain of the enumeration")
    return Enumeration(domain, found.reshape(shape))


def spread(name: str, column: Value, new: Value, count: int | None) -> Value:
    """`new` as `count` rows for a column, or with None as the one row that it fills."""
    shape = shape_of(new)
    if isinstance(column, List) and (count is None or is_string(new) or is_scalar(new)):
        return make_list([new] * (1 if count is None else count))
    if not shape or (is_string(new) and is_text_matrix(column)):
        return repeated(new, 1 if count is None else count)
    if is_string(new) and is_symbols(column):
        raise EliError("domain error", f"column {name} holds symbols, not characters")
    wanted = 1 if count is None else count
    if shape[0] not in (1, wanted):
        given = plural(shape[0], "value")
        raise EliError("length error", f"column {name} gets {given} for {plural(wanted, 'row')}")
    new = as_column(name, new)
    return new if shape[0] == wanted else rows_at(new, np.zeros(wanted, INT))


def alike(env: Context, name: str, column: Value, new: Value) -> tuple[Array, Array]:
    """The items of a column and of new rows for it, in one dtype and of one width."""
    if isinstance(column, Enumeration):
        positions = enumerated(env, column.domain, new).positions
        if positions.ndim != 1:
            raise EliError(
                "domain error", f"column {name} holds items of {column.domain}, not text"
            )
        return column.positions, positions
    new = decoded(env, new)
    old, items = as_array(column), as_array(new)
    if not len(items):
        return old, old[:0]
    if is_text_matrix(column) and isinstance(new, List):
        items = char_matrix(texts(new, f"a row of column {name}"))
    if old.dtype == items.dtype == CHAR and 2 in (old.ndim, items.ndim):
        old, items = (side if side.ndim == 2 else side[:, None] for side in (old, items))
        width = max(old.shape[1], items.shape[1])
        return widened(old, width), widened(items, width)
    if old.dtype == OBJECT:
        return old, object_array(list(items)) if items.ndim > 1 else as_objects(items)
    kind = gaps.shared_kind([old, items])
    if {old.dtype, items.dtype} <= TEMPORAL and items.dtype.kind == old.dtype.kind:
        kind = np.promote_types(old.dtype, items.dtype)
    if kind is None:
        raise EliError(
            "domain error", f"column {name} holds {nouns(old.dtype)}, not {nouns(items.dtype)}"
        )
    return gaps.converted(old, kind), gaps.converted(items, kind)


def widened(matrix: Array, width: int) -> Array:
    extra = width - matrix.shape[1]
    return np.pad(matrix, ((0, 0), (0, extra)), constant_values=ord(" ")) if extra else matrix


def _like(column: Value, items: Array) -> Value:
    if isinstance(column, Enumeration):
        return Enumeration(column.domain, items)
    return from_array(items, column)


def extended(env: Context, name: str, column: Value, new: Value, *, owned: bool = False) -> Value:
    """A column with more rows. One that is `()` so far takes the kind of the first.

    The column itself stays as it is. If it is `owned`, the new one may take the room behind it.
    """
    if not shape_of(new)[0]:
        return column
    if isinstance(column, List) and not shape_of(column)[0] and not is_text_matrix(new):
        return simplified(new)
    are_lists = isinstance(column, List) and isinstance(new, List)
    if are_lists and (longer := appended(column, new, owned=owned)) is not None:
        return longer
    old, items = alike(env, name, column, new)
    return _like(column, grown(old, items, owned=owned and holds_its_own(column, old)))


def holds_its_own(column: Value, items: Array) -> bool:
    """Whether these are the very items of a column, so that a change to them changes it."""
    return items is column or (type(column) is List and items is column.items)


def replaced(env: Context, name: str, column: Value, rows: Array | slice, new: Value) -> Value:
    """A column with other values in some rows."""
    old, items = alike(env, name, column, new)
    reserve(old.shape, old.itemsize)
    old = old.copy()
    old[rows] = items
    return _like(column, old)


def replaced_in(
    env: Context, table: Table, rows: Array, changes: Mapping[str, Value], owned: Container[str]
) -> Table:
    """A table with other values in some rows. The columns named in `owned` may change in place."""
    columns, stores = dict(zip(table.names, table.columns, strict=True)), []
    for name, new in changes.items():
        if name in owned and type(columns[name]) is not Packed:
            old, items = alike(env, name, columns[name], new)
            if holds_its_own(columns[name], old):
                stores.append((old, items))
                continue
        columns[name] = replaced(env, name, columns[name], rows, new)
    for old, items in stores:  # now that nothing can fail
        old[rows] = items
    return Table(table.names, tuple(columns.values()))


def _owned_columns(table: Table) -> set[str]:
    """The names of the columns that nothing can see but this table, which must be owned itself."""
    if not owns(table, "columns"):
        return set()
    return {name for at, name in enumerate(table.names) if owns_item(table.columns, at)}


def owned_in(table: Tabular, part: str = "values") -> set[str]:
    """The same for a table, or for the keys or the values of a keyed one."""
    if isinstance(table, Table):
        return _owned_columns(table)
    return _owned_columns(getattr(table, part)) if owns(table, part) else set()
