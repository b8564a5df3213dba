"""The values of expressions, as the compiler holds them while it writes their code."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from interp.native.ir import DOUBLE, NUMBERS, PAIR, POINTER, TYPES, WORD, Term, Unsupported
from interp.optimizer.hot.forms import ANY, CODES, ROUND, Field, Form, widest
from interp.values.kinds import COMPLEX, FLOAT, INT, REAL, DType

Place: TypeAlias = Sequence[Term]  # an offset along each axis


class Ratio(NamedTuple):
    """The small whole numbers that a float is the quotient of, if `holds`."""

    top: Term
    bottom: Term
    holds: Term


@dataclass(frozen=True)
class Item:
    """A scalar, or a vector of one item. Which of its kinds a number has is known as it runs."""

    kinds: frozenset[DType]
    term: Term  # as the widest of the kinds
    code: Term  # of its kind
    whole: Term | None = None  # if it may or may not be held as a float, its value when it is not
    rank: int = 0
    ratio: Ratio | None = None

    @property
    def form(self) -> Form:
        return Form(self.kinds, self.rank, False)

    @property
    def kind(self) -> DType:
        return widest(self.kinds)

    def at_rank(self, rank: int) -> "Item":
        return replace(self, rank=rank)


def item(term: Term, kind: DType | None = None) -> Item:
    kind = NUMBERS[term.type] if kind is None else kind
    return Item(frozenset({kind}), term, term.code.constant(WORD, CODES[kind]))


def is_of(code: Term, kind: DType) -> Term:
    """Whether an item that is no wider than a kind has that kind."""
    return code >= CODES[ROUND if kind == FLOAT else kind]


@dataclass(frozen=True)
class Items:
    """An array, as its shape and the code that gives the item at a place."""

    kind: DType
    shape: tuple[Term, ...]
    get: Callable[[Place], Term]
    data: Term | None = None  # where the items are, if they are in memory, in order
    # Computing an item may fail, so nothing may skip one; nor is it free, so nothing should repeat.
    computed: bool = False
    often_empty: bool = False
    spacing: tuple[Term, Term] | None = None  # the first item and the step, if they are even
    variable: str = ""  # whose memory `data` is in
    store: Term | None = None  # that holds `data`, if that was made for this value alone

    @property
    def form(self) -> Form:
        return Form(frozenset({self.kind}), self.rank, True)

    @property
    def rank(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> Term:
        return product(self.shape)


@dataclass(frozen=True)
class Ref:
    """Any value as a Python object, which something keeps alive until the statement ends."""

    pointer: Term
    items: Form | None = None  # what its items are expected to be, if it is a list
    is_whole_vector: bool = False  # whether it is expected to be of booleans or else of integers

    @property
    def form(self) -> Form:
        return ANY


@dataclass(frozen=True)
class Row:
    """What a loop over a table gives its variable. Most loops only read a few of its cells."""

    table: Term
    offset: Term


Held: TypeAlias = Item | Items
# A tuple is a list that is written out, and has not been made yet.
Given: TypeAlias = "Held | Ref | tuple[Given, ...]"
Result: TypeAlias = "Given | None"  # None is no result


def held(result: Result) -> Held:
    if not isinstance(result, Item | Items):
        raise Unsupported
    return result


def product(lengths: Sequence[Term]) -> Term:
    total = lengths[0]
    for length in lengths[1:]:
        total = total * length
    return total


def offset(shape: Sequence[Term], place: Place) -> Term:
    total = place[0]
    for length, at in zip(shape[1:], place[1:], strict=True):
        total = total * length + at
    return total


def in_memory(kind: DType, shape: Sequence[Term], data: Term) -> Items:
    return Items(
        kind, tuple(shape), lambda place: data.load(TYPES[kind], offset(shape, place)), data
    )


def evenly(count: Term, first: Term, step: Term) -> Items:
    """Integers, of which none overflows."""
    return Items(INT, (count,), lambda place: first + place[0] * step, spacing=(first, step))


def listed(kind: DType, terms: Sequence[Term]) -> Held:
    """A short vector whose items stay in registers."""
    if len(terms) == 1:
        return item(terms[0], kind).at_rank(1)

    def get(place: Place) -> Term:
        if (known := place[0].known) is not None and 0 <= known < len(terms):
            return terms[int(known)]
        chosen = terms[0]
        for number, term in enumerate(terms[1:], 1):
            chosen = place[0].equals(number).choose(term, chosen)
        return chosen

    return Items(kind, (terms[0].code.constant(WORD, len(terms)),), get)


def fields(form: Form) -> list[tuple[int, str]]:
    """The words of a record that a value of this form is read from, with their types."""
    if form.is_array:
        return [(Field.DATA, POINTER), *((Field.LENGTHS + n, WORD) for n in range(form.rank))]
    if form == ANY:
        return [(Field.DATA, POINTER)]
    if COMPLEX in form.kinds:
        return [(Field.WHOLE, PAIR)]  # which takes the next word too
    wanted = [(Field.KIND, WORD)] * (len(form.kinds) > 1)
    wanted += [(Field.WHOLE, WORD)] * bool(form.kinds - {FLOAT})
    return [*wanted, *[(Field.REAL, DOUBLE)] * (FLOAT in form.kinds)]


def assembled(form: Form, words: Sequence[Term]) -> Held:
    """The value whose `fields` are these."""
    kind = widest(form.kinds)
    if form.is_array:
        return in_memory(kind, words[1:], words[0])
    if len(form.kinds) == 1:
        return item(words[0].to(TYPES[kind]), kind).at_rank(form.rank)
    if kind != FLOAT:
        return Item(form.kinds, words[1], words[0], None, form.rank)
    code, whole, real = words
    term = code.equals(CODES[FLOAT]).choose(real, whole.to(DOUBLE))
    return Item(form.kinds, term, code, whole, form.rank)


def words_of(value: Held) -> Iterator[tuple[int, Term]]:
    """What a value, which is in memory if it is an array, puts in a record."""
    if isinstance(value, Items):
        assert value.data is not None
        yield Field.KIND, value.data.code.constant(WORD, CODES[value.kind])
        yield Field.DATA, value.data
        yield from enumerate(value.shape, Field.LENGTHS)
        return
    yield Field.KIND, value.code
    if value.term.type != DOUBLE:
        yield Field.WHOLE, value.term if value.term.type == PAIR else value.term.to(WORD)
        return
    yield Field.REAL, value.term
    if value.whole is not None:
        yield Field.WHOLE, value.whole


def load(record: Term, form: Form) -> Held:
    return assembled(form, [record.field(place, kind).get() for place, kind in fields(form)])


def save(record: Term, value: Held) -> None:
    record.field(Field.LAYOUT).set(value.form.layout)
    for place, term in words_of(value):
        record.field(place, term.type).set(term)


def number(value: Held) -> Held:
    if value.kind not in REAL:
        raise Unsupported
    return value
