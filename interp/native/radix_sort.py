"""A stable grade of 64-bit keys, by their leading bits first.

A run of keys is dealt into buckets by where each key lies between the run's least and greatest, so
the work follows the range that the keys really have. Long runs are dealt on all cores. Each short
one is then finished on one core, within its cache.
"""

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh, scattered
from interp.native.ir import BIT, DOUBLE, HALF, POINTER, TYPES, VOID, WORD, Routine, Term, module
from interp.native.jobs import PIECE, Job, Kernel, pieces_of
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, MAX_INT, Array

_BITS = 11  # of the key that choose a bucket, at most
_BUCKETS = 1 << _BITS
_BY_INSERTION = 32  # items
_SHORT = 2 * PIECE
_COST = 8  # of one pass over one key, in operations
_PAIR = 16  # bytes: a key and its index


def _write_pairing(kind: str) -> str:
    """Makes pairs of keys and indices, and notes each piece's least and greatest key."""
    code = Kernel()
    keys, pairs, extremes = (code.parameter(POINTER) for _ in range(3))
    count, flip = code.parameter(), code.parameter()
    with code.pieces() as piece:
        low, high = code.variable(MAX_INT), code.variable(~MAX_INT)
        with code.loop(piece * PIECE, ((piece + 1) * PIECE).min(count)) as at:
            key = keys.load(kind, at)
            if kind == DOUBLE:
                # Floats order as their bits do, once the negative ones are inverted. Adding 0 makes
                # one number of the two zeros.
                bits = code.value(WORD, f"bitcast {key + 0.0} to i64")
                key = (bits < 0).choose(bits ^ MAX_INT, bits)
            key ^= flip
            pairs.store(at * 2, key)
            pairs.store(at * 2 + 1, at)
            low.set(low.get().min(key))
            high.set(high.get().max(key))
        extremes.store(piece * 2, low.get())
        extremes.store(piece * 2 + 1, high.get())
    return module(code)


def _count(code: Routine, pairs: Term, at: Term, table: Term, low: Term, shift: Term) -> Term:
    """Add one to the count of a pair's bucket, and give what that was."""
    bucket = (pairs.load(WORD, at * 2) - low) >> shift
    before = table.load(HALF, bucket)
    table.store(bucket, before + 1)
    return before.to(WORD)


def _move(target: Term, to: Term, source: Term, at: Term) -> None:
    target.store(to * 2, source.load(WORD, at * 2, 2))


def _write_dealing() -> str:
    """Counts each piece's pairs by bucket. With a target, it moves them where the counts say."""
    code = Kernel()
    pairs, target, tables = (code.parameter(POINTER) for _ in range(3))
    count, low, shift = (code.parameter() for _ in range(3))
    with code.pieces() as piece:
        table = tables.at(piece * _BUCKETS, HALF)
        with code.loop(piece * PIECE, ((piece + 1) * PIECE).min(count)) as at:
            place = _count(code, pairs, at, table, low, shift)
            with code.when(target.differs(0)):
                _move(target, place, pairs, at)
    return module(code)


def _write_rough_sort() -> Routine:
    """Deals a run, and its buckets in turn, until no pair is far from its place."""
    code = Routine("rough", VOID, [POINTER, POINTER, WORD])
    pairs, spare, count = code.parameters
    least, greatest = code.variable(MAX_INT), code.variable(~MAX_INT)
    with code.loop(0, count) as at:
        least.set(least.get().min(key := pairs.load(WORD, at * 2)))
        greatest.set(greatest.get().max(key))
    low, span = least.get(), greatest.get() - least.get()

    def length(word: Term) -> Term:
        return code.constant(WORD, 64) - code.intrinsic("ctlz", word, code.constant(BIT, 0))

    with code.when(span.differs(0)):
        shift = (length(span) - length(count).min(_BITS + 1)).max(0)
        buckets, table = (span >> shift) + 1, code.room(8 * _BUCKETS)
        zero, never = code.constant("i8", 0), code.constant(BIT, 0)
        code.call(VOID, "llvm.memset.p0.i64", table, zero, buckets * 4, never)
        with code.loop(0, count) as at:
            _count(code, pairs, at, table, low, shift)
        total, largest = code.variable(0), code.variable(0)
        with code.loop(0, buckets) as bucket:
            size = table.load(HALF, bucket).to(WORD)
            table.store(bucket, total.get().to(HALF))
            total.set(total.get() + size)
            largest.set(largest.get().max(size))
        code.copy(spare, pairs, count * _PAIR)
        with code.loop(0, count) as at:
            _move(pairs, _count(code, spare, at, table, low, shift), spare, at)
        start = code.variable(0)
        with code.when(largest.get() > _BY_INSERTION), code.loop(0, buckets) as bucket:
            end = table.load(HALF, bucket).to(WORD)
            with code.when(end - start.get() > _BY_INSERTION):
                code.call(VOID, code.name, pairs.at(start.get() * _PAIR), spare, end - start.get())
            start.set(end)
    code.do("ret void")
    return code


def _write_finishing() -> str:
    """Sorts each short run, and puts out its indices."""
    code, rough = Kernel(), _write_rough_sort()
    all_pairs, all_spare, runs, order = (code.parameter(POINTER) for _ in range(4))
    origin = code.parameter()
    with code.pieces() as piece:
        start = runs.load(WORD, piece * 2)
        count = runs.load(WORD, piece * 2 + 1) - start
        pairs = all_pairs.at(start * _PAIR)
        with code.when(count > _BY_INSERTION):
            code.call(VOID, rough.name, pairs, all_spare.at(start * _PAIR), count)
        with code.loop(1, count) as at:
            key, pair, gap = (
                pairs.load(WORD, at * 2),
                pairs.load(WORD, at * 2, 2),
                code.variable(at),
            )
            with code.repeat() as done:
                code.proceed_if(gap.get() > 0, done)
                code.proceed_if(pairs.load(WORD, gap.get() * 2 - 2) > key, done)
                _move(pairs, gap.get(), pairs, gap.get() - 1)
                gap.set(gap.get() - 1)
            pairs.store(gap.get() * 2, pair)
        with code.loop(0, count) as at:
            order.store(start + at, pairs.load(WORD, at * 2 + 1) + origin)
    return module(code, rough)


def _deal(env: Context, kernel: int, pairs: Array, target: Array, low: int, high: int) -> Array:
    """Deal the pairs into `target`, and give the place where each bucket starts, and the end."""
    shift, pieces = max(0, (high - low).bit_length() - _BITS), pieces_of(len(pairs))
    counts = np.zeros((pieces, _BUCKETS), np.int32)
    Job(kernel, pieces, pairs, 0, counts, len(pairs), low, shift).run(env, _COST * len(pairs))
    edges = np.concatenate(([0], counts.sum(axis=0).cumsum()))
    places = (counts.cumsum(axis=0) - counts + edges[:-1]).astype(np.int32)
    Job(kernel, pieces, pairs, target, places, len(pairs), low, shift).run(env, _COST * len(pairs))
    return edges


def grade(env: Context, keys: Array, origin: int, *, descending: bool) -> Array | None:
    """The indices, from `origin`, that sort a vector with no missing numbers."""
    count = len(keys)
    if not jit.POLICY.large <= count < 2**31:
        return None
    keys = np.ascontiguousarray(keys, FLOAT if keys.dtype == FLOAT else INT)
    kind, work = TYPES[keys.dtype], 2 * count
    kernels = (
        jit.kernel(env, (_write_pairing, kind), lambda: _write_pairing(kind), work),
        jit.kernel(env, _write_dealing, _write_dealing, work),
        jit.kernel(env, _write_finishing, _write_finishing, work),
    )
    if not all(kernels):
        return None
    pairing, dealing, finishing = kernels
    pairs, spare = scattered(env, (count, 2), INT), fresh((count, 2), INT)
    extremes = np.empty((pieces_of(count), 2), INT)
    job = Job(pairing, len(extremes), keys, spare, extremes, count, -int(descending))
    job.run(env, _COST * count)
    waiting = [_deal(env, dealing, spare, pairs, int(extremes.min()), int(extremes.max()))]
    short = []
    while waiting:
        edges = waiting.pop()
        runs = np.column_stack((edges[:-1], edges[1:]))
        lengths = np.diff(edges)
        short.append(runs[(lengths > 0) & (lengths <= _SHORT)])
        for start, stop in runs[lengths > _SHORT].tolist():
            run = pairs[start:stop]
            low, high = int(run[:, 0].min()), int(run[:, 0].max())
            if low == high:  # in order already, so any cuts will do
                waiting.append(np.append(np.arange(start, stop, _SHORT), stop))
            else:
                spare[start:stop] = run
                waiting.append(start + _deal(env, dealing, spare[start:stop], run, low, high))
    runs, order = np.concatenate(short), fresh((count,), INT)
    Job(finishing, len(runs), pairs, spare, runs, order, origin).run(env, 4 * _COST * count)
    return order
