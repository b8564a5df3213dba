"""The fold and limit operators, which apply a function to its own result."""

from interp.errors import EliError
from interp.primitives.operators.derived import Derived, result_of
from interp.primitives.structural.matching import match
from interp.primitives.table import Function, Task, operator
from interp.values.coerce import integer
from interp.values.context import Context
from interp.values.model import Value

# Neither looks into its arguments, so each replaces `task`, and takes tables as it does arrays.


class Fold(Derived):
    keeps_valence = True

    def __init__(self, count: Value, operand: Function) -> None:
        super().__init__("fold " + operand.spelling, operand)
        self.count = count
        self.operand = operand

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        count = integer(env, self.count, "the count of a fold")
        if count < 0:
            raise EliError("domain error", "the count of a fold cannot be negative")
        for _ in range(count):
            right = yield from result_of(env, self.operand, left, right)
        return right


class Limit(Derived):
    keeps_valence = True

    def __init__(self, operand: Function) -> None:
        super().__init__("limit " + operand.spelling, operand)
        self.operand = operand

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        while True:
            result = yield from result_of(env, self.operand, left, right)
            if match(env, result, right):
                return result
            right = result


operator(
    "fold",
    "n_f",
    "fold",
    "⍣",
    "Applies the function n times. A left argument is passed to every call.",
    "(2 fold +\\) 1 1 1",
)(Fold)
operator(
    "limit",
    "_f",
    "limit",
    "⍣",
    "Applies the function repeatedly until the result stops changing.",
    "(limit unravel) (1;(2;3 4))",
)(Limit)
