"""Assigning to a part of a list, a dictionary or a table, and adding a row."""

import numpy as np

from interp.native import cpython
from interp.native.cpython import (
    field_of,
    held_in,
    is_a,
    is_alone,
    null,
    pointer_to,
    slot_of,
)
from interp.native.ir import BIT, POINTER, VOID, WORD, Operand, Routine, Term
from interp.optimizer.hot.forms import Header
from interp.optimizer.hot.objects import changing, keys, reading, views
from interp.optimizer.hot.objects.changing import make_way, owned
from interp.optimizer.hot.objects.library import helper
from interp.optimizer.hot.objects.views import OTHER, RANK, VIEW_BYTES, columns_of, tag_for, tag_of
from interp.values.kinds import CHAR
from interp.values.model import List, Packed
from interp.values.tables import Dictionary, KeyedTable, Table


@helper(BIT, POINTER, WORD, POINTER, POINTER)
def _store(code: Routine, slot: Term, at: Term, new: Term, log: Term) -> Operand:
    changing.store_if_plain(slot, at, new, log)
    code.give_if(~at.below(views.length(code, held_in(slot)).max(0)), False)
    code.give_if(~make_way(code, slot, new, 0, log), False)
    changing.put(code, held_in(slot), at, new, log)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def _store_several(
    code: Routine, slot: Term, key: Term, origin: Term, new: Term, log: Term
) -> Operand:
    """The items of one list, in as many places of another."""
    code.give_if(~reading.are_indices(code, held_in(slot), key, origin), False)
    code.give_if(tag_of(new).differs(OTHER), False)
    items, count, view = views.object_in(new), views.count_in(key), code.room(VIEW_BYTES)
    code.give_if(~views.is_list(items) | views.length(code, items).differs(count), False)
    code.give_if(changing.own_item(code, slot, 0, log).equals(0), False)
    with code.loop(0, count) as at:
        views.item(code, items, at, view)
        changing.put(code, held_in(slot), views.items_in(key).load(WORD, at) - origin, view, log)
    return True


@helper(BIT, POINTER, WORD, POINTER)
def shorten(code: Routine, slot: Term, dropped: Term, log: Term) -> Operand:
    """`v<-n!.v`. The log must not get the old vector, or the next change would copy the new one."""
    size, array = views.length(code, held_in(slot)), code.variable(held_in(slot))
    kept, is_list = size - abs(dropped), views.is_list(held_in(slot))
    is_worth_keeping = (kept * 2 + 1 >= size) | (size <= reading.MOST_PICKED)
    code.give_if((kept < is_list.to(WORD)) | (kept > size) | ~is_worth_keeping, False)
    with code.repeat() as shared:
        code.proceed_if(is_alone(held_in(slot)), shared)
        with code.when(is_a(held_in(slot), Packed)):
            code.proceed_if(changing.own_item(code, slot, 0, log).differs(0), shared)
        with code.when(is_list):
            array.set(field_of(held_in(slot), List, "items"))
        vector = array.get()
        is_view = vector.field(cpython.Part.BASE, POINTER).get().differs(0)
        code.proceed_if(is_alone(vector) & is_view, shared)
        start, length = vector.field(cpython.Part.DATA, POINTER), cpython.length_of(vector)
        for word in start, length:
            changing.add_to_log(log, word.address, 8).store(0, word.get())
        start.set(start.get().at(dropped.max(0) * cpython.step_of(vector)))
        length.set(kept)
        log.field(Header.SHORTENED).set(1)
        code.give(True)
    made = code.null_pointer()
    code.give_if(~reading.drop(code, held_in(slot), dropped, code.room(VIEW_BYTES), made), False)
    changing.replace(code, slot, held_in(made), log)
    return True


@helper(BIT, POINTER, POINTER, POINTER)
def _can_grow(code: Routine, slot: Term, new: Term, log: Term) -> Operand:
    """An empty side or column takes its kind from the first item, which the interpreter sees to."""
    code.give_if(views.length(code, held_in(slot)) <= 0, False)
    return make_way(code, slot, new, 1, log)


@helper(VOID, POINTER, POINTER)
def _own_index(code: Routine, slot: Term, log: Term) -> None:
    """Before a key is added."""
    with code.when(held_in(slot).differs(id(None)) & ~is_alone(held_in(slot))):
        views.keep(code, slot, views.reference_to(code, None))
    changing.reset_on_undo(slot, pointer_to(code, None), log)


@helper(POINTER, POINTER, POINTER)
def _own_columns(code: Routine, slot: Term, log: Term) -> Term:
    """The slots of the columns of a table, or of those that are not keys."""
    table = owned(slot, log)
    with code.when(is_a(table, KeyedTable)):
        code.give(_own_columns(code, slot_of(table, KeyedTable, "values"), log))
    owned(slot_of(table, Table, "columns"), log)
    return columns_of(table)[0]


@helper(POINTER, POINTER, POINTER, WORD, BIT, POINTER)
def inner_slot(code: Routine, slot: Term, key: Term, origin: Term, is_dot: Term, log: Term) -> Term:
    """That of `x[key]`, or with `is_dot` of `x.key`, in which a part is to be assigned; or null."""
    thing, nothing = held_in(slot), null(code)
    with code.when(reading.is_tabular(thing)):
        part = reading.unkeyed_part(code, thing)
        at = reading.column_of(code, part, key)
        code.give_if((at < 0) | (is_a(thing, KeyedTable) & ~is_dot), nothing)
        code.give_if(~is_a(columns_of(part)[0].load(POINTER, at), np.ndarray), nothing)
        code.give(_own_columns(code, slot, log).at(at, POINTER))
    with code.when(is_a(thing, Dictionary)):
        at, values = reading.entry_of(code, thing, key), field_of(thing, Dictionary, "values")
        code.give_if(~views.is_list(values) | ~at.below(views.length(code, values).max(0)), nothing)
        code.give(changing.own_item(code, slot_of(owned(slot, log), Dictionary, "values"), at, log))
    at = reading.offset_in(code, key, origin, views.length(code, thing))
    code.give_if((at < 0) | ~views.is_list(thing), nothing)
    return changing.own_item(code, slot, at, log)


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def assign(code: Routine, slot: Term, key: Term, origin: Term, new: Term, log: Term) -> Operand:
    """`x[key]<-new`."""
    thing = held_in(slot)
    with code.when(~is_a(thing, Dictionary)):
        with code.when(tag_of(key) >= RANK, rarely=True):
            code.give(_store_several(code, slot, key, origin, new, log))
        at = reading.offset_in(code, key, origin, views.length(code, thing))
        code.give(_store(code, slot, at, new, log))
    at, size = reading.entry_of(code, thing, key), reading.count_of(code, thing)
    code.give_if(at < 0, False)
    mine = owned(slot, log)
    known, values, index = (slot_of(mine, Dictionary, name) for name in ("keys", "values", "index"))
    with code.when(at < size):
        code.give(_store(code, values, at, new, log))
    code.give_if(~(_can_grow(code, known, key, log) & _can_grow(code, values, new, log)), False)
    _own_index(code, index, log)
    changing.push(code, held_in(known), key, log)
    changing.push(code, held_in(values), new, log)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER, POINTER)
def assign_cell(
    code: Routine, slot: Term, subscripts: Term, origin: Term, new: Term, log: Term
) -> Operand:
    """`t[row;name]<-new`."""
    table = held_in(slot)
    code.give_if(~reading.is_tabular(table) | tag_of(new).equals(OTHER), False)
    row = reading.row_of(code, table, subscripts, origin)
    at = reading.column_of(code, reading.unkeyed_part(code, table), subscripts.at(VIEW_BYTES))
    code.give_if((row | at) < 0, False)
    return _store(code, _own_columns(code, slot, log).at(at, POINTER), row, new, log)


@helper(BIT, POINTER, WORD, POINTER, WORD, POINTER)
def _make_way_in(
    code: Routine, columns: Term, width: Term, cells: Term, more: Term, log: Term
) -> Operand:
    with code.loop(0, width) as at:
        slot, cell = columns.at(at, POINTER), cells.at(at * VIEW_BYTES)
        is_misfit = views.is_list(held_in(slot)) & ~(tag_of(cell) - RANK).below(RANK)
        code.give_if(is_misfit | (views.length(code, held_in(slot)) <= 0), False)
        code.give_if(~make_way(code, slot, cell, more, log), False)
    return True


@helper(VOID, POINTER, WORD, POINTER, POINTER)
def _push_row(code: Routine, columns: Term, width: Term, cells: Term, log: Term) -> None:
    with code.loop(0, width) as at:
        changing.push(code, columns.load(POINTER, at), cells.at(at * VIEW_BYTES), log)


@helper(BIT, POINTER, POINTER, WORD, POINTER)
def add_row(code: Routine, slot: Term, cells: Term, count: Term, log: Term) -> Operand:
    """`t<-t,(a;b)`, where some cell is a scalar, so that they are one row and not several."""
    table = held_in(slot)
    code.give_if(~reading.is_tabular(table), False)
    width = columns_of(reading.unkeyed_part(code, table))[1]
    with code.when(is_a(table, Table)):
        code.give_if(width.differs(count), False)
        columns = _own_columns(code, slot, log)
        code.give_if(~_make_way_in(code, columns, width, cells, 1, log), False)
        _push_row(code, columns, width, cells, log)
        code.give(True)
    known, key_count = columns_of(field_of(table, KeyedTable, "keys"))
    code.give_if((key_count + width).differs(count), False)
    row, size = reading.find_row(table, cells), reading.count_of(code, table)
    code.give_if(row < 0, False)
    with code.loop(0, row.equals(size).choose(key_count, 0)) as at:
        is_string = tag_of(cells.at(at * VIEW_BYTES)).equals(tag_for(CHAR, 1))
        # A string is the same key as a symbol with its spelling.
        with code.when(views.is_list(known.load(POINTER, at))):
            index = field_of(table, KeyedTable, "index")
            code.give_if(~(is_string & keys.lists_hold_only_strings(index)), False)
    columns, rest = _own_columns(code, slot, log), cells.at(key_count * VIEW_BYTES)
    code.give_if(~_make_way_in(code, columns, width, rest, row.equals(size).to(WORD), log), False)
    with code.when(row < size):
        with code.loop(0, width) as at:
            changing.put(code, columns.load(POINTER, at), row, rest.at(at * VIEW_BYTES), log)
        code.give(True)
    key_columns = _own_columns(code, slot_of(held_in(slot), KeyedTable, "keys"), log)
    code.give_if(~_make_way_in(code, key_columns, key_count, cells, 1, log), False)
    _own_index(code, slot_of(held_in(slot), KeyedTable, "index"), log)
    _push_row(code, key_columns, key_count, cells, log)
    _push_row(code, columns, width, rest, log)
    return True


@helper(BIT, POINTER, POINTER, WORD, POINTER)
def assign_row(code: Routine, slot: Term, cells: Term, count: Term, log: Term) -> Operand:
    """`k[key]<-(a;b)`. The first cell is the key."""
    code.give_if(~is_a(held_in(slot), KeyedTable), False)
    code.give_if(~reading.is_its_key(code, held_in(slot), cells), False)
    return add_row(code, slot, cells, count, log)
