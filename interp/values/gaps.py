"""Integers with gaps: how they are held, when they arise, and the ways in and out of them.

Integers with missing values among them are floats, unless one is `LONG`. Then the array has the
dtype GAPPED: 64-bit integers, of which the least stands for a gap. Selecting and rearranging keep
that dtype, so such an array may have no gap left, and must then behave as plain integers do. It
never has rank 0: its items are Python integers and NaN.

As floats, such ids would merge within the tolerance. GAPPED is in NUMBERS but not in NUMERIC, so
native code declines it; `primitives/scalar/gapped.py` has its arithmetic.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from interp.errors import EliError
from interp.values.kinds import (
    BOOL,
    COMPLEX,
    FLOAT,
    GAPPED,
    INT,
    MIN_INT,
    NUMBERS,
    OBJECT,
    WHOLE,
    Array,
    DType,
)

GAP = MIN_INT
LONG = 10**13  # from here up, neighbours that are floats are equal within the usual tolerance
EXACT = 2**53  # below this, a float holds every integer

_V = TypeVar("_V")
_FEW = 32  # items; a look at the first and the last few mostly settles a question about them all
_BLOCK = 1 << 16

_last_other = 0  # where a float that is no short integer was last found; it only saves time


def bits(array: Array) -> Array:
    """The integers of a GAPPED array, with GAP for each gap. They sort as its items do."""
    return array.view(INT)


def missing(array: Array) -> Array:
    """Where an array of numbers of any kind has missing values."""
    return np.asarray(bits(array) == GAP if array.dtype == GAPPED else np.isnan(array))


def has_gaps(array: Array) -> bool:
    """Whether it is GAPPED, and has a gap left."""
    return array.dtype == GAPPED and bool(bits(array).min(initial=0) == GAP)


def _ends(array: Array) -> Array:
    if array.size <= 2 * _FEW:
        return array.reshape(-1)
    return np.concatenate((array.flat[:_FEW], array.flat[-_FEW:]))


def is_long(array: Array) -> bool:
    """Whether some item of an INT or a GAPPED array is too long to be a float."""
    if not array.size:
        return False
    if array.dtype == INT:  # these take far less time to set up than a reduction does
        return bool(array.item(array.argmax()) >= LONG or array.item(array.argmin()) <= -LONG)
    # The absolute value of a gap wraps round, and is negative.
    return any(np.abs(bits(part)).max() >= LONG for part in (_ends(array), array))


def _are_short_integers(floats: Array) -> bool:
    """Whether each float is missing, or is whole and not long."""
    global _last_other

    def others(part: Array) -> Array:
        return np.asarray((np.abs(part) >= LONG) | (np.abs(np.rint(part) - part) > 0))

    # A loop that stores long integers among floats asks each time, and must not read them all.
    if others(floats.flat[_last_other : _last_other + 1]).any() or others(_ends(floats)).any():
        return False
    found = others(floats)
    if found.any():
        _last_other = int(found.argmax())
        return False
    return True


def marked(integers: Array, gaps: Array) -> Array:
    """The GAPPED array of these integers, with gaps where `gaps` is true."""
    if integers.min(initial=0) == GAP and ((integers == GAP) & ~gaps).any():
        raise EliError(
            "domain error",
            "integers with missing values among them cannot include _9223372036854775808",
        )
    return np.where(gaps, GAP, integers.astype(INT, copy=False)).view(GAPPED)


def from_marked(integers: Array) -> Array:
    """The column for a vector with GAP for each gap, in its memory: a copy would raise the peak."""
    blocks = [integers[start : start + _BLOCK] for start in range(0, integers.size, _BLOCK)]
    if any(np.abs(block).max() >= LONG for block in blocks):  # of a gap, it is negative
        return integers.view(GAPPED)
    for block in blocks:
        block.view(FLOAT)[:] = np.where(block == GAP, np.nan, block)
    return integers.view(FLOAT)


def filled(array: Array) -> Array:
    """The integers of a GAPPED array, with 0 for each gap."""
    return np.where(missing(array), 0, bits(array))


def plain(array: Array) -> Array:
    """A GAPPED array with no gap left as plain integers, and any other as it is."""
    return bits(array) if array.dtype == GAPPED and not has_gaps(array) else array


def as_floats(array: Array) -> Array:
    """A GAPPED array as floats, which may lose digits, and any other as it is."""
    return np.where(missing(array), np.nan, bits(array)) if array.dtype == GAPPED else array


def as_exact(array: Array) -> Array:
    """Floats that may be short integers with gaps as GAPPED, and any other array as it is."""
    if array.dtype == FLOAT and _are_short_integers(array) and np.isnan(array).any():
        return converted(array, GAPPED)
    return array


def are_whole(floats: Array) -> Array:
    """Where each is missing, or is a whole number with all its digits."""
    return np.asarray(~((np.abs(floats) >= EXACT) | (np.abs(np.rint(floats) - floats) > 0)))


def count_as_integers(column: object) -> bool:
    """Whether it is floats that have gaps, and otherwise only whole numbers.

    Those were most likely integers until they met a gap, so they are shown and written as such.
    """
    if type(column) is not np.ndarray or column.dtype != FLOAT or not column.ndim:
        return False
    return bool(
        are_whole(_ends(column)).all() and np.isnan(column).any() and are_whole(column).all()
    )


def as_integers(column: _V) -> _V | Array:
    """Floats that count as integers as GAPPED, and anything else as it is."""
    return converted(np.asarray(column), GAPPED) if count_as_integers(column) else column


def item(array: Array, index: int | tuple[int, ...]) -> int | float:
    number: int = bits(array).item(index)
    return math.nan if number == GAP else number


def items(vector: Array) -> list[Any]:
    objects = bits(vector).astype(OBJECT)
    objects[missing(vector)] = math.nan
    return list(objects.tolist())


def gathered(numbers: Sequence[Any]) -> Array | None:
    """The vector of Python's integers and floats, as `shared_kind` has it. None if GAP is one."""
    floats = np.array(numbers, FLOAT)
    gaps = np.isnan(floats)
    if not np.count_nonzero(gaps) or not (np.abs(floats) >= LONG).any():
        return floats
    if not _are_short_integers(floats[[isinstance(number, float) for number in numbers]]):
        return floats
    integers = np.array([number if number == number else 0 for number in numbers], INT)
    return None if integers.min() == GAP else marked(integers, gaps)


def shared_kind(arrays: Sequence[Array]) -> DType | None:
    """The simple kind that can hold the items of all these arrays, if there is one.

    Long integers stay exact beside a gap, unless there are floats that cannot be integers.
    """
    kinds = {array.dtype for array in arrays}
    if len(kinds) == 1:
        return kinds.pop()
    if not kinds <= NUMBERS:
        return None
    if COMPLEX in kinds:
        return COMPLEX
    if kinds <= WHOLE:
        return INT

    def pooled(kind: DType) -> Array:
        chosen = [array for array in arrays if array.dtype == kind] or [np.zeros(0, kind)]
        return chosen[0] if len(chosen) == 1 else np.concatenate(chosen, axis=None)

    if FLOAT not in kinds:
        needs_every_integer = pooled(INT).min(initial=0) == GAP and not has_gaps(pooled(GAPPED))
        return INT if needs_every_integer else GAPPED
    if not any(is_long(pooled(kind)) for kind in kinds - {BOOL, FLOAT}):
        return FLOAT
    floats = pooled(FLOAT)
    is_exact = _are_short_integers(floats) and (np.isnan(floats).any() or has_gaps(pooled(GAPPED)))
    return GAPPED if is_exact else FLOAT


def would_round(a: Array, b: Array) -> bool:
    """Whether NumPy, in joining these, would make floats of long integers."""
    integers, floats = (a, b) if a.dtype == INT else (b, a)
    return integers.dtype == INT and floats.dtype == FLOAT and is_long(integers)


def converted(array: Array, kind: DType) -> Array:
    """The array itself if it has the kind that `shared_kind` gave, and else a copy that has."""
    if array.dtype == kind:
        return array
    if kind == GAPPED:
        gaps = missing(array)
        return marked(np.where(gaps, 0, array), gaps)
    return (array if kind == INT else as_floats(array)).astype(kind)


def fitted(array: Array, new: Array) -> Array | None:
    """Items to be put in an array, or None if its kind would have to change for them."""
    if new.dtype == array.dtype:
        return new
    if array.dtype == FLOAT and new.dtype == INT and not is_long(new):
        return new  # NumPy converts them as it stores them
    kind = shared_kind([array, new])
    return converted(new, kind) if kind is not None and kind == array.dtype else None


def comparable(a: Array, b: Array) -> tuple[Array, Array]:
    """Two arrays of numbers, one of them GAPPED, in ordinary kinds that are equal where they are.

    Beside floats the integers are floats, as plain ones would be.
    """
    if not {a.dtype, b.dtype} <= WHOLE | {GAPPED}:
        return as_floats(a), as_floats(b)
    if a is b:
        keys = bits(a)
        return keys, keys
    first, second = (bits(side) if side.dtype == GAPPED else side for side in (a, b))
    if any(side.dtype == INT and side.min(initial=0) == GAP for side in (a, b)):
        # The gaps need another mark: an integer that neither side has.
        used = np.union1d(first, second)
        spare = np.setdiff1d(np.arange(used.size + 1), used)[0]
        first, second = (np.where(missing(side), spare, side.astype(INT)) for side in (a, b))
    return first, second
