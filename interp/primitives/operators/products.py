"""The outer and inner product operators."""

import math

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.operators.derived import Derived, as_scalar_function, result_of
from interp.primitives.operators.each import Each
from interp.primitives.operators.fillers import trial
from interp.primitives.operators.reduction import moved, reduce
from interp.primitives.scalar.gapped_folds import inner_gapped, outer_gapped
from interp.primitives.scalar.products import inner_simple, outer_simple
from interp.primitives.table import Function, Task, operator
from interp.values import gaps
from interp.values.coerce import axes, integer_list
from interp.values.context import Context
from interp.values.kinds import GAPPED, Array
from interp.values.limits import reserve
from interp.values.model import (
    Value,
    as_array,
    assemble,
    blank,
    filler_of,
    from_array,
    items_of,
)
from interp.values.nesting import model_of, nested


class Outer(Derived):
    def __init__(self, operand: Function) -> None:
        super().__init__(".:" + operand.spelling, operand)
        self.operand = operand

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        left = self.required(left)
        a, b = gaps.plain(as_array(left)), gaps.plain(as_array(right))
        shape = a.shape + b.shape
        if scalar := as_scalar_function(self.operand, a, b):
            outer = outer_gapped if GAPPED in (a.dtype, b.dtype) else outer_simple
            return from_array(outer(env, scalar, a, b))
        reserve(shape, 128)
        if 0 in shape:
            sides = left if a.size else model_of(left), right if b.size else model_of(right)
            return blank(shape, filler_of((yield from trial(env, self, *sides))))
        results, others = [], items_of(b)
        for item in items_of(a):
            for other in others:
                results.append((yield from result_of(env, self.operand, item, other)))
        return assemble(results, shape)


class Inner(Derived):
    takes_axis = True

    def __init__(self, reducer: Function, pairer: Function) -> None:
        super().__init__(f"{reducer.spelling}:{pairer.spelling}", reducer, pairer)
        self.reducer = reducer
        self.pairer = pairer

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        left = self.required(left)
        a, b = self._laid_out(env, gaps.plain(as_array(left)), gaps.plain(as_array(right)))
        length = len(b) if a.shape[-1] == 1 else a.shape[-1]
        if len(b) not in (1, length):
            raise EliError(
                "length error",
                f"the left side's rows have {plural(length, 'item')} "
                f"and the right side's columns have {len(b)}",
            )
        shape = a.shape[:-1] + b.shape[1:]
        reserve(shape)
        reducer, pairer = (as_scalar_function(f, a, b) for f in (self.reducer, self.pairer))
        if reducer and pairer:
            rows, columns = math.prod(a.shape[:-1]), math.prod(b.shape[1:])
            a = np.broadcast_to(a.reshape(rows, a.shape[-1]), (rows, length))
            b = np.broadcast_to(b.reshape(len(b), columns), (length, columns))
            inner = inner_gapped if GAPPED in (a.dtype, b.dtype) else inner_simple
            return from_array(inner(env, reducer, pairer, a, b).reshape(shape))
        if not shape:
            pairs = yield from result_of(env, Each(self.pairer), left, right)
            return (yield from result_of(env, reduce(self.reducer), None, pairs))
        of_vectors = Outer(Inner(self.reducer, self.pairer))
        sides = _vectors(a, left), _vectors(moved(b, 0, -1), right)
        return (yield from of_vectors.on_arrays(env, *sides))

    def _laid_out(self, env: Context, a: Array, b: Array) -> tuple[Array, Array]:
        """The arguments with the axes that are paired last and first. A single gets one."""
        ranks = [side.ndim for side in (a, b) if side.ndim]
        given = None if self.axis is None else integer_list(env, self.axis, "the axes")
        if given is not None and len(given) != len(ranks):
            raise EliError(
                "length error", f"this product takes {plural(len(ranks), 'axis', 'axes')}"
            )
        if given and a.ndim:
            a = moved(a, axes(env, given[0], a.ndim)[0], -1)
        if given and b.ndim:
            b = moved(b, axes(env, given[-1], b.ndim)[0], 0)
        return np.atleast_1d(a), np.atleast_1d(b)


def _vectors(array: Array, source: Value) -> Value:
    """The array whose items are the vectors along the last axis."""
    return nested(array, [array.shape[:-1], array.shape[-1:]], source, simplify=False)


operator(
    ".:", "_f", "outer product", "∘.", "Applies the function to every pair of items.", "(!3).:*!3"
)(Outer)
operator(
    ":",
    "f_f",
    "inner product",
    ".",
    "Combines each row with each column using the right function, then reduces with the left "
    "function.",
    "1 2 3+:*4 5 6",
)(Inner)
