"""What is not simply each of a primitive, on all the groups at once.

A side is a list with an item for each group, or one item for all. Each function here gives a value
for each group, or None where they must be done one by one, which is so for any error.
"""

from collections.abc import Sequence

import numpy as np

from interp.errors import EliError
from interp.esql.aggregates import aggregate
from interp.esql.groups import Groups, Runs
from interp.esql.levels import Level, Operand, as_list
from interp.primitives import indexing
from interp.primitives.operators.each_at_once import index_each
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.scalar.through_lists import all_at_once
from interp.primitives.table import Primitive
from interp.values import gaps
from interp.values.kinds import INT, MAX_INT, TEMPORAL
from interp.values.limits import reserve
from interp.values.model import List, Packed, Value, as_array
from interp.values.packed import Ragged, as_packed, list_of_scalars, offsets_of
from interp.values.tables import Enumeration, cell_at, decoded, rows_at


def _packed(groups: Groups, operand: Operand) -> Packed | None:
    side = as_list(groups, operand)
    return None if side is None else as_packed(side)


def indexed(groups: Groups, owner: Operand, subscript: Operand) -> Value | None:
    env, (level, value) = groups.env, owner
    if (at := _packed(groups, subscript)) is None:
        return None
    try:
        if level is Level.NOTHING:
            return indexing.index(env, value, [at]) if type(value) is np.ndarray else None
        if level is Level.ROW and isinstance(value, List | Enumeration) and at.offsets is None:
            rows = groups.split(np.arange(groups.size))
            picked = rows and index_each(env, rows, at)
            return picked and decoded(env, rows_at(value, picked.data))
        items = _packed(groups, owner)
        return items and index_each(env, items, at)
    except EliError:
        return None


def part_of_each(groups: Groups, owner: Operand, name: str) -> Value | None:
    """As in `d.year`. A missing value would make floats of its own group's parts alone."""
    side = _packed(groups, owner)
    if side is None or side.offsets is None or side.data.dtype not in TEMPORAL:
        return None
    data, offsets = Ragged.of(side)
    if np.isnat(data).any():
        return None
    try:
        return Packed(as_array(indexing.attribute(groups.env, data, name)), offsets)
    except EliError:
        return None


def aggregated(groups: Groups, name: str, operand: Operand) -> Value | None:
    """An aggregate of a vector that each group has made."""
    side = _packed(groups, operand)
    if side is None or side.offsets is None or side.has_long_items:
        return None
    env, vectors = groups.env, Ragged.of(side)
    data, lengths = vectors.data, vectors.lengths
    if not 0 < (longest := int(lengths.max())) <= Runs.longest:
        return None
    if data.dtype == INT and magnitude(data) * longest > MAX_INT:
        return None  # one sum that overflows would make floats of all
    filled, empty = np.flatnonzero(lengths), np.flatnonzero(lengths == 0)
    try:
        results = aggregate(name, Runs(env, offsets_of(lengths[filled])), data)
        if not empty.size:
            return results
        of_none = as_array(cell_at(aggregate(name, Groups(env, 0), data[:0]), 0))
    except (EliError, FloatingPointError):
        return None
    parts = (as_array(results), filled), (np.broadcast_to(of_none, empty.shape), empty)
    return list_of_scalars(parts, groups.count)


def by_item(groups: Groups, function: Primitive, operands: Sequence[Operand]) -> Value | None:
    """A function that has a kernel, where some groups have vectors."""
    kernel = function.form(len(operands)).kernel
    sides = [side for each in operands if (side := _packed(groups, each))]
    if kernel is None or len(sides) < len(operands):
        return None
    if function.spelling == "fill" and any(map(_has_long_integers, sides)):
        return None  # whether they stay exact depends on the rest of their group
    if len(sides) == 2:
        sides = [_extended(side, other, groups.count) for side, other in (sides, sides[::-1])]
    return all_at_once(groups.env, function.spelling, kernel, *sides)


def _has_long_integers(side: Packed) -> bool:
    return side.data.dtype == INT and gaps.is_long(side.data)


def _extended(side: Packed, other: Packed, count: int) -> Packed:
    """Vectors of one item as scalars beside longer ones, and one vector for all as one for each."""
    if side.offsets is None:
        return side
    vectors = Ragged.of(side)
    is_single = (vectors.lengths == 1).all()
    if is_single and other.offsets is not None and (np.diff(other.offsets) != 1).any():
        return Packed(vectors.data)
    if side.count == count:
        return side
    reserve((count, vectors.data.size))
    return Packed(np.tile(vectors.data, count), np.arange(count + 1) * vectors.data.size)
