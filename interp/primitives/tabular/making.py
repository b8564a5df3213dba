"""Making dictionaries, enumerations and keyed tables, and taking them apart."""

import weakref

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.table import dyadic, monadic, on_collections
from interp.primitives.tabular.columns import (
    enumerated,
    is_symbols,
    keyed,
    make_table,
    projected,
    repeated,
    require_distinct,
    without,
)
from interp.primitives.tabular.records import column_names, records_of
from interp.values.coerce import texts, vector
from interp.values.context import Context
from interp.values.kinds import EXACT, KINDS
from interp.values.model import (
    List,
    Packed,
    Value,
    as_array,
    chars,
    from_array,
    is_scalar,
    items_of,
    make_list,
    shape_of,
    simplified,
    type_name,
)
from interp.values.symbols import symbol, symbols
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

_FEW = 64  # keys


@on_collections(2, ":")
@dyadic(
    ":",
    "map",
    "",
    "Makes a dictionary from keys and values, or a keyed table from two tables. With a variable's "
    "name on the left, as in `u:v, it makes the enumeration of v over u.",
    "`a `b:1 2",
)
def map_keys(env: Context, left: Value, right: Value) -> Value:
    if type(left) is np.ndarray and left.dtype in EXACT and left.ndim == 1:
        is_short = 0 < len(left) <= _FEW and type(right) in (np.ndarray, List)
        if is_short and shape_of(right) == (len(set(left.tolist())),) == left.shape:
            return Dictionary(left, right)
    if isinstance(left, Table) and isinstance(right, Table):
        return make_table(
            env, left.names + right.names, left.columns + right.columns, len(left.names)
        )
    if is_symbols(left) and is_scalar(left):
        name = texts(left, "the domain")[0]
        if env.lookup(name) is None:
            raise EliError(
                "value error",
                f"{name} has no value to enumerate over; a dictionary of one key is (,`{name}):<.x",
            )
        return enumerated(env, name, right)
    if is_scalar(left):
        left, right = as_array(left).reshape(1), right if is_scalar(right) else make_list([right])
    keys = decoded(env, left)
    keys = keys if 0 in shape_of(keys) else simplified(keys)
    if type(keys) is not Packed:
        keys = from_array(vector(as_array(keys), "the keys"))
    count, values = shape_of(keys)[0], _entries(env, decoded(env, right))
    if not shape_of(values):
        values = repeated(values, count)
    if shape_of(values) != (count,):
        given = plural(shape_of(values)[0], "value")
        raise EliError("length error", f"{plural(count, 'key')} cannot be mapped to {given}")
    require_distinct(env, [keys])
    return Dictionary(keys, values)


def _entries(env: Context, values: Value) -> Value:
    """The rows of a table or a matrix become the items of a list."""
    if isinstance(values, Tabular):
        return records_of(env, unkeyed(values))
    if len(shape_of(values)) > 1:
        return make_list([cell_at(values, row) for row in range(shape_of(values)[0])])
    return values


@on_collections(1, "&.")
def transpose(env: Context, right: Value) -> Value:
    if isinstance(right, Dictionary):
        return make_table(env, column_names(right), items_of(right.values), 0)
    if isinstance(right, Enumeration):
        return Enumeration(right.domain, right.positions.T)
    table = _table(right, "&.")
    return Dictionary(symbols(table.names), make_list(table.columns))


def _refused(name: str, wanted: str, value: Value) -> EliError:
    given = "an array" if isinstance(value, np.ndarray) else f"this {type_name(value)}"
    return EliError("domain error", f"{name} needs {wanted}, not {given}")


def _table(value: Value, name: str) -> Table:
    if not isinstance(value, Tabular):
        raise _refused(name, "a table", value)
    return unkeyed(value)


@on_collections(1, "key")
@monadic(
    "key",
    "key",
    "",
    "The keys of a dictionary or a keyed table, or the name of an enumeration's domain.",
    "key `a `b:1 2",
)
def key(env: Context, right: Value) -> Value:
    if isinstance(right, Enumeration):
        return symbol(right.domain)
    if not isinstance(right, (Dictionary, KeyedTable)):
        raise _refused("key", "a dictionary, a keyed table or an enumeration", right)
    env.last_keyed = weakref.ref(right)
    return right.keys


@on_collections(1, "value")
@monadic(
    "value",
    "value",
    "",
    "The values of a dictionary or a keyed table, or the items that an enumeration stands for.",
    "value `a `b:1 2",
)
def value_part(env: Context, right: Value) -> Value:
    if isinstance(right, Enumeration):
        return decoded(env, right)
    if not isinstance(right, (Dictionary, KeyedTable)):
        raise _refused("value", "a dictionary, a keyed table or an enumeration", right)
    return right.values


@monadic("cols", "columns", "", "The names of a table's columns.", "cols ([] a<-1 2;b<-3 4)")
def cols(env: Context, right: Value) -> Value:
    return symbols(_table(right, "cols").names)


@monadic("keys", "key columns", "", "The names of a table's key columns.", "keys ([k<-1 2] v<-3 4)")
def key_names(env: Context, right: Value) -> Value:
    _table(right, "keys")
    return symbols(right.keys.names if isinstance(right, KeyedTable) else ())


@dyadic(
    "xkey",
    "set keys",
    "",
    "Makes the columns named on the left the table's key. With () on the left, it removes the key.",
    "`k xkey ([] k<-1 2;v<-3 4)",
)
def xkey(env: Context, left: Value, right: Value) -> Value:
    table = _table(right, "xkey")
    if 0 in shape_of(left):
        return table
    keys = projected(table, texts(left, "the names of the keys"))
    rest = without(table, keys.names)
    return keyed(env, Table(keys.names + rest.names, keys.columns + rest.columns), len(keys.names))


def _domains(table: Table) -> list[str]:
    return [column.domain if isinstance(column, Enumeration) else "" for column in table.columns]


@monadic(
    "meta",
    "meta",
    "",
    "Describes a table: each column's name (c), its type letter (t) and, for a foreign key, the "
    "table it refers to (f).",
    "meta ([] a<-1 2;b<-`x `y)",
)
def meta(env: Context, right: Value) -> Value:
    table = _table(right, "meta")
    kinds = (as_array(decoded(env, rows_at(column, slice(0)))).dtype for column in table.columns)
    letters = chars("".join(KINDS[kind].letter for kind in kinds))
    return make_table(
        env, "ctfa", [symbols(table.names), letters, symbols(_domains(table)), symbol("")], 1
    )


@monadic(
    "fkeys",
    "foreign keys",
    "",
    "A dictionary that maps a table's foreign keys to the tables they refer to.",
    "p<-([k<-1 2] v<-3 4);fkeys ([] f<-`p:2 1 2)",
)
def fkeys(env: Context, right: Value) -> Value:
    table = _table(right, "fkeys")
    domains = symbols(_domains(table))
    return Dictionary(symbols(table.names)[domains != 0], domains[domains != 0])
