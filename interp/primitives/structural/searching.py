"""Index of, member, unique, where and grouping."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy import ndarray

from interp.native import hashing
from interp.primitives.structural.locating import (
    comparable,
    first_equals,
    hashed_groups,
    locate,
    search,
)
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import booleans, vector
from interp.values.context import Context
from interp.values.key_index import offset_in_list
from interp.values.kinds import (
    BOOL,
    COMPLEX,
    EXACT,
    FLOAT,
    INT,
    OBJECT,
    SCALAR_KINDS,
    TEMPORAL,
    WHOLE,
    Array,
    DType,
)
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    is_scalar,
    item_of,
    make_list,
    shape_of,
)
from interp.values.packed import (
    Packing,
    Ragged,
    are_alike,
    chained,
    list_of_runs,
    offsets_of,
    packed,
    taken,
)
from interp.values.tables import Dictionary, rows_at
from interp.values.temporal import ticks_of

_FEW = 32  # items
_TIMES = (np.datetime64, np.timedelta64)


@dyadic(
    "!",
    "index of",
    "⍳",
    "Where each item on the right first stands on the left; one past the end if it is absent.",
    "'abc'!'cax'",
)
def index_of(env: Context, left: Value, right: Value) -> Value:
    if (at := _offset_of_one(env, left, right)) is not None:
        return np.array([at + env.io]) if shape_of(right) else at + env.io
    if (places := in_short_vector(left, right)) is not None:
        return np.array([place + env.io for place in places], INT)
    if (found := _places_in_list(env, left, right)) is not None:
        return found + env.io
    haystack, needles = comparable(env, left, right)
    if haystack.ndim == 1:
        found = search(env, haystack, needles.reshape(-1), env.io)
        return from_array(found.reshape(needles.shape))
    found = locate(env, haystack.reshape(-1), needles.reshape(-1))
    indices = np.full((found.size, haystack.ndim), haystack.shape, INT)
    present = found < haystack.size
    if haystack.ndim and present.any():
        indices[present] = np.transpose(np.unravel_index(found[present], haystack.shape))
    return make_list(list(indices + env.io), needles.shape, np.zeros(haystack.ndim, INT))


@dyadic("?", "member", "∊", "1 for each item on the left that occurs on the right.", "1 2 3?2 5")
def member(env: Context, left: Value, right: Value) -> Value:
    if (at := _offset_of_one(env, right, left)) is not None:
        present = at < (len(right) if type(right) is ndarray else shape_of(right)[0])
        return present if type(left) in SCALAR_KINDS or not shape_of(left) else np.array([present])
    if (places := in_short_vector(right, left)) is not None:
        size = as_array(right).size
        return np.array([place < size for place in places], BOOL)
    if (found := _places_in_list(env, right, left)) is not None:
        return found < shape_of(right)[0]
    haystack, needles = comparable(env, right, left)
    found = search(env, haystack.reshape(-1), needles.reshape(-1), None)
    return from_array(found.reshape(needles.shape))


def in_short_vector(haystack: Value, needles: Value) -> list[int] | None:
    """As `locate`, in Python, which has finished with a few items before NumPy has begun."""
    if type(haystack) is not ndarray or haystack.ndim != 1 or len(haystack) > _FEW:
        return None
    if type(needles) is not ndarray or needles.ndim != 1 or len(needles) > _FEW:
        return None
    known, sought = _as_integers(haystack, needles.dtype), _as_integers(needles, haystack.dtype)
    if known is None or sought is None:
        return None
    items = known.tolist()
    return [items.index(each) if each in items else len(items) for each in sought.tolist()]


def _as_integers(vector: Array, other: DType) -> Array | None:
    """Integers that are the same where its items equal those of another kind, if there are such."""
    kind = vector.dtype
    if kind in TEMPORAL:
        return vector.view(INT) if kind == other else None
    return vector if kind in EXACT and (kind is other or {kind, other} <= WHOLE) else None


def _offset_of_one(env: Context, haystack: Value, sought: Any) -> int | None:
    """As `locate` for a vector and a scalar or a list of one item, if that can be told at once."""
    if type(haystack) is ndarray:
        if haystack.ndim != 1:
            return None
        if len(haystack) > _FEW and (at := _offset_among_keys(env, haystack, sought)) is not None:
            return at
        kind = SCALAR_KINDS.get(type(sought))
        if kind is haystack.dtype and kind is not FLOAT:
            vector, code = haystack, int(sought)
        elif kind is None:
            if not isinstance(sought, _TIMES) or sought.dtype != haystack.dtype:
                return None
            vector, code = haystack.view(INT), ticks_of(sought)
        elif kind in WHOLE and haystack.dtype in WHOLE:
            vector, code = haystack, int(sought)
        else:
            return _offset_among_keys(env, haystack, sought)
        if len(vector) <= _FEW:
            items: list[int] = vector.tolist()
            return items.index(code) if code in items else len(items)
        at = int((vector == code).argmax())
        return at if vector.item(at) == code else len(vector)
    if not isinstance(haystack, List):
        return None
    if (at := _offset_among_keys(env, haystack, sought)) is not None:
        return at
    if type(sought) is List and sought.items.shape == (1,):
        return offset_in_list(haystack, sought.items[0], env.ct)
    return offset_in_list(haystack, sought, env.ct) if is_scalar(sought) else None


def _places_in_list(env: Context, haystack: Value, needles: Value) -> Array | None:
    """As `locate`, for two long lists of vectors, whose stand-ins need no second search."""
    if (
        type(haystack) is not Packed
        or type(needles) is not Packed
        or not are_alike(haystack, needles)
    ):
        return None
    if haystack.offsets is None or min(haystack.count, needles.count) < Packing.least:
        return None
    firsts = first_equals(env, Ragged.of(chained([haystack, needles])))
    return firsts[haystack.count :].clip(max=haystack.count)


def _offset_among_keys(env: Context, keys: Value, sought: Value) -> int | None:
    """By a dictionary's index, if `keys` is what `key` last gave, and one item is sought."""
    dictionary = env.last_keyed()
    if not isinstance(dictionary, Dictionary) or dictionary.keys is not keys:
        return None
    if type(sought) in SCALAR_KINDS:
        return dictionary.find(sought, env.ct)
    shape = shape_of(sought)
    if isinstance(sought, Collection) or shape != ((1,) if isinstance(sought, List) else ()):
        return None
    return dictionary.find(item_of(sought, 0) if shape else sought, env.ct)


@monadic("?", "where", "⍸", "The indices of the ones.", "?0 1 0 1")
def where(env: Context, right: Value) -> Value:
    return vector(booleans(env, right, "the argument"), "the argument").nonzero()[0] + env.io


@monadic("=", "unique", "∪", "The distinct items, with duplicates removed.", "=3 1 3 2 1")
def unique(env: Context, right: Value) -> Value:
    is_short = type(right) is ndarray and right.ndim == 1 and right.size <= 2 * _FEW
    if is_short and (array := as_array(right)).dtype in EXACT:
        return np.array(list(dict.fromkeys(array.tolist())), array.dtype)
    if (many := packed(right)) and many.offsets is not None:
        return taken(
            many, np.flatnonzero(first_equals(env, Ragged.of(many)) == np.arange(many.count))
        )
    items = vector(comparable(env, right, right)[0], "the argument")
    if groups := hashed_groups(env, items, numbered=False):
        firsts = groups.firsts
    else:
        firsts = np.flatnonzero(locate(env, items, items) == np.arange(items.size))
    return rows_at(right, firsts) if shape_of(right) else from_array(as_array(right).reshape(1))


def group_numbers(env: Context, items: Array) -> tuple[Array, Array]:
    """Each item's group, numbered by first appearance, and where each group first appears."""
    if groups := hashed_groups(env, items, numbered=True):
        return groups.numbers, groups.firsts
    firsts = locate(env, items, items)
    leads = firsts == np.arange(items.size)
    # Tolerance is not transitive, so an item's first match may itself match an earlier item.
    while items.dtype in (FLOAT, COMPLEX, OBJECT) and not leads[firsts].all():
        firsts = firsts[firsts]
    starts = np.flatnonzero(leads)
    numbers = np.empty(items.size, INT)
    numbers[starts] = np.arange(starts.size)
    return numbers[firsts], starts


@monadic(">.", "grouping", "⌸", "For each distinct item, the indices where it occurs.", ">.'abca'")
def grouping(env: Context, right: Value) -> Value:
    numbers, starts = group_numbers(env, vector(comparable(env, right, right)[0], "the argument"))
    reserve(starts.shape, 24)
    counts = np.bincount(numbers)
    order = hashing.in_group_order(env, numbers, counts, env.io)
    if order is None:
        # NumPy sorts 16-bit keys by radix.
        keys = numbers.astype(np.uint16) if starts.size < 2**16 else numbers
        order = np.argsort(keys, kind="stable") + env.io
    return cut(order, counts)


def cut(array: Array, counts: Array, source: Value | None = None) -> Value:
    """A list of successive runs along the first axis."""
    offsets = np.minimum(offsets_of(counts), len(array))
    if counts.size and array.ndim == 1 and array.dtype != OBJECT:
        return list_of_runs(array, offsets)
    reserve(counts.shape, 128)
    parts = [array[start:stop] for start, stop in pairwise(offsets.tolist())]
    pieces = [from_array(part, source) for part in parts] if isinstance(source, List) else parts
    return make_list(pieces, filler=np.zeros((0, *array.shape[1:]), INT))
