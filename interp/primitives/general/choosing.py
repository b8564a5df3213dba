"""Selecting by coordinates, indices, paths and levels, and overtake."""

import math
from operator import attrgetter

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.structural.selection import counts_by_axis, padded_take
from interp.primitives.table import dyadic
from interp.values.coerce import (
    axes,
    coordinates,
    describe_shape,
    integer,
    integers,
    item_list,
    no_place,
    vector,
)
from interp.values.context import Context
from interp.values.kinds import INT, OBJECT, Array, Shape
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    assemble,
    filler_of,
    is_scalar,
    item_at,
    items_of,
    shape_of,
)
from interp.values.nesting import as_item, chained, compact, in_one_kind, leading, nested, tiers


def sliced(env: Context, array: Array, subscripts: Value, axis: Value | None) -> Array:
    named = range(array.ndim) if axis is None else axes(env, axis, array.ndim)
    given = item_list(subscripts, "the right side")
    if len(given) != len(named):
        has, wanted = plural(len(given), "item"), plural(len(named), "axis", "axes")
        raise EliError("rank error", f"the right side has {has} for {wanted}")
    picks = {
        at: coordinates(env, part, array.shape[at]) for at, part in zip(named, given, strict=True)
    }
    parts = [picks[at].shape if at in picks else (n,) for at, n in enumerate(array.shape)]
    shape = [length for part in parts for length in part]
    reserve(shape, array.itemsize)
    # The axes that shrink go first, so that no step is larger than both argument and result.
    for at in sorted(picks, key=lambda at: picks[at].size / max(array.shape[at], 1)):
        array = array.take(picks[at].reshape(-1), at)
    return array.reshape(shape)


@dyadic(
    "slice",
    "slice",
    "⌷",
    "Indexes as brackets do, with one array of coordinates on the right for each axis.",
    "(2 3#!6) slice 2 pair 3 1",
    axis=True,
)
def slice_of(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return compact(sliced(env, as_array(left), right, axis), left)


def _misfit(count: int, shape: Shape) -> EliError:
    wanted = plural(len(shape), "coordinate")
    return EliError("rank error", f"an index of {describe_shape(shape)} has {wanted}, not {count}")


def _index(env: Context, index: Value, shape: Shape) -> Array:
    given = vector(integers(env, index, "an index"), "an index")
    if given.size != len(shape):
        raise _misfit(given.size, shape)
    return given


def offset_of(env: Context, index: Value, shape: Shape) -> int:
    """Where one index points in the ravel of an array of this shape."""
    offset = 0
    for given, length in zip(_index(env, index, shape).tolist(), shape, strict=True):
        if not -length <= given - env.io < length:
            raise no_place(env, "coordinate", given, length)
        offset = offset * length + (given - env.io) % length
    return offset


def offsets_of(env: Context, indices: Value, shape: Shape) -> Array:
    """Where each of an array of indices points in the ravel of an array of this shape."""
    array = as_array(indices)
    offsets = np.zeros(array.size, INT)
    if array.size:
        table = _coordinate_table(env, array.reshape(-1), shape)
        for column, length in zip(table.T, shape, strict=True):
            offsets = offsets * length + coordinates(env, column, length)
    return offsets.reshape(array.shape)


def _coordinate_table(env: Context, indices: Array, shape: Shape) -> Array:
    """One row for each index."""
    if indices.dtype != OBJECT:
        if len(shape) != 1:
            raise _misfit(1, shape)
        return indices[:, None]
    rows = indices.tolist()
    plain = set(map(type, rows)) == {np.ndarray}
    if not plain or set(map(attrgetter("shape", "dtype"), rows)) != {((len(shape),), INT)}:
        rows = [_index(env, row, shape) for row in rows]
    return np.concatenate(rows).reshape(len(rows), len(shape))


@dyadic(
    "choose",
    "choose",
    "",
    "Selects the item of the left argument at each index on the right.",
    "(2 2#!4) choose (2 1;1 2)",
    axis=True,
)
def choose(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    array = as_array(left)
    if axis is None:
        offsets = offsets_of(env, right, array.shape)
        return compact(array.flat[offsets.reshape(-1)].reshape(offsets.shape), left)
    named = axes(env, axis, array.ndim)
    array = leading(array, named)
    outer, inner = array.shape[: len(named)], array.shape[len(named) :]
    offsets = offsets_of(env, right, outer)
    reserve((offsets.size, *inner), array.itemsize)
    picked = array.reshape(math.prod(outer), *inner)[offsets.reshape(-1)]
    return nested(picked, [offsets.shape, inner], left)


def path_offsets(env: Context, value: Value, path: Value) -> tuple[list[int], Value]:
    """The offset that each step of a path takes in the ravel of its array, and where it ends."""
    offsets: list[int] = []
    for index in item_list(path, "a path"):
        if offsets and is_scalar(value):
            raise EliError("rank error", "a path cannot go on past a scalar")
        array = as_array(value)
        offsets.append(offset_of(env, index, array.shape))
        value = item_at(array.flat[offsets[-1] : offsets[-1] + 1], 0)
    if not offsets:
        raise EliError("domain error", "a path needs at least one index")
    return offsets, value


@dyadic(
    "reach",
    "reach",
    "",
    "Selects the component of the left argument at each path on the right.",
    "(1 2;3 4) reach (2 1;1 2)",
)
def reach(env: Context, left: Value, right: Value) -> Value:
    if not as_array(right).size:
        return right
    if not isinstance(right, List):
        return choose(env, left, right)
    found = []
    for path in items_of(right):
        env.poll()
        found.append(path_offsets(env, left, path)[1])
    return assemble(found, shape_of(right))


def tiers_down_to(env: Context, value: Value, level: Value) -> list[list[Value]]:
    """The tiers of `value`, as far as the one whose items are the given level."""
    as_array(value)  # a dictionary or a table is not looked into
    found, number = tiers(value), integer(env, level, "a level")
    if not -len(found) <= number - env.io < len(found):
        raise no_place(env, "level", number, len(found))
    return found[: (number - env.io) % len(found) + 1]


@dyadic(
    "level",
    "level",
    "",
    "The components at one level, in order. Level 1 is the items, and level 2 their items.",
    "(1 2;3;4 5) level 2",
)
def level(env: Context, left: Value, right: Value) -> Value:
    return compact(chained([as_array(array) for array in tiers_down_to(env, left, right)[-1]]))


@dyadic(
    "overtake",
    "overtake",
    "",
    "Like take, but always pads with the filler.",
    "3 overtake (1 2;3 4)",
    axis=True,
)
def overtake(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    array, counts = counts_by_axis(env, left, right, axis)
    fill = np.zeros((), array.dtype)
    if any(abs(count) > array.shape[at] for at, count in counts.items()):
        array, fill = in_one_kind([array, as_item(filler_of(right))])
    return compact(padded_take(array, counts, fill), right)
