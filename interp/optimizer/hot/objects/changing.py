"""Changing vectors and lists in place, after making sure that nothing else can see them.

A value is reached through its slot: the address of the one reference to it. `log` is the state of
the native code if the change may have to be undone, and else null.
"""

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
    is_alone,
    length_of,
    null,
    pointer_to,
    release,
    shared,
    slot_of,
    step_of,
)
from interp.native.ir import BIT, DOUBLE, POINTER, VOID, WORD, Operand, Routine, Term
from interp.optimizer.hot import forms
from interp.optimizer.hot.forms import CODES, Header
from interp.optimizer.hot.objects import views
from interp.optimizer.hot.objects.library import helper
from interp.optimizer.hot.objects.views import OTHER, RANK, count_in, items_in, size_of, tag_of
from interp.values.gaps import LONG
from interp.values.kinds import CHAR, FLOAT, INT
from interp.values.model import LONG_ITEMS, List, Packed
from interp.values.tables import Dictionary, KeyedTable, Table

MOST_COPIED = 1 << 21  # items; for more, the interpreter first sees whether there is memory
_LEAST_ROOM = 6  # items
_WORTH_PACKING = 64  # strings
_FIELDS: dict[type, tuple[str, ...]] = {
    List: ("items", "filler"),
    Packed: ("data", "offsets", "filler", "items", "has_items"),
    Dictionary: ("keys", "values", "index"),
    Table: ("names", "columns", "name_codes"),
    KeyedTable: ("keys", "values", "index"),
}


def log_entry(state: Term, number: Term) -> Term:
    arena = state.field(Header.ARENA, POINTER).get()
    return arena.at(number * forms.LOG_ENTRY_BYTES + forms.LOG_START)


def add_to_log(state: Term, address: Term, size: Operand) -> Term:
    """A new entry. Gives the place in it for what is at the address."""
    logged = state.field(Header.LOGGED)
    entry = log_entry(state, logged.get())
    logged.set(logged.get() + 1)
    entry.field(0, POINTER).set(address)
    entry.field(1).set(size)
    return entry.at(16)


@helper(VOID, POINTER, BIT)
def close_log(code: Routine, state: Term, undoes: Term) -> None:
    """Undo what is in the log, or else just let go of the values that it keeps."""
    count = state.field(Header.LOGGED).get()
    with code.loop(0, count) as back:
        entry = log_entry(state, count - back - 1)
        address, size = held_in(entry), entry.field(1).get()
        with code.when(undoes & size.differs(0)):
            code.copy(address, entry.at(16), size)
        with code.when(undoes & size.equals(0)):
            views.keep(code, address, held_in(entry.at(16)))
        with code.when(~undoes & size.equals(0)):
            release(held_in(entry.at(16)))
    state.field(Header.LOGGED).set(0)
    state.field(Header.KEPT).set(0)
    state.field(Header.SHORTENED).set(0)


@helper(VOID, POINTER, POINTER, POINTER)
def replace(code: Routine, slot: Term, thing: Term, log: Term) -> None:
    """Give a slot a new reference."""
    with code.when(log.differs(0)):
        old, kept = held_in(slot), log.field(Header.KEPT)
        with code.when(old.differs(0)):
            is_large = is_a(old, Dictionary) | is_a(old, Table) | is_a(old, KeyedTable)
            kept.set(kept.get() + is_large.choose(1 << 16, views.length(code, old) * 32 + 64))
        add_to_log(log, slot, 0).store(0, old)
        slot.store(0, thing)
        code.give()
    views.keep(code, slot, thing)


def reset_on_undo(slot: Term, thing: Term, log: Term) -> None:
    """For a cache, which may come to hold what the change made."""
    with slot.code.when(log.differs(0)):
        add_to_log(log, slot, 0).store(0, shared(thing))


@helper(VOID, POINTER, POINTER, WORD, POINTER)
def _overwrite(code: Routine, target: Term, source: Term, size: Term, log: Term) -> None:
    with code.when(log.differs(0)), code.loop(0, size, 8) as at:
        part = (size - at).min(8)
        code.copy(add_to_log(log, target.at(at), part), target.at(at), part)
    with code.when(size.equals(8)):
        target.store(0, source.load(WORD))
        code.give()
    code.copy(target, source, size)


@helper(VOID, POINTER, POINTER)
def _copy_object(code: Routine, slot: Term, log: Term) -> None:
    old = held_in(slot)
    for kind, names in _FIELDS.items():
        with code.when(is_a(old, kind)):
            fields = {name: shared(field_of(old, kind, name)) for name in names}
            replace(code, slot, views.new_object(code, kind, **fields), log)
            code.give()
    count = old.field(2).get()
    new = c_call(code, POINTER, "PyTuple_New", count)
    with code.loop(0, count) as at:
        new.at(cpython.TUPLE_ITEMS).store(at, shared(old.at(cpython.TUPLE_ITEMS).load(POINTER, at)))
    replace(code, slot, new, log)


def owned(slot: Term, log: Term) -> Term:
    """The list, dictionary, table or tuple in a slot, which gets a copy of it if it is shared."""
    with slot.code.when(~is_alone(held_in(slot)), rarely=True):
        _copy_object(slot.code, slot, log)
    return held_in(slot)


@helper(BIT, POINTER, WORD, POINTER)
def _copy_vector(code: Routine, slot: Term, more: Term, log: Term) -> Operand:
    old = held_in(slot)
    kind, count = views.kind_in(code, old), length_of(old).get()
    code.give_if(count + more > MOST_COPIED, False)
    spare = more.equals(0).choose(0, more + (count >> 1) + _LEAST_ROOM)
    new, size = views.new_vector(code, kind, count + spare), size_of(kind)
    code.give_if(new.equals(0), False)
    is_whole = step_of(old).equals(size)
    with code.loop(0, is_whole.choose(1, count)) as at:
        source = data_of(old).at(at * step_of(old))
        code.copy(data_of(new).at(at * size), source, is_whole.choose(count, 1) * size)
    with code.loop(0, kind.equals(OTHER).choose(count, 0)) as at:
        shared(data_of(new).load(POINTER, at))
    replace(code, slot, views.stretch_of(code, new, 0, count), log)
    release(new)
    return True


def store_if_plain(slot: Term, at: Term, view: Term, log: Term) -> None:
    """The short way for an integer or a float that goes among its kind. It returns true."""
    code, array = slot.code, held_in(slot)
    for kind in INT, FLOAT:
        is_plain = (
            tag_of(view).equals(CODES[kind]) & views.is_vector_of(array, kind) & log.equals(0)
        )
        with (
            code.when(is_plain),
            code.when(at.below(length_of(array).get())),
            code.when(_own_vector(code, slot, 0, log)),
        ):
            data_of(held_in(slot)).store(at, items_in(view).load(WORD))
            code.give(True)


@helper(BIT, POINTER, WORD, POINTER)
def _own_vector(code: Routine, slot: Term, more: Term, log: Term) -> Operand:
    """Make the array in a slot its own, with room for so many more items behind it."""
    array = held_in(slot)
    base, size = array.field(Part.BASE, POINTER).get(), size_of(views.kind_in(code, array))
    with code.when(
        is_alone(array) & has_flags(array, cpython.WRITABLE) & step_of(array).equals(size)
    ):
        code.give_if(base.equals(0) & more.equals(0) & has_flags(array, cpython.OWNS_DATA), True)
        with code.when(base.differs(0)), code.when(is_a(base, np.ndarray) & is_alone(base)):
            is_plain = has_flags(base, cpython.OWNS_DATA) & cpython.rank_of(base).equals(1)
            with code.when(is_plain):
                room = length_of(base).get() * step_of(base) - data_of(array).distance(
                    data_of(base)
                )
                code.give_if((length_of(array).get() + more) * size <= room, True)
    return _copy_vector(code, slot, more, log)


def _lengthen(array: Term, more: Operand, log: Term) -> Term:
    """Gives the address of the first new item. Nothing else can see the array."""
    code, length = array.code, length_of(array)
    old = length.get()
    with code.when(log.differs(0)):
        add_to_log(log, length.address, 8).store(0, old)
    length.set(old + more)
    return data_of(array).at(old * step_of(array))


def _if_shortened(log: Term) -> Term:
    """The log, if the room behind a vector may have items that undoing would bring back."""
    found = log.code.variable(null(log.code))
    with log.code.when(log.differs(0)):
        found.set(log.field(Header.SHORTENED).get().differs(0).choose(log, 0))
    return found.get()


@helper(BIT, POINTER, WORD, POINTER)
def _fits(code: Routine, view: Term, kind: Term, room: Term) -> Operand:
    """Whether a scalar can go among others of a kind. If so, it is put in `room` as one of them."""
    tag, data = tag_of(view), items_in(view)
    with code.when(tag.equals(kind)):
        _overwrite(code, room, data, size_of(kind), null(code))
        code.give(True)
    code.give_if(tag > CODES[INT], False)
    whole = code.variable(data.load(BIT).to(WORD))
    with code.when(tag.equals(CODES[INT])):
        whole.set(data.load(WORD))
    room.store(0, kind.equals(CODES[INT]).choose(whole.get(), 0))
    code.give_if(kind.equals(CODES[INT]), True)
    room.store(0, whole.get().to(DOUBLE))
    return kind.equals(CODES[FLOAT]) & (whole.get() + (LONG - 1)).below(2 * LONG - 1)


@helper(BIT, POINTER, POINTER)
def _unpack(code: Routine, slot: Term, log: Term) -> Operand:
    old, view = held_in(slot), code.room(views.VIEW_BYTES)
    count = views.length(code, old)
    code.give_if(
        (count > MOST_COPIED >> 3) | (length_of(field_of(old, Packed, "data")).get() > MOST_COPIED),
        False,
    )
    items = views.new_vector(code, OTHER, count)
    with code.loop(0, count) as at:
        views.item(code, old, at, view)
        data_of(items).store(at, views.boxed(code, view))
    replace(code, slot, views.list_around(code, items), log)
    return True


def _pack_strings(code: Routine, slot: Term, log: Term) -> None:
    """A list of strings that has grown so long is likely to grow much longer."""
    old, made, view = held_in(slot), code.variable(null(code)), code.room(views.VIEW_BYTES)
    with code.repeat() as done:
        with code.loop(0, _WORTH_PACKING) as at:
            views.item(code, old, at, view)
            code.proceed_if(
                tag_of(view).equals(views.tag_for(CHAR, 1)) & (count_in(view) <= LONG_ITEMS), done
            )
        made.set(_new_packed(code, views.tag_for(CHAR, 1), 2 * _WORTH_PACKING, 16 * _WORTH_PACKING))
        with code.loop(0, _WORTH_PACKING) as at:
            views.item(code, old, at, view)
            _own_packed(code, made.address, count_in(view), null(code))
            push(code, made.get(), view, null(code))
        replace(code, slot, made.get(), log)
        code.proceed_if(code.constant(BIT, 0), done)


@helper(POINTER, WORD, WORD, WORD)
def _with_room(code: Routine, kind: Term, room: Term, count: Term) -> Term:
    store = views.new_vector(code, kind, room)
    vector = views.stretch_of(code, store, 0, count)
    release(store)
    return vector


@helper(POINTER, WORD, WORD, WORD)
def _new_packed(code: Routine, tag: Term, items: Term, scalars: Term) -> Term:
    """With room for so many of both. It is no value until it has an item."""
    with code.when(tag < RANK):
        code.give(
            views.packed_around(
                code, _with_room(code, tag, items, 0), views.reference_to(code, None)
            )
        )
    offsets = _with_room(code, CODES[INT], items + 1, 1)
    data_of(offsets).store(0, code.constant(WORD, 0))
    return views.packed_around(code, _with_room(code, tag - RANK, scalars, 0), offsets)


@helper(BIT, POINTER, POINTER, WORD, POINTER)
def make_way(code: Routine, slot: Term, view: Term, more: Term, log: Term) -> Operand:
    """Prepare something with a `length` to take a value: as a further item if `more` is 1.

    The view must be of memory that this cannot free.
    """
    with code.when(more.equals(1) & is_a(held_in(slot), List), rarely=True):
        is_due = length_of(field_of(held_in(slot), List, "items")).get().equals(_WORTH_PACKING)
        with code.when(
            is_due & tag_of(view).equals(views.tag_for(CHAR, 1)) & views.object_in(view).equals(0)
        ):
            _pack_strings(code, slot, log)
    thing = held_in(slot)
    with code.when(is_a(thing, np.ndarray)):
        code.give_if(~_fits(code, view, views.kind_in(code, thing), code.room(16)), False)
        code.give(_own_vector(code, slot, more, log))
    with code.when(is_a(thing, Packed)):
        kind = views.kind_in(code, field_of(thing, Packed, "data"))
        of_scalars = field_of(thing, Packed, "offsets").equals(id(None))
        is_short = more.equals(1) & (count_in(view) <= 16 * LONG_ITEMS)
        with code.when(
            of_scalars.choose(
                tag_of(view).equals(kind), tag_of(view).equals(kind + RANK) & is_short
            )
        ):
            code.give(_own_packed(code, slot, of_scalars.choose(more, count_in(view)), log))
        code.give_if(~_unpack(code, slot, log), False)
    return _own_vector(code, slot_of(owned(slot, log), List, "items"), more, log)


@helper(BIT, POINTER, WORD, POINTER)
def _own_packed(code: Routine, slot: Term, more: Term, log: Term) -> Operand:
    mine = owned(slot, log)
    data, offsets, items, has_items = (
        slot_of(mine, Packed, name) for name in ("data", "offsets", "items", "has_items")
    )
    with code.when(held_in(items).differs(0), rarely=True):
        views.keep(code, items, null(code))
        views.keep(code, has_items, views.reference_to(code, False))
    reset_on_undo(items, null(code), log)
    reset_on_undo(has_items, pointer_to(code, False), log)
    with code.when(held_in(offsets).differs(id(None))):
        bounds = held_in(offsets)
        end = data_of(bounds).load(WORD, length_of(bounds).get() - 1)
        code.give_if(end.differs(length_of(held_in(data)).get()), False)
        code.give_if(~_own_vector(code, offsets, 1, log), False)
    return _own_vector(code, data, more, log)


def item_slot(plain_list: Term, at: Term) -> Term:
    return data_of(field_of(plain_list, List, "items")).at(at, POINTER)


@helper(POINTER, POINTER, WORD, POINTER)
def own_item(code: Routine, slot: Term, at: Term, log: Term) -> Term:
    """The slot of an item of a list that has a `length`, or null."""
    with code.when(is_a(held_in(slot), Packed)):
        code.give_if(~_unpack(code, slot, log), null(code))
    mine = owned(slot, log)
    code.give_if(~_own_vector(code, slot_of(mine, List, "items"), 0, log), null(code))
    return item_slot(mine, at)


@helper(VOID, POINTER, WORD, POINTER, POINTER)
def put(code: Routine, thing: Term, at: Term, view: Term, log: Term) -> None:
    """Replace an item, once way has been made."""
    with code.when(is_a(thing, List)):
        replace(code, item_slot(thing, at), views.boxed(code, view), log)
        code.give()
    array, room = code.variable(thing), code.room(16)
    with code.when(is_a(thing, Packed)):
        array.set(field_of(thing, Packed, "data"))
    kind = views.kind_in(code, array.get())
    _fits(code, view, kind, room)
    _overwrite(code, data_of(array.get()).at(at * size_of(kind)), room, size_of(kind), log)


@helper(VOID, POINTER, POINTER, POINTER)
def push(code: Routine, thing: Term, view: Term, log: Term) -> None:
    """Add an item, once way has been made."""
    with code.when(is_a(thing, List)):
        new = views.boxed(code, view)
        replace(code, _lengthen(field_of(thing, List, "items"), 1, log), new, _if_shortened(log))
        code.give()
    array = code.variable(thing)
    with code.when(is_a(thing, Packed)):
        data, offsets = (field_of(thing, Packed, name) for name in ("data", "offsets"))
        array.set(data)
        with code.when(offsets.differs(id(None))):
            size = count_in(view) * step_of(data)
            code.copy(_lengthen(data, count_in(view), log), items_in(view), size)
            _lengthen(offsets, 1, log).store(0, length_of(data).get())
            code.give()
    kind, room = views.kind_in(code, array.get()), code.room(16)
    _fits(code, view, kind, room)
    _overwrite(code, _lengthen(array.get(), 1, log), room, size_of(kind), _if_shortened(log))


@helper(BIT, POINTER, POINTER, BIT, POINTER)
def extend(code: Routine, slot: Term, view: Term, as_item: Term, log: Term) -> Operand:
    """`v<-v,x`, or with `as_item`, `v<-v,<.x`."""
    thing, tag = held_in(slot), tag_of(view)
    count, is_list = views.length(code, thing), views.is_list(thing)
    code.give_if((count < 0) | (~is_list & as_item), False)
    with code.when(~is_list & count.equals(0)):  # it would take the other's kind
        code.give_if(views.kind_in(code, thing).differs(tag & RANK - 1), False)
    with code.when(as_item | (tag < OTHER)):
        code.give_if(~make_way(code, slot, view, 1, log), False)
        push(code, held_in(slot), view, log)
        code.give(True)
    code.give_if(is_list, False)
    code.give_if(tag.differs(views.kind_in(code, thing) + RANK), False)
    behind = _if_shortened(log)
    code.give_if(behind.differs(0) & (count_in(view) > forms.LOG_SPARE >> 2), False)
    code.give_if(~_own_vector(code, slot, count_in(view), log), False)
    size = count_in(view) * step_of(held_in(slot))
    _overwrite(code, _lengthen(held_in(slot), count_in(view), log), items_in(view), size, behind)
    return True


@helper(BIT, POINTER, POINTER, POINTER)
def add_to_matrix(code: Routine, slot: Term, row: Term, log: Term) -> Operand:
    """`m<-m,.row`, into the room that the interpreter leaves when it does that."""
    matrix = held_in(slot)
    code.give_if(~is_a(matrix, np.ndarray), False)
    kind, base = views.kind_in(code, matrix), matrix.field(Part.BASE, POINTER).get()
    is_plain = has_flags(matrix, cpython.CONTIGUOUS | cpython.WRITABLE) & base.differs(0)
    code.give_if(~(is_plain & is_alone(matrix) & cpython.rank_of(matrix).equals(2)), False)
    code.give_if(~(is_a(base, np.ndarray) & is_alone(base) & _if_shortened(log).equals(0)), False)
    is_plain = has_flags(base, cpython.CONTIGUOUS | cpython.OWNS_DATA) & (kind < OTHER)
    code.give_if(
        ~(is_plain & cpython.rank_of(base).equals(2) & tag_of(row).equals(kind + RANK)), False
    )
    size, rows = count_in(row) * size_of(kind), length_of(matrix).get()
    end = data_of(matrix).distance(data_of(base)) + (rows + 1) * size
    fits = count_in(row).equals(length_of(matrix, 1).get()) & size.equals(step_of(matrix))
    fits &= size.equals(step_of(base)) & (end <= length_of(base).get() * size)
    code.give_if(~(fits & (rows > 1) & (count_in(row) > 0)), False)
    code.copy(_lengthen(matrix, 1, log), items_in(row), size)
    return True


@helper(BIT, POINTER, POINTER, WORD)
def collect(code: Routine, slot: Term, view: Term, expected: Term) -> Operand:
    """Add an item to a list that is being made, which is null at first and is seen by nothing."""
    tag, nothing = tag_of(view), null(code)
    with code.when(held_in(slot).equals(0), rarely=True):
        with code.when((tag < 2 * RANK) & tag.differs(OTHER)):
            room = (expected * (count_in(view) + 4)).min(MOST_COPIED >> 2)
            slot.store(0, _new_packed(code, tag, expected, room))
        with code.when(held_in(slot).equals(0)):
            slot.store(0, views.list_around(code, _with_room(code, OTHER, expected, 0)))
    made = held_in(slot)
    with code.when(is_a(made, Packed) & (tag >= RANK)):  # its offsets have room, if it has any
        data, offsets = (field_of(made, Packed, name) for name in ("data", "offsets"))
        size, room = length_of(data).get(), length_of(data.field(Part.BASE, POINTER).get()).get()
        fits = tag.equals(views.kind_in(code, data) + RANK) & (size + count_in(view) <= room)
        with code.when(fits & offsets.differs(id(None))):
            code.copy(
                _lengthen(data, count_in(view), nothing),
                items_in(view),
                count_in(view) * step_of(data),
            )
            _lengthen(offsets, 1, nothing).store(0, size + count_in(view))
            code.give(True)
    return extend(code, slot, view, True, nothing)
