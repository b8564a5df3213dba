"""Joining: catenate on dictionaries and tables, and the left and the inner join."""

from collections.abc import Container

import numpy as np

from interp.errors import EliError
from interp.primitives.in_place import owns, owns_item, with_another
from interp.primitives.table import FUNCTIONS, dyadic, on_collections
from interp.primitives.tabular import dictionaries
from interp.primitives.tabular.columns import (
    column_named,
    enumerated,
    exact_keys,
    extended,
    is_exact_key,
    is_string,
    key_count_of,
    keyed,
    owned_in,
    replaced,
    replaced_in,
    rows_or_missing,
)
from interp.primitives.tabular.keys import clashing_kinds, holds_only_strings, locate_keys
from interp.primitives.tabular.records import as_rows, plain_row
from interp.primitives.tabular.rows import first_equal_rows
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    assemble,
    from_array,
    kind_of,
    shape_of,
    type_name,
)
from interp.values.packed import compacted
from interp.values.tables import (
    Dictionary,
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


def appended(env: Context, table: Table, rows: Table, owned: Container[str] = ()) -> Table:
    """`rows` has the table's columns, in their order."""
    parts = zip(table.names, table.columns, rows.columns, strict=True)
    return Table(table.names, tuple(extended(env, *part, owned=part[0] in owned) for part in parts))


def _with_row(env: Context, table: Table, cells: list[Value], owned: bool) -> Table:
    columns, owned, has_rows = [], owned and owns(table, "columns"), table.shape[0]
    for at, cell in enumerate(cells):
        is_mine = owned and owns_item(table.columns, at)
        column = table.columns[at]
        longer = with_another(column, cell, owned=is_mine) if has_rows else None
        if longer is None:
            longer = extended(env, table.names[at], column, assemble([cell]), owned=is_mine)
        columns.append(longer)
    return Table(table.names, tuple(columns), table.name_codes)


def _with_keyed_row(env: Context, table: KeyedTable, row: Value, owned: bool) -> KeyedTable | None:
    """None unless it is one plain row, with a key that is new and of the same exact kinds."""
    cells, width = plain_row(unkeyed(table), row), len(table.keys.names)
    if not cells or not all(map(is_exact_key, table.keys.columns, cells)):
        return None
    if not table.shape[0] or table.find(cells[:width], env.ct) != table.shape[0]:
        return None
    owns_keys = owned and len(owned_in(table, "keys")) == width
    owns_values = owned and owns(table, "values")
    values = _with_row(env, table.values, cells[width:], owns_values)
    keys = _with_row(env, table.keys, cells[:width], owns_keys)
    return KeyedTable(keys, values, table.index if owns_keys else None)


def upserted(
    env: Context, table: KeyedTable, keys: Table, values: Table, *, owned: bool = False
) -> KeyedTable:
    """The table with these values for these keys. Of equal keys, the last counts."""
    my_keys, my_values = (owned_in(table, part) if owned else set() for part in ("keys", "values"))
    places = _places_of_keys(env, table, keys)
    absent, firsts = places == table.shape[0], first_equal_rows(env, keys.columns)
    is_fresh = absent & (firsts == np.arange(firsts.size))
    places[absent] += np.cumsum(is_fresh)[firsts[absent]] - 1
    fresh = np.flatnonzero(is_fresh)
    all_keys, longer, index = table.keys, table.values, table.index
    if fresh.size:
        pairs = zip(all_keys.columns, table_rows(keys, fresh).columns, strict=True)
        known, added = zip(*(exact_keys(env, *pair) for pair in pairs), strict=True)
        all_keys = appended(env, Table(keys.names, known), Table(keys.names, added), my_keys)
        if table.shape[0].bit_count() == 1:  # now and then, so that strings are known to be so
            all_keys = Table(all_keys.names, tuple(map(compacted, all_keys.columns)))
        longer = appended(env, longer, table_rows(values, fresh), my_values)
        pairs = zip(table.keys.columns, all_keys.columns, strict=True)
        if len(my_keys) < len(keys.names) or any(kind_of(a) != kind_of(b) for a, b in pairs):
            index = None
    if fresh.size < places.size:
        changes = dict(zip(longer.names, values.columns, strict=True))
        longer = replaced_in(env, longer, places, changes, my_values)
    return KeyedTable(all_keys, longer, index)


def _places_of_keys(env: Context, table: KeyedTable, keys: Table) -> Array:
    """The index knows a key only in the form that it was given in, which must be sure to do."""
    at = offset_of_key(env, table, keys)
    is_sure = at is not None and (
        at < table.shape[0]
        or all(
            not isinstance(known, List)
            or (holds_only_strings(known) and is_string(cell_at(new, 0)))
            for known, new in zip(table.keys.columns, keys.columns, strict=True)
        )
    )
    return np.array([at]) if is_sure else locate_keys(env, table.keys.columns, keys.columns)


def offset_of_key(env: Context, table: KeyedTable, keys: Table) -> int | None:
    """By the index, if there is one row of keys. It is the number of rows for an absent key."""
    if keys.shape != (1,) or any(len(shape_of(column)) > 1 for column in keys.columns):
        return None
    return table.find([cell_at(column, 0) for column in keys.columns], env.ct)


@on_collections(2, ",", ",.")
def catenate(env: Context, left: Value, right: Value, *, owned: bool = False) -> Value:
    if type(left) is Table and (cells := plain_row(left, right)):
        return _with_row(env, left, cells, owned)
    if type(left) is KeyedTable and (longer := _with_keyed_row(env, left, right, owned)):
        return longer
    for empty, other in (left, right), (right, left):
        if not isinstance(empty, Collection) and shape_of(empty) == (0,) and shape_of(other):
            return other
    match left, right:
        case Dictionary(), Dictionary():
            return dictionaries.joined(env, left, right, owned=owned)
        case Table(), _:
            added = as_rows(env, left, right)[0]
            return appended(env, left, added, owned_in(left) if owned else ())
        case KeyedTable(), _:
            rows = split_keys(as_rows(env, unkeyed(left), right)[0], key_count_of(left))
            return upserted(env, left, rows.keys, rows.values, owned=owned)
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
    places = locate_keys(env, right.keys.columns, matching_keys(env, unkeyed(left), right.keys))
    return with_matches(env, "ij" if inner else "lj", left, right.values, places, right.shape[0])


def matching_keys(env: Context, table: Table, wanted: Table) -> list[Value]:
    """The left table's columns of the same names, if their values can match."""
    keys = [column_named(table, name, "the left table") for name in wanted.names]
    for name, mine, theirs in zip(wanted.names, keys, wanted.columns, strict=True):
        if kinds := clashing_kinds(env, mine, theirs):
            raise EliError(
                "type error",
                f"the key {name} holds {kinds[0]} on the left and {kinds[1]} on the right, "
                "which never match",
            )
    return keys


def with_matches(
    env: Context, join: str, left: Tabular, added: Table, places: Array, count: int
) -> Tabular:
    """`places` has each row's match among the `count` rows of `added`, or `count` for none."""
    table = unkeyed(left)
    if shared := [name for name in added.names if name in table.names]:
        env.hint(
            f"{join} overwrites the left table's {', '.join(shared)} "
            "with the right table's; to keep both, rename one"
        )
    matched = np.flatnonzero(places < count)
    if join == "ij":
        table, places = table_rows(table, matched), places[matched]
    columns = dict(zip(table.names, table.columns, strict=True))
    for name, column in zip(added.names, added.columns, strict=True):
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
