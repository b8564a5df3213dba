"""A column of lists as files hold it: all its scalars end to end, and offsets for each level."""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from interp.tablefiles.reading import polled
from interp.values.context import Context
from interp.values.kinds import CHAR, COMPLEX, INT, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    Packed,
    Value,
    is_scalar,
    items_of,
    make_list,
    shape_of,
    simple_array,
    text_of,
)
from interp.values.packed import Ragged, list_of_runs, offsets_of, packed
from interp.values.symbols import symbols
from interp.values.tables import rows_at


class Nested(NamedTuple):
    leaves: Array
    nesting: tuple[Array, ...]  # outermost first; with none, it is a simple vector

    @property
    def rows(self) -> int:
        return len(self.nesting[0]) - 1 if self.nesting else len(self.leaves)

    def part(self, start: int, stop: int) -> "Nested":
        nesting = []
        for offsets in self.nesting:
            own = offsets[start : stop + 1]
            start, stop = own[0], own[-1]
            nesting.append(own - start)
        return Nested(self.leaves[start:stop], tuple(nesting))


def nested(env: Context, leaves: Array, nesting: Sequence[Array]) -> Value:
    """The value of a column."""
    value: Value = leaves
    for offsets in reversed(nesting):
        if len(offsets) == 1:
            value = make_list([], filler=leaves[:0])
        elif isinstance(value, np.ndarray):
            value = list_of_runs(value, offsets)
        else:
            reserve(offsets.shape, 256)
            ends = polled(env, pairwise(offsets.tolist()))
            value = make_list([rows_at(value, slice(start, stop)) for start, stop in ends])
    return value


def is_string(value: Value) -> bool:
    return isinstance(value, np.ndarray | np.generic) and value.dtype == CHAR and value.ndim < 2


def unnested(env: Context, column: Value) -> Nested | None:
    """The inverse, if the scalars are of one kind and at one depth. Strings count as symbols."""
    whole = packed(column)
    if whole and whole.data.dtype not in (CHAR, COMPLEX):
        data, offsets = Ragged.of(whole)
        return Nested(data, () if whole.offsets is None else (offsets,))
    items, nesting = items_of(column), []
    while items and not any(is_scalar(item) or is_string(item) for item in polled(env, items)):
        if any(isinstance(item, Collection) or len(shape_of(item)) != 1 for item in items):
            return None
        nesting.append(offsets_of(np.array([shape_of(item)[0] for item in items], INT)))
        reserve((nesting[-1].item(-1),), 64)
        kinds = (item.data if type(item) is Packed else item for item in items)
        none = next((kind[:0] for kind in kinds if isinstance(kind, np.ndarray)), np.zeros(0, INT))
        if not (items := list(chain.from_iterable(map(items_of, polled(env, items))))):
            return Nested(
                none if none.dtype not in (CHAR, COMPLEX) else symbols([]), tuple(nesting)
            )
    if all(map(is_string, items)):
        return Nested(symbols(text_of(np.asarray(x)) for x in polled(env, items)), tuple(nesting))
    leaves = simple_array(items)
    return None if leaves is None or leaves.dtype == COMPLEX else Nested(leaves, tuple(nesting))
