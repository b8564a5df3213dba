"""Values as a flat JSON table and a few NumPy arrays, and back. docs/files.md gives the format."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from interp.values import gaps
from interp.values.attached import Attached
from interp.values.foreign import is_valid
from interp.values.kinds import (
    CIPHER,
    GAPPED,
    INT,
    KINDS,
    OBJECT,
    SYMBOL,
    Array,
    DType,
)
from interp.values.limits import MAX_RANK
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    from_array,
    items_of,
    make_list,
    shape_of,
)
from interp.values.packed import PACKABLE, Ragged, compacted, packed
from interp.values.symbols import distinct_codes, spelled, symbol_count, symbols
from interp.values.tables import from_parts

_DTYPES = {kind.name: dtype for dtype, kind in KINDS.items() if dtype != OBJECT}
_WITH_GAPS = "integer with gaps"  # its member holds integers, of which the least is a gap
_DTYPES[_WITH_GAPS] = INT
_LEAST_PACKED = 100  # items; a shorter list is no reason for a newer version of the format
_POOLED_BELOW = 1 << 16  # bytes; smaller arrays share one member for each kind


class Packer:
    """A value is written once however many names share it, and after all its parts."""

    def __init__(self) -> None:
        self.entries: list[Any] = []
        self._numbers: dict[int, int] = {}
        self._held: list[Value] = []  # so that no id is used twice
        self._packed: set[int] = set()  # the ids of the lists that are written packed
        self._members: list[list[Array]] = []
        self._sizes: list[int] = []
        self._pools: dict[DType, int] = {}
        self.spellings: list[str] = []
        self.version = 1  # the oldest of the format that can hold the values

    def add(self, root: Value) -> int:
        waiting: list[tuple[Value, list[Value] | None]] = [(root, None)]
        while waiting:
            value, parts = waiting.pop()
            if id(value) in self._numbers:
                continue
            if parts is None and isinstance(value, List | Collection):
                parts = self._parts(value)
                waiting += [(value, parts), *((part, None) for part in parts)]
                continue
            self.entries.append(
                self._entry(value, [self._numbers[id(part)] for part in parts or ()])
            )
            self._numbers[id(value)] = len(self._held)
            self._held.append(value)
        return self._numbers[id(root)]

    def _parts(self, value: List | Collection) -> list[Value]:
        if isinstance(value, Collection):
            return list(value.parts())
        many = packed(value) if math.prod(shape_of(value)) >= _LEAST_PACKED else None
        if many is None:
            return items_of(value) or [value.filler]
        self._packed.add(id(value))
        return [many.data] if many.offsets is None else list(Ragged.of(many))

    def _entry(self, value: Value, parts: list[int]) -> Any:
        if isinstance(value, int):
            return value
        if isinstance(value, Attached):
            self.version = max(self.version, 3)
        if isinstance(value, Collection):
            return {"type": value.code, "parts": parts}
        if id(value) in self._packed:
            self.version = max(self.version, 3)
            return dict(zip(("data", "offsets"), parts, strict=False))
        if isinstance(value, List):
            shape = shape_of(value)
            return {"shape": shape} | ({"filler": parts[0]} if 0 in shape else {"items": parts})
        array = as_array(value)
        kind = KINDS[array.dtype].name
        if array.dtype == GAPPED:
            if gaps.has_gaps(array):
                kind, self.version = _WITH_GAPS, max(self.version, 2)
            array = gaps.bits(array)
        member = self._pools.get(array.dtype) if array.nbytes < _POOLED_BELOW else None
        if member is None:
            member = len(self._members)
            self._members.append([])
            self._sizes.append(0)
            if array.nbytes < _POOLED_BELOW:
                self._pools[array.dtype] = member
        offset = self._sizes[member]
        self._members[member].append(array)
        self._sizes[member] += array.size
        return {"kind": kind, "shape": array.shape, "member": member, "offset": offset}

    def members(self) -> Iterator[Array]:
        """Each member, as a vector. This fills `spellings`."""
        numbers = np.full(symbol_count(), -1, SYMBOL)  # of each symbol, among `spellings`
        for arrays in self._members:
            flat = arrays[0].ravel() if len(arrays) == 1 else np.concatenate(arrays, axis=None)
            if flat.dtype == SYMBOL:
                used = distinct_codes(flat)[0]
                new = used[numbers[used] < 0]
                numbers[new] = len(self.spellings) + np.arange(new.size)
                self.spellings += spelled(new)
                flat = numbers[flat]
            yield flat


def unpack(entries: list[Any], spellings: list[str], read: Callable[[int], Array]) -> list[Value]:
    """The values. What is malformed raises ValueError, TypeError or LookupError."""
    codes = symbols(map(str.__str__, spellings))
    members: dict[int, Array] = {}
    values: list[Value] = []
    for entry in entries:
        if isinstance(entry, int):
            values.append(entry if isinstance(entry, bool) else int(np.array(entry, INT)))
            continue
        if "type" in entry:
            values.append(from_parts(entry["type"], [values[part] for part in entry["parts"]]))
            continue
        if "data" in entry:
            offsets = values[entry["offsets"]] if "offsets" in entry else None
            values.append(_packed_list(values[entry["data"]], offsets))
            continue
        shape = tuple(entry["shape"])
        if len(shape) > MAX_RANK or not all(
            type(length) is int and length >= 0 for length in shape
        ):
            raise ValueError("a shape is wrong")
        count = math.prod(shape)
        if "kind" not in entry:
            items = [values[item] for item in entry["items"]] if count else []
            if len(items) != count:
                raise ValueError("a list is not as long as its shape says")
            values.append(
                compacted(make_list(items, shape, 0 if count else values[entry["filler"]]))
            )
            continue
        number, offset = entry["member"], entry["offset"]
        if number not in members:
            members[number] = _checked(read(number), codes)
        flat = members[number]
        if flat.dtype != _DTYPES[entry["kind"]] or not 0 <= offset <= flat.size - count:
            raise ValueError("an array is not as the manifest says")
        array = flat[offset : offset + count].reshape(shape)
        values.append(from_array(array.view(GAPPED) if entry["kind"] == _WITH_GAPS else array))
    return values


def _packed_list(data: Value, offsets: Value | None) -> Packed:
    if isinstance(data, np.ndarray) and data.ndim == 1 and data.dtype in PACKABLE:
        if offsets is None and data.size:
            return Packed(data)
        if isinstance(offsets, np.ndarray) and offsets.dtype == INT and offsets.shape > (1,):
            spans = offsets.ndim == 1 and (offsets[0], offsets[-1]) == (0, data.size)
            if spans and (offsets[1:] >= offsets[:-1]).all():
                return Packed(data, offsets)
    raise ValueError("a list's offsets do not fit its items")


def _checked(flat: Array, codes: Array) -> Array:
    """A member with the process's own symbol codes, if its items are ones that ELI can hold."""
    if flat.dtype == SYMBOL:
        return codes[flat]
    if not is_valid(flat) or (flat.dtype == CIPHER and flat.any()):
        raise ValueError("an array holds items that no ELI array can")
    return flat
