"""Copy on write: whether a variable's array may be changed in place, and growing one that may.

Python's reference counts say who can see an array. A NumPy view counts as a reference to the array
that owns the memory, so one count of each settles it.
"""

from sys import getrefcount

import numpy as np

from interp.native.buffers import is_pooled
from interp.runtime.frames import Cell
from interp.values import gaps
from interp.values.kinds import OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import Collection, List, Value, as_array, as_objects

_ALONE = 2  # the holder's reference, and the one made to ask for the count
_ARRAYS = (np.ndarray, List)
_WORTH_GROWING = 64


def owns(cell: Cell) -> bool:
    """Whether nothing but this cell can see its items. The caller must not hold the value."""
    if getrefcount(cell.value) != _ALONE:
        return False
    value = cell.value
    if type(value) is List:
        return getrefcount(value.items) == _ALONE and _private(value.items)
    return isinstance(value, np.ndarray) and _private(value)


def _private(array: Array) -> bool:
    if array.base is None:
        return array.flags.writeable
    return (
        is_pooled(array.base) + _ALONE == getrefcount(array.base)
        and type(array.base) is np.ndarray
        and array.base.flags.owndata
        and array.flags.writeable
    )


def appended(value: Value, extra: Value, *, owned: bool, rows: bool) -> Value | None:
    """`value,extra` with room left to grow, or None where that is not the plain case.

    With `rows` it is `value,.extra`, which adds rows to a matrix too.
    """
    if not isinstance(value, _ARRAYS) or isinstance(extra, Collection):
        return None
    array, tail = as_array(value), as_array(extra)
    if array.size < _WORTH_GROWING or (array.ndim != 1 and not rows):
        return None
    if tail.ndim == array.ndim - 1:
        tail = tail[None]
    if tail.ndim != array.ndim or tail.shape[1:] != array.shape[1:]:
        return None
    if array.dtype == OBJECT:
        tail = as_objects(tail)
    elif (items := gaps.fitted(array, tail)) is None:
        return None
    else:
        tail = items
    length, total = len(array), len(array) + len(tail)
    buffer = array.base if owned and _heads_its_base(array) else None
    if buffer is None or len(buffer) < total:
        shape = (total + length // 2, *array.shape[1:])
        reserve(shape, array.itemsize)
        buffer = np.empty(shape, array.dtype)
        buffer[:length] = array
    buffer[length:total] = tail
    return List(buffer[:total]) if array.dtype == OBJECT else buffer[:total]


def _heads_its_base(array: Array) -> bool:
    """Whether the array is the first rows of the one that owns its memory."""
    base = array.base
    return (
        base is not None
        and base.dtype == array.dtype
        and base.strides == array.strides
        and base.shape[1:] == array.shape[1:]
        and np.may_share_memory(array, base[:1])
    )
