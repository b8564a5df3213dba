"""Where each of some items stands among others: what the searching functions and joins share."""

import math
from collections.abc import Hashable
from itertools import compress, count, pairwise

import numpy as np

from interp.native import hashing, runs
from interp.primitives.scalar.comparison import close
from interp.values import gaps
from interp.values.context import Context
from interp.values.key_index import numbered
from interp.values.kinds import (
    BOOL,
    COMPLEX,
    EXACT,
    FLOAT,
    GAPPED,
    INT,
    MAX_FLOAT,
    NUMBERS,
    OBJECT,
    WHOLE,
    Array,
    common_kind,
)
from interp.values.limits import reserve
from interp.values.model import (
    EMPTY,
    Collection,
    List,
    Packed,
    Value,
    as_array,
    items_of,
    level_shapes,
    shape_of,
    simplified,
)
from interp.values.packed import (
    Packing,
    Ragged,
    as_packed,
    chained,
)

_WORTH_HASHING_FLOATS = 200
_BLOCK = 1 << 14  # items
_WORTH_A_LOOK = 64  # floats, to see whether all are whole


def locate(env: Context, haystack: Array, needles: Array) -> Array:
    """For each needle, the offset of its first match in the haystack, or the haystack's length.

    Both are vectors, of any kinds.
    """
    return search(env, haystack, needles, 0)


def comparable(env: Context, one: Value, other: Value) -> tuple[Array, Array]:
    """The items of two arrays; or for long lists, simple stand-ins that match where those do."""
    if not (isinstance(one, List) or isinstance(other, List)):
        return as_array(one), as_array(other)
    shapes = shape_of(one), shape_of(other)
    if max(map(math.prod, shapes)) >= Packing.least and (a := as_packed(one, loosely=True)):
        b = a if other is one else as_packed(other, loosely=True)
        if b and (codes := _stand_ins(env, a, b)):
            mine = codes[0].reshape(shapes[0])
            return mine, mine if other is one else codes[1].reshape(shapes[1])
    return as_array(one), as_array(other)


def _stand_ins(env: Context, a: Packed, b: Packed) -> tuple[Array, Array] | None:
    kinds = {a.data.dtype, b.data.dtype}
    if (a.offsets is None) != (b.offsets is None):  # a scalar matches no vector
        return np.zeros(a.count, INT), np.ones(b.count, INT)
    if len(kinds) > 1 and kinds != WHOLE:
        return None
    if a.offsets is None and kinds.isdisjoint((FLOAT, COMPLEX)):
        return a.data, b.data
    if a is not b and 1 in (a.count, b.count) and kinds <= EXACT:
        one, many = (a, b) if a.count == 1 else (b, a)
        marks = _are_equal_to(Ragged.of(many), Ragged.of(one).data), np.ones(1, BOOL)
        return marks if many is a else marks[::-1]
    firsts = first_equals(env, Ragged.of(a if a is b else chained([a, b])))
    return firsts[: a.count], firsts[-b.count :]


def _are_equal_to(vectors: Ragged, one: Array) -> Array:
    marks = vectors.lengths == one.size
    if one.size and marks.any():
        rows = np.flatnonzero(marks & (vectors.data.take(vectors.starts, mode="clip") == one[0]))
        windows = np.lib.stride_tricks.sliding_window_view(vectors.data, one.size)
        marks[:] = False
        marks[rows] = (windows[vectors.starts[rows]] == one).all(axis=1)
    return np.asarray(marks)


def first_equals(env: Context, vectors: Ragged) -> Array:
    """For each vector, the number of the first that matches it."""
    data, offsets = vectors
    reserve(offsets.shape, 48)
    if data.dtype in (FLOAT, COMPLEX):
        data = locate(env, data, data)
    data = np.ascontiguousarray(data, INT if data.dtype == BOOL else None)
    if (firsts := runs.first_equals(env, data, offsets)) is not None:
        return firsts
    seen: dict[bytes, int] = {}
    firsts = np.empty(offsets.size - 1, INT)
    for start in range(0, firsts.size, _BLOCK):
        env.poll()
        bounds = offsets[start : start + _BLOCK + 1]
        text = data[bounds[0] : bounds[-1]].tobytes()
        keys = [text[a:b] for a, b in pairwise(((bounds - bounds[0]) * data.itemsize).tolist())]
        firsts[start : start + _BLOCK] = list(map(seen.setdefault, keys, count(start)))
    return firsts


def search(env: Context, haystack: Array, needles: Array, origin: int | None) -> Array:
    """As `locate`, but counted from `origin`; with None, whether each needle has a match."""
    if needles.size == 1 <= haystack.size and haystack.dtype == needles.dtype in EXACT:
        at = int((haystack == needles).argmax())
        present = haystack.item(at) == needles.item()
        return np.array(
            [present if origin is None else origin + (at if present else haystack.size)]
        )
    reserve((haystack.size + needles.size,), 32)
    if GAPPED in (kinds := {haystack.dtype, needles.dtype}) and kinds <= NUMBERS:
        haystack, needles = gaps.comparable(haystack, needles)
    dtype = common_kind(haystack.dtype, needles.dtype)
    if haystack.size and needles.size and OBJECT in (haystack.dtype, needles.dtype):
        found = _locate_items(env, haystack, needles)
    elif dtype is None or not haystack.size or not needles.size:
        found = np.full(needles.size, haystack.size, INT)
    elif (keys := _exact_keys(env, haystack, needles)) is None:
        a = haystack.astype(dtype, copy=False)
        b = a if needles is haystack else needles.astype(dtype, copy=False)
        is_many = dtype == FLOAT and min(a.size, b.size) >= _WORTH_HASHING_FLOATS
        found = (_locate_floats if is_many else _locate_close)(env, a, b)
    elif needles.size > 1 and (hashed := hashing.search(env, *keys, origin)) is not None:
        return hashed
    else:
        found = _locate_exact(*keys)
    return found < haystack.size if origin is None else found + origin if origin else found


def _exact_keys(env: Context, a: Array, b: Array) -> tuple[Array, Array] | None:
    """Integers that are the same just where the items are equal, if the tolerance allows any."""
    kinds = {a.dtype, b.dtype}
    if OBJECT in kinds or COMPLEX in kinds:
        return None
    if FLOAT in kinds:
        # Whole numbers this small are too far apart to be equal within the tolerance.
        limit = 0.5 / max(env.ct, 2.0**-53)
        if min(a.size, b.size) < _WORTH_A_LOOK:
            return None
        for side in (a[:8], a) if a is b else (a[:8], b[:8], a, b):
            floats = side.astype(FLOAT, copy=False)
            if not ((np.rint(floats) == floats) & (np.abs(floats) < limit)).all():
                return None
    first = a.astype(INT, copy=False)
    return first, first if a is b else b.astype(INT, copy=False)


def hashed_groups(env: Context, items: Array, *, numbered: bool) -> hashing.Groups | None:
    keys = _exact_keys(env, items, items)
    return keys and hashing.groups_of(env, keys[0], numbered=numbered)


def _locate_exact(haystack: Array, needles: Array) -> Array:
    absent = haystack.size
    if needles.size * absent <= 4096 or needles.size == 1:
        hits = needles[:, None] == haystack
        return np.where(hits.any(axis=1), hits.argmax(axis=1), absent)
    low, high = int(haystack.min()), int(haystack.max())
    if high - low <= 4 * (absent + needles.size) + 1024:
        table = np.full(high - low + 2, absent, INT)
        table[haystack[::-1] - low] = np.arange(absent - 1, -1, -1)  # the first one is stored last
        # Seen as unsigned, an offset below the range is above it too, and takes the last slot.
        return table.take(np.minimum((needles - low).view(np.uint64), high - low + 1).view(INT))
    keys, firsts = np.unique(haystack, return_index=True)
    slots = np.minimum(_slots(keys, needles), keys.size - 1)
    return np.where(keys[slots] == needles, firsts[slots], absent)


def _slots(keys: Array, needles: Array) -> Array:
    """`searchsorted`, which is several times faster on many keys if the needles come in order."""
    if keys.size < 50_000:
        return np.asarray(np.searchsorted(keys, needles))
    order = np.argsort(needles)
    slots = np.empty(needles.size, INT)
    slots[order] = np.searchsorted(keys, needles[order])
    return slots


def _locate_floats(env: Context, haystack: Array, needles: Array) -> Array:
    """By their bits, but for the few numbers that have a different one within the tolerance."""

    def bits(floats: Array) -> Array:
        plain = floats + 0.0  # which makes one number of the two zeros
        plain[np.isnan(plain)] = np.nan
        return plain.view(INT)

    keys = bits(haystack)
    wanted = keys if needles is haystack else bits(needles)
    found = locate(env, keys, wanted)
    line = np.sort(haystack if needles is haystack else np.concatenate((haystack, needles)))
    line = line[np.append(True, line[1:] > line[:-1])]
    near = np.flatnonzero(close(line[:-1], line[1:], env.ct))
    if near.size:
        doubtful = bits(np.concatenate((line[near], line[near + 1])))
        mine, theirs = (np.flatnonzero(search(env, doubtful, v, None)) for v in (keys, wanted))
        if mine.size and theirs.size:
            among = _locate_close(env, haystack[mine], needles[theirs])
            found[theirs] = np.append(mine, haystack.size)[among]
    return found


def _locate_close(env: Context, haystack: Array, needles: Array) -> Array:
    """Sort along a line on which close numbers stay close, then try each needle's neighbours."""
    absent = haystack.size
    if needles.size * absent <= 4096 or needles.size == 1:
        hits = close(needles[:, None], haystack, env.ct)
        return np.where(hits.any(axis=1), hits.argmax(axis=1), absent)
    keys, firsts = np.unique(haystack, return_index=True)

    def on_line(z: Array) -> Array:
        return np.asarray(np.nan_to_num(z.real * 0.5 + z.imag * (1 / np.pi), nan=MAX_FLOAT))

    order = np.argsort(on_line(keys), kind="stable")
    keys, firsts = keys[order], firsts[order]
    line, centres = np.append(on_line(keys), np.inf), on_line(needles)
    reach = np.nan_to_num(np.abs(needles * 0.5)) * (2 * env.ct / (1 - env.ct))
    slots, ends = _slots(line, centres - reach), centres + reach
    found = np.full(needles.size, absent, INT)
    live = np.flatnonzero(line[slots] <= ends)
    while live.size:
        env.poll()
        hits = live[close(keys[slots[live]], needles[live], env.ct)]
        found[hits] = np.minimum(found[hits], firsts[slots[hits]])
        slots[live] += 1
        live = live[line[slots[live]] <= ends[live]]
    return found


def _locate_items(env: Context, haystack: Array, needles: Array) -> Array:
    """Hash each item by its structure, with its numbers replaced by codes that heed tolerance."""
    numbers: list[Array] = []

    def skeleton(value: Value) -> Hashable:
        if isinstance(value, Collection):
            return value.code, *map(skeleton, value.parts())
        array = as_array(simplified(value))
        if not array.size:
            return array.shape, *level_shapes(value)
        if array.dtype == OBJECT:
            return array.shape, *[skeleton(item) for item in array.flat]
        if array.dtype not in NUMBERS:
            return array.shape, array.dtype, array.tobytes()
        if isinstance(value, List) and array.dtype in (FLOAT, COMPLEX):  # its integers stay exact
            numbers.extend(as_array(item).reshape(1) for item in value.items.flat)
        else:
            numbers.append(array.reshape(-1))
        return array.shape

    items = items_of(haystack) + ([] if needles is haystack else items_of(needles))
    if (places := numbered(items, env.ct)) is not None:
        return np.array(places[-needles.size :], INT).clip(max=haystack.size)
    skeletons, ends = [], [0]
    for item in items:
        env.poll()
        before = len(numbers)
        skeletons.append(skeleton(item))
        ends.append(ends[-1] + sum(part.size for part in numbers[before:]))
    codes = _number_codes(env, numbers)
    keys = [(shape, codes[ends[n] : ends[n + 1]].tobytes()) for n, shape in enumerate(skeletons)]
    firsts = {key: n for n, key in reversed(list(enumerate(keys[: haystack.size])))}
    return np.array([firsts.get(key, haystack.size) for key in keys[-needles.size :]], INT)


def _number_codes(env: Context, vectors: list[Array]) -> Array:
    """An integer for each of their numbers, which is the same where those are equal."""
    kinds = {vector.dtype for vector in vectors}
    pool = np.concatenate(
        [*map(gaps.as_floats, vectors)] if GAPPED in kinds else vectors or [EMPTY]
    )
    codes = locate(env, pool, pool)
    if pool.dtype in WHOLE or kinds.isdisjoint((INT, GAPPED)):
        return codes
    if not (long := np.abs(pool) >= gaps.LONG).any():
        return codes
    # As floats, long integers may have merged. They are told apart, but for those equal to a float.
    exact = [vector.dtype in (INT, GAPPED) for vector in vectors]
    is_exact = np.repeat(exact, [vector.size for vector in vectors])
    integers = np.concatenate([gaps.bits(vector) for vector in compress(vectors, exact)])
    apart = long & is_exact & ~np.isin(codes, codes[long & ~is_exact])
    integers = integers[apart[is_exact]]
    codes[apart] = pool.size + locate(env, integers, integers)
    return codes
