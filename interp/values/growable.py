"""A vector that is built from parts, when its length is not known beforehand."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from interp.values.kinds import Array, DType
from interp.values.limits import reserve

Poll: TypeAlias = Callable[[], None]  # raises if the work is to stop
_STRETCH = 1 << 22  # items that are moved between two polls


def unstoppable() -> None:
    """A `Poll` for work that is short."""


class Growable:
    def __init__(self, dtype: DType, expected: int = 0) -> None:
        self.size = 0
        self.store: Array = np.empty(0, dtype)  # the items, and then the room for more
        self.make_room(expected)

    @property
    def items(self) -> Array:
        return self.store[: self.size]

    def make_room(self, more: int, poll: Poll = unstoppable) -> None:
        if self.size + more > self.store.size:
            capacity = max(self.size + more, 2 * self.store.size)
            reserve((capacity,), self.store.itemsize)
            store = np.empty(capacity, self.store.dtype)
            for start in range(0, self.size, _STRETCH):
                poll()
                part = slice(start, min(start + _STRETCH, self.size))
                store[part] = self.store[part]
            self.store = store

    def extend(self, items: Array) -> None:
        self.make_room(items.size)
        self.store[self.size : self.size + items.size] = items
        self.size += items.size

    def finished(self) -> Array:
        """The items, with the spare room given back. No view of them may be left."""
        self.store.resize(self.size, refcheck=False)
        return self.store
