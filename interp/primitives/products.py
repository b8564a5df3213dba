"""The outer and inner product operators."""

import math

import numpy as np

from interp.errors import EliError, plural
from interp.primitives.derived import Derived, as_scalar_function, result_of
from interp.primitives.reduction import fold, rows_of
from interp.primitives.simple_products import inner_simple, outer_simple
from interp.primitives.table import Function, Task, operator
from interp.values.context import Context
from interp.values.limits import reserve
from interp.values.model import Value, as_array, assemble, from_array, items_of


class Outer(Derived):
    def __init__(self, operand: Function) -> None:
        super().__init__(".:" + operand.spelling, operand)
        self.operand = operand

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        a, b = as_array(self.required(left)), as_array(right)
        shape = a.shape + b.shape
        if scalar := as_scalar_function(self.operand, a, b):
            return from_array(outer_simple(env, scalar, a, b))
        reserve(shape, 128)
        results, others = [], items_of(b)
        for item in items_of(a):
            for other in others:
                results.append((yield from result_of(env, self.operand, item, other)))
        return assemble(results, shape)


class Inner(Derived):
    def __init__(self, reducer: Function, pairer: Function) -> None:
        super().__init__(f"{reducer.spelling}:{pairer.spelling}", reducer, pairer)
        self.reducer = reducer
        self.pairer = pairer

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        a, b = np.atleast_1d(as_array(self.required(left)), as_array(right))
        length = len(b) if a.shape[-1] == 1 else a.shape[-1]
        if len(b) not in (1, length):
            raise EliError(
                "length error",
                f"the left side's rows have {plural(length, 'item')} "
                f"and the right side's columns have {len(b)}",
            )
        shape = a.shape[:-1] + b.shape[1:]
        reserve(shape)
        rows, columns = math.prod(a.shape[:-1]), math.prod(b.shape[1:])
        a = np.broadcast_to(a.reshape(rows, a.shape[-1]), (rows, length))
        b = np.broadcast_to(b.reshape(len(b), columns), (length, columns))
        reducer, pairer = (as_scalar_function(f, a, b) for f in (self.reducer, self.pairer))
        if reducer and pairer:
            return from_array(inner_simple(env, reducer, pairer, a, b).reshape(shape))
        results, others = [], rows_of(b.T)
        for row in rows_of(a):
            for column in others:
                pairs = []
                for x, y in zip(row, column, strict=True):
                    pairs.append((yield from result_of(env, self.pairer, x, y)))
                results.append((yield from fold(env, self.reducer, pairs, right)))
        return assemble(results, shape) if shape else results[0]


operator(
    ".:", "_f", "outer product", "∘.", "Applies the function to every pair of items.", "(!3).:*!3"
)(Outer)
operator(
    ":",
    "f_f",
    "inner product",
    ".",
    "Pairs each row with each column by the right function, and reduces by the left.",
    "1 2 3+:*4 5 6",
)(Inner)
