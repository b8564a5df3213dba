"""Each and reduce, as loops over the items of vectors and lists."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from interp.native import cpython
from interp.native.ir import Term, Unsupported
from interp.optimizer.hot.feedback import Seen, one_form
from interp.optimizer.hot.forms import ANY, ARENA_BYTES, RECORD, EachOfRun
from interp.optimizer.hot.objects import changing, views
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.structural import require_short
from interp.optimizer.hot.values import (
    Given,
    Held,
    Item,
    Items,
    Ref,
    Result,
    held,
    in_memory,
    is_of,
    item,
    load,
    save,
)
from interp.values.kinds import COMPLEX, INT, REAL
from interp.values.model import make_list, simplified

_EMPTY_LIST = make_list([])


class _Side:
    def __init__(self, e: Scope, value: Given) -> None:
        self.e = e
        self.is_list = isinstance(value, Ref | tuple)
        self.single: Given | None = None
        if isinstance(value, tuple) and len(value) == 1:
            self.single = e.w.solid(value[0]) if isinstance(value[0], Items) else value[0]
        elif isinstance(value, Item):
            self.single = value.at_rank(0)
        elif isinstance(value, Items):
            if value.rank != 1:
                raise Unsupported
            value = e.w.solid(value)
        else:
            value = e.boxed(value)
            e.w.require(views.is_list(value.pointer))
        self.value = value
        if self.single is not None:
            self.count = e.w.word(1)
        else:
            self.count = (
                views.length(e.code, value.pointer)
                if isinstance(value, Ref)
                else e.w.array(held(value)).size
            )

    def at(self, number: Term) -> Given:
        e, value = self.e, self.value
        if self.single is not None:
            return self.single
        number = self.count.equals(1).choose(0, number)
        if isinstance(value, Items):
            return item(value.get([number]), value.kind)
        assert isinstance(value, Ref)
        views.item(e.code, value.pointer, number, view := e.new_view())
        if value.items:
            return e.narrowed(view, value.items)
        return e.hold(views.boxed(e.code, view))


def iterated(
    e: Scope, first: Given, count: Term, step: Callable[[Term, Given], Result]
) -> Held | Ref:
    """What so many steps make of a value. It stays in registers while it is a like scalar."""
    w, code = e.w, e.code
    e.unit.loops = True

    def write(total: Callable[[], Given], keep: Callable[[Given], object]) -> None:
        keep(first)
        with code.loop(0, count) as done:
            w.charge(1)
            w.poll()
            if (result := step(done, total())) is None:
                raise Unsupported
            keep(result)

    if isinstance(first, Item) and not first.rank:
        record, form, start = code.room(8 * RECORD), first.form.loosened(), len(code.lines)
        found = [form]

        def keep_scalar(value: Given) -> None:
            found.append(value.form if isinstance(value, Item) else ANY)
            if isinstance(value, Item):
                save(record, value)

        while found[-1].family == form.family:
            form = form.join(found[-1])
            write(partial(load, record, form), keep_scalar)
            if form.admits(found[-1]):
                return load(record, form)
            del code.lines[start:]
    holder = e.holder()
    write(
        lambda: Ref(cpython.held_in(holder)),
        lambda value: views.keep(code, holder, cpython.shared(e.boxed(value).pointer)),
    )
    return Ref(cpython.held_in(holder))


def reduced(e: Scope, apply: Callable[..., Result], argument: Given, seen: Seen) -> Given:
    """From the right."""
    side = _Side(e, argument)
    e.w.require(side.count > 0)
    last = side.count - 1
    whole = iterated(e, side.at(last), last, lambda n, total: apply(side.at(last - n - 1), total))
    if not isinstance(whole, Ref):
        return whole

    def as_it_is(out: Term) -> Term:
        views.look(e.code, whole.pointer, out)
        return ~views.is_list(whole.pointer) | last.equals(0)

    return e.received(e.attempt(as_it_is, lambda env, total: simplified(total), [whole]), seen)


def each(
    e: Scope,
    apply: Callable[..., Result],
    arguments: Sequence[Given],
    *,
    of_run: bool,
    is_tried: bool,
) -> Result:
    """`is_tried` is whether the function would be tried on a filler, if there were no items."""
    w, code = e.w, e.code
    if all(isinstance(each, Item) for each in arguments) and not of_run:
        raise Unsupported
    e.unit.loops = True
    sides = [_Side(e, each) for each in arguments]
    on_lists, count = any(side.is_list for side in sides), sides[-1].count
    if len(sides) == 2:
        count = count.equals(1).choose(sides[0].count, count)
        w.require(sides[0].count.equals(1) | sides[0].count.equals(count))
    w.require(count >= int(is_tried))
    w.limit([count], ARENA_BYTES >> 5)
    room, kinds = w.allocate(COMPLEX, [count]), w.allocate(INT, [count if of_run else w.word(0)])
    holder, widest_seen = e.holder(), code.variable(-1)
    with code.when(cpython.held_in(holder).differs(0)):
        views.keep(code, holder, cpython.null(code))
    assert room.data is not None
    with code.loop(0, count) as at:
        w.charge(1)
        w.poll()
        result = apply(*(side.at(at) for side in sides))
        is_simple = isinstance(result, Item) and not result.rank and (of_run or not on_lists)
        if isinstance(result, Item) and is_simple:
            require_short(w, result, result)
            scalars = in_memory(result.kind, [count], room.data)
            w.put(scalars, [at], result.term)
            widest_seen.set(widest_seen.get().max(result.code))
            if of_run:
                w.put(kinds, [at], result.code)
        elif result is not None:
            w.require(changing.collect(code, holder, e.viewed([result]), count))
    if result is None:
        w.require(count > 0)
        return Ref(e.unit.keep(_EMPTY_LIST)) if of_run else None
    if isinstance(result, Item) and is_simple:
        if of_run and result.kind in REAL:
            e.assign(EachOfRun.KINDS, kinds)
        else:
            w.require(
                is_of(widest_seen.get(), result.kind)
                | (count.equals(0) & w.bit(result.kind == INT))
            )
        return replace(scalars, store=room.store, often_empty=True)
    made = cpython.held_in(holder)
    if on_lists or of_run:
        hint = None if isinstance(result, Ref | tuple) else result.form
        return Ref(
            count.equals(0).choose(e.unit.keep(_EMPTY_LIST), made), hint and one_form([hint])
        )
    w.require(count > 0)
    if isinstance(result, Ref):
        out = e.attempt(None, lambda env, results: simplified(results), [Ref(made)])
        made = views.object_in(out)
    return Ref(made)
