"""The code that adds floats up in the order that `values/summation.py` lays down."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from interp.native.ir import DOUBLE, WORD, Term, Variable
from interp.native.scalars import Scalars
from interp.values.kinds import MAX_FLOAT
from interp.values.summation import BLOCK, LANES

Reader: TypeAlias = Callable[[Term, int], Term]  # gives so many items from an offset on

LONGEST_SUM = BLOCK**3  # for `sum_of`, which keeps the sums of two levels of blocks on the stack


def addend(s: Scalars, item: Term) -> Term:
    """The item, required to be so small that adding up a block needs no look for overflow."""
    s.require(~(abs(item) > MAX_FLOAT / (2 * BLOCK)))
    return item


def in_pairs(totals: Sequence[Term]) -> Term:
    """The sum of a block's running totals."""
    while len(totals) > 1:
        totals = [a + b for a, b in zip(totals[::2], totals[1::2], strict=True)]
    return totals[0]


def _in_memory(items: Term, width: int = 1) -> Reader:
    return lambda at, count: items.load(DOUBLE, at * width, count * width)


def block_sum(s: Scalars, read: Reader, count: Term, width: int = 1) -> Term:
    """Of up to a block of floats; with `width`, of each column of so many rows."""
    code, rounds = s.code, count & -LANES
    total = code.variable(code.constant(DOUBLE, 0), width)
    with code.when(rounds > 0):
        lanes = code.variable(code.constant(DOUBLE, 0), LANES * width)
        with code.loop(0, rounds, LANES) as at:
            lanes.set(lanes.get() + addend(s, read(at, LANES)))
            s.check()
        totals = [lanes.get()]
        while len(totals) < LANES:
            totals = [half for each in totals for half in each.halves()]
        total.set(in_pairs(totals))
    with code.loop(rounds, count) as at:
        total.set(total.get() + addend(s, read(at, 1)))
        s.check()
    return total.get()


def sum_of(s: Scalars, count: Term, get: Callable[[Term], Term], width: int = 1) -> Term:
    """Of up to `LONGEST_SUM` floats that are computed one by one, each in `width` lanes."""
    code = s.code
    items, sums, tops = (code.room(8 * BLOCK * width) for _ in range(3))
    total = code.variable(code.constant(DOUBLE, 0), width)
    short, long, after = code.label(), code.label(), code.label()
    code.branch(count < LANES, short, long, likely=True)
    code.begin(short)  # so few are added from the left, with no need of memory
    with code.loop(0, count) as at:
        total.set(total.get() + addend(s, get(at)))
        s.check()
    code.jump(after)
    code.begin(long)

    def add_up(source: Term, length: Term, target: Term, at: Term) -> None:
        total.set(block_sum(s, _in_memory(source, width), length, width))
        target.store(at * width, total.get())

    with code.loop(0, count, BLOCK**2) as first:
        size = (count - first).min(BLOCK**2)
        with code.loop(0, size, BLOCK) as start:
            length = (size - start).min(BLOCK)
            with code.loop(0, length) as at:
                items.store(at * width, get(first + start + at))
                s.check()
            add_up(items, length, sums, start / BLOCK)
        with code.when(count > BLOCK):
            add_up(sums, (size + (BLOCK - 1)) / BLOCK, tops, first / BLOCK**2)
    with code.when(count > BLOCK**2):
        add_up(tops, (count + (BLOCK**2 - 1)) / BLOCK**2, sums, code.constant(WORD, 0))
    code.jump(after)
    code.begin(after)
    return total.get()


class Blocks:
    """Takes floats in runs of any length, and puts out the sum of each block of them.

    A run is written at `end`. `items` has room for a block more than the longest run.
    """

    def __init__(self, s: Scalars, items: Term, held: Variable, sums: Term, done: Variable) -> None:
        self.s = s
        self.items = items
        self.held = held  # how many items wait for their block to be filled
        self.sums = sums
        self.done = done  # the place in `sums` of the next block's

    @property
    def end(self) -> Term:
        return self.items.at(self.held.get(), DOUBLE)

    def put(self, read: Reader, count: Term) -> None:
        """A block that need not pass through `items`, as none wait there."""
        self.sums.store(self.done.get(), block_sum(self.s, read, count))
        self.done.set(self.done.get() + 1)

    def take(self, count: Term, *, last: Term | None = None) -> None:
        """A run has been written. Where `last` holds, its last block need not be full."""
        code, held = self.s.code, self.held.get() + count
        ready = held & -BLOCK if last is None else last.choose(held, held & -BLOCK)
        with code.loop(0, ready, BLOCK) as start:
            self.put(_in_memory(self.items.at(start, DOUBLE)), (ready - start).min(BLOCK))
        with code.when((ready > 0) & (held > ready)):
            code.copy(self.items, self.items.at(ready, DOUBLE), (held - ready) * 8)
        self.held.set(held - ready)
