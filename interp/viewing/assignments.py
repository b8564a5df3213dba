"""An edit of a grid, spelled as the line that would make it."""

from collections.abc import Iterator, Mapping

import numpy as np

from interp.display.cells import EXACT, cells
from interp.display.items import items_in
from interp.display.text import preview
from interp.syntax.literals import quoted, symbol_literal
from interp.values.context import Context
from interp.values.kinds import CHAR, OBJECT, SYMBOL, Array
from interp.values.model import (
    Collection,
    Value,
    as_array,
    from_array,
    item_at,
    items_of,
    shape_of,
    text_of,
)
from interp.values.nesting import unified
from interp.values.symbols import spellings_of
from interp.values.tables import Dictionary
from interp.viewing.grids import ArrayGrid, FieldGrid, Grid

_MOST_ITEMS = 12
_LONG_LINE = 60
_LONGEST_TEXT = 200
_CUT = "…"  # no line can have it, so one that is cut short cannot be run by mistake


def assignment(env: Context, grid: Grid, label: str, rows: Array, new: Mapping[int, Array]) -> str:
    """A large one is cut short."""
    line = ""
    for part in _statements(env, grid, label, rows, new):
        if len(line) > _LONG_LINE:
            line += f";{_CUT}"
            break
        line += f";{part}" if line else part
    if isinstance(grid, FieldGrid) and isinstance(grid.value, Dictionary) and 0 in new:
        line = f"// {line}"  # no assignment changes a key
    count = len(rows) * len(new)
    return line + f" // {count:,} cells" * (count > _MOST_ITEMS)


def _statements(
    env: Context, grid: Grid, label: str, rows: Array, new: Mapping[int, Array]
) -> Iterator[str]:
    down = _indices(env, rows)
    if isinstance(grid, ArrayGrid) and len(new) > 1:
        block = np.stack(unified(list(new.values())), axis=1)
        target = label + grid.subscript_of_block(down, _indices(env, np.array(list(new))))
        shape = f"{len(rows)} {len(new)}#" * (len(rows) > 1 and not _is_uniform(block))
        yield f"{target}<-{shape}{_items(env, block.reshape(-1))}"
        return
    for column, items in new.items():
        if not (isinstance(grid, FieldGrid) and isinstance(grid.value, Dictionary)):
            target = label + grid.subscript_of(down, column)
        elif column:
            keys = items_in(env, grid.value.keys, rows[: _MOST_ITEMS + 1])
            target = f"{label}[{_items(env, keys)}]"
        else:
            target = f"(key {label})[{down}]"
        yield f"{target}<-{_items(env, items)}"


def _indices(env: Context, offsets: Array) -> str:
    if len(offsets) > 3 and (np.diff(offsets) == 1).all():
        return f"{offsets[0]}+" * bool(offsets[0]) + f"!{len(offsets)}"
    return _items(env, offsets + env.io)


def _is_uniform(items: Array) -> bool:
    return items.size == 1 or (items.dtype != OBJECT and bool((items == items.flat[0]).all()))


def _items(env: Context, items: Array) -> str:
    return _literal(env, item_at(items, 0) if _is_uniform(items) else from_array(items))


def _literal(env: Context, value: Value, depth: int = 3) -> str:
    if isinstance(value, Collection) or len(shape_of(value)) > 1 or not depth:
        return f"{preview(env, value)}{_CUT}"
    array = as_array(value)
    flat, ravel = array.reshape(-1), "," * (array.shape == (1,))
    if array.dtype == CHAR:
        text = text_of(flat[:_LONGEST_TEXT])
        shown = "".join(c if c.isprintable() else "·" for c in text)
        return ravel + quoted(shown) + _CUT * (shown != text or flat.size > _LONGEST_TEXT)
    head, more = flat[:_MOST_ITEMS], [_CUT] * (flat.size > _MOST_ITEMS)
    if array.dtype == OBJECT:
        items = [_literal(env, item, depth - 1) for item in items_of(head)]
        return f"({';'.join(items + more)})" if len(items) > 1 else preview(env, value) + _CUT
    if array.dtype == SYMBOL:
        return ravel + "".join([*map(symbol_literal, spellings_of(head)), *more])
    return ravel + " ".join(cells(head, EXACT) + more) if flat.size else "!0"
