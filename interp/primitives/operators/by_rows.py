"""The vectors of a packed list as the rows of matrices, and sorting within each of them."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from interp.primitives.scalar.comparison import same
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.structural.sorting import sort_keys
from interp.values.context import Context
from interp.values.kinds import BOOL, COMPLEX, FLOAT, INT, MAX_INT, Array
from interp.values.limits import reserve
from interp.values.model import Packed
from interp.values.packed import Ragged, offsets_of

_BLOCK = 1 << 16  # scalars
_FEW = 4  # scalars, which a stable sort does as soon


def by_length(vectors: Ragged) -> Iterator[tuple[Array, Array]]:
    """The vectors as matrices, each of some that have one length, with their numbers."""
    lengths = vectors.lengths
    order = np.argsort(lengths.astype(np.min_scalar_type(lengths.max())), kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
        length = lengths.item(rows[0])
        windows, step = sliding_window_view(vectors.data, length), 1 + _BLOCK // max(length, 1)
        for start in range(0, rows.size, step):
            some = rows[start : start + step]
            yield windows[vectors.offsets[some]], some


def row_by_row(
    env: Context, vectors: Ragged, change: Callable[[Array], Array], shorter: int = 0
) -> Packed | None:
    """From what gives a matrix for a matrix of vectors, with rows that are `shorter` by so much."""
    result, offsets = None, offsets_of(vectors.lengths - shorter) if shorter else vectors.offsets
    for matrix, rows in by_length(vectors):
        env.poll()
        part = change(matrix)
        if result is None:
            reserve(vectors.data.shape)
            result = np.empty(offsets.item(-1), part.dtype)
        if part.dtype != result.dtype:
            return None
        sliding_window_view(result, part.shape[1], writeable=True)[offsets[rows]] = part
    return None if result is None else Packed(result, offsets)


def grades_of(env: Context, vectors: Ragged, origin: int, *, descending: bool) -> Packed | None:
    if vectors.data.dtype == COMPLEX:
        return None

    def graded(keys: Array) -> Array:
        order = _row_orders(_ordinals(keys, descending=descending))
        order += origin
        return order

    return row_by_row(env, vectors._replace(data=sort_keys(env, vectors.data)), graded)


def _ordinals(keys: Array, *, descending: bool) -> Array:
    """New integers that ascend as the keys are to be sorted."""
    if keys.dtype != FLOAT:
        return np.invert(keys, dtype=INT) if descending else keys.astype(INT)
    bits: Array = (0.0 - keys if descending else 0.0 + keys).view(INT)  # either makes 0 of -0
    signs = bits >> 63
    signs &= MAX_INT
    bits ^= signs
    return bits


def _row_orders(keys: Array) -> Array:
    """The stable order of each row of integers.

    With the index packed below the key, a plain sort is stable, and far faster. Keys that leave no
    room lose their last bits, and rows where that makes ties are finished by a merge sort.
    """
    width = keys.shape[1]
    if width <= _FEW:
        return np.argsort(keys, kind="stable")
    bits = width.bit_length()
    mask, is_exact = (1 << bits) - 1, magnitude(keys) < 1 << (63 - bits)
    tagged = keys << bits if is_exact else keys & ~mask
    tagged |= np.arange(width)
    tagged.sort()
    if is_exact:
        return np.asarray(np.bitwise_and(tagged, mask, out=tagged))
    rows = np.flatnonzero(((tagged[:, 1:] ^ tagged[:, :-1]).view(np.uint64) <= mask).any(axis=1))
    order = np.bitwise_and(tagged, mask, out=tagged)
    if rows.size:
        ranked = np.take_along_axis(keys[rows], order[rows], 1)
        order[rows] = np.take_along_axis(order[rows], np.argsort(ranked, kind="stable"), 1)
    return np.asarray(order)


def first_equals(env: Context, vectors: Ragged) -> Array | None:
    """For each scalar, the offset of the first in its own vector that equals it."""
    if not (grades := grades_of(env, vectors, 0, descending=False)):
        return None
    order = grades.data + vectors.starts.repeat(vectors.lengths)
    ranked, leads = vectors.data.take(order), np.zeros(order.size + 1, BOOL)
    leads[vectors.offsets] = True
    leads, is_same = leads[:-1], same(ranked[1:], ranked[:-1], env.ct)
    if ranked.dtype == FLOAT and (is_same & ~leads[1:] & (ranked[1:] > ranked[:-1])).any():
        return None  # tolerance is not transitive
    leads[1:] |= ~is_same
    firsts = np.empty(order.size, INT)
    firsts[order] = order.take(np.maximum.accumulate(np.arange(order.size) * leads))
    return firsts
