"""The groups of BY, and folding a column over them."""

import math
import os
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from interp.primitives.tabular.rows import first_equal_rows, grade_rows
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.limits import reserve
from interp.values.model import Value, shape_of
from interp.values.tables import Enumeration, rows_at

_BLOCK = 1 << 19  # rows


class Groups:
    """Rows grouped by their keys, in ascending order of those. With no keys, all are one group.

    Each row has a small integer code, which where possible is its key itself, so that nothing
    has to be sorted or numbered to fold a column. `slots` holds each group's code, less `low`.
    """

    def __init__(self, env: Context, size: int, keys: Sequence[Value] = ()) -> None:
        self.env = env
        self.size = size
        self.is_whole = not keys
        self.count = 1
        if keys:
            reserve((size,), 24)
            self._codes, self._low, self._width = _coded(env, keys)
            firsts = self._first_rows()
            slots = np.flatnonzero(firsts < size)
            distinct = [rows_at(key, firsts[slots]) for key in keys]
            order = grade_rows(env, distinct, [False] * len(keys))
            self.keys = [rows_at(key, order) for key in distinct]
            self._slots, self.count = slots[order], slots.size

    def _slots_of(self, rows: slice) -> Array:
        codes = self._codes[rows].astype(INT, copy=False)
        return codes - self._low if self._low else codes

    def _first_rows(self) -> Array:
        """For each slot, the first row in it. Mostly, the first rows already fill them all."""
        firsts, step = np.full(self._width, self.size), max(_BLOCK // 8, self._width)
        for start in range(0, self.size, step):
            self.env.poll()
            slots = self._slots_of(slice(start, start + step))
            np.minimum.at(firsts, slots, np.arange(start, start + slots.size))
            if firsts.max() < self.size:
                break
        return firsts

    @cached_property
    def numbers(self) -> Array:
        """The group of each row."""
        if self.is_whole:
            return np.zeros(self.size, INT)
        numbers = np.zeros(self._width, INT)
        numbers[self._slots] = np.arange(self.count)
        return numbers.take(self._slots_of(slice(None)))

    @cached_property
    def members(self) -> list[Array]:
        """The rows of each group."""
        reserve((self.count,), 256)
        narrowest = self.numbers.astype(np.min_scalar_type(self.count))  # few bits sort by radix
        order = np.argsort(narrowest, kind="stable")
        return np.split(order, np.cumsum(self.sizes)[:-1]) if self.count else []

    @cached_property
    def sizes(self) -> Array:
        if self.is_whole:
            return np.array([self.size])
        return self.fold(np.add, np.broadcast_to(np.int64(1), self.size), 0)

    def fold(self, function: np.ufunc, values: Array, start: float) -> Array:
        """For each group, `function` between `start` and its values, taken in any order."""

        def fold_block(rows: slice) -> Array:
            with np.errstate(all="ignore"):
                if self.is_whole:
                    return np.array([function.reduce(values[rows], initial=start)])
                totals = np.full(self._width, start, values.dtype)
                function.at(totals, self._slots_of(rows), values[rows])
                return totals[self._slots]

        step = _BLOCK if self.is_whole else max(_BLOCK, 8 * self._width)
        blocks = [slice(at, at + step) for at in range(0, self.size, step)]
        if len(blocks) <= 1:
            return fold_block(slice(None))
        from concurrent.futures import ThreadPoolExecutor

        parts = []
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # NumPy lets go of the GIL
            for part in pool.map(fold_block, blocks):
                self.env.poll()
                parts.append(part)
        with np.errstate(all="ignore"):
            return np.asarray(function.reduce(parts))


def _coded(env: Context, keys: Sequence[Value]) -> tuple[Array, int, int]:
    """Integers that are equal where the rows are, the least of them, and how far they range."""
    size = shape_of(keys[0])[0]
    room = max(size, 1 << 16)
    parts = [_integers(key) for key in keys]
    ranges = [
        (part, int(part.min()), int(part.max())) for part in parts if part is not None and size
    ]
    if len(ranges) < len(keys) or math.prod(high - low + 1 for _, low, high in ranges) > room:
        return first_equal_rows(env, keys), 0, size
    codes, low, high = ranges[0]
    width = high - low + 1
    for part, least, most in ranges[1:]:
        span = most - least + 1
        codes = np.subtract(codes, low, dtype=INT) * span + np.subtract(part, least, dtype=INT)
        low, width = 0, width * span
    return codes, low, width


def _integers(key: Value) -> Array | None:
    if isinstance(key, Enumeration):
        return key.positions
    if not isinstance(key, np.ndarray) or key.ndim != 1 or key.dtype.kind not in "biumM":
        return None
    return key.view(INT) if key.dtype.kind in "mM" else key
