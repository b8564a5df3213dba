"""The reduce and scan operators, for any function."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy import ndarray

from interp.errors import EliError
from interp.primitives.operators.derived import Derived, Steps, as_scalar_function, result_of
from interp.primitives.operators.fillers import filler_result, trial
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.scalar.folds import reduce_vector, running_sums
from interp.primitives.scalar.gapped_folds import reduce_gapped, scan_gapped, windows_gapped
from interp.primitives.scalar.windows import windows
from interp.primitives.table import FUNCTIONS, Function, Primitive, Task, operator
from interp.values.coerce import integer, one_axis
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, INT, MAX_INT, NUMBERS, OBJECT, REAL, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    assemble,
    blank,
    filler_of,
    from_array,
    item_at,
    items_of,
    shape_of,
    simplified,
    single_of,
)
from interp.values.nesting import compact, nested, unified
from interp.values.packed import Ragged, packed

_CATENATE, _ADD = FUNCTIONS[","], FUNCTIONS["+"]
_ASSOCIATIVE = frozenset({"+", "*", "^", "&", "_.", "~."})


def fold(env: Context, function: Function, items: Sequence[Value]) -> Steps:
    """The function between one or more items, from the right."""
    if len(items) == 1:
        return items[0]
    if function is _CATENATE and _are_vectors(items):
        pieces = [as_array(item) for item in items]
        if size := sum(piece.size for piece in pieces):
            reserve((size,))
            return compact(np.concatenate(unified(pieces), axis=None))
    total = items[-1]
    for item in reversed(items[:-1]):
        total = yield from result_of(env, function, item, total)
    return simplified(total)


def _are_vectors(items: Sequence[Value]) -> bool:
    """Whether all are singles or vectors, which catenate joins the same in any order."""
    return all(not isinstance(item, Collection) and len(shape_of(item)) < 2 for item in items)


def _identity(function: Function, source: Value) -> Value:
    """The reduction of an empty row of `source`."""
    if function is _CATENATE:
        return blank((0,), filler_of(filler_of(source)))
    if isinstance(function, Derived) and function.spelling == ".:,":
        return single_of(filler_of(filler_of(source)))
    identity = function.form(2).identity if isinstance(function, Primitive) else None
    if identity is None:
        raise EliError("domain error", f"{function.spelling} has no identity for an empty argument")
    return identity


def rows_of(array: Array) -> list[list[Value]]:
    """The items of each vector along the last axis."""
    reserve(array.shape[:-1], 64)
    reserve(array.shape, 40)
    return [items_of(row) for row in array.reshape(math.prod(array.shape[:-1]), array.shape[-1])]


def moved(array: Array, source: int, place: int) -> Array:
    return array if source % array.ndim == place % array.ndim else np.moveaxis(array, source, place)


class _Along(Derived):
    takes_axis = True

    def __init__(self, spelling: str, default_axis: int, operand: Function) -> None:
        super().__init__(operand.spelling + spelling, operand)
        self.operand = operand
        self.default_axis = default_axis

    def laid_out(self, env: Context, right: Value) -> tuple[Array, int]:
        """The argument with the chosen axis last, and where that axis was."""
        array = as_array(right)
        at = one_axis(env, self.axis, array.ndim, self.default_axis)
        return moved(array, at, -1) if array.ndim else array.reshape(1), at


class Reduce(_Along):
    def monadic(self, env: Context, right: Value) -> Value:
        is_vector = type(right) is ndarray and right.ndim == 1
        if is_vector and self.axis is None and type(self.operand) is Primitive:
            vector: Array = right  # type: ignore[assignment]
            if len(vector) > 1:
                if (quick := reduce_vector(self.operand.spelling, vector)) is not None:
                    return quick
            elif vector.dtype in REAL and self.operand.is_scalar:
                return vector.item() if len(vector) else _identity(self.operand, right)
        return super().monadic(env, right)

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        is_plain = left is None and self.axis is None and isinstance(right, List)
        if is_plain and (total := _reduced_at_once(env, self.operand, right)) is not None:
            return total
        array, at = self.laid_out(env, right)
        if left is not None:
            width = integer(env, left, "the width")
            if scalar := as_scalar_function(self.operand, right):
                return moved(windows_gapped(env, scalar, array, width), -1, at)
            array = moved(windows(array, width), -2, at)
        reserve(array.shape[:-1])
        if scalar := as_scalar_function(self.operand, right):
            return from_array(reduce_gapped(env, scalar, array))
        shape, length = array.shape[:-1], array.shape[-1]
        if 0 in shape:
            row = blank((length,), filler_of(right))
            return blank(shape, (yield from filler_result(env, reduce(self.operand), None, row)))
        enclosing = bool(shape) or self.axis is not None
        if self.operand is _CATENATE and length > 1 and array.dtype != OBJECT:
            return nested(array, [shape, (length,)], right) if enclosing else array
        results = [] if length else [_identity(self.operand, right)] * math.prod(shape)
        for items in rows_of(array) if length else ():
            results.append((yield from fold(env, self.operand, items)))
        return assemble(results, shape) if enclosing else results[0]


def _reduced_at_once(env: Context, function: Function, items: Value) -> Value | None:
    """The reduction of a long list, where that can be had without going through its items."""
    many = packed(items, loosely=function is not _CATENATE)
    if many is None or many.count < 2 or function is not FUNCTIONS.get(function.spelling):
        return None
    if function is _CATENATE:
        joined = Ragged.of(many).data
        return joined if joined.size else None
    data, spelling = many.data, function.spelling
    if (
        many.offsets is not None
        or data.dtype not in REAL
        or spelling not in ("+", "_.", "~.", "^", "&")
    ):
        return None
    if (
        spelling == "+" and data.dtype == FLOAT
    ):  # a list's items are added one by one, from the right
        return item_at(np.cumsum(data[::-1]), -1)
    is_safe = (
        data.dtype == BOOL
        or spelling in ("_.", "~.")
        or (spelling == "+" and magnitude(data) * data.size <= MAX_INT)
    )
    return reduce(function).monadic(env, data) if is_safe else None


def reduce(operand: Function) -> Reduce:
    """`f/`."""
    return Reduce("/", -1, operand)


class Scan(_Along):
    def monadic(self, env: Context, right: Value) -> Value:
        is_sum = self.operand is _ADD and self.axis is None
        if is_sum and type(right) is ndarray and (sums := running_sums(right)) is not None:
            return sums
        return super().monadic(env, right)

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        if left is not None:
            raise EliError("valence error", f"{self.spelling} takes no left argument")
        many = packed(right) if self.operand.spelling in ("+", "_.", "~.") else None
        if (
            many
            and many.offsets is None
            and many.data.dtype == INT
            and magnitude(many.data) * many.count <= MAX_INT
        ):
            right = many.data
        array, at = self.laid_out(env, right)
        if not as_array(right).ndim:
            return right
        reserve(array.shape)
        if scalar := as_scalar_function(self.operand, right):
            try:
                return moved(scan_gapped(env, scalar, array), -1, at)
            except EliError:
                # The results may be of several kinds, as those of `=\'abc'` are, and need a list.
                if array.dtype in NUMBERS:
                    raise
        if not array.size:
            return blank(shape_of(right), (yield from self._filler(env, right, array.shape[-1])))
        results: list[Value] = []
        for row in rows_of(array):
            running = self._runs_on(row)
            for count in range(1, len(row) + 1):
                items = [results[-1], row[count - 1]] if running and count > 1 else row[:count]
                env.poll()
                results.append((yield from fold(env, self.operand, items)))
        return from_array(moved(as_array(assemble(results, array.shape)), -1, at))

    def _runs_on(self, row: list[Value]) -> bool:
        """Whether each result follows from the one before, which makes the scan linear."""
        if self.operand is _CATENATE:
            return _are_vectors(row)
        return isinstance(self.operand, Primitive) and self.operand.spelling in _ASSOCIATIVE

    def _filler(self, env: Context, right: Value, length: int) -> Steps:
        """With an axis, the scan is that of each row, so a row of fillers is tried."""
        if self.axis is None or not length:
            return (yield from filler_result(env, reduce(self.operand), None, filler_of(right)))
        row = blank((length,), filler_of(right))
        return filler_of((yield from trial(env, Scan("\\", -1, self.operand), None, row)))


operator(
    "/",
    "f_",
    "reduce",
    "/",
    "Puts the function between the items of each row. With a left argument n, it reduces each "
    "sliding window of n items.",
    "+/!10",
)(reduce)
operator("/.", "f_", "reduce first", "⌿", "Reduces along the first axis.", "+/.2 3#!6")(
    partial(Reduce, "/.", 0)
)
operator(
    "\\",
    "f_",
    "scan",
    "\\",
    "Reduces each prefix of each row, which gives running results such as a cumulative sum.",
    "+\\!5",
)(partial(Scan, "\\", -1))
operator("\\.", "f_", "scan first", "⍀", "Scans along the first axis.", "+\\.2 3#!6")(
    partial(Scan, "\\.", 0)
)
