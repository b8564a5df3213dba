"""Outer and inner products of scalar functions on simple arrays."""

from collections.abc import Callable

import numpy as np

from interp.native import blas, products
from interp.primitives.scalar.dispatch import apply_kernel, exact_or_float, magnitude
from interp.primitives.scalar.folds import alternates, kernel_of, reduce_simple
from interp.primitives.table import Primitive
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, NUMERIC, WHOLE, Array
from interp.values.limits import reserve

_BLOCK = 1 << 18  # items made between two looks at the interrupt flag


def in_blocks(env: Context, rows: int, cost: int, compute: Callable[[slice], Array]) -> Array:
    """A result of `rows` rows, each of which takes `cost` items to make, a few rows at a time."""
    step = max(1, _BLOCK // max(cost, 1))
    result = compute(slice(step))
    if step < rows:
        head, result = result, np.empty((rows, *result.shape[1:]), result.dtype)
        result[:step] = head
        for start in range(step, rows, step):
            env.poll()
            block = compute(slice(start, start + step))
            result = result.astype(np.promote_types(result.dtype, block.dtype), copy=False)
            result[start : start + step] = block
    return result


def outer_simple(env: Context, function: Primitive, a: Array, b: Array) -> Array:
    kernel, column, row = kernel_of(function), a.reshape(-1, 1), b.reshape(1, -1)
    reserve(a.shape + b.shape, apply_kernel(env, kernel, column[:1], row[:, :1]).itemsize)
    table = in_blocks(
        env, a.size, b.size, lambda rows: apply_kernel(env, kernel, column[rows], row)
    )
    return table.reshape(a.shape + b.shape)


def inner_simple(env: Context, reducer: Primitive, pairer: Primitive, a: Array, b: Array) -> Array:
    if (reducer.spelling, pairer.spelling) == ("+", "*") and {a.dtype, b.dtype} <= NUMERIC:
        return matrix_product(env, a, b)
    if not alternates(reducer.spelling, len(b)):
        result = products.inner(env, reducer.spelling, pairer.spelling, a, b)
        if result is not None:
            return result
    kernel, columns = kernel_of(pairer), np.ascontiguousarray(b.T)

    def compute(rows: slice) -> Array:
        return reduce_simple(env, reducer, apply_kernel(env, kernel, a[rows, None, :], columns))

    return in_blocks(env, len(a), b.size, compute)


def matrix_product(env: Context, a: Array, b: Array) -> Array:
    """`+:*` of two numeric matrices."""

    def product(dtype: np.dtype[np.generic]) -> Array:
        x, y = a.astype(dtype, copy=False), b.astype(dtype, copy=False)
        if dtype == INT:
            return in_blocks(env, len(x), b.size, lambda rows: x[rows] @ y)
        return blas.product(env, x, y)

    if a.dtype in WHOLE and b.dtype in WHOLE:
        bound = magnitude(a) * magnitude(b) * len(b)
        if bound < 2**53 and min(len(a), b.shape[1]) > 8:
            return product(FLOAT).astype(INT)
        return exact_or_float(bound, product(INT), lambda: product(FLOAT))
    result = product(np.result_type(a, b, FLOAT))
    if np.count_nonzero(np.isinf(result)):  # BLAS raises no flag from its own threads
        raise FloatingPointError("overflow")
    return result
