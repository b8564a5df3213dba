"""Memory for large results, used again once nothing can see it.

New memory costs a page fault for each page, which takes longer than most kernels do. A view counts
as a reference to the array that owns the memory, so a reference count tells when that is dead.
"""

import math
from sys import getrefcount

import numpy as np

from interp.native.jobs import assign
from interp.values.context import Context
from interp.values.kinds import Array, DType, Shape
from interp.values.limits import reserve
from interp.values.references import ALONE

_LEAST_BYTES = 1 << 16
_MOST_BYTES = 1 << 28
_MOST_BUFFERS = 32
_PAGE = 1 << 12
_STRETCH = 1 << 24  # bytes that are touched between two looks for Stop
_LINE = 64  # bytes in a line of the cache

_pool: dict[int, Array] = {}  # by identity, the one used last at the end


def is_pooled(owner: object) -> bool:
    return id(owner) in _pool


def fresh(shape: Shape, dtype: DType) -> Array:
    """An array whose items are yet to be written."""
    size = math.prod(shape) * dtype.itemsize
    if not _LEAST_BYTES <= size <= _MOST_BYTES // 2:
        reserve(shape, dtype.itemsize)
        return np.empty(shape, dtype)
    owner = _dead(size + _LINE)
    if owner is None:
        reserve(shape, dtype.itemsize)
        # The pages behind cost nothing until it serves for a like array with room to grow.
        owner = np.empty(size + size // 15 + _LINE, np.uint8)
        _make_room(owner.size)
    _pool[id(owner)] = owner
    return np.ndarray(shape, dtype, owner, -owner.ctypes.data % _LINE)


def scattered(env: Context, shape: Shape, dtype: DType) -> Array:
    """As `fresh`, for a kernel that writes all over it and would meet every page fault at once."""
    array = fresh(shape, dtype)
    memory = array.reshape(-1).view(np.uint8)
    for start in range(0, memory.size if memory.size > 2 * _STRETCH else 0, _STRETCH):
        env.poll()
        memory[start : start + _STRETCH : _PAGE] = 0
    return array


def copy_of(array: Array) -> Array:
    copy = fresh(array.shape, array.dtype)
    assign(copy, array)
    return copy


def _dead(size: int) -> Array | None:
    for key in reversed(list(_pool)):
        owner = _pool.get(key)
        # Beside the pool's reference there is `owner`. The array is fetched anew to ask,
        # because from Python 3.14 a local variable is passed without a reference of its own.
        fits = owner is not None and size <= owner.size <= size * 1.25
        if fits and getrefcount(_pool.get(key)) == ALONE + 1:
            return _pool.pop(key, None)
    return None


def _make_room(size: int) -> None:
    for count, (key, owner) in enumerate(reversed(list(_pool.items())), 2):
        size += owner.size
        if size > _MOST_BYTES or count > _MOST_BUFFERS:
            _pool.pop(key, None)
