"""Indexing by evenly spaced indices, which needs no array of them and no check of each."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy import ndarray

from interp.native.buffers import copy_of
from interp.native.jit import POLICY
from interp.native.jobs import assign
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.limits import reserve
from interp.values.model import Collection, List, Value

_WHOLE = slice(None)
_WORTH_LOOKING = 16  # items selected for each index, before a vector is tested for even spacing


class Progression:
    """The integers from `start` in steps of `step`."""

    def __init__(self, start: int, step: int, count: int) -> None:
        self.start = start
        self.step = step
        self.count = count

    def array(self) -> Array:
        reserve((self.count,))
        if self.step == 1:
            return np.arange(self.start, self.start + self.count, dtype=INT)
        array = np.arange(self.count, dtype=INT)
        array *= self.step
        array += self.start
        return array


def written_out(subscripts: Sequence[Any]) -> list[Value | None]:
    """Subscripts, some of which may be progressions, as values."""
    return [each.array() if isinstance(each, Progression) else each for each in subscripts]


def _slices(env: Context, array: Any, subscripts: Sequence[Any]) -> tuple[Any, ...] | None:
    """NumPy's basic index for the subscripts, if they have one, are in range, and give an array."""
    if type(array) is not ndarray or array.ndim != len(subscripts):
        return None
    parts: list[Any] = []
    for subscript, length in zip(subscripts, array.shape, strict=True):
        if type(subscript) is ndarray and array.size >= _WORTH_LOOKING * length > 1024:
            subscript = _as_progression(subscript)
        if subscript is None:
            parts.append(_WHOLE)
        elif type(subscript) in (int, bool) and 0 <= subscript - env.io < length:
            parts.append(subscript - env.io)
        elif isinstance(subscript, Progression) and subscript.step:
            first, step = subscript.start - env.io, subscript.step
            last = first + step * (subscript.count - 1)
            if not (0 <= first < length and 0 <= last < length):
                return None
            parts.append(slice(first, last + step if last + step >= 0 else None, step))
        else:
            return None
    return tuple(parts) if slice in map(type, parts) else None


def _as_progression(indices: Array) -> Progression | Array:
    if indices.dtype != INT or indices.ndim != 1 or indices.size < 2:
        return indices
    start, step = indices.item(0), indices.item(1) - indices.item(0)
    if indices.item(-1) != start + step * (indices.size - 1) or (np.diff(indices) != step).any():
        return indices
    return Progression(start, step, indices.size)


def sliced(env: Context, array: Value, subscripts: Sequence[Any]) -> Array | None:
    """`array[subscripts]`, or None if it is not a slice of a simple array."""
    index = _slices(env, array, subscripts)
    if index is None:
        return None
    assert isinstance(array, ndarray)
    part: Array = array[index]
    # A small view would keep the whole alive, and make the next assignment to it copy it all.
    return part if part.size * 2 > array.size else part.copy()


def picked(env: Context, vector: Value, indices: Value) -> Array | None:
    """`vector[indices]` for a simple vector and a few integers that are in range, else None."""
    if type(vector) is not ndarray or type(indices) is not ndarray or vector.ndim != 1:
        return None
    if indices.dtype != INT or not 0 < indices.size <= POLICY.large:
        return None
    low, high = indices.item(indices.argmin()), indices.item(indices.argmax())
    return vector.take(indices - env.io) if env.io <= low <= high < len(vector) + env.io else None


def spliced(
    env: Context, array: Value, subscripts: Sequence[Any], new: Value, *, owned: bool
) -> Array | None:
    """The array after `array[subscripts]<-new`, or None unless that fills a slice as it is."""
    index = _slices(env, array, subscripts)
    if index is None or isinstance(new, List | Collection):
        return None
    assert isinstance(array, ndarray)
    items = gaps.fitted(array, np.asarray(new))
    if items is None or items.shape not in ((), array[index].shape):
        return None
    target = array if owned else copy_of(array)
    assign(target[index], items)
    return target
