"""Parts of any value, read or assigned: `a[i;j]`, `t.price`, `d.year`, `a[i]<-x` and `a<-a,x`.

What is `owned` may be changed in place. A change that fails leaves it as it was.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from interp.errors import EliError
from interp.primitives.in_place import owns, owns_item
from interp.primitives.structural.joining import added_to
from interp.primitives.structural.subscripts import Subscripts, amend_array, index_array
from interp.primitives.table import Function
from interp.primitives.tabular import cells, dictionaries, joins
from interp.primitives.tabular.columns import column_named, enumerated
from interp.values import temporal
from interp.values.attached import needs_rows
from interp.values.coerce import text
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
    simplified,
    type_name,
)
from interp.values.symbols import symbol
from interp.values.tables import (
    Dictionary,
    Enumeration,
    KeyedTable,
    Table,
    Tabular,
    decoded,
    followed,
    unkeyed,
)

Step: TypeAlias = str | Subscripts  # an attribute's name, or what is between brackets


def index(env: Context, value: Value, subscripts: Subscripts) -> Value:
    if not isinstance(value, Collection):
        return index_array(env, value, subscripts)
    if type(value) is Dictionary and len(subscripts) == 1 and subscripts[0] is not None:
        return dictionaries.look_up(env, value, subscripts[0])
    if isinstance(value, Tabular):
        return cells.index_table(env, value, subscripts)
    if isinstance(value, Enumeration):
        return _over(value.domain, index_array(env, from_array(value.positions), subscripts))
    if not isinstance(value, Dictionary):
        raise needs_rows("indexing")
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
    """`value` with the selected items replaced."""
    if not isinstance(value, Collection):
        if isinstance(new, Enumeration) and not isinstance(value, List):
            new = decoded(env, new)
        return amend_array(env, value, subscripts, new, owned=owned)
    if type(value) is Dictionary and len(subscripts) == 1 and subscripts[0] is not None:
        return dictionaries.upsert(env, value, subscripts[0], new, owned=owned)
    if isinstance(value, Tabular):
        return cells.amend_table(env, value, subscripts, new, owned=owned)
    if isinstance(value, Enumeration):
        places = from_array(enumerated(env, value.domain, new).positions)
        return _over(
            value.domain, amend_array(env, value.positions, subscripts, places, owned=False)
        )
    if not isinstance(value, Dictionary):
        raise needs_rows("assigning to a part")
    key, *deeper = subscripts
    key = value.keys if key is None else key
    if deeper:
        if not dictionaries.is_one_key(value, key):
            raise EliError(
                "rank error", "the parts of only one key's value can be assigned at once"
            )
        is_mine = owned and _owns_part(env, value, [key])
        new = amend(env, dictionaries.required(env, value, key), deeper, new, owned=is_mine)
    return dictionaries.upsert(env, value, key, new, owned=owned)


def amend_path(
    env: Context, value: Value, path: Sequence[Step], new: Value, *, owned: bool
) -> Value:
    """`path` leads from `value` in to the part that is assigned."""
    step = path[0]
    if type(value) is Dictionary and type(step) is str and len(path) == 1:
        return dictionaries.upsert(env, value, symbol(step), new, owned=owned)
    if len(path) > 1:
        is_mine = owned and _owns_part(env, value, step)
        part = attribute(env, value, step) if isinstance(step, str) else index(env, value, step)
        new = amend_path(env, part, path[1:], new, owned=is_mine)
        if is_mine and new is part and (not isinstance(value, Tabular) or simplified(new) is new):
            return value
    if isinstance(step, str):
        return amend_attribute(env, value, step, new, owned=owned)
    return amend(env, value, step, new, owned=owned)


def _owns_part(env: Context, value: Value, step: Step) -> bool:
    """Whether a step into a value that is owned leads to a part that nothing else can see."""
    key = symbol(step) if isinstance(step, str) else step[0] if len(step) == 1 else None
    if type(value) is List and isinstance(key, int):
        at = key - env.io
        return value.items.ndim == 1 and 0 <= at < len(value.items) and owns_item(value.items, at)
    if isinstance(value, Tabular):
        is_name = isinstance(step, str) or (isinstance(value, Table) and type(key) is np.int32)
        return is_name and key is not None and cells.owns_column(value, text(key, "a column"))
    if isinstance(value, Dictionary) and key is not None and not isinstance(key, Collection):
        if not dictionaries.is_one_key(value, key) or not owns(value, "values"):
            return False
        return _owns_part(env, value.values, [dictionaries.offset(env, value, key) + env.io])
    return False


def append(env: Context, value: Value, joiner: Function, tail: Value, *, owned: bool) -> Value:
    """`value,tail` or `value,.tail`, where it is likely that more will be added."""
    if not isinstance(value, Collection) and not isinstance(tail, Collection):
        return added_to(env, value, tail, joiner.spelling == ",.", owned)
    if isinstance(value, (Dictionary, Table, KeyedTable)):
        return joins.catenate(env, value, tail, owned=owned)
    return joiner.dyadic(env, value, tail)


def attribute(env: Context, value: Value, name: str) -> Value:
    if type(value) is Dictionary:
        found = dictionaries.value_of(env, value, symbol(name))
        return dictionaries.required(env, value, symbol(name)) if found is None else found
    if type(value) is np.datetime64 and (part := temporal.calendar_field(value, name)):
        return part
    if isinstance(value, Tabular):
        return column_named(unkeyed(value), name)
    if isinstance(value, Enumeration):
        return _virtual_column(env, value, name)
    if isinstance(value, List):
        return make_list([attribute(env, item, name) for item in items_of(value)], shape_of(value))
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


def amend_attribute(
    env: Context, value: Value, name: str, new: Value, *, owned: bool = False
) -> Value:
    if type(value) is Dictionary:
        return dictionaries.upsert(env, value, symbol(name), new, owned=owned)
    if isinstance(value, Tabular):
        return cells.amend_table(env, value, [None, symbol(name)], new, owned=False)
    raise EliError("domain error", f"the {name} of {type_name(value)} values cannot be assigned")
