"""The laying out of one value: how much of it may still be shown."""

import math
from collections.abc import Iterator

from interp.values.context import Context
from interp.values.kinds import CHAR, Array
from interp.values.model import Value

MOST_LINES = 1000
MOST_ITEMS = 10_000


class Layout:
    """Lays one value out. With `cut`, it drops what is too much to read and notes that it did."""

    def __init__(self, env: Context, *, cut: bool = False, backticks: bool = True) -> None:
        self.env = env
        self.cut = cut
        self.backticks = backticks
        self.dropped = False
        self._items_left = MOST_ITEMS

    def lines(self, value: Value) -> Iterator[str]:
        """Those of any value, such as an item of the one that is being laid out."""
        raise NotImplementedError

    def rows(self, count: int, width: int) -> int:
        """How many of `count` rows, each of `width` items, may still be shown."""
        if not self.cut:
            return count
        kept = min(count, MOST_LINES, max(self._items_left // max(width, 1), 20))
        self._items_left -= kept * width
        self.dropped |= kept < count
        return kept

    def corner(self, array: Array) -> Array:
        """As much of the array as may still be shown."""
        if not self.cut or array.ndim == 0:
            return array
        room = max(self._items_left, 20) * (10 if array.dtype == CHAR else 1)
        rows = math.prod(array.shape[:-1])
        width = min(array.shape[-1], max(room // min(max(rows, 1), 50), 20))
        room, kept = min(MOST_LINES, max(1, room // max(width, 1))), [width]
        for length in reversed(array.shape[:-1]):
            kept.insert(0, min(length, room))
            room = max(1, room // max(kept[0], 1))
        corner = array[tuple(map(slice, kept))]
        self._items_left -= corner.size // (10 if array.dtype == CHAR else 1)
        self.dropped |= corner.shape != array.shape
        return corner
