"""Match."""

import numpy as np
from numpy import ndarray

from interp.primitives.scalar import other_scalars
from interp.primitives.scalar.comparison import same
from interp.primitives.scalar.dispatch import SHORTCUTS
from interp.primitives.table import dyadic
from interp.values.context import Context
from interp.values.kinds import (
    EXACT,
    OBJECT,
    WHOLE,
)
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    items_of,
    level_shapes,
    shape_of,
)
from interp.values.packed import Packing, Ragged, packed

_SHORT = 256  # items
_REAL = frozenset({bool, int, float})
_equal_numbers = SHORTCUTS["="]


@dyadic("~", "match", "≡", "1 if the arguments have the same shape and the same items.", "1 2~1 2")
def match(env: Context, left: Value, right: Value) -> bool:
    if type(left) is ndarray and type(right) is ndarray:
        if left.shape != right.shape:
            return False
        if left.size <= _SHORT and left.dtype in EXACT:
            if left.dtype is right.dtype:
                return left.tobytes() == right.tobytes()
            if left.dtype in WHOLE and right.dtype in WHOLE and left.size:
                return bool(left.tolist() == right.tolist())
    elif type(left) is List and type(right) is List:
        a, b = left.items, right.items
        if a.ndim == 1 == b.ndim and 0 < len(a) < Packing.least:
            env.poll()
            return len(a) == len(b) and _all_match(env, a.tolist(), b.tolist())
    elif type(left) in _REAL and type(right) in _REAL:
        if (is_equal := _equal_numbers(left, right, env.ct)) is not None:
            return bool(is_equal)
    elif (is_equal := other_scalars.equal(left, right)) is not None:
        return is_equal
    if isinstance(left, Collection) and isinstance(right, Collection) and left.code == right.code:
        mine, theirs = left.parts(), right.parts()
        return len(mine) == len(theirs) and _all_match(env, list(mine), list(theirs))
    if isinstance(left, Collection) or isinstance(right, Collection):
        return False
    if shape_of(left) != shape_of(right):
        return False
    if (one := packed(left, loosely=True)) and (other := packed(right, loosely=True)):
        return _packed_match(env, one, other)
    a, b = as_array(left), as_array(right)
    if not a.size:
        return level_shapes(left) == level_shapes(right)
    if a.dtype != OBJECT and b.dtype != OBJECT:
        return bool(same(a, b, env.ct).all())
    env.poll()
    return _all_match(env, items_of(a), items_of(b))


def _all_match(env: Context, left: list[Value], right: list[Value]) -> bool:
    for a, b in zip(left, right, strict=True):  # noqa: SIM110 - a generator would halve the depth
        if a is not b and not match(env, a, b):
            return False
    return True


def _packed_match(env: Context, left: Packed, right: Packed) -> bool:
    if (left.offsets is None) != (right.offsets is None):
        return False
    mine, theirs = Ragged.of(left), Ragged.of(right)
    return np.array_equal(mine.offsets, theirs.offsets) and bool(
        same(mine.data, theirs.data, env.ct).all()
    )
