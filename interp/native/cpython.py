"""Where things are inside Python's and NumPy's objects, and the C functions that make them."""

import ctypes
import functools
import sysconfig
from enum import IntEnum
from typing import Any

import numpy as np

from interp.native.ir import HALF, POINTER, VOID, WORD, Operand, Routine, Term, Variable
from interp.values.kinds import DATE, SYMBOL

CONTIGUOUS, OWNS_DATA, ALIGNED, WRITABLE = 0x1, 0x4, 0x100, 0x400  # NumPy's flags
TUPLE_ITEMS = tuple.__basicsize__  # bytes
TYPE_NUMBER = 28  # bytes into a dtype
UNIT_RECORD, UNIT = 14, 4  # words into a temporal dtype, and then into the record that is there
SCALAR, SCALAR_UNIT = 2, 3  # words into a float, a complex number or one of NumPy's scalars

# Places in the table of NumPy's C interface, which never change.
_NUMPY = {
    "PyArray_Scalar": 60,
    "PyArray_NewCopy": 85,
    "PyArray_NewFromDescr": 94,
    "PyArray_Sort": 129,
    "PyArray_SetBaseObject": 282,
}


class Part(IntEnum):
    """The words of an array."""

    DATA = 2
    RANK = 3
    LENGTHS = 4
    STEPS = 5
    BASE = 6
    DTYPE = 7
    FLAGS = 8


_DATA = int(Part.DATA)


def word_at(address: int, words: int = 0) -> int:
    return ctypes.c_size_t.from_address(address + 8 * words).value


def half_at(address: int, offset: int = 0) -> int:
    return ctypes.c_uint32.from_address(address + offset).value


@functools.cache
def place_of(kind: type, name: str) -> int:
    """The word in which objects of a class keep one of their slots."""
    blank: Any = object.__new__(kind)
    setattr(blank, name, mark := object())
    return [word_at(id(blank), at) for at in range(kind.__basicsize__ // 8)].index(id(mark))


@functools.cache
def address_of(name: str) -> int:
    if name not in _NUMPY:
        return ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value or 0
    from numpy._core import _multiarray_umath  # type: ignore[attr-defined]

    unwrap = ctypes.PYFUNCTYPE(ctypes.c_size_t, ctypes.py_object, ctypes.c_char_p)
    table = unwrap(address_of("PyCapsule_GetPointer"))(_multiarray_umath._ARRAY_API, None)
    return word_at(table, _NUMPY[name])


def unit_of(dtype: np.dtype[Any]) -> int:
    return half_at(word_at(id(dtype), UNIT_RECORD), 8 * UNIT)


@functools.cache
def is_as_expected() -> bool:
    """Whether this build of Python and of NumPy lays its objects out as they are read here."""
    if sysconfig.get_config_var("Py_GIL_DISABLED") or object.__basicsize__ != 16:
        return False
    array, day, pair = np.arange(6)[1:], np.datetime64(7, "D"), (1.5, np.int32(9))
    address = id(array)
    return (
        half_at(address) == 1
        and word_at(address, Part.DATA) == array.ctypes.data
        and half_at(address, 8 * Part.RANK) == 1
        and word_at(address, Part.BASE) == id(array.base)
        and word_at(address, Part.DTYPE) == id(array.dtype)
        and half_at(address, 8 * Part.FLAGS) == array.flags.num
        and half_at(id(SYMBOL), TYPE_NUMBER) == SYMBOL.num
        and word_at(id(pair) + TUPLE_ITEMS) == id(pair[0])
        and half_at(id(pair[1]), 8 * SCALAR) == 9
        and word_at(id(day), SCALAR) == 7
        and np.__version__.startswith("2.")
        and half_at(id(day), 8 * SCALAR_UNIT) == unit_of(DATE)
    )


def data_address(array: np.ndarray[Any, Any]) -> int:
    """`array.ctypes.data`, which takes several times as long."""
    return word_at(id(array), _DATA) if is_as_expected() else array.ctypes.data


# The same, as code


def c_call(code: Routine, result: str, name: str, *arguments: Operand) -> Term:
    return code.call(result, address_of(name), *arguments)


def is_raising(code: Routine) -> Term:
    """Whether an exception, such as Stop's, is on its way. No Python code may run meanwhile."""
    return c_call(code, POINTER, "PyErr_Occurred").differs(0)


def pointer_to(code: Routine, thing: object) -> Term:
    """The address of an object that outlives the code."""
    return code.constant(POINTER, id(thing))


def null(code: Routine) -> Term:
    return code.constant(POINTER, 0)


def is_a(thing: Term, kind: type) -> Term:
    return thing.field(1, POINTER).get().equals(id(kind))


def is_alone(thing: Term) -> Term:
    """Whether an object has one reference."""
    return thing.load(HALF).equals(1)


def slot_of(thing: Term, kind: type, name: str) -> Term:
    return thing.at(8 * place_of(kind, name))


def held_in(slot: Term) -> Term:
    return Variable(slot, POINTER).get()


def field_of(thing: Term, kind: type, name: str) -> Term:
    return held_in(slot_of(thing, kind, name))


def shared(thing: Term) -> Term:
    """A new reference to an object, which may be null."""
    c_call(thing.code, VOID, "Py_IncRef", thing)
    return thing


def release(thing: Term) -> None:
    c_call(thing.code, VOID, "Py_DecRef", thing)


def data_of(array: Term) -> Term:
    return array.field(Part.DATA, POINTER).get()


def rank_of(array: Term) -> Term:
    return array.field(Part.RANK, HALF).get().to(WORD)


def length_of(array: Term, axis: int = 0) -> Variable:
    return array.field(Part.LENGTHS, POINTER).get().field(axis)


def step_of(array: Term) -> Term:
    return array.field(Part.STEPS, POINTER).get().field(0).get()


def has_flags(array: Term, flags: int) -> Term:
    return (array.field(Part.FLAGS, HALF).get() & flags).equals(flags)
