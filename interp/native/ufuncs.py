"""Calls NumPy's own inner loops, so that `*.x` is vectorized and agrees to the last bit."""

import ctypes
import functools
from collections.abc import Sequence

import numpy as np

from interp.native.ir import DOUBLE, POINTER, SIZES, VOID, WORD, Operand, Routine, Term, Unsupported


class _Ufunc(ctypes.Structure):
    """The start of `PyUFuncObject`, which is part of NumPy's stable C interface."""

    _fields_ = (
        ("object", ctypes.c_char * object.__basicsize__),
        ("nin", ctypes.c_int),
        ("nout", ctypes.c_int),
        ("nargs", ctypes.c_int),
        ("identity", ctypes.c_int),
        ("functions", ctypes.POINTER(ctypes.c_size_t)),
        ("data", ctypes.POINTER(ctypes.c_size_t)),
        ("ntypes", ctypes.c_int),
    )


@functools.cache
def float_loop(name: str, types: str = "") -> tuple[int, int]:
    """The addresses of a ufunc's loop, by default on floats, and of the data that it is given."""
    ufunc = getattr(np, name)
    record = _Ufunc.from_address(id(ufunc))
    if (record.nin, record.nout, record.ntypes) != (ufunc.nin, ufunc.nout, ufunc.ntypes):
        raise Unsupported
    at = ufunc.types.index(types or "d" * ufunc.nin + "->d")
    if not record.functions[at]:
        raise Unsupported
    return record.functions[at], record.data[at] if record.data else 0


def call_loop(code: Routine, name: str, buffers: Sequence[Term], count: Operand) -> None:
    """The buffers are the argument, a single second argument if there is one, and the result."""
    steps = [8 if place in (0, len(buffers) - 1) else 0 for place in range(len(buffers))]
    _call(code, name, buffers, [count], steps)


def on_complex(code: Routine, name: str, result: str, *arguments: Term) -> Term:
    """NumPy's function of one or two complex numbers, which gives a complex number or a float."""
    buffers = [code.room(128) for _ in range(len(arguments) + 1)]  # so far apart that none touch
    for buffer, argument in zip(buffers, arguments, strict=False):
        buffer.store(0, argument)
    types = "D" * len(arguments) + ("->d" if result == DOUBLE else "->D")
    _call(code, name, buffers, [1], [*[16] * len(arguments), SIZES[result]], types=types)
    return buffers[-1].load(result)


def call_matmul(code: Routine, a: Term, b: Term, result: Term, lengths: Sequence[Term]) -> None:
    """`lengths` are the rows of `a`, its columns, and the columns of `b`. None is 0."""
    _, inner, columns = lengths
    steps: list[Operand] = [0, 0, 0, inner * 8, 8, columns * 8, 8, columns * 8, 8]
    _call(code, "matmul", [a, b, result], [1, *lengths], steps)


def _call(code: Routine, name: str, *records: Sequence[Operand], types: str = "") -> None:
    """A loop takes the addresses of its arrays, its lengths, and its steps in bytes."""
    function, data = float_loop(name, types)
    addresses = [code.room(8 * len(record)) for record in records]
    for address, record in zip(addresses, records, strict=True):
        for place, word in enumerate(record):
            term = code.term(word, WORD)
            address.field(place, term.type).set(term)
    code.call(VOID, function, *addresses, code.constant(POINTER, data))
