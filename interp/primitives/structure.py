"""Measuring and reshaping: the primitives that keep the items in their order."""

import math

import numpy as np

from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import integer_list, spell
from interp.values.context import Context
from interp.values.kinds import INT, KINDS, Array, Shape
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    Value,
    as_array,
    from_array,
    make_list,
    padding,
    shape_of,
)


@monadic(":", "type", "", "The number that stands for the argument's type.", ":2.5")
def type_code(env: Context, right: Value) -> Value:
    return right.code if isinstance(right, Collection) else KINDS[as_array(right).dtype].code


@monadic("#", "shape", "⍴", "The length of each axis.", "#2 3#!6")
def shape(env: Context, right: Value) -> Value:
    return np.array(shape_of(right), INT)


@monadic("^", "count", "", "The number of items.", "^2 3#!6")
def count(env: Context, right: Value) -> Value:
    return math.prod(shape_of(right))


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
    return np.tile(flat, -(-wanted // flat.size))[:wanted].reshape(shape)


@dyadic("#", "reshape", "⍴", "Fills the shape on the left with the items on the right.", "2 3#!6")
def reshape(env: Context, left: Value, right: Value) -> Value:
    return from_array(cycled(right, lengths(env, left)), right)


@monadic(",", "ravel", ",", "The items as a vector.", ",2 3#!6")
def ravel(env: Context, right: Value) -> Value:
    return from_array(as_array(right).reshape(-1), right)


@monadic(
    "!",
    "interval",
    "⍳",
    "The first n indices, from []IO. For a shape, the index of each of its places.",
    "!5",
)
def interval(env: Context, right: Value) -> Value:
    shape = lengths(env, right)
    if len(shape) == 1:
        reserve(shape)
        return np.arange(env.io, env.io + shape[0], dtype=INT)
    reserve(shape, 128 + 8 * len(shape))
    count = math.prod(shape)
    rows = np.indices(shape, INT).reshape(len(shape), count).T + env.io if count else ()
    return make_list(list(rows), shape, np.zeros(len(shape), INT))
