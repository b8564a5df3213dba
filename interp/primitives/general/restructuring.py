"""Moving axes between levels: raise, lower, collapse, unravel and combine."""

import math

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import axes, integer_list, item_list
from interp.values.context import Context
from interp.values.kinds import INT, Shape
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    blank,
    filler_of,
    is_scalar,
    items_of,
    make_list,
    shape_of,
    single_of,
    zeroed,
)
from interp.values.nesting import chained, compact, leading, nested, unravelled


def _groups(env: Context, left: Value) -> list[list[int]]:
    return [integer_list(env, group, "an axis") for group in item_list(left, "the axes")]


def _named_axes(env: Context, groups: list[list[int]], rank: int) -> list[int]:
    return axes(env, np.array([number for group in groups for number in group], INT), rank)


@dyadic(
    "raise",
    "raise",
    "",
    "Splits an array into nested levels. Each item on the left lists the axes of one level, and "
    "the remaining axes go to the innermost level.",
    "2 raise 2 3#!6",
)
def raise_axes(env: Context, left: Value, right: Value) -> Value:
    groups, array = _groups(env, left), as_array(right)
    array = leading(array, _named_axes(env, groups, array.ndim))
    shapes, rest = [], array.shape
    for group in groups:
        shapes.append(rest[: len(group)])
        rest = rest[len(group) :]
    return nested(array, [*shapes, rest], right)


def _samples(value: Value) -> list[Value]:
    """Items that show every shape at level 1. An empty list is judged by its filler."""
    return (items_of(value) or [value.filler]) if isinstance(value, List) else [0]


def _common_shape(items: list[Value]) -> Shape | None:
    shapes = set(map(shape_of, items))
    closed = any(issubclass(kind, Collection) for kind in set(map(type, items)))
    return None if closed or len(shapes) > 1 else shapes.pop()


@dyadic(
    "lower",
    "lower",
    "",
    "Undoes raise: merges nested levels into one array. Each item on the left says where the axes "
    "of one level go.",
    "2 lower (1 2 3;4 5 6)",
)
def lower(env: Context, left: Value, right: Value) -> Value:
    groups, shapes = _groups(env, left), [as_array(right).shape]
    for group in groups:
        env.poll()
        shape = _common_shape(_samples(right))
        if shape is None:
            raise EliError("domain error", "the levels to merge must hold arrays of one shape")
        if len(group) != len(shapes[-1]):
            has = plural(len(shapes[-1]), "axis", "axes")
            raise EliError("length error", f"{plural(len(group), 'place')} cannot take {has}")
        shapes.append(shape)
        right = unravelled(right)
    whole = [length for shape in shapes for length in shape]
    reserve(whole, 0)
    named = _named_axes(env, groups, len(whole))
    return compact(np.moveaxis(as_array(right).reshape(whole), range(len(named)), named), right)


@monadic(
    "collapse",
    "collapse",
    "",
    "Merges nested levels into one array, as far down as their components have the same shape.",
    "collapse (1 2;3 4)",
)
def collapse(env: Context, right: Value) -> Value:
    whole = as_array(right).shape
    while not all(map(is_scalar, items := _samples(right))):
        env.poll()
        shape = _common_shape(items)
        if shape is None:
            break
        whole += shape
        reserve(whole, 0)
        right = unravelled(right)
    return compact(as_array(right).reshape(whole), right)


@monadic(
    "unravel",
    "unravel",
    "",
    "Flattens one level: the items of the items, as a vector. Raze flattens all levels.",
    "unravel ((1 2;3);4)",
)
def unravel(env: Context, right: Value) -> Value:
    return unravelled(right)


@monadic(
    "combine",
    "combine",
    "",
    "The Cartesian product: every way to pick one item from each item.",
    "combine (1 2;3 4)",
)
def combine(env: Context, right: Value) -> Value:
    pick = as_array(right).shape
    if not isinstance(right, List):
        return single_of(right)
    if not right.items.size:
        return single_of(blank(pick, filler_of(filler_of(right))))
    arrays = [as_array(item) for item in right.items.flat]
    shape = tuple(length for array in arrays for length in array.shape)
    count = math.prod(shape)
    reserve(shape, 128 + 24 * len(arrays))
    if not count:
        fillers = [filler_of(item) for item in right.items.flat]
        return blank(shape, zeroed(make_list(fillers, pick)))
    sizes = np.array([array.size for array in arrays], INT)
    places = np.arange(count)[:, None] // (count // np.cumprod(sizes)) % sizes
    return nested(chained(arrays)[places + np.cumsum(sizes) - sizes], [shape, pick], right)
