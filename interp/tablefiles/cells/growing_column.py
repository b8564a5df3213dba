"""Where a column lands whose length may not be known until its last batch has come."""

from typing import NamedTuple

from interp.native.buffers import copy_of, fresh
from interp.values.growable import Growable, Poll, unstoppable
from interp.values.kinds import Array, DType
from interp.values.limits import free_memory

_LONG = 1 << 17  # items
_SHARE_OF_FREE_MEMORY = 0.25
_LEAST_FILLED = 0.4


class Extent(NamedTuple):
    """What is known of a table's size."""

    rows: int = 0  # to make room for at the start
    likely_most: int = 0  # rows, such as those of the table that is being filtered
    columns: int = 1


class Landing(Growable):
    """Once it is long, it makes room for the likely most, so that it need not move again."""

    def __init__(self, dtype: DType, extent: Extent) -> None:
        super().__init__(dtype)
        super().make_room(extent.rows)
        self._extent = extent

    def make_room(self, more: int, poll: Poll = unstoppable) -> None:
        needed, dtype = self.size + more, self.store.dtype
        if needed > max(_LONG, self.store.size):
            _, most, columns = self._extent
            size = most * dtype.itemsize * columns
            if needed <= most and size <= free_memory() * _SHARE_OF_FREE_MEMORY:
                store = fresh((most,), dtype)
                store[: self.size] = self.items
                self.store = store
        super().make_room(more, poll)

    def finished(self) -> Array:
        if self.store.flags.owndata:
            return super().finished()
        return self.items if self.size >= _LEAST_FILLED * self.store.size else copy_of(self.items)
