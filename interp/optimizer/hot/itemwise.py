"""The scalar functions on small arrays, and the operators that take them as operands."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from interp.native.blas import SMALL_PRODUCT
from interp.native.ir import DOUBLE, TYPES, Term, Unsupported
from interp.native.scalars import ASSOCIATIVE, RULES, Argument, outcome
from interp.native.sums import sum_of
from interp.native.ufuncs import call_loop, call_matmul
from interp.optimizer.hot import complex_numbers, numbers, times
from interp.optimizer.hot.forms import ARENA_BYTES, CODES, MAX_RANK
from interp.optimizer.hot.structural import require_short
from interp.optimizer.hot.values import (
    Held,
    Item,
    Items,
    Place,
    evenly,
    in_memory,
    is_of,
    item,
    number,
    product,
)
from interp.optimizer.hot.writer import Writer
from interp.primitives.scalar.folds import SHORT
from interp.values.kinds import BOOL, COMPLEX, FLOAT, INT, REAL, TEMPORAL, WHOLE, DType


def common_shape(w: Writer, arguments: Sequence[Held]) -> tuple[Term, ...]:
    """The shape of the arrays among the arguments, which are required to agree."""
    shape, *others = [each.shape for each in arguments if isinstance(each, Items)]
    for other in others:
        if len(other) != len(shape):
            raise Unsupported
        for mine, theirs in zip(shape, other, strict=True):
            w.require(mine.equals(theirs))
    return shape


def apply_to_singles(w: Writer, spelling: str, *singles: Item) -> Item:
    kinds, rank = {each.kind for each in singles}, max(each.rank for each in singles)
    if COMPLEX in kinds:
        return complex_numbers.apply(w, spelling, *singles).at_rank(rank)
    if not kinds.isdisjoint(TEMPORAL):
        return times.apply(w, spelling, *singles).at_rank(rank)
    return numbers.apply(w, spelling, *singles)


def apply(w: Writer, spelling: str, *arguments: Held) -> Held:
    singles = [each for each in arguments if isinstance(each, Item)]
    if len(singles) == len(arguments):
        return apply_to_singles(w, spelling, *singles)
    if singles and spelling in ("+", "-", "*") and (moved := _moved(w, spelling, *arguments)):
        return moved
    shape = common_shape(w, arguments)
    beside = next(each.kind for each in arguments if isinstance(each, Items))
    sides = [
        w.of_one_kind(w.as_guessed(each), beside)
        if isinstance(each, Item) and each.whole is not None
        else each
        for each in arguments
    ]
    kinds = [each.kind for each in sides]
    if singles and RULES[spelling, 2].checks:
        w.require(product(shape) > 0)  # or else the single would go unchecked

    def get(place: Place) -> Term:
        terms = [each.term if isinstance(each, Item) else each.get(place) for each in sides]
        return w.on_terms(spelling, kinds, *terms)

    if spelling in ("*.", "%.", "@") and REAL.issuperset(kinds):
        return _transcendental(w, spelling, sides, Items(FLOAT, shape, get, computed=True))
    kind = w.type_of(spelling, *kinds)
    often_empty = any(isinstance(each, Items) and each.often_empty for each in sides)
    return Items(kind, shape, get, computed=True, often_empty=often_empty)


def _moved(w: Writer, spelling: str, a: Held, b: Held) -> Items | None:
    """Evenly spaced integers stay so, and only the two at the ends can overflow."""
    run, single = (a, b) if isinstance(a, Items) else (b, a)
    if not (isinstance(run, Items) and run.spacing and isinstance(single, Item)):
        return None
    if not single.kinds <= WHOLE:
        return None
    first, _ = (
        w.apply(spelling, *((end, single.term) if run is a else (single.term, end)))
        for end in (run.spacing[0], run.get([(run.size - 1).max(0)]))
    )
    step = run.spacing[1]
    if spelling == "*" or (spelling == "-" and run is b):
        step = w.apply("*", step, single.term if spelling == "*" else w.word(-1))
    w.apply("*", step, run.size)  # so that no offset wraps around
    return evenly(run.size, first, step)


def _transcendental(w: Writer, spelling: str, sides: Sequence[Held], itemwise: Items) -> Items:
    """Where a function is NumPy's, one call of its loop does all the items."""
    if spelling == "*." and len(sides) == 2 and FLOAT not in (sides[0].kind, sides[1].kind):
        exponent = sides[1].term.known if isinstance(sides[1], Item) else None
        if exponent is None or exponent >= 0:
            return replace(itemwise, kind=INT)
    arguments = [
        Argument(TYPES[each.kind], True, each.term.known)
        if isinstance(each, Item)
        else Argument(TYPES[each.kind])
        for each in sides
    ]
    result = outcome(spelling, *arguments)
    if result is None:
        raise Unsupported
    if not result.ufunc or (result.ufunc == "power" and arguments[1].known is None):
        return itemwise
    source = next(each for each in sides if isinstance(each, Items))
    given = w.copy(source, FLOAT)
    results = w.allocate(FLOAT, given.shape)
    assert given.data is not None and results.data is not None
    buffers = [given.data, results.data]
    if isinstance(exponent_side := sides[-1], Item):
        buffers.insert(1, w.code.room(32))
        buffers[1].store(0, exponent_side.term.to(DOUBLE))
    call_loop(w.code, result.ufunc, buffers, given.size)

    def get(place: Place) -> Term:
        term = results.get(place)
        w.require((abs(term) < float("inf")) & given.get(place).equals(given.get(place)))
        return term

    return replace(itemwise, get=get)


def _folded_kind(w: Writer, spelling: str, kind: DType) -> DType:
    """The kind of a reduction of two or more, where one variable can hold it all along."""
    folded = w.type_of(spelling, kind, kind)
    holds = kind in REAL and (CODES[folded] >= CODES[kind] or spelling in ("^", "&"))
    if not holds or spelling in ("*.", "@") or w.type_of(spelling, kind, folded) != folded:
        raise Unsupported
    return folded


def _start(w: Writer, term: Term, kind: DType) -> Term:
    return w.truth(term) if kind == BOOL else term.to(TYPES[kind])


def _fold(w: Writer, spelling: str, kind: DType, length: Term, get: Callable[[Term], Term]) -> Term:
    """The function between one or more items, in the order that the primitive takes them."""
    if spelling == "-" and (length.known is None or length.known > SHORT):
        total = w.code.variable(w.code.constant(TYPES[kind], 0))

        def signed(at: Term) -> Term:
            return w.apply("*", get(at), (at & 1).equals(0).choose(1, -1))

        with w.code.when(length > SHORT):
            total.set(_fold(w, "+", kind, length, signed))
        with w.code.when(length <= SHORT):
            total.set(_from_the_right(w, spelling, kind, length, get))
        return total.get()
    if spelling == "+" and kind == FLOAT:
        return sum_of(w, length, get)
    return _from_the_right(w, spelling, kind, length, get)


def _from_the_right(
    w: Writer, spelling: str, kind: DType, length: Term, get: Callable[[Term], Term]
) -> Term:
    total = w.code.variable(_start(w, get(length - 1), kind))
    with w.code.loop(1, length) as step:
        total.set(w.apply(spelling, get(length - step - 1), total.get()))
    return total.get()


def _require_plain_fold(w: Writer, spelling: str, length: Term, same_kind: bool) -> None:
    """One item is its own reduction, and the interpreter does a long `%/` in another order."""
    w.require(length > (0 if same_kind else 1))
    if spelling == "%":
        w.require(length <= SHORT)


def reduce(w: Writer, spelling: str, b: Held, axis: int) -> Held:
    if isinstance(b, Item):
        return b.at_rank(0)
    kind, axis = _folded_kind(w, spelling, b.kind), axis % b.rank
    length = b.shape[axis]
    w.limit(b.shape)
    if b.rank == 1 and spelling == "+" and (b.often_empty or b.kind == BOOL):
        return _sum(w, b, kind)
    if b.rank == 1 and spelling in ("^", "&") and b.kind == BOOL:
        total = w.code.variable(w.bit(spelling == "^"))
        with w.places(b.shape) as place:
            total.set(w.apply(spelling, total.get(), b.get(place)))
        return item(total.get())
    _require_plain_fold(w, spelling, length, kind == b.kind)
    w.require(b.size > 0)

    def get(place: Place) -> Term:
        return _fold(
            w, spelling, kind, length, lambda at: b.get([*place[:axis], at, *place[axis:]])
        )

    shape = b.shape[:axis] + b.shape[axis + 1 :]
    return Items(kind, shape, get, computed=True) if shape else item(get([]))


def _sum(w: Writer, b: Items, kind: DType) -> Item:
    """Of a vector that may be too short to add anything: the sum of none is the boolean 0."""
    total = w.code.variable(w.code.constant(TYPES[kind], 0))
    if kind == FLOAT:
        total.set(sum_of(w, b.size, lambda at: b.get([at])))
    else:
        with w.places(b.shape) as place:
            total.set(w.apply("+", total.get(), b.get(place)))
    code = (b.size > int(b.kind == BOOL)).choose(CODES[kind], CODES[BOOL])
    return Item(frozenset({BOOL, kind}), total.get(), code, w.word(0) if kind == FLOAT else None)


def scan(w: Writer, spelling: str, b: Held, axis: int) -> Held:
    if isinstance(b, Item):
        return b
    if (spelling not in ASSOCIATIVE and spelling != "*") or axis % b.rank != b.rank - 1:
        raise Unsupported
    kind = _folded_kind(w, spelling, b.kind)
    w.limit(b.shape)
    _require_plain_fold(w, spelling, b.shape[-1], kind == b.kind)
    w.require(b.size > 0)
    result = w.allocate(kind, b.shape)
    with w.places(b.shape[:-1]) as row:
        total = w.code.variable(_start(w, b.get([*row, w.word(0)]), kind))
        w.put(result, [*row, w.word(0)], total.get())
        with w.code.loop(1, b.shape[-1]) as at:
            total.set(w.apply(spelling, total.get(), b.get([*row, at])))
            w.put(result, [*row, at], total.get())
    return result


def _paired_kind(w: Writer, spelling: str, a: Held, b: Held) -> DType:
    if spelling in ("*.", "@"):
        raise Unsupported
    return w.type_of(spelling, a.kind, b.kind)


def outer(w: Writer, spelling: str, a: Held, b: Held) -> Held:
    if not (a.rank and b.rank) or a.rank + b.rank > MAX_RANK:
        raise Unsupported
    left, right = w.solid(w.array(a)), w.solid(w.array(b))
    w.limit(left.shape + right.shape)

    def get(place: Place) -> Term:
        pair = left.get(place[: a.rank]), right.get(place[a.rank :])
        return w.on_terms(spelling, (a.kind, b.kind), *pair)

    return Items(_paired_kind(w, spelling, a, b), left.shape + right.shape, get, computed=True)


def inner(w: Writer, reducer: str, pairer: str, a: Held, b: Held) -> Held:
    if not (isinstance(a, Items) and isinstance(b, Items)) or a.rank + b.rank > MAX_RANK + 2:
        raise Unsupported
    left, right = w.solid(a), w.solid(b)
    paired = _paired_kind(w, pairer, a, b)
    kind, length = _folded_kind(w, reducer, paired), right.shape[0]
    w.require(length.equals(left.shape[-1]) & (left.size > 0) & (right.size > 0))
    _require_plain_fold(w, reducer, length, kind == paired)
    shape, work = left.shape[:-1] + right.shape[1:], [left.size, *right.shape[1:]]
    if (reducer, pairer, kind) == ("+", "*", FLOAT):
        w.limit(work, SMALL_PRODUCT)
        return _matrix_product(w, left, right, shape)
    w.limit(work)

    def get(place: Place) -> Term:
        def pair(at: Term) -> Term:
            terms = left.get([*place[: a.rank - 1], at]), right.get([at, *place[a.rank - 1 :]])
            return w.on_terms(pairer, (a.kind, b.kind), *terms)

        return _fold(w, reducer, kind, length, pair)

    return Items(kind, shape, get, computed=True) if shape else item(get([]))


def _matrix_product(w: Writer, left: Items, right: Items, shape: tuple[Term, ...]) -> Held:
    """By NumPy's own loop, as only BLAS knows how BLAS rounds."""
    a, b = (w.stored(side) if side.kind == FLOAT else w.copy(side, FLOAT) for side in (left, right))
    one = w.word(1)
    results = w.allocate(FLOAT, shape or (one,))
    assert a.data is not None and b.data is not None and results.data is not None
    lengths = product([one, *a.shape[:-1]]), b.shape[0], product([one, *b.shape[1:]])
    call_matmul(w.code, a.data, b.data, results.data, lengths)
    with w.code.loop(0, results.size) as at:
        w.require(abs(results.data.load(DOUBLE, at)) < float("inf"))
    return results if shape else item(results.get([w.word(0)]))


def mapped(w: Writer, function: Callable[..., Held], *arguments: Held) -> Held:
    """`function` of each item in turn. It must give numbers, which then share the widest kind."""
    if all(isinstance(each, Item) for each in arguments):
        raise Unsupported
    shape = common_shape(w, arguments)
    arguments = tuple(w.solid(each) if isinstance(each, Items) else each for each in arguments)
    w.limit(shape, ARENA_BYTES)
    room, widest_seen = w.allocate(FLOAT, shape), w.code.variable(-1)
    with w.places(shape) as place:
        items = [
            each.at_rank(0) if isinstance(each, Item) else item(each.get(place), each.kind)
            for each in arguments
        ]
        w.charge(1)
        w.poll()
        result = number(function(*items))
        if not isinstance(result, Item) or result.rank:
            raise Unsupported
        require_short(w, result, result)
        assert room.data is not None
        results = in_memory(result.kind, shape, room.data)
        w.put(results, place, result.term)
        widest_seen.set(widest_seen.get().max(result.code))
    w.require(is_of(widest_seen.get(), result.kind))
    return replace(results, store=room.store)
