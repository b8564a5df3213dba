"""What a `for` counts, declared once over any arithmetic: the interpreter's or native code's."""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.rounding import floor
from interp.primitives.table import FUNCTIONS
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import INT, MAX_INT
from interp.values.model import Value, item_at

_N = TypeVar("_N")


@dataclass(slots=True)
class Loop:
    """A `for` under way: over the items of `source`, or from it in steps of `step`."""

    source: Value
    step: Value | None
    count: int
    done: int = 0


class Counting(Generic[_N]):
    """The rule of `for (i:first;last;step)`. A subclass has the arithmetic."""

    def passes(self, first: _N, last: _N, step: _N) -> _N:
        self.require_a_step(step)
        steps = self.whole_steps(first, last, step)
        return self.apply("~.", self.number(0), self.apply("+", steps, self.number(1)))

    def value(self, first: _N, step: _N | None, done: _N) -> _N:
        """That of the variable after so many passes. With no step, it goes up by 1."""
        return self.apply("+", first, done if step is None else self.apply("*", step, done))

    def number(self, value: int) -> _N:
        raise NotImplementedError

    def apply(self, spelling: str, left: _N, right: _N) -> _N:
        raise NotImplementedError

    def require_a_step(self, step: _N) -> None:
        raise NotImplementedError

    def whole_steps(self, first: _N, last: _N, step: _N) -> _N:
        """`_.(last-first)%step`, which is exact for integers."""
        raise NotImplementedError


class PlainCounting(Counting[Value]):
    def __init__(self, env: Context) -> None:
        self.env = env

    def start(self, *bounds: Value) -> Loop:
        first, last, step = (*map(_bound, bounds), 1)[:3]
        if isinstance(first, int) and isinstance(last, int) and isinstance(step, int):
            first, step = int(first), int(step)
        count = self.passes(first, last, step)
        assert isinstance(count, int)
        return Loop(first, step, count)

    def number(self, value: int) -> Value:
        return value

    def apply(self, spelling: str, left: Value, right: Value) -> Value:
        return FUNCTIONS[spelling].dyadic(self.env, left, right)

    def require_a_step(self, step: Value) -> None:
        if (step.astype(INT) if isinstance(step, np.timedelta64) else step) == 0:
            raise EliError("domain error", "the step of a for cannot be 0")

    def whole_steps(self, first: Value, last: Value, step: Value) -> Value:
        if isinstance(first, int) and isinstance(last, int) and isinstance(step, int):
            steps = (last - first) // step
        else:
            quotient = self.apply("%", self.apply("-", last, first), step)
            bounds = coerce.reals(self.env, quotient, "the bounds of for")
            steps = floor(self.env, bounds.reshape(1)).item()
            if math.isnan(steps):
                raise EliError("domain error", "a bound of for is missing")
        return max(-1, min(int(steps), MAX_INT - 1))


def _bound(value: Value) -> Value:
    if isinstance(value, int):
        return value
    return item_at(coerce.single(coerce.simple(value, "a bound of for"), "a bound of for"), ())
