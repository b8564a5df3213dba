"""Any value as lines of text: whole, cut to fit a screen, or as a one-line preview."""

import math
from collections.abc import Iterator
from itertools import islice

from interp.display.arrays import array_lines
from interp.display.cells import cells
from interp.display.lists import list_lines
from interp.display.tables import collection_lines, readable
from interp.errors import plural
from interp.values.context import Context
from interp.values.kinds import CHAR, Array
from interp.values.model import Collection, List, Value, as_array, shape_of, text_of
from interp.values.tables import Dictionary, Enumeration, Tabular, unkeyed

_MOST_LINES = 1000
_MOST_ITEMS = 10_000


class Layout:
    """Lays one value out. With `cut`, it drops what is too much to read and notes that it did."""

    def __init__(self, env: Context, *, cut: bool = False, backticks: bool = True) -> None:
        self.env = env
        self.cut = cut
        self.backticks = backticks
        self.dropped = False
        self._items_left = _MOST_ITEMS

    def lines(self, value: Value) -> Iterator[str]:
        if isinstance(value, List):
            return list_lines(self, value)
        if isinstance(value, Collection):
            return collection_lines(self, value)
        return array_lines(self.corner(as_array(value)), self.env.pp, backticks=self.backticks)

    def rows(self, count: int, width: int) -> int:
        """How many of `count` rows, each of `width` items, may still be shown."""
        if not self.cut:
            return count
        kept = min(count, _MOST_LINES, max(self._items_left // max(width, 1), 20))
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
        room, kept = min(_MOST_LINES, max(1, room // max(width, 1))), [width]
        for length in reversed(array.shape[:-1]):
            kept.insert(0, min(length, room))
            room = max(1, room // max(kept[0], 1))
        corner = array[tuple(map(slice, kept))]
        self._items_left -= corner.size // (10 if array.dtype == CHAR else 1)
        self.dropped |= corner.shape != array.shape
        return corner


def display(env: Context, value: Value, *, cut: bool = False) -> list[str]:
    """The lines that show `value`. If they were cut, the last one says so and gives the shape."""
    layout = Layout(env, cut=cut)
    lines = list(islice(layout.lines(value), _MOST_LINES + 1 if cut else None))
    if layout.dropped or (cut and len(lines) > _MOST_LINES):
        shape = " ".join(map(str, shape_of(value)))
        lines[_MOST_LINES:] = [f"... cut short: the shape is {shape}, and []<- prints all of it"]
    return lines


def preview(env: Context, value: Value, width: int = 60) -> str:
    """The start of a value on one line. The time it takes does not depend on the value's size."""
    text = _start(env, value, width)
    return text if len(text) <= width else text[: width - 1] + "…"


def _start(env: Context, value: Value, width: int) -> str:
    if isinstance(value, Tabular):
        return f"{plural(value.shape[0], 'row')}: {' '.join(unkeyed(value).names[:width])}"
    if isinstance(value, Dictionary):
        keys = _start(env, value.keys, width // 2)
        keys = keys if len(keys) <= width // 2 else keys[: width // 2] + "…"
        return keys + ":" + _start(env, value.values, max(width - len(keys) - 1, 0))
    if isinstance(value, Enumeration):
        start = Enumeration(value.domain, value.positions.flat[: width + 1])
        mark, items = readable(env, start)
        return f"`{value.domain}{mark}{_start(env, items, width)}"
    head = as_array(value).flat[: width + 1]
    if isinstance(value, List):
        text = "("
        for number, item in enumerate(head):
            if len(text) > width:
                break
            text += ";" * (number > 0) + _start(env, item, width - len(text))
        return text + ")"
    if head.dtype == CHAR:
        return "'" + "".join(c if c.isprintable() else " " for c in text_of(head)) + "'"
    return " ".join(cells(head, env.pp))
