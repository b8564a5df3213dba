"""Matrix inverse and matrix divide."""

import numpy as np

from interp.errors import EliError
from interp.native.blas import one_thread
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import describe_shape, numbers
from interp.values.context import Context
from interp.values.kinds import FLOAT, Array
from interp.values.limits import reserve
from interp.values.model import Value, from_array

_EPSILON = float(np.finfo(FLOAT).eps)


def _matrix(array: Array) -> Array:
    """A vector is one column."""
    if array.ndim > 2:
        raise EliError("rank error", f"a matrix is needed, not {describe_shape(array.shape)}")
    if np.isnan(array).any():
        raise EliError("domain error", "the matrix has missing numbers")
    reserve(array.shape, 32)
    return array.astype(np.result_type(array, FLOAT), "C").reshape((*array.shape, 1, 1)[:2])


@one_thread()
def _solve(matrix: Array, sides: Array | None) -> Array:
    """The least-squares solution; with no right-hand sides, the inverse."""
    rows, columns = matrix.shape
    if rows < columns:
        raise EliError("length error", f"{rows} rows cannot settle {columns} unknowns")
    # Scaled, so that a column's unit of measure cannot make it look dependent.
    scale = np.abs(matrix).max(axis=0, initial=0)
    q, r = np.linalg.qr(matrix / np.where(scale == 0, 1, scale))
    pivots = np.abs(np.diagonal(r))
    if columns and pivots.min() <= pivots.max() * _EPSILON * 4 * columns:
        raise EliError("domain error", "the matrix is singular: its columns are not independent")
    if rows == columns:
        result = np.linalg.solve(matrix, np.eye(rows) if sides is None else sides)
    else:
        result = np.linalg.solve(r, q.conj().T if sides is None else q.conj().T @ sides)
        result /= scale[:, None]
    if not np.isfinite(result).all():
        raise FloatingPointError("overflow")
    return result


@monadic(
    "#.",
    "matrix inverse",
    "⌹",
    "The inverse of a matrix, or the left inverse if it has more rows than columns.",
    "#.2 2#2 0 0 4",
)
def matrix_inverse(env: Context, right: Value) -> Value:
    array = numbers(right, "the argument")
    return from_array(_solve(_matrix(array), None).reshape(array.shape[::-1]))


@dyadic(
    "#.",
    "matrix divide",
    "⌹",
    "Solves linear equations with the coefficients on the right, by least squares if there are "
    "more equations than unknowns.",
    "5 11#.2 2#!4",
)
def matrix_divide(env: Context, left: Value, right: Value) -> Value:
    a, b = numbers(left, "the left side"), numbers(right, "the right side")
    sides, matrix = _matrix(a), _matrix(b)
    if len(sides) != len(matrix):
        raise EliError(
            "length error",
            f"the left side has {len(sides)} rows and the right side has {len(matrix)}",
        )
    return from_array(_solve(matrix, sides).reshape(b.shape[1:] + a.shape[1:]))
