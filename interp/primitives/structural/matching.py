"""Match."""

import numpy as np

from interp.primitives.scalar.comparison import EXACT, same
from interp.primitives.table import dyadic
from interp.values.context import Context
from interp.values.kinds import (
    OBJECT,
)
from interp.values.model import (
    Collection,
    Packed,
    Value,
    as_array,
    items_of,
    level_shapes,
    shape_of,
)
from interp.values.packed import Ragged, packed

_SHORT = 256  # items


@dyadic("~", "match", "≡", "1 if the arguments have the same shape and the same items.", "1 2~1 2")
def match(env: Context, left: Value, right: Value) -> bool:
    if type(left) is np.ndarray and type(right) is np.ndarray:
        if left.shape != right.shape:
            return False
        if left.size <= _SHORT and left.dtype is right.dtype and left.dtype in EXACT:
            return left.tobytes() == right.tobytes()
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
