"""Grade up and grade down. Both are stable, and missing values count as the smallest."""

import math
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.native.buffers import fresh
from interp.native.jobs import sort_in_place
from interp.primitives.table import monadic
from interp.values.coerce import reals
from interp.values.context import Context
from interp.values.kinds import (
    COMPLEX,
    FLOAT,
    INT,
    KINDS,
    MAX_INT,
    NUMERIC,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    Array,
)
from interp.values.limits import reserve
from interp.values.model import Value, as_array, items_of, simplified
from interp.values.symbols import alphabetical_ranks, spellings_of

_WORTH_PACKING = 1000  # keys


def sort_keys(env: Context, array: Array) -> Array:
    """Integers or floats, none missing, that order as the items do."""
    if array.dtype == OBJECT:
        keys = [_item_key(env, item) for item in array.flat]
        ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
        return np.array([ranks[key] for key in keys], INT).reshape(array.shape)
    if array.dtype == SYMBOL:
        return alphabetical_ranks(array)
    if array.dtype == COMPLEX:
        array = reals(env, array, "numbers to be sorted")
    if array.dtype == FLOAT:
        return np.asarray(np.fmax(array, -np.inf))
    return array.view(INT) if array.dtype in TEMPORAL else array


def _item_key(env: Context, item: Value) -> tuple[Any, ...]:
    """Items of a list order as words do: by their first scalars, then by their next."""
    array = as_array(item).reshape(-1)
    if array.dtype == OBJECT:
        return tuple((KINDS[OBJECT].code, _item_key(env, inner)) for inner in items_of(array))
    kind = 0 if array.dtype in NUMERIC else KINDS[array.dtype].code
    keys = spellings_of(array) if array.dtype == SYMBOL else sort_keys(env, array)
    return tuple((kind, key) for key in keys.tolist())


def _ascending(keys: Array) -> Array:
    """The stable order of the rows of a matrix of keys."""
    count, width = keys.shape
    if count == 0 or width == 0:
        return np.arange(count)
    if width > 1:
        return np.lexsort(keys.T[::-1])
    column = keys[:, 0]
    return _by_packing(column) if count > _WORTH_PACKING else np.argsort(column, kind="stable")


def _by_packing(keys: Array) -> Array:
    """With the index packed below the key, a plain sort is stable, and far faster.

    Keys that are too wide lose their last bits, and those that then tie are sorted again.
    """
    words = fresh(keys.shape, INT)
    if keys.dtype == FLOAT:
        # The bits of floats order as integers do, once those of the negative ones are inverted.
        np.add(keys, 0.0, out=words.view(FLOAT))  # which makes one number of the two zeros
        if words.min() < 0:
            words ^= (words >> 63) & MAX_INT
    else:
        words[...] = keys
    low, index_bits = int(words.min()), (len(keys) - 1).bit_length()
    lost = max(0, (int(words.max()) - low).bit_length() + index_bits - 64)
    packed = words.view(np.uint64)
    words -= low
    if lost:
        packed >>= np.uint64(lost)
    packed <<= np.uint64(index_bits)
    words |= np.arange(len(keys))
    sort_in_place(packed)
    ties = lost and np.flatnonzero(packed[1:] ^ packed[:-1] < 1 << index_bits)
    words &= (1 << index_bits) - 1
    if isinstance(ties, np.ndarray) and (keys[words[ties]] > keys[words[ties + 1]]).any():
        tied = np.zeros(len(keys), bool)
        tied[ties] = tied[ties + 1] = True
        words[tied] = (again := words[tied])[np.argsort(keys[again], kind="stable")]
    return words


def grade(env: Context, array: Array, *, descending: bool = False) -> Array:
    """The offsets that put the first axis in order."""
    reserve(array.shape, 24)
    reserve(array.shape[:1])
    keys = sort_keys(env, array).reshape(len(array), math.prod(array.shape[1:]))
    return len(keys) - 1 - _ascending(keys[::-1])[::-1] if descending else _ascending(keys)


def _from_origin(env: Context, offsets: Array) -> Array:
    offsets += env.io
    return offsets


def _sortable(right: Value) -> Array:
    array = as_array(simplified(right))
    if array.ndim == 0:
        raise EliError("rank error", "a scalar cannot be graded; ravel it first")
    return array


@monadic("<", "grade up", "⍋", "The indices that sort the items or rows upward.", "<30 10 20")
def grade_up(env: Context, right: Value) -> Value:
    return _from_origin(env, grade(env, _sortable(right)))


@monadic(">", "grade down", "⍒", "The indices that sort the items or rows downward.", ">30 10 20")
def grade_down(env: Context, right: Value) -> Value:
    return _from_origin(env, grade(env, _sortable(right), descending=True))
