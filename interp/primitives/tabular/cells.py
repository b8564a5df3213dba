"""Brackets on a table: reading and assigning its rows, columns and cells."""

import math
from collections.abc import Container, Mapping

import numpy as np

from interp.errors import EliError
from interp.primitives.in_place import holds, owns, owns_item
from interp.primitives.structural.subscripts import Subscripts, positions
from interp.primitives.tabular.columns import (
    describe_row,
    is_string,
    is_symbols,
    key_count_of,
    keyed,
    owned_in,
    projected,
    repeated,
    replaced,
    replaced_in,
    rows_or_missing,
    spread,
)
from interp.primitives.tabular.joins import offset_of_key, upserted
from interp.primitives.tabular.records import as_rows, record_at
from interp.primitives.tabular.rows import locate_rows
from interp.values.coerce import texts, vector
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.model import List, Value, as_array, items_of, shape_of, simplified
from interp.values.symbols import spelling_of
from interp.values.tables import (
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    cell_at,
    decoded,
    rows_at,
    split_keys,
    table_rows,
    unkeyed,
)


def _split(env: Context, table: Tabular, subscripts: Subscripts) -> tuple[Value | None, ...]:
    """The subscript for the rows and the one for the columns."""
    if len(subscripts) > 2:
        raise EliError("rank error", "a table takes rows and columns, as in t[1;`price]")
    if len(subscripts) == 1:
        only = subscripts[0]
        return (
            (None, only) if only is not None and _names_columns(env, table, only) else (only, None)
        )
    rows, names = subscripts
    if names is not None and not is_symbols(simplified(names)):
        raise EliError("domain error", "columns are chosen by their names, as in t[1;`price]")
    return rows, None if names is None else simplified(names)


def _names_columns(env: Context, table: Tabular, subscript: Value) -> bool:
    """A lone subscript of symbols names columns, unless the table's keys are symbols."""
    if not is_symbols(subscript):
        return False
    if isinstance(table, Table):
        return True
    return not is_symbols(decoded(env, rows_at(table.keys.columns[0], slice(0))))


def _rows(env: Context, table: Tabular, subscript: Value) -> Array:
    """The offsets of the chosen rows, at rank 0 for a single one."""
    if isinstance(table, Table):
        rows = positions(env, subscript, table.shape[0])
        return vector(rows, "the rows") if rows.ndim else rows
    keys, single = as_rows(env, table.keys, subscript)
    at = offset_of_key(env, table, keys)
    rows = locate_rows(env, table.keys.columns, keys.columns) if at is None else np.array([at])
    absent = np.flatnonzero(rows == table.shape[0])
    if absent.size:
        key = describe_row(env, keys.columns, int(absent[0]))
        raise EliError("index error", f"the table has no key {key}")
    return rows.reshape(()) if single or _is_enclosed(subscript) else rows


def _is_enclosed(subscript: Value) -> bool:
    return isinstance(subscript, List) and math.prod(shape_of(subscript)) == 1


def _cell(env: Context, table: Tabular, subscripts: Subscripts) -> tuple[Table, int, int] | None:
    """A short way to a single cell: a table, and the offsets of a column and a row in it."""
    if len(subscripts) != 2 or type(subscripts[1]) is not np.int32:
        return None
    key, name, row = subscripts[0], spelling_of(subscripts[1]), None
    if isinstance(table, Table):
        part, row = table, key - env.io if isinstance(key, int) else None
    else:
        part = table.values
        if len(table.keys.names) == 1 and isinstance(key, int | np.generic):
            row = table.find((key,), env.ct)
    if row is None or not 0 <= row < part.shape[0] or name not in part.names:
        return None
    return part, part.names.index(name), row


def owns_column(table: Tabular, name: str) -> bool:
    """Whether a column that is no key may be changed in place. The table must be owned."""
    if isinstance(table, KeyedTable):
        return owns(table, "values") and owns_column(table.values, name)
    at = table.names.index(name) if name in table.names else -1
    is_plain = at >= 0 and type(table.columns[at]) in (np.ndarray, List)
    return is_plain and owns(table, "columns") and owns_item(table.columns, at)


def index_table(env: Context, table: Tabular, subscripts: Subscripts) -> Value:
    if cell := _cell(env, table, subscripts):
        return cell_at(cell[0].columns[cell[1]], cell[2])
    is_row = type(table) is Table and len(subscripts) == 1
    if is_row and isinstance(at := subscripts[0], int) and 0 <= at - env.io < table.shape[0]:
        return record_at(unkeyed(table), at - env.io)
    subscript, names = _split(env, table, subscripts)
    if subscript is None and names is None:
        return table
    part = table.values if isinstance(table, KeyedTable) else table
    if names is not None:
        part = projected(unkeyed(table), texts(names, "the columns"))
    if subscript is not None:
        rows = _rows(env, table, subscript)
        if not rows.ndim:
            one_cell = names is not None and not shape_of(names)
            return cell_at(part.columns[0], int(rows)) if one_cell else record_at(part, int(rows))
        part = table_rows(part, rows)
    return part.columns[0] if names is not None and not shape_of(names) else part


def amend_table(
    env: Context, table: Tabular, subscripts: Subscripts, new: Value, *, owned: bool
) -> Tabular:
    if owned and _stored_in_cell(env, table, subscripts, new):
        return table
    subscript, names = _split(env, table, subscripts)
    if isinstance(table, KeyedTable) and subscript is not None and names is None:
        keys = as_rows(env, table.keys, subscript)[0]
        values = as_rows(env, table.values, new)[0]
        fitted = _spread_over(table.values, values, keys.shape[0])
        return upserted(env, table, keys, fitted, owned=owned)
    mine = owned_in(table) if owned else set()
    rows = None if subscript is None else _rows(env, table, subscript)
    if names is not None and not shape_of(names):
        return updated(env, table, rows, {texts(names, "the column")[0]: new}, mine)
    whole = unkeyed(table)
    chosen = whole.names if names is None else tuple(texts(names, "the columns"))
    if not shape_of(new):
        changes = dict.fromkeys(chosen, new)
    elif isinstance(new, List) and shape_of(new) == (len(chosen),) and names is not None:
        changes = dict(zip(chosen, items_of(new), strict=True))
    else:
        given = as_rows(env, projected(whole, chosen), new)[0]
        changes = dict(zip(chosen, given.columns, strict=True))
        rows = None if rows is None else rows.reshape(-1)
    return updated(env, table, rows, changes, mine)


def _stored_in_cell(env: Context, table: Tabular, subscripts: Subscripts, new: Value) -> bool:
    if (cell := _cell(env, table, subscripts)) is None:
        return False
    name, at, row = cell[0].names[cell[1]], *cell[1:]
    del cell  # which holds a part of a keyed table
    if not owns_column(table, name):
        return False
    column = as_array((table if isinstance(table, Table) else table.values).columns[at])
    if fits := column.ndim == 1 and holds(column, new):
        column[row] = new
    return fits


def _spread_over(like: Table, values: Table, count: int) -> Table:
    columns = zip(values.names, like.columns, values.columns, strict=True)
    return Table(values.names, tuple(spread(name, old, new, count) for name, old, new in columns))


def updated(
    env: Context,
    table: Tabular,
    rows: Array | None,
    changes: Mapping[str, Value],
    owned: Container[str] = (),
) -> Tabular:
    """The table with new values in some rows, or in all, of columns that it need not have yet."""
    whole = unkeyed(table)
    columns = dict(zip(whole.names, whole.columns, strict=True))
    part = table if isinstance(table, Table) else table.values
    if rows is not None and changes.keys() <= set(part.names):
        size = rows.size if rows.ndim else None
        fitted = {name: spread(name, columns[name], new, size) for name, new in changes.items()}
        part = replaced_in(env, part, rows.reshape(-1), fitted, owned)
        return part if isinstance(table, Table) else KeyedTable(table.keys, part, table.index)
    for name, new in changes.items():
        columns[name] = _changed(env, name, columns.get(name), table.shape[0], rows, new)
    whole, count = Table(tuple(columns), tuple(columns.values())), key_count_of(table)
    if isinstance(table, KeyedTable) and changes.keys().isdisjoint(table.keys.names):
        return split_keys(whole, count)
    return keyed(env, whole, count)


def _changed(
    env: Context, name: str, column: Value | None, length: int, rows: Array | None, new: Value
) -> Value:
    count = length if rows is None else rows.size if rows.ndim else None
    if column is None:
        # The rows that a new column gets no value for are missing.
        is_text = is_string(new) and shape_of(new) != (count,)
        new = spread(name, repeated(new, 0) if is_text else 0, new, count)
        if rows is None:
            return new
        places = np.full(length, rows.size, INT)
        places[rows.reshape(-1)] = np.arange(rows.size)
        return rows_or_missing(env, new, places)
    if rows is None and (isinstance(new, Enumeration) or not isinstance(column, Enumeration)):
        return spread(name, column if is_string(new) else 0, new, count)  # its kind may change
    new = spread(name, column, new, count)
    return replaced(env, name, column, slice(None) if rows is None else rows.reshape(-1), new)
