"""Kernels for rows that each have a small code: combining codes, and dealing items out by them."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh, scattered
from interp.native.ir import POINTER, TYPES, WORD, module
from interp.native.jobs import Job, Kernel, cores, cuts_of, pieces_of, together
from interp.values.context import Context
from interp.values.kinds import INT, Array

_COST = 8  # of one row, in operations
_AHEAD = 24  # rows whose places are on their way into the cache
_NARROW = np.dtype(np.int32)


def _kernel(env: Context, write: Callable[..., str], size: int, *details: object) -> int:
    if size < jit.POLICY.large:
        return 0
    return jit.kernel(env, (write, details), partial(write, *details), _COST * size)


def _write_combining(kinds: tuple[str, ...], result: str) -> str:
    code = Kernel()
    combined, count = code.parameter(POINTER), code.parameter()
    keys = [(kind, code.parameter(POINTER), code.parameter(), code.parameter()) for kind in kinds]
    with code.items(count) as at:
        total = code.constant(WORD, 0)
        for kind, codes, low, width in keys:
            total = total * width + (codes.load(kind, at).to(WORD) - low)
        combined.store(at, total.to(result))
    return module(code)


def combined(env: Context, keys: Sequence[tuple[Array, int, int]]) -> Array | None:
    """A code from 0 for each row. A key has its codes, the least of them, and their range."""
    size, dtype = keys[0][0].size, _NARROW if math.prod(key[2] for key in keys) < 2**31 else INT
    address = _kernel(
        env, _write_combining, size, tuple(TYPES[key[0].dtype] for key in keys), TYPES[dtype]
    )
    if not address:
        return None
    result = fresh((size,), dtype)
    parts = [
        part for codes, low, width in keys for part in (np.ascontiguousarray(codes), low, width)
    ]
    Job(address, pieces_of(size), result, size, *parts).run(env, _COST * size * len(keys))
    return result


def _write_counting(kind: str) -> str:
    code = Kernel()
    codes, counts, low, count = (
        code.parameter(POINTER),
        code.parameter(POINTER),
        code.parameter(),
        code.parameter(),
    )
    with code.items(count) as at:
        slot = codes.load(kind, at).to(WORD) - low
        counts.store(slot, counts.load(WORD, slot) + 1)
    return module(code)


def _write_dealing(kind: str, item: str) -> str:
    code = Kernel()
    codes, places, low, count = (
        code.parameter(POINTER),
        code.parameter(POINTER),
        code.parameter(),
        code.parameter(),
    )
    items, dealt = code.parameter(POINTER), code.parameter(POINTER)
    with code.items(count) as at:
        slot, coming = (
            codes.load(kind, row).to(WORD) - low for row in (at, (at + _AHEAD).min(count - 1))
        )
        dealt.at(places.load(WORD, coming), item).prefetch()
        place = places.load(WORD, slot)
        dealt.store(place, items.load(item, at))
        places.store(slot, place + 1)
    return module(code)


class Dealer:
    """Each core has a part of the rows, and knows how many of those have each code."""

    def __init__(self, env: Context, codes: Array, low: int, width: int) -> None:
        self._env, self._codes, self._low = env, np.ascontiguousarray(codes), low
        self._cuts = cuts_of(codes.size, min(cores(), 1 + codes.size // (8 * max(width, 1))))
        self.counts: Array | None = None  # for each part, by code
        if address := _kernel(env, _write_counting, codes.size, TYPES[codes.dtype]):
            self.counts = np.zeros((len(self._cuts), width), INT)
            self._run(address, self.counts, lambda cut: ())

    def _run(
        self, address: int, tables: Array, others: Callable[[slice], tuple[Array, ...]]
    ) -> None:
        def run(cut: slice, table: Array) -> None:
            codes = self._codes[cut]
            job = Job(
                address, pieces_of(codes.size), codes, table, self._low, codes.size, *others(cut)
            )
            job.run(Context() if cut.start else self._env, _COST * codes.size, shared=False)

        together([partial(run, *pair) for pair in zip(self._cuts, tables, strict=True)])

    def dealt(self, items: Array, slots: Array, starts: Array) -> Array | None:
        """The items by group. Each group has its start, and its slot: its code less the least."""
        kinds = TYPES[self._codes.dtype], TYPES[items.dtype]
        address = self.counts is not None and _kernel(self._env, _write_dealing, items.size, *kinds)
        if not address or self.counts is None:
            return None
        places = self.counts.cumsum(axis=0) - self.counts
        places[:, slots] += starts
        result, items = scattered(self._env, items.shape, items.dtype), np.ascontiguousarray(items)
        self._run(address, places, lambda cut: (items[cut], result))
        return result
