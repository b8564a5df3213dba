"""General arrays in boxes: each non-scalar in one, with an arrow along its side for each axis."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from interp.display.arrays import part_planes
from interp.display.layout import Layout
from interp.values.kinds import NUMBERS, Array, Shape
from interp.values.limits import reserve
from interp.values.model import Collection, List, Value, as_array, is_scalar, shape_of

# When the display is cut:
_MOST_COLUMNS = 50
_MOST_BOXES = 1000


class _Cell(NamedTuple):
    lines: list[str]  # all of one width
    number: bool  # and so set to the right of its column


def box_lines(layout: Layout, value: Value) -> list[str]:
    """The box around a non-scalar. Its lines are all of one width."""
    return _box(layout, value, count())


def _box(layout: Layout, value: Value, drawn: Iterator[int]) -> list[str]:
    if layout.cut and next(drawn) >= _MOST_BOXES:
        layout.dropped = True
        return ["…"]
    layout.env.poll()
    shape = () if isinstance(value, Collection) else shape_of(value)
    if 0 in shape:
        return _framed([], shape)
    if not isinstance(value, List):
        return _framed(_plain_lines(layout, value), shape)
    items = value.items
    if layout.cut and items.ndim and items.shape[-1] > _MOST_COLUMNS:
        items, layout.dropped = items[..., :_MOST_COLUMNS], True
    items = layout.corner(items)
    reserve(items.shape, 400)
    cells = []
    for item in items.flat:
        if is_scalar(item):
            layout.env.poll()
            cells.append(_Cell(_even(_plain_lines(layout, item)), as_array(item).dtype in NUMBERS))
        else:
            cells.append(_Cell(_box(layout, item, drawn), False))
    return _framed(_grid(cells, items), shape)


def _plain_lines(layout: Layout, value: Value) -> list[str]:
    return "\n".join(layout.lines(value)).split("\n")


def _even(lines: list[str], least: int = 0) -> list[str]:
    width = max([least, *map(len, lines)])
    return [line.ljust(width) for line in lines]


def _grid(cells: list[_Cell], items: Array) -> list[str]:
    across = items.shape[-1] if items.ndim else 1
    widths = [max(len(cell.lines[0]) for cell in cells[at::across]) for at in range(across)]
    rows = (_row(cells[at : at + across], widths) for at in range(0, len(cells), across))
    return "\n".join(part_planes(rows, items.shape)).split("\n")


def _row(cells: list[_Cell], widths: list[int]) -> str:
    """Cells side by side. A scalar stands level with the first line inside the boxes."""
    height = max(len(cell.lines) for cell in cells)
    columns = []
    for (lines, number), width in zip(cells, widths, strict=True):
        above = [""] * (len(lines) == 1 and height > 1)
        column = (*above, *lines, *[""] * (height - len(lines) - len(above)))
        columns.append([line.rjust(width) if number else line.ljust(width) for line in column])
    return "\n".join(map(" ".join, zip(*columns, strict=True)))


def _framed(lines: list[str], shape: Shape) -> list[str]:
    """The last axis has its arrow on top and each other one at the left.

    An empty array has nothing inside to show its shape, so that is written in the bottom edge.
    """
    downs = "↓" * (len(shape) - 1)
    label = " ".join(map(str, shape)) if 0 in shape else ""
    lines = _even(lines or [""], max(1, len(label)))
    width, walls = len(lines[0]), max(1, len(downs))
    sides = [downs or "│", *["│" * walls] * (len(lines) - 1)]
    return [
        "┌".ljust(walls, "┬") + ("→" if shape else "").ljust(width, "─") + "┐",
        *(side + line + "│" for side, line in zip(sides, lines, strict=True)),
        "└".ljust(walls, "┴") + label.ljust(width, "─") + "┘",
    ]
