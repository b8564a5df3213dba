"""Moving items between levels: the steps that the functions on general arrays are made of."""

import math
from collections.abc import Sequence

import numpy as np

from interp.errors import EliError
from interp.values import gaps
from interp.values.kinds import INT, OBJECT, Array, Shape, nouns
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    as_objects,
    blank,
    enclosed,
    filler_of,
    from_array,
    is_scalar,
    object_array,
    simplified,
    single_of,
)


def compact(array: Array, source: Value | None = None) -> Value:
    """As `from_array`, but simple whenever the items are scalars of one kind."""
    return simplified(from_array(array, source))


def model_of(value: Value) -> Value:
    return single_of(filler_of(value))


def as_item(value: Value) -> Array:
    """The rank 0 array whose item is `value`; it is simple if that is a scalar."""
    return as_array(value) if is_scalar(value) else enclosed(value)


def in_one_kind(arrays: Sequence[Array]) -> list[Array]:
    """The arrays in one dtype: a simple one if it can hold all their items, else that of lists."""
    dtype = gaps.shared_kind([array for array in arrays if array.size] or arrays[:1])
    if dtype is None:
        reserve((sum(array.size for array in arrays),), 40)
        return [as_objects(array) for array in arrays]
    return [gaps.converted(a, dtype) if a.size else np.empty(a.shape, dtype) for a in arrays]


def unified(arrays: Sequence[Array]) -> list[Array]:
    """The arrays in one dtype, that of lists if any is a list. An empty one takes the others'."""
    if all(array.dtype == arrays[0].dtype for array in arrays):
        return list(arrays)
    if any(array.dtype == OBJECT for array in arrays):
        reserve((sum(array.size for array in arrays),), 40)
        return [as_objects(array) for array in arrays]
    filled = [array for array in arrays if array.size] or arrays[:1]
    dtype = gaps.shared_kind(filled)
    if dtype is None:
        one, other, *_ = dict.fromkeys(nouns(array.dtype) for array in filled)
        raise EliError(
            "domain error", f"{one} and {other} cannot share an array; a list (a;b) holds both"
        )
    return [gaps.converted(a, dtype) if a.size else np.empty(a.shape, dtype) for a in arrays]


def chained(arrays: Sequence[Array]) -> Array:
    """The items of all these arrays, of any kinds, as one vector."""
    if len(arrays) < 2:
        return arrays[0].reshape(-1) if arrays else np.zeros(0, INT)
    reserve((sum(array.size for array in arrays),))
    return np.concatenate(in_one_kind(arrays), axis=None)


def unravelled(value: Value) -> Value:
    """The items of the items, as a vector. A dictionary or a table stays whole."""
    items = as_array(value).reshape(-1)
    if items.dtype != OBJECT:
        return items
    inner = chained(
        [enclosed(item) if isinstance(item, Collection) else as_array(item) for item in items]
    )
    if inner.size:
        return compact(inner)
    filler = filler_of(filler_of(value))
    return inner if is_scalar(filler) and inner.dtype != OBJECT else blank((0,), filler)


def leading(array: Array, axes: Sequence[int]) -> Array:
    """A view with these axes first, and the others behind them in their old order."""
    return np.moveaxis(array, axes, range(len(axes)))


def nested(array: Array, shapes: Sequence[Shape], source: Value, *, simplify: bool = True) -> Value:
    """The items of `array`, which came from `source`, in uniform levels with the given shapes.

    Without `simplify`, what is cut from a list is a list.
    """
    items, filler = array.reshape(-1), 0 if array.size else filler_of(source)

    def value_of(part: Array) -> Value:
        value = List(part, filler) if part.dtype == OBJECT and part.ndim else from_array(part)
        return simplified(value) if simplify else value

    for depth in range(len(shapes) - 1, 0, -1):
        shape, count = shapes[depth], math.prod(map(math.prod, shapes[:depth]))
        reserve((count,), 128)
        reserve(shape, 0)
        if shape or items.dtype == OBJECT:
            parts = items.reshape(count, *shape)
            if items.dtype == OBJECT:
                items = object_array([value_of(parts[at, ...]) for at in range(count)])
            else:
                items = object_array(list(parts))
        if not count:
            filler = blank(shape, filler)
    reserve(shapes[0], 0)
    return value_of(items.reshape(shapes[0]))


def tiers(value: Value) -> list[list[Value]]:
    """Entry k has the arrays whose items make level k+1, in order. Empty arrays are left out."""
    found: list[list[Value]] = []
    tier = [value] if has_components(value) else []
    while tier:
        found.append(tier)
        lists = [array.items for array in tier if isinstance(array, List)]
        reserve((sum(items.size for items in lists),), 16)
        tier = [item for items in lists for item in items.flat if has_components(item)]
    return found


def has_components(value: Value) -> bool:
    return isinstance(value, np.ndarray | List) and as_array(value).size > 0
