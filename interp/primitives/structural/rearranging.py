"""Reverse, rotate and transpose."""

import numpy as np
from numpy import ndarray

from interp.errors import EliError, plural
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import describe_shape, integer_list, integers, one_axis
from interp.values.context import Context
from interp.values.limits import LARGE, reserve
from interp.values.model import List, Packed, Value, as_array, from_array
from interp.values.packed import taken


def _reverse(env: Context, right: Value, axis: Value | None, default: int) -> Value:
    if axis is None and type(right) is ndarray:
        return right[..., ::-1] if default and right.ndim > 1 else right[::-1]
    if axis is None and type(right) is List and right.items.ndim == 1:
        return from_array(right.items[::-1], right)
    if axis is None and type(right) is Packed:
        return taken(right, slice(None, None, -1))
    array = as_array(right)
    at = one_axis(env, axis, array.ndim, default)
    return from_array(np.flip(array, at), right) if array.ndim else right


@monadic("$", "reverse", "⌽", "Reverses along the last axis.", "$!5", axis=True)
def reverse(env: Context, right: Value, axis: Value | None = None) -> Value:
    return _reverse(env, right, axis, -1)


@monadic("$.", "reverse first", "⊖", "Reverses along the first axis.", "$.2 3#!6", axis=True)
def reverse_first(env: Context, right: Value, axis: Value | None = None) -> Value:
    return _reverse(env, right, axis, 0)


def _rotate(env: Context, left: Value, right: Value, axis: Value | None, default: int) -> Value:
    if axis is None and type(right) is Packed:
        return taken(right, as_array(_rotate(env, left, np.arange(right.count), None, 0)))
    if (
        axis is None
        and type(right) is ndarray
        and isinstance(left, int)
        and 1 < right.size <= LARGE
    ):
        cut = left % right.shape[default]
        if default and right.ndim > 1:
            return np.concatenate((right[..., cut:], right[..., :cut]), -1)
        return np.concatenate((right[cut:], right[:cut]))
    array, counts = as_array(right), integers(env, left, "the counts")
    at = one_axis(env, axis, array.ndim, default)
    others = array.shape[:at] + array.shape[at + 1 :]
    if counts.size != 1 and counts.shape != others:
        raise EliError(
            "length error" if counts.ndim == max(len(others), 1) else "rank error",
            f"the counts must be {describe_shape(others)}, not {describe_shape(counts.shape)}",
        )
    if array.size <= 1:
        return right
    length = array.shape[at]
    reserve(array.shape)
    if counts.size == 1:
        cut, before = counts.item() % length, (slice(None),) * at
        halves = array[(*before, slice(cut, None))], array[(*before, slice(cut))]
        return from_array(np.concatenate(halves, at))
    steps = np.arange(length).reshape(-1, *(1,) * (array.ndim - at - 1))
    places = (np.expand_dims(counts % length, at) + steps) % length
    return from_array(np.take_along_axis(array, places, at))


@dyadic("$", "rotate", "⌽", "Moves the first n items of each row to its end.", "2$!5", axis=True)
def rotate(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _rotate(env, left, right, axis, -1)


@dyadic("$.", "rotate first", "⊖", "Rotates along the first axis.", "1$.3 2#!6", axis=True)
def rotate_first(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _rotate(env, left, right, axis, 0)


@monadic("&.", "transpose", "⍉", "Reverses the order of the axes.", "&.2 3#!6")
def transpose(env: Context, right: Value) -> Value:
    return from_array(as_array(right).T, right)


@dyadic(
    "&.",
    "general transpose",
    "⍉",
    "Moves each axis to the position given on the left. Axes moved to the same position give a "
    "diagonal.",
    "1 1&.3 3#!9",
)
def general_transpose(env: Context, left: Value, right: Value) -> Value:
    array = as_array(right)
    places = [place - env.io for place in integer_list(env, left, "the axes")]
    if len(places) != array.ndim:
        raise EliError(
            "length error",
            f"the left side names {plural(len(places), 'axis', 'axes')}, not {array.ndim}",
        )
    rank = len(set(places))
    if set(places) != set(range(rank)):
        raise EliError("domain error", "the axes must run from []IO upward with none left out")
    sources = [[at for at, place in enumerate(places) if place == new] for new in range(rank)]
    shape = [min(array.shape[at] for at in group) for group in sources]
    strides = [sum(array.strides[at] for at in group) for group in sources]
    return from_array(np.lib.stride_tricks.as_strided(array, shape, strides).copy(), right)
