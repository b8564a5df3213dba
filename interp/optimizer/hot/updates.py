"""Changing a variable's simple array in place: `v[i]<-x` and `v<-v,x`."""

from collections.abc import Sequence

from interp.native.ir import POINTER, TYPES, Unsupported
from interp.optimizer.hot import itemwise, structural
from interp.optimizer.hot.forms import CODES, Field
from interp.optimizer.hot.rules import STRUCTURAL
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.subscripts import Selection
from interp.optimizer.hot.values import (
    Held,
    Item,
    Items,
    Ref,
    held,
    in_memory,
    is_of,
    item,
    offset,
    save,
)
from interp.optimizer.hot.writer import LONGEST_RUN, Guess
from interp.values.kinds import REAL


def amend(e: Scope, name: str, subscripts: Sequence[Held | None], new: Held) -> None:
    w, old = e.w, held(e.read(name))
    if old.rank == 0 or not e.unit.may_assign(name):
        raise Unsupported
    if old.kind != new.kind and not {old.kind, new.kind} <= REAL:
        raise Unsupported
    array = w.array(old)
    chosen = Selection(w, array, subscripts)
    if isinstance(new, Item):
        new = _fitted(e, new, array)
    else:
        new = w.copy(new) if chosen.shape else w.single(new)
    structural.require_short(w, old, new)
    if chosen.shape:
        w.limit(chosen.shape, LONGEST_RUN)
        if isinstance(new, Items):
            itemwise.common_shape(w, [new, Items(new.kind, tuple(chosen.shape), new.get)])
    if isinstance(old, Item) or CODES[new.kind] > CODES[old.kind]:
        kind = max(old.kind, new.kind, key=CODES.__getitem__)
        for length in chosen.shape:
            w.require(length > 0)
        term = array.get
        widened = Items(kind, array.shape, lambda place: term(place).to(TYPES[kind]))
        array = w.array(held(e.assign(name, widened)))
    elif name not in e.pending:
        array = _writable(e, name, array)
    elif e.pending[name][1] is None:
        raise Unsupported
    e.commit()
    e.unit.note_change(name)
    with w.places(chosen.shape) as place:
        target = chosen.source(place)
        if e.unit.is_outer(name):
            assert array.data is not None
            kind_held = TYPES[array.kind]
            w.log(array.data.at(offset(array.shape, target), kind_held), kind_held)
        w.put(array, target, new.term if isinstance(new, Item) else new.get(place))


def _fitted(e: Scope, new: Item, array: Items) -> Item:
    """An item that may be of several kinds is expected to be one that the array holds."""
    if len(new.kinds) == 1 or CODES[new.kind] <= CODES[array.kind]:
        return new
    if all(CODES[kind] > CODES[array.kind] for kind in new.kinds):
        return e.w.of_one_kind(new)
    if e.w.guess is not Guess.USUAL:
        e.w.require(is_of(new.code, new.kind))
        return item(new.term, new.kind)
    e.w.require(new.code <= CODES[array.kind])
    whole = new.term if new.whole is None else new.whole
    return item(whole.to(TYPES[array.kind]))


def _writable(e: Scope, name: str, array: Items) -> Items:
    """A variable's array, copied first if anything else can see it."""
    w, record = e.w, e.unit.record(name)
    writable = record.field(Field.WRITABLE)
    if e.unit.is_outer(name):
        w.require(writable.get().differs(0))
        return array
    with w.code.when(writable.get().equals(0), rarely=True):
        save(record, w.copy(array, store=e.unit.store(name)))
        writable.set(1)
    return w.array(held(e.read(name)))


def _adds_rows(spelling: str, old: Items, tail: Held) -> bool:
    return spelling == ",." and isinstance(tail, Items) and old.rank - tail.rank in (0, 1)


def append(e: Scope, name: str, spelling: str, tail: Held, last: bool) -> Held | Ref:
    w, old = e.w, held(e.read(name))
    in_place = last and name not in e.pending and not e.unit.is_outer(name)
    if not (
        in_place
        and isinstance(old, Items)
        and e.unit.may_assign(name)
        and (old.rank == 1 >= tail.rank or _adds_rows(spelling, old, tail))
        and CODES[tail.kind] <= CODES[old.kind]
    ):
        return e.assign(name, STRUCTURAL[spelling, 2](w, old, tail))
    extra = structural.as_neighbours(w, old, tail)[1]
    if (kind := structural.shared_kind(w, old, extra)) != old.kind:
        return e.assign(name, STRUCTURAL[spelling, 2](w, old, tail))
    rows, cell = extra.shape[0] if extra.rank == old.rank else w.word(1), old.shape[1:]
    for mine, theirs in zip(cell, extra.shape[extra.rank - len(cell) :], strict=True):
        w.require(mine.equals(theirs) & (mine > 0))
    w.limit(extra.shape)
    extra, store = w.solid(extra), e.unit.store(name)
    record, length = e.unit.record(name), old.size + extra.size
    assert old.data is not None
    start, room = old.data.distance(store.field(0, POINTER).get()), store.field(1).get()
    data = w.code.variable(old.data)
    with w.code.when(~(start.below(room) & (start + length * kind.itemsize <= room)), rarely=True):
        data.set(w.grow(store, length * kind.itemsize))
        w.code.copy(data.get(), old.data, old.size * kind.itemsize)
    grown = in_memory(kind, [old.shape[0] + rows, *cell], data.get())
    added = in_memory(kind, extra.shape, data.get().at(old.size, TYPES[kind]))
    with w.places(extra.shape) as place:
        w.put(added, place, extra.get(place))
    save(record, grown)
    record.field(Field.WRITABLE).set(1)
    e.unit.note_change(name)
    return grown
