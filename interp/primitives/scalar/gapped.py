"""The scalar functions on integers with gaps.

Any kernel serves. It is given plain integers where both sides have a value, so those results are
just what plain integers give, and floats where either has a gap, so a gap acts as `0n` does.
"""

from collections.abc import Callable

import numpy as np

from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import FLOAT, GAPPED, INT, Array


def applied(kernel: Callable[..., Array], env: Context, *arguments: Array) -> Array:
    """`kernel(env, *arguments)`, for arguments that may be GAPPED."""
    sides = [gaps.plain(side) for side in arguments]
    if all(side.dtype != GAPPED for side in sides):
        return kernel(env, *sides)
    sides = [gaps.as_exact(side) for side in sides]
    shape = np.broadcast_shapes(*(side.shape for side in sides))
    absent = np.zeros(shape, bool)
    for side in sides:
        if side.dtype == GAPPED:
            absent |= gaps.missing(side)
    if absent.all():
        return kernel(env, *map(gaps.as_floats, sides))
    places, present = np.nonzero(absent), np.unravel_index(absent.argmin(), shape)

    def at_gaps(side: Array) -> Array:
        return gaps.as_floats(np.broadcast_to(side, shape)[places]) if side.ndim else side

    def elsewhere(side: Array) -> Array:
        """The gaps get the items of a place that has none, which brings no error of its own."""
        if not side.ndim:
            return side
        items = np.broadcast_to(gaps.bits(side) if side.dtype == GAPPED else side, shape).copy()
        items[places] = items[present]
        return items

    patch = kernel(env, *map(at_gaps, sides))
    result = kernel(env, *map(elsewhere, sides))
    if result.dtype == INT and patch.dtype == FLOAT and np.isnan(patch).all():
        return gaps.marked(result, absent)
    result = result.astype(np.promote_types(result.dtype, patch.dtype))
    result[places] = patch
    return result


def spread(result: Array, absent: Array) -> Array:
    """The numbers, with gaps where `absent` is true. Integers stay exact."""
    if not absent.any():
        return result
    return gaps.marked(result, absent) if result.dtype == INT else np.where(absent, np.nan, result)
