"""Grade up and grade down. Both are stable, and missing values count as the smallest."""

import math
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.native import radix_sort, runs
from interp.primitives.table import monadic
from interp.values import gaps
from interp.values.coerce import reals
from interp.values.context import Context
from interp.values.kinds import (
    COMPLEX,
    FLOAT,
    GAPPED,
    INT,
    KINDS,
    NUMERIC,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    Array,
)
from interp.values.limits import reserve
from interp.values.model import Value, as_array, items_of, simplified
from interp.values.packed import Ragged, packed
from interp.values.symbols import alphabetical_ranks, spellings_of

_MOST_RADIX_COLUMNS = 64
_SHORT = 200  # items
_FEW_TIES = 16  # which are sooner settled one by one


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
        has_missing = array.size and np.isnan(array.min())
        return np.asarray(np.fmax(array, -np.inf)) if has_missing else array
    if array.dtype == GAPPED:
        return gaps.bits(array)
    return array.view(INT) if array.dtype in TEMPORAL else array


def sortable(env: Context, value: Value) -> Array:
    """The items of an array; or for a long list, simple stand-ins that order as those do."""
    many = packed(value, loosely=True)
    if many is None or many.data.dtype == COMPLEX:
        return as_array(value)
    return many.data if many.offsets is None else _vector_keys(env, Ragged.of(many))


def _vector_keys(env: Context, vectors: Ragged) -> Array:
    """As many items as fit are the digits of a key. Vectors that tie on those go round again."""
    data, starts, ends = sort_keys(env, vectors.data), vectors.starts, vectors.offsets[1:]
    reserve(starts.shape, 64)
    keys = np.zeros(starts.size, INT)
    if not data.size:
        return keys
    if data.dtype == FLOAT or max(-int(data.min()), int(data.max())) >= 2**30:
        data = np.unique(data, return_inverse=True)[1]
    data, below = np.ascontiguousarray(data), int(data.min()) - 1
    base, longest = int(data.max()) - below + 1, int(vectors.lengths.max())
    width = min(longest, _digits_in(62, base))
    runs.add_digits(env, keys, data, starts, ends, width, base, below)
    if width == longest:
        return keys
    # A rank is the number of vectors that are known to come earlier.
    ranks, tied, depth = np.zeros(starts.size, INT), np.arange(starts.size), width
    while True:
        order = grade(env, keys)
        tied, keys, places = tied[order], keys[order], np.arange(tied.size)
        leads = np.append(True, keys[1:] != keys[:-1])
        old_leads = np.append(True, ranks[tied[1:]] != ranks[tied[:-1]])
        ranks[tied] += np.maximum.accumulate(places * leads)
        ranks[tied] -= np.maximum.accumulate(places * old_leads)
        ties = np.cumsum(leads) - 1
        is_open = np.bincount(ties, ends[tied] - starts[tied] > depth) * (np.bincount(ties) > 1) > 0
        tied, keys = tied[is_open[ties]], ties[is_open[ties]]
        if tied.size <= _FEW_TIES:
            break
        width = _digits_in(62 - int(keys[-1]).bit_length(), base)
        runs.add_digits(env, keys, data, starts[tied] + depth, ends[tied], width, base, below)
        depth += width
    for rank in set(ranks[tied].tolist()):
        rests = {at: data[starts[at] : ends[at]].tolist() for at in tied[ranks[tied] == rank]}
        in_order = sorted(rests.values())
        for at, rest in rests.items():
            ranks[at] += in_order.index(rest)
        tied = tied[~np.isin(tied, list(rests))]
    return ranks


def _digits_in(bits: int, base: int) -> int:
    return max(1, int(bits / math.log2(base)))


def _item_key(env: Context, item: Value) -> tuple[Any, ...]:
    """Items of a list order as words do: by their first scalars, then by their next."""
    array = as_array(item).reshape(-1)
    if array.dtype == OBJECT:
        return tuple((KINDS[OBJECT].code, _item_key(env, inner)) for inner in items_of(array))
    if array.dtype == GAPPED:
        return tuple((0, -math.inf if math.isnan(x) else x) for x in gaps.items(array))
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
    column, bits = keys[:, 0], count.bit_length()
    if column.dtype != FLOAT and count > 1000:
        low = int(column.min())
        if (int(column.max()) - low).bit_length() + bits < 64:
            # With the index packed below the key, a plain sort is stable, and far faster.
            packed = (column.astype(INT) - low) << bits | np.arange(count)
            packed.sort()
            return np.asarray(packed & ((1 << bits) - 1))
    return np.argsort(column, kind="stable")


def _by_radix(env: Context, keys: Array, origin: int, descending: bool) -> Array | None:
    """Rows are sorted by their last column, and then stably by each one before it."""
    width = keys.shape[1]
    if not 0 < width <= _MOST_RADIX_COLUMNS:
        return None
    order = radix_sort.grade(env, keys[:, -1], origin, descending=descending)
    for column in reversed(range(width - 1)):
        if order is None:
            break
        again = radix_sort.grade(env, keys[order - origin, column], 0, descending=descending)
        order = None if again is None else order[again]
    return order


def grade(env: Context, array: Array, *, descending: bool = False, origin: int = 0) -> Array:
    """The indices, counted from `origin`, that put the first axis in order."""
    reserve(array.shape, 40)
    reserve(array.shape[:1])
    keys = sort_keys(env, array).reshape(len(array), math.prod(array.shape[1:]))
    if (order := _by_radix(env, keys, origin, descending)) is not None:
        return order
    if descending:
        return len(keys) - 1 + origin - _ascending(keys[::-1])[::-1]
    return _ascending(keys) + origin


def _is_short(value: Value) -> bool:
    is_vector = type(value) is np.ndarray and value.ndim == 1
    return is_vector and as_array(value).size <= _SHORT and as_array(value).dtype is INT


def _graded(env: Context, right: Value) -> Array:
    array = sortable(env, simplified(right))
    if array.ndim == 0:
        raise EliError("rank error", "a scalar cannot be graded; ravel it first")
    return array


@monadic(
    "<", "grade up", "⍋", "The indices that sort the items or rows in ascending order.", "<30 10 20"
)
def grade_up(env: Context, right: Value) -> Value:
    if _is_short(right):
        return as_array(right).argsort(kind="stable") + env.io
    return grade(env, _graded(env, right), origin=env.io)


@monadic(
    ">",
    "grade down",
    "⍒",
    "The indices that sort the items or rows in descending order.",
    ">30 10 20",
)
def grade_down(env: Context, right: Value) -> Value:
    if _is_short(right):
        return (~as_array(right)).argsort(kind="stable") + env.io
    return grade(env, _graded(env, right), descending=True, origin=env.io)
