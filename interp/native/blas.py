"""Matrix products and LAPACK, with digits that do not depend on the number of cores.

BLAS rounds otherwise for each number of its own threads. So it is kept to one, and a product is
cut into parts by its shape alone, which the cores then share. It rounds otherwise for each layout
in memory too, so it is given just one.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from interp.native.buffers import fresh
from interp.native.jobs import cores, cuts_of, together
from interp.values.context import Context
from interp.values.kinds import Array

SMALL_PRODUCT = 1 << 13  # multiplications, for which BLAS starts no thread

_THINNEST_PART = 192  # rows or columns; each part makes its own copy of the other matrix
_LEAST_WORK = 1 << 20  # multiplications in a part
_ITEMS_IN_A_PART = 1 << 18  # of a matrix whose long axis is summed over
_MOST_AT_ONCE = 16  # parts for each core
_WORK_BETWEEN_POLLS = 1 << 31
_TURN = threading.RLock()  # the limit holds for the whole process, so sessions take turns


@functools.cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    with _TURN, _controller().limit(limits=1, user_api="blas"):
        yield


def product(env: Context, a: Array, b: Array) -> Array:
    """Of two matrices of floats, or of complex numbers."""
    (rows, inner), columns = a.shape, b.shape[1]
    length, work = max(rows, columns), a.size * columns
    if work <= SMALL_PRODUCT:
        return np.asarray(np.ascontiguousarray(a) @ np.ascontiguousarray(b))
    result = fresh((rows, columns), a.dtype)
    depth = max(_ITEMS_IN_A_PART // length, length)
    with one_thread():
        if length < 2 * _THINNEST_PART and inner > 2 * depth:  # a small result of long sums
            cuts, result[...] = cuts_of(inner, inner // depth), 0
            for part in _shared(env, work, [(a[:, cut], b[cut]) for cut in cuts]):
                result += part
            return result
        worthwhile = max(1, min(length // _THINNEST_PART, work // _LEAST_WORK))
        most = min(length, -(-work // _WORK_BETWEEN_POLLS))
        cuts = cuts_of(length, max(1 << (worthwhile.bit_length() - 1), most))
        if rows >= columns:
            b = np.ascontiguousarray(b)
            parts = [(a[cut], b, result[cut]) for cut in cuts]
        else:
            a = np.ascontiguousarray(a)
            parts = [(a, b[:, cut], result[:, cut]) for cut in cuts]
        for _ in _shared(env, work, parts):
            pass
    return result


def _multiplied(a: Array, b: Array, out: Array | None = None) -> Array:
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)
    # For a small result, only `dot` lets go of the interpreter's lock.
    return np.asarray(np.dot(a, b) if out is None else np.matmul(a, b, out=out))


def _shared(env: Context, work: int, parts: Sequence[tuple[Array, ...]]) -> Iterator[Array]:
    """The products in their order, a few at a time on all cores."""
    checks = np.geterr()

    def multiply(*arrays: Array) -> Array:
        with np.errstate(**checks):
            return _multiplied(*arrays)

    each = min(max(1, len(parts) * _WORK_BETWEEN_POLLS // (work * cores())), _MOST_AT_ONCE)
    for start in range(0, len(parts), each * cores()):
        env.poll()
        batch = parts[start : start + each * cores()]
        yield from together([functools.partial(multiply, *part) for part in batch])
