"""An edit of a grid, spelled as the line that would make it."""

from collections.abc import Mapping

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
from interp.values.symbols import spellings_of
from interp.values.tables import Dictionary
from interp.viewing.grids import FieldGrid, Grid

_MOST_ITEMS = 20
_MOST_COLUMNS = 6
_LONGEST_TEXT = 200
_CUT = "…"  # no line can have it, so one that is cut short cannot be run by mistake


def assignment(env: Context, grid: Grid, label: str, rows: Array, new: Mapping[int, Array]) -> str:
    """A large one is cut short."""
    parts = [
        _of_column(env, label, grid, rows, *each) for each in list(new.items())[:_MOST_COLUMNS]
    ]
    line = ";".join(parts + [_CUT] * (len(new) > _MOST_COLUMNS))
    if isinstance(grid, FieldGrid) and isinstance(grid.value, Dictionary) and 0 in new:
        line = f"// {line}"  # no assignment changes a key
    is_cut = len(rows) > _MOST_ITEMS or len(new) > _MOST_COLUMNS
    return line + f" // {len(rows) * len(new):,} cells" * is_cut


def _of_column(env: Context, label: str, grid: Grid, rows: Array, column: int, items: Array) -> str:
    def spelled(array: Array) -> str:
        return _literal(env, item_at(array, 0) if len(rows) == 1 else from_array(array))

    if isinstance(grid, FieldGrid) and isinstance(grid.value, Dictionary):
        if column == 0:
            return f"(key {label})[{spelled(rows + env.io)}]<-{spelled(items)}"
        keys = items_in(env, grid.value.keys, rows[: _MOST_ITEMS + 1])
        return f"{label}[{spelled(keys)}]<-{spelled(items)}"
    return f"{label}{grid.subscript_of(spelled(rows + env.io), column)}<-{spelled(items)}"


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
