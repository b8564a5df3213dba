"""`xbar`, which rounds numbers, dates and times down into buckets."""

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.arithmetic import multiply, numeric, subtract
from interp.primitives.scalar.dispatch import scalar_dyadic
from interp.primitives.scalar.rounding import floor
from interp.values import temporal
from interp.values.coerce import integers, reals
from interp.values.context import Context
from interp.values.kinds import DATE, INT, MONTH, TEMPORAL, WHOLE, Array, DType, nouns

_SIZE = "the size of a bucket"
_LONGEST = 2**61


def origin_of(kind: DType) -> int:
    """The tick at which a bucket starts: midnight, or as in q the first moment of 2000."""
    return 0 if kind in temporal.PER_DAY else int(np.datetime64("2000").astype(kind).astype(INT))


def in_ticks(env: Context, sizes: Array, kind: DType) -> tuple[Array, DType]:
    """The sizes of buckets of temporal values, and the kind in whose unit they are counted."""
    if sizes.dtype not in TEMPORAL:
        return _positive(integers(env, sizes, _SIZE)).clip(max=_LONGEST), kind
    if sizes.dtype not in temporal.PER_DAY or kind in (DATE, MONTH):
        raise EliError(
            "domain error", f"{nouns(kind)} cannot be put in buckets of {nouns(sizes.dtype)}"
        )
    if kind in temporal.PER_DAY and (sizes != sizes.astype(kind)).any():
        kind = sizes.dtype
    return _positive(sizes.astype(f"m8[{np.datetime_data(kind)[0]}]").astype(INT)), kind


def _positive(sizes: Array) -> Array:
    if not (sizes > 0).all():
        raise EliError("domain error", f"{_SIZE} must be more than 0")
    return sizes


@scalar_dyadic(
    "xbar",
    "bucket",
    "",
    "Rounds down to a multiple of the left argument, which for times can be a span such as 00:05.",
    "10 xbar 7 25 31",
)
def xbar(env: Context, a: Array, b: Array) -> Array:
    if b.dtype in TEMPORAL:
        sizes, kind = in_ticks(env, a, b.dtype)
        missing = np.isnat(b)
        ticks = np.where(missing, 0, b.astype(kind).astype(INT))
        return temporal.from_ticks(ticks - (ticks - origin_of(kind)) % sizes, kind, missing)
    sizes = _positive(numeric(reals(env, a, _SIZE)))
    values = numeric(reals(env, b, "what is put in buckets"))
    if sizes.dtype in WHOLE and values.dtype in WHOLE:
        return subtract(env, values, np.asarray(values % sizes))
    return multiply(env, sizes, floor(env, np.asarray(values / sizes)))
