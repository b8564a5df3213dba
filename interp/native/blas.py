"""Matrix products and LAPACK, with digits that do not depend on the number of cores.

BLAS rounds otherwise for each number of its own threads. So it is kept to one, and a product is
cut into parts by its shape alone, which the cores then share.
"""

import contextlib
import functools
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from interp.native.jobs import cores, cuts_of, together
from interp.values.context import Context
from interp.values.kinds import Array

SMALL_PRODUCT = 1 << 13  # multiplications, for which BLAS starts no thread

_THINNEST_PART = 192  # rows or columns; each part makes its own copy of the other matrix
_LEAST_WORK = 1 << 20  # multiplications in a part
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
    a, b = np.ascontiguousarray(a), np.ascontiguousarray(b)  # the layout changes the rounding too
    rows, columns, work = len(a), b.shape[1], a.size * b.shape[1]
    if work <= SMALL_PRODUCT:
        return np.asarray(a @ b)
    result, length = np.empty((rows, columns), a.dtype), max(rows, columns)
    worthwhile = max(1, min(length // _THINNEST_PART, work // _LEAST_WORK))
    parts = max(1 << (worthwhile.bit_length() - 1), min(length, -(-work // _WORK_BETWEEN_POLLS)))
    checks = np.geterr()

    def multiply(cut: slice) -> None:
        with np.errstate(**checks):
            if rows >= columns:
                np.matmul(a[cut], b, out=result[cut])
            else:
                np.matmul(a, b[:, cut], out=result[:, cut])

    tasks = [functools.partial(multiply, cut) for cut in cuts_of(length, parts)]
    batch = cores() * max(1, parts * _WORK_BETWEEN_POLLS // (work * cores()))
    with one_thread():
        for start in range(0, parts, batch):
            env.poll()
            together(tasks[start : start + batch])
    return result
