"""The packed arguments of each, in the forms that its rules work on."""

from collections.abc import Callable

import numpy as np

from interp.primitives.scalar.dispatch import magnitude
from interp.values.context import Context
from interp.values.kinds import (
    INT,
    WHOLE,
    Array,
)
from interp.values.model import Packed
from interp.values.packed import (
    Ragged,
    chained,
    offsets_of,
)

_BLOCK = 1 << 16  # scalars


def in_blocks(rule: Callable[..., Packed | None]) -> Callable[..., Packed | None]:
    """A rule that needs several times its arguments' room, made to take some items at a time."""

    def blocked(env: Context, *sides: Packed) -> Packed | None:
        count = max(side.count for side in sides)
        step = 1 + count * _BLOCK // (1 + max(side.data.size for side in sides))
        if step >= count or any(side.count == 1 and side.data.size > _BLOCK for side in sides):
            return rule(env, *sides)
        parts = []
        for start in range(0, count, step):
            env.poll()
            if not (part := rule(env, *(_some(side, start, start + step) for side in sides))):
                return None
            parts.append(part)
        return chained(parts)

    return blocked


def _some(side: Packed, start: int, stop: int) -> Packed:
    if side.count == 1:
        return side
    if side.offsets is None:
        return Packed(side.data[start:stop])
    return Packed(*Ragged.of(Packed(side.data, side.offsets[start : stop + 1])))


def kept_by(vectors: Ragged, marks: Array) -> Packed:
    """Each vector, compressed by its own marks."""
    return Packed(vectors.data.compress(marks), offsets_of(marks).take(vectors.offsets))


def runs_of(side: Packed, count: int) -> tuple[Array, Array, Array]:
    """The data, the starts and the lengths of so many items, as vectors."""
    vectors = Ragged.of(side)
    starts, lengths = (
        np.broadcast_to(vectors.starts, count),
        np.broadcast_to(vectors.lengths, count),
    )
    return vectors.data, starts, lengths


def counts_in(side: Packed, count: int) -> Array | None:
    """A whole number for each of so many items."""
    if side.offsets is not None or side.data.dtype not in WHOLE or magnitude(side.data) >= 2**31:
        return None
    return np.broadcast_to(side.data.astype(INT, copy=False), count)


def vectors_in(side: Packed, other: Packed | None = None) -> Ragged | None:
    """The items, if they are vectors and there are as many as the other side has."""
    is_whole = side.offsets is not None and (other is None or side.count >= other.count)
    return Ragged.of(side) if is_whole else None
