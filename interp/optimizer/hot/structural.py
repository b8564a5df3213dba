"""The primitives that select and rearrange the items of small arrays."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from interp.native.ir import DOUBLE, HALF, PAIR, TYPES, WORD, Term, Unsupported
from interp.optimizer.hot.forms import CODES, MAX_RANK, widest
from interp.optimizer.hot.objects import vectors
from interp.optimizer.hot.values import (
    Held,
    Item,
    Items,
    Place,
    evenly,
    in_memory,
    is_of,
    item,
    listed,
    number,
    product,
)
from interp.optimizer.hot.writer import LONGEST_RUN, MOST, Guess, Writer
from interp.values.gaps import LONG
from interp.values.kinds import (
    CHAR,
    COMPLEX,
    FLOAT,
    INT,
    MIN_INT,
    REAL,
    TEMPORAL,
    WHOLE,
    DType,
    typical,
)

_MOST_LISTED = 8


def _terms(w: Writer, value: Items) -> list[Term] | None:
    """The items of a vector that is known to be short."""
    length = value.shape[0].known
    if value.rank != 1 or length is None or not 0 < length <= _MOST_LISTED:
        return None
    return [value.get([w.word(at)]) for at in range(int(length))]


def _integers(w: Writer, value: Held, count: int | None = None) -> list[Term]:
    """A short vector of whole numbers. Without `count`, its length must be known already."""
    if isinstance(value, Item):
        terms = [w.integer(value)]
    else:
        if count and value.rank == 1:
            w.require(value.shape[0].equals(count))
            value = replace(value, shape=(w.word(count),))
        terms = [w.integer(item(term, value.kind)) for term in _terms(w, value) or ()]
    if not 0 < len(terms) <= MAX_RANK or count not in (None, len(terms)):
        raise Unsupported
    return terms


def as_vector(w: Writer, value: Held) -> Items:
    if value.rank > 1:
        raise Unsupported
    return w.array(value)


def _with(place: Place, axis: int, at: Term) -> list[Term]:
    return [at if n == axis % len(place) else each for n, each in enumerate(place)]


def shape(w: Writer, b: Held) -> Held:
    if isinstance(b, Items):
        return listed(INT, w.solid(b).shape)
    return listed(INT, [w.word(1)]) if b.rank else Items(INT, (w.word(0),), lambda _: w.word(0))


def count(w: Writer, b: Held) -> Held:
    return item(w.solid(b).size if isinstance(b, Items) else w.word(1))


def interval(w: Writer, b: Held) -> Held:
    if b.rank > 1:
        raise Unsupported
    w.require((count := w.integer(b)).below(LONGEST_RUN))
    return w.simplest(evenly(count, w.word(w.origin), w.word(1)))


def ravel(w: Writer, b: Held) -> Held:
    if isinstance(b, Item) or b.rank == 1:
        return b.at_rank(1) if isinstance(b, Item) else b
    data = w.stored(b).data
    assert data is not None
    return in_memory(b.kind, [b.size], data)


def first(w: Writer, b: Held) -> Held:
    if isinstance(b, Item):
        return b.at_rank(0)
    b = w.solid(b)
    found = w.code.variable(_padding(w, b.kind))
    with w.code.when(b.size > 0):
        found.set(b.get([w.word(0)] * b.rank))
    return item(found.get(), b.kind)


def _padding(w: Writer, kind: DType) -> Term:
    if kind == COMPLEX:
        return Term(w.code, PAIR, "zeroinitializer")
    return w.code.constant(TYPES[kind], MIN_INT if kind in TEMPORAL else typical(kind).item())


def reshape(w: Writer, a: Held, b: Held) -> Held:
    lengths = tuple(map(w.length, _integers(w, a)))
    w.require(product(lengths) <= MOST)
    if isinstance(b, Item):
        one = w.of_one_kind(w.as_guessed(b))
        return w.simplest(Items(one.kind, lengths, lambda place: one.term))
    source = w.array(ravel(w, w.solid(b)))
    w.require(source.size > 0)
    w.limit(lengths)
    result, taken = w.allocate(b.kind, lengths), w.code.variable(0)
    with w.places(lengths) as place:
        w.put(result, place, source.get([taken.get()]))
        following = taken.get() + 1
        taken.set(following.equals(source.size).choose(0, following))
    return w.simplest(result)


def shared_kind(w: Writer, a: Items, b: Items) -> DType:
    """The kind of both together. An empty array takes the other's."""
    if a.kind == b.kind:
        return a.kind
    if not {a.kind, b.kind} <= REAL:
        raise Unsupported
    wide, narrow = (a, b) if CODES[a.kind] > CODES[b.kind] else (b, a)
    if w.guess is Guess.OTHER and wide.size.known is None:
        w.require(wide.size.equals(0) & (narrow.size > 0))
        return narrow.kind
    w.require(wide.size > 0)
    return wide.kind


def require_short(w: Writer, a: Held, b: Held) -> None:
    """Long integers beside floats are left to the interpreter, which keeps them exact by a gap."""
    for side, other in (a, b), (b, a):
        if INT not in side.form.kinds or FLOAT not in other.form.kinds:
            continue
        if isinstance(side, Item):
            w.require(side.code.differs(CODES[INT]) | (abs(side.term.to(DOUBLE)) < float(LONG)))
            continue
        w.limit(side.shape)
        with w.places(side.shape) as place:
            w.require(abs(side.get(place).to(DOUBLE)) < float(LONG))


def as_neighbours(w: Writer, a: Held, b: Held) -> tuple[Items, Items]:
    """Both as arrays. A number of several kinds needs to be the widest only if nothing else is."""
    require_short(w, a, b)
    a, b = (w.as_guessed(side) if isinstance(side, Item) else side for side in (a, b))
    if isinstance(a, Item) and isinstance(b, Item) and {a.kind, b.kind} <= REAL:
        kind = widest(a.kinds | b.kinds)
        w.require(is_of(a.code.max(b.code), kind))
        return w.array(a, kind), w.array(b, kind)

    def array(side: Held, other: Held) -> Items:
        if isinstance(side, Item) and isinstance(other, Items) and len(side.kinds) > 1:
            w.require((other.size > 0) | is_of(side.code, side.kind))
            return w.array(side, other.kind)
        return w.array(side)

    return array(a, b), array(b, a)


def catenate(w: Writer, a: Held, b: Held, axis: int = -1) -> Held:
    rank, sides = max(a.rank, b.rank, 1), list(as_neighbours(w, a, b))
    axis %= rank
    whole = sides[0 if a.rank == rank else 1].shape
    for at, (given, side) in enumerate(zip((a, b), sides, strict=True)):
        if given.rank == 0 and rank > 1:
            sides[at] = replace(side, shape=tuple(_with(whole, axis, w.word(1))))
        elif side.rank == rank - 1:
            lengths = (*side.shape[:axis], w.word(1), *side.shape[axis:])
            sides[at] = Items(side.kind, lengths, partial(_without_axis, side, axis))
        elif side.rank != rank:
            raise Unsupported
    left, right = sides
    kind = shared_kind(w, left, right)
    lengths = tuple(_with(left.shape, axis, left.shape[axis] + right.shape[axis]))
    if rank == 1 and (lengths[0].known or MOST) <= _MOST_LISTED:
        terms = [*(_terms(w, left) or ()), *(_terms(w, right) or ())]
        return listed(kind, [term.to(TYPES[kind]) for term in terms])
    for at in range(rank):
        if at != axis:
            w.require(left.shape[at].equals(right.shape[at]))
    w.limit(lengths)
    result = w.allocate(kind, lengths)
    for side, start in (left, w.word(0)), (right, left.shape[axis]):
        with w.places(side.shape) as place:
            w.put(result, _with(place, axis, place[axis] + start), side.get(place))
    return result


def _without_axis(array: Items, axis: int, place: Place) -> Term:
    return array.get([*place[:axis], *place[axis + 1 :]])


def _shifted(b: Items, starts: Sequence[Term], place: Place) -> Term:
    return b.get([at + start for at, start in zip(place, starts, strict=True)])


def take(w: Writer, a: Held, b: Held) -> Held:
    b = w.solid(w.array(b))
    counts = _integers(w, a, b.rank)
    lengths = tuple(
        w.length(abs(count) if count.known is None else w.word(abs(count.known)))
        for count in counts
    )
    w.require(product(lengths) <= MOST)
    if b.data is None:
        w.require(b.size > 0)
    else:  # padding reads the first item, so there must be something to read
        b = in_memory(b.kind, b.shape, (b.size > 0).choose(b.data, w.state))
    starts = [(n < 0).choose(old + n, 0) for n, old in zip(counts, b.shape, strict=True)]
    padding = _padding(w, b.kind)

    def get(place: Place) -> Term:
        inside, sources = w.bit(True), []
        for at, start, old in zip(place, starts, b.shape, strict=True):
            within = (at + start).below(old)
            inside &= within
            sources.append(within.choose(at + start, 0))
        return inside.choose(b.get(sources), padding)

    return w.simplest(Items(b.kind, lengths, get))


def drop(w: Writer, a: Held, b: Held) -> Held:
    b = w.solid(w.array(b))
    counts = _integers(w, a, b.rank)
    lengths = tuple(old - w.apply("|", n).min(old) for n, old in zip(counts, b.shape, strict=True))
    if b.rank == 1 and b.data is not None:
        rest = in_memory(b.kind, lengths, b.data.at(counts[0].max(0).min(b.size), TYPES[b.kind]))
        return replace(rest, variable=b.variable)
    return Items(b.kind, lengths, partial(_shifted, b, [n.max(0) for n in counts]))


def _rearranged(b: Items, shape: tuple[Term, ...], get: Callable[[Place], Term]) -> Items:
    return Items(b.kind, shape, get, computed=b.computed, often_empty=b.often_empty)


def reverse(w: Writer, b: Held, axis: int = -1) -> Held:
    if isinstance(b, Item):
        return b
    last = b.shape[axis] - 1
    return _rearranged(b, b.shape, lambda place: b.get(_with(place, axis, last - place[axis])))


def rotate(w: Writer, a: Held, b: Held, axis: int = -1) -> Held:
    steps = w.integer(a)
    if isinstance(b, Item):
        return b
    length = b.shape[axis]
    shift = w.apply("|", length.max(1), steps)

    def get(place: Place) -> Term:
        at = place[axis] + shift
        return b.get(_with(place, axis, (at < length).choose(at, at - length)))

    return _rearranged(b, b.shape, get)


def transpose(w: Writer, b: Held) -> Held:
    if isinstance(b, Item) or b.rank == 1:
        return b
    return _rearranged(b, b.shape[::-1], lambda place: b.get(place[::-1]))


def compress(w: Writer, a: Held, b: Held) -> Held:
    items = as_vector(w, b)
    if isinstance(a, Item) and isinstance(b, Item):
        return replace(items, shape=(w.length(w.integer(a)),), often_empty=True)
    if isinstance(a, Item):
        items = w.solid(items)
        kept = w.truth(w.integer(a)).choose(items.shape[0], 0)
        return replace(items, shape=(kept,), often_empty=True)
    mask = as_vector(w, number(a))
    if isinstance(b, Items):
        w.require(mask.shape[0].equals(items.shape[0]))
    w.limit(mask.shape)
    result, written = w.allocate(items.kind, [mask.shape[0] + 1]), w.code.variable(0)
    with w.places(mask.shape) as place:
        w.put(result, [written.get()], items.get(place))
        written.set(written.get() + w.truth(mask.get(place)).to(WORD))
    return replace(result, shape=(written.get(),), often_empty=True)


def where(w: Writer, b: Held) -> Held:
    mask, origin = as_vector(w, b), w.origin
    return compress(w, mask, Items(INT, mask.shape, lambda place: place[0] + origin))


def _whole_vector(w: Writer, value: Held) -> Items:
    if value.kind not in WHOLE:
        raise Unsupported
    return w.solid(w.array(value, INT) if isinstance(value, Item) else as_vector(w, value))


def encode(w: Writer, a: Held, b: Held) -> Held:
    """Of one whole number, in positive radices."""
    if a.rank != 1 or b.rank or b.kind not in WHOLE:
        raise Unsupported
    radices, rest = _whole_vector(w, a), w.code.variable(w.integer(b))
    w.limit(radices.shape)
    digits = w.allocate(INT, radices.shape)
    with w.places(radices.shape) as (back,):
        at = radices.size - back - 1
        radix = radices.get([at]).to(WORD)
        w.require((radix > 0) & (rest.get() >= 0))
        w.put(digits, [at], rest.get() % radix)
        rest.set(rest.get() / radix)
    return w.simplest(digits)


def decode(w: Writer, a: Held, b: Held) -> Held:
    """Of one vector of whole numbers."""
    if not isinstance(b, Items):
        raise Unsupported
    radices, digits = _whole_vector(w, a), _whole_vector(w, b)
    if isinstance(a, Items):
        w.require(radices.size.equals(digits.size))
    w.limit(digits.shape)
    total = w.code.variable(0)
    with w.places(digits.shape) as place:
        total.set(w.apply("+", w.apply("*", total.get(), radices.get(place)), digits.get(place)))
    return item(total.get())


def partition_count(w: Writer, b: Held) -> Held:
    marks = w.solid(as_vector(w, number(b)))
    with w.code.when(marks.size > 0):
        w.require(w.truth(marks.get([w.word(0)])))
    starts = w.array(where(w, marks))

    def get(place: Place) -> Term:
        end = (place[0] + 1 < starts.size).choose(starts.get([place[0] + 1]), marks.size + w.origin)
        return end - starts.get(place)

    return Items(INT, starts.shape, get)


def code_points(w: Writer, b: Held) -> Held:
    def converted(given: Item) -> Item:
        if given.kind == CHAR:
            return item(given.term.to(WORD))
        w.require((point := w.integer(given)).below(0x110000))
        return item(point.to(HALF), CHAR)

    if isinstance(b, Item):
        return converted(b).at_rank(b.rank)
    kind = INT if b.kind == CHAR else CHAR
    return Items(kind, b.shape, lambda at: converted(item(b.get(at), b.kind)).term, computed=True)


def format_value(w: Writer, b: Held) -> Held:
    """Of characters, or of one whole number."""
    if b.kind == CHAR:
        return b
    if not isinstance(b, Item) or not b.kinds <= WHOLE:
        raise Unsupported
    room = w.allocate(CHAR, [w.word(vectors.NUMERAL_ROOM)]).data
    assert room is not None
    start = vectors.spell_integer(w.code, w.integer(b), end := room.at(vectors.NUMERAL_ROOM, HALF))
    return in_memory(CHAR, [end.distance(start) >> 2], start)
