"""The each operator."""

import math
from collections.abc import Generator
from itertools import repeat

import numpy as np

from interp.errors import EliError
from interp.primitives.operators.derived import Derived
from interp.primitives.operators.each_at_once import each_at_once
from interp.primitives.operators.fillers import filler_result, gives_result
from interp.primitives.scalar.dispatch import paired_items
from interp.primitives.table import Call, Function, Primitive, Task, operator
from interp.values import gaps
from interp.values.coerce import conformed
from interp.values.context import Context, Numbers
from interp.values.kinds import BOOL, REAL, Shape
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Packed,
    Value,
    as_array,
    assemble,
    filler_of,
    from_array,
    items_of,
    make_list,
    object_array,
    shape_of,
    simplified,
)
from interp.values.packed import (
    Packing,
    are_alike,
    as_packed,
    chained,
    compacted,
    list_of_scalars,
)

_LEAST_TURN, _MOST_TURN = 64, 1 << 16  # items


class Each(Derived):
    keeps_valence = True

    def __init__(self, operand: Function) -> None:
        super().__init__(operand.spelling + '"', operand)
        self.operand = operand

    def monadic(self, env: Context, right: Value) -> Value:
        function = self.operand
        is_few = type(right) is List and right.items.ndim == 1
        if is_few and type(function) is Primitive and not function.form(1).kernel:
            items = as_array(right)
            if 0 < len(items) < Packing.least:
                return make_list([function.monadic(env, item) for item in items.tolist()])
        return super().monadic(env, right)

    def on_arrays(self, env: Context, left: Value | None, right: Value) -> Task:
        function = self.operand
        on_lists = isinstance(left, List) or isinstance(right, List)
        shape = shape_of(right) if left is None else conformed(shape_of(left), shape_of(right))
        pervades = (
            isinstance(function, Primitive) and function.form(1 if left is None else 2).kernel
        )
        if pervades and not (on_lists and 0 in shape):
            return function.apply(env, left, right)
        if 0 in shape:
            if not gives_result(function):
                return None
            sample = None if left is None else _sample(left)
            filler = yield from filler_result(env, function, sample, _sample(right))
            return (make_list if on_lists else assemble)([], shape, filler)
        count = math.prod(shape)
        sides = [_raveled(side) for side in (left, right) if side is not None]
        whole = each_at_once(env, function, sides) if count >= Packing.least else None
        parts: list[List | Numbers] = (
            [whole] if whole else (yield from self._in_turns(env, sides, count))
        )
        return _put_together(parts, shape, as_list=on_lists) if parts else None

    def _in_turns(
        self, env: Context, sides: list[Value], count: int
    ) -> Generator[Call, Value | None, list[List | Numbers]]:
        """The results for one run of items after another. Native code does the runs that it can."""
        function, parts, is_silent = self.operand, list[List | Numbers](), False
        reserve((count,), 16)
        done, turn = 0, _LEAST_TURN
        while done < count:
            stop = min(count, done + turn)
            if part := env.each_natively(function, _runs(sides, done, stop), count - done):
                gave_none = isinstance(part, List) and shape_of(part) == (0,)
                parts += [] if gave_none else [part]
                is_silent |= gave_none
                done, turn = stop, min(4 * turn, _MOST_TURN)
                continue
            if not done:
                reserve((count,), 128)
            stop, turn = min(stop, done + _LEAST_TURN), max(_LEAST_TURN, turn // 8)
            *left, right = _runs(sides, done, stop)
            results = []
            for a, b in (
                paired_items(left[0], right, (stop - done,))
                if left
                else zip(repeat(None), items_of(right))
            ):
                env.poll()
                result = (
                    function.apply(env, a, b)
                    if function.direct
                    else (yield from function.task(env, a, b))
                )
                if result is not None:
                    results.append(result)
            is_silent |= len(results) < stop - done
            parts += [List(object_array(results))] if results else []
            done = stop
        if parts and is_silent:
            raise EliError(
                "value error", f"{function.spelling} gave no result for some of the items"
            )
        return parts


def _sample(value: Value) -> Value:
    """What stands for one side when the result is empty."""
    return filler_of(value) if 0 in shape_of(value) else items_of(value)[0]


def _raveled(side: Value) -> Value:
    return side if len(shape_of(side)) == 1 else from_array(as_array(side).reshape(-1))


def _runs(sides: list[Value], start: int, stop: int) -> list[Value]:
    """The same run of each vector's items. A vector of one item stands for all."""
    runs: list[Value] = []
    for side in sides:
        if shape_of(side)[0] in (1, stop - start):
            runs.append(side)
        elif type(side) is not Packed:
            runs.append(from_array(as_array(side)[start:stop]))
        elif side.offsets is None:
            runs.append(Packed(side.data[start:stop]))
        else:
            runs.append(Packed(side.data, side.offsets[start : stop + 1]))
    return runs


def _put_together(parts: list[List | Numbers], shape: Shape, *, as_list: bool) -> Value:
    whole = None if as_list else _as_numbers(parts)
    if whole is None:
        whole = _joined([_as_list(part) if isinstance(part, Numbers) else part for part in parts])
        whole = whole if as_list else simplified(whole)
    return whole if len(shape) == 1 else from_array(as_array(whole).reshape(shape))


def _as_numbers(parts: list[List | Numbers]) -> Value | None:
    """The simple vector of results that are all real numbers, none of them a long integer."""
    if not any(isinstance(part, Numbers) for part in parts):
        return None
    vectors = []
    for part in parts:
        vector = part.widened() if isinstance(part, Numbers) else simplified(part)
        if not isinstance(vector, np.ndarray) or vector.dtype not in REAL:
            return None
        vectors.append(vector)
    if len({vector.dtype for vector in vectors} - {BOOL}) > 1 and any(
        (np.abs(vector) >= gaps.LONG).any() for vector in vectors
    ):
        return None
    return np.concatenate(vectors)


def _as_list(numbers: Numbers) -> List:
    codes = np.flatnonzero(np.bincount(numbers.kinds))
    if codes.size == 1:
        return Packed(numbers.widened())
    places = [(np.flatnonzero(numbers.kinds == code), Numbers.KINDS[code]) for code in codes]
    parts = [(numbers.values[each].astype(kind), each) for each, kind in places]
    return list_of_scalars(parts, numbers.kinds.size)


def _joined(parts: list[List]) -> Value:
    if len(parts) == 1:
        return compacted(parts[0])
    alike: list[Packed] = []
    for part in parts:
        if not (each := as_packed(part)) or not are_alike(each, (alike or [each])[0]):
            return List(np.concatenate([as_array(part) for part in parts]))
        alike.append(each)
    return chained(alike)


operator('"', "f_", "each", "¨", "Applies the function to each item.", '+/"(1 2;3 4 5)')(Each)
