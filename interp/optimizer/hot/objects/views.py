"""Reading values, and making them. A view is a record that describes any value in one way."""

from enum import IntEnum

import numpy as np

from interp.native import cpython
from interp.native.cpython import (
    Part,
    c_call,
    data_of,
    field_of,
    has_flags,
    held_in,
    is_a,
    length_of,
    null,
    pointer_to,
    rank_of,
    release,
    shared,
    slot_of,
    step_of,
)
from interp.native.ir import BIT, DOUBLE, HALF, POINTER, VOID, WORD, Operand, Routine, Term
from interp.optimizer.hot.forms import CODES, KINDS, MAX_RANK, ROUND
from interp.optimizer.hot.objects.library import helper
from interp.values.kinds import BOOL, CHAR, COMPLEX, FLOAT, INT, OBJECT, SYMBOL, TEMPORAL, DType
from interp.values.model import List, Packed
from interp.values.tables import Table


class View(IntEnum):
    TAG = 0  # the code of its kind plus `RANK` times its rank, or OTHER
    DATA = 1  # where its items are, in order
    LENGTH = 2  # of its first axis
    OBJECT = 3  # the value itself, borrowed; null if it is no Python object yet
    ROOM = 4  # two words, for a scalar that is nowhere else


VIEW_BYTES = 48
RANK = 32
OTHER = CODES[OBJECT]
_NO_KIND = OTHER + 1  # of an array that native code cannot read


def tag_for(kind: DType, rank: int = 0) -> int:
    return CODES[kind] + RANK * rank


def tag_of(view: Term) -> Term:
    return view.field(View.TAG).get()


def items_in(view: Term) -> Term:
    return view.field(View.DATA, POINTER).get()


def count_in(view: Term) -> Term:
    return view.field(View.LENGTH).get()


def object_in(view: Term) -> Term:
    return view.field(View.OBJECT, POINTER).get()


def describe(
    view: Term, tag: Operand, data: Term, length: Operand, thing: Term | None = None
) -> None:
    view.field(View.TAG).set(tag)
    view.field(View.DATA, POINTER).set(data)
    view.field(View.LENGTH).set(length)
    view.field(View.OBJECT, POINTER).set(null(view.code) if thing is None else thing)


def describe_scalar(view: Term, tag: Operand, term: Term, thing: Term | None = None) -> None:
    room = view.at(8 * View.ROOM)
    room.store(0, term)
    describe(view, tag, room, 1, thing)


_SIZES = np.array([kind.itemsize for kind in KINDS], INT)
_DTYPES = np.array([id(kind) for kind in KINDS], INT)
_BY_NUMBER = np.full(64, _NO_KIND, INT)
for _letter in np.typecodes["All"]:
    if (_dtype := np.dtype(_letter)) in CODES and _dtype != ROUND:
        _BY_NUMBER[_dtype.num] = CODES[_dtype]
TABLES = _SIZES, _DTYPES, _BY_NUMBER
_DATES = np.dtype("M8").num  # times of day have the next number


def _look_up(table: np.ndarray[tuple[int], np.dtype[np.int64]], at: Term, kind: str = WORD) -> Term:
    return at.code.constant(POINTER, table.ctypes.data).load(kind, at)


def size_of(kind: Term) -> Term:
    """The bytes of one item."""
    return _look_up(_SIZES, kind)


@helper(WORD, BIT, HALF)
def _temporal_kind(code: Routine, is_date: Term, unit: Term) -> Term:
    found = code.constant(WORD, _NO_KIND)
    for kind in sorted(TEMPORAL, key=str):
        fits = unit.equals(cpython.unit_of(kind)) & is_date.equals(kind.kind == "M")
        found = fits.choose(CODES[kind], found)
    return found


@helper(WORD, POINTER, inline=True)
def kind_in(code: Routine, array: Term) -> Term:
    """The code of the kind of an array's items."""
    dtype = array.field(Part.DTYPE, POINTER).get()
    number = dtype.at(cpython.TYPE_NUMBER).load(HALF).to(WORD)
    with code.when((number - _DATES).below(2), rarely=True):
        unit = dtype.field(cpython.UNIT_RECORD, POINTER).get().field(cpython.UNIT, HALF).get()
        code.give(_temporal_kind(code, number.equals(_DATES), unit))
    return _look_up(_BY_NUMBER, number & 63)


@helper(VOID, POINTER, POINTER)
def look(code: Routine, thing: Term, view: Term) -> None:
    """Describe an object."""
    inside = thing.at(8 * cpython.SCALAR)
    with code.when(is_a(thing, np.ndarray)):
        kind, rank = kind_in(code, thing), rank_of(thing)
        is_plain = (
            has_flags(thing, cpython.CONTIGUOUS) & (kind < OTHER) & (rank - 1).below(MAX_RANK)
        )
        with code.when(is_plain):
            describe(view, kind + rank * RANK, data_of(thing), length_of(thing).get(), thing)
            code.give()
    with code.when(is_a(thing, int)):
        describe_scalar(view, CODES[INT], c_call(code, WORD, "PyLong_AsLongLong", thing), thing)
        code.give()
    with code.when(is_a(thing, bool)):
        describe_scalar(view, CODES[BOOL], thing.equals(id(True)), thing)
        code.give()
    tag = code.constant(WORD, OTHER)
    for python, scalars in (
        (float, FLOAT),
        (complex, COMPLEX),
        (np.uint32, CHAR),
        (np.int32, SYMBOL),
    ):
        tag = is_a(thing, python).choose(CODES[scalars], tag)
    describe(view, tag, inside, 1, thing)
    with code.when(is_a(thing, np.datetime64) | is_a(thing, np.timedelta64), rarely=True):
        unit = thing.field(cpython.SCALAR_UNIT, HALF).get()
        view.field(View.TAG).set(_temporal_kind(code, is_a(thing, np.datetime64), unit).min(OTHER))


@helper(VOID, POINTER, POINTER)
def keep(code: Routine, slot: Term, thing: Term) -> None:
    """Give a slot a reference, which may be null, in place of the one that it has."""
    old = held_in(slot)
    slot.field(0, POINTER).set(thing)
    with code.when(old.differs(0)):
        release(old)


@helper(VOID, POINTER, POINTER)
def straighten(code: Routine, view: Term, holder: Term) -> None:
    """If a view is of an array whose items are not in order in memory, make it one of a copy."""
    thing = object_in(view)
    code.give_if(tag_of(view).differs(OTHER))
    code.give_if(~is_a(thing, np.ndarray))
    code.give_if((rank_of(thing) > 1) | (length_of(thing).get() > 1 << 12))
    copy = c_call(code, POINTER, "PyArray_NewCopy", thing, code.constant(HALF, 0))
    look(code, copy, view)
    keep(code, holder, copy)


def is_vector_of(thing: Term, kind: DType) -> Term:
    """A quick test of something that is a vector or a list. It may miss a copy of the dtype."""
    is_array = is_a(thing, np.ndarray)
    safe = is_array.choose(thing, id(_SIZES))
    return (
        is_array & safe.field(Part.DTYPE, POINTER).get().equals(id(kind)) & rank_of(safe).equals(1)
    )


@helper(WORD, POINTER)
def length(code: Routine, thing: Term) -> Operand:
    """That of a vector, simple or not; -1 for anything else."""
    array = code.variable(thing)
    with code.when(is_a(thing, Packed)):
        offsets = field_of(thing, Packed, "offsets")
        code.give_if(offsets.equals(id(None)), length_of(field_of(thing, Packed, "data")).get())
        code.give(length_of(offsets).get() - 1)
    with code.when(is_a(thing, List)):
        array.set(field_of(thing, List, "items"))
    code.give_if(~is_a(array.get(), np.ndarray), -1)
    code.give_if(rank_of(array.get()).differs(1) | (kind_in(code, array.get()) > OTHER), -1)
    return length_of(array.get()).get()


@helper(VOID, POINTER, WORD, POINTER)
def item(code: Routine, vector: Term, at: Term, view: Term) -> None:
    """Describe an item of something that has a `length`, and is longer than `at`."""
    array = code.variable(vector)
    with code.when(is_a(vector, List)):
        items = field_of(vector, List, "items")
        look(code, held_in(data_of(items).at(at * step_of(items))), view)
        code.give()
    with code.when(is_a(vector, Packed)):
        data, offsets = (field_of(vector, Packed, name) for name in ("data", "offsets"))
        array.set(data)
        with code.when(offsets.differs(id(None))):
            start, stop = (data_of(offsets).load(WORD, at + more) for more in (0, 1))
            kind = kind_in(code, data)
            describe(view, kind + RANK, data_of(data).at(start * size_of(kind)), stop - start)
            code.give()
    simple = array.get()
    describe(view, kind_in(code, simple), data_of(simple).at(at * step_of(simple)), 1)


@helper(POINTER, WORD, WORD, POINTER, POINTER)
def array_over(code: Routine, kind: Term, rank: Term, lengths: Term, data: Term) -> Term:
    """A new array of memory that is given, or with null of its own. A list's items start null."""
    dtype, nothing = shared(_look_up(_DTYPES, kind, POINTER)), null(code)
    flags = data.equals(0).choose(code.constant(HALF, 0), cpython.WRITABLE)
    parts = dtype, rank.to(HALF), lengths, nothing, data, flags, nothing
    return c_call(code, POINTER, "PyArray_NewFromDescr", pointer_to(code, np.ndarray), *parts)


@helper(POINTER, WORD, WORD)
def new_vector(code: Routine, kind: Term, count: Term) -> Term:
    return array_over(code, kind, 1, code.variable(count).address, null(code))


@helper(POINTER, POINTER, WORD, WORD)
def stretch_of(code: Routine, vector: Term, start: Term, count: Term) -> Term:
    """A new vector that shares some of the memory of one whose items are in order."""
    kind = kind_in(code, vector)
    data = data_of(vector).at(start * size_of(kind))
    part = array_over(code, kind, 1, code.variable(count).address, data)
    flags = part.field(Part.FLAGS, HALF)
    flags.set(flags.get() & (vector.field(Part.FLAGS, HALF).get() | ~cpython.WRITABLE))
    c_call(code, HALF, "PyArray_SetBaseObject", part, shared(vector))
    return part


@helper(POINTER, POINTER)
def boxed(code: Routine, view: Term) -> Term:
    """A new reference to the value that a view describes."""
    tag, data = tag_of(view), items_in(view)
    with code.when(object_in(view).differs(0)):
        code.give(shared(object_in(view)))
    with code.when(tag >= RANK):
        vector = new_vector(code, tag - RANK, count_in(view))
        code.copy(data_of(vector), data, count_in(view) * size_of(tag - RANK))
        code.give(vector)
    with code.when(tag.equals(CODES[INT])):
        code.give(c_call(code, POINTER, "PyLong_FromLongLong", data.load(WORD)))
    with code.when(tag.equals(CODES[BOOL])):
        code.give(shared(data.load(BIT).choose(pointer_to(code, True), id(False))))
    with code.when(tag.equals(CODES[FLOAT])):
        code.give(c_call(code, POINTER, "PyFloat_FromDouble", data.load(DOUBLE)))
    with code.when(tag.equals(CODES[COMPLEX])):
        parts = data.load(DOUBLE), data.load(DOUBLE, 1)
        code.give(c_call(code, POINTER, "PyComplex_FromDoubles", *parts))
    return c_call(
        code, POINTER, "PyArray_Scalar", data, _look_up(_DTYPES, tag, POINTER), null(code)
    )


def new_object(code: Routine, kind: type, **fields: Term) -> Term:
    """It takes over the references. Values hold no cycles, so Python need not look for any."""
    thing = c_call(code, POINTER, "PyType_GenericAlloc", pointer_to(code, kind), 0)
    c_call(code, VOID, "PyObject_GC_UnTrack", thing)
    for name, value in fields.items():
        slot_of(thing, kind, name).field(0, POINTER).set(value)
    return thing


def reference_to(code: Routine, constant: object) -> Term:
    """A new one, to an object that lives as long as the process."""
    return shared(pointer_to(code, constant))


@helper(POINTER, POINTER)
def list_around(code: Routine, items: Term) -> Term:
    return new_object(code, List, items=items, filler=reference_to(code, 0))


@helper(POINTER, POINTER, POINTER)
def packed_around(code: Routine, data: Term, offsets: Term) -> Term:
    others = {"filler": reference_to(code, 0), "has_items": reference_to(code, False)}
    return new_object(code, Packed, data=data, offsets=offsets, **others)


@helper(POINTER, POINTER, WORD)
def list_of(code: Routine, views: Term, count: Term) -> Term:
    """A new list of one or more values, whose views are side by side."""
    items = new_vector(code, OTHER, count)
    with code.loop(0, count) as at:
        data_of(items).store(at, boxed(code, views.at(at * VIEW_BYTES)))
    return list_around(code, items)


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def call_out(
    code: Routine, function: Term, views: Term, count: Term, out: Term, holder: Term
) -> Operand:
    """Call a Python function of some values. It gives None, or fails, if it cannot do as asked."""
    code.give_if(cpython.is_raising(code), False)
    arguments = c_call(code, POINTER, "PyTuple_New", count)
    with code.loop(0, count) as at:
        arguments.at(cpython.TUPLE_ITEMS).store(at, boxed(code, views.at(at * VIEW_BYTES)))
    result = c_call(code, POINTER, "PyObject_CallObject", function, arguments)
    release(arguments)
    with code.when(result.equals(0), rarely=True):
        is_error = c_call(code, HALF, "PyErr_ExceptionMatches", pointer_to(code, Exception))
        with code.when(is_error.differs(0)):  # anything else, such as Stop, reaches the visit
            c_call(code, VOID, "PyErr_Clear")
    keep(code, holder, result)
    code.give_if(result.equals(0) | result.equals(id(None)), False)
    look(code, result, out)
    return True


def columns_of(table: Term) -> tuple[Term, Term]:
    """Where a table's columns are, side by side, and their number."""
    columns = field_of(table, Table, "columns")
    return columns.at(cpython.TUPLE_ITEMS), columns.field(2).get()


def is_list(thing: Term) -> Term:
    return is_a(thing, List) | is_a(thing, Packed)
