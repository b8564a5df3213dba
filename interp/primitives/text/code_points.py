"""`[]UCS`."""

import numpy as np

from interp.errors import EliError
from interp.primitives.table import monadic
from interp.values.coerce import integers, simple
from interp.values.context import Context
from interp.values.kinds import CHAR, INT
from interp.values.model import (
    Value,
    from_array,
)

_LAST = 0x10FFFF


@monadic(
    "[]UCS",
    "code points",
    "⎕UCS",
    "Converts characters to Unicode code points, and code points to characters.",
    "[]UCS 'Az'",
)
def code_points(env: Context, right: Value) -> Value:
    if type(right) is np.uint32:
        return int(right)
    if type(right) is int and 0 <= right <= _LAST:
        return np.uint32(right)
    array = simple(right, "the argument")
    if array.dtype == CHAR:
        return from_array(array.astype(INT))
    points = integers(env, array, "code points")
    if points.size and (points.item(points.argmin()) < 0 or points.item(points.argmax()) > _LAST):
        raise EliError("domain error", "code points run from 0 to 1114111")
    return from_array(points.astype(CHAR))
