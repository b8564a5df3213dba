"""Any value as lines of text: whole, cut to fit a screen, or as a one-line preview."""

import math
from collections.abc import Iterator
from itertools import islice

from interp.display.arrays import array_lines
from interp.display.cells import cells
from interp.display.lists import list_lines
from interp.values.context import Context
from interp.values.kinds import CHAR, Array
from interp.values.model import List, Value, as_array, shape_of, text_of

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
        return array_lines(self.corner(as_array(value)), self.env.pp, backticks=self.backticks)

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
