"""The sum of each group's floats in one pass, in the order that `values/summation.py` lays down.

A group has a running total for each lane, and beside it the lane's newest item. That is added only
when the next one comes, since the items after a block's last whole round belong to no lane.
"""

import contextlib
from collections.abc import Callable

import numpy as np

from interp.native import hashing, jit
from interp.native.ir import DOUBLE, POINTER, WORD, Term, module
from interp.native.jobs import PIECE, Job, Kernel, cores, pieces_of, together
from interp.native.sums import in_pairs
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, MAX_FLOAT, Array
from interp.values.limits import reserve
from interp.values.summation import BLOCK, LANES

_GROUPS, _BLOCKS, _EARLY = range(3)  # the parameters that the kernel counts in
_STATE = 2 * LANES  # floats for each slot
_NEAR = 1 << 14  # slots, whose states stay in the cache
_AHEAD, _FAR_AHEAD = 24, 256  # items whose slots, and which themselves, are on their way there
_COST = 8  # of one item, in operations
_FIRST_SHARE = 0.6  # of the items; the core that takes the rest must first count these


def _write_counting() -> str:
    code = Kernel()
    keys, counts = code.parameter(POINTER), code.parameter(POINTER)
    count, low, width = (code.parameter() for _ in range(3))
    with code.items(count) as at:
        keys.at(at + _FAR_AHEAD, WORD).prefetch()
        slot = keys.load(WORD, at) - low
        code.unless(slot.below(width), code.failure)
        counts.store(slot, counts.load(WORD, slot) + 1)
    return module(code)


def _write_adding(far: bool) -> str:
    """Lists the sums of the blocks as they fill. Its further pieces end those that are not full.

    While a slot's count is negative, its items are only listed as early ones.
    """
    code = Kernel()
    groups, blocks, early = code.cell(), code.cell(), code.cell()
    keys, items, states, counts, order, owners, sums, early_slots, early_items = (
        code.parameter(POINTER) for _ in range(9)
    )
    count, low, width, passing = (code.parameter() for _ in range(4))
    zero = code.constant(DOUBLE, 0)

    def end_block(slot: Term, left_over: Term) -> None:
        state = states.at(slot * _STATE, DOUBLE)
        newest = [(state.load(DOUBLE, 2 * lane + 1), left_over > lane) for lane in range(LANES)]
        totals = [
            state.load(DOUBLE, 2 * lane) + waits.choose(zero, item)
            for lane, (item, waits) in enumerate(newest)
        ]
        total = sum((waits.choose(item, zero) for item, waits in newest), in_pairs(totals))
        state.store(0, zero.spread(_STATE))
        owners.store(blocks.get(), slot)
        sums.store(blocks.get(), total)
        blocks.set(blocks.get() + 1)

    def take(slot: Term, item: Term) -> None:
        seen, after = counts.load(WORD, slot), code.label()
        counts.store(slot, seen + 1)
        with code.when(seen <= 0, rarely=True):
            with code.when(seen < 0):
                early_slots.store(early.get(), slot)
                early_items.store(early.get(), item)
                early.set(early.get() + 1)
            code.proceed_if(seen.equals(0), after)
            order.store(groups.get(), slot)
            groups.set(groups.get() + 1)
        lane = states.at(slot * _STATE + (seen & (LANES - 1)) * 2, DOUBLE)
        lane.store(0, lane.load(DOUBLE, 0) + lane.load(DOUBLE, 1))
        lane.store(1, item)
        with code.when(((seen + 1) & (BLOCK - 1)).equals(0), rarely=True):
            end_block(slot, code.constant(WORD, 0))
        code.jump(after)
        code.begin(after)

    with code.pieces() as piece:
        with code.loop(piece * PIECE, ((piece + 1) * PIECE).min(count)) as at:
            coming = [keys.at(at + _FAR_AHEAD, WORD), items.at(at + _FAR_AHEAD, DOUBLE)]
            if far:
                slot = keys.load(WORD, (at + _AHEAD).min(count - 1)) - low
                state = states.at(slot * _STATE, DOUBLE)
                coming += [counts.at(slot, WORD), state, state.at(LANES, DOUBLE)]
            for address in coming:
                address.prefetch()
            slot = keys.load(WORD, at) - low
            code.unless(slot.below(width), code.failure)
            take(slot, items.load(DOUBLE, at))
        first = (piece - passing) * PIECE
        with code.loop(first.max(0), (first + PIECE).min(groups.get())) as group:
            slot = order.load(WORD, group)
            seen = counts.load(WORD, slot)
            with code.when((seen & (BLOCK - 1)).differs(0)):
                end_block(slot, seen & (LANES - 1))
    return module(code)


class _Declined(Exception):
    """There is no kernel yet, or a key has no slot."""


class _Adder:
    """The state of a pass over items. `blocks` and `early` have arrays of slots and of floats."""

    def __init__(self, address: int, width: int) -> None:
        reserve((width, _STATE + 5))
        self.address, self.width = address, width
        memory = np.zeros(width * _STATE + LANES, FLOAT)
        start = -memory.ctypes.data % 64 // 8  # so that a slot takes just two lines of the cache
        self.states = memory[start : start + width * _STATE].reshape(width, _STATE)
        self.counts, self.order, self.groups = np.zeros(width, INT), np.empty(width, INT), 0
        self.blocks: list[tuple[Array, Array]] = []

    def add(self, env: Context, keys: Array, items: Array, low: int = 0, *, ends: bool) -> None:
        width, passing = self.width, pieces_of(keys.size)
        sizes = keys.size // BLOCK + 2 * width, -int(self.counts.min(initial=0)) * width
        owners, sums, slots, early = (np.empty(n, kind) for n in sizes for kind in (INT, FLOAT))
        arrays = keys, items, self.states, self.counts, self.order, owners, sums, slots, early
        pieces = passing + ends * pieces_of(width)
        job = Job(self.address, pieces, self.groups, 0, 0, *arrays, keys.size, low, width, passing)
        if not job.run(env, _COST * keys.size, shared=False):
            raise _Declined
        self.groups, self.early = job[_GROUPS], (slots[: job[_EARLY]], early[: job[_EARLY]])
        self.blocks.append((owners[: job[_BLOCKS]], sums[: job[_BLOCKS]]))

    def add_on_two_cores(self, env: Context, keys: Array, items: Array, low: int) -> None:
        """The second core starts on each group at a block's start, and leaves us what is early."""
        counting = _kernel(env, keys.size, _write_counting)
        cut, other = int(keys.size * _FIRST_SHARE), _Adder(self.address, self.width)

        def second_part() -> None:
            before = np.zeros(self.width, INT)
            job = Job(counting, pieces_of(cut), keys, before, cut, low, self.width)
            if not job.run(Context(), cut, shared=False):
                raise _Declined
            other.counts = -(-before % BLOCK)
            other.add(Context(), keys[cut:], items[cut:], low, ends=True)

        together([lambda: self.add(env, keys[:cut], items[:cut], low, ends=False), second_part])
        self.add(env, *other.early, ends=True)
        self.blocks += other.blocks
        started = other.order[: other.groups]
        self.order = np.append(self.order[: self.groups], started[self.counts[started] == 0])
        self.groups = self.order.size


def _kernel(env: Context, count: int, write: Callable[..., str], *details: bool) -> int:
    if address := jit.kernel(env, (write, details), lambda: write(*details), _COST * count):
        return address
    raise _Declined


def _sums(env: Context, keys: Array, items: Array, low: int, width: int) -> Array:
    address = _kernel(env, keys.size, _write_adding, width > _NEAR)
    adder = _Adder(address, width)
    if cores() > 1 and width <= _NEAR and keys.size > max(4 * PIECE, BLOCK * width // 2):
        adder.add_on_two_cores(env, keys, items, low)
    else:
        adder.add(env, keys, items, low, ends=True)
    order = adder.order[: adder.groups]
    while True:
        slots, sums = map(np.concatenate, zip(*adder.blocks, strict=True))
        if slots.size == order.size:
            by_slot = np.empty(width, FLOAT)
            by_slot[slots] = sums
            return np.asarray(by_slot[order])
        adder = _Adder(address, width)  # the sums of the blocks are added up as the items were
        adder.add(env, slots, sums, ends=True)


def group_sums(env: Context, keys: Array, items: Array) -> Array | None:
    """In the order in which the integer keys first appear; None if it is left to the primitives."""
    if keys.size < jit.POLICY.large:
        return None
    keys, items, sums = np.ascontiguousarray(keys), np.ascontiguousarray(items), None
    if slots := hashing.narrow_range(keys):
        with contextlib.suppress(_Declined):
            sums = _sums(env, keys, items, *slots)
    if sums is None and (groups := hashing.groups_of(env, keys, numbered=True)):
        with contextlib.suppress(_Declined):
            sums = _sums(env, groups.numbers, items, 0, groups.firsts.size)
    if sums is None or np.isfinite(sums).all():
        return sums
    # An overflow may have left any of these, but so does a missing item.
    largest = max(np.fmax.reduce(items), -np.fmin.reduce(items))
    return None if largest > MAX_FLOAT / 2 / items.size else sums
