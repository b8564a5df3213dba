"""Looking keys up in a dictionary, and putting them in."""

from collections.abc import Callable

import numpy as np

from interp.display.text import preview
from interp.errors import EliError, plural
from interp.primitives.structural.searching import locate
from interp.primitives.tabular.columns import is_string
from interp.primitives.tabular.records import gathered
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import OBJECT, Array, nouns
from interp.values.model import (
    List,
    Value,
    as_array,
    as_objects,
    from_array,
    is_scalar,
    item_at,
    items_of,
    object_array,
    shape_of,
    simplified,
)
from interp.values.symbols import symbol
from interp.values.tables import Dictionary, decoded

UNKNOWN = symbol("0N")


def is_one_key(dictionary: Dictionary, key: Value) -> bool:
    """A vector is several keys, unless the dictionary's own keys are vectors, such as strings."""
    if not shape_of(key):
        return True
    keys = dictionary.keys
    if not isinstance(keys, List) or not isinstance(key, np.ndarray):
        return False
    return is_string(key) or any(isinstance(each, np.ndarray) for each in keys.items)


def sought(env: Context, dictionary: Dictionary, key: Value) -> Array:
    """One key or several, as a vector."""
    key = decoded(env, key)
    if shape_of(key) and is_one_key(dictionary, key):
        return object_array([key])
    return as_array(simplified(key)).reshape(-1)


def offsets(env: Context, dictionary: Dictionary, keys: Array) -> Array:
    """Where each key stands; one past the end if it is absent."""
    return locate(env, as_array(dictionary.keys), keys)


def _offset(env: Context, dictionary: Dictionary, keys: Array) -> int:
    """The same for one key, with less ado: loops do this."""
    known = as_array(dictionary.keys)
    if known.dtype == keys.dtype and known.dtype.kind in "iu" and known.size:
        at = int((known == keys).argmax())
        return at if known[at] == keys[0] else known.size
    if keys.dtype == OBJECT and is_string(keys[0]) and keys[0].size:
        text, size = keys[0].tobytes(), keys[0].size
        for at, each in enumerate(known):
            fits = type(each) is np.ndarray and each.size == size and each.tobytes() == text
            if fits and is_string(each):
                return at
        return known.size
    return int(offsets(env, dictionary, keys)[0])


def items_or_unknown(items: Value, places: Array) -> Value:
    array = as_array(items)
    if places.max(initial=-1) >= array.size:
        array = np.concatenate(_mixed(array, np.array([UNKNOWN])))
    return from_array(np.asarray(array[places.reshape(-1)]).reshape(places.shape), items)


def look_up(env: Context, dictionary: Dictionary, key: Value) -> Value:
    """The value of one key, or the dictionary of several."""
    keys = sought(env, dictionary, key)
    if is_one_key(dictionary, key):
        at = _offset(env, dictionary, keys)
        return item_at(as_array(dictionary.values), at) if at < dictionary.shape[0] else UNKNOWN
    if len(shape_of(key)) > 1:
        raise EliError("rank error", "several keys must be a vector or a list")
    values = items_or_unknown(dictionary.values, offsets(env, dictionary, keys))
    return Dictionary(from_array(keys), values)


def required(env: Context, dictionary: Dictionary, key: Value) -> Value:
    at = _offset(env, dictionary, sought(env, dictionary, key))
    if at == dictionary.shape[0]:
        raise EliError("index error", f"the dictionary has no key {preview(env, key)}")
    return item_at(as_array(dictionary.values), at)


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


def upsert(env: Context, dictionary: Dictionary, key: Value, new: Value) -> Dictionary:
    """The dictionary with new values for one key or several, which it need not have yet."""
    keys = sought(env, dictionary, key)
    if is_one_key(dictionary, key):
        values = as_array(new).reshape(1) if is_scalar(new) else object_array([new])
        places = np.array([_offset(env, dictionary, keys)])
        return _merged(env, dictionary, keys, places, values)
    values = as_array(new.values if isinstance(new, Dictionary) else decoded(env, new))
    if values.shape not in ((), (1,), keys.shape):
        given = plural(values.size, "value")
        raise EliError("length error", f"there are {given} for {plural(keys.size, 'key')}")
    values = np.broadcast_to(values, keys.shape)
    return _merged(env, dictionary, keys, offsets(env, dictionary, keys), values)


def joined(env: Context, left: Dictionary, right: Dictionary) -> Dictionary:
    keys = as_array(right.keys)
    return _merged(env, left, keys, offsets(env, left, keys), as_array(right.values))


def _merged(
    env: Context, dictionary: Dictionary, keys: Array, places: Array, values: Array
) -> Dictionary:
    known = as_array(dictionary.keys)
    old, values = _mixed(as_array(dictionary.values), values)
    fresh = np.flatnonzero(places == known.size)
    if fresh.size > 1:
        firsts = locate(env, keys[fresh], keys[fresh])
        leads = firsts == np.arange(fresh.size)
        places[fresh] += np.cumsum(leads)[firsts] - 1
        fresh = fresh[leads]
    result = np.concatenate([old, values[fresh]])
    result[places] = values
    if not fresh.size:
        return Dictionary(dictionary.keys, from_array(result))
    both = _mixed(known, keys[fresh])
    if both[0].dtype == OBJECT and OBJECT not in (known.dtype, keys.dtype):
        raise EliError(
            "domain error", f"the keys are {nouns(known.dtype)}, not {nouns(keys.dtype)}"
        )
    return Dictionary(from_array(np.concatenate(both)), from_array(result))
