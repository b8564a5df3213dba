"""The groups of BY, and folding a column over them."""

import math
import os
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from interp.native.grouping import Dealer, combined
from interp.native.jobs import together
from interp.primitives.operators.by_rows import by_length
from interp.primitives.structural.locating import comparable
from interp.primitives.structural.searching import group_numbers
from interp.primitives.tabular.rows import first_equal_rows, grade_rows
from interp.values.context import Context
from interp.values.kinds import FLOAT, GAPPED, INT, TEMPORAL, Array
from interp.values.limits import reserve
from interp.values.model import Packed, Value, as_array
from interp.values.packed import PACKABLE, Ragged, offsets_of
from interp.values.tables import Enumeration, rows_at

_BLOCK = 1 << 19  # rows
_ALWAYS_NARROW = 1 << 12  # a range of keys that gets a slot for each, however few the rows


class Groups:
    """Rows grouped by their keys, in ascending order of those. With no keys, all are one group.

    Each row has a small integer code, which where possible is its key itself, so that nothing
    has to be sorted or numbered to fold a column. `_slots` holds each group's code, less `low`.
    """

    def __init__(self, env: Context, size: int, keys: Sequence[Value] = ()) -> None:
        self.env = env
        self.size = size
        self.is_whole = not keys
        self.count = 1
        self._splits: dict[int, tuple[Value, Array]] = {}  # by the identity of a column
        if keys:
            reserve((size,), 24)
            self._codes, self._low, self._width = _coded(env, keys)
            firsts = self._first_rows()
            slots = (firsts < size).nonzero()[0]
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
            if start + step >= self.size or firsts.max() < self.size:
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
    def order(self) -> Array:
        """The rows of the first group, then those of the second, and so on."""
        narrowest = self.numbers.astype(np.min_scalar_type(self.count))  # few bits sort by radix
        return np.argsort(narrowest, kind="stable")

    @cached_property
    def members(self) -> list[Array]:
        """The rows of each group."""
        reserve((self.count,), 256)
        return np.split(self.order, self._offsets[1:-1]) if self.count else []

    @cached_property
    def _dealer(self) -> Dealer:
        return Dealer(self.env, self._codes, self._low, self._width)

    @cached_property
    def sizes(self) -> Array:
        if self.is_whole:
            return np.array([self.size])
        if (counts := self._dealer.counts) is not None:
            return np.asarray(counts.sum(axis=0)[self._slots])
        return self.fold(np.add, np.broadcast_to(np.int64(1), self.size), 0)

    @cached_property
    def _offsets(self) -> Array:
        return offsets_of(self.sizes)

    def split(self, column: Value) -> Packed | None:
        """The list of each group's items, if the column is a simple vector and there are groups."""
        is_simple = type(column) is np.ndarray and column.ndim == 1 and column.dtype in PACKABLE
        if self.is_whole or not self.count or not is_simple:
            return None
        if id(column) not in self._splits:
            items = as_array(column)
            reserve(items.shape)
            dealt = self._dealer.dealt(items, self._slots, self._offsets[:-1])
            self._splits[id(column)] = column, items[self.order] if dealt is None else dealt
        return Packed(self._splits[id(column)][1], self._offsets)

    def fold(self, function: np.ufunc, values: Array, start: float) -> Array:
        """For each group, `function` between `start` and its values, taken in any order."""
        step = _BLOCK if self.is_whole else max(_BLOCK, 8 * self._width)

        def fold_block(rows: slice) -> Array:
            with np.errstate(all="ignore"):
                if self.is_whole:
                    return np.array([function.reduce(values[rows], initial=start)])
                totals = np.full(self._width, start, values.dtype)
                function.at(totals, self._slots_of(rows), values[rows])
                return totals[self._slots]

        if self.size <= step:
            return fold_block(slice(None))
        from concurrent.futures import ThreadPoolExecutor

        parts, blocks = [], [slice(at, at + step) for at in range(0, self.size, step)]
        with ThreadPoolExecutor(os.cpu_count()) as pool:  # NumPy lets go of the GIL
            for part in pool.map(fold_block, blocks):
                self.env.poll()
                parts.append(part)
        with np.errstate(all="ignore"):
            return np.asarray(function.reduce(parts))


class Runs(Groups):
    """Groups whose rows lie together, none of them empty. Each is folded as it would be alone."""

    longest = _BLOCK

    def __init__(self, env: Context, offsets: Array) -> None:
        super().__init__(env, offsets.item(-1))
        self.is_whole, self.count = False, offsets.size - 1
        self._offsets, self.sizes = offsets, np.diff(offsets)

    @cached_property
    def numbers(self) -> Array:
        return np.arange(self.count).repeat(self.sizes)

    def fold(self, function: np.ufunc, values: Array, start: float) -> Array:
        with np.errstate(all="ignore"):
            if function is not np.add or values.dtype == INT:
                return np.asarray(function(function.reduceat(values, self._offsets[:-1]), start))
            totals = np.empty(self.count, values.dtype)
            for matrix, rows in by_length(Ragged(values, self._offsets)):
                self.env.poll()
                totals[rows] = np.add.reduce(matrix, axis=1, initial=start)
            return totals


def _coded(env: Context, keys: Sequence[Value]) -> tuple[Array, int, int]:
    """Integers that are equal where the rows are, the least of them, and how far they range."""
    parts = [_column_codes(env, key) for key in keys]
    while len(parts) > 1:
        count = max(n for n in range(2, len(parts) + 1) if n == 2 or _range_of(parts[:n]) < 2**62)
        codes, width = _combined(env, parts[:count]), _range_of(parts[:count])
        is_narrow = width < max(codes.size, _ALWAYS_NARROW)
        parts[:count] = [(codes, 0, width) if is_narrow else _numbered(env, codes)]
    return parts[0]


def _range_of(parts: Sequence[tuple[Array, int, int]]) -> int:
    return math.prod(width for _, _, width in parts)


def _combined(env: Context, parts: Sequence[tuple[Array, int, int]]) -> Array:
    if (codes := combined(env, parts)) is None:
        codes = np.zeros(parts[0][0].size, INT)
        for more, low, width in parts:
            codes = codes * width + np.subtract(more, low, dtype=INT)
    return codes


def _numbered(env: Context, items: Array) -> tuple[Array, int, int]:
    numbers, firsts = group_numbers(env, items)
    return numbers, 0, firsts.size


def _column_codes(env: Context, key: Value) -> tuple[Array, int, int]:
    items = key.positions if isinstance(key, Enumeration) else comparable(env, key, key)[0]
    if items.ndim > 1:
        items = first_equal_rows(env, [key])
    if items.dtype in TEMPORAL or items.dtype == GAPPED:
        items = items.view(INT)
    if items.size and items.dtype.kind in "biu":
        low, high = map(
            int,
            together([items.min, items.max]) if items.size > _BLOCK else (items.min(), items.max()),
        )
        if high - low < max(items.size, _ALWAYS_NARROW):
            return items, low, high - low + 1
    if items.dtype == FLOAT:
        # Tolerance is dear, so it is applied to the distinct bit patterns alone.
        patterns, firsts = group_numbers(env, items.view(INT))
        numbers, leads = group_numbers(env, items[firsts])
        return patterns if leads.size == firsts.size else numbers[patterns], 0, leads.size
    return _numbered(env, items)
