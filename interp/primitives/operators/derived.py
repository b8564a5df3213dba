"""What the functions that operators make have in common."""

import copy
from collections.abc import Generator
from functools import singledispatch

from interp.errors import EliError
from interp.primitives.table import Call, Function, Primitive, Task
from interp.values.context import Context
from interp.values.kinds import OBJECT
from interp.values.model import Collection, Value, as_array
from interp.values.tables import decoded

Steps = Generator[Call, Value | None, Value]


class Derived(Function):
    """Written once, as a task. With operands that are all direct, it never yields."""

    takes_axis = False
    keeps_valence = False  # if not, the operands are applied as dyadic functions

    def __init__(self, spelling: str, *operands: Function) -> None:
        self.spelling = spelling
        self.operands = operands
        self.direct = all(operand.direct for operand in operands)
        self.axis: Value | None = None

    def monadic(self, env: Context, right: Value) -> Value:
        return self._finish(self.task(env, None, right))

    def dyadic(self, env: Context, left: Value, right: Value) -> Value:
        return self._finish(self.task(env, left, right))

    def task(self, env: Context, left: Value | None, right: Value) -> Task:
        if isinstance(left, Collection) or isinstance(right, Collection):
            left, right = None if left is None else decoded(env, left), decoded(env, right)
            if isinstance(left, Collection) or isinstance(right, Collection):
                return operator_rule(self, env, left, right)
        return self.on_arrays(env, left, right)

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        raise NotImplementedError

    def with_axis(self, axis: Value) -> Function:
        if not self.takes_axis or self.axis is not None:
            return super().with_axis(axis)
        bound = copy.copy(self)
        bound.axis = axis
        return bound

    def required(self, left: Value | None) -> Value:
        if left is None:
            raise EliError("valence error", f"{self.spelling} needs a left argument")
        return left

    @staticmethod
    def _finish(task: Task) -> Value:
        try:
            next(task)
        except StopIteration as done:
            result: Value = done.value
            return result
        raise AssertionError("a direct function asked for a frame")


@singledispatch
def operator_rule(function: Derived, env: Context, left: Value | None, right: Value) -> Task:
    """The operators that give dictionaries and tables a meaning register it here, by class."""
    return function.on_arrays(env, left, right)


def result_of(env: Context, function: Function, left: Value | None, right: Value) -> Steps:
    """Apply an operand whose result is needed."""
    env.poll()
    if function.direct:
        return function.apply(env, left, right)
    result = yield from function.task(env, left, right)
    if result is None:
        raise EliError("value error", f"{function.spelling} gave no result")
    return result


def as_scalar_function(function: Function, *arguments: Value) -> Primitive | None:
    """The operand, if it is a scalar function and the arguments are simple: the fast case."""
    if not isinstance(function, Primitive) or not function.is_scalar:
        return None
    return function if all(as_array(value).dtype != OBJECT for value in arguments) else None
