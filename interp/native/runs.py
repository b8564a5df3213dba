"""Kernels on short vectors that lie end to end: copying them, matching them and sorting them.

A vector is read in whole groups of 4-byte lanes under a mask, so a short one costs no branch.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh, scattered
from interp.native.ir import BIT, HALF, POINTER, TYPES, VOID, WORD, Routine, Term, module
from interp.native.jobs import PIECE, Job, Kernel, pieces_of
from interp.values.context import Context
from interp.values.kinds import INT, Array
from interp.values.packed import Copying

LANE_BYTES = 4
MIXER = 0x9E3779B97F4A7C15 - 2**64  # the golden ratio, which spreads runs of keys evenly
_LANES = 8
_FACTORS = [(MIXER * (2 * lane + 1) ** 7) % 2**62 | 1 for lane in range(_LANES)]
_MOST_RUNS = 2**29
_AHEAD = 8  # vectors that are on their way into the cache
_COST = 40  # of one vector, in operations


@contextmanager
def _masks(code: Routine, lanes: Term) -> Iterator[tuple[Term, Term]]:
    """The offset of each group of lanes, and which of them are used. There is at least one."""
    at = code.variable(0)
    with code.repeat() as done:
        start = at.get()
        steps = Term(code, HALF, f"<{', '.join(f'i32 {n}' for n in range(_LANES))}>", _LANES)
        yield start, steps < (lanes - start).min(_LANES).to(HALF)
        at.set(start + _LANES)
        code.proceed_if(start + _LANES < lanes, done)


def _read(address: Term, mask: Term) -> Term:
    """A group of lanes, with zeros for those that are not used."""
    code = address.code
    rest = code.constant(HALF, 1), mask, code.constant(HALF, 0).spread(_LANES)
    return code.call(HALF, f"llvm.masked.load.v{_LANES}i32.p0", address, *rest, lanes=_LANES)


def hash_of(code: Routine, data: Term, lanes: Term) -> Term:
    """Of so many lanes of memory. Its high bits are the well mixed ones."""
    total = code.variable(lanes)
    factors = Term(code, WORD, f"<{', '.join(f'i64 {each}' for each in _FACTORS)}>", _LANES)
    with _masks(code, lanes) as (at, mask):
        group = _read(data.at(at, HALF), mask)
        weighed = code.intrinsic("vector.reduce.add", group.to(WORD) * factors, result=WORD)
        total.set(mixed(total.get() + weighed))
    return total.get()


def mixed(key: Term) -> Term:
    product = key * MIXER
    return (product ^ (product >> 32)) * MIXER


def are_same(code: Routine, a: Term, b: Term, lanes: Term) -> Term:
    same = code.variable(code.constant(BIT, 1))
    with _masks(code, lanes) as (at, mask):
        mine, theirs = (_read(side.at(at, HALF), mask) for side in (a, b))
        same.set(same.get() & mine.equals(theirs).all())
    return same.get()


def copy_lanes(code: Routine, target: Term, source: Term, lanes: Term) -> None:
    with _masks(code, lanes) as (at, mask):
        group, address = _read(source.at(at, HALF), mask), target.at(at, HALF)
        store = f"llvm.masked.store.v{_LANES}i32.p0"
        code.call(VOID, store, group, address, code.constant(HALF, 1), mask)


def _write_copying(width: int) -> str:
    code = Kernel()
    target, places, source, starts, lengths = (code.parameter(POINTER) for _ in range(5))
    count = code.parameter()
    with code.items(count) as at:
        to, start, lanes = (each.load(WORD, at) * width for each in (places, starts, lengths))
        source.at(starts.load(WORD, (at + _AHEAD).min(count - 1)) * width, HALF).prefetch()
        copy_lanes(code, target.at(to, HALF), source.at(start, HALF), lanes)
    return module(code)


def _copy_runs(target: Array, places: Array, source: Array, starts: Array, lengths: Array) -> bool:
    width, work, env = (
        source.itemsize // LANE_BYTES,
        _COST // 4 * starts.size + target.size,
        Context(),
    )
    if not width or starts.size < jit.POLICY.large // 4:
        return False
    address = jit.kernel(env, (_write_copying, width), lambda: _write_copying(width), work)
    if address:
        arrays = map(np.ascontiguousarray, (places, source, starts, lengths))
        Job(address, pieces_of(starts.size), target, *arrays, starts.size).run(env, work)
    return bool(address)


Copying.kernel = _copy_runs


@contextmanager
def _hashed_first(
    code: Routine,
    piece: Term,
    count: Term,
    hashes: Term,
    run_at: Callable[[Term], tuple[Term, Term]],
) -> Iterator[Term]:
    """The offsets in a piece, once all its hashes are known, so that slots can be fetched early."""
    start, stop = piece * PIECE, ((piece + 1) * PIECE).min(count)
    with code.loop(start, stop) as at:
        hashes.store(at, hash_of(code, *run_at(at)))
    with code.loop(start, stop) as at:
        yield at


def _write_numbering(width: int) -> str:
    """A slot has a vector's hash in its high half, and one more than its number in the low."""
    code = Kernel()
    data, offsets, slots, firsts = (code.parameter(POINTER) for _ in range(4))
    count, mask, shift = (code.parameter() for _ in range(3))

    def run_at(at: Term) -> tuple[Term, Term]:
        start = offsets.load(WORD, at)
        return data.at(start * width, HALF), (offsets.load(WORD, at + 1) - start) * width

    with code.pieces() as piece, _hashed_first(code, piece, count, firsts, run_at) as at:
        mine, lanes = run_at(at)
        hashed = firsts.load(WORD, at)
        slots.at(firsts.load(WORD, (at + 2 * _AHEAD).min(count - 1)) >> shift, WORD).prefetch()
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
