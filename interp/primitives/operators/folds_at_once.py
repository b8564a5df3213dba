"""Reduce and scan on all the items of a long list at once. None where they must go one by one."""

from functools import partial

import numpy as np

from interp.primitives.operators.by_rows import by_length, row_by_row
from interp.primitives.operators.packed_sides import (
    counts_in,
    vectors_in,
)
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.scalar.folds import reduce_simple, scan_simple
from interp.primitives.scalar.windows import reduce_windows
from interp.primitives.table import Primitive
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    INT,
    MAX_INT,
    REAL,
    TEMPORAL,
    Array,
)
from interp.values.model import List, Packed
from interp.values.packed import (
    Ragged,
    list_of_scalars,
    offsets_of,
)

FOLDS = {"+": np.add, "*": None, "_.": np.minimum, "~.": np.maximum, "^": None, "&": None}
FOLDS |= dict.fromkeys(("-", "=", "~=", "<", "<=", ">", ">="))


def reduce_each(function: Primitive, env: Context, b: Packed) -> List | None:
    if not (vectors := vectors_in(b)):
        return None
    if b.data.dtype not in REAL:
        has_ends = b.data.dtype in TEMPORAL and function.spelling in ("_.", "~.")
        ends = (
            _in_any_order(function.spelling, vectors)
            if has_ends and vectors.lengths.all()
            else None
        )
        return None if ends is None else Packed(ends)

    def on_ones(length: int) -> Array:
        return reduce_simple(env, function, np.ones((1, length), b.data.dtype))

    lengths, usual = vectors.lengths, on_ones(2).dtype
    totals = _in_any_order(function.spelling, vectors)
    if totals is None:
        totals = np.empty(b.count, usual)
        for matrix, rows in by_length(vectors):
            env.poll()
            totals[rows] = part = reduce_simple(env, function, matrix)
            if matrix.shape[1] > 1 and part.dtype != usual:
                return None
    # The reduction of no items is the identity, and that of one is the item, of their own kinds.
    if lengths.min() > (usual != b.data.dtype):
        return Packed(totals)
    none, one, more = (np.flatnonzero(test) for test in (lengths == 0, lengths == 1, lengths > 1))
    parts = [(on_ones(0), none), (vectors.data[vectors.offsets[one]], one), (totals[more], more)]
    return list_of_scalars([part for part in parts if part[1].size], b.count)


def _in_any_order(spelling: str, vectors: Ragged) -> Array | None:
    """The reductions, where their order does not count. That of an empty vector is any number."""
    data, ufunc = vectors.data, FOLDS[spelling]
    if data.dtype == BOOL and spelling in ("+", "^", "&"):
        ones = np.diff(offsets_of(data).take(vectors.offsets))
        return ones if spelling == "+" else ones > 0 if spelling == "&" else ones == vectors.lengths
    if ufunc is None or data.dtype == BOOL or not vectors.lengths.item(-1):
        return None
    if spelling != "+":
        return np.asarray(ufunc.reduceat(data, vectors.starts))
    if data.dtype != INT or magnitude(data) * int(vectors.lengths.max()) > MAX_INT:
        return None
    return np.diff(offsets_of(data).take(vectors.offsets))


def reduce_windows_of_each(
    function: Primitive, env: Context, a: Packed, b: Packed
) -> Packed | None:
    if a.count > 1 or (widths := counts_in(a, 1)) is None or b.data.dtype not in REAL:
        return None
    width = widths.item()
    if not (vectors := vectors_in(b)) or not 0 < abs(width) <= vectors.lengths.min() + 1:
        return None
    change = partial(reduce_windows, env, function, width=width)
    result = row_by_row(env, vectors, change, abs(width) - 1)
    usual = change(np.ones(abs(width), b.data.dtype)).dtype
    return result if result and result.data.dtype == usual else None


def scan_each(function: Primitive, env: Context, b: Packed) -> Packed | None:
    if not (vectors := vectors_in(b)) or b.data.dtype not in REAL or not vectors.lengths.all():
        return None
    usual = scan_simple(env, function, np.ones(min(2, vectors.lengths.max()), b.data.dtype)).dtype
    result = row_by_row(env, vectors, partial(scan_simple, env, function))
    return result if result and result.data.dtype == usual else None
