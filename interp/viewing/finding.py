"""Finding text in the cells of a sheet, as they are shown."""

import re
from collections.abc import Callable

import numpy as np

from interp.display.cells import cells
from interp.values.context import Context
from interp.values.kinds import CHAR, NUMBERS, OBJECT, SYMBOL, TEMPORAL, Array
from interp.values.model import text_of
from interp.values.symbols import distinct
from interp.viewing import cell_text

_CELLS_AT_ONCE = 50_000  # formatting holds the interpreter lock, and the window needs its turn
_IN_NUMBERS = re.compile(r"[-_0-9.ejn]+")
_IN_TIMES = re.compile(r"[-0-9.:tmndzuv]+")


def _matches(env: Context, items: Array, wanted: str) -> Array:
    places: Array | slice = slice(None)
    if items.dtype == SYMBOL:
        texts, places = distinct(items)
    elif items.dtype in (OBJECT, CHAR):
        texts = [
            text_of(np.asarray(x)) if cell_text.is_text(x) else cell_text.shown_item(env, x).text
            for x in items
        ]
    else:
        values, places = np.unique(items, return_inverse=True)
        texts = cells(values, env.pp)
        wanted = wanted.replace("-", "_" if items.dtype in NUMBERS else ".")
    return np.array([wanted in text.casefold() for text in texts], bool)[places]


def next_cell(
    env: Context,
    read: Callable[[int, range], Array],
    size: tuple[int, int],
    wanted: str,
    start: int,
    *,
    backward: bool,
) -> tuple[int, int] | None:
    """The first at or beyond the cell numbered `start`, row by row, and round past the end.

    `read` gives some rows of a column.
    """
    (rows, width), wanted = size, wanted.casefold()
    if not rows * width:
        return None
    start %= rows * width

    def may_hold(column: int) -> bool:
        kind = read(column, range(0)).dtype
        letters = _IN_NUMBERS if kind in NUMBERS else _IN_TIMES if kind in TEMPORAL else None
        return letters is None or bool(letters.fullmatch(wanted))

    columns = list(filter(may_hold, range(width)))
    step = max(1, _CELLS_AT_ONCE // max(1, len(columns)))
    count = -(-rows // step)
    for turn in range(count + 1 if columns else 0):
        env.meter.advance(turn, count)
        top = (start // width // step + (-turn if backward else turn)) % count * step
        found = []
        for column in columns:
            env.poll()
            marks = _matches(env, read(column, range(top, top + step)), wanted)
            found.append((np.flatnonzero(marks) + top) * width + column)
        numbers = np.concatenate(found)
        if not turn:
            numbers = numbers[numbers <= start if backward else numbers >= start]
        if numbers.size:
            return divmod(int(numbers.max() if backward else numbers.min()), width)
    return None
