"""Brackets on a table: reading and assigning its rows, columns and cells."""

from collections.abc import Mapping

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.subscripts import Subscripts, positions
from interp.primitives.tabular.columns import (
    describe_row,
    is_string,
    is_symbols,
    key_count_of,
    keyed,
    projected,
    repeated,
    replaced,
    rows_or_missing,
    spread,
)
from interp.primitives.tabular.joins import upserted
from interp.primitives.tabular.records import as_rows, record_at
from interp.primitives.tabular.rows import locate_rows
from interp.values.coerce import texts, vector
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.model import List, Value, items_of, shape_of, simplified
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
    rows = locate_rows(env, table.keys.columns, keys.columns)
    absent = np.flatnonzero(rows == table.shape[0])
    if absent.size:
        key = describe_row(env, keys.columns, int(absent[0]))
        raise EliError("index error", f"the table has no key {key}")
    return rows.reshape(()) if single or _is_enclosed(subscript) else rows


def _is_enclosed(subscript: Value) -> bool:
    return isinstance(subscript, List) and subscript.items.size == 1


def index_table(env: Context, table: Tabular, subscripts: Subscripts) -> Value:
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


def amend_table(env: Context, table: Tabular, subscripts: Subscripts, new: Value) -> Tabular:
    subscript, names = _split(env, table, subscripts)
    if isinstance(table, KeyedTable) and subscript is not None and names is None:
        keys = as_rows(env, table.keys, subscript)[0]
        values = as_rows(env, table.values, new)[0]
        columns = zip(values.names, table.values.columns, values.columns, strict=True)
        fitted = tuple(spread(name, old, column, keys.shape[0]) for name, old, column in columns)
        return upserted(env, table, keys, Table(values.names, fitted))
    rows = None if subscript is None else _rows(env, table, subscript)
    if names is not None and not shape_of(names):
        return updated(env, table, rows, {texts(names, "the column")[0]: new})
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
    return updated(env, table, rows, changes)


def updated(
    env: Context, table: Tabular, rows: Array | None, changes: Mapping[str, Value]
) -> Tabular:
    """The table with new values in some rows, or in all, of columns that it need not have yet."""
    whole = unkeyed(table)
    columns = dict(zip(whole.names, whole.columns, strict=True))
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
