"""Records: the rows of a table as dictionaries, and the ways a user may write rows."""

from collections.abc import Sequence

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.tabular.columns import (
    holds_strings,
    is_string,
    is_symbols,
    make_table,
    projected,
)
from interp.values.coerce import texts
from interp.values.context import Context
from interp.values.kinds import SCALAR_KINDS
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    assemble,
    is_scalar,
    items_of,
    make_list,
    shape_of,
)
from interp.values.tables import Dictionary, Enumeration, Table, Tabular, cell_at, decoded, unkeyed

_PLAIN_CELLS = {*SCALAR_KINDS, np.datetime64, np.timedelta64, np.ndarray}


def gathered(items: Sequence[Value]) -> Value:
    """A vector if the items are scalars of just one type, else a list: none changes its type."""
    types = set(map(type, items))
    if types <= SCALAR_KINDS.keys():
        return assemble(items) if len(types) == 1 else make_list(items)
    same = all(map(is_scalar, items)) and len({as_array(item).dtype for item in items}) == 1
    return assemble(items) if same else make_list(items)


def record_at(table: Table, row: int) -> Dictionary:
    return Dictionary(table.heading(), gathered([cell_at(c, row) for c in table.columns]))


def records_of(env: Context, table: Table) -> Value:
    reserve((*table.shape, len(table.names) + 4), 64)
    records = []
    for row in range(table.shape[0]):
        env.poll()
        records.append(record_at(table, row))
    return make_list(records)


def column_names(dictionary: Dictionary) -> list[str]:
    if not is_symbols(dictionary.keys) or not dictionary.shape[0]:
        raise EliError("domain error", "the keys must be symbols, to name the columns")
    return texts(dictionary.keys, "the keys")


def _from_rows(env: Context, names: Sequence[str], rows: Sequence[Sequence[Value]]) -> Table:
    columns = [assemble([decoded(env, row[at]) for row in rows]) for at in range(len(names))]
    return unkeyed(make_table(env, names, columns, 0))


def table_of(env: Context, items: Sequence[Value]) -> Table | None:
    """The table of these items, if all are records with the same names."""
    records = [item for item in items if isinstance(item, Dictionary) and is_symbols(item.keys)]
    if len(records) < len(items) or len({as_array(r.keys).tobytes() for r in records}) != 1:
        return None
    if not records[0].shape[0]:
        return None
    return _from_rows(env, column_names(records[0]), [items_of(r.values) for r in records])


def as_rows(env: Context, like: Table, value: Value) -> tuple[Table, bool]:
    """`value` as rows with the columns of `like`, and whether it was written as a single row.

    A row is a record, or its values in the order of the columns. Several are a list or a table.
    """
    width = len(like.names)
    if isinstance(value, Tabular):
        return _reordered(like, unkeyed(value)), False
    if isinstance(value, Enumeration) and width == 1 and len(value.shape) == 1:
        return Table(like.names, (value,)), False
    several = isinstance(value, List) and all(_is_row(like, item) for item in items_of(value))
    rows = [_row(env, like, item) for item in (items_of(value) if several else [value])]
    return _from_rows(env, like.names, rows), not several


def plain_row(like: Table, value: Value) -> list[Value] | None:
    """The cells of what is sure to be one row, with its columns in order and no collection."""
    if type(value) is Dictionary:
        keys = value.keys
        if not is_symbols(keys) or as_array(keys).tobytes() != like.heading().tobytes():
            return None
        value = value.values
    elif type(value) not in (np.ndarray, List) or len(like.names) < 2:
        return None
    if shape_of(value) != (len(like.names),):
        return None
    cells = items_of(value)
    types = set(map(type, cells))
    return cells if types <= _PLAIN_CELLS and types != {np.ndarray} else None


def _reordered(like: Table, table: Table) -> Table:
    _require_same_names(like, table.names)
    return projected(table, like.names)


def _require_same_names(like: Table, names: Sequence[str]) -> None:
    if sorted(names) != sorted(like.names):
        raise EliError(
            "domain error", f"the columns must be {' '.join(like.names)}, not {' '.join(names)}"
        )


def _is_row(like: Table, item: Value) -> bool:
    if len(like.names) == 1 or isinstance(item, Dictionary):
        return True
    if isinstance(like.columns[0], List) or (is_string(item) and holds_strings(like.columns[0])):
        return isinstance(item, List) and shape_of(item) == (len(like.names),)
    return bool(shape_of(item))


def _row(env: Context, like: Table, value: Value) -> list[Value]:
    if isinstance(value, Dictionary):
        fields = dict(zip(column_names(value), items_of(value.values), strict=True))
        _require_same_names(like, list(fields))
        return [fields[name] for name in like.names]
    width = len(like.names)
    if width == 1 and holds_strings(like.columns[0]) and not isinstance(value, List):
        return [value]
    items = items_of(decoded(env, value))
    if len(items) != width:
        raise EliError(
            "length error",
            f"a row of {' '.join(like.names)} has {plural(width, 'item')}, not {len(items)}; "
            "write several rows as a list (a;b)",
        )
    return items
