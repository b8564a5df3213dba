"""Measuring and reshaping: the primitives that keep the items in their order."""

import math
from collections.abc import Sequence

import numpy as np
from numpy import ndarray

from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import axes, integer_list, spell
from interp.values.context import Context
from interp.values.kinds import INT, KINDS, SCALAR_KINDS, Array, Shape
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    kind_of,
    make_list,
    padding,
    shape_of,
)
from interp.values.nesting import leading, nested
from interp.values.packed import taken


@monadic(":", "type", "", "The type code of the argument.", ":2.5")
def type_code(env: Context, right: Value) -> Value:
    return right.code if isinstance(right, Collection) else KINDS[kind_of(right)].code


@monadic("#", "shape", "⍴", "The length of each axis.", "#2 3#!6")
def shape(env: Context, right: Value) -> Value:
    return np.array(shape_of(right), INT)


@monadic("^", "count", "", "The number of items.", "^2 3#!6")
def count(env: Context, right: Value) -> Value:
    if type(right) is ndarray:
        return right.size
    return right.items.size if type(right) is List else math.prod(shape_of(right))


def lengths(env: Context, value: Value) -> Shape:
    """An argument that is a shape."""
    result = integer_list(env, value, "a shape")
    if result and min(result) < 0:
        raise EliError("domain error", f"a length cannot be negative, as {spell(min(result))} is")
    return tuple(result)


def cycled(value: Value, shape: Shape) -> Array:
    """The items of `value`, repeated or cut to fill `shape`."""
    flat = as_array(value).reshape(-1)
    reserve(shape, flat.itemsize)
    wanted = math.prod(shape)
    if wanted <= flat.size:
        # A small view would keep a large array alive.
        head = flat[:wanted]
        return (head.copy() if wanted * 2 < flat.size else head).reshape(shape)
    if flat.size <= 1:
        result = np.empty(shape, flat.dtype)
        result[...] = flat.reshape(()) if flat.size else padding(value)
        return result
    return flat[None].repeat(-(-wanted // flat.size), 0).reshape(-1)[:wanted].reshape(shape)


@dyadic(
    "#",
    "reshape",
    "⍴",
    "Builds an array with the shape on the left from the items on the right.",
    "2 3#!6",
)
def reshape(env: Context, left: Value, right: Value) -> Value:
    shape = (left,) if type(left) is int and left >= 0 else lengths(env, left)
    if (kind := SCALAR_KINDS.get(type(right))) is not None and shape:
        reserve(shape, kind.itemsize)
        result = np.empty(shape, kind)
        result.fill(right)
        return result
    if type(right) is Packed and len(shape) == 1:
        reserve(shape)
        return taken(right, np.arange(shape[0]) % right.count)
    return from_array(cycled(right, shape), right)


@monadic(
    ",",
    "ravel",
    ",",
    "Flattens an array to a vector. With axes in brackets, the result has one item for each "
    "position along those axes.",
    ",2 3#!6",
    axis=True,
)
def ravel(env: Context, right: Value, axis: Value | None = None) -> Value:
    if axis is None and type(right) is Packed:
        return right
    array = as_array(right)
    if axis is None:
        return from_array(array.reshape(-1), right)
    named = axes(env, axis, array.ndim)
    array = leading(array, named)
    shapes = [(math.prod(array.shape[: len(named)]),), array.shape[len(named) :]]
    return nested(array, shapes, right, simplify=False)


def index_array(env: Context, lengths: Sequence[int]) -> Value:
    """The array whose items are their own indices. A negative length counts from the far end."""
    shape = tuple(map(abs, lengths))
    reserve(shape, 128 + 8 * len(shape))
    count = math.prod(shape)
    if not count:
        return make_list([], shape, np.zeros(len(shape), INT))
    rows = np.indices(shape, INT).reshape(len(shape), count).T
    backward = np.array(lengths, INT) < 0
    return make_list(list(np.where(backward, -1 - rows, rows) + env.io), shape)


@monadic(
    "!",
    "interval",
    "⍳",
    "The first n indices, from []IO. For a shape, the index of each of its places.",
    "!5",
)
def interval(env: Context, right: Value) -> Value:
    shape = (right,) if type(right) is int and right >= 0 else lengths(env, right)
    if len(shape) == 1:
        reserve(shape)
        return np.arange(env.io, env.io + shape[0], dtype=INT)
    return index_array(env, shape)
