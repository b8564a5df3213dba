"""Looking keys up in a dictionary, and putting them in."""

from collections.abc import Callable

import numpy as np
from numpy import ndarray

from interp.display.text import preview
from interp.errors import EliError, plural
from interp.primitives.in_place import appended, grown, holds, owns, with_another, with_item
from interp.primitives.structural.locating import comparable, locate
from interp.primitives.tabular.columns import exact_keys, is_exact_key, is_string
from interp.primitives.tabular.records import gathered
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import INT, OBJECT, SCALAR_KINDS, Array, nouns
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    as_objects,
    from_array,
    is_scalar,
    item_at,
    item_of,
    items_of,
    kind_of,
    make_list,
    object_array,
    shape_of,
    simplified,
)
from interp.values.symbols import symbol
from interp.values.tables import Dictionary, decoded, rows_at

UNKNOWN = symbol("0N")

_KEYS_PER_LOOK_UP = 200  # that a search of them all gets through while the index finds one


def is_one_key(dictionary: Dictionary, key: Value) -> bool:
    """A vector is several keys, unless the dictionary's own keys are vectors, such as strings."""
    keys = dictionary.keys
    if not shape_of(key) or (isinstance(keys, List) and is_string(key)):
        return True
    if not isinstance(keys, List) or not isinstance(key, ndarray):
        return False
    if type(keys) is Packed:
        return keys.offsets is not None
    return ndarray in map(type, keys.items)


def sought(env: Context, dictionary: Dictionary, key: Value) -> Value:
    """One key or several, as a vector."""
    key = decoded(env, key)
    if shape_of(key) and is_one_key(dictionary, key):
        return make_list([key])
    key = simplified(key)
    return key if type(key) is Packed else from_array(as_array(key).reshape(-1))


def offsets(env: Context, dictionary: Dictionary, keys: Value) -> Array:
    """Where each key stands; one past the end if it is absent."""
    count = shape_of(keys)[0]
    if 0 < count * _KEYS_PER_LOOK_UP < dictionary.shape[0]:
        found = [dictionary.find(key, env.ct) for key in items_of(keys)]
        if None not in found:
            return np.array(found, INT)
    return locate(env, *comparable(env, dictionary.keys, keys))


def offset(env: Context, dictionary: Dictionary, key: Value) -> int:
    """The same for one key."""
    at = None if isinstance(key, List) else dictionary.find(key, env.ct)
    if at is None:
        keys = sought(env, dictionary, key)
        at = (
            dictionary.find(item_of(keys, 0), env.ct)
            if isinstance(key, List | Collection)
            else None
        )
        if at is None:
            return int(locate(env, *comparable(env, dictionary.keys, keys))[0])
    return at


def items_or_unknown(items: Value, places: Array) -> Value:
    if places.max(initial=-1) < shape_of(items)[0] and places.ndim == 1:
        return rows_at(items, places)
    array = as_array(items)
    if places.max(initial=-1) >= array.size:
        array = np.concatenate(_mixed(array, np.array([UNKNOWN])))
    return from_array(np.asarray(array[places.reshape(-1)]).reshape(places.shape), items)


def look_up(env: Context, dictionary: Dictionary, key: Value) -> Value:
    """The value of one key, or the dictionary of several."""
    if type(key) in SCALAR_KINDS or is_one_key(dictionary, key):
        found = value_of(env, dictionary, key)
        return UNKNOWN if found is None else found
    keys = sought(env, dictionary, key)
    if len(shape_of(key)) > 1:
        raise EliError("rank error", "several keys must be a vector or a list")
    return Dictionary(keys, items_or_unknown(dictionary.values, offsets(env, dictionary, keys)))


def value_of(env: Context, dictionary: Dictionary, key: Value) -> Value | None:
    at = dictionary.find(key, env.ct) if type(key) in SCALAR_KINDS else None
    if at is None:
        at = offset(env, dictionary, key)
    values = dictionary.values
    if type(values) is List:
        return values.items[at] if at < len(values.items) else None
    if type(values) is ndarray:
        return item_at(values, at) if at < len(values) else None
    return item_of(values, at) if at < dictionary.shape[0] else None


def required(env: Context, dictionary: Dictionary, key: Value) -> Value:
    found = value_of(env, dictionary, key)
    if found is None:
        raise EliError("index error", f"the dictionary has no key {preview(env, key)}")
    return found


def mapped(dictionary: Value, change: Callable[[Value], Value]) -> Dictionary:
    assert isinstance(dictionary, Dictionary)
    return Dictionary(dictionary.keys, gathered([*map(change, items_of(dictionary.values))]))


def _mixed(a: Array, b: Array) -> tuple[Array, Array]:
    """Two vectors in one dtype, which is that of lists if no other holds both."""
    if not a.size or not b.size:
        return (b[:0], b) if b.size else (a, a[:0])
    kind = gaps.shared_kind([a, b])
    if kind is None:
        return as_objects(a), as_objects(b)
    return gaps.converted(a, kind), gaps.converted(b, kind)


def upsert(
    env: Context, dictionary: Dictionary, key: Value, new: Value, *, owned: bool = False
) -> Dictionary:
    """The dictionary with new values for one key or several, which it need not have yet."""
    if type(key) in SCALAR_KINDS or is_one_key(dictionary, key):
        at = dictionary.find(key, env.ct) if type(key) in SCALAR_KINDS else None
        at = offset(env, dictionary, key) if at is None else at
        if at < shape_of(dictionary.keys)[0]:
            if changed := _with_value(dictionary, at, new, owned):
                return changed
        elif at and (changed := _with_entry(dictionary, key, new, owned)):
            return changed
        values = as_array(new).reshape(1) if is_scalar(new) else object_array([new])
        return _merged(env, dictionary, sought(env, dictionary, key), np.array([at]), values, owned)
    keys = sought(env, dictionary, key)
    values = as_array(new.values if isinstance(new, Dictionary) else decoded(env, new))
    if values.shape not in ((), (1,), shape_of(keys)):
        given = plural(values.size, "value")
        raise EliError("length error", f"there are {given} for {plural(shape_of(keys)[0], 'key')}")
    values = np.broadcast_to(values, shape_of(keys))
    return _merged(env, dictionary, keys, offsets(env, dictionary, keys), values, owned)


def _with_value(dictionary: Dictionary, at: int, new: Value, owned: bool) -> Dictionary | None:
    """None if the values must change their kind."""
    is_mine = owned and owns(dictionary, "values")
    values = dictionary.values
    if is_mine and type(values) is List:
        values.items[at] = new
    elif isinstance(values, List):
        values = with_item(values, at, new, owned=is_mine)
    elif isinstance(values, ndarray) and holds(values, new):
        values = values if is_mine else values.copy()
        values[at] = new
    else:
        return None
    return (
        dictionary
        if values is dictionary.values
        else Dictionary(dictionary.keys, values, dictionary.index)
    )


def _with_entry(dictionary: Dictionary, key: Value, new: Value, owned: bool) -> Dictionary | None:
    """With a key that it lacks. None if either side must change its kind or its form."""
    owns_keys = owned and owns(dictionary, "keys")
    owns_values = owned and owns(dictionary, "values")
    keys, values = dictionary.keys, dictionary.values
    is_plain = type(key) is ndarray or is_exact_key(keys, key)
    if not is_plain or (more_values := with_another(values, new, owned=owns_values)) is None:
        return None
    if (more_keys := with_another(keys, key, owned=owns_keys)) is None:
        more_keys = _more_keys(keys, make_list([key]), owns_keys)
    index = dictionary.index if owns_keys else None
    if index:
        index.add(more_keys, key)
    return Dictionary(more_keys, more_values, index)


def joined(env: Context, left: Dictionary, right: Dictionary, *, owned: bool = False) -> Dictionary:
    places = offsets(env, left, right.keys)
    return _merged(env, left, right.keys, places, as_array(right.values), owned)


def _merged(
    env: Context, dictionary: Dictionary, keys: Value, places: Array, values: Array, owned: bool
) -> Dictionary:
    owns_keys, owns_values = (owned and owns(dictionary, side) for side in ("keys", "values"))
    fresh = np.flatnonzero(places == dictionary.shape[0])
    if fresh.size > 1:
        added = rows_at(keys, fresh)
        firsts = locate(env, *comparable(env, added, added))
        leads = firsts == np.arange(fresh.size)
        places[fresh] += np.cumsum(leads)[firsts] - 1
        fresh = fresh[leads]
    all_keys, index = dictionary.keys, dictionary.index
    if fresh.size:
        known_keys, added = exact_keys(env, all_keys, rows_at(keys, fresh))
        all_keys = _more_keys(known_keys, added, owns_keys)
        keeps_kind = kind_of(all_keys) == kind_of(dictionary.keys)
        index = index if owns_keys and keeps_kind else None
    known = as_array(dictionary.values)
    old, values = _mixed(known, values)
    is_mine = owns_values and old is known and type(dictionary.values) is not Packed
    if is_mine:
        result = grown(old, values[fresh], owned=True) if fresh.size else old
    else:
        reserve((len(old) + fresh.size,), old.itemsize)
        result = np.concatenate((old, values[fresh]))
    result[places] = values
    return Dictionary(all_keys, from_array(result), index)


def _more_keys(known: Value, keys: Value, owned: bool) -> Value:
    if (longer := appended(known, keys, owned=owned)) is not None:
        return longer
    kinds = kind_of(known), kind_of(keys)
    both = _mixed(as_array(known), as_array(keys))
    if both[0].dtype == OBJECT and OBJECT not in kinds:
        raise EliError("domain error", f"the keys are {nouns(kinds[0])}, not {nouns(kinds[1])}")
    return from_array(np.concatenate(both))
