"""The one order in which floats are added up, whatever does the work and on however many cores.

The items are cut into blocks of `BLOCK`. In a block, each whole round of `LANES` items goes to that
many running totals; neighbouring totals are added in pairs until one is left; and the items after
the last whole round are added to it from the left. The blocks' sums are then added up likewise.

That is how NumPy adds up to `BLOCK` adjacent floats. `native/sums.py` does so in machine code.
"""

import numpy as np

from interp.values.kinds import FLOAT, Array
from interp.values.limits import reserve

BLOCK, LANES = 128, 8

_MANY = 1 << 14  # items, from which a copy costs more than a call of NumPy for each round


def float_sum(array: Array) -> Array:
    """The sums of floats or complex numbers along the last axis, whatever the layout in memory."""
    while (length := array.shape[-1]) > BLOCK:
        rows, whole = array.shape[:-1], length // BLOCK
        sums = _block_sum(array[..., : whole * BLOCK].reshape(*rows, whole, BLOCK))
        if length % BLOCK:
            rest = _block_sum(array[..., None, whole * BLOCK :])
            sums = np.concatenate((sums, rest), axis=-1)
        array = sums
    return _block_sum(array)


def _block_sum(array: Array) -> Array:
    length = array.shape[-1]
    # NumPy keeps to the order only along adjacent items, and is slow on many short rows.
    if array.size < _MANY or array.dtype != FLOAT or (array.flags.c_contiguous and length > LANES):
        if array.size >= _MANY and not array.flags.c_contiguous:
            reserve(array.shape, array.itemsize)
        return np.asarray(np.add.reduce(np.ascontiguousarray(array), axis=-1))
    rounds = length - length % LANES
    if rounds:
        lanes = array[..., :LANES].copy("K")
        for start in range(LANES, rounds, LANES):
            lanes += array[..., start : start + LANES]
        while lanes.shape[-1] > 1:
            lanes = lanes[..., ::2] + lanes[..., 1::2]
        total = lanes[..., 0]
    else:
        total = array[..., 0].copy("K")
    for place in range(rounds or 1, length):
        total += array[..., place]
    return total
