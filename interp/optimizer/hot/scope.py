"""The variables as one statement sees them. Assignments wait until nothing more can fail."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Protocol, TypeAlias

from interp.native import cpython
from interp.native.ir import Term, Unsupported
from interp.optimizer.hot import forms, numbers
from interp.optimizer.hot.analysis import Analysis
from interp.optimizer.hot.boxing import Boxing, Keeper
from interp.optimizer.hot.feedback import LARGE, Seen
from interp.optimizer.hot.forms import ANY, CODES, ROW, Field, Form, Header
from interp.optimizer.hot.objects import changing, reading, views
from interp.optimizer.hot.values import (
    Given,
    Held,
    Item,
    Items,
    Ref,
    Result,
    Row,
    item,
    load,
    save,
    words_of,
)
from interp.runtime.frames import Defined, Statement
from interp.values.kinds import OBJECT

# The statement goes on at the first of these whose condition holds. The last has none.
Ways: TypeAlias = list[tuple[Term | None, Statement]]

_MOST_KEPT = 1 << 29  # bytes of old values, for undoing a call


class Surroundings(Keeper, Protocol):
    """What a statement needs of the routine that it is written into."""

    analysis: Analysis
    labels: dict[str, int]
    loops: bool

    def record(self, name: str) -> Term: ...
    def slot(self, name: str) -> Term: ...
    def original(self, name: str) -> Term: ...
    def store(self, name: str) -> Term: ...
    def is_outer(self, name: str) -> bool: ...
    def may_assign(self, name: str) -> bool: ...
    def note_change(self, name: str) -> None: ...
    def set_origin(self, origin: float | None) -> None: ...
    def logs_objects(self) -> None: ...
    def forget_log(self) -> None: ...
    def seen(self, key: Hashable, *, required: bool = True) -> Seen: ...
    def go_on(self, scope: "Scope", ways: Ways) -> None: ...
    def prepare(self, scope: "Scope", function: Defined) -> None: ...
    def call(self, scope: "Scope", function: Defined, left: Result, right: Result) -> Result: ...


class Scope(Boxing):
    def __init__(self, unit: Surroundings, forms: dict[str, Form]) -> None:
        super().__init__(unit)
        self.unit = unit
        self.forms = dict(forms)  # of the variables, as they will be after the statement
        self.pending: dict[str, tuple[Held | Ref, Term | None]] = {}  # an array has its store
        self.viewed_names: set[str] = set()  # variables whose items may be yet to be read
        self.logs = False  # whether a call has changed something outside itself

    def read(self, name: str) -> Held | Ref:
        if name in self.unit.labels:
            return item(self.w.word(self.unit.labels[name]))
        if name in self.pending:
            return self.pending[name][0]
        if name not in self.forms:
            raise Unsupported
        if self.forms[name] == ANY:
            return Ref(cpython.held_in(self.unit.slot(name)))
        if row := self.row(name):
            self.w.require(
                reading.nth(self.code, row.table, row.offset, out := self.new_view(), self.holder())
            )
            return Ref(views.object_in(out))
        value = load(self.unit.record(name), self.forms[name])
        if isinstance(value, Item):
            return value
        return self.came_from(replace(value, variable=name), lambda: self.unit.original(name))

    def row(self, name: str) -> Row | None:
        if self.forms.get(name) != ROW:
            return None
        return Row(
            cpython.held_in(self.unit.slot(name)), self.unit.record(name).field(Field.WHOLE).get()
        )

    def assign_row(self, name: str, row: Row) -> None:
        """At once, so nothing may fail after it. The variable is not one outside a call."""
        if not self.unit.may_assign(name):
            raise Unsupported
        self.write(name, Ref(row.table))
        self.unit.record(name).field(Field.LAYOUT).set(ROW.layout)
        self.unit.record(name).field(Field.WHOLE).set(row.offset)
        self.forms[name] = ROW

    def assign(self, name: str, value: Given) -> Held | Ref:
        store = None
        if not self.unit.may_assign(name):
            raise Unsupported
        if self._stays_an_object(name, value):
            value = self.boxed(value)
            value = self.hold(cpython.shared(value.pointer), value.items)
        elif isinstance(value, Item):
            value = numbers.for_variable(self.w, value, self.forms.get(name))
        elif isinstance(value, Items) and value.variable != name:
            # A queue that drops its first item stays where it is, and anything else is copied.
            if (origin := self.origin_of(value)) and not value.variable:
                self.w.require(origin.thing().equals(0) | (value.size <= 16 * LARGE))
            value = self.w.copy(value) if value.data is None or value.store is None else value
            store, value = value.store, replace(value, store=None)
        assert not isinstance(value, tuple)
        self.pending[name], self.forms[name] = (value, store), value.form
        return value

    def _stays_an_object(self, name: str, value: Given) -> bool:
        """A call keeps no array of its own in a variable outside it, and a large one is shared."""
        if isinstance(value, Ref | tuple):
            return True
        origin = self.origin_of(value)
        if self.unit.is_outer(name):
            return value.rank > 0 if self.forms.get(name) == ANY else isinstance(value, Items)
        return origin is not None and origin.is_large

    def spread(self, value: Given, count: int) -> Sequence[Given]:
        """One item for each of so many names."""
        if isinstance(value, tuple):
            if len(value) != count:
                raise Unsupported
            return value
        if isinstance(value, Ref):
            self.w.require(views.length(self.code, value.pointer).equals(count))
            return [self._nth(value, at) for at in range(count)]
        if isinstance(value, Item) and not value.rank:
            return [value] * count
        if not isinstance(value, Items) or value.rank != 1:
            raise Unsupported
        self.w.require(value.shape[0].equals(count))
        if value.shape[0].known not in (None, count):
            raise Unsupported
        return [item(value.get([self.w.word(at)]), value.kind) for at in range(count)]

    def _nth(self, vector: Ref, at: int) -> Ref:
        views.item(self.code, vector.pointer, at, view := self.new_view())
        return self.hold(views.boxed(self.code, view))

    def log_for(self, name: str) -> Term:
        """What the library is to log a change to the variable's object in."""
        if not self.unit.is_outer(name):
            return cpython.null(self.code)
        w = self.w
        self.unit.logs_objects()
        has_room = w.header(Header.LOGGED).get() < forms.LOG_ENTRIES
        w.require(has_room & (w.header(Header.KEPT).get() < _MOST_KEPT))
        return w.state

    def commit(self) -> None:
        """Make the assignments. Only a call, whose caller undoes it all, can fail in this."""
        self.w.failure = self.w.last_failure
        for name, (value, store) in self.pending.items():
            self.write(name, value, store)
        self.pending.clear()
        if self.logs:
            self.unit.forget_log()
            self.logs = False

    def write(self, name: str, value: Held | Ref, store: Term | None = None) -> None:
        w, unit = self.w, self.unit
        record = unit.record(name)
        unit.note_change(name)
        if unit.is_outer(name):
            words = [(Field.KIND, w.word(0))] if isinstance(value, Ref) else list(words_of(value))
            for place, term in (Field.LAYOUT, w.word(0)), *words:
                w.log(record.at(8 * place), term.type)
        if isinstance(value, Ref):
            log = self.log_for(name)
            changing.replace(self.code, unit.slot(name), cpython.shared(value.pointer), log)
            record.field(Field.LAYOUT).set(ANY.layout)
            record.field(Field.KIND).set(CODES[OBJECT])
            return
        save(record, value)
        if store is not None:
            record.field(Field.WRITABLE).set(1)
            for word in range(2):  # the variable's old memory is the statement's next
                mine, theirs = store.field(word), unit.store(name).field(word)
                old = theirs.get()
                theirs.set(mine.get())
                mine.set(old)
