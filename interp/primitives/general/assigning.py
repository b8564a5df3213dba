"""Selective assignment: `(v choose i)<-x` stores into the places that `v choose i` would read."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from interp.errors import EliError
from interp.primitives.general.choosing import offsets_of, path_offsets, sliced, tiers_down_to
from interp.primitives.general.meshing import dealt
from interp.primitives.structural.selection import (
    compress,
    compress_first,
    counts_by_axis,
    padded_take,
)
from interp.primitives.table import SELECTIVES, Selective
from interp.values.coerce import describe_shape, integers, vector
from interp.values.context import Context
from interp.values.kinds import INT, OBJECT, Array, Shape
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    from_array,
    item_at,
    items_of,
    object_array,
    shape_of,
    simplified,
    single_of,
)
from interp.values.nesting import compact, has_components, in_one_kind

# (env, the offset of each item of the variable, the other argument, the axis) -> offsets selected
_Select: TypeAlias = Callable[[Context, Array, Value, Value | None], Array]
_PADDING = -1


def _fitted(new: Value, shape: Shape) -> Array:
    """One new item for each place of a selection, as a vector."""
    items = as_array(new)
    if items.size == 1:
        items = np.broadcast_to(items.reshape(()), shape)
    if items.shape != shape:
        raise EliError(
            "length error",
            f"the selection is {describe_shape(shape)} "
            f"and the new value is {describe_shape(items.shape)}",
        )
    return items.reshape(-1)


def _stored(value: Value, offsets: Array, items: Array) -> Value:
    """A copy of `value` with `items` at these offsets of its ravel. The later of two wins."""
    if not offsets.size:
        return value
    array = as_array(value)
    reserve(array.shape)
    if array.dtype != OBJECT:
        items = as_array(compact(items))
    target, items = in_one_kind([array.reshape(-1), items])
    target = target.copy()
    target[offsets] = items
    result = from_array(target.reshape(array.shape))
    return result if isinstance(value, List) else simplified(result)


def _store_selected(
    select: _Select, env: Context, value: Value, other: Value, axis: Value | None, new: Value
) -> Value:
    array = as_array(value)
    reserve(array.shape)
    offsets = select(env, np.arange(array.size).reshape(array.shape), other, axis)
    items, offsets = _fitted(new, offsets.shape), offsets.reshape(-1)
    return _stored(value, offsets[offsets != _PADDING], items[offsets != _PADDING])


def _taken(env: Context, offsets: Array, counts: Value, axis: Value | None) -> Array:
    return padded_take(*counts_by_axis(env, counts, from_array(offsets), axis), np.array(_PADDING))


def _compressed(function: Callable[..., Value]) -> _Select:
    return lambda env, offsets, mask, axis: as_array(function(env, mask, from_array(offsets), axis))


def _store_chosen(env: Context, value: Value, indices: Value, new: Value) -> Value:
    offsets = offsets_of(env, indices, as_array(value).shape)
    return _stored(value, offsets.reshape(-1), _fitted(new, offsets.shape))


def _store_reached(env: Context, value: Value, paths: Value, new: Value) -> Value:
    if not isinstance(paths, List):
        return _store_chosen(env, value, paths, new)
    routes = [path_offsets(env, value, path)[0] for path in items_of(paths)]
    items = items_of(_fitted(new, shape_of(paths)))
    return _store_along(env, value, list(zip(routes, items, strict=True)))


def _store_along(env: Context, value: Value, changes: list[tuple[list[int], Value]]) -> Value:
    """Each array on the way is copied once. Of two places that overlap, the later is stored."""
    env.poll()
    whole: dict[int, Value] = {}
    deeper: dict[int, list[tuple[list[int], Value]]] = {}
    for (offset, *rest), item in changes:
        if rest:
            whole.pop(offset, None)
            deeper.setdefault(offset, []).append((rest, item))
        else:
            deeper.pop(offset, None)
            whole[offset] = item
    old = as_array(value).reshape(-1)
    for offset, inner in deeper.items():
        whole[offset] = _store_along(env, item_at(old, offset), inner)
    return _stored(value, np.array(list(whole), INT), object_array(list(whole.values())))


def _store_level(env: Context, value: Value, level: Value, new: Value) -> Value:
    *above, tier = tiers_down_to(env, value, level)
    sizes = [as_array(array).size for array in tier]
    parts = np.split(_fitted(new, (sum(sizes),)), np.cumsum(sizes)[:-1])
    done = [
        _stored(array, np.arange(part.size), part) for array, part in zip(tier, parts, strict=True)
    ]
    for tier in reversed(above):
        env.poll()
        inner, done = iter(done), []
        for array in tier:
            if isinstance(array, List):
                items = [next(inner) if has_components(x) else x for x in array.items.flat]
                array = from_array(object_array(items, array.items.shape))
            done.append(array)
    return done[0]


def _store_meshed(env: Context, value: Value, pattern: Value, new: Value) -> Value:
    numbers = integers(env, pattern, "the left side of mesh")
    sources = vector(as_array(value), "the right side")
    sizes = np.ones(sources.size, INT)
    if sources.dtype == OBJECT:
        sizes[:] = [as_array(source).size for source in sources]
    which, turns = dealt(env, numbers.reshape(-1), sizes)
    order = np.argsort(which, kind="stable")[np.count_nonzero(which < 0) :]
    which, turns, items = which[order], turns[order], _fitted(new, numbers.shape)[order]
    if sources.dtype != OBJECT:
        if items.dtype == OBJECT:
            items = object_array([single_of(item) for item in items])
        return _stored(value, which, items)
    used, starts = np.unique(which, return_index=True)
    runs = map(slice, starts, [*starts[1:], None])
    changed = [
        _stored(sources[at], turns[run], items[run]) for at, run in zip(used, runs, strict=True)
    ]
    return _stored(value, used, object_array(changed))


def _store_without_axis(
    store: Callable[[Context, Value, Value, Value], Value],
    env: Context,
    value: Value,
    other: Value,
    axis: Value | None,
    new: Value,
) -> Value:
    if axis is not None:
        raise EliError("axis error", "only slice, compress and the takes are assigned with an axis")
    return store(env, value, other, new)


SELECTIVES.update(
    {
        "slice": Selective(True, partial(_store_selected, sliced)),
        "choose": Selective(True, partial(_store_without_axis, _store_chosen)),
        "reach": Selective(True, partial(_store_without_axis, _store_reached)),
        "level": Selective(True, partial(_store_without_axis, _store_level)),
        "mesh": Selective(False, partial(_store_without_axis, _store_meshed)),
        "/": Selective(False, partial(_store_selected, _compressed(compress))),
        "/.": Selective(False, partial(_store_selected, _compressed(compress_first))),
        "^.": Selective(False, partial(_store_selected, _taken)),
        "overtake": Selective(False, partial(_store_selected, _taken)),
    }
)
