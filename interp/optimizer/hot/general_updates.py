"""Changing a variable that holds a Python object: `d[k]<-x`, `t[i;`c]<-x`, `t<-t,row`, `L<-L,<.x`.

This is a statement's last act. The object is changed in place if nothing else can see it.
"""

from collections.abc import Callable, Sequence

from interp.native import cpython
from interp.native.ir import WORD, Term, Unsupported
from interp.optimizer.hot import callouts
from interp.optimizer.hot.forms import ANY
from interp.optimizer.hot.general import can_find_keys, name_view
from interp.optimizer.hot.objects import assigning, changing, views
from interp.optimizer.hot.scope import Scope
from interp.optimizer.hot.values import Given, Item, Items, Ref, item
from interp.primitives import indexing
from interp.primitives.table import FUNCTIONS, SELECTIVES, Primitive
from interp.syntax import tree
from interp.values.context import Context
from interp.values.model import Value
from interp.values.tables import KeyedTable

_MOST_CELLS = 200  # of a row


class _Change:
    def __init__(self, e: Scope, name: str) -> None:
        if not e.unit.may_assign(name) or name in e.pending or e.forms[name] != ANY:
            raise Unsupported
        self.e, self.name, self.slot = e, name, e.unit.slot(name)
        self.log = e.log_for(name)
        if e.logs:  # a call has changed things, which must be undone if this fails after all
            self.log = e.w.state
            e.unit.logs_objects()

    def safe(self, value: Given) -> Given:
        """What may be a part of the variable gets a reference of its own, or is copied."""
        e = self.e
        if isinstance(value, tuple):
            return tuple(map(self.safe, value))
        if isinstance(value, Item) or self.name not in e.viewed_names:
            return (
                value if not isinstance(value, Items) or value.data is not None else e.w.copy(value)
            )
        return e.hold(cpython.shared(value.pointer)) if isinstance(value, Ref) else e.boxed(value)

    def finish(
        self, done: Term, work: Callable[..., Value | None], others: Sequence[Given]
    ) -> None:
        """Unless it is done, have the interpreter's function do it."""
        e, code = self.e, self.e.code
        with code.when(~done, rarely=done.known is None):
            old, out = cpython.held_in(self.slot), e.new_view()
            flags = item(cpython.is_alone(old)), item(self.log.differs(0))
            e.call_out(work, e.viewed([*flags, Ref(old), *others]), 3 + len(others), out)
            changing.replace(code, self.slot, cpython.shared(views.object_in(out)), self.log)
        e.unit.note_change(self.name)


def _is_one_row(cells: Given) -> bool:
    """If all its items were vectors, they might be rows themselves."""
    is_short = isinstance(cells, tuple) and 1 < len(cells) <= _MOST_CELLS
    return (
        is_short
        and isinstance(cells, tuple)
        and any(isinstance(each, Item) and not each.rank for each in cells)
    )


def _extended(e: Scope, slot: Term, tail: Given, log: Term) -> Term:
    if not isinstance(tail, tuple):
        return changing.extend(e.code, slot, e.viewed([tail]), False, log)
    if len(tail) == 1:
        return changing.extend(e.code, slot, e.viewed(tail), True, log)
    if _is_one_row(tail) and can_find_keys(e):
        return assigning.add_row(e.code, slot, e.viewed(tail), len(tail), log)
    return e.w.bit(False)


def append(e: Scope, name: str, joiner: Primitive, tail: Given) -> None:
    def work(env: Context, old: Value, extra: Value, *, owned: bool) -> Value:
        return indexing.append(env, old, joiner, extra, owned=owned)

    change = _Change(e, name)
    tail = change.safe(tail)
    done = e.code.variable(_extended(e, change.slot, tail, change.log))
    if joiner.spelling == ",." and not isinstance(tail, tuple):
        with e.code.when(~done.get()):
            done.set(changing.add_to_matrix(e.code, change.slot, e.viewed([tail]), change.log))
    change.finish(done.get(), callouts.changing(work), [tail])


def shorten(e: Scope, name: str, count: Item) -> None:
    """`v<-n!.v`, for a variable outside the call."""
    change, drop = _Change(e, name), FUNCTIONS["!."].dyadic
    done = assigning.shorten(e.code, change.slot, count.term.to(WORD), change.log)
    change.finish(done, lambda env, is_alone, is_logged, old, n: drop(env, n, old), [count])


def amend(
    e: Scope, node: tree.Amend, subscripts: Sequence[Given], new: Given, *, joins: bool = False
) -> None:
    """`subscripts` are those that are not left out, from the left. With `joins`, `new` is added."""
    change = _Change(e, node.variable.name)
    new, *subscripts = map(change.safe, (new, *subscripts))
    *inner, last = node.path
    inner += [last] * joins
    is_plain = all(
        isinstance(step, tree.Attribute) or step.subscripts[:1] != [None] for step in node.path
    )
    is_plain &= all(isinstance(step, tree.Attribute) or len(step.subscripts) == 1 for step in inner)
    code, done = e.code, e.w.bit(False)
    if is_plain and can_find_keys(e):
        given, slot, outcome = list(subscripts), change.slot, code.variable(done)
        with code.repeat() as end:
            for step in inner:
                is_dot = isinstance(step, tree.Attribute)
                key = (
                    name_view(e, step.name)
                    if isinstance(step, tree.Attribute)
                    else e.viewed([given.pop(0)])
                )
                slot = assigning.inner_slot(code, slot, key, e.w.origin, is_dot, change.log)
                code.proceed_if(slot.differs(0), end)
            if joins:
                is_row = isinstance(new, tuple) and len(new) > 1
                outcome.set(e.w.bit(False) if is_row else _extended(e, slot, new, change.log))
            else:
                outcome.set(_assigned(e, slot, last, given, new, change.log))
            code.proceed_if(e.w.bit(False), end)
        done = outcome.get()
    change.finish(done, callouts.amending(node.path, joins=joins), [new, *subscripts])


def _assigned(
    e: Scope, slot: Term, step: tree.Selector, given: list[Given], new: Given, log: Term
) -> Term:
    code, origin = e.code, e.w.origin
    if isinstance(step, tree.Attribute):
        return assigning.assign(code, slot, name_view(e, step.name), origin, e.viewed([new]), log)
    if len(given) != len(step.subscripts) or len(given) > 2:
        return e.w.bit(False)
    if len(given) == 2:
        return assigning.assign_cell(code, slot, e.viewed(given), origin, e.viewed([new]), log)
    cells = (
        new
        if isinstance(new, tuple) and _is_one_row(new)
        else (new,)
        if isinstance(new, Item) and not new.rank
        else ()
    )
    is_keyed, done = cpython.is_a(cpython.held_in(slot), KeyedTable), code.variable(e.w.bit(False))
    if cells:
        with code.when(is_keyed):
            done.set(
                assigning.assign_row(code, slot, e.viewed([*given, *cells]), 1 + len(cells), log)
            )
    with code.when(~is_keyed):
        done.set(assigning.assign(code, slot, e.viewed(given), origin, e.viewed([new]), log))
    return done.get()


def select(e: Scope, node: tree.Select, new: Given, other: Given) -> None:
    store = SELECTIVES[node.primitive.spelling].store

    def work(env: Context, old: Value, given: Value, items: Value, *, owned: bool) -> Value:
        return store(env, old, given, None, items)

    _Change(e, node.variable.name).finish(e.w.bit(False), callouts.changing(work), [other, new])
