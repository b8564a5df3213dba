"""What the code for every statement needs: leaving, loops over items, memory, and conversions."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from enum import Enum

from interp.native.cpython import address_of
from interp.native.ir import (
    BIT,
    DOUBLE,
    NUMBERS,
    POINTER,
    SIZES,
    TYPES,
    VOID,
    WORD,
    Operand,
    Routine,
    Term,
    Variable,
)
from interp.native.scalars import Scalars, as_integer
from interp.native.sums import LONGEST_SUM
from interp.optimizer.hot import forms
from interp.optimizer.hot.forms import CODES, Header
from interp.optimizer.hot.objects.changing import add_to_log, log_entry
from interp.optimizer.hot.values import (
    Held,
    Item,
    Items,
    Place,
    in_memory,
    is_of,
    item,
    number,
    offset,
    product,
)
from interp.values.kinds import BOOL, FLOAT, INT, REAL, WHOLE, DType

MOST = LONGEST_SUM // 2  # items; on more, leaving for the kernels costs nothing beside the work
MOST_PAIRS = 1 << 14  # that a search compares one by one
LONGEST_RUN = 1 << 25  # of evenly spaced indices, which are assigned to between two polls
_LONGEST = 1 << 20  # of an axis that is made here, so that no product of lengths overflows
_MOST_SPARE = 1 << 20  # bytes; a larger store grows by an eighth, and does not double
WORK_BETWEEN_POLLS = 1 << 14
_UNSEEN = "memory(inaccessiblemem: readwrite)"  # Python touches nothing that native code does


class Guess(Enum):
    """What a statement's code expects, where the kind of a result depends on the values."""

    USUAL = 0  # numbers are of their widest kinds, arrays have items, and an array holds a new item
    OTHER = 1  # the opposite
    NONE = 2  # the interpreter's functions are called


class Writer(Scalars):
    """Writes into one routine. Its parameters start with the state."""

    def __init__(self, code: Routine, tolerance: float, stores: Term, work: Variable) -> None:
        super().__init__(code, tolerance)
        self.state = code.parameters[0]
        self.stores = stores  # the first that this call may use
        self.store_count = 0
        self.work = work
        self.failure = ""  # the label that gives up the present statement
        self.last_failure = ""  # the same, with no other guess to try
        self.guess = Guess.USUAL
        self.origin = 1

    def header(self, place: Header, kind: str = WORD) -> Variable:
        return self.state.field(place, kind)

    def word(self, value: float) -> Term:
        return self.code.constant(WORD, value)

    def require(self, condition: Term) -> None:
        if not condition.known:
            self.code.unless(condition.all(), self.failure)

    def charge(self, work: Operand) -> None:
        self.work.set(self.work.get() + work)

    def poll(self, due: Variable | None = None) -> None:
        """Now and then, let Python run its other threads and its signals, and look for Stop.

        With a count of its own, it also gives up if there is better code to go on in.
        """
        code, count = self.code, due or self.header(Header.NEXT_POLL)
        with code.when(self.work.get() > count.get(), rarely=True):
            count.set(self.work.get() + WORK_BETWEEN_POLLS)
            function = self.header(Header.POLL, POINTER).get()
            result = code.call(POINTER, address_of("PyObject_CallNoArgs"), function, traits=_UNSEEN)
            self.require(result.differs(0))
            code.call(VOID, address_of("Py_DecRef"), result, traits=_UNSEEN)
            if due:
                self.require(result.differs(id(True)))

    # Single items

    def single(self, value: Held) -> Item:
        """The one item of a value, as a scalar."""
        if isinstance(value, Item):
            return value.at_rank(0)
        for length in value.shape:
            self.require(length.equals(1))
        return item(value.get([self.word(0)] * value.rank), value.kind)

    def of_one_kind(self, value: Item, beside: DType = BOOL) -> Item:
        """The item with one kind, for an array that is at least of the kind `beside`.

        Unless that makes its own kind moot, it is required to have the widest.
        """
        if CODES[beside] < CODES[value.kind] or beside not in REAL:
            self.require(is_of(value.code, value.kind))
        return item(value.term, value.kind).at_rank(value.rank)

    def as_guessed(self, value: Item) -> Item:
        """With the other guess, a number of several kinds is required to have a lesser one."""
        lesser = value.kinds & WHOLE - {value.kind}
        if self.guess is not Guess.OTHER or not lesser:
            return value
        kind = INT if INT in lesser else BOOL
        self.require(value.code.equals(CODES[kind]))
        whole = value.term if value.whole is None else value.whole
        return item(whole.to(TYPES[kind]), kind).at_rank(value.rank)

    def integer(self, value: Held | Term) -> Term:
        """One whole number."""
        given = item(value) if isinstance(value, Term) else self.single(number(value))
        if given.kind != FLOAT:
            return given.term.to(WORD)
        whole = as_integer(given.term)
        exact = (abs(given.term) < 2.0**53) & whole.to(DOUBLE).equals(given.term)
        if given.whole is None:
            self.require(exact)
            return whole
        is_float = given.code.equals(CODES[FLOAT])
        self.require(~is_float | exact)
        return is_float.choose(whole, given.whole)

    def length(self, count: Term) -> Term:
        self.require(count.below(_LONGEST))
        return count

    # Arrays

    def array(self, value: Held, beside: DType = BOOL) -> Items:
        """The value as an array; a scalar as a vector of one."""
        if isinstance(value, Items):
            return value
        term = self.of_one_kind(value, beside).term
        return Items(value.kind, (self.word(1),), lambda place: term)

    def simplest(self, value: Items) -> Held:
        if value.rank == 1 and value.shape[0].known == 1:
            return self.single(value).at_rank(1)
        return value

    def limit(self, shape: Sequence[Term], most: int = MOST) -> None:
        """Require that work on this many items is soon over, and count it."""
        size = product(shape)
        for length in (*shape, size) if len(shape) > 1 else shape:
            self.require(length <= most)
        self.charge((size >> 4) + 2)

    @contextmanager
    def places(self, shape: Sequence[Term]) -> Iterator[Place]:
        with ExitStack() as loops:
            yield [loops.enter_context(self.code.loop(0, length)) for length in shape]

    def new_store(self) -> Term:
        """A record of where some memory is and of its size. The memory outlasts the statement."""
        self.store_count += 1
        return self.stores.at(forms.STORE_BYTES * (self.store_count - 1))

    def grow(self, store: Term, size: Term) -> Term:
        """Give a store new memory, with room to spare. Its old memory is not used again."""
        free, spare = (
            self.header(Header.FREE),
            (size + size.min(_MOST_SPARE).max(size >> 3) + 95) & -32,
        )
        self.require(size.below(forms.ARENA_BYTES) & (free.get() + spare <= forms.ARENA_BYTES))
        data = self.header(Header.ARENA, POINTER).get().at(free.get())
        free.set(free.get() + spare)
        store.field(0, POINTER).set(data)
        store.field(1).set(spare - 32)
        return data

    def allocate(self, kind: DType, shape: Sequence[Term], store: Term | None = None) -> Items:
        store, size = self.new_store() if store is None else store, product(shape)
        with self.code.when(size * kind.itemsize >= store.field(1).get(), rarely=True):
            self.grow(store, size * kind.itemsize)
        return replace(in_memory(kind, shape, store.field(0, POINTER).get()), store=store)

    def put(self, target: Items, place: Place, term: Term) -> None:
        assert target.data is not None
        target.data.store(offset(target.shape, place), term.to(TYPES[target.kind]))

    def copy(self, value: Items, kind: DType | None = None, store: Term | None = None) -> Items:
        """The items in memory of their own."""
        kind = value.kind if kind is None else kind
        plain = value.data is not None and kind == value.kind
        self.limit(value.shape)
        result = self.allocate(kind, value.shape, store)
        if value.data is not None and result.data is not None and plain:
            self.code.copy(result.data, value.data, value.size * kind.itemsize)
        else:
            with self.places(value.shape) as place:
                self.put(result, place, value.get(place))
        return replace(result, often_empty=value.often_empty)

    def stored(self, value: Items) -> Items:
        return self.copy(value) if value.data is None else value

    def solid(self, value: Items) -> Items:
        """An array whose items may be read any number of times, or not at all."""
        return self.copy(value) if value.computed else value

    def type_of(self, spelling: str, *kinds: DType) -> DType:
        """What a scalar function gives on items of these kinds."""
        lines, self.code.lines = self.code.lines, []
        try:
            terms = [Term(self.code, TYPES[kind], "poison") for kind in kinds]
            return NUMBERS[self.on_terms(spelling, kinds, *terms).type]
        finally:
            self.code.lines = lines

    # Changes that a call makes outside itself are logged, to be undone if it is abandoned.

    def log(self, address: Term, kind: str) -> None:
        self.require(self.header(Header.LOGGED).get() < forms.LOG_ENTRIES)
        size = min(SIZES[kind], 8)
        for start in range(0, SIZES[kind], size):
            part = address.at(start)
            self.code.copy(add_to_log(self.state, part, size), part, self.word(size))

    def undo(self) -> None:
        """For a log that has no references in it."""
        count = self.header(Header.LOGGED).get()
        with self.code.loop(0, count) as back:
            entry = log_entry(self.state, count - back - 1)
            self.code.copy(entry.field(0, POINTER).get(), entry.at(16), entry.field(1).get())

    def bit(self, value: bool) -> Term:
        return self.code.constant(BIT, value)
