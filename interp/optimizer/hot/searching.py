"""Searching, matching and grading simple arrays."""

from collections.abc import Callable

from interp.native.ir import DOUBLE, TYPES, WORD, Term, Unsupported
from interp.optimizer.hot import numbers
from interp.optimizer.hot.objects import vectors
from interp.optimizer.hot.structural import as_vector, compress, ravel
from interp.optimizer.hot.values import Held, Item, Items, Place, item
from interp.optimizer.hot.writer import MOST, MOST_PAIRS, Writer
from interp.values.kinds import (
    BOOL,
    CHAR,
    EXACT,
    INT,
    MAX_INT,
    MIN_INT,
    REAL,
    TEMPORAL,
    WHOLE,
    DType,
)

_MOST_UNROLLED = 12
_MOST_COMPARED = 64  # items of a vector that is searched one by one for many others


def _equal(w: Writer, kinds: tuple[DType, DType], a: Term, b: Term) -> Term:
    """A missing date or time equals only itself."""
    is_temporal = kinds[0] == kinds[1] and kinds[0] in TEMPORAL
    return a.equals(b) if is_temporal else w.on_terms("=", kinds, a, b)


def _search(w: Writer, haystack: Items, needles: Held, answer: Callable[[Term], Term]) -> Held:
    """`answer` is given the offset of a needle's first match, or the haystack's length."""
    code, haystack = w.code, w.solid(haystack)
    kinds = haystack.kind, needles.kind

    def find(needle: Term) -> Term:
        if (haystack.size.known or MOST) <= _MOST_UNROLLED:  # with no branch to guess wrong
            found = haystack.size
            for place in reversed(range(int(haystack.size.known or 0))):
                is_here = _equal(w, kinds, haystack.get([w.word(place)]), needle)
                found = is_here.choose(place, found)
            return answer(found)
        at = code.variable(0)
        with code.repeat() as done:
            code.proceed_if(at.get() < haystack.size, done)
            code.proceed_if(~_equal(w, kinds, haystack.get([at.get()]), needle), done)
            at.set(at.get() + 1)
        return answer(at.get())

    if isinstance(needles, Item):
        w.limit(haystack.shape)
        term = needles.term if needles.whole is None else w.of_one_kind(needles, haystack.kind).term
        return item(find(term)).at_rank(needles.rank)
    kind = BOOL if answer(w.word(0)).type == TYPES[BOOL] else INT
    is_short = (haystack.size.known or MOST) <= _MOST_COMPARED
    if not is_short and (set(kinds) <= WHOLE or (kinds[0] == kinds[1] and kinds[0] in EXACT)):
        found = _hashed(w, haystack, needles)
        return Items(kind, needles.shape, lambda place: answer(found.get(place)))
    w.limit([haystack.size, *needles.shape], MOST if is_short else MOST_PAIRS)
    return Items(kind, needles.shape, lambda place: find(needles.get(place)), computed=True)


def _hashed(w: Writer, haystack: Items, needles: Items) -> Items:
    known = _as_words(w, haystack)
    sought = known if needles is haystack else _as_words(w, needles)
    w.limit(known.shape)
    w.limit(sought.shape)
    found, table = w.allocate(INT, sought.shape), w.allocate(INT, [vectors.slots_for(known.size)])
    assert known.data is not None and sought.data is not None
    assert found.data is not None and table.data is not None
    vectors.search(w.code, known.data, known.size, sought.data, sought.size, found.data, table.data)
    return found


def _as_words(w: Writer, items: Items) -> Items:
    return w.stored(items) if items.kind == INT else w.copy(items, INT)


def index_of(w: Writer, a: Held, b: Held) -> Held:
    if a.rank != 1:
        raise Unsupported
    origin = w.origin
    return _search(w, w.array(a), b, lambda at: at + origin)


def member(w: Writer, a: Held, b: Held) -> Held:
    haystack = w.array(ravel(w, b))
    return _search(w, haystack, a, lambda at: at < haystack.size)


def match(w: Writer, a: Held, b: Held) -> Held:
    if a.rank != b.rank:
        raise Unsupported
    if isinstance(a, Item) and isinstance(b, Item):
        return numbers.apply(w, "=", a, b).at_rank(0)
    left, right = w.solid(w.array(a)), w.solid(w.array(b))
    same = w.code.variable(w.bit(True))
    for mine, theirs in zip(left.shape, right.shape, strict=True):
        same.set(same.get() & mine.equals(theirs))
    with w.code.when(same.get()):
        w.limit(left.shape)
        with w.places(left.shape) as place:
            pair = left.get(place), right.get(place)
            same.set(same.get() & _equal(w, (a.kind, b.kind), *pair))
    return item(same.get())


def grade(w: Writer, b: Held, *, descending: bool = False) -> Held:
    if b.rank != 1 or b.kind not in REAL | {CHAR}:
        raise Unsupported
    items = w.array(b)

    def key(place: Place) -> Term:
        """An integer that orders as the item does."""
        term = items.get(place)
        if term.type == DOUBLE:
            bits = w.code.value(WORD, f"bitcast {term + 0.0} to i64")
            term = term.differs(term).choose(MIN_INT, (bits < 0).choose(bits ^ MAX_INT, bits))
        return term.to(WORD) ^ -1 if descending else term.to(WORD)

    keys = w.copy(Items(INT, items.shape, key))
    order = w.allocate(INT, keys.shape)
    assert keys.data is not None and order.data is not None
    w.require(vectors.grade(w.code, keys.data, keys.size, w.origin, order.data))
    return order


def unique(w: Writer, b: Held) -> Held:
    items = w.solid(as_vector(w, b))
    firsts = w.array(_search(w, items, items, lambda at: at))
    leads = Items(
        BOOL, items.shape, lambda place: firsts.get(place).equals(place[0]), computed=True
    )
    return compress(w, leads, items)
