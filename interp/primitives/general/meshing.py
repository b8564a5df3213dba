"""Mesh: dealing out the items of several arrays in a given order."""

import math
from collections.abc import Iterator

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.table import dyadic
from interp.values.coerce import axes, describe_shape, integer_list, integers, vector
from interp.values.context import Context
from interp.values.kinds import BOOL, INT, OBJECT, Array
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    as_objects,
    blank,
    filler_of,
    is_scalar,
    level_shapes,
    shape_of,
)
from interp.values.nesting import as_item, chained, compact, has_components, leading, tiers

_PATTERN = "the left side of mesh"


def dealt(env: Context, pattern: Array, sizes: Array) -> tuple[Array, Array]:
    """For each number in a vector: which source it names, and which item of that one is due.

    `sizes` has the number of items of each source. Where there is no item, the source is -1.
    """
    count = len(sizes)
    named = (pattern >= env.io - count) & (pattern < env.io + count)
    which = np.where(named, (pattern - env.io) % max(count, 1), count)
    lengths = np.append(sizes, 0)[which]
    # NumPy sorts 16-bit keys by radix.
    order = np.argsort(which.astype(np.uint16) if count < 2**16 else which, kind="stable")
    uses = np.bincount(which)
    turns = np.empty(pattern.size, INT)
    turns[order] = np.arange(pattern.size) - np.repeat(np.cumsum(uses) - uses, uses)
    return np.where(lengths > 0, which, -1), turns % np.maximum(lengths, 1)


def _drawn(env: Context, pattern: Array, sources: list[Array], width: int, right: Value) -> Array:
    """A row of `width` items for each number. The first axis of a source counts its rows."""
    reserve((pattern.size, max(width, 8)))
    sizes = np.fromiter(map(len, sources), INT, len(sources))
    which, turns = dealt(env, pattern, sizes)
    # Sources that are not drawn on must not decide the kind of the result.
    used = np.bincount(which + 1, minlength=len(sources) + 1) > 0
    pool = [sources[at] for at in np.flatnonzero(used[1:])]
    if used[0]:
        pool.insert(0, np.broadcast_to(as_item(filler_of(filler_of(right))), (1, width)))
    rows = np.append(1, sizes) * used
    starts = np.cumsum(rows) - rows
    table = chained(pool).reshape(int(rows.sum()), width)
    return np.asarray(table[starts[which + 1] + turns])


def _meshed(env: Context, pattern: Array, right: Value) -> Array:
    """The item that each number of a vector stands for."""
    items = vector(as_array(right), "the right side")
    if items.dtype == OBJECT:
        sources = [as_array(item).reshape(-1) for item in items]
        return _drawn(env, pattern, sources, 1, right).reshape(-1)
    which, _ = dealt(env, pattern, np.ones(items.size, INT))
    return (items if (which >= 0).all() else chained([items, np.zeros(1, BOOL)]))[which]


def _scalar_places(array: Value) -> Array:
    items = as_array(array).reshape(-1)
    if items.dtype != OBJECT:
        return np.ones(items.size, BOOL)
    return np.fromiter(map(is_scalar, items), BOOL, items.size)


def _mesh_nested(env: Context, left: List, right: Value) -> Value:
    arrays = [array for tier in tiers(left) for array in tier]
    places = [_scalar_places(array) for array in arrays]
    scalars = chained([as_array(a).reshape(-1)[p] for a, p in zip(arrays, places, strict=True)])
    drawn = _meshed(env, integers(env, compact(scalars), _PATTERN), right)
    # Backward through the order of components, an array is rebuilt after the arrays inside it.
    rebuilt: list[Value] = []
    waiting: Iterator[Value] = iter(rebuilt)
    end = drawn.size
    for array, scalar in zip(reversed(arrays), reversed(places), strict=True):
        env.poll()
        start = end - int(scalar.sum())
        items, end = drawn[start:end], start
        if not scalar.all():
            new, items = items, as_array(array).flatten()
            items[scalar] = as_objects(new)
            for at in np.flatnonzero(~scalar)[::-1]:
                if has_components(items[at]):
                    items[at] = next(waiting)
        rebuilt.append(compact(items.reshape(shape_of(array))))
    return rebuilt[-1]


def _mesh_along(env: Context, left: Value, right: Value, axis: Value) -> Value:
    pattern, count = integers(env, left, _PATTERN), len(integer_list(env, axis, "an axis"))
    if pattern.ndim != count:
        raise EliError(
            "rank error",
            f"the left side is {describe_shape(pattern.shape)}, "
            f"and must have {plural(count, 'axis', 'axes')}",
        )
    items = vector(as_array(right), "the right side")
    arrays = [as_array(item) for item in items] or [as_array(filler_of(right))]
    if len({array.ndim for array in arrays}) > 1:
        raise EliError("rank error", "the items on the right must have one rank")
    named = axes(env, axis, arrays[0].ndim)
    arrays = [leading(array, named) for array in arrays]
    others = arrays[0].shape[count:]
    if any(array.shape[count:] != others for array in arrays):
        raise EliError("length error", "the items on the right must agree on their other axes")
    width = math.prod(others)
    sources = [array.reshape(math.prod(array.shape[:count]), width) for array in arrays]
    drawn = _drawn(env, pattern.reshape(-1), sources[: items.size], width, right)
    result = np.moveaxis(drawn.reshape(pattern.shape + others), range(count), named)
    return compact(result) if result.size else blank(result.shape, filler_of(filler_of(right)))


@dyadic(
    "mesh",
    "mesh",
    "",
    "Interleaves arrays: each number k on the left takes the next item of the k-th array on the "
    "right.",
    "1 2 1 mesh ('ab';'X')",
    axis=True,
)
def mesh(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    if axis is not None:
        return _mesh_along(env, left, right, axis)
    if not as_array(left).size:
        vector(as_array(right), "the right side")
        result = filler_of(filler_of(right))
        for shape in reversed([shape_of(left), *level_shapes(left)]):
            result = blank((1,) if shape is None else shape, result)
        return result
    if isinstance(left, List):
        return _mesh_nested(env, left, right)
    pattern = integers(env, left, _PATTERN)
    return compact(_meshed(env, pattern.reshape(-1), right).reshape(pattern.shape))
