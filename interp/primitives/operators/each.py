"""The each operator."""

from interp.errors import EliError
from interp.primitives.operators.derived import Derived
from interp.primitives.operators.fillers import filler_result, gives_result
from interp.primitives.scalar.dispatch import paired_items
from interp.primitives.table import Function, Primitive, Task, operator
from interp.values.coerce import conform
from interp.values.context import Context
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    assemble,
    filler_of,
    items_of,
    make_list,
    shape_of,
)


class Each(Derived):
    keeps_valence = True

    def __init__(self, operand: Function) -> None:
        super().__init__(operand.spelling + '"', operand)
        self.operand = operand

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        function = self.operand
        on_lists = isinstance(left, List) or isinstance(right, List)
        shape = shape_of(right) if left is None else conform(as_array(left), as_array(right))[2]
        pervades = (
            isinstance(function, Primitive) and function.form(1 if left is None else 2).kernel
        )
        if pervades and not (on_lists and 0 in shape):
            return function.apply(env, left, right)
        build = make_list if on_lists else assemble
        if 0 in shape:
            if not gives_result(function):
                return None
            sample = None if left is None else _sample(left)
            filler = yield from filler_result(env, function, sample, _sample(right))
            return build([], shape, filler)
        reserve(shape, 128)
        pairs = (
            [(None, b) for b in items_of(right)]
            if left is None
            else paired_items(left, right, shape)
        )
        results: list[Value] = []
        for a, b in pairs:
            env.poll()
            result = (
                function.apply(env, a, b)
                if function.direct
                else (yield from function.task(env, a, b))
            )
            if result is not None:
                results.append(result)
        if results and len(results) < len(pairs):
            raise EliError(
                "value error", f"{function.spelling} gave no result for some of the items"
            )
        return build(results, shape) if results else None


def _sample(value: Value) -> Value:
    """What stands for one side when the result is empty."""
    return filler_of(value) if 0 in shape_of(value) else items_of(value)[0]


operator('"', "f_", "each", "¨", "Applies the function to each item.", '+/"(1 2;3 4 5)')(Each)
