"""Joining the strings of each of many packed lists, which are read where they lie."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from interp.native import cpython, jit
from interp.native.buffers import fresh
from interp.native.ir import HALF, POINTER, WORD, Term, module
from interp.native.jobs import Job, Kernel, pieces_of
from interp.native.runs import copy_lanes
from interp.values.context import Context
from interp.values.kinds import CHAR, INT, Array
from interp.values.model import Packed
from interp.values.packed import Ragged, offsets_of

_COST = 40  # of one string, in operations


@contextmanager
def _lists(code: Kernel) -> Iterator[tuple[Term, Term, Term, Term]]:
    """Each one's number, characters, offsets and count. Any other kind of item fails the job."""
    items, count = code.parameter(POINTER), code.parameter()
    with code.items(count) as at:
        item = items.load(POINTER, at)
        code.unless(cpython.is_a(item, Packed), code.failure)
        data, offsets = (cpython.field_of(item, Packed, name) for name in ("data", "offsets"))
        for array, dtype in (data, CHAR), (offsets, INT):
            code.unless(cpython.is_a(array, np.ndarray), code.failure)
            kind = array.field(cpython.Part.DTYPE, POINTER).get().at(cpython.TYPE_NUMBER).load(HALF)
            code.unless(kind.equals(dtype.num), code.failure)
            code.unless(cpython.has_flags(array, cpython.CONTIGUOUS), code.failure)
        yield (
            at,
            cpython.data_of(data),
            cpython.data_of(offsets),
            cpython.length_of(offsets).get() - 1,
        )


def _write_measuring() -> str:
    code = Kernel()
    lengths, width = code.parameter(POINTER), code.parameter()
    with _lists(code) as (at, _, offsets, count):
        lengths.store(at, offsets.load(WORD, count) - offsets.load(WORD, 0) + width * (count - 1))
    return module(code)


def _write_joining() -> str:
    code = Kernel()
    result, starts, separator = (code.parameter(POINTER) for _ in range(3))
    width = code.parameter()
    with _lists(code) as (at, data, offsets, count):
        place = code.variable(starts.load(WORD, at))
        with code.loop(0, count) as string:
            with code.when(string > 0):
                with code.loop(0, width) as step:
                    result.store(place.get() + step, separator.load(HALF, step))
                place.set(place.get() + width)
            start = offsets.load(WORD, string)
            length = offsets.load(WORD, string + 1) - start
            copy_lanes(code, result.at(place.get(), HALF), data.at(start, HALF), length)
            place.set(place.get() + length)
    return module(code)


def joined_lists(env: Context, separator: Array, lists: Array, strings: int) -> Ragged | None:
    """One string for each item of a vector, if all are packed lists of strings.

    `strings` is about how many those are in all.
    """
    work, pieces = _COST * strings, pieces_of(lists.size)
    if strings < jit.POLICY.large // 4 or not cpython.is_as_expected():
        return None
    measure, join = (jit.kernel(env, w, w, work) for w in (_write_measuring, _write_joining))
    if not (measure and join):
        return None
    lengths, given = np.empty(lists.size, INT), (np.ascontiguousarray(lists), lists.size)
    if not Job(measure, pieces, lengths, separator.size, *given).run(env, work):
        return None
    offsets = offsets_of(lengths)
    result = fresh((offsets.item(-1),), CHAR)
    Job(join, pieces, result, offsets, separator, separator.size, *given).run(env, work)
    return Ragged(result, offsets)
