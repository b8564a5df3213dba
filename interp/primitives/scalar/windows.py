"""Runs of neighbours, for n-wise reduce."""

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.scalar.folds import reduce_simple
from interp.primitives.scalar.products import in_blocks
from interp.primitives.table import Primitive
from interp.values.context import Context
from interp.values.kinds import INT, MAX_INT, WHOLE, Array
from interp.values.limits import reserve


def windows(array: Array, width: int) -> Array:
    """A new last axis with each run of `width` neighbours, reversed if `width` is negative."""
    length = array.shape[-1]
    if abs(width) > length + 1:
        raise EliError("length error", f"a width of {abs(width)} is too much for {length} items")
    if width == 0 or abs(width) > length:
        return np.empty((*array.shape[:-1], length + 1 - abs(width), abs(width)), array.dtype)
    view = np.lib.stride_tricks.sliding_window_view(array, abs(width), axis=-1)
    return view if width > 0 else view[..., ::-1]


def reduce_windows(env: Context, function: Primitive, array: Array, width: int) -> Array:
    """`width f/array` for a scalar function. The runs overlap, so only a few are made at a time."""
    runs, span = windows(array, width), abs(width)
    reserve(runs.shape[:-1])
    whole = array.dtype in WHOLE and span > 1 and runs.size > 0
    if function.spelling == "+" and whole and magnitude(array) * span <= MAX_INT:
        # The running total may wrap, but its differences are exact.
        totals = np.cumsum(np.insert(array, 0, 0, axis=-1), axis=-1, dtype=INT)
        return np.asarray(totals[..., span:] - totals[..., :-span])
    runs = np.moveaxis(runs, -2, 0)
    cost = runs.size // max(len(runs), 1)
    results = in_blocks(env, len(runs), cost, lambda some: reduce_simple(env, function, runs[some]))
    return np.moveaxis(results, 0, -1).copy()
