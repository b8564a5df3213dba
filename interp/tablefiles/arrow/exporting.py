"""Columns as Arrow record batches, for a file or for DuckDB. Numbers are not copied."""

import ctypes
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import nanoarrow as na
import numpy as np
from nanoarrow.c_array_stream import CArrayStream

from interp.native.jobs import cores, cuts_of, together
from interp.tablefiles.list_columns import Nested
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, GAPPED, INT, MONTH, SYMBOL, Array
from interp.values.limits import reserve
from interp.values.packed import offsets_of
from interp.values.symbols import texts_of
from interp.values.texts import Texts, decoded

BATCH_ROWS = 122_880  # a row group of DuckDB's, so that each of its threads has whole ones
_ARRAY_BYTES = 5 * 8 + 5 * ctypes.sizeof(ctypes.c_void_p)  # of ArrowArray, which is frozen


def _bitmap(truths: Array) -> Array:
    return np.packbits(truths, bitorder="little")


def _array(kind: Any, length: int, missing: Array | None, *buffers: Array) -> Any:
    validity = _bitmap(~missing) if missing is not None and missing.any() else None
    return na.c_array_from_buffers(kind, length, [validity, *map(np.ascontiguousarray, buffers)])


def text_array(texts: Texts) -> Any:
    """An empty text is missing. Raises UnicodeEncodeError for half a surrogate pair."""
    reserve((int(texts.lengths.sum()),), 17)
    data = texts.joined()
    if data.max(initial=0) >= 0xED:
        decoded(data).encode()
    offsets = offsets_of(texts.lengths)
    return _array(na.large_string(), len(texts), texts.lengths == 0, offsets, data)


def dictionary_array(codes: Array, texts: Texts) -> Any:
    """nanoarrow cannot give an array a dictionary, but Arrow lets a structure be moved by copying.

    So the texts change places with the empty dictionary that it starts with.
    """
    kind, words = na.dictionary(na.int32(), na.large_string()), text_array(texts)
    array = na.c_array_from_buffers(kind, len(codes), [None, codes], validation_level="none")
    places = array.dictionary._addr(), words._addr()
    contents = [ctypes.string_at(place, _ARRAY_BYTES) for place in places]
    for place, content in zip(places, reversed(contents), strict=True):
        ctypes.memmove(place, content, _ARRAY_BYTES)
    return array


def _has_nan(floats: Array) -> bool:
    parts = cuts_of(len(floats), min(cores(), 1 + len(floats) // (2 * BATCH_ROWS)))
    return bool(np.isnan(together([partial(floats[part].max, initial=0) for part in parts])).any())


def bits_array(bits: Array) -> Any:
    """Of unsigned integers, which no column of ELI's becomes."""
    return _array(na.uint32() if bits.itemsize == 4 else na.uint64(), len(bits), None, bits)


def vector_array(vector: Array) -> Any:
    kind, length = vector.dtype, len(vector)
    if kind == SYMBOL:
        return text_array(texts_of(vector))
    if kind == BOOL:
        return _array(na.bool_(), length, None, _bitmap(vector))
    if kind == FLOAT:
        return _array(na.float64(), length, np.isnan(vector) if _has_nan(vector) else None, vector)
    if kind == INT:
        return _array(na.int64(), length, None, vector)
    missing = np.isnat(vector)
    if kind == GAPPED:
        return _array(na.int64(), length, missing, gaps.filled(vector))
    if kind in (DATE, MONTH):
        return _array(na.date32(), length, missing, vector.astype(DATE).view(INT).astype(np.int32))
    is_moment = kind == DATETIME
    ticks = np.where(missing, 0, vector.astype("M8[us]" if is_moment else "m8[us]").view(INT))
    return _array(na.timestamp("us") if is_moment else na.time64("us"), length, missing, ticks)


def column_array(column: Nested) -> Any:
    array = vector_array(column.leaves)
    for offsets in reversed(column.nesting):
        kind = na.large_list(array.schema)
        array = na.c_array_from_buffers(kind, len(offsets) - 1, [None, offsets], children=[array])
    return array


def batch_of(arrays: Mapping[str, Any], metadata: Mapping[str, str] | None = None) -> Any:
    fields = na.struct({name: array.schema for name, array in arrays.items()}, nullable=False)
    schema = na.c_schema(fields).modify(metadata=dict(metadata or {}))
    children = list(arrays.values())
    return na.c_array_from_buffers(schema, len(children[0]), [None], children=children)


def arrow_batches(
    env: Context, table: Mapping[str, Nested], metadata: Mapping[str, str] | None = None
) -> Iterator[Any]:
    """At least one, so that there is a schema."""
    rows = next(iter(table.values())).rows
    for start in range(0, rows or 1, BATCH_ROWS):
        env.poll()
        env.meter.advance(start, rows)
        parts = {name: column.part(start, start + BATCH_ROWS) for name, column in table.items()}
        yield batch_of({name: column_array(part) for name, part in parts.items()}, metadata)


class ArrowTable:
    """Batches that can be scanned any number of times, by whatever takes Arrow's C stream."""

    def __init__(self, batches: list[Any]) -> None:
        self.batches = batches

    @property
    def rows(self) -> int:
        return sum(map(len, self.batches))

    def __arrow_c_schema__(self) -> object:
        return self.batches[0].schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        stream = CArrayStream.from_c_arrays(self.batches, self.batches[0].schema, validate=False)
        return stream.__arrow_c_stream__()
