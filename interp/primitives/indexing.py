"""Brackets and dots on any value: `a[i;j]`, `a[i;j]<-x`, `t.price` and `d.year`."""

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.subscripts import Subscripts, amend_array, index_array
from interp.primitives.tabular import cells, dictionaries
from interp.primitives.tabular.columns import column_named, enumerated
from interp.values import temporal
from interp.values.context import Context
from interp.values.kinds import TEMPORAL
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    from_array,
    items_of,
    make_list,
    shape_of,
    type_name,
)
from interp.values.symbols import symbol
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Tabular,
    decoded,
    followed,
    unkeyed,
)


def index(env: Context, value: Value, subscripts: Subscripts) -> Value:
    if not isinstance(value, Collection):
        return index_array(env, value, subscripts)
    if isinstance(value, Tabular):
        return cells.index_table(env, value, subscripts)
    if isinstance(value, Enumeration):
        return _over(value.domain, index_array(env, from_array(value.positions), subscripts))
    assert isinstance(value, Dictionary)
    key, *deeper = subscripts
    found = value if key is None else dictionaries.look_up(env, value, key)
    if not deeper:
        return found
    if key is not None and dictionaries.is_one_key(value, key):
        return index(env, found, deeper)
    return dictionaries.mapped(found, lambda item: index(env, item, deeper))


def _over(domain: str, places: Value) -> Value:
    if isinstance(places, List):
        return make_list([_over(domain, item) for item in items_of(places)], shape_of(places))
    return Enumeration(domain, as_array(places))


def amend(env: Context, value: Value, subscripts: Subscripts, new: Value, *, owned: bool) -> Value:
    """`value` with the selected items replaced. If `owned`, it may be changed in place."""
    if not isinstance(value, Collection):
        if isinstance(new, Enumeration) and not isinstance(value, List):
            new = decoded(env, new)
        return amend_array(env, value, subscripts, new, owned=owned)
    if isinstance(value, Tabular):
        return cells.amend_table(env, value, subscripts, new)
    if isinstance(value, Enumeration):
        places = from_array(enumerated(env, value.domain, new).positions)
        return _over(
            value.domain, amend_array(env, value.positions, subscripts, places, owned=False)
        )
    assert isinstance(value, Dictionary)
    key, *deeper = subscripts
    key = value.keys if key is None else key
    if deeper:
        if not dictionaries.is_one_key(value, key):
            raise EliError(
                "rank error", "the parts of only one key's value can be assigned at once"
            )
        new = amend(env, dictionaries.required(env, value, key), deeper, new, owned=False)
    return dictionaries.upsert(env, value, key, new)


def attribute(env: Context, value: Value, name: str) -> Value:
    if isinstance(value, Tabular):
        return column_named(unkeyed(value), name)
    if isinstance(value, Dictionary):
        return dictionaries.required(env, value, symbol(name))
    if isinstance(value, Enumeration):
        return _virtual_column(env, value, name)
    if isinstance(value, List):
        return make_list(
            [attribute(env, item, name) for item in items_of(value)], value.items.shape
        )
    array = as_array(value)
    if array.dtype not in TEMPORAL:
        raise EliError("domain error", f"{type_name(value)} values have no part named {name}")
    return from_array(temporal.field(array.reshape(-1), name).reshape(array.shape))


def _virtual_column(env: Context, foreign_key: Enumeration, name: str) -> Value:
    domain = env.lookup(foreign_key.domain)
    if isinstance(domain, KeyedTable):
        table, key = unkeyed(domain), domain.keys.columns[0]
        if name in table.names or not (isinstance(key, np.ndarray) and key.dtype in TEMPORAL):
            return followed(foreign_key, column_named(table, name, foreign_key.domain))
    return attribute(env, decoded(env, foreign_key), name)


def amend_attribute(env: Context, value: Value, name: str, new: Value) -> Value:
    if isinstance(value, Tabular):
        return cells.amend_table(env, value, [None, symbol(name)], new)
    if isinstance(value, Dictionary):
        return dictionaries.upsert(env, value, symbol(name), new)
    raise EliError("domain error", f"the {name} of {type_name(value)} values cannot be assigned")
