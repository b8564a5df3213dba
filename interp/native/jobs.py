"""Runs a kernel over numbered pieces of work, on all cores, with a look for Stop now and then.

A job is a record of words: three of its own, then the kernel's parameters. Each thread claims the
next piece until none is left or one has failed.
"""

import array
import ctypes
import functools
import os
import struct
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from interp.native.ir import POINTER, WORD, Routine, Term, Variable
from interp.native.jit import ENTRY, POLICY, bind, spend
from interp.values.context import Context
from interp.values.kinds import Array

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

PIECE = 1 << 15  # items

_T = TypeVar("_T")
_NEXT, _COUNT, _FAILED, _PARAMETERS = range(4)
_SHARED_WORK = 1 << 19  # operations on items; less is over before another thread has woken
_WORK_BETWEEN_POLLS = 1 << 22
_SECONDS_SAVED = 1e-10  # on each operation, at least
_Entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64)


class Kernel(Routine):
    """A routine that does up to a given number of pieces, and says whether any may be left."""

    def __init__(self) -> None:
        super().__init__(ENTRY, WORD, [POINTER, WORD])
        self.failure = self.label()
        self._taken = 0

    def cell(self, kind: str = WORD) -> Variable:
        """The next parameter, as a place that the kernel may change."""
        self._taken += 1
        return self.parameters[0].field(_PARAMETERS + self._taken - 1, kind)

    def parameter(self, kind: str = WORD) -> Term:
        return self.cell(kind).get()

    @contextmanager
    def pieces(self) -> Iterator[Term]:
        job, most = self.parameters
        count, finished = job.field(_COUNT).get(), self.label()
        with self.loop(0, most):
            piece = self.value(WORD, f"atomicrmw add {job}, i64 1 monotonic")
            self.proceed_if(piece < count, finished)
            yield piece
        self.leave(1)
        self.begin(self.failure)
        job.field(_FAILED).set(1)
        self.do(f"store atomic {count}, {job} monotonic, align 8")
        self.jump(finished)
        self.begin(finished)
        self.leave(0)

    @contextmanager
    def items(self, count: Term, step: int = 1) -> Iterator[Term]:
        """Each offset below `count`, in pieces of the usual size, which `step` must divide."""
        with (
            self.pieces() as piece,
            self.loop(piece * PIECE, ((piece + 1) * PIECE).min(count), step) as at,
        ):
            yield at


@functools.cache
def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def helpers() -> "ThreadPoolExecutor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(max(1, cores() - 1), "eli-kernel")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=helpers.cache_clear)


def as_word(parameter: "Array | float") -> int:
    if type(parameter) is int:
        return parameter
    if isinstance(parameter, np.ndarray):
        return parameter.ctypes.data
    if isinstance(parameter, float):
        return int(struct.unpack("q", struct.pack("d", parameter))[0])
    return int(parameter)


def pieces_of(items: int) -> int:
    return -(-items // PIECE)


class Job:
    def __init__(self, address: int, pieces: int, *parameters: "Array | float") -> None:
        self._entry: Any = bind(_Entry, address)
        self._kept = parameters  # no array may go while a thread can reach it
        self._words = array.array("q", [0, pieces, 0, *map(as_word, parameters)])

    def __getitem__(self, parameter: int) -> int:
        return self._words[_PARAMETERS + parameter]

    def run(self, env: Context, work: int, *, shared: bool = True) -> bool:
        """Whether every piece succeeded. `work` is about how many operations they are in all."""
        words = self._words
        most = max(1, words[_COUNT] * _WORK_BETWEEN_POLLS // max(work, 1))
        others = min(cores(), words[_COUNT], 1 + work // _SHARED_WORK) - 1 if shared else 0
        started = [helpers().submit(self._help, most) for _ in range(others)]
        try:
            while self._entry(words.buffer_info()[0], most):
                env.poll()
        finally:
            words[_NEXT] = words[_COUNT]
            for helper in started:
                if not helper.cancel():
                    helper.result()
            self._kept = ()
        if not words[_FAILED]:
            spend(-work * _SECONDS_SAVED)
        return not words[_FAILED]

    def _help(self, most: int) -> None:
        while self._entry(self._words.buffer_info()[0], most):
            pass


def cuts_of(length: int, parts: int) -> list[slice]:
    return [slice(length * n // parts, length * (n + 1) // parts) for n in range(parts)]


def together(tasks: Sequence[Callable[[], _T]]) -> list[_T]:
    """The results of tasks that let go of the interpreter's lock. The first runs on this thread."""
    started = [helpers().submit(task) for task in tasks[1:]]
    first = tasks[0]()
    # The helpers work from the front, so this thread takes what is left from the back.
    mine = {at: tasks[at + 1]() for at in reversed(range(len(started))) if started[at].cancel()}
    return [first, *(mine[at] if at in mine else each.result() for at, each in enumerate(started))]


def assign(target: Array, items: Array) -> None:
    """`target[...] = items` for a scalar or an array of the same shape, in parts on all cores."""
    # An item that is far from the last costs a line of the cache.
    work = target.size * min(abs(target.strides[-1]) + 8, 32) // 8
    parts = min(cores(), len(target), 1 + work // _SHARED_WORK) if POLICY.enabled else 1
    if parts < 2 or np.may_share_memory(target, items):
        target[...] = items
        return
    pairs = [
        (target[cut], items[cut] if items.ndim else items) for cut in cuts_of(len(target), parts)
    ]
    together([functools.partial(np.copyto, *pair) for pair in pairs])
