"""Each of a primitive on all the items of a long list at once.

A rule takes packed lists, of which one may have a single item that pairs with all. It gives None
where the items must be done one by one, which is so for any error.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias, TypeVar

import numpy as np

from interp.errors import EliError
from interp.primitives.operators.by_rows import first_equals, grades_of
from interp.primitives.operators.folds_at_once import (
    FOLDS,
    reduce_each,
    reduce_windows_of_each,
    scan_each,
)
from interp.primitives.operators.packed_sides import (
    counts_in,
    in_blocks,
    kept_by,
    runs_of,
    vectors_in,
)
from interp.primitives.operators.reduction import Reduce, Scan
from interp.primitives.scalar.comparison import same
from interp.primitives.structural.searching import group_numbers, index_of, member
from interp.primitives.table import FUNCTIONS, Function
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
    REAL,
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
    copy_runs,
    gathered_runs,
    offsets_of,
    runs_from,
)

_Rule: TypeAlias = Callable[..., List | None]
_R = TypeVar("_R", bound=_Rule)
_RULES: dict[tuple[str, int], _Rule] = {}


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
        if operand.spelling in FOLDS and operand is (primitive := FUNCTIONS[operand.spelling]):
            if isinstance(function, Reduce):
                return partial(reduce_each if valence == 1 else reduce_windows_of_each, primitive)
            return partial(scan_each, primitive) if valence == 1 else None
    return None


def _rule(valence: int, *spellings: str) -> Callable[[_R], _R]:
    def register(rule: _R) -> _R:
        _RULES.update({(spelling, valence): rule for spelling in spellings})
        return rule

    return register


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
    if (counts := counts_in(b, b.count)) is None or counts.min() < 0:
        return None
    offsets = offsets_of(counts)
    return Packed(runs_from(np.array([env.io]), offsets), offsets)


@_rule(1, "?")
def _where(env: Context, b: Packed) -> Packed | None:
    if not (marks := vectors_in(b)) or marks.data.dtype != BOOL:
        return None
    return kept_by(marks._replace(data=marks.places() + env.io), marks.data)


@_rule(1, "=")
@in_blocks
def _unique(env: Context, b: Packed) -> Packed | None:
    vectors = Ragged.of(b)
    if b.has_long_items:
        return None
    if b.data.dtype not in EXACT:
        firsts = first_equals(env, vectors)
        return None if firsts is None else kept_by(vectors, firsts == np.arange(firsts.size))
    numbers, distinct = group_numbers(env, vectors.data)
    marks = np.zeros(numbers.size, BOOL)
    marks[group_numbers(env, vectors.owners() * distinct.size + numbers)[1]] = True
    return kept_by(vectors, marks)


def _grade(env: Context, b: Packed, *, descending: bool) -> Packed | None:
    vectors = vectors_in(b)
    return grades_of(env, vectors, env.io, descending=descending) if vectors else None


_rule(1, "<")(partial(_grade, descending=False))
_rule(1, ">")(partial(_grade, descending=True))


_rule(1, "+.")(formatted)


@_rule(1, "prev")
def _previous(env: Context, b: Packed) -> Packed | None:
    if not (vectors := vectors_in(b)) or not vectors.lengths.all():
        return None
    shifted = as_array(FUNCTIONS["prev"].monadic(env, vectors.data))
    shifted[vectors.starts] = shifted[0]
    return Packed(shifted, vectors.offsets) if shifted.dtype in PACKABLE else None


@_rule(1, "fills")
def _fill_forward(env: Context, b: Packed) -> Packed | None:
    if not (vectors := vectors_in(b)):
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
    if not (vectors := vectors_in(a, b)):
        return None
    if b.count < a.count:
        b = (
            Packed(b.data.repeat(a.count))
            if b.offsets is None
            else gathered_runs(*runs_of(b, a.count))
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


@_rule(2, "^.")
def _take(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if (wanted := counts_in(a, count)) is None:
        return None
    data, starts, lengths = runs_of(b, count)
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
    if (dropped := counts_in(a, count)) is None:
        return None
    data, starts, lengths = runs_of(b, count)
    kept = np.maximum(lengths - np.abs(dropped), 0)
    return gathered_runs(data, starts + np.where(dropped > 0, lengths - kept, 0), kept)


@_rule(2, "#")
def _reshape(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    data, starts, lengths = runs_of(b, count)
    if (sizes := counts_in(a, count)) is None or sizes.min() < 0 or not lengths.all():
        return None
    offsets = offsets_of(sizes)
    places = runs_from(np.zeros(1, INT), offsets) % lengths.repeat(sizes)
    return Packed(data.take(places + starts.repeat(sizes)), offsets)


@_rule(2, "$", "$.")
def _rotate(env: Context, a: Packed, b: Packed) -> Packed | None:
    if (steps := counts_in(a, max(a.count, b.count))) is None or not (vectors := vectors_in(b, a)):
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
    return _in_turns(runs_of(a, count), runs_of(b, count))


@_rule(2, "/", "/.")
def _compress(env: Context, a: Packed, b: Packed) -> Packed | None:
    marks, vectors = vectors_in(a, b), vectors_in(b, a)
    if (
        marks
        and vectors
        and a.data.dtype == BOOL
        and np.array_equal(marks.offsets, vectors.offsets)
    ):
        return kept_by(vectors, marks.data)
    return None


@_rule(2, "~")
def _match(env: Context, a: Packed, b: Packed) -> Packed | None:
    count = max(a.count, b.count)
    if (a.offsets is None) != (b.offsets is None):
        return Packed(np.zeros(count, BOOL))
    (mine, my_starts, my_lengths), (theirs, starts, lengths) = (
        runs_of(a, count),
        runs_of(b, count),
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
@in_blocks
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
@in_blocks
def _less(env: Context, a: Packed, b: Packed) -> Packed | None:
    if not (vectors := vectors_in(a, b)) or a.has_long_items:
        return None
    marks = _member(env, a, b)
    return kept_by(vectors, ~marks.data) if marks else None


@_rule(2, "!")
@in_blocks
def _index_of(env: Context, a: Packed, b: Packed) -> Packed | None:
    if not (vectors := vectors_in(a)):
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
