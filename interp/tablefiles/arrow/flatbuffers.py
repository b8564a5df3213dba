"""As much of FlatBuffers as it takes to frame Arrow's messages, which nanoarrow then decodes."""

import struct
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from interp.values.kinds import Array


class Record(NamedTuple):
    """A table in a buffer. Its fields go by their numbers in the format's schema."""

    data: bytearray
    start: int

    @classmethod
    def root(cls, data: bytearray) -> "Record":
        return cls(data, struct.unpack_from("<I", data)[0])

    def place(self, field: int) -> int:
        """Where the field is, or 0 if it is absent."""
        index = self.start - struct.unpack_from("<i", self.data, self.start)[0]
        if 4 + 2 * field >= struct.unpack_from("<H", self.data, index)[0]:
            return 0
        offset: int = struct.unpack_from("<H", self.data, index + 4 + 2 * field)[0]
        return offset and self.start + offset

    def number(self, field: int, code: str) -> int:
        place = self.place(field)
        return place and int(struct.unpack_from(f"<{code}", self.data, place)[0])

    def _target(self, place: int) -> int:
        return place + int(struct.unpack_from("<I", self.data, place)[0])

    def record(self, field: int) -> "Record":
        if not (place := self.place(field)):
            raise ValueError("a part of its description is missing")
        return Record(self.data, self._target(place))

    def _vector(self, field: int) -> tuple[int, int]:
        if not (place := self.place(field)):
            return 0, 0
        start = self._target(place)
        return start + 4, struct.unpack_from("<I", self.data, start)[0]

    def records(self, field: int) -> list["Record"]:
        start, count = self._vector(field)
        return [Record(self.data, self._target(start + 4 * at)) for at in range(count)]

    def longs(self, field: int, width: int) -> Array:
        """A vector of structures that each have so many 64-bit integers."""
        start, count = self._vector(field)
        return np.frombuffer(self.data, "<i8", count * width, start).reshape(count, width)


# An integer, a vector of structures, a table of another buffer, a new table, or nothing.
Field: TypeAlias = "int | Array | Record | Sequence[Field] | None"


def built(fields: Sequence[Field]) -> bytes:
    """A buffer with this root. Every field gets eight bytes, which suits an integer of any size."""
    data = bytearray(8)
    struct.pack_into("<I", data, 0, _append(data, fields))
    return bytes(data + bytes(-len(data) % 8))


def _append(data: bytearray, value: "Array | Record | Sequence[Field]") -> int:
    data += bytes(-len(data) % 8)
    start = len(data)
    if isinstance(value, Record):  # its offsets are relative, so the whole buffer can move
        data += value.data
        return start + value.start
    if isinstance(value, np.ndarray):
        data += struct.pack("<4xI", len(value)) + value.astype("<i8").tobytes()
        return start + 4
    count = len(value)
    offsets = (0 if field is None else 8 + 8 * at for at, field in enumerate(value))
    data += struct.pack(f"<{2 + count}H", 4 + 2 * count, 8 + 8 * count, *offsets)
    data += bytes(-len(data) % 8)
    table = len(data)
    data += struct.pack("<i4x", table - start) + bytes(8 * count)
    for place, field in zip(range(table + 8, len(data), 8), value, strict=True):
        if isinstance(field, int):
            struct.pack_into("<q", data, place, field)
        elif field is not None:
            struct.pack_into("<I", data, place, _append(data, field) - place)
    return table
