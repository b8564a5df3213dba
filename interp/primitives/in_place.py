"""Copy on write: whether a value may be changed in place, and growing or changing one that may.

Python's reference counts say who can see a value. A NumPy view counts as a reference to the array
that owns the memory, so one count of each settles it. Whoever asks must not hold the value.

Growing changes no item. So it needs only that no other view has taken the room around an array,
however many hold the array itself.
"""

from collections.abc import Callable
from sys import getrefcount
from typing import ClassVar

import numpy as np
from numpy import ndarray

from interp.native.buffers import fresh, is_pooled
from interp.native.jit import POLICY
from interp.values import gaps, spare
from interp.values.kinds import BOOL, FLOAT, OBJECT, REAL, SCALAR_KINDS, Array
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
from interp.values.references import ALONE, address_of

_LEAST_ROOM = 8  # rows
_HOLDERS = (Collection, tuple)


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
    if type(value) is List:
        if getrefcount(value.items) != ALONE:
            return owns(value, "items")
        value = value.items
    if type(value) is ndarray:
        return value.flags.writeable and (value.base is None or _other_views(value) == 0)
    if type(value) is Packed:
        return (
            not value.has_items
            and owns(value, "data")
            and (value.offsets is None or owns(value, "offsets"))
        )
    return isinstance(value, _HOLDERS)


def _other_views(array: Array) -> int | None:
    """How many others can see its memory. None unless it is a view of NumPy's own."""
    if type(array.base) is not ndarray or not array.base.flags.owndata:
        return None
    others = getrefcount(array.base) - ALONE
    return others - is_pooled(array.base) if others else 0


class Cut:
    """What was last dropped from. In `q<-(1!.q),x` it still sees the memory, but not the room."""

    source: Callable[[], Array | None] = staticmethod(lambda: None)  # a weak reference
    # One for each run of native code: whether it has dropped items that it may yet put back.
    undoable: ClassVar[list[Callable[[], int]]] = []


def holds(array: Array, item: Value) -> bool:
    """Whether a scalar can be put in a simple array, whose kind then stays as it is."""
    kind, given = array.dtype, SCALAR_KINDS.get(type(item))
    if given is None:
        return isinstance(item, (np.generic, complex)) and np.asarray(item).dtype == kind
    if given is kind or given == kind:
        return True
    if type(item) is int:
        return abs(item) < gaps.LONG and kind == FLOAT
    return given is BOOL and kind in REAL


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


def stretched(array: Array, more: int, *, owned: bool = False, in_front: bool = False) -> Array:
    """The rows of `array` and so many more, which are yet to be written, with room for others.

    `array` stays as it is, but may share memory. One that is `owned` is sure to go, and gets more.
    """
    length = len(array)
    total = length + more
    others = 0 if owned else _other_views(array)
    if Cut.undoable and not owned and any(ask() for ask in Cut.undoable):
        others = None
    source = Cut.source() if others == 1 else None
    is_known = others == 0 or (
        source is not None and source is not array and source.base is array.base
    )
    if is_known and (room := _room_of(array)):
        rows, start = room
        start -= more if in_front else 0
        if start >= 0 and start + total <= len(rows):
            result = rows[start : start + total]
            if source is None or not np.may_share_memory(
                source, result[:more] if in_front else result[length:]
            ):
                return result
    extra = (length // (2 if owned else 32) // _LEAST_ROOM + 1) * _LEAST_ROOM
    start = extra if in_front else 0
    shape = (start + total + extra, *array.shape[1:])
    if owned or array.dtype.hasobject or array.size <= POLICY.large:
        reserve(shape, array.itemsize)
        result = np.empty(shape, array.dtype)[start : start + total]
    else:
        result = fresh(shape, array.dtype)[start : start + total]
    result[slice(more, None) if in_front else slice(length)] = array
    return result


def _room_of(array: Array) -> tuple[Array, int] | None:
    """All the rows that its memory has room for, if it is a run of them, and where it starts."""
    base = array.base
    if base is None or not array.size or not array.flags.writeable:
        return None
    offset = address_of(array) - address_of(base)
    if base.dtype is array.dtype and base.strides == array.strides:
        start, rest = divmod(offset, array.strides[0])
        is_run = not rest and (array.ndim == 1 or base.shape[1:] == array.shape[1:])
        return (base, start) if is_run else None
    if not (is_pooled(base) and array.flags.c_contiguous):
        return None
    width = array.nbytes // len(array)
    start, rest = divmod(offset, width)
    shape = ((base.nbytes - rest) // width, *array.shape[1:])
    return ndarray(shape, array.dtype, base, rest), start


def grown(array: Array, tail: Array, *, owned: bool) -> Array:
    """The rows of both, as `stretched` has them."""
    result = stretched(array, len(tail), owned=owned)
    result[len(array) :] = tail
    return result


def with_another(vector: Value, item: Value, *, owned: bool) -> Value | None:
    """A vector or a list with one more item. None if it is packed, or its kind would change."""
    if type(vector) is List:
        array = vector.items
    elif type(vector) is ndarray and vector.ndim == 1 and holds(vector, item):
        array = vector
    else:
        return None
    result = stretched(array, 1, owned=owned)
    result[-1] = item
    return result if array is vector else List(result)


def appended(value: Value, extra: Value, *, owned: bool, rows: bool = False) -> Value | None:
    """`value,extra` with room left to grow, or None where that is not the plain case.

    With `rows` it is `value,.extra`, which adds rows to a matrix too.
    """
    if not isinstance(value, (ndarray, List)) or isinstance(extra, Collection):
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
    data, offsets = value.data, value.offsets
    if offsets is None:
        return Packed(grown(data, tail.data, owned=owned))
    if value.has_long_items or tail.has_long_items:
        return None
    first, last = offsets.item(0), offsets.item(-1)
    if first > last - first + len(offsets):  # a queue would keep all that has left it
        data, offsets = data[first:last], offsets - first
    elif last < len(data):
        data = data[:last]
    more, ends = Ragged.of(tail)
    offsets = grown(offsets, ends[1:] + len(data), owned=owned)
    return Packed(grown(data, more, owned=owned), offsets)
