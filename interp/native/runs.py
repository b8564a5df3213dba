"""Kernels on short vectors that lie end to end: finding the equal ones, and keys to sort them by.

A vector is read in whole groups of 4-byte lanes under a mask, so a short one costs no branch.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh, scattered
from interp.native.ir import BIT, HALF, POINTER, TYPES, WORD, Routine, Term, module
from interp.native.jobs import Job, Kernel, pieces_of
from interp.values.context import Context
from interp.values.kinds import INT, Array

LANE_BYTES = 4
MIXER = 0x9E3779B97F4A7C15 - 2**64  # the golden ratio, which spreads runs of keys evenly
_LANES = 8
_FACTORS = [(MIXER * (2 * lane + 1) ** 7) % 2**62 | 1 for lane in range(_LANES)]
_MOST_RUNS = 2**29
_COST = 40  # of one vector, in operations


@contextmanager
def _groups(code: Routine, lanes: Term, *addresses: Term) -> Iterator[list[Term]]:
    """Each group of lanes at these addresses, with zeros past the end. There is at least one."""
    at = code.variable(0)
    with code.repeat() as done:
        start = at.get()
        left = (lanes - start).min(_LANES).to(HALF)
        steps = Term(code, HALF, f"<{', '.join(f'i32 {n}' for n in range(_LANES))}>", _LANES)
        zeros, name = code.constant(HALF, 0).spread(_LANES), f"llvm.masked.load.v{_LANES}i32.p0"
        rest = code.constant(HALF, 1), steps < left, zeros
        yield [
            code.call(HALF, name, each.at(start, HALF), *rest, lanes=_LANES) for each in addresses
        ]
        at.set(start + _LANES)
        code.proceed_if(start + _LANES < lanes, done)


def hash_of(code: Routine, data: Term, lanes: Term) -> Term:
    """Of so many lanes of memory. Its high bits are the well mixed ones."""
    total = code.variable(lanes)
    factors = Term(code, WORD, f"<{', '.join(f'i64 {each}' for each in _FACTORS)}>", _LANES)
    with _groups(code, lanes, data) as (group,):
        weighed = code.intrinsic("vector.reduce.add", group.to(WORD) * factors, result=WORD)
        total.set(mixed(total.get() + weighed))
    return total.get()


def mixed(key: Term) -> Term:
    product = key * MIXER
    return (product ^ (product >> 32)) * MIXER


def are_same(code: Routine, a: Term, b: Term, lanes: Term) -> Term:
    same = code.variable(code.constant(BIT, 1))
    with _groups(code, lanes, a, b) as (mine, theirs):
        same.set(same.get() & mine.equals(theirs).all())
    return same.get()


def _write_numbering(width: int) -> str:
    """A slot has a vector's hash in its high half, and one more than its number in the low."""
    code = Kernel()
    data, offsets, slots, firsts = (code.parameter(POINTER) for _ in range(4))
    count, mask, shift = (code.parameter() for _ in range(3))

    def run_at(at: Term) -> tuple[Term, Term]:
        start = offsets.load(WORD, at)
        return data.at(start * width, HALF), (offsets.load(WORD, at + 1) - start) * width

    with code.items(count) as at:
        mine, lanes = run_at(at)
        hashed = hash_of(code, mine, lanes)
        place, first = code.variable(hashed >> shift), code.variable(at)
        with code.repeat() as done:
            held = slots.load(WORD, place.get())
            with code.when(held.equals(0)):
                slots.store(place.get(), (hashed >> 16 << 32) | (at + 1))
                code.proceed_if(code.constant(BIT, 0), done)
            with code.when(((held ^ (hashed >> 16 << 32)) >> 32).equals(0)):
                other = (held & 0xFFFFFFFF) - 1
                theirs, their_lanes = run_at(other)
                same = lanes.equals(their_lanes) & are_same(
                    code, mine, theirs, lanes.min(their_lanes)
                )
                first.set(same.choose(other, at))
                code.proceed_if(~same, done)
            place.set((place.get() + 1) & mask)
        firsts.store(at, first.get())
    return module(code)


def first_equals(env: Context, data: Array, offsets: Array) -> Array | None:
    """For each vector, the number of the first that has the same bits. Items have 4 bytes or 8."""
    count, width = offsets.size - 1, data.itemsize // LANE_BYTES
    work = _COST * count + data.size
    if not jit.POLICY.large // 16 <= count <= _MOST_RUNS:
        return None
    address = jit.kernel(env, (_write_numbering, width), lambda: _write_numbering(width), work)
    if not address:
        return None
    bits = (count + count // 2).bit_length()
    slots, firsts = scattered(env, (1 << bits,), INT), fresh((count,), INT)
    slots.fill(0)
    table = slots, firsts, count, slots.size - 1, 64 - bits
    Job(address, pieces_of(count), data, offsets, *table).run(env, work, shared=False)
    return firsts


def _write_keys(kind: str) -> str:
    code = Kernel()
    data, starts, ends, keys = (code.parameter(POINTER) for _ in range(4))
    count, width, base, below = (code.parameter() for _ in range(4))
    with code.items(count) as at:
        start, end, key = (
            starts.load(WORD, at),
            ends.load(WORD, at),
            code.variable(keys.load(WORD, at)),
        )
        with code.loop(0, width) as step:
            inside = start + step < end
            digit = data.load(kind, inside.choose(start + step, 0)).to(WORD) - below
            key.set(key.get() * base + inside.choose(digit, 0))
        keys.store(at, key.get())
    return module(code)


def add_digits(
    env: Context, keys: Array, data: Array, starts: Array, ends: Array, *digits: int
) -> None:
    """Give each key, as further digits, the first items of its stretch of `data`, which has some.

    `digits` are how many, their base, and what is taken from an item. Past the end, a digit is 0.
    """
    (width, base, below), kind = digits, TYPES[data.dtype]
    work = 4 * width * keys.size
    address = keys.size >= jit.POLICY.large and jit.kernel(
        env, (_write_keys, kind), lambda: _write_keys(kind), work
    )
    if address:
        Job(address, pieces_of(keys.size), data, starts, ends, keys, keys.size, *digits).run(
            env, work
        )
        return
    for step in range(width):
        env.poll()
        keys *= base
        places = starts + step
        keys += np.where(places < ends, data.take(places, mode="clip").astype(INT) - below, 0)
