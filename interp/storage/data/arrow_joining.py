"""Small Arrow batches made into large ones. A filter leaves many, and each takes time to read."""

from collections.abc import Iterable, Iterator
from ctypes import string_at
from itertools import chain, islice
from typing import Any

import nanoarrow as na
import numpy as np

from interp.values.kinds import INT, Array
from interp.values.texts import BYTE

_SMALL, _ENOUGH = 1 << 15, 1 << 19  # cells
_ENOUGH_BYTES = 1 << 24
_WIDTHS = {"i": 4, "l": 8, "f": 4, "g": 8, "tdD": 4, "tsu:": 8, "ttu": 8}  # by Arrow's format
_TEXT = "U"


def joined_batches(schema: Any, batches: Iterable[Any]) -> Iterator[Any]:
    """The same rows in the same order. Batches with a column of a rarer type stay as they are."""
    formats = ["" if child.dictionary else child.format for child in schema.children]
    if not formats or not set(formats) <= {*_WIDTHS, _TEXT}:
        yield from batches
        return
    batches, small, enough = iter(batches), _SMALL // len(formats), _ENOUGH // len(formats)
    first = list(islice(batches, 1))
    if first and len(first[0]) < small and len(first := first + list(islice(batches, 1))) == 1:
        yield from first  # most answers have just one
        return
    columns, rows, size = [_Column(child) for child in schema.children], 0, 0
    for batch in chain((first.pop(0) for _ in range(len(first))), batches):
        count = len(batch)
        is_small = count < small and not batch.offset
        if rows and (not is_small or rows >= enough or size >= _ENOUGH_BYTES):
            yield _batch(schema, columns, rows)
            columns, rows, size = [_Column(child) for child in schema.children], 0, 0
        if not is_small:
            yield batch
        elif count:
            for column, child in zip(columns, batch.children, strict=True):
                size += column.add(child, rows, count)
            rows += count
    if rows:
        yield _batch(schema, columns, rows)


def _batch(schema: Any, columns: list["_Column"], rows: int) -> Any:
    arrays = [column.array(rows) for column in columns]
    return na.c_array_from_buffers(schema, rows, [None], children=arrays)


class _Column:
    """It copies bytes by their addresses, since making a view takes longer than that."""

    def __init__(self, kind: Any) -> None:
        self._kind, self._width = kind, _WIDTHS.get(kind.format, 0)
        self._data = bytearray()
        self._ends: list[Array] = [np.zeros(1, INT)]  # of texts
        self._gaps: list[Array] = []

    def add(self, array: Any, row: int, count: int) -> int:
        """Gives the number of bytes of text that it took."""
        first, (validity, items, *text) = array.offset, array.buffers
        if validity and array.null_count:
            bits = np.frombuffer(string_at(validity, (first + count + 7) // 8), BYTE)
            valid = np.unpackbits(bits, bitorder="little")[first : first + count]
            self._gaps.append(row + np.flatnonzero(valid == 0))
        if not text:
            self._data += string_at(items + first * self._width, count * self._width)
            return 0
        bounds = np.frombuffer(string_at(items + 8 * first, 8 * (count + 1)), INT)
        start, stop = bounds.item(0), bounds.item(-1)
        self._ends.append(bounds[1:] + (len(self._data) - start))
        for at in range(start, stop, _ENOUGH_BYTES):  # `string_at` takes a size of 32 bits
            self._data += string_at(text[0] + at, min(_ENOUGH_BYTES, stop - at))
        return int(stop - start)

    def array(self, rows: int) -> Any:
        validity = None
        if self._gaps:
            valid = np.ones(rows, BYTE)
            valid[np.concatenate(self._gaps)] = 0
            validity = np.packbits(valid, bitorder="little")
        ends = [] if self._width else [np.concatenate(self._ends)]
        return na.c_array_from_buffers(self._kind, rows, [validity, *ends, self._data])
