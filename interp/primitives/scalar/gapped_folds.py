"""Reductions, scans and products of scalar functions on integers with gaps."""

from collections.abc import Callable

import numpy as np

from interp.primitives.scalar.dispatch import apply_kernel
from interp.primitives.scalar.folds import kernel_of, reduce_simple, scan_by_rounds, scan_simple
from interp.primitives.scalar.gapped import spread
from interp.primitives.scalar.windows import reduce_windows, windows
from interp.primitives.table import FUNCTIONS, Primitive
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, Array
from interp.values.limits import reserve
from interp.values.nesting import unified

# One gap makes these give a gap, and zeros in its place and beyond bring no error and no overflow.
_SPREADING = frozenset({"+", "-", "*", "_.", "~."})
_BLOCK = 1 << 18  # items made between two looks at the interrupt flag


def reduce_gapped(env: Context, function: Primitive, array: Array) -> Array:
    """As `reduce_simple`, for an array that may be GAPPED."""
    if not gaps.has_gaps(array):
        return reduce_simple(env, function, gaps.plain(array))
    if function.spelling not in _SPREADING:
        return reduce_simple(env, function, array)
    absent = np.asarray(gaps.missing(array).any(axis=-1, keepdims=True))
    totals = reduce_simple(env, function, np.where(absent, 0, gaps.bits(array)))
    return spread(totals, absent[..., 0])


def scan_gapped(env: Context, function: Primitive, array: Array) -> Array:
    """As `scan_simple`, for an array that may be GAPPED."""
    if not gaps.has_gaps(array):
        return scan_simple(env, function, gaps.plain(array))
    absent = np.logical_or.accumulate(gaps.missing(array), axis=-1)
    if function.spelling in _SPREADING:
        return spread(scan_simple(env, function, np.where(absent, 0, gaps.bits(array))), absent)
    return np.concatenate(unified(scan_by_rounds(env, kernel_of(function), array)), axis=-1)


def windows_gapped(env: Context, function: Primitive, array: Array, width: int) -> Array:
    """As `reduce_windows`, for an array that may be GAPPED."""
    if not gaps.has_gaps(array):
        return reduce_windows(env, function, gaps.plain(array), width)
    if function.spelling in _SPREADING:
        totals = reduce_windows(env, function, gaps.filled(array), width)
        if totals.dtype != FLOAT:  # else what overflowed may be a run with a gap
            counts = reduce_windows(env, FUNCTIONS["+"], gaps.missing(array).astype(INT), width)
            return spread(totals, counts > 0)
    runs = np.moveaxis(windows(array, width), -2, 0)
    reserve(runs.shape[:-1], 16)
    cost = runs.size // max(len(runs), 1)
    results = _in_blocks(
        env, len(runs), cost, lambda some: reduce_gapped(env, function, runs[some])
    )
    return np.moveaxis(results, 0, -1).copy()


def outer_gapped(env: Context, function: Primitive, a: Array, b: Array) -> Array:
    """As `outer_simple`, where a side has gaps."""
    kernel, column, row = kernel_of(function), a.reshape(-1, 1), b.reshape(1, -1)
    reserve(a.shape + b.shape, 16)
    table = _in_blocks(
        env, a.size, b.size, lambda rows: apply_kernel(env, kernel, column[rows], row)
    )
    return table.reshape(a.shape + b.shape)


def inner_gapped(env: Context, reducer: Primitive, pairer: Primitive, a: Array, b: Array) -> Array:
    """As `inner_simple`, where a side has gaps."""
    kernel, columns = kernel_of(pairer), np.ascontiguousarray(b.T)

    def compute(rows: slice) -> Array:
        return reduce_gapped(env, reducer, apply_kernel(env, kernel, a[rows, None, :], columns))

    return _in_blocks(env, len(a), b.size, compute)


def _in_blocks(env: Context, rows: int, cost: int, compute: Callable[[slice], Array]) -> Array:
    """The blocks are joined at the end, since only all of them together tell the result's kind."""
    step, blocks = max(1, _BLOCK // max(cost, 1)), []
    for start in range(0, max(rows, 1), step):
        env.poll()
        blocks.append(compute(slice(start, start + step)))
    return np.concatenate(unified(blocks))
