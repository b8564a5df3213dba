"""Making lists: enclose, partition and partition count."""

import numpy as np

from interp.errors import EliError
from interp.primitives.structural.searching import cut
from interp.primitives.table import dyadic, monadic
from interp.values.coerce import booleans, integers, vector
from interp.values.context import Context
from interp.values.limits import reserve
from interp.values.model import Value, as_array, make_list


@monadic("<.", "enclose", "⊂", "A list whose one item is the argument.", "<.1 2 3")
def enlist(env: Context, right: Value) -> Value:
    return make_list([right])


@dyadic(
    "||",
    "partition",
    "⊂",
    "Splits along the first axis into a list of pieces with the given lengths. A single length is "
    "used for every piece.",
    "2 3||!5",
)
def partition(env: Context, left: Value, right: Value) -> Value:
    array = np.atleast_1d(as_array(right))
    counts = vector(integers(env, left, "the lengths"), "the lengths")
    if (counts < 0).any():
        raise EliError("domain error", "a length cannot be negative")
    if counts.size == 1:
        if counts[0] == 0:
            raise EliError("domain error", "a length that repeats must be at least 1")
        counts = np.broadcast_to(counts, -(-len(array) // int(counts[0])))
    reserve(counts.shape, 24)
    return cut(array, np.minimum(counts, len(array)), right)


@monadic("||", "partition count", "", "The length of each run that starts with a 1.", "||1 0 0 1 0")
def partition_count(env: Context, right: Value) -> Value:
    marks = vector(booleans(env, right, "the argument"), "the argument")
    if marks.size and not marks[0]:
        raise EliError("domain error", "the argument must start with a 1")
    return np.diff(np.flatnonzero(marks), append=marks.size)
