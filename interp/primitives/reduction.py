"""The reduce and scan operators, for any function."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from interp.errors import EliError
from interp.primitives.derived import Derived, Steps, as_scalar_function, result_of
from interp.primitives.folds import reduce_simple, scan_simple
from interp.primitives.table import FUNCTIONS, Function, Primitive, Task, operator
from interp.values.coerce import integer, one_axis
from interp.values.context import Context
from interp.values.kinds import Array
from interp.values.limits import reserve
from interp.values.model import (
    Value,
    as_array,
    assemble,
    filler_of,
    from_array,
    items_of,
)


def fold(env: Context, function: Function, items: Sequence[Value], source: Value) -> Steps:
    """The function between the items, from the right. They came from `source`."""
    if not items:
        return _identity(env, function, source)
    total = items[-1]
    for item in reversed(items[:-1]):
        total = yield from result_of(env, function, item, total)
    return total


def _identity(env: Context, function: Function, source: Value) -> Value:
    if function is FUNCTIONS[","]:
        return FUNCTIONS["#"].dyadic(env, 0, filler_of(source))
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
    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        array, at = self.laid_out(env, right)
        if left is not None:
            array = moved(_windows(array, integer(env, left, "the width")), -2, at)
        reserve(array.shape[:-1])
        if scalar := as_scalar_function(self.operand, right):
            return from_array(reduce_simple(env, scalar, array))
        results = []
        for row in rows_of(array):
            results.append((yield from fold(env, self.operand, row, right)))
        if array.ndim == 1 and self.axis is None:
            return results[0]
        return assemble(results, array.shape[:-1])


def _windows(array: Array, width: int) -> Array:
    """A new last axis with each run of `width` neighbours, reversed if `width` is negative."""
    length = array.shape[-1]
    if abs(width) > length + 1:
        raise EliError("length error", f"a width of {abs(width)} is too much for {length} items")
    if width == 0 or abs(width) > length:
        return np.empty((*array.shape[:-1], length + 1 - abs(width), abs(width)), array.dtype)
    windows = np.lib.stride_tricks.sliding_window_view(array, abs(width), axis=-1)
    return windows if width > 0 else windows[..., ::-1]


class Scan(_Along):
    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        if left is not None:
            raise EliError("valence error", f"{self.spelling} takes no left argument")
        array, at = self.laid_out(env, right)
        if not as_array(right).ndim:
            return right
        reserve(array.shape)
        if scalar := as_scalar_function(self.operand, right):
            return moved(scan_simple(env, scalar, array), -1, at)
        results = []
        for row in rows_of(array):
            for count in range(1, len(row) + 1):
                results.append((yield from fold(env, self.operand, row[:count], right)))
        return from_array(moved(as_array(assemble(results, array.shape)), -1, at))


operator(
    "/",
    "f_",
    "reduce",
    "/",
    "Puts the function between the items of each row. A left argument n reduces each run of n.",
    "+/!10",
)(partial(Reduce, "/", -1))
operator("/.", "f_", "reduce first", "⌿", "Reduces along the first axis.", "+/.2 3#!6")(
    partial(Reduce, "/.", 0)
)
operator("\\", "f_", "scan", "\\", "Reduces each leading part of each row.", "+\\!5")(
    partial(Scan, "\\", -1)
)
operator("\\.", "f_", "scan first", "⍀", "Scans along the first axis.", "+\\.2 3#!6")(
    partial(Scan, "\\.", 0)
)
