"""Copy on write: whether a value may be changed in place, and growing or changing one that may.

Python's reference counts say who can see a value. A NumPy view counts as a reference to the array
that owns the memory, so one count of each settles it. Whoever asks must not hold the value.
"""

from sys import getrefcount

import numpy as np

from interp.native.buffers import is_pooled
from interp.values import gaps, spare
from interp.values.kinds import BOOL, FLOAT, INT, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    as_objects,
    items_of,
    object_array,
)
from interp.values.packed import Ragged, are_alike, as_packed
from interp.values.references import ALONE

_LEAST_ROOM = 8  # rows
_HOLDS = {bool: (BOOL, INT, FLOAT), int: (INT, FLOAT), float: (FLOAT,)}


def owns(holder: object, field: str) -> bool:
    """Whether only this field can see its value and its items, though not a collection's parts."""
    if getrefcount(getattr(holder, field)) != ALONE:
        return spare.surrender(id(getattr(holder, field))) and owns(holder, field)
    return is_private(getattr(holder, field))


def owns_item(items: Array | tuple[Value, ...], at: int) -> bool:
    """The same for an item of a list or a column of a table, which must be owned itself."""
    return getrefcount(items[at]) == ALONE and is_private(items[at])


def is_private(value: object) -> bool:
    """Whether the items of a value can be seen only through it."""
    if type(value) is np.ndarray:
        if value.base is None:
            return value.flags.writeable
        return (
            is_pooled(value.base) + ALONE == getrefcount(value.base)
            and type(value.base) is np.ndarray
            and value.base.flags.owndata
            and value.flags.writeable
        )
    if type(value) is List:
        return owns(value, "items")
    if type(value) is Packed:
        return (
            not value.has_items
            and owns(value, "data")
            and (value.offsets is None or owns(value, "offsets"))
        )
    return isinstance(value, tuple | Collection)


def holds(array: Array, item: Value) -> bool:
    """Whether a scalar can be put in a simple array, whose kind then stays as it is."""
    if type(item) is int and abs(item) >= gaps.LONG:
        return array.dtype == INT
    if (kinds := _HOLDS.get(type(item))) is not None:
        return array.dtype in kinds
    return isinstance(item, np.generic | complex) and np.asarray(item).dtype == array.dtype


def with_item(value: List, at: int, item: Value, *, owned: bool) -> List:
    """A list that is a vector, with one item replaced."""
    if type(value) is Packed:
        is_alike = value.offsets is None and isinstance(item, int | float | np.generic)
        if is_alike and np.asarray(item).dtype == value.data.dtype:
            value = value if owned else Packed(value.data.copy())
            value.data[at] = item
            return value
        reserve((value.count,), 128)
        value = List(value.items.copy() if value.has_items else object_array(items_of(value)))
    elif not owned:
        value = List(value.items.copy())
    value.items[at] = item
    return value


def grown(array: Array, tail: Array, *, owned: bool) -> Array:
    """The rows of both, with room left for more. `array` stays as it is, but may share memory."""
    length, total = len(array), len(array) + len(tail)
    buffer = _with_its_room(array) if owned else None
    if buffer is None or len(buffer) < total:
        shape = (total + max(length // 2, _LEAST_ROOM), *array.shape[1:])
        reserve(shape, array.itemsize)
        buffer = np.empty(shape, array.dtype)
        buffer[:length] = array
    buffer[length:total] = tail
    return buffer[:total]


def _with_its_room(array: Array) -> Array | None:
    """The rows of the array that owns the memory, from this one's first, if it is a run of them."""
    base = array.base
    if base is None or (base.dtype, base.strides, base.shape[1:]) != (
        array.dtype,
        array.strides,
        array.shape[1:],
    ):
        return None
    if np.may_share_memory(array, base[:1]):
        return base
    return base[(array.ctypes.data - base.ctypes.data) // base.strides[0] :] if array.size else None


def appended(value: Value, extra: Value, *, owned: bool, rows: bool = False) -> Value | None:
    """`value,extra` with room left to grow, or None where that is not the plain case.

    With `rows` it is `value,.extra`, which adds rows to a matrix too.
    """
    if not isinstance(value, np.ndarray | List) or isinstance(extra, Collection):
        return None
    if type(value) is Packed and (longer := _packed_appended(value, extra, owned=owned)):
        return longer
    array, tail = as_array(value), as_array(extra)
    if not array.size or not array.ndim or (array.ndim != 1 and not rows):
        return None
    if tail.ndim == array.ndim - 1:
        tail = tail[None]
    if tail.ndim != array.ndim or tail.shape[1:] != array.shape[1:]:
        return None
    if array.dtype == OBJECT:
        return List(grown(array, as_objects(tail), owned=owned and type(value) is List))
    items = gaps.fitted(array, tail)
    return None if items is None else grown(array, items, owned=owned)


def _packed_appended(value: Packed, extra: Value, *, owned: bool) -> Packed | None:
    tail = as_packed(extra)
    if tail is None or not are_alike(value, tail) or value.has_items:
        return None
    if value.offsets is None:
        return Packed(grown(value.data, tail.data, owned=owned))
    if value.has_long_items or tail.has_long_items:
        return None
    more, ends = Ragged.of(tail)
    data = value.data if len(value.data) == value.offsets[-1] else value.data[: value.offsets[-1]]
    offsets = grown(value.offsets, ends[1:] + len(data), owned=owned)
    return Packed(grown(data, more, owned=owned), offsets)
