"""Matching values, and finding keys through a hash table that a `KeyIndex` keeps.

The table's first word is the number of keys filed, or -1 if some key cannot be; its second is 1 if
a key in a list is no string. A slot has a hash in its high half, and an offset plus 1 in its low.
"""

from collections.abc import Callable

import numpy as np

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
    step_of,
)
from interp.native.ir import BIT, DOUBLE, HALF, POINTER, TYPES, WORD, Operand, Routine, Term
from interp.native.runs import LANE_BYTES, are_same, hash_of, mixed
from interp.optimizer.hot.forms import CODES
from interp.optimizer.hot.objects import views
from interp.optimizer.hot.objects.library import helper
from interp.optimizer.hot.objects.views import (
    OTHER,
    RANK,
    VIEW_BYTES,
    count_in,
    items_in,
    size_of,
    tag_for,
    tag_of,
)
from interp.values.key_index import WHOLE_FLOATS, KeyIndex
from interp.values.kinds import BOOL, CHAR, COMPLEX, FLOAT, INT, SYMBOL, DType
from interp.values.tables import Dictionary, KeyedTable

UNKNOWN = -1  # the answer where only the interpreter can tell
_FEW = 8  # keys, which are sooner compared than hashed
_MOST_ITEMS = 256  # of lists that are matched here
_SHORT = 8  # booleans in a vector that is made one of integers
_PLAIN_BYTES = VIEW_BYTES + 8 * _SHORT
_LAST_FOUND, _HEAD = 2, 3  # the word for the key that is tried first, and those before the slots
_LOW = 0xFFFFFFFF


@helper(BIT, POINTER, POINTER)
def _made_plain(code: Routine, view: Term, plain: Term) -> Operand:
    """Describe a value so that those that match have one tag and the same bits, if that can be.

    A scalar's bits are then in the place of its length.
    """
    tag, data, count = tag_of(view), items_in(view), count_in(view)

    def give(plain_tag: Operand, items: Term, length: Operand) -> None:
        views.describe(plain, plain_tag, items, length)
        code.give(True)

    with code.when(tag < OTHER):
        with code.when(tag.equals(CODES[BOOL])):
            give(CODES[INT], data, data.load(BIT).to(WORD))
        with code.when(tag.equals(CODES[CHAR]) | tag.equals(CODES[SYMBOL])):
            give(tag, data, data.load(HALF).to(WORD))
        with code.when(tag.equals(CODES[FLOAT])):
            number = data.load(DOUBLE)
            is_whole = (abs(number) < WHOLE_FLOATS) & code.intrinsic("floor", number).equals(number)
            code.give_if(~is_whole, False)
            give(CODES[INT], data, number.to(WORD))
        code.give_if(tag.equals(CODES[COMPLEX]), False)
        give(tag, data, data.load(WORD))
    code.give_if(~(tag - RANK).below(RANK), False)
    with code.when(count.equals(0)):
        give(tag_for(CHAR, 1), data, 0)
    with code.when(tag.equals(tag_for(BOOL, 1))):
        code.give_if(count > _SHORT, False)
        with code.loop(0, count) as at:
            plain.at(VIEW_BYTES).store(at, data.load(BIT, at).to(WORD))
        give(tag_for(INT, 1), plain.at(VIEW_BYTES), count)
    views.describe(plain, tag, data, count)
    return tag.differs(tag_for(FLOAT, 1)) & tag.differs(tag_for(COMPLEX, 1))


def _lanes(plain: Term) -> Term:
    return count_in(plain) * (size_of(tag_of(plain) - RANK) >> LANE_BYTES.bit_length() - 1)


@helper(BIT, POINTER, POINTER)
def _are_same(code: Routine, a: Term, b: Term) -> Operand:
    code.give_if(tag_of(a).differs(tag_of(b)) | count_in(a).differs(count_in(b)), False)
    code.give_if(tag_of(a) < RANK, True)
    return are_same(code, items_in(a), items_in(b), _lanes(a))


@helper(WORD, POINTER)
def _hashed(code: Routine, plain: Term) -> Term:
    code.give_if(tag_of(plain) < RANK, mixed(count_in(plain)))
    return hash_of(code, items_in(plain), _lanes(plain))


@helper(WORD, POINTER, POINTER)
def matches(code: Routine, a: Term, b: Term) -> Operand:
    """`a~b`, as 1 or 0, or UNKNOWN. It looks one level into two short lists."""
    found = _match_at_a_glance(code, a, b)
    code.give_if(
        found.differs(UNKNOWN) | tag_of(a).differs(OTHER) | tag_of(b).differs(OTHER), found
    )
    sides = [(views.object_in(side), code.room(VIEW_BYTES)) for side in (a, b)]
    count, other = (views.length(code, thing) for thing, _ in sides)
    are_lists = views.is_list(sides[0][0]) & views.is_list(sides[1][0])
    code.give_if(~(are_lists & count.equals(other) & (count - 1).below(_MOST_ITEMS)), UNKNOWN)
    with code.loop(0, count) as at:
        for thing, view in sides:
            views.item(code, thing, at, view)
        found = _match_at_a_glance(code, sides[0][1], sides[1][1])
        code.give_if(found.differs(1), found)
    return 1


@helper(WORD, POINTER, POINTER, inline=True)
def _match_at_a_glance(code: Routine, a: Term, b: Term) -> Operand:
    mine, theirs = code.room(_PLAIN_BYTES), code.room(_PLAIN_BYTES)
    with code.when(_made_plain(code, a, mine) & _made_plain(code, b, theirs)):
        code.give(_are_same(code, mine, theirs).to(WORD))
    lengths = [_length_in(code, side) for side in (a, b)]
    code.give_if(lengths[0].equals(UNKNOWN) | lengths[1].equals(UNKNOWN), UNKNOWN)
    code.give_if(lengths[0].differs(lengths[1]), 0)
    return (views.object_in(a).differs(0) & views.object_in(a).equals(views.object_in(b))).choose(
        1, UNKNOWN
    )


@helper(WORD, POINTER)
def _length_in(code: Routine, view: Term) -> Operand:
    """That of a vector, simple or not; -2 for a scalar."""
    code.give_if(tag_of(view) < OTHER, -2)
    code.give_if((tag_of(view) - RANK).below(RANK), count_in(view))
    return views.length(code, views.object_in(view))


@helper(WORD, POINTER, POINTER)
def search(code: Routine, vector: Term, sought: Term) -> Operand:
    """The offset of the first item that matches, or the length, or UNKNOWN."""
    count, view = views.length(code, vector), code.room(VIEW_BYTES)
    with code.loop(0, count) as at:
        views.item(code, vector, at, view)
        found = matches(code, view, sought)
        code.give_if(found.differs(0), found.equals(1).choose(at, UNKNOWN))
    return count


def with_room(owner: Dictionary | KeyedTable) -> None:
    index = owner.index = owner.index or KeyIndex()
    index.slots = np.zeros(_HEAD + (1 << (3 * owner.shape[0] + 16).bit_length()), INT)


@helper(POINTER, POINTER, POINTER, WORD)
def _table_for(code: Routine, owner: Term, index_slot: Term, count: Term) -> Term:
    """The array of an index that has room for so many keys, or null."""
    index = held_in(index_slot)
    with code.when(index.differs(id(None))):
        slots = field_of(index, KeyIndex, "slots")
        with code.when(slots.differs(id(None))):
            code.give_if(count * 2 + _HEAD < length_of(slots).get(), slots)
    done = c_call(code, POINTER, "PyObject_CallOneArg", pointer_to(code, with_room), owner)
    code.give_if(done.equals(0), null(code))
    release(done)
    return field_of(held_in(index_slot), KeyIndex, "slots")


@helper(WORD, POINTER, POINTER, POINTER, WORD, POINTER)
def _find_any(
    code: Routine, owner: Term, index_slot: Term, columns: Term, width: Term, key: Term
) -> Operand:
    """It files the keys that are new, too."""
    first, view = held_in(columns), code.room(VIEW_BYTES)
    mine, theirs = code.room(_PLAIN_BYTES), code.room(_PLAIN_BYTES)
    count = views.length(code, first)
    code.give_if((count < 0) | (count > _LOW >> 2), UNKNOWN)
    with code.when(width.equals(1) & (count <= _FEW) & is_a(first, np.ndarray)):
        code.give(search(code, first, key))
    with code.loop(1, width) as at:
        code.give_if(views.length(code, columns.load(POINTER, at)) < 0, UNKNOWN)
    table = _table_for(code, owner, index_slot, count)
    code.give_if(table.equals(0), UNKNOWN)
    head, mask = data_of(table), length_of(table).get() - _HEAD - 1
    slots, filed, hashed = head.at(_HEAD, WORD), head.field(0), code.variable(0)
    code.give_if(filed.get() < 0, UNKNOWN)

    def add_to_hash(plain: Term) -> None:
        hashed.set((hashed.get() << 5 | hashed.get() >> 59) * 3 + _hashed(code, plain))

    with code.loop(filed.get(), count) as row:
        hashed.set(0)
        with code.loop(0, width) as at:
            column = columns.load(POINTER, at)
            views.item(code, column, row, view)
            with code.when(~_made_plain(code, view, theirs)):
                filed.set(-1)
                code.give(UNKNOWN)
            is_other = views.is_list(column) & tag_of(theirs).differs(tag_for(CHAR, 1))
            head.field(1).set(head.field(1).get() | is_other.to(WORD))
            add_to_hash(theirs)
        place = code.variable(hashed.get() >> 32)
        with code.repeat() as done:
            code.proceed_if(slots.load(WORD, place.get() & mask).differs(0), done)
            place.set(place.get() + 1)
        slots.store(place.get() & mask, (hashed.get() & ~_LOW) | (row + 1))
    filed.set(count)
    hashed.set(0)
    with code.loop(0, width) as at:
        code.give_if(~_made_plain(code, key.at(at * VIEW_BYTES), mine), UNKNOWN)
        add_to_hash(mine)
    place = code.variable(hashed.get() >> 32)
    with code.repeat() as done:
        held = slots.load(WORD, place.get() & mask)
        code.proceed_if(held.differs(0), done)
        with code.when(((held ^ hashed.get()) >> 32).equals(0)):
            row, same = (held & _LOW) - 1, code.variable(code.constant(BIT, 1))
            with code.loop(0, width) as at:
                views.item(code, columns.load(POINTER, at), row, view)
                _made_plain(code, view, theirs)
                with code.when(width > 1):
                    _made_plain(code, key.at(at * VIEW_BYTES), mine)
                same.set(same.get() & _are_same(code, mine, theirs))
            code.give_if(same.get(), row)
        place.set(place.get() + 1)
    return count


@helper(WORD, POINTER, POINTER, POINTER, WORD, POINTER)
def find(
    code: Routine, owner: Term, index_slot: Term, columns: Term, width: Term, key: Term
) -> Operand:
    """The offset of a key, which has a view for each column; or the number of keys; or UNKNOWN.

    Integers, symbols and strings have short ways, if the index is up to date.
    """
    column, index, tag = held_in(columns), held_in(index_slot), tag_of(key)

    def probe(count: Term, hashed: Callable[[], Term], is_at: Callable[[Term], Term]) -> None:
        with code.repeat() as otherwise:
            code.proceed_if(index.differs(id(None)), otherwise)
            table = field_of(index, KeyIndex, "slots")
            code.proceed_if(table.differs(id(None)), otherwise)
            head, mask = data_of(table), length_of(table).get() - _HEAD - 1
            code.proceed_if(head.load(WORD).equals(count) & (count > 0), otherwise)
            code.give_if(is_at(last := head.load(WORD, _LAST_FOUND)), last)
            place = code.variable((bits := hashed()) >> 32)
            with code.repeat():
                held = head.load(WORD, (place.get() & mask) + _HEAD)
                code.give_if(held.equals(0), count)
                with (
                    code.when(((held ^ bits) >> 32).equals(0)),
                    code.when(is_at(row := (held & _LOW) - 1)),
                ):
                    head.store(_LAST_FOUND, row)
                    code.give(row)
                place.set(place.get() + 1)

    def among_scalars(kind: DType) -> None:
        sought, count = items_in(key).load(TYPES[kind]), length_of(column).get()

        def is_at(row: Term) -> Term:
            return data_of(column).at(row * step_of(column)).load(TYPES[kind]).equals(sought)

        with code.when(count <= _FEW):
            with code.loop(0, count) as at:
                code.give_if(is_at(at), at)
            code.give(count)
        probe(count, lambda: mixed(sought.to(WORD)), is_at)

    def is_string_at(row: Term) -> Term:
        views.item(code, column, row, view := code.room(VIEW_BYTES))
        is_alike = tag_of(view).equals(tag) & count_in(view).equals(count_in(key))
        return is_alike & are_same(
            code, items_in(view), items_in(key), is_alike.choose(count_in(key), 0)
        )

    with code.when(width.equals(1)):
        for kind in INT, SYMBOL:
            with code.when(tag.equals(CODES[kind]) & views.is_vector_of(column, kind)):
                among_scalars(kind)
        with code.when(tag.equals(tag_for(CHAR, 1)) & (count_in(key) > 0)):
            probe(
                views.length(code, column),
                lambda: hash_of(code, items_in(key), count_in(key)),
                is_string_at,
            )
    return _find_any(code, owner, index_slot, columns, width, key)


def lists_hold_only_strings(index: Term) -> Term:
    """Of an index that has just been used, among whose key columns is a list."""
    return data_of(field_of(index, KeyIndex, "slots")).load(WORD, 1).equals(0)
