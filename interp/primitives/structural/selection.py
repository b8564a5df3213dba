"""Take, drop, first, replicate and expand."""

import math
from weakref import ref

import numpy as np
from numpy import ndarray

from interp.errors import EliError, plural
from interp.primitives.in_place import Cut
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import axes, booleans, integer_list, integers, one_axis, simple, vector
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, OBJECT, Array, typical
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    enclosed,
    from_array,
    item_at,
    padding,
    shape_of,
)
from interp.values.packed import taken

_FEW = 64  # items, for which a mask as a subscript is quicker than `compress`


def counts_by_axis(
    env: Context, left: Value, right: Value, axis: Value | None
) -> tuple[Array, dict[int, int]]:
    """The array that take or drop works on, and the count for each axis that is named."""
    array, counts = as_array(right), integer_list(env, left, "the counts")
    if array.ndim == 0:
        reserve((1,) * len(counts))
        array = array.reshape((1,) * len(counts))
    named = range(array.ndim) if axis is None else axes(env, axis, array.ndim)
    if len(named) != len(counts):
        raise EliError(
            "length error",
            f"the left side has {plural(len(counts), 'count')} "
            f"for {plural(len(named), 'axis', 'axes')}",
        )
    return array, dict(zip(named, counts, strict=True))


def _window(array: Array, index: slice | tuple[slice, ...]) -> Array:
    """A view, unless it is so small that it would keep much dead memory alive."""
    part = array[index] if array.ndim else array
    return part.copy() if part.size * 4 < array.size else part


def padded_take(array: Array, counts: dict[int, int], fill: Array) -> Array:
    shape, index = list(array.shape), [slice(None)] * array.ndim
    for at, count in counts.items():
        shape[at], kept = abs(count), min(abs(count), array.shape[at])
        index[at] = slice(-kept, None) if count < 0 and kept else slice(kept)
    part = _window(array, tuple(index))
    if part.shape == tuple(shape):
        return part
    reserve(shape, array.itemsize)
    result = np.empty(shape, array.dtype)
    result[...] = fill
    result[tuple(index)] = part
    return result


@dyadic(
    "^.",
    "take",
    "↑",
    "The first n items along each axis, or the last ones if n is negative. Pads the result if "
    "there are too few.",
    "_2^.!5",
    axis=True,
)
def take(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    if axis is None and isinstance(left, int):
        array = right.items if type(right) is List else right
        if type(array) is ndarray and array.ndim == 1 and 0 < abs(left) <= len(array):
            part = _window(array, slice(left) if left > 0 else slice(left, None))
            return part if array is right else List(part)
    if axis is None and type(right) is Packed and shape_of(left) in ((), (1,)):
        (count,) = integer_list(env, left, "the counts")
        if abs(count) <= right.count:
            return taken(right, slice(count) if count >= 0 else slice(count, None))
    array, counts = counts_by_axis(env, left, right, axis)
    fill = enclosed(EMPTY) if array.dtype == OBJECT else typical(array.dtype)
    return from_array(padded_take(array, counts, fill), right)


@dyadic(
    "!.",
    "drop",
    "↓",
    "Removes the first n items along each axis, or the last ones if n is negative.",
    "2!.!5",
    axis=True,
)
def drop(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    if axis is None and isinstance(left, int):
        array = right.items if type(right) is List else right
        if type(array) is ndarray and array.ndim == 1:
            Cut.source = ref(array)
            part = _window(array, slice(left, None) if left >= 0 else slice(left))
            return part if array is right else from_array(part, right)
    if axis is None and type(right) is Packed and shape_of(left) in ((), (1,)):
        (count,) = integer_list(env, left, "the counts")
        Cut.source = ref(right.data if right.offsets is None else right.offsets)
        return taken(right, slice(count, None) if count >= 0 else slice(count))
    array, counts = counts_by_axis(env, left, right, axis)
    index, Cut.source = [slice(None)] * array.ndim, ref(array)
    for at, count in counts.items():
        index[at] = slice(count, None) if count >= 0 else slice(count)
    return from_array(_window(array, tuple(index)), right)


@monadic("^.", "first", "⊃", "The first item.", "^.(1 2;3)")
def first(env: Context, right: Value) -> Value:
    if type(right) is Packed:
        return right.item(0)
    array = as_array(right)
    if array.ndim == 1 and len(array):
        return item_at(array, 0)
    return item_at(array, (0,) * array.ndim) if array.size else item_at(padding(right), ())


def _along(env: Context, right: Value, axis: Value | None, default: int) -> tuple[Array, int]:
    array = as_array(right)
    return array if array.ndim else array.reshape(1), one_axis(env, axis, array.ndim, default)


def _replicate(env: Context, left: Value, right: Value, axis: Value | None, default: int) -> Value:
    if axis is None and type(left) is bool and type(right) is int:  # as in `->(i<n)/top`
        return np.array([right]) if left else EMPTY
    if axis is None and type(left) is ndarray and left.dtype is BOOL and left.ndim == 1:
        array = right.items if type(right) is List else right
        if type(array) is ndarray and array.ndim == 1 and len(array) == len(left):
            kept = array[left] if len(left) <= _FEW else array.compress(left)
            return kept if array is right else from_array(kept, right)
    if axis is None and type(right) is Packed:
        return taken(right, as_array(_replicate(env, left, np.arange(right.count), None, 0)))
    array, at = _along(env, right, axis, default)
    counts, length = vector(simple(left, "the counts"), "the counts"), array.shape[at]
    if counts.size not in (1, length) and length != 1:
        raise EliError(
            "length error",
            f"the left side has {plural(counts.size, 'item')} and the right side has {length}",
        )
    if counts.dtype == BOOL and counts.size == length:
        return from_array(array.compress(counts, at), right)
    counts = integers(env, counts, "the counts")
    if (counts < 0).any():
        raise EliError("domain error", "a count cannot be negative")
    total = math.ceil(counts.sum(dtype=FLOAT)) * (length if counts.size == 1 else 1)
    reserve((*array.shape[:at], total, *array.shape[at + 1 :]), array.itemsize)
    return from_array(array.repeat(total if length == 1 else counts, at), right)


@dyadic(
    "/",
    "compress",
    "/",
    "Filters along the last axis: keeps the items where the left argument is 1. A larger count "
    "repeats the item.",
    "1 0 2/4 5 6",
    axis=True,
)
def compress(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _replicate(env, left, right, axis, -1)


@dyadic("/.", "compress first", "⌿", "Compresses along the first axis.", "0 1/.2 3#!6", axis=True)
def compress_first(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _replicate(env, left, right, axis, 0)


def _expand(env: Context, left: Value, right: Value, axis: Value | None, default: int) -> Value:
    array, at = _along(env, right, axis, default)
    mask = vector(booleans(env, left, "the left side of expand"), "the left side of expand")
    ones, length = int(np.count_nonzero(mask)), array.shape[at]
    if length not in (1, ones):
        raise EliError(
            "length error",
            f"the left side has {plural(ones, 'one')} "
            f"and the right side has {plural(length, 'item')}",
        )
    shape = (*array.shape[:at], mask.size, *array.shape[at + 1 :])
    reserve(shape, array.itemsize)
    result = np.empty(shape, array.dtype)
    if ones < mask.size:
        result[...] = padding(right)
    result[(slice(None),) * at + (mask,)] = array
    return from_array(result, right)


@dyadic(
    "\\",
    "expand",
    "\\",
    "Puts the items where the left argument is 1, and padding where it is 0.",
    "1 0 1\\4 5",
    axis=True,
)
def expand(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _expand(env, left, right, axis, -1)


@dyadic("\\.", "expand first", "⍀", "Expands along the first axis.", "1 0 1\\.2 2#!4", axis=True)
def expand_first(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _expand(env, left, right, axis, 0)
