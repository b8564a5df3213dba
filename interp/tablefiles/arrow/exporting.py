"""Columns as Arrow record batches, for a file or for DuckDB. Numbers are not copied."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from interp.tablefiles.list_columns import Nested
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, GAPPED, INT, MONTH, SYMBOL, Array
from interp.values.limits import reserve
from interp.values.packed import offsets_of
from interp.values.symbols import texts_of
from interp.values.texts import Texts, decoded

BATCH_ROWS = 122_880  # a row group of DuckDB's, so that each of its threads has whole ones
ArrowTable: TypeAlias = Any  # a `pyarrow.Table`


def _bitmap(truths: Array) -> Array:
    return np.packbits(truths, bitorder="little")


def _array(kind: Any, length: int, missing: Array | None, *buffers: Array) -> Any:
    """`pyarrow.array` would import pandas."""
    validity = pa.py_buffer(_bitmap(~missing)) if missing is not None and missing.any() else None
    memory = (pa.py_buffer(np.ascontiguousarray(buffer)) for buffer in buffers)
    return pa.Array.from_buffers(kind, length, [validity, *memory])


def text_array(texts: Texts) -> Any:
    """An empty text is missing. Raises UnicodeEncodeError for half a surrogate pair."""
    reserve((int(texts.lengths.sum()),), 17)
    data = texts.joined()
    if data.max(initial=0) >= 0xED:
        decoded(data).encode()
    offsets = offsets_of(texts.lengths)
    return _array(pa.large_string(), len(texts), texts.lengths == 0, offsets, data)


def dictionary_array(codes: Array, texts: Texts) -> Any:
    indices = _array(pa.int32(), len(codes), None, codes)
    return pa.DictionaryArray.from_arrays(indices, text_array(texts), safe=False)


def vector_array(vector: Array) -> Any:
    kind, length = vector.dtype, len(vector)
    if kind == SYMBOL:
        return text_array(texts_of(vector))
    if kind == BOOL:
        return _array(pa.bool_(), length, None, _bitmap(vector))
    if kind == FLOAT:
        return _array(pa.float64(), length, np.isnan(vector), vector)
    if kind == INT:
        return _array(pa.int64(), length, None, vector)
    missing = np.isnat(vector)
    if kind == GAPPED:
        return _array(pa.int64(), length, missing, gaps.filled(vector))
    if kind in (DATE, MONTH):
        return _array(pa.date32(), length, missing, vector.astype(DATE).view(INT).astype(np.int32))
    is_moment = kind == DATETIME
    ticks = np.where(missing, 0, vector.astype("M8[us]" if is_moment else "m8[us]").view(INT))
    return _array(pa.timestamp("us") if is_moment else pa.time64("us"), length, missing, ticks)


def column_array(column: Nested) -> Any:
    array = vector_array(column.leaves)
    for offsets in reversed(column.nesting):
        array = pa.LargeListArray.from_arrays(vector_array(offsets.astype(INT, copy=False)), array)
    return array


def arrow_batches(
    env: Context, table: Mapping[str, Nested], metadata: Mapping[str, str] | None = None
) -> Iterator[Any]:
    """At least one, so that there is a schema."""
    rows = next(iter(table.values())).rows
    for start in range(0, rows or 1, BATCH_ROWS):
        env.poll()
        env.meter.advance(start, rows)
        parts = {name: column.part(start, start + BATCH_ROWS) for name, column in table.items()}
        arrays = {name: column_array(part) for name, part in parts.items()}
        yield pa.record_batch(arrays, metadata=metadata)


def arrow_table(
    env: Context, table: Mapping[str, Nested], metadata: Mapping[str, str] | None = None
) -> ArrowTable:
    return pa.Table.from_batches(arrow_batches(env, table, metadata))
