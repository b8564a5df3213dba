"""Any value as lines of text: whole, cut to fit a screen, or as a one-line preview."""

from collections.abc import Iterator
from itertools import islice

from interp.display.arrays import array_lines
from interp.display.cells import cells
from interp.display.layout import MOST_LINES, Layout
from interp.display.lists import list_lines
from interp.display.long_tables import LONG_TABLE, attached_lines, long_table_lines
from interp.display.tables import collection_lines, readable
from interp.errors import plural
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import CHAR
from interp.values.model import Collection, List, Packed, Value, as_array, shape_of, text_of
from interp.values.tables import Dictionary, Enumeration, Tabular, rows_at, unkeyed


class TextLayout(Layout):
    """Gives each kind of value to the module that knows it."""

    def lines(self, value: Value) -> Iterator[str]:
        if isinstance(value, List):
            return list_lines(self, value)
        if isinstance(value, Collection):
            return collection_lines(self, value)
        return array_lines(self.env, self.corner(as_array(value)), backticks=self.backticks)


def display(env: Context, value: Value, *, cut: bool = False, width: int = 80) -> list[str]:
    """The lines that show `value`. If they were cut, the last one says so and gives the shape.

    A long table is cut to its ends, and fitted to `width`.
    """
    if isinstance(value, Attached):
        return attached_lines(TextLayout(env, cut=True), value, width if cut else None)
    if cut and isinstance(value, Tabular) and value.shape[0] > LONG_TABLE:
        return long_table_lines(TextLayout(env, cut=True), value, width)
    layout = TextLayout(env, cut=cut)
    lines = list(islice(layout.lines(value), MOST_LINES + 1 if cut else None))
    if layout.dropped or (cut and len(lines) > MOST_LINES):
        shape = " ".join(map(str, shape_of(value)))
        lines[MOST_LINES:] = [f"... cut short: the shape is {shape}, and []<- prints all of it"]
    return lines


def preview(env: Context, value: Value, width: int = 60) -> str:
    """The start of a value on one line. The time it takes does not depend on the value's size."""
    text = _start(env, value, width)
    return text if len(text) <= width else text[: width - 1] + "…"


def _start(env: Context, value: Value, width: int) -> str:
    if isinstance(value, Tabular):
        return f"{plural(value.shape[0], 'row')}: {' '.join(unkeyed(value).names[:width])}"
    if isinstance(value, Attached):
        return f"{plural(value.rows, 'row')}: {' '.join(value.names[:width])}"
    if isinstance(value, Dictionary):
        keys = _start(env, value.keys, width // 2)
        keys = keys if len(keys) <= width // 2 else keys[: width // 2] + "…"
        return keys + ":" + _start(env, value.values, max(width - len(keys) - 1, 0))
    if isinstance(value, Enumeration):
        mark, items = readable(env, Enumeration(value.domain, value.positions.flat[: width + 1]))
        return f"`{value.domain}{mark}{_start(env, items, width)}"
    start = rows_at(value, slice(width + 1)) if type(value) is Packed else value
    head = as_array(start).flat[: width + 1]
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
