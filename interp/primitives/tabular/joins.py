"""Joining: catenate on dictionaries and tables, and the left and the inner join."""

import numpy as np

from interp.errors import EliError
from interp.primitives.table import FUNCTIONS, dyadic, on_collections
from interp.primitives.tabular import dictionaries
from interp.primitives.tabular.columns import (
    column_named,
    enumerated,
    extended,
    key_count_of,
    keyed,
    replaced,
    rows_or_missing,
)
from interp.primitives.tabular.keys import clashing_kinds, locate_keys
from interp.primitives.tabular.records import as_rows
from interp.primitives.tabular.rows import first_equal_rows
from interp.values.context import Context
from interp.values.model import Collection, List, Value, as_array, from_array, shape_of, type_name
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    rows_at,
    split_keys,
    table_rows,
    unkeyed,
)


def appended(env: Context, table: Table, rows: Table) -> Table:
    """`rows` has the table's columns, in their order."""
    parts = zip(table.names, table.columns, rows.columns, strict=True)
    return Table(table.names, tuple(extended(env, *part) for part in parts))


def upserted(env: Context, table: KeyedTable, keys: Table, values: Table) -> KeyedTable:
    """The table with these values for these keys. Of equal keys, the last counts."""
    places = locate_keys(env, table.keys.columns, keys.columns)
    absent, firsts = places == table.shape[0], first_equal_rows(env, keys.columns)
    is_fresh = absent & (firsts == np.arange(firsts.size))
    places[absent] += np.cumsum(is_fresh)[firsts[absent]] - 1
    fresh = np.flatnonzero(is_fresh)
    all_keys = appended(env, table.keys, table_rows(keys, fresh))
    grown = appended(env, table.values, table_rows(values, fresh))
    parts = zip(grown.names, grown.columns, values.columns, strict=True)
    columns = tuple(replaced(env, name, old, places, new) for name, old, new in parts)
    return KeyedTable(all_keys, Table(grown.names, columns))


@on_collections(2, ",", ",.")
def catenate(env: Context, left: Value, right: Value) -> Value:
    for empty, other in (left, right), (right, left):
        if not isinstance(empty, Collection) and shape_of(empty) == (0,) and shape_of(other):
            return other
    match left, right:
        case Dictionary(), Dictionary():
            return dictionaries.joined(env, left, right)
        case Table(), _:
            return appended(env, left, as_rows(env, left, right)[0])
        case KeyedTable(), _:
            rows = split_keys(as_rows(env, unkeyed(left), right)[0], key_count_of(left))
            return upserted(env, left, rows.keys, rows.values)
        case Dictionary(), Table():
            return appended(env, as_rows(env, right, left)[0], right)
    if isinstance(left, Dictionary | Tabular) or isinstance(right, Dictionary | Tabular):
        raise EliError(
            "domain error",
            f"this {type_name(left)} and this {type_name(right)} cannot be joined; "
            "<. makes either an item of a list",
        )
    if isinstance(left, List) or isinstance(right, List):
        return FUNCTIONS[","].dyadic(env, decoded(env, left), decoded(env, right))
    domain = next(side.domain for side in (left, right) if isinstance(side, Enumeration))
    a, b = (from_array(enumerated(env, domain, side).positions) for side in (left, right))
    return Enumeration(domain, as_array(FUNCTIONS[","].dyadic(env, a, b)))


def _join(env: Context, left: Value, right: Value, *, inner: bool) -> Value:
    if not isinstance(left, Tabular) or not isinstance(right, KeyedTable):
        raise EliError(
            "domain error", "a join needs a table on the left and a keyed table on the right"
        )
    table = unkeyed(left)
    keys = [column_named(table, name, "the left table") for name in right.keys.names]
    for name, mine, theirs in zip(right.keys.names, keys, right.keys.columns, strict=True):
        if kinds := clashing_kinds(env, mine, theirs):
            raise EliError(
                "type error",
                f"the key {name} holds {kinds[0]} on the left and {kinds[1]} on the right, "
                "which never match",
            )
    if shared := [name for name in right.values.names if name in table.names]:
        env.hint(
            f"{'ij' if inner else 'lj'} overwrites the left table's {', '.join(shared)} "
            "with the right table's; to keep both, rename one"
        )
    places = locate_keys(env, right.keys.columns, keys)
    matched = np.flatnonzero(places < right.shape[0])
    if inner:
        table, places = table_rows(table, matched), places[matched]
    columns = dict(zip(table.names, table.columns, strict=True))
    for name, column in zip(right.values.names, right.values.columns, strict=True):
        if name in columns and matched.size < places.size:
            found = rows_at(column, places[matched])
            columns[name] = replaced(env, name, columns[name], matched, found)
        else:
            columns[name] = rows_or_missing(env, column, places)
    return keyed(env, Table(tuple(columns), tuple(columns.values())), key_count_of(left))


@dyadic(
    "lj",
    "left join",
    "",
    "Adds the columns of the keyed table on the right to the table on the left, matching rows by "
    "key. A row with no match gets missing values.",
    "([] k<-1 2 3) lj ([k<-1 3] v<-`a `c)",
)
def left_join(env: Context, left: Value, right: Value) -> Value:
    return _join(env, left, right, inner=False)


@dyadic(
    "ij",
    "inner join",
    "",
    "Joins as lj does, but keeps only the rows whose key is in the keyed table.",
    "([] k<-1 2 3) ij ([k<-1 3] v<-`a `c)",
)
def inner_join(env: Context, left: Value, right: Value) -> Value:
    return _join(env, left, right, inner=True)
