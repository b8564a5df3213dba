"""Indexing lists, dictionaries and tables, and measuring them."""

import numpy as np

from interp.native import cpython
from interp.native.cpython import (
    c_call,
    data_of,
    field_of,
    held_in,
    is_a,
    length_of,
    null,
    pointer_to,
    release,
    shared,
    slot_of,
)
from interp.native.ir import BIT, HALF, POINTER, WORD, Operand, Routine, Term
from interp.optimizer.hot.forms import CODES, KINDS, ROUND
from interp.optimizer.hot.objects import changing, keys, views
from interp.optimizer.hot.objects.keys import UNKNOWN
from interp.optimizer.hot.objects.library import helper
from interp.optimizer.hot.objects.views import (
    OTHER,
    RANK,
    VIEW_BYTES,
    columns_of,
    describe_scalar,
    items_in,
    tag_for,
    tag_of,
)
from interp.primitives.tabular import dictionaries
from interp.values import kinds
from interp.values.kinds import BOOL, CHAR, INT, SYMBOL
from interp.values.model import List, Packed
from interp.values.tables import Dictionary, KeyedTable, Table

MOST_PICKED = 256  # items of a list that are read or assigned at once
_MOST_COLUMNS = 64  # of a table whose records are made here
TYPE_CODES = np.array([0 if kind == ROUND else kinds.KINDS[kind].code for kind in KINDS], INT)


@helper(WORD, POINTER)
def count_of(code: Routine, thing: Term) -> Operand:
    """The length of a vector, a dictionary or a table, or UNKNOWN."""
    with code.when(is_a(thing, Dictionary)):
        code.give(views.length(code, field_of(thing, Dictionary, "keys")))
    with code.when(is_a(thing, KeyedTable)):
        code.give(count_of(code, field_of(thing, KeyedTable, "keys")))
    with code.when(is_a(thing, Table)):
        columns, width = columns_of(thing)
        code.give_if(width.equals(0), 0)
        code.give(views.length(code, held_in(columns)))
    return views.length(code, thing)


@helper(BIT, POINTER, POINTER)
def count(code: Routine, thing: Term, out: Term) -> Operand:
    """`^x`."""
    found = count_of(code, thing)
    with code.when(found >= 0):
        describe_scalar(out, CODES[INT], found)
        code.give(True)
    views.look(code, thing, out)
    code.give_if(tag_of(out) >= OTHER, False)
    describe_scalar(out, CODES[INT], code.constant(WORD, 1))
    return True


@helper(BIT, POINTER, POINTER)
def shape(code: Routine, thing: Term, out: Term) -> Operand:
    """`#x`."""
    code.give_if(~count(code, thing, out), False)
    views.describe(out, tag_for(INT, 1), items_in(out), (count_of(code, thing) >= 0).to(WORD))
    return True


@helper(BIT, POINTER, POINTER)
def type_code(code: Routine, thing: Term, out: Term) -> Operand:
    """`:x`."""
    views.look(code, thing, out)
    tag = tag_of(out)
    found = code.constant(POINTER, TYPE_CODES.ctypes.data).load(WORD, tag & RANK - 1)
    is_known = tag.differs(OTHER) | views.is_list(thing)
    for kind in Dictionary, KeyedTable, Table:
        found, is_known = is_a(thing, kind).choose(kind.code, found), is_known | is_a(thing, kind)
    describe_scalar(out, CODES[INT], found)
    return is_known


@helper(BIT, POINTER, POINTER)
def first(code: Routine, thing: Term, out: Term) -> Operand:
    """`^.x`."""
    code.give_if(views.length(code, thing) <= 0, False)
    views.item(code, thing, 0, out)
    return True


def _side(code: Routine, thing: Term, out: Term, name: str) -> Operand:
    for kind in Dictionary, KeyedTable:
        with code.when(is_a(thing, kind)):
            views.look(code, field_of(thing, kind, name), out)
            code.give(True)
    return False


@helper(BIT, POINTER, POINTER)
def key_side(code: Routine, thing: Term, out: Term) -> Operand:
    return _side(code, thing, out, "keys")


@helper(BIT, POINTER, POINTER)
def value_side(code: Routine, thing: Term, out: Term) -> Operand:
    return _side(code, thing, out, "values")


@helper(WORD, POINTER, WORD, WORD, inline=True)
def offset_in(code: Routine, index: Term, origin: Term, length: Term) -> Operand:
    """An index as an offset, or UNKNOWN unless it is an integer that is in range."""
    code.give_if(tag_of(index) > CODES[INT], UNKNOWN)
    given = code.variable(items_in(index).load(BIT).to(WORD))
    with code.when(tag_of(index).equals(CODES[INT])):
        given.set(items_in(index).load(WORD))
    at = given.get() - origin
    return ((at >= 0) & (at < length)).choose(at, UNKNOWN)


@helper(WORD, POINTER, POINTER, inline=True)
def entry_of(code: Routine, dictionary: Term, key: Term) -> Operand:
    """As `keys.find`, for a subscript that is sure to be one key."""
    slot = slot_of(dictionary, Dictionary, "keys")
    with code.when(tag_of(key) >= RANK):
        known, view = held_in(slot), code.room(VIEW_BYTES)
        code.give_if(~views.is_list(known), UNKNOWN)
        with code.when(tag_of(key).differs(tag_for(CHAR, 1))):
            code.give_if(~first(code, known, view), UNKNOWN)
            code.give_if(tag_of(view) < RANK, UNKNOWN)
    return keys.find(code, dictionary, slot_of(dictionary, Dictionary, "index"), slot, 1, key)


def find_row(table: Term, key: Term) -> Term:
    """As `keys.find`, in a keyed table."""
    columns, width = columns_of(field_of(table, KeyedTable, "keys"))
    return keys.find(table.code, table, slot_of(table, KeyedTable, "index"), columns, width, key)


@helper(BIT, POINTER, POINTER)
def is_its_key(code: Routine, table: Term, key: Term) -> Operand:
    """Whether a subscript of a keyed table is sure to be one key: a scalar, or a string."""
    columns, width = columns_of(field_of(table, KeyedTable, "keys"))
    column, tag = held_in(columns), tag_of(key)
    code.give_if(width.differs(1), False)
    code.give_if(~is_a(column, np.ndarray), views.is_list(column) & tag.equals(tag_for(CHAR, 1)))
    kind = views.kind_in(code, column)
    return (tag < OTHER) & (tag.equals(kind) | (tag.equals(CODES[BOOL]) & kind.equals(CODES[INT])))


@helper(WORD, POINTER, POINTER, WORD)
def row_of(code: Routine, table: Term, key: Term, origin: Term) -> Operand:
    """The offset of a row that a table, keyed or not, has; or UNKNOWN."""
    size = count_of(code, table)
    with code.when(is_a(table, Table)):
        code.give(offset_in(code, key, origin, size))
    code.give_if(~is_its_key(code, table, key), UNKNOWN)
    at = find_row(table, key)
    return (at < size).choose(at, UNKNOWN)


@helper(POINTER, POINTER, inline=True)
def heading(code: Routine, table: Term) -> Term:
    """Its names as symbols, or null."""
    with code.when(field_of(table, Table, "name_codes").equals(id(None)), rarely=True):
        made = c_call(code, POINTER, "PyObject_CallOneArg", pointer_to(code, Table.heading), table)
        code.give_if(made.equals(0), null(code))
        release(made)
    return field_of(table, Table, "name_codes")


@helper(WORD, POINTER, POINTER, inline=True)
def column_of(code: Routine, table: Term, name: Term) -> Operand:
    """The offset of the column that a symbol names, or UNKNOWN."""
    code.give_if(tag_of(name).differs(CODES[SYMBOL]), UNKNOWN)
    names = heading(code, table)
    code.give_if(names.equals(0), UNKNOWN)
    with code.loop(0, length_of(names).get()) as at:
        code.give_if(data_of(names).load(HALF, at).equals(items_in(name).load(HALF)), at)
    return UNKNOWN


def is_tabular(thing: Term) -> Term:
    return is_a(thing, Table) | is_a(thing, KeyedTable)


@helper(POINTER, POINTER, inline=True)
def unkeyed_part(code: Routine, table: Term) -> Term:
    code.give_if(is_a(table, Table), table)
    return field_of(table, KeyedTable, "values")


@helper(BIT, POINTER, WORD, POINTER, POINTER)
def nth(code: Routine, thing: Term, row: Term, out: Term, holder: Term) -> Operand:
    """An item of a vector, or a record of a table, which `holder` then keeps."""
    with code.when(~is_a(thing, Table)):
        code.give_if(views.length(code, thing) <= row, False)
        views.item(code, thing, row, out)
        code.give(True)
    (columns, width), cells = columns_of(thing), code.room(_MOST_COLUMNS * VIEW_BYTES)
    names, alike = heading(code, thing), code.variable(code.constant(BIT, 1))
    code.give_if((width > _MOST_COLUMNS) | names.equals(0), False)
    with code.loop(0, width) as at:
        column, cell = columns.load(POINTER, at), cells.at(at * VIEW_BYTES)
        code.give_if(views.length(code, column) < 0, False)
        views.item(code, column, row, cell)
        alike.set(alike.get() & (tag_of(cell) < OTHER) & tag_of(cell).equals(tag_of(cells)))
    values = code.variable(null(code))
    with code.when(alike.get()):
        values.set(views.new_vector(code, tag_of(cells), width))
        size = views.size_of(tag_of(cells))
        with code.loop(0, width) as at:
            code.copy(
                data_of(values.get()).at(at * size), items_in(cells.at(at * VIEW_BYTES)), size
            )
    with code.when(~alike.get()):
        values.set(views.list_of(code, cells, width))
    index = views.reference_to(code, None)
    record = views.new_object(
        code, Dictionary, keys=shared(names), values=values.get(), index=index
    )
    views.keep(code, holder, record)
    views.look(code, record, out)
    return True


@helper(BIT, POINTER, POINTER, POINTER)
def attribute(code: Routine, thing: Term, name: Term, out: Term) -> Operand:
    """`x.name`."""
    with code.when(is_a(thing, Dictionary)):
        at, values = entry_of(code, thing, name), field_of(thing, Dictionary, "values")
        code.give_if(~at.below(views.length(code, values).max(0)), False)
        views.item(code, values, at, out)
        code.give(True)
    with code.when(is_a(thing, KeyedTable)):
        code.give_if(attribute(code, field_of(thing, KeyedTable, "keys"), name, out), True)
    code.give_if(~is_tabular(thing), False)
    part = unkeyed_part(code, thing)
    at = column_of(code, part, name)
    code.give_if(at < 0, False)
    views.look(code, columns_of(part)[0].load(POINTER, at), out)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def pick(code: Routine, thing: Term, key: Term, origin: Term, out: Term, holder: Term) -> Operand:
    """`x[key]`."""
    with code.when(is_a(thing, Dictionary)):
        at, values = entry_of(code, thing, key), field_of(thing, Dictionary, "values")
        size = views.length(code, values)
        code.give_if((at < 0) | (size < 0), False)
        with code.when(at < size):
            views.item(code, values, at, out)
            code.give(True)
        describe_scalar(out, CODES[SYMBOL], code.constant(HALF, int(dictionaries.UNKNOWN)))
        code.give(True)
    with code.when(is_tabular(thing)):
        with code.when(is_a(thing, Table) & tag_of(key).equals(CODES[SYMBOL])):
            code.give(attribute(code, thing, key, out))
        row = row_of(code, thing, key, origin)
        code.give_if(row < 0, False)
        code.give(nth(code, unkeyed_part(code, thing), row, out, holder))
    at = offset_in(code, key, origin, views.length(code, thing))
    with code.when(at < 0, rarely=True):
        code.give(_pick_several(code, thing, key, origin, out, holder))
    views.item(code, thing, at, out)
    return True


@helper(BIT, POINTER, POINTER, WORD)
def are_indices(code: Routine, thing: Term, key: Term, origin: Term) -> Operand:
    """Whether a subscript is a short vector of integers, all in the range of a list."""
    size, count = views.length(code, thing), views.count_in(key)
    is_short = tag_of(key).equals(tag_for(INT, 1)) & (count - 1).below(MOST_PICKED)
    code.give_if(~(is_short & views.is_list(thing) & (size > 0)), False)
    with code.loop(0, count) as at:
        code.give_if(~(items_in(key).load(WORD, at) - origin).below(size), False)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def _pick_several(
    code: Routine, thing: Term, key: Term, origin: Term, out: Term, holder: Term
) -> Operand:
    code.give_if(~are_indices(code, thing, key, origin), False)
    count, made = views.count_in(key), code.null_pointer()
    with code.when(is_a(thing, List)):  # its items are objects already, and are shared
        items = views.new_vector(code, OTHER, count)
        with code.loop(0, count) as at:
            views.item(code, thing, items_in(key).load(WORD, at) - origin, out)
            data_of(items).store(at, views.boxed(code, out))
        made.store(0, views.list_around(code, items))
    with code.loop(0, is_a(thing, List).choose(0, count)) as at:
        views.item(code, thing, items_in(key).load(WORD, at) - origin, out)
        with code.when(~changing.collect(code, made, out, count)):
            release(held_in(made))
            code.give(False)
    views.keep(code, holder, held_in(made))
    views.look(code, held_in(holder), out)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER)
def cell(code: Routine, table: Term, subscripts: Term, origin: Term, out: Term) -> Operand:
    """`t[row;name]`."""
    code.give_if(~is_tabular(table), False)
    part = unkeyed_part(code, table)
    row, at = (
        row_of(code, table, subscripts, origin),
        column_of(code, part, subscripts.at(VIEW_BYTES)),
    )
    code.give_if((row | at) < 0, False)
    column = columns_of(part)[0].load(POINTER, at)
    code.give_if(views.length(code, column) < 0, False)
    views.item(code, column, row, out)
    return True


@helper(WORD, POINTER, POINTER, BIT)
def among_keys(code: Routine, thing: Term, key: Term, is_enclosed: Term) -> Operand:
    """Where `key`, or with `is_enclosed` the item `key`, is in `key x`, as `keys.find` has it."""
    with code.when(is_a(thing, KeyedTable) & ~is_enclosed):
        code.give_if(~is_its_key(code, thing, key), UNKNOWN)
        code.give(find_row(thing, key))
    code.give_if(~is_a(thing, Dictionary) | (~is_enclosed & (tag_of(key) >= OTHER)), UNKNOWN)
    index, known = (slot_of(thing, Dictionary, name) for name in ("index", "keys"))
    return keys.find(code, thing, index, known, 1, key)


@helper(BIT, POINTER, WORD, POINTER, POINTER)
def drop(code: Routine, thing: Term, dropped: Term, out: Term, holder: Term) -> Operand:
    """`n!.x`, if most of a vector is left, as when a queue or a stack loses an item."""
    size, array = views.length(code, thing), code.variable(thing)
    kept = size - abs(dropped)
    code.give_if((kept <= 0) | (kept > size) | (kept * 2 + 1 < size), False)
    with code.when(is_a(thing, Packed)):
        data, offsets = (field_of(thing, Packed, name) for name in ("data", "offsets"))
        code.give_if(offsets.equals(id(None)), False)
        bounds = views.stretch_of(code, offsets, dropped.max(0), kept + 1)
        rest = views.stretch_of(code, data, 0, data_of(bounds).load(WORD, kept))
        views.keep(code, holder, views.packed_around(code, rest, bounds))
        views.look(code, held_in(holder), out)
        code.give(True)
    with code.when(is_a(thing, List)):
        array.set(field_of(thing, List, "items"))
    code.give_if(~cpython.has_flags(array.get(), cpython.CONTIGUOUS), False)
    array.set(views.stretch_of(code, array.get(), dropped.max(0), kept))
    with code.when(is_a(thing, List)):
        array.set(views.list_around(code, array.get()))
    views.keep(code, holder, array.get())
    views.look(code, array.get(), out)
    return True
