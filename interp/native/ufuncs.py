"""Calls NumPy's own inner loops, so that `*.x` is vectorized and agrees to the last bit."""

import ctypes
import functools
from collections.abc import Sequence

import numpy as np

from interp.native.ir import POINTER, VOID, Operand, Routine, Term, Unsupported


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
def float_loop(name: str) -> tuple[int, int]:
    """The addresses of a ufunc's loop on floats, and of the data that it is to be given."""
    ufunc = getattr(np, name)
    record = _Ufunc.from_address(id(ufunc))
    if (record.nin, record.nout, record.ntypes) != (ufunc.nin, ufunc.nout, ufunc.ntypes):
        raise Unsupported
    at = ufunc.types.index("d" * ufunc.nin + "->d")
    if not record.functions[at]:
        raise Unsupported
    return record.functions[at], record.data[at] if record.data else 0


def call_loop(code: Routine, name: str, buffers: Sequence[Term], count: Operand) -> None:
    """The buffers are the argument, a single second argument if there is one, and the result."""
    function, data = float_loop(name)
    addresses, steps, length = code.room(24), code.room(24), code.variable(count)
    for place, buffer in enumerate(buffers):
        addresses.field(place, POINTER).set(buffer)
        steps.field(place).set(8 if place in (0, len(buffers) - 1) else 0)
    code.call(VOID, function, addresses, length.address, steps, code.constant(POINTER, data))
