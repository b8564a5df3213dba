"""A list as a tree. A long one is cut into runs, so that no node has many below it."""

from typing import NamedTuple

import numpy as np

from interp.display.text import preview
from interp.session import Session
from interp.values.context import Context
from interp.values.kinds import Array, Shape
from interp.values.model import List, shape_of, type_name
from interp.viewing import cell_text
from interp.viewing.cell_text import Cell
from interp.viewing.places import Place, Step, find

_MOST_NODES = 200
_RUNS_IN_A_RUN = 100
_PREVIEW = 120


class Twig(NamedTuple):
    """What lies below a node: the items of a list, or a run of them in row-major order."""

    place: Place
    run: range | None = None


class Node(NamedTuple):
    label: str
    type: str
    shape: Shape
    cell: Cell
    place: Place | None  # None for a run of items
    below: Twig | None


def branch(session: Session, twig: Twig) -> list[Node]:
    """The nodes just below a twig."""
    ws, (value, _) = session.workspace, find(session, twig.place)
    if not isinstance(value, List):
        return []
    items = value.items
    run = range(items.size)[slice(None) if twig.run is None else slice(twig.run[0], twig.run.stop)]
    if len(run) <= _MOST_NODES:
        return [_item_node(ws, twig.place, items, offset) for offset in run]
    length = _RUNS_IN_A_RUN
    while len(run) > length * _MOST_NODES:
        length *= _RUNS_IN_A_RUN
    parts = (run[start : start + length] for start in range(0, len(run), length))
    return [_run_node(ws, twig.place, items, part) for part in parts]


def _index(items: Array, offset: int) -> Shape:
    return tuple(map(int, np.unravel_index(offset, items.shape)))


def _label(env: Context, index: Shape) -> str:
    return "[" + ";".join(str(at + env.io) for at in index) + "]"


def _item_node(env: Context, place: Place, items: Array, offset: int) -> Node:
    index = _index(items, offset)
    item = items[index]
    step = Step(index[:-2], *(*index[-2:], 0, 0)[:2])
    below = Twig(place.inside(step)) if isinstance(item, List) and item.items.size else None
    cell = cell_text.shown_item(env, item)
    if cell_text.is_text(item) or cell.entry is None:
        cell = cell._replace(text=preview(env, item, _PREVIEW))
    return Node(
        _label(env, index), type_name(item), shape_of(item), cell, place.inside(step), below
    )


def _run_node(env: Context, place: Place, items: Array, run: range) -> Node:
    label = " … ".join(_label(env, _index(items, offset)) for offset in (run[0], run[-1]))
    start = preview(env, items.flat[run[0]], _PREVIEW // 3)
    cell = Cell(f"{start}; …", None, missing=True)
    return Node(label, "items", (len(run),), cell, None, Twig(place, run))
