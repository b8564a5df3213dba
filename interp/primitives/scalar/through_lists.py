"""A scalar function on all the items of a long list at once.

The kind of a result can depend on the numbers, as when an integer overflows, and each item has a
kind of its own. So the result for all together stands only if it has the kind that ones would give.
"""

from collections.abc import Callable

import numpy as np

from interp.errors import EliError
from interp.values.context import Context
from interp.values.kinds import COMPLEX, INT, TEMPORAL, Array, Shape
from interp.values.limits import reserve
from interp.values.model import Packed, Value, shape_of
from interp.values.packed import PACKABLE, Packing, Ragged, as_packed

# For these, the side that must be one number for all, as they take another way with such a one.
_SINGLE_SIDE = {"*.": 1, "@": 0}
_CHECKING = frozenset({"^", "&", "~^", "~&", "xbar"})  # they refuse some numbers on sight
_ONE_BY_ONE = frozenset({("%.", 2), ("|.", 1), ("|.", 2)})


def all_at_once(
    env: Context, spelling: str, kernel: Callable[..., Array], *arguments: Value
) -> Packed | None:
    """None where the items must be done one by one, which is so for any error."""
    shapes = set(map(shape_of, arguments)) - {(), (1,)}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or shape[0] < Packing.least:
        return None
    sides = [side for each in arguments if (side := as_packed(each, loosely=True))]
    if len(sides) < len(arguments) or (spelling, len(sides)) in _ONE_BY_ONE:
        return None
    if any(side.data.dtype == COMPLEX for side in sides):
        return None
    layouts = [Ragged.of(side) for side in sides if side.offsets is not None and side.count > 1]
    if layouts[1:] and not np.array_equal(layouts[0].offsets, layouts[1].offsets):
        return None
    layout = layouts[0] if layouts else None
    arrays = [array for side in sides if (array := _lined_up(side, layout)) is not None]
    if len(arrays) < len(sides):
        return None
    if len(arrays) == 2 and spelling in _SINGLE_SIDE and arrays[_SINGLE_SIDE[spelling]].ndim:
        return None
    has_scalars = any(side.offsets is None and side.count > 1 for side in sides)
    if layout and has_scalars and spelling in _CHECKING and not layout.lengths.all():
        return None  # a scalar beside an empty item would go unseen
    result = _of_the_usual_kind(env, kernel, arrays, layout, _SINGLE_SIDE.get(spelling))
    if result is None:
        return None
    return Packed(np.ascontiguousarray(result), layout.offsets if layout else None)


def _lined_up(side: Packed, layout: Ragged | None) -> Array | None:
    """The side's scalars, each beside the one of the layout that it pairs with."""
    if side.offsets is not None:
        return Ragged.of(side).data if side.count > 1 else None
    if side.count == 1:
        return side.data.reshape(())
    return side.data.repeat(layout.lengths) if layout else side.data


def _of_the_usual_kind(
    env: Context,
    kernel: Callable[..., Array],
    arrays: list[Array],
    layout: Ragged | None,
    kept: int | None,
) -> Array | None:
    """`kept` is the side whose own value, and not a 1, tells the usual kind."""
    reserve((max(array.size for array in arrays),), 16)
    has_empty_items = layout is not None and not layout.lengths.all()
    try:
        result = kernel(env, *arrays)
        for length in (1, 0) if has_empty_items else (1,):
            ones = (
                side if at == kept and not side.ndim else _ones(side, (length,) * side.ndim)
                for at, side in enumerate(arrays)
            )
            if kernel(env, *ones).dtype != result.dtype:
                return None
    except (EliError, FloatingPointError):
        return None
    return result if result.dtype in PACKABLE - {COMPLEX} else None


def _ones(like: Array, shape: Shape) -> Array:
    is_time = like.dtype in TEMPORAL
    return np.ones(shape, INT).view(like.dtype) if is_time else np.ones(shape, like.dtype)
