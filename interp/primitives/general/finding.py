"""Searching general arrays: iota, find, itemof and less."""

import numpy as np

from interp.primitives.scalar.comparison import close
from interp.primitives.structural.locating import locate
from interp.primitives.structural.searching import cut, in_short_vector, index_of
from interp.primitives.table import dyadic
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    FLOAT,
    GAPPED,
    INT,
    NUMBERS,
    OBJECT,
    REAL,
    Array,
    DType,
)
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    Value,
    as_array,
    blank,
    is_scalar,
    make_list,
    object_array,
    simplified,
)
from interp.values.nesting import as_item, compact


def _items(value: Value) -> Array:
    return as_array(simplified(value)).reshape(-1)


def _rivals(items: Array, dtype: DType) -> tuple[Array, Array]:
    """Which items could match a scalar of this kind, and those items, as simple as can be.

    With them, a long simple array is searched as such even if the other side is a list.
    """
    if items.dtype != OBJECT or dtype == OBJECT:
        return np.ones(items.size, BOOL), items
    kinds = NUMBERS if dtype in NUMBERS else {dtype}
    kept = np.fromiter(
        (is_scalar(x) and as_array(x).dtype in kinds for x in items), BOOL, items.size
    )
    return kept, as_array(compact(items[kept]))


def _occurs(env: Context, needles: Array, haystack: Array) -> Array:
    _, haystack = _rivals(haystack, needles.dtype)
    kept, needles = _rivals(needles, haystack.dtype)
    kept[kept] = locate(env, haystack, needles) < haystack.size
    return kept


@dyadic(
    "iota",
    "index of",
    "",
    "The index in the left argument of each item on the right, as with !.",
    "('one';'two') iota ('two';'six')",
)
def iota(env: Context, left: Value, right: Value) -> Value:
    return simplified(index_of(env, left, right))


@dyadic(
    "itemof",
    "item of",
    "",
    "1 if the whole left argument is an item of the right.",
    "1 2 itemof (3;1 2)",
)
def itemof(env: Context, left: Value, right: Value) -> Value:
    return bool(_occurs(env, as_item(left).reshape(1), _items(right))[0])


@dyadic("less", "less", "~", "The items on the left that are not on the right.", "1 2 1 3 less 2")
def less(env: Context, left: Value, right: Value) -> Value:
    others = np.array([right]) if is_scalar(right) else right
    if (places := in_short_vector(others, left)) is not None:
        size = as_array(others).size
        return as_array(left).take([at for at, place in enumerate(places) if place == size])
    items = _items(left)
    return compact(items[~_occurs(env, items, _items(right))], left)


# Each of the next two gives a group number for each needle, and then two vectors that pair group
# numbers with offsets in the haystack. Groups are numbered from 0, and their offsets ascend.


def _equal_groups(env: Context, haystack: Array, needles: Array) -> tuple[Array, Array, Array]:
    firsts = np.append(locate(env, haystack, haystack), haystack.size)
    leads = firsts[locate(env, haystack, needles)]
    wanted = np.zeros(firsts.size, BOOL)
    wanted[leads] = True
    numbers = np.cumsum(wanted) - 1
    offsets = np.flatnonzero(wanted[firsts[:-1]])
    groups = numbers[firsts[offsets]]
    order = np.argsort(groups, kind="stable")
    return numbers[leads], groups[order], offsets[order]


def _close_groups(env: Context, haystack: Array, needles: Array) -> tuple[Array, Array, Array]:
    """Tolerance is not transitive, so each distinct needle is tried on its own neighbours."""
    keys, numbers = np.unique(needles.astype(FLOAT), return_inverse=True)
    with np.errstate(over="ignore"):
        reach = np.abs(keys) * (2 * env.ct / (1 - env.ct))
        lows, highs = keys - reach, keys + reach
    # Only the items within the span of the needles are worth sorting.
    order = np.flatnonzero(~((haystack < lows.min()) | (haystack > highs.max())))
    order = order[np.argsort(haystack[order])]
    line = haystack[order].astype(FLOAT)
    starts = np.searchsorted(line, lows)
    counts = np.searchsorted(line, highs, "right") - starts
    reserve((int(counts.sum()),), 48)
    groups = np.repeat(np.arange(keys.size), counts)
    slots = np.arange(groups.size) + (starts - np.cumsum(counts) + counts)[groups]
    hits = close(line[slots], keys[groups], env.ct)
    groups, offsets = groups[hits], order[slots[hits]]
    order = np.lexsort((offsets, groups))
    return numbers, groups[order], offsets[order]


@dyadic(
    "find",
    "find",
    "",
    "For each item on the right, the vector of all its indices on the left.",
    "4 5 4 find 4 6",
)
def find(env: Context, left: Value, right: Value) -> Value:
    shape, result_shape = as_array(left).shape, as_array(right).shape
    nothing = EMPTY if len(shape) == 1 else blank((0,), np.zeros(len(shape), INT))
    needles = _items(right)
    searched, haystack = _rivals(_items(left), needles.dtype)
    kept, needles = _rivals(needles, haystack.dtype)
    reserve(kept.shape, 160)
    results = np.repeat(object_array([nothing]), kept.size)
    if haystack.size and needles.size:
        if GAPPED in (haystack.dtype, needles.dtype) and {haystack.dtype, needles.dtype} <= NUMBERS:
            haystack, needles = gaps.comparable(haystack, needles)
        kinds = {haystack.dtype, needles.dtype}
        grouped = _close_groups if FLOAT in kinds and kinds <= REAL else _equal_groups
        numbers, groups, offsets = grouped(env, haystack, needles)
        offsets = np.flatnonzero(searched)[offsets]
        env.poll()
        indices: Value = offsets + env.io
        if len(shape) != 1:
            reserve(offsets.shape, 128)
            rows = np.transpose(np.unravel_index(offsets, (1, *shape)))[:, 1:] + env.io
            indices = make_list(list(rows), filler=np.zeros(len(shape), INT))
        counts = np.bincount(groups, minlength=int(numbers.max()) + 1)
        found = np.repeat(object_array([nothing]), counts.size)
        found[counts > 0] = as_array(cut(as_array(indices), counts[counts > 0], indices))
        results[kept] = found[numbers]
    return compact(results.reshape(result_shape), make_list([nothing]))
