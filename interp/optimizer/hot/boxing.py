"""Between values in registers or in the arena, and Python objects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from interp.native import cpython
from interp.native.ir import BIT, DOUBLE, TYPES, WORD, Term
from interp.optimizer.hot import callouts
from interp.optimizer.hot.feedback import Seen, one_form
from interp.optimizer.hot.forms import CODES, ROUND, Form, widest
from interp.optimizer.hot.objects import views
from interp.optimizer.hot.objects.views import OTHER, RANK, VIEW_BYTES
from interp.optimizer.hot.values import (
    Given,
    Held,
    Item,
    Items,
    Ref,
    assembled,
    in_memory,
    is_of,
    item,
)
from interp.optimizer.hot.writer import Writer
from interp.values.kinds import BOOL, FLOAT, INT, WHOLE
from interp.values.model import Value

_MOST_COPIED = 1 << 12  # items of an array that the interpreter would not have to copy


class Keeper(Protocol):
    """What boxing needs of the routine that it writes into."""

    writer: Writer

    def keep(self, thing: object) -> Term: ...
    def temporary(self, number: int) -> Term: ...
    def settings(self) -> callouts.Apart: ...


class Origin(NamedTuple):
    """Where an array came from, unchanged."""

    array: Items
    thing: Callable[[], Term]  # gives the object, or null if there is none
    is_large: bool


def expecting(pointer: Term, seen: Seen) -> Ref:
    is_whole = bool(seen.forms) and all(
        each.rank == 1 and each.kinds <= WHOLE for each in seen.forms
    )
    return Ref(pointer, one_form(seen.items), is_whole)


class Boxing:
    """For one statement, at whose end the references that it holds are released."""

    def __init__(self, keeper: Keeper) -> None:
        self.w = keeper.writer
        self.code = keeper.writer.code
        self._keeper = keeper
        self._holders: list[Term] = []
        self._origins: dict[int, Origin] = {}

    def holder(self) -> Term:
        self._holders.append(self._keeper.temporary(len(self._holders)))
        return self._holders[-1]

    def hold(self, reference: Term, items: Form | None = None) -> Ref:
        views.keep(self.code, self.holder(), reference)
        return Ref(reference, items)

    def release(self) -> None:
        for holder in self._holders:
            with self.code.when(cpython.held_in(holder).differs(0)):
                views.keep(self.code, holder, cpython.null(self.code))

    def came_from(
        self, array: Items, thing: Callable[[], Term], *, is_large: bool = False
    ) -> Items:
        self._origins[id(array)] = Origin(array, thing, is_large)
        return array

    def origin_of(self, value: Given) -> Origin | None:
        return self._origins.get(id(value))

    def new_view(self, count: int = 1) -> Term:
        return self.code.room(VIEW_BYTES * count)

    # To objects

    def viewed(self, values: Sequence[Given]) -> Term:
        """Views of the values, side by side."""
        room = self.new_view(max(len(values), 1))
        for at, value in enumerate(values):
            self._describe(room.at(at * VIEW_BYTES), value)
        return room

    def _describe(self, view: Term, value: Given) -> None:
        if isinstance(value, Item):
            tag, term = value.code, value.term
            if value.whole is not None:
                is_float = is_of(tag, FLOAT)
                bits = self.code.value(WORD, f"bitcast {term} to i64")
                tag, term = is_float.choose(CODES[FLOAT], tag), is_float.choose(bits, value.whole)
            views.describe_scalar(view, tag + RANK * value.rank, term)
        elif isinstance(value, Items) and value.rank == 1:
            stored = self.w.stored(value)
            assert stored.data is not None
            tag = self.w.word(views.tag_for(value.kind, 1))
            views.describe(view, tag, stored.data, stored.size, self._original(value))
        else:
            views.look(self.code, self.boxed(value).pointer, view)

    def _original(self, array: Items) -> Term:
        """The object that the array is, or null. A copy must not cost more than making it did."""
        origin = self.origin_of(array)
        thing = origin.thing() if origin else cpython.null(self.code)
        if array.variable:
            self.w.require(thing.differs(0) | (array.size <= _MOST_COPIED))
        return thing

    def boxed(self, value: Given) -> Ref:
        if isinstance(value, Ref):
            return value
        code = self.code
        if isinstance(value, tuple):
            return self.hold(views.list_of(code, self.viewed(value), len(value)))
        if value.rank <= 1:
            return self.hold(views.boxed(code, self.viewed([value])))
        assert isinstance(value, Items)
        stored, lengths = self.w.stored(value), code.room(8 * value.rank)
        made = code.variable(cpython.shared(self._original(value)))
        assert stored.data is not None
        with code.when(made.get().equals(0)):
            for axis, length in enumerate(value.shape):
                lengths.field(axis).set(length)
            made.set(
                views.array_over(code, CODES[value.kind], value.rank, lengths, cpython.null(code))
            )
            code.copy(cpython.data_of(made.get()), stored.data, value.size * value.kind.itemsize)
        return self.hold(made.get())

    # From objects

    def received(self, view: Term, seen: Seen) -> Held | Ref:
        """What a view describes, in the form that it is expected to have."""
        if form := one_form(seen.forms):
            return self.narrowed(view, form, is_large=seen.large)
        return expecting(self.hold(views.boxed(self.code, view)).pointer, seen)

    def as_integers(self, value: Given) -> Given:
        """For a scalar function, to which a vector of booleans is the same as one of integers."""
        if not (isinstance(value, Ref) and value.is_whole_vector):
            return value
        w, view = self.w, self.viewed([value])
        tag, count = views.tag_of(view), views.count_in(view)
        data = self.code.variable(views.items_in(view))
        with self.code.when(tag.differs(views.tag_for(INT, 1))):
            w.require(tag.equals(views.tag_for(BOOL, 1)))
            widened = w.copy(in_memory(BOOL, [count], data.get()), INT).data
            assert widened is not None
            data.set(widened)
        return in_memory(INT, [count], data.get())

    def narrowed(self, view: Term, form: Form, *, is_large: bool = False) -> Held:
        w, code, kind = self.w, self.code, widest(form.kinds)
        if form.rank:
            with code.when(views.tag_of(view).equals(OTHER), rarely=True):
                views.straighten(code, view, self.holder())
        tag, data = views.tag_of(view), views.items_in(view)
        if len(form.kinds) > 1:
            allowed = sum(1 << CODES[each] for each in form.kinds - {ROUND})
            w.require(((w.word(allowed) >> tag.min(RANK)) & 1).equals(1))
            whole = code.variable(data.load(BIT).to(WORD))
            with code.when(tag.differs(CODES[BOOL])):
                whole.set(data.load(WORD))
            return assembled(
                form, [tag, whole.get(), code.value(DOUBLE, f"bitcast {whole.get()} to double")]
            )
        w.require(tag.equals(views.tag_for(kind, form.rank)))
        if not form.is_array:
            w.require(views.count_in(view).equals(1))
            return item(data.load(TYPES[kind]), kind).at_rank(form.rank)
        thing = views.object_in(view)
        shape = [
            views.count_in(view),
            *(cpython.length_of(thing, n).get() for n in range(1, form.rank)),
        ]
        array = replace(in_memory(kind, shape, data), often_empty=True)
        return self.came_from(array, lambda: thing, is_large=is_large)

    # The interpreter's functions

    def call_out(
        self, work: Callable[..., Value | None], given: Term, count: int, out: Term
    ) -> None:
        """`work` takes the settings, and the values that so many views describe."""
        function = self._keeper.keep(self._keeper.settings().callout(work))
        self.w.require(views.call_out(self.code, function, given, count, out, self.holder()))

    def attempt(
        self,
        quick: Callable[[Term], Term] | None,
        work: Callable[..., Value | None],
        arguments: Sequence[Given],
    ) -> Term:
        """A view of a result. `quick` is given that to fill, and says whether it has."""
        out = self.new_view()
        done = self.w.bit(False) if quick is None else quick(out)
        if not done.known:
            with self.code.when(~done, rarely=quick is not None):
                self.call_out(work, self.viewed(arguments), len(arguments), out)
        return out
