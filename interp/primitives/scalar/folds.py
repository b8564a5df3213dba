"""Reduce and scan of scalar functions on simple arrays, always along the last axis."""

import math
from functools import reduce
from operator import add

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.arithmetic import multiply, numeric, reciprocal
from interp.primitives.scalar.dispatch import ARGUMENTS, Kernel, exact_or_float, magnitude
from interp.primitives.table import Primitive
from interp.values.coerce import booleans, reals
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, INT, MAX_INT, NUMERIC, TEMPORAL, WHOLE, Array, nouns
from interp.values.model import Value, as_array, items_of
from interp.values.summation import BLOCK, LANES, float_sum

_PREDICATES = frozenset({"=", "~=", "<", "<=", ">", ">=", "~^", "~&"})
SHORT = 16  # up to this length, a fold that is not associative goes item by item
_MANY = 1 << 14  # items
_FALSE, _TRUE = np.array(False), np.array(True)


def kernel_of(function: Primitive) -> Kernel:
    kernel = function.form(2).kernel
    assert kernel is not None
    return kernel


def alternates(spelling: str, length: int) -> bool:
    """Whether a fold may be done as a sum or a product, which rounds otherwise."""
    return spelling in ("-", "%") and length > SHORT


def _alternate(env: Context, spelling: str, array: Array) -> Array:
    """Every second item inverted, which makes a sum of `-/` and a product of `%/`."""
    if spelling == "-":
        return multiply(env, array, 1 - 2 * (np.arange(array.shape[-1]) & 1))
    result = array.astype(np.result_type(array, FLOAT))
    result[..., 1::2] = reciprocal(env, array[..., 1::2])
    return result


def _associative(env: Context, spelling: str, array: Array, method: str) -> Array | None:
    """The result by NumPy's `reduce` or `accumulate`, for the functions that allow it."""

    def fold(ufunc: np.ufunc, items: Array, dtype: object = None) -> Array:
        if ufunc is np.add and method == "reduce" and dtype is not INT:
            return float_sum(items if dtype is None else items.astype(FLOAT))
        return np.asarray(getattr(ufunc, method)(items, axis=-1, dtype=dtype))

    if spelling in ("^", "&"):
        ufunc = np.logical_and if spelling == "^" else np.logical_or
        return fold(ufunc, booleans(env, array, ARGUMENTS))
    if spelling in ("_.", "~."):
        items = array if array.dtype in TEMPORAL else numeric(reals(env, array, ARGUMENTS))
        return fold(np.minimum if spelling == "_." else np.maximum, items)
    if array.dtype not in NUMERIC:
        return None
    length = array.shape[-1]
    if alternates(spelling, length) and (spelling == "-" or array.all()):
        array, spelling = _alternate(env, spelling, array), "+" if spelling == "-" else "*"
    if spelling not in ("+", "*"):
        return None
    combine = np.add if spelling == "+" else np.multiply
    if spelling == "*" and method == "reduce":
        array = array[..., ::-1]  # from the right, so that it overflows only where ELI's order does
    if array.dtype not in WHOLE:
        return fold(combine, array)
    largest = magnitude(array)
    bound = largest * length if spelling == "+" else largest ** min(length, 64)
    if bound > MAX_INT and spelling == "*" and method == "reduce":
        array = array * array.all(axis=-1, keepdims=True)  # a 0 anywhere makes overflow moot
    return exact_or_float(bound, fold(combine, array, INT), lambda: fold(combine, array, FLOAT))


def _predicate_scan(env: Context, kernel: Kernel, array: Array) -> Array:
    """Items 2 onward of the scan of a function that gives booleans.

    The innermost application gives a bit. Each item to its left then keeps, flips or overrides that
    bit, so the leftmost item that overrides it and the flips before that one decide the result.
    """
    inner = kernel(env, array[..., :-1], array[..., 1:])
    if array.shape[-1] == 2:
        return inner
    on_zero, on_one = (kernel(env, array[..., :-2], bit) for bit in (_FALSE, _TRUE))
    overridden = np.logical_or.accumulate(on_zero == on_one, axis=-1)
    counted = on_zero.copy()
    counted[..., 1:] &= ~overridden[..., :-1]
    inner[..., 1:] = np.logical_xor.accumulate(counted, axis=-1) ^ (inner[..., 1:] & ~overridden)
    return inner


def reduce_vector(spelling: str, vector: Array) -> Value | None:
    """A short way for the commonest reductions of two or more items, or None."""
    kind, size = vector.dtype, len(vector)
    if kind is BOOL:
        if spelling not in ("+", "^", "&"):
            return None
        ones = size - vector.tobytes().count(0) if size <= BLOCK else int(np.count_nonzero(vector))
        return ones if spelling == "+" else ones > 0 if spelling == "&" else ones == size
    if kind is not INT and kind is not FLOAT:
        return None
    result: Value | None = None
    if spelling in ("_.", "~."):
        result = vector.item(vector.argmin() if spelling == "_." else vector.argmax())
    elif spelling == "*" and kind is INT and size <= SHORT:
        result = total if abs(total := math.prod(vector.tolist())) <= MAX_INT else None
    elif spelling != "+":
        return None
    elif kind is INT and size <= 4 * SHORT:
        result = total if abs(total := sum(vector.tolist())) <= MAX_INT else None
    elif kind is FLOAT and size < LANES:
        result = total if math.isfinite(total := reduce(add, vector.tolist(), 0.0)) else None
    elif kind is FLOAT and size > BLOCK:
        result = float_sum(vector).item()
    elif kind is FLOAT or magnitude(vector) * size <= MAX_INT:
        result = np.add.reduce(vector).item()
    return result


def running_sums(vector: Array) -> Array | None:
    """A short way for `+\\` on a few whole numbers, or None."""
    if vector.ndim != 1 or vector.dtype not in WHOLE or not 1 < len(vector) <= BLOCK:
        return None
    return np.add.accumulate(vector, 0, INT) if magnitude(vector) <= MAX_INT // BLOCK else None


def reduce_simple(env: Context, function: Primitive, array: Array) -> Array:
    length, kernel = array.shape[-1], kernel_of(function)
    if length == 0:
        identity = function.form(2).identity
        if identity is None and 0 not in array.shape[:-1]:
            raise EliError(
                "domain error", f"{function.spelling} has no identity for an empty argument"
            )
        return np.full(array.shape[:-1], identity or False)
    if length == 1 or not array.size:
        return array[..., 0]
    if array.ndim == 1 and (quick := reduce_vector(function.spelling, array)) is not None:
        return np.asarray(quick)
    # NumPy is slow to reduce many short rows, and quick to combine a few long columns.
    by_columns = array.dtype == FLOAT and length <= SHORT // 2 and array.size > _MANY
    by_columns &= function.spelling != "+"  # whose order is not from the right
    result = None if by_columns else _associative(env, function.spelling, array, "reduce")
    if result is not None:
        return result
    if function.spelling in _PREDICATES:
        return _predicate_scan(env, kernel, array)[..., -1].copy()
    if array.ndim == 1:
        *others, total = items_of(array)
        for item in reversed(others):
            env.poll()
            total = function.dyadic(env, item, total)
        return as_array(total)
    result = array[..., -1]
    for place in reversed(range(length - 1)):
        env.poll()
        result = kernel(env, array[..., place], result)
    return result


def scan_simple(env: Context, function: Primitive, array: Array) -> Array:
    length, kernel = array.shape[-1], kernel_of(function)
    if length == 1 or not array.size:
        return array
    result = _associative(env, function.spelling, array, "accumulate")
    if result is not None:
        return result
    if function.spelling in _PREDICATES:
        if array.dtype not in NUMERIC:
            raise EliError("domain error", f"this scan would mix {nouns(array.dtype)} with numbers")
        return np.concatenate((array[..., :1], _predicate_scan(env, kernel, array)), axis=-1)
    finished = scan_by_rounds(env, kernel, array)
    if len({part.dtype for part in finished}) > 1 and array.dtype not in NUMERIC:
        raise EliError("domain error", f"this scan would mix {nouns(array.dtype)} with numbers")
    return np.concatenate(finished, axis=-1)


def scan_by_rounds(env: Context, kernel: Kernel, array: Array) -> list[Array]:
    """The columns of a scan. Each round takes every unfinished prefix one item further left."""
    finished, partial = [array[..., :1]], array
    for done in range(1, array.shape[-1]):
        env.poll()
        partial = kernel(env, array[..., :-done], partial[..., 1:])
        finished.append(partial[..., :1].copy())
    return finished
