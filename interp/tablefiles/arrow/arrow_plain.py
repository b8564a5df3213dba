"""The usual Arrow columns, which lie in no list or structure, gathered with one copy.

A filter leaves many small batches. Their memory is read by its address, since asking nanoarrow for
a view takes longer than copying it.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np

from interp.tablefiles.cells.growing_column import Extent, Landing
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MIN_INT,
    TEMPORAL,
    TIME,
    Array,
    DType,
)
from interp.values.temporal import ends_of
from interp.values.texts import BYTE, Texts

# By Arrow's format: the kind that it usually becomes, and how many of its units make one of that.
_USUAL: dict[str, tuple[DType, int]] = {
    "l": (INT, 1),
    "i": (INT, 1),
    "g": (FLOAT, 1),
    "tdD": (DATE, 1),
    "tsu:": (DATETIME, 1000),
    "ttu": (TIME, 1000),
}
_STRETCH = 1 << 15  # rows; enough to be worth some calls of NumPy, and they are still in the cache
_MOST_HELD_BYTES = 1 << 24
_Memory = ctypes.c_char * (1 << 46)
_INT32 = np.dtype(np.int32)


def _items(address: int, dtype: DType, first: int, count: int) -> Array:
    """It does not keep the memory alive."""
    if not count:
        return np.zeros(0, dtype)
    memory: Any = _Memory.from_address(address)
    return np.frombuffer(memory, dtype, count, first * dtype.itemsize)


def gaps_in(array: Any, first: int, count: int, above: Array | None = None) -> Array | None:
    """Which of some rows are missing, here or `above`. None if it is plain that none is."""
    if not array.null_count or not (validity := array.buffers[0]):
        return above
    start, skipped = divmod(first + array.offset, 8)
    bits = ~_items(validity, BYTE, start, (skipped + count + 7) // 8)
    missing = np.unpackbits(bits, bitorder="little")[skipped : skipped + count].view(BOOL)
    return missing if above is None else missing | above


class PlainNumbers:
    """Items of one width, and their gaps.

    With a `format` that has a usual kind, it makes them that kind as they come, for as long as each
    is a value of it. With a `gap`, it puts that where one is missing, and they are final.
    """

    def __init__(self, dtype: DType, format: str, extent: Extent, gap: float | None) -> None:
        self._dtype, self._is_usual = dtype, format in _USUAL
        self._kind, self._units = _USUAL.get(format, (dtype, 1))
        self.values = Landing(INT if self._kind in TEMPORAL else self._kind, extent)
        self._is_final = gap is not None
        self._gap = np.nan if format == "g" else gap
        self._gaps: list[tuple[int, Array]] = []  # from which row, and where
        self._settled = 0

    def take(self, array: Any, first: int, count: int, above: Array | None) -> None:
        values, row = self.values, self.values.size
        values.extend(_items(array.buffers[1], self._dtype, first + array.offset, count))
        if (missing := gaps_in(array, first, count, above)) is not None:
            gap = np.zeros((), values.store.dtype) if self._gap is None else self._gap
            values.store[row : row + count][missing.nonzero()] = gap
            if self._gap is None:
                self._gaps.append((row, missing))
        if values.size - self._settled >= _STRETCH:
            self._settle()

    def _settle(self) -> None:
        start, kind, units = self._settled, self._kind, self._units
        part, self._settled = self.values.items[start:], self.values.size
        if not self._is_usual or kind == INT or not part.size:
            return
        if kind == FLOAT:
            fits = not np.isinf(part).any()
        else:
            least, greatest = ends_of(kind).view(INT).tolist()
            whole = part // units if units > 1 else part
            fits = least <= whole.min() and whole.max() <= greatest
            if units > 1 and (fits := fits and np.array_equal(whole * units, part)):
                part[:] = whole
        if not fits:
            self.values.store[:start] *= units
            self._is_usual = False

    def finished(self) -> tuple[Array, Array | None]:
        """The finished vector and None, or else the items as they came and their gaps."""
        self._settle()
        values, kind = self.values.finished(), self._kind
        if self._is_final or (self._is_usual and not (kind == INT and self._gaps)):
            for row, missing in self._gaps:
                values[row:][missing.nonzero()] = MIN_INT
            return values.view(kind), None
        gaps = np.zeros(values.size, BOOL)
        for row, missing in self._gaps:
            gaps[row : row + missing.size] = missing
        return values, gaps


class PlainTexts:
    """It passes texts on by the thousand. A missing one is empty. They last only for the call."""

    def __init__(self, format: str, take: Callable[[Texts], None]) -> None:
        self._offset, self._pass_on = INT if format == "U" else _INT32, take
        self._arrays: list[Any] = []  # which own the memory of the next two
        self._data: list[Array] = []
        self._bounds: list[Array] = []
        self._gaps: list[Array] = []
        self._rows = self._size = 0

    def take(self, array: Any, first: int, count: int, above: Array | None) -> None:
        _, offsets, data = array.buffers
        bounds = _items(offsets, self._offset, first + array.offset, count + 1)
        start, stop = bounds.item(0), bounds.item(-1)
        if (missing := gaps_in(array, first, count, above)) is not None:
            self._gaps.append(self._rows + np.flatnonzero(missing))
        self._arrays.append(array)
        self._data.append(_items(data, BYTE, start, stop - start))
        self._bounds.append(bounds)
        self._rows, self._size = self._rows + count, self._size + stop - start
        if self._rows >= _STRETCH or self._size >= _MOST_HELD_BYTES:
            self.flush()

    def flush(self) -> None:
        if not self._rows:
            return
        bounds, data = self._bounds[0], self._data[0]
        if len(self._data) > 1 or bounds[0] or bounds.dtype != INT:
            bounds, data = self._joined_bounds(), np.concatenate(self._data)
        lengths = bounds[1:] - bounds[:-1]
        for gaps in self._gaps:
            lengths[gaps] = 0
        self._pass_on(Texts(data, bounds[:-1], lengths))
        self._arrays, self._data, self._bounds, self._gaps = [], [], [], []
        self._rows = self._size = 0

    def _joined_bounds(self) -> Array:
        bounds, row = np.zeros(self._rows + 1, INT), 0
        for own in self._bounds:
            shift, row = bounds.item(row) - own.item(0), row + own.size - 1
            np.add(own, shift, out=bounds[row + 1 - own.size : row + 1], dtype=INT)
        return bounds
