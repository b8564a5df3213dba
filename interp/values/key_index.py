"""The hash index of a dictionary or a keyed table: where each key stands.

Keys are only ever added at the end, so the index files those that it has not seen when it is next
asked. Values that share an index share their keys.
"""

from collections.abc import Hashable, Iterable, Sequence
from itertools import chain, count, pairwise
from operator import indexOf

import numpy as np
from numpy import ndarray

from interp.values.kinds import BOOL, CHAR, FLOAT, INT, SYMBOL, TEMPORAL, WHOLE, Array
from interp.values.model import List, Packed, Value, items_of, shape_of, simplified
from interp.values.temporal import ticks_of

_EXACT = frozenset({BOOL, INT, CHAR, SYMBOL, *TEMPORAL})
_SCANS = 4  # look-ups among many keys that go by a scan, before an index is likely to pay
_FEW = 64  # keys
MOST_TOLERANCE = 2.0**-41  # with more, floats that are equal may lie in buckets far apart
WHOLE_FLOATS = 2.0**40  # below this, whole floats differ by more than that tolerance
_BUCKET_BITS = 16
_REACH = 1 << 14  # steps from one float to the next, within which those equal to it lie


class _Unhashable(Exception):
    """A key may equal others that are not the same as it."""


def _hashable(value: Value) -> Hashable:
    """Something that is equal for two keys just if they match."""
    if type(value) is ndarray and value.ndim == 1 and len(value):
        if value.dtype is INT:
            return value.shape, INT, value.tobytes()
        if value.dtype == CHAR:
            return value.tobytes()
    if isinstance(value, int):
        return value
    if isinstance(value, float) and value.is_integer() and abs(value) < WHOLE_FLOATS:
        return int(value)
    if isinstance(value, np.generic) and value.dtype in _EXACT:
        return value.dtype, ticks_of(value) if value.dtype in TEMPORAL else int(value)
    if isinstance(value, List) and 0 not in shape_of(value):
        if isinstance(simple := simplified(value), List):
            return shape_of(value), *map(_hashable, items_of(value))
        return _hashable(simple)
    if isinstance(value, ndarray):
        if not value.size:
            return value.shape
        if value.dtype == FLOAT and (np.abs(value) < WHOLE_FLOATS).all():
            value = whole if ((whole := value.astype(INT)) == value).all() else value
        if value.dtype in _EXACT:
            items = value.astype(INT, copy=False) if value.dtype in WHOLE else value
            return value.shape, items.dtype, items.tobytes()
    raise _Unhashable


def _hashables(column: Value, start: int) -> Iterable[Hashable]:
    """Those of a column's keys from an offset on. A simple column's go by their bits alone."""
    if type(column) is ndarray and column.ndim == 1 and column.dtype in _EXACT:
        fresh = column[start:]
        keys: list[int] = (fresh.astype(INT) if fresh.dtype in TEMPORAL else fresh).tolist()
        return keys
    if type(column) is Packed:
        if column.offsets is not None and column.data.dtype == CHAR:
            offsets = column.offsets[start:]
            text = column.data[offsets[0] : offsets[-1]].tobytes()
            bounds = pairwise(((offsets - offsets[0]) * CHAR.itemsize).tolist())
            return [text[first:last] or (0,) for first, last in bounds]
        return map(_hashable, map(column.item, range(start, column.count)))
    if isinstance(column, List):
        return map(_hashable, column.items[start:])
    raise _Unhashable


def _sought(column: Value, key: Value) -> Hashable:
    if type(column) is not ndarray:
        return _hashable(key)
    if column.dtype in WHOLE and isinstance(key, (int, float)):
        return _hashable(key)
    if isinstance(key, np.generic) and key.dtype == column.dtype:
        return ticks_of(key) if key.dtype in TEMPORAL else int(key)
    raise _Unhashable


def numbered(items: Iterable[Value], tolerance: float) -> list[int] | None:
    """For each item, the number of the first that matches it; None unless all can be hashed."""
    seen: dict[Hashable, int] = {}
    try:
        return (
            list(map(seen.setdefault, map(_hashable, items), count()))
            if tolerance <= MOST_TOLERANCE
            else None
        )
    except _Unhashable:
        return None


def offset_in_list(items: List, sought: Value, tolerance: float) -> int | None:
    """Of the first item of a short list that matches, or its length; None if that is not plain."""
    shape = shape_of(items)
    if len(shape) != 1 or shape[0] > _FEW or tolerance > MOST_TOLERANCE:
        return None
    try:
        key = _hashable(sought)  # by way of its hash, since a dtype equals many things
        return indexOf(map({key}.__contains__, chain(_hashables(items, 0), (key,))), True)
    except _Unhashable:
        return None


class KeyIndex:
    __slots__ = ("_asked", "_buckets", "_filed", "_places", "slots")

    def __init__(self) -> None:
        self._asked = 0
        self._filed = 0  # -1 if some key cannot be
        self._places: dict[Hashable, int] = {}
        self._buckets: dict[int, list[int]] = {}  # of keys that are floats, by their leading bits
        self.slots: Array | None = None  # native code's own table, which it keeps likewise

    def known(self, key: Hashable, size: int) -> int | None:
        """The same as `find` for a key as it is filed, if all so many keys are."""
        return self._places.get(key, size) if self._filed == size else None

    def add(self, keys: Value, last: Value) -> None:
        """File the one key that is new, which is quicker now than when it is next asked."""
        if 0 < self._filed == shape_of(keys)[0] - 1:
            try:
                at = self._places.setdefault(_sought(keys, last), self._filed)
                self._filed = at + 1 if at == self._filed else -1
            except _Unhashable:
                self._filed = -1

    def find(self, columns: Sequence[Value], key: Sequence[Value], tolerance: float) -> int | None:
        """The offset of a key, or the number of keys if it is absent; None if a scan must tell."""
        first = columns[0]
        size = len(first) if type(first) is ndarray else shape_of(first)[0]
        if self._filed < 0 or tolerance > MOST_TOLERANCE:
            return None
        if not self._filed and size > _FEW and self._asked < _SCANS:
            self._asked += 1
            return None
        if type(first) is ndarray and first.dtype == FLOAT and len(columns) == 1:
            return self._find_float(first, key[0], tolerance)
        try:
            if self._filed < size:
                self._file(columns, size)
            if len(columns) == 1:
                return self._places.get(_sought(first, key[0]), size)
            return self._places.get(tuple(map(_sought, columns, key)), size)
        except _Unhashable:
            return None

    def _file(self, columns: Sequence[Value], size: int) -> None:
        start, self._filed = self._filed, -1
        parts = [_hashables(column, start) for column in columns]
        keys = parts[0] if len(parts) == 1 else zip(*parts, strict=True)
        self._places.update(zip(keys, count(start)))
        if len(self._places) != size:  # they were distinct under a lower tolerance
            raise _Unhashable
        self._filed = size

    def _find_float(self, keys: Array, key: Value, tolerance: float) -> int | None:
        if not isinstance(key, (int, float)) or key != key:
            return None
        buckets, sought = self._buckets, float(key)
        if self._filed < len(keys):
            fresh = np.abs(keys[self._filed :]).view(INT) >> _BUCKET_BITS
            for at, bucket in enumerate(fresh.tolist(), self._filed):
                buckets.setdefault(bucket, []).append(at)
            self._filed = len(keys)
        bits, found = np.float64(abs(sought)).view(INT).item(), len(keys)
        for bucket in {(bits - _REACH) >> _BUCKET_BITS, (bits + _REACH) >> _BUCKET_BITS}:
            for at in buckets.get(bucket, ()):
                known = keys.item(at)
                if abs(known - sought) <= tolerance * max(abs(known), abs(sought)):
                    found = min(found, at)
        return found
