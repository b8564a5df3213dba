"""Searching and grouping of integer keys.

Keys in a narrow range index a table directly. Others are hashed into one, with linear probing. A
slot holds 0, or one more than the number under which a key is filed.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from interp.native import jit
from interp.native.buffers import fresh, scattered
from interp.native.formulas import Runs
from interp.native.ir import BIT, HALF, POINTER, TYPES, WORD, Term, module
from interp.native.jobs import PIECE, Job, Kernel, cores, cuts_of, pieces_of, together
from interp.native.runs import mixed
from interp.values.context import Context
from interp.values.kinds import BOOL, INT, Array

_SLOT = np.dtype(np.int32)
_MOST_KEYS = 2**30
_AHEAD = 16  # keys whose slots are on their way into the cache
_FAR_AHEAD = 256  # keys that are on their way there themselves
_FIRST_CAPACITY = 1 << 12
_GROUPS, _STOPPED = 7, 8  # the parameters that numbering reports in
_LANES = 32
_COST = 8  # of one key, in operations


class _Table(NamedTuple):
    slots: Array
    low: int  # the key of the first slot, if it is direct
    direct: bool

    def parameters(self) -> tuple[Array, int, int, int]:
        return self.slots, self.slots.size, self.low, 65 - self.slots.size.bit_length()


def _new_table(env: Context, size: int, low: int | None) -> _Table:
    slots = scattered(env, (size,), _SLOT)
    slots.fill(0)
    return _Table(slots, low or 0, low is not None)


def _hashed_table(env: Context, keys: int) -> _Table:
    return _new_table(env, 1 << (3 * keys).bit_length(), None)


def _sampled_range(keys: Array) -> tuple[int, int]:
    sample = keys[:: max(1, keys.size // 256)]
    return int(sample.min()), int(sample.max())


def _direct_table(env: Context, keys: Array, most: int) -> _Table | None:
    low, high = _sampled_range(keys)
    if high - low >= most:
        return None
    low, high = int(keys.min()), int(keys.max())
    return _new_table(env, high - low + 1, low) if high - low < min(most, _MOST_KEYS) else None


class _Lookup:
    """The code that finds the slot for each of a vector's keys."""

    def __init__(self, code: Kernel, direct: bool) -> None:
        self.code, self.direct = code, direct
        self.keys, self.count = code.parameter(POINTER), code.parameter()
        self.filed = code.parameter(POINTER)  # the keys in the table, by their numbers
        self.slots = code.parameter(POINTER)
        self.size, self.low, self.shift = (code.parameter() for _ in range(3))

    def _home(self, key: Term) -> Term:
        return mixed(key) >> self.shift

    def find(self, at: Term, *, inside: bool) -> tuple[Term, Term]:
        """The slot of a key, and what that holds. With `inside`, a key out of range fails."""
        code, key = self.code, self.keys.load(WORD, at)
        self.keys.at(at + _FAR_AHEAD, WORD).prefetch()
        if self.direct:
            slot = key - self.low
            within = slot.below(self.size)
            if inside:
                code.unless(within, code.failure)
                return slot, self.slots.load(HALF, slot).to(WORD)
            return slot, within.choose(self.slots.load(HALF, within.choose(slot, 0)).to(WORD), 0)
        coming = self._home(self.keys.load(WORD, (at + _AHEAD).min(self.count - 1)))
        self.slots.at(coming, HALF).prefetch()
        place = code.variable(self._home(key))
        with code.repeat() as done:
            slot = place.get()
            held = self.slots.load(HALF, slot).to(WORD)
            code.proceed_if(held.differs(0), done)
            code.proceed_if(self.filed.load(WORD, held - 1).differs(key), done)
            place.set((slot + 1) & (self.size - 1))
        return slot, held


def _write_filing(direct: bool) -> str:
    """Files each key under the offset where it first stands."""
    code = Kernel()
    lookup = _Lookup(code, direct)
    with code.items(lookup.count) as at:
        slot, held = lookup.find(at, inside=True)
        lookup.slots.store(slot, held.equals(0).choose(at + 1, held).to(HALF))
    return module(code)


def _write_probing(direct: bool, kind: str) -> str:
    code = Kernel()
    lookup = _Lookup(code, direct)
    results, absent, origin = code.parameter(POINTER), code.parameter(), code.parameter()
    with code.items(lookup.count) as at:
        held = lookup.find(at, inside=False)[1]
        found = held.differs(0)
        results.store(at, found if kind == BIT else found.choose(held - 1, absent) + origin)
    return module(code)


def search(env: Context, haystack: Array, needles: Array, origin: int | None) -> Array | None:
    """Where each needle first stands, counted from `origin`; with None, whether it does at all."""
    total = haystack.size + needles.size
    if not jit.POLICY.enabled or total < jit.POLICY.large or haystack.size > _MOST_KEYS // 4:
        return None
    haystack, needles = np.ascontiguousarray(haystack), np.ascontiguousarray(needles)
    table = _direct_table(env, haystack, 4 * total + 1024)
    direct, dtype = table is not None, BOOL if origin is None else INT
    work, kind = _COST * total, TYPES[dtype]
    filing = jit.kernel(env, (_write_filing, direct), lambda: _write_filing(direct), work)
    probing = jit.kernel(
        env, (_write_probing, direct, kind), lambda: _write_probing(direct, kind), work
    )
    if not (filing and probing):
        return None
    shared = haystack, *(table or _hashed_table(env, haystack.size)).parameters()
    job = Job(filing, pieces_of(haystack.size), haystack, haystack.size, *shared)
    job.run(env, _COST * haystack.size, shared=False)
    results = fresh(needles.shape, dtype)
    ends = results, haystack.size, origin or 0
    job = Job(probing, pieces_of(needles.size), needles, needles.size, *shared, *ends)
    job.run(env, _COST * needles.size)
    return results


def _write_numbering(direct: bool, numbered: bool, fold: str, kind: str) -> str:
    """Files each new key under the next number. If it fails for want of room, it says where."""
    code = Kernel()
    lookup = _Lookup(code, direct)
    groups, stopped = code.cell(), code.cell()
    start, capacity = code.parameter(), code.parameter()
    firsts, numbers, totals, items = (code.parameter(POINTER) for _ in range(4))
    scalars = Runs(code, 0, [], capacity)
    with code.pieces() as piece:
        first = start + piece * PIECE
        with code.loop(first, (first + PIECE).min(lookup.count)) as at:
            slot, held = lookup.find(at, inside=True)
            group, old, new, after = code.variable(held - 1), *(code.label() for _ in range(3))
            code.branch(held.differs(0), old, new, likely=True)
            code.begin(old)
            if fold:
                total = scalars.apply(fold, totals.load(kind, held - 1), items.load(kind, at))
                scalars.check()
                totals.store(held - 1, total)
            code.jump(after)
            code.begin(new)
            number = groups.get()
            with code.when(number.equals(capacity), rarely=True):
                stopped.set(at)
                code.unless(code.constant(BIT, 0), code.failure)
            lookup.slots.store(slot, (number + 1).to(HALF))
            lookup.filed.store(number, lookup.keys.load(WORD, at))
            firsts.store(number, at)
            if fold:
                totals.store(number, items.load(kind, at))
            groups.set(number + 1)
            group.set(number)
            code.jump(after)
            code.begin(after)
            if numbered:
                numbers.store(at, group.get())
    return module(code)


class Groups(NamedTuple):
    """The distinct keys of a vector, in the order of their first appearance."""

    firsts: Array  # where each first stands
    numbers: Array  # for each item, its group; empty unless it was asked for
    totals: Array  # for each group, the reduction of its items


def groups_of(
    env: Context, keys: Array, *, numbered: bool = False, fold: str = "", items: Array | None = None
) -> Groups | None:
    """With `fold`, `items` are reduced by that function in each group, in no fixed order."""
    if not jit.POLICY.enabled or not jit.POLICY.large <= keys.size <= _MOST_KEYS // 4:
        return None
    keys = np.ascontiguousarray(keys)
    items = keys if items is None else np.ascontiguousarray(items)
    if keys.size > 4 * PIECE and not (numbered or fold) and (groups := _all_come_early(env, keys)):
        return groups
    if keys.size > 4 * PIECE and not numbered and (groups := _few_groups(env, keys, fold, items)):
        return groups
    table = _direct_table(env, keys, keys.size + 1024)
    address = _numbering(env, keys.size, table is not None, numbered, fold, TYPES[items.dtype])
    return _number(env, address, table, keys, items, numbered) if address else None


def _numbering(env: Context, count: int, *key: Any) -> int:
    return jit.kernel(env, (_write_numbering, key), lambda: _write_numbering(*key), _COST * count)


def narrow_range(keys: Array) -> tuple[int, int] | None:
    """If a sample's range is narrow, the start and size of one that is likely to hold all keys."""
    low, high = _sampled_range(keys)
    margin = high - low + 64
    if margin > _FIRST_CAPACITY or max(-low, high) > 2**62:
        return None
    return low - margin, 3 * margin


def _write_range_check() -> str:
    code = Kernel()
    keys, count, low, size = code.parameter(POINTER), *(code.parameter() for _ in range(3))
    with code.pieces() as piece, code.loop(piece * PIECE, (piece + 1) * PIECE, _LANES) as at:
        some = keys.load(WORD, at.min(count - _LANES), _LANES)
        code.unless((some - low).below(size).all(), code.failure)
    return module(code)


def _all_come_early(env: Context, keys: Array) -> Groups | None:
    """If the first keys fill their range, the others need only be seen to lie in it."""
    if narrow_range(keys) is None:
        return None
    head = keys[:PIECE]
    low, size = int(head.min()), int(head.max()) - int(head.min()) + 1
    groups = groups_of(env, head) if size <= _FIRST_CAPACITY else None
    if groups is None or groups.firsts.size < size:
        return None
    address = jit.kernel(env, _write_range_check, _write_range_check, keys.size)
    job = address and Job(address, pieces_of(keys.size), keys, keys.size, low, size)
    return groups if job and job.run(env, keys.size) else None


def _few_groups(env: Context, keys: Array, fold: str, items: Array) -> Groups | None:
    """If the keys have a narrow range, each core groups a part."""
    if (slots := narrow_range(keys)) is None:
        return None
    low, size = slots
    address = _numbering(env, keys.size, True, False, fold, TYPES[items.dtype])

    def number(env: Context, keys: Array, items: Array) -> Groups | None:
        return _number(env, address, _new_table(env, size, low), keys, items, False)

    cuts, parts = cuts_of(keys.size, cores()), []
    tasks = [
        partial(number, Context() if cut.start else env, keys[cut], items[cut]) for cut in cuts
    ]
    for cut, part in zip(cuts, together(tasks) if address else [None], strict=False):
        if part is None:
            return None
        parts.append((part.firsts + cut.start, part.totals))
    firsts, totals = map(np.concatenate, zip(*parts, strict=True))
    merged = number(env, keys[firsts], totals)
    return merged and merged._replace(firsts=firsts[merged.firsts])


def _number(
    env: Context, address: int, table: _Table | None, keys: Array, items: Array, numbered: bool
) -> Groups | None:
    """Without a direct table, it hashes the keys into one that it makes larger as needed."""
    numbers = fresh((keys.size * numbered,), INT)
    capacity = table.slots.size if table else min(_FIRST_CAPACITY, keys.size)
    columns = [np.empty(0, INT), np.empty(0, INT), np.empty(0, items.dtype)]
    count = start = 0
    while start >= 0:
        filed, firsts, totals = columns = [_grown(column, count, capacity) for column in columns]
        slots = (table or _hashed_table(env, capacity)).parameters()
        if count:
            filing = jit.address(env, (_write_filing, False), lambda: _write_filing(False))
            if not filing:
                break
            job = Job(filing, pieces_of(count), filed, count, filed, *slots)
            job.run(env, _COST * count, shared=False)
        state = count, -1, start, capacity, firsts, numbers, totals, items
        job = Job(address, pieces_of(keys.size - start), keys, keys.size, filed, *slots, *state)
        finished = job.run(env, _COST * keys.size, shared=False)
        count, start = job[_GROUPS], job[_STOPPED]
        if finished:
            return Groups(firsts[:count], numbers, totals[:count])
        # Where most keys so far were new, most of the rest will be.
        capacity = keys.size if 2 * count > start > 1 << 14 else min(keys.size, 8 * capacity)
    return None


def _grown(column: Array, count: int, capacity: int) -> Array:
    grown = fresh((capacity,), column.dtype)
    grown[:count] = column[:count]
    return grown


def _write_dealing() -> str:
    code = Kernel()
    numbers, places, order = (code.parameter(POINTER) for _ in range(3))
    count, origin = code.parameter(), code.parameter()
    with code.items(count) as at:
        group = numbers.load(WORD, at)
        place = places.load(WORD, group)
        order.store(place, at + origin)
        places.store(group, place + 1)
    return module(code)


def in_group_order(env: Context, numbers: Array, counts: Array, origin: int) -> Array | None:
    """The indices of the first group's items, then those of the second's, and so on."""
    work = _COST * numbers.size
    address = numbers.size >= jit.POLICY.large and jit.kernel(
        env, _write_dealing, _write_dealing, work
    )
    if not address:
        return None
    order, places = scattered(env, numbers.shape, INT), np.cumsum(counts) - counts
    job = Job(address, pieces_of(numbers.size), numbers, places, order, numbers.size, origin)
    job.run(env, work, shared=False)
    return order
