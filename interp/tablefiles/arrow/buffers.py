"""The memory of an Arrow array, as NumPy sees it. pyarrow's own ways to that import pandas."""

from typing import Any

import numpy as np
import pyarrow as pa

from interp.values.kinds import BOOL, INT, Array, DType
from interp.values.texts import BYTE, Texts


def _bits(array: Any, number: int) -> Array:
    start, skipped = divmod(array.offset, 8)
    data = np.frombuffer(array.buffers()[number], BYTE)[start:]
    return np.unpackbits(data, None, skipped + len(array), "little")[skipped:].view(BOOL)


def gaps_in(array: Any) -> Array | None:
    """None if it has none."""
    if array.null_count in (0, len(array)):
        return np.ones(len(array), BOOL) if array.null_count else None
    return ~_bits(array, 0)


def dtype_of(kind: Any) -> DType | None:
    """That of an array's items, or None where they are text or bytes."""
    types = pa.types
    if types.is_boolean(kind):
        return BOOL
    if types.is_decimal(kind) or types.is_interval(kind):
        return np.dtype(f"V{kind.byte_width}")
    if not (types.is_integer(kind) or types.is_floating(kind) or types.is_temporal(kind)):
        return None
    letter = "f" if types.is_floating(kind) else "u" if types.is_unsigned_integer(kind) else "i"
    return np.dtype(f"{letter}{kind.byte_width}")


def items_in(array: Any) -> Array:
    """They mean nothing where there is a gap."""
    dtype = dtype_of(array.type)
    assert dtype is not None
    if array.null_count == len(array):
        return np.zeros(len(array), dtype)
    if dtype == BOOL:
        return _bits(array, 1)
    return np.frombuffer(array.buffers()[1], dtype, len(array), array.offset * dtype.itemsize)


def texts_in(array: Any) -> Texts:
    """Of text or bytes in any layout. A gap is empty."""
    if array.null_count == len(array):
        return Texts(np.zeros(0, BYTE), *np.zeros((2, len(array)), INT))
    if pa.types.is_dictionary(array.type):
        gaps, codes = gaps_in(array), items_in(array.indices)
        texts = texts_in(array.dictionary).take(codes if gaps is None else np.where(gaps, 0, codes))
    else:
        if array.type not in (pa.large_string(), pa.large_binary()):
            array = array.cast(pa.large_binary())
        _, offsets, data = array.buffers()
        bounds = np.frombuffer(offsets, INT, len(array) + 1, 8 * array.offset)
        own = np.frombuffer(data or b"", BYTE)[bounds[0] : bounds[-1]]
        starts = bounds[:-1] - bounds[0] if bounds[0] else bounds[:-1]
        gaps, texts = gaps_in(array), Texts(own, starts, np.diff(bounds))
    if gaps is not None:
        texts.lengths[gaps] = 0
    return texts
