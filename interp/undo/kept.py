"""Holds a value for later, and knows what that costs.

Holding a value is enough to keep it as it is, since only an unshared one is changed in place. One
that differs little from the value that replaced it is held as a patch to that.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from interp.values.attached import Attached
from interp.values.kinds import OBJECT, Array
from interp.values.model import Collection, List, Packed, Value
from interp.values.tables import Dictionary, KeyedTable, Table

SMALL = 1 << 16  # bytes, which are not worth a search for what is shared
_OBJECT_BYTES = 100
_MOST_VISITED = 2000  # parts of one value
_SAMPLE = 128  # items of one list
_STRETCH = 1 << 18  # items that are compared at a time
_MOST_CHANGED = 1 / 8


def blocks_of(value: object) -> dict[int, int]:
    """The bytes that a value keeps alive, by the `id` of their owner. A long list is sampled."""
    blocks: dict[int, int] = {}
    waiting = [(value, 1.0)]
    for part, weight in waiting:
        inner: Sequence[object] = ()
        size, share = _OBJECT_BYTES, weight
        if type(part) is np.ndarray:
            part = part.base if type(part.base) is np.ndarray else part
            size += part.nbytes
            if part.dtype == OBJECT and part.size:
                inner = list(part.flat[:: -(-part.size // _SAMPLE)])
                share *= part.size / len(inner)
        elif type(part) is Packed:
            inner = part.data, part.offsets
        elif isinstance(part, List):
            inner = part.items, part.filler
        elif isinstance(part, Table):
            inner = part.columns
        elif isinstance(part, Attached):
            pass  # its rows are not in memory
        elif isinstance(part, Collection):
            inner = part.parts()
        if id(part) not in blocks:
            blocks[id(part)] = int(size * weight)
            if len(waiting) < _MOST_VISITED:
                waiting += [(each, share) for each in inner]
    return blocks


def size_of(value: object) -> int:
    return sum(blocks_of(value).values())


class Patch(NamedTuple):
    apply: Callable[[Any], Any]  # makes the old value from the new one, which it leaves as it is
    size: int


class Kept:
    __slots__ = ("__weakref__", "_base", "_patch", "blocks", "size", "whole")

    def __init__(self, value: Value) -> None:
        self._hold(value)

    def _hold(self, value: Value) -> None:
        self.whole: Value | None = value
        self.blocks = blocks_of(value)
        self.size = sum(self.blocks.values())
        self._base: Kept | None = None
        self._patch: Patch | None = None

    def value(self) -> Value:
        patches, kept = [], self
        while kept._base and kept._patch:
            patches.append(kept._patch)
            kept = kept._base
        value = kept.whole
        for patch in reversed(patches):
            value = patch.apply(value)
        assert value is not None
        if patches:
            self._hold(value)
        return value

    def rebase(self, successor: "Kept") -> None:
        """Become a patch to the successor, if that is much smaller."""
        if self.size > SMALL and self.whole is not None and successor.whole is not None:
            patch = _patch(self.whole, successor.whole)
            if patch.size < self.size // 2:
                self.whole, self._base, self._patch = None, successor, patch
                self.blocks, self.size = {id(patch): patch.size}, patch.size


def _patch(old: Any, new: Any) -> Patch:
    if old is new:
        return Patch(lambda same: same, 0)
    if type(old) is type(new) is np.ndarray and (patch := _array_patch(old, new)):
        return patch
    if type(old) is type(new) and (form := _form(old)) and len(_parts(old)) == len(_parts(new)):
        patches = list(map(_patch, _parts(old), _parts(new)))
        return Patch(partial(_rebuilt, form, patches), sum(each.size for each in patches))
    return Patch(lambda _: old, size_of(old))


def _form(value: object) -> Callable[..., Value] | None:
    """What makes a value like this from its `_parts`."""
    if type(value) is Table:
        names = value.names
        return lambda *columns: Table(names, columns)
    if type(value) is List:
        return partial(List, filler=value.filler)
    return type(value) if isinstance(value, Packed | Dictionary | KeyedTable) else None


def _parts(value: Any) -> Sequence[object]:
    if type(value) is Packed:
        return value.data, value.offsets
    if type(value) is List:
        return (value.items,)
    parts: Sequence[object] = value.columns if type(value) is Table else value.parts()
    return parts


def _rebuilt(form: Callable[..., Value], patches: list[Patch], new: Value) -> Value:
    return form(*(patch.apply(part) for patch, part in zip(patches, _parts(new), strict=True)))


def _array_patch(old: Array, new: Array) -> Patch | None:
    """For an array of which few items were replaced, and to which rows may have been added."""
    alike = old.dtype == new.dtype and old.ndim == new.ndim and old.shape[1:] == new.shape[1:]
    contiguous = old.flags.c_contiguous and new.flags.c_contiguous
    if not (alike and contiguous and old.ndim and 0 < old.size <= new.size):
        return None
    before, after, shape = old.reshape(-1), new.reshape(-1)[: old.size], old.shape
    found, count = [], 0
    for start in range(0, before.size, _STRETCH):
        stretch = slice(start, start + _STRETCH)
        found.append(start + np.flatnonzero(_differing(before[stretch], after[stretch])))
        count += found[-1].size
        if count > _MOST_CHANGED * min(before.size, stretch.stop + 4 * _STRETCH):
            return None
    places = np.concatenate(found)
    items = before[places]

    def apply(array: Array) -> Array:
        restored = array[: shape[0]].copy()
        restored.reshape(-1)[places] = items
        return restored

    return Patch(apply, places.nbytes + size_of(items))


def _differing(a: Array, b: Array) -> Array:
    """By their bits, so that a missing value equals itself."""
    if a.dtype == OBJECT:
        return np.fromiter(map(operator.is_not, a, b), bool, a.size)
    word = f"u{min(a.itemsize, 8)}"
    differs: Array = a.view(word) != b.view(word)
    return differs if differs.size == a.size else np.asarray(differs.reshape(a.size, -1).any(1))


def are_same(a: object, b: object) -> bool:
    """Whether nothing could tell two values apart."""
    waiting: list[tuple[Any, Any]] = [(a, b)]
    while waiting:
        a, b = waiting.pop()
        if a is b:
            continue
        if isinstance(a, List) and isinstance(b, List):
            waiting += (a.items, b.items), (a.filler, b.filler)
        elif type(a) is not type(b):
            return False
        elif isinstance(a, Attached):  # its count changes with its files, and a token is no part
            if (a.location, a.table, a.url) != (b.location, b.table, b.url):
                return False
        elif isinstance(a, Collection) and isinstance(b, Collection):
            if len(a.parts()) != len(b.parts()):
                return False
            waiting += zip(a.parts(), b.parts(), strict=True)
        else:
            x, y = np.asarray(a), np.asarray(b)
            if (x.dtype, x.shape) != (y.dtype, y.shape):
                return False
            if x.dtype == OBJECT:
                waiting += zip(x.flat, y.flat, strict=True)
            elif _differing(x.ravel(), y.ravel()).any():
                return False
    return True
