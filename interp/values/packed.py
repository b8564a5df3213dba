"""Making packed lists, and selecting from them and joining them without making their items."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from interp.values.kinds import CIPHER, GAPPED, INT, KINDS, OBJECT, WHOLE, Array, DType
from interp.values.limits import reserve
from interp.values.model import (
    LONG_ITEMS,
    List,
    Packed,
    Value,
    as_array,
    as_objects,
    chars,
    from_array,
    make_list,
)

PACKABLE = frozenset(KINDS.keys() - {OBJECT, GAPPED, CIPHER})
_BLOCK = 1 << 16  # items


class Packing:
    """When lists are packed and worked on all at once. Tests change this, to compare both forms."""

    least = 12  # items; fewer are sooner done one by one


class Ragged(NamedTuple):
    """Vectors end to end, with nothing before the first or after the last."""

    data: Array
    offsets: Array

    @classmethod
    def of(cls, value: Packed) -> "Ragged":
        """Scalars count as vectors of one item."""
        offsets = value.offsets
        if offsets is None:
            return cls(value.data, np.arange(value.count + 1))
        first = offsets.item(0)
        return cls(value.data[first : offsets.item(-1)], offsets - first if first else offsets)

    @property
    def starts(self) -> Array:
        return self.offsets[:-1]

    @property
    def lengths(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def owners(self) -> Array:
        """For each scalar, the number of its vector."""
        return np.arange(self.offsets.size - 1).repeat(self.lengths)

    def places(self) -> Array:
        """For each scalar, its offset in its vector."""
        return runs_from(np.zeros(1, INT), self.offsets)


def offsets_of(lengths: Array) -> Array:
    offsets = np.zeros(lengths.size + 1, INT)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


def runs_from(starts: Array, offsets: Array) -> Array:
    """Runs of successive integers, each from its start and as long as the offsets say."""
    reserve((offsets.item(-1),), 16)
    runs = (starts - offsets[:-1]).repeat(offsets[1:] - offsets[:-1])
    runs += np.arange(runs.size)
    return runs


class Copying:
    """`native` puts its kernel here. It takes what `copy_runs` does, and says if it has run."""

    kernel: Callable[..., bool] = staticmethod(lambda *arrays: False)


def copy_runs(target: Array, places: Array, source: Array, starts: Array, lengths: Array) -> None:
    """Copy stretches of one vector to places in another."""
    if Copying.kernel(target, places, source, starts, lengths):
        return
    for first in range(0, starts.size, _BLOCK):
        block = slice(first, first + _BLOCK)
        bounds = offsets_of(lengths[block])
        target[runs_from(places[block], bounds)] = source.take(runs_from(starts[block], bounds))


def gathered_runs(data: Array, starts: Array, lengths: Array) -> Packed:
    """The list of these stretches of a vector."""
    offsets = offsets_of(lengths)
    reserve((offsets.item(-1),), data.itemsize)
    result = np.empty(offsets.item(-1), data.dtype)
    copy_runs(result, offsets[:-1], data, starts, lengths)
    return Packed(result, offsets)


def list_of_runs(data: Array, offsets: Array) -> List:
    """The list of the stretches of a vector between one or more pairs of offsets."""
    value = Packed(np.ascontiguousarray(data), offsets)
    return value if value.count >= Packing.least and data.dtype in PACKABLE else List(value.items)


def list_of_texts(texts: Sequence[str]) -> Value:
    if not texts:
        return make_list([], filler=chars(""))
    lengths = np.fromiter(map(len, texts), INT, len(texts))
    return list_of_runs(chars("".join(texts)), offsets_of(lengths))


def list_of_scalars(parts: Sequence[tuple[Array, Array]], count: int) -> List:
    """From simple vectors, each with the places for its items, which keep their own kinds."""
    is_mixed = len({part.dtype for part, _ in parts}) > 1
    items = np.empty(count, OBJECT if is_mixed else parts[0][0].dtype)
    for part, places in parts:
        items[places] = _objects(part) if is_mixed else part
    return List(items) if is_mixed else Packed(items)


def _objects(vector: Array) -> Array:
    return (
        vector.astype(OBJECT)
        if vector.dtype.kind in "bfc" or vector.dtype == INT
        else as_objects(vector)
    )


def packed(value: Value, *, loosely: bool = False) -> Packed | None:
    """A long list in the packed form, if it can have that. `loosely`, booleans may be integers."""
    if type(value) is Packed:
        return value if value.count >= Packing.least else None
    if type(value) is not List or value.items.ndim != 1 or value.items.size < Packing.least:
        return None
    return packed_items(value.items.tolist(), loosely=loosely)


def packed_items(items: Sequence[Value], *, loosely: bool = False) -> Packed | None:
    """The same for one or more items, however few."""
    if isinstance(items[0], List):
        return None
    types = set(map(type, items))
    if types == {ndarray}:
        return _packed_vectors(items, loosely)  # type: ignore[arg-type]
    if loosely and types == {bool, int}:
        return Packed(np.array(items, INT))
    if len(types) > 1 or not issubclass(types.pop(), int | float | complex | np.generic):
        return None
    is_temporal = isinstance(items[0], np.datetime64 | np.timedelta64)
    dtype = _one_kind(items, loosely) if is_temporal else as_array(items[0]).dtype
    return Packed(np.array(items, dtype)) if dtype in PACKABLE else None


def _one_kind(items: Sequence[Value], loosely: bool) -> DType | None:
    kinds: set[DType] = set(map(attrgetter("dtype"), items))
    return kinds.pop() if len(kinds) == 1 else INT if loosely and kinds == WHOLE else None


def _packed_vectors(items: Sequence[Array], loosely: bool) -> Packed | None:
    dtype = _one_kind(items, loosely)
    if dtype not in PACKABLE or set(map(attrgetter("ndim"), items)) != {1}:
        return None
    offsets = offsets_of(np.fromiter(map(len, items), INT, len(items)))
    if offsets.item(-1) > LONG_ITEMS * len(items):
        return None
    reserve((offsets.item(-1),))
    return Packed(np.concatenate(items, dtype=dtype), offsets)


def compacted(value: Value) -> Value:
    """The same value, packed if it is a long list that can be."""
    return packed(value) or value


def part_of(value: Packed, start: int, stop: int) -> Value:
    """The items between two offsets that are in range."""
    if start >= stop:
        return from_array(np.empty(0, OBJECT), value)
    if value.offsets is None:
        part = Packed(value.data[start:stop])
    else:
        part = Packed(value.data, value.offsets[start : stop + 1])
    if (stop - start) * 4 >= value.count:
        return part
    # A small part would keep much dead memory alive.
    if part.has_long_items:
        return List(part.items)
    data, offsets = Ragged.of(part)
    return Packed(data.copy(), None if value.offsets is None else offsets.copy())


def taken(value: Packed, rows: Array | slice) -> Value:
    """Some of the items, by a slice or by a vector of offsets that are in range."""
    if isinstance(rows, slice):
        start, stop, step = rows.indices(value.count)
        if step == 1:
            return part_of(value, start, stop)
        rows = np.arange(start, stop, step)
    if not rows.size:
        return part_of(value, 0, 0)
    if value.offsets is None:
        return Packed(value.data.take(rows))
    if rows.size >= Packing.least:
        starts = value.offsets.take(rows)
        lengths = value.offsets[1:].take(rows) - starts
        if lengths.sum() <= LONG_ITEMS * rows.size:
            return gathered_runs(value.data, starts, lengths)
        reserve(rows.shape, 128)
    return make_list(list(map(value.item, rows.tolist())))


def are_alike(one: Packed, other: Packed) -> bool:
    return one.data.dtype == other.data.dtype and (one.offsets is None) == (other.offsets is None)


def chained(parts: Sequence[Packed]) -> Packed:
    """Lists of scalars, or lists of vectors, as one. Their kinds are the same, or both whole."""
    if len(parts) == 1:
        return parts[0]
    if parts[0].offsets is None:
        reserve((sum(part.count for part in parts),))
        return Packed(np.concatenate([part.data for part in parts]))
    pieces, ends, size = [], [np.zeros(1, INT)], 0
    for data, offsets in map(Ragged.of, parts):
        pieces.append(data)
        ends.append(offsets[1:] + size)
        size += data.size
    reserve((size,), pieces[0].itemsize)
    return Packed(np.concatenate(pieces), np.concatenate(ends))


def as_packed(value: Value, *, loosely: bool = False) -> Packed | None:
    """The items of a single or a vector of any length but 0, simple or not, to go beside others."""
    if type(value) is Packed:
        return value
    if isinstance(value, List):
        if value.items.shape == (1,) and type(only := value.items[0]) is ndarray:
            if only.ndim == 1 and only.dtype in PACKABLE and len(only) <= LONG_ITEMS:
                return Packed(only.copy(), np.array((0, len(only)), INT))
            return None
        fits = value.items.ndim < 2 and value.items.size
        return packed_items(value.items.ravel().tolist(), loosely=loosely) if fits else None
    if not isinstance(value, ndarray | np.generic | int | float | complex):
        return None
    array = np.asarray(value)
    fits = array.ndim < 2 and array.size and array.dtype in PACKABLE
    return Packed(np.ascontiguousarray(array)) if fits else None


def joined(values: Sequence[Value]) -> Packed | None:
    """The items of singles and vectors, if most are packed already and all can be packed alike."""
    known = [value for value in values if type(value) is Packed]
    if not known:
        return None
    others = [as_array(value) for value in values if type(value) is not Packed]
    if sum(other.size for other in others) > sum(each.count for each in known) + Packing.least:
        return None
    parts = []
    for value in values:
        if type(value) is Packed or as_array(value).shape != (0,):
            if not ((part := as_packed(value)) and are_alike(part, known[0])):
                return None
            parts.append(part)
    return None if any(each.has_long_items for each in known) else chained(parts)
