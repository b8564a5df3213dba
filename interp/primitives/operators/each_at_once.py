"""Each of a primitive on all the items of a long list at once.

A rule takes packed lists, of which one may have a single item that pairs with all. It gives None
where the items must be done one by one, which is so for any error.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np

from interp.errors import EliError
from interp.primitives.operators.by_rows import by_length, first_equals, grades_of, row_by_row
from interp.primitives.operators.reduction import Reduce, Scan
from interp.primitives.scalar.comparison import same
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.scalar.folds import reduce_simple, scan_simple
from interp.primitives.scalar.windows import reduce_windows
from interp.primitives.structural.searching import group_numbers, index_of, member
from interp.primitives.table import FUNCTIONS, Function, Primitive
from interp.primitives.text.formatting import formatted
from interp.values.coerce import integers
from interp.values.context import Context
from interp.values.gaps import is_long
from interp.values.kinds import (
    BOOL,
    CHAR,
    COMPLEX,
    EXACT,
    INT,
    KINDS,
    MAX_INT,
    REAL,
    TEMPORAL,
    WHOLE,
    Array,
    typical,
)
from interp.values.limits import reserve
from interp.values.model import List, Packed, Value, as_array
from interp.values.packed import (
    PACKABLE,
    Ragged,
    as_packed,
    chained,
    copy_runs,
    gathered_runs,
    list_of_scalars,
    offsets_of,
    runs_from,
)

_Rule: TypeAlias = Callable[..., List | None]
_R = TypeVar("_R", bound=_Rule)
_RULES: dict[tuple[str, int], _Rule] = {}
_BLOCK = 1 << 16  # scalars
_FOLDS = {"+": np.add, "*": None, "_.": np.minimum, "~.": np.maximum, "^": None, "&": None}
_FOLDS |= dict.fromkeys(("-", "=", "~=", "<", "<=", ">", ">="))


def each_at_once(env: Context, function: Function, sides: Sequence[Value]) -> List | None:
    """`sides` are vectors."""
    if (rule := _rule_for(function, len(sides))) is None:
        return None
    lists = [each for side in sides if (each := as_packed(side))]
    try:
        return rule(env, *lists) if len(lists) == len(sides) else None
    except (EliError, FloatingPointError):
        return None


def _rule_for(function: Function, valence: int) -> _Rule | None:
    if function is FUNCTIONS.get(function.spelling):
        return _RULES.get((function.spelling, valence))
    if isinstance(function, Reduce | Scan) and function.axis is None:
        operand = function.operand
        if operand.spelling in _FOLDS and operand is (primitive := FUNCTIONS[operand.spelling]):
            if isinstance(function, Reduce):
                return partial(_reduce if valence == 1 else _reduce_windows, primitive)
            return partial(_scan, primitive) if valence == 1 else None
    return None


def _rule(valence: int, *spellings: str) -> Callable[[_R], _R]:
    def register(rule: _R) -> _R:
        _RULES.update({(spelling, valence): rule for spelling in spellings})
        return rule

    return register


def _in_blocks(rule: Callable[..., Packed | None]) -> Callable[..., Packed | None]:
    """A rule that needs several times its arguments' room, made to take some items at a time."""

    def blocked(env: Context, *sides: Packed) -> Packed | None:
        count = max(side.count for side in sides)
        step = 1 + count * _BLOCK // (1 + max(side.data.size for side in sides))
        if step >= count or any(side.count == 1 and side.data.size > _BLOCK for side in sides):
            return rule(env, *sides)
        parts = []
        for start in range(0, count, step):
            env.poll()
            if not (part := rule(env, *(_some(side, start, start + step) for side in sides))):
                return None
            parts.append(part)
        return chained(parts)

    return blocked


def _some(side: Packed, start: int, stop: int) -> Packed:
    if side.count == 1:
        return side
    if side.offsets is None:
        return Packed(side.data[start:stop])
    return Packed(*Ragged.of(Packed(side.data, side.offsets[start : stop + 1])))


def _kept(vectors: Ragged, marks: Array) -> Packed:
    """Each vector, compressed by its own marks."""
    return Packed(vectors.data.compress(marks), offsets_of(marks).take(vectors.offsets))


def _stretched(side: Packed, count: int) -> tuple[Array, Array, Array]:
    """The data, the starts and the lengths of so many items, as vectors."""
    vectors = Ragged.of(side)
    starts, lengths = (
        np.broadcast_to(vectors.starts, count),
        np.broadcast_to(vectors.lengths, count),
    )
    return vectors.data, starts, lengths


def _counts(side: Packed, count: int) -> Array | None:
    """A whole number for each of so many items."""
    if side.offsets is not None or side.data.dtype not in WHOLE or magnitude(side.data) >= 2**31:
        return None
    return np.broadcast_to(side.data.astype(INT, copy=False), count)


def _vectors(side: Packed, other: Packed | None = None) -> Ragged | None:
    """The items, if they are vectors and there are as many as the other side has."""
    is_whole = side.offsets is not None and (other is None or side.count >= other.count)
    return Ragged.of(side) if is_whole else None


@_rule(1, "^")
def _count(env: Context, b: Packed) -> Packed:
    return Packed(np.ones(b.count, INT) if b.offsets is None else np.diff(b.offsets))


@_rule(1, "#")
def _shape(env: Context, b: Packed) -> Packed | None:
    return None if b.offsets is None else Packed(np.diff(b.offsets), np.arange(b.count + 1))


@_rule(1, ":")
def _type(env: Context, b: Packed) -> Packed:
    return Packed(np.full(b.count, KINDS[b.data.dtype].code, INT))


@_rule(1, ",", ",.")
def _ravel(env: Context, b: Packed) -> Packed:
    return Packed(*Ragged.of(b))


@_rule(1, "^.")
def _first(env: Context, b: Packed) -> Packed:
    vectors = Ragged.of(b)
    firsts = np.full(b.count, typical(b.data.dtype))
    filled = vectors.lengths > 0
    firsts[filled] = vectors.data[vectors.starts[filled]]
    return Packed(firsts)


@_rule(1, "$", "$.")
def _reverse(env: Context, b: Packed) -> Packed:
    if b.offsets is None:
        return b
    vectors = Ragged.of(b)
    return gathered_runs(
        vectors.data[::-1].copy(), vectors.data.size - vectors.offsets[1:], vectors.lengths
    )


@_rule(1, "!")
def _interval(env: Context, b: Packed) -> Packed | None:
    if (counts := _counts(b, b.count)) is None or counts.min() < 0:
        return None
    offsets = offsets_of(counts)
    return Packed(runs_from(np.array([env.io]), offsets), offsets)


@_rule(1, "?")
def _where(env: Context, b: Packed) -> Packed | None:
    if not (marks := _vectors(b)) or marks.data.dtype != BOOL:
        return None
    return _kept(marks._replace(data=marks.places() + env.io), marks.data)


@_rule(1, "=")
@_in_blocks
def _unique(env: Context, b: Packed) -> Packed | None:
    vectors = Ragged.of(b)
    if b.has_long_items:
        return None
    if b.data.dtype not in EXACT:
        firsts = first_equals(env, vectors)
        return None if firsts is None else _kept(vectors, firsts == np.arange(firsts.size))
    numbers, distinct = group_numbers(env, vectors.data)
    marks = np.zeros(numbers.size, BOOL)
    marks[group_numbers(env, vectors.owners() * distinct.size + numbers)[1]] = True
    return _kept(vectors, marks)


def _grade(env: Context, b: Packed, *, descending: bool) -> Packed | None:
    vectors = _vectors(b)
    return grades_of(env, vectors, env.io, descending=descending) if vectors else None


_rule(1, "<")(partial(_grade, descending=False))
_rule(1, ">")(partial(_grade, descending=True))


_rule(1, "+.")(formatted)


def _reduce(function: Primitive, env: Context, b: Packed) -> List | None:
    if not (vectors := _vectors(b)):
        return None
    if b.data.dtype not in REAL:
        has_ends = b.data.dtype in TEMPORAL and function.spelling in ("_.", "~.")
        ends = (
            _in_any_order(function.spelling, vectors)
            if has_ends and vectors.lengths.all()
            else None
        )
        return None if ends is None else Packed(ends)

    def on_ones(length: int) -> Array:
        return reduce_simple(env, function, np.ones((1, length), b.data.dtype))

    lengths, usual = vectors.lengths, on_ones(2).dtype
    totals = _in_any_order(function.spelling, vectors)
    if totals is None:
        totals = np.empty(b.count, usual)
        for matrix, rows in by_length(vectors):
            env.poll()
            totals[rows] = part = reduce_simple(env, function, matrix)
            if matrix.shape[1] > 1 and part.dtype != usual:
                return None
    # The reduction of no items is the identity, and that of one is the item, of their own kinds.
    if lengths.min() > (usual != b.data.dtype):
        return Packed(totals)
    none, one, more = (np.flatnonzero(test) for test in (lengths == 0, lengths == 1, lengths > 1))
    parts = [(on_ones(0), none), (vectors.data[vectors.offsets[one]], one), (totals[more], more)]
    return list_of_scalars([part for part in parts if part[1].size], b.count)


def _in_any_order(spelling: str, vectors: Ragged) -> Array | None:
    """The reductions, where their order does not count. That of an empty vector is any number."""
    data, ufunc = vectors.data, _FOLDS[spelling]
    if data.dtype == BOOL and spelling in ("+", "^", "&"):
        ones = np.diff(offsets_of(data).take(vectors.offsets))
        return ones if spelling == "+" else ones > 0 if spelling == "&" else ones == vectors.lengths
    if ufunc is None or data.dtype == BOOL or not vectors.lengths.item(-1):
        return None
    if spelling != "+":
        return np.asarray(ufunc.reduceat(data, vectors.starts))
    if data.dtype != INT or magnitude(data) * int(vectors.lengths.max()) > MAX_INT:
        return None
    return np.diff(offsets_of(data).take(vectors.offsets))


def _reduce_windows(function: Primitive, env: Context, a: Packed, b: Packed) -> Packed | None:
    if a.count > 1 or (widths := _counts(a, 1)) is None or b.data.dtype not in REAL:
        return None
    width = widths.item()
    if not (vectors := _vectors(b)) or not 0 < abs(width) <= vectors.lengths.min() + 1:
        return None
    change = partial(reduce_windows, env, function, width=width)
    result = row_by_row(env, vectors, change, abs(width) - 1)
    usual = change(np.ones(abs(width), b.data.dtype)).dtype
    return result if result and result.data.dtype == usual else None


@_rule(1, "prev")
def _previous(env: Context, b: Packed) -> Packed | None:
    if not (vectors := _vectors(b)) or not vectors.lengths.all():
        return None
    shifted = as_array(FUNCTIONS["prev"].monadic(env, vectors.data))
    shifted[vectors.starts] = shifted[0]
    return Packed(shifted, vectors.offsets) if shifted.dtype in PACKABLE else None


@_rule(1, "fills")
def _fill_forward(env: Context, b: Packed) -> Packed | None:
    if not (vectors := _vectors(b)):
        return None
    if b.data.dtype in WHOLE | {CHAR}:  # which have no missing value
        return b
    gap = as_array(FUNCTIONS["prev"].monadic(env, vectors.data[:1]))
    is_known = ~same(vectors.data, gap, 0)
    is_known[vectors.starts[vectors.lengths > 0]] = True
    sources = np.maximum.accumulate(np.arange(is_known.size) * is_known)
    return Packed(vectors.data.take(sources), vectors.offsets)


def index_each(env: Context, a: Packed, b: Packed) -> Packed | None:
    """Each vector of `a`, indexed by its own item of `b`. Subscripts not whole are an error."""
    if not (vectors := _vectors(a, b)):
        return None
    if b.count < a.count:
        b = (
            Packed(b.data.repeat(a.count))
            if b.offsets is None
            else gathered_runs(*_stretched(b, a.count))
        )
    wanted = Ragged.of(b)
    given, filled = integers(env, wanted.data, "an index"), wanted.lengths > 0
    if given.size:
        largest = np.maximum.reduceat(given, wanted.starts[filled])
        if given.min() < env.io or (largest >= vectors.lengths[filled] + env.io).any():
            return None
    reserve(given.shape, 16)
    places = (vectors.starts - env.io).repeat(wanted.lengths)
    places += given
    return _in_places_of(b, vectors.data.take(places))


def _scan(function: Primitive, env: Context, b: Packed) -> Packed | None:
    if not (vectors := _vectors(b)) or b.data.dtype not in REAL or not vectors.lengths.all():
        return None
    usual = scan_simple(env, function, np.ones(min(2, vectors.lengths.max()), b.data.dtype)).dtype
    result = row_by_row(env, vectors, partial(scan_simple, env, function))
    return result if result and result.data.dtype == usual else None


@_rule(2, "^.")
def _take(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if (wanted := _counts(a, count)) is None:
        return None
    data, starts, lengths = _stretched(b, count)
    sizes = np.abs(wanted)
    kept, skipped = np.minimum(sizes, lengths), np.where(wanted < 0, lengths - sizes, 0)
    offsets = offsets_of(sizes)
    reserve((offsets.item(-1),))
    result = np.full(offsets[-1], typical(data.dtype))
    copy_runs(
        result, offsets[:-1] - np.minimum(skipped, 0), data, starts + np.maximum(skipped, 0), kept
    )
    return Packed(result, offsets)


@_rule(2, "!.")
def _drop(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if (dropped := _counts(a, count)) is None:
        return None
    data, starts, lengths = _stretched(b, count)
    kept = np.maximum(lengths - np.abs(dropped), 0)
    return gathered_runs(data, starts + np.where(dropped > 0, lengths - kept, 0), kept)


@_rule(2, "#")
def _reshape(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    data, starts, lengths = _stretched(b, count)
    if (sizes := _counts(a, count)) is None or sizes.min() < 0 or not lengths.all():
        return None
    offsets = offsets_of(sizes)
    places = runs_from(np.zeros(1, INT), offsets) % lengths.repeat(sizes)
    return Packed(data.take(places + starts.repeat(sizes)), offsets)


@_rule(2, "$", "$.")
def _rotate(env: Context, a: Packed, b: Packed) -> Packed | None:
    if (steps := _counts(a, max(a.count, b.count))) is None or not (vectors := _vectors(b, a)):
        return None
    lengths = vectors.lengths
    cuts = steps % np.maximum(lengths, 1)
    return _in_turns(
        (vectors.data, vectors.starts + cuts, lengths - cuts), (vectors.data, vectors.starts, cuts)
    )


def _in_turns(first: tuple[Array, Array, Array], second: tuple[Array, Array, Array]) -> Packed:
    """For each item, two stretches joined. Each side has its data, its starts and its lengths."""
    offsets = offsets_of(first[2] + second[2])
    reserve((offsets.item(-1),))
    result = np.empty(offsets[-1], first[0].dtype)
    copy_runs(result, offsets[:-1], *first)
    copy_runs(result, offsets[:-1] + first[2], *second)
    return Packed(result, offsets)


@_rule(2, ",", ",.")
def _catenate(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if a.data.dtype != b.data.dtype:
        if a.data.dtype not in REAL or b.data.dtype not in REAL:
            return None
        kind = np.promote_types(a.data.dtype, b.data.dtype)
        wide, narrow = (a, b) if a.data.dtype == kind else (b, a)
        # An empty vector takes the other's kind, and a long integer may keep its own.
        if not Ragged.of(wide).lengths.all() or (narrow.data.dtype == INT and is_long(narrow.data)):
            return None
        a, b = (Packed(side.data.astype(kind, copy=False), side.offsets) for side in (a, b))
    return _in_turns(_stretched(a, count), _stretched(b, count))


@_rule(2, "/", "/.")
def _compress(env: Context, a: Packed, b: Packed) -> Packed | None:
    marks, vectors = _vectors(a, b), _vectors(b, a)
    if (
        marks
        and vectors
        and a.data.dtype == BOOL
        and np.array_equal(marks.offsets, vectors.offsets)
    ):
        return _kept(vectors, marks.data)
    return None


@_rule(2, "~")
def _match(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if (a.offsets is None) != (b.offsets is None):
        return Packed(np.zeros(count, BOOL))
    (mine, my_starts, my_lengths), (theirs, starts, lengths) = (
        _stretched(a, count),
        _stretched(b, count),
    )
    marks = my_lengths == lengths
    offsets = offsets_of(lengths[marks])
    pairs = (
        mine.take(runs_from(my_starts[marks], offsets)),
        theirs.take(runs_from(starts[marks], offsets)),
    )
    marks[marks] = np.diff(offsets_of(~same(*pairs, env.ct)).take(offsets)) == 0
    return Packed(marks)


@_rule(2, "?")
@_in_blocks
def _member(env: Context, a: Packed, b: Packed) -> Packed | None:
    vectors = Ragged.of(b)
    if b.count == 1:
        return _in_places_of(a, as_array(member(env, Ragged.of(a).data, vectors.data)))
    if a.offsets is None:
        hits = _hits(env, vectors, a)
        return None if hits is None else Packed(np.diff(offsets_of(hits).take(vectors.offsets)) > 0)
    if not (found := _found(env, b, a)):
        return None
    return Packed(found.data < vectors.lengths.repeat(found.lengths), found.offsets)


@_rule(2, "less")
@_in_blocks
def _less(env: Context, a: Packed, b: Packed) -> Packed | None:
    if not (vectors := _vectors(a, b)) or a.has_long_items:
        return None
    marks = _member(env, a, b)
    return _kept(vectors, ~marks.data) if marks else None


@_rule(2, "!")
@_in_blocks
def _index_of(env: Context, a: Packed, b: Packed) -> Packed | None:
    if not (vectors := _vectors(a)):
        return None
    if a.count == 1:
        return _in_places_of(b, as_array(index_of(env, vectors.data, Ragged.of(b).data)))
    if b.offsets is not None:
        found = _found(env, a, b)
        return Packed(found.data + env.io, found.offsets) if found else None
    if (hits := _hits(env, vectors, b)) is None:
        return None
    places = np.append(np.flatnonzero(hits), hits.size)
    firsts = places.take(places.searchsorted(vectors.starts)) - vectors.starts
    return Packed(np.minimum(firsts, vectors.lengths) + env.io)


def _hits(env: Context, vectors: Ragged, scalars: Packed) -> Array | None:
    """Where each vector holds its own scalar."""
    kinds = {vectors.data.dtype, scalars.data.dtype}
    if COMPLEX in kinds or (len(kinds) > 1 and not kinds <= REAL):
        return None
    sought = scalars.data.repeat(vectors.lengths) if scalars.count > 1 else scalars.data
    return same(vectors.data, sought, env.ct)


def _found(env: Context, known: Packed, sought: Packed) -> Ragged | None:
    """The offset of each item in the vector that it is sought in, or else that vector's length."""
    if (
        known.has_long_items
        or sought.has_long_items
        or not (joined := _catenate(env, known, sought))
    ):
        return None
    both, lengths = Ragged.of(joined), Ragged.of(known).lengths
    if (firsts := first_equals(env, both)) is None:
        return None
    places, offsets = Ragged.of(
        gathered_runs(firsts, both.starts + lengths, both.lengths - lengths)
    )
    sizes = np.diff(offsets)
    return Ragged(np.minimum(places - both.starts.repeat(sizes), lengths.repeat(sizes)), offsets)


def _in_places_of(side: Packed, results: Array) -> Packed:
    return Packed(results, None if side.offsets is None else Ragged.of(side).offsets)
