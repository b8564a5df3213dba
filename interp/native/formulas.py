"""A chain of scalar functions over a matrix of items, and the code that computes runs of it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import numpy as np

from interp.native.ir import BIT, BYTE, DOUBLE, POINTER, TYPES, WORD, Term
from interp.native.jobs import Kernel
from interp.native.scalars import Argument, Outcome, Scalars
from interp.native.ufuncs import call_loop
from interp.values.kinds import Array

RUN = 512  # items of a row that go through a buffer on the stack at once
SCALAR_TYPES = {bool: BIT, int: WORD, float: DOUBLE}


class Step(NamedTuple):
    """One value of a formula. Steps hold no data, so they name the kernel."""

    kind: str  # "apply", "known", "single", "count", "pick", or the layout of an array
    type: str
    detail: Hashable = None
    operands: tuple[int, ...] = ()
    ufunc: str = ""


class Formula:
    """Each method adds a step, and gives its number."""

    def __init__(self, rows: int, columns: int) -> None:
        self.rows = rows
        self.columns = columns
        self.steps: list[Step] = []
        self.parameters: list[Array | float] = []
        self._numbers: dict[Hashable, int] = {}

    def _add(self, step: Step, key: Hashable, *parameters: Array | float) -> int:
        number = self._numbers.setdefault((step, key), len(self.steps))
        if number == len(self.steps):
            self.steps.append(step)
            self.parameters += parameters
        return number

    def array(self, array: Array, down: int = 0, along: int = 0) -> int:
        """An array of the formula's size, rotated by so many places down and along its rows."""
        matrix = array.reshape(self.rows, self.columns)
        between_rows, between_items = matrix.strides
        layout = {array.itemsize: "packed", 0: "level"}.get(between_items, "strided")
        step = Step(layout, TYPES[array.dtype], bool(down or along))
        key = matrix.ctypes.data, matrix.strides, down, along
        return self._add(step, key, matrix, between_rows, between_items, down, along)

    def single(self, number: float, *, known: bool = False) -> int:
        kind = SCALAR_TYPES[type(number)]
        if known:
            return self._add(Step("known", kind, number), None)
        return self._add(Step("single", kind), len(self.steps), number)

    def count(self, start: int, step: int) -> int:
        return self._add(Step("count", WORD), (start, step), start, step)

    def pick(self, vector: Array, indices: int, origin: int) -> int:
        step = Step("pick", TYPES[vector.dtype], None, (indices,))
        return self._add(step, len(self.steps), vector, vector.strides[0], len(vector), origin)

    def apply(self, spelling: str, outcome: Outcome, *operands: int) -> int:
        return self._add(Step("apply", outcome.type, spelling, operands, outcome.ufunc), None)


def argument_of(value: "Array | float", *, known: bool = False) -> Argument:
    if isinstance(value, np.ndarray):
        return Argument(TYPES[value.dtype])
    return Argument(SCALAR_TYPES[type(value)], True, value if known else None)


_Reader: TypeAlias = Callable[[Term, int], Term]  # an offset in the run and a number of lanes


class Runs(Scalars):
    """Writes the code for a formula's steps, a run of one row at a time."""

    def __init__(
        self, code: Kernel, tolerance: float, steps: Sequence[Step], columns: Term
    ) -> None:
        super().__init__(code, tolerance)
        self.kernel = code
        self.steps = steps
        self.columns = columns
        self.length = columns  # of the present run
        small = all(step.type == BIT for step in steps)
        self.lanes = 64 if small else 16 if len(steps) <= 8 else 8
        self._given = [self._parameters(step) for step in steps]
        self._readers: dict[int, _Reader] = {}
        self._values: dict[int, Term] = {}
        self._conditions: dict[int, Term] = {}  # by their number of lanes
        self._staged: dict[int, Term] = {}
        self._called: Term | None = None
        self._at, self._width = columns, 1

    def _parameters(self, step: Step) -> list[Term]:
        if step.kind in ("apply", "known"):
            return []
        if step.kind == "single":
            return [self.kernel.parameter(DOUBLE if step.type == DOUBLE else WORD).to(step.type)]
        kinds = {"count": [WORD] * 2, "pick": [POINTER, *[WORD] * 3]}
        return list(map(self.kernel.parameter, kinds.get(step.kind, [POINTER, *[WORD] * 4])))

    def require(self, condition: Term) -> None:
        earlier = self._conditions.get(condition.lanes)
        self._conditions[condition.lanes] = condition if earlier is None else earlier & condition

    def check(self) -> None:
        """Fail unless all that has been required holds."""
        while self._conditions:
            self.code.unless(self._conditions.popitem()[1].all(), self.kernel.failure)

    def ufunc(self, name: str, *arguments: Term) -> Term:
        assert self._called is not None
        return self._called

    @contextmanager
    def over(
        self, rows: Term, row: Term, start: Term, stop: Term, roots: Sequence[int]
    ) -> Iterator[Term]:
        """Each run of a part of a row, by its first column. No array wraps around within a run."""
        code, place = self.code, self.code.variable(start)
        needed = self._needed(roots)
        with code.repeat() as done:
            first = place.get()
            code.proceed_if(first < stop, done)
            self.length = (stop - first).min(RUN)
            for number in needed:
                if self.steps[number].kind in ("packed", "level", "strided", "count"):
                    self._readers[number] = self._reader(number, rows, row, first)
            for number in needed:
                if self.steps[number].ufunc:
                    self._stage(number)
            yield first
            place.set(first + self.length)

    def _needed(self, roots: Sequence[int]) -> list[int]:
        needed = set(roots)
        for number in reversed(range(len(self.steps))):
            if number in needed:
                needed.update(self.steps[number].operands)
        return sorted(needed)

    def _reader(self, number: int, rows: Term, row: Term, column: Term) -> _Reader:
        code, step = self.code, self.steps[number]
        if step.kind == "count":
            start, stride = self._given[number]
            first = start + stride * (row * self.columns + column)
            zero = code.constant(WORD, 0)
            return lambda at, lanes: code.steps(zero, lanes) * stride + (first + at * stride)
        base, between_rows, between_items, down, along = self._given[number]
        if step.detail:
            row, column = _wrapped(row + down, rows), _wrapped(column + along, self.columns)
            self.length = self.length.min(self.columns - column)
        head = base.at(row * between_rows + column * between_items)
        if step.kind == "packed":
            return lambda at, lanes: head.load(step.type, at, lanes)
        if step.kind == "level":
            item = head.load(step.type)
            return lambda at, lanes: item.spread(lanes)
        return lambda at, lanes: _gather(head.at(code.steps(at, lanes) * between_items), step.type)

    def _stage(self, number: int) -> None:
        """Put a run's arguments in one buffer, and have NumPy put its results in another."""
        step, code = self.steps[number], self.code
        arguments, results = code.room(8 * RUN + 128), code.room(8 * RUN + 128)
        varying = step.operands[0 if step.ufunc == "power" else -1]
        self.each(lambda at, lanes: arguments.store(at, self.value(varying).to(DOUBLE)))
        buffers = [arguments, results]
        if step.ufunc == "power":
            buffers.insert(1, code.room(32))
            buffers[1].store(0, self.value(step.operands[1]).to(DOUBLE))
        call_loop(code, step.ufunc, buffers, self.length)
        self._staged[number] = results
        self._readers[number] = lambda at, lanes: arguments.load(DOUBLE, at, lanes)

    def each(self, body: Callable[[Term, int], None], lanes: int = 0) -> None:
        """`body` for all of the run: on whole groups of lanes, and then on the items left over."""
        lanes = lanes or self.lanes
        whole = self.length & -lanes
        self.sweep(body, 0, whole, lanes)
        if lanes > 1:
            self.sweep(body, whole, self.length, 1)

    def sweep(
        self, body: Callable[[Term, int], None], start: Term | int, stop: Term, lanes: int
    ) -> None:
        with self.code.loop(start, stop, lanes) as at:
            self._at, self._width = at, lanes
            body(at, lanes)
            self.check()
        self._values.clear()

    def value(self, number: int) -> Term:
        """A step's value at the place that the present sweep has come to."""
        step = self.steps[number]
        if step.kind == "known":
            assert isinstance(step.detail, int | float)
            return self.code.constant(step.type, step.detail)
        if step.kind == "single":
            return self._given[number][0]
        if number not in self._values:
            self._values[number] = self._compute(number, step)
        return self._values[number]

    def _compute(self, number: int, step: Step) -> Term:
        at, lanes = self._at, self._width
        if step.kind == "pick":
            base, stride, length, origin = self._given[number]
            offsets = self.value(step.operands[0]).to(WORD) - origin
            inside = offsets.below(length)
            self.require(inside)
            return _gather(base.at(inside.choose(offsets, 0) * stride), step.type)
        if step.kind != "apply":
            return self._readers[number](at, lanes)
        if step.ufunc:
            operands = [self._readers[number](at, lanes)]
            if step.ufunc == "power":
                operands.append(self.value(step.operands[1]))
            else:
                operands[:0] = map(self.value, step.operands[:-1])
            self._called = self._staged[number].load(DOUBLE, at, lanes)
        else:
            operands = [self.value(operand) for operand in step.operands]
        return self.apply(str(step.detail), *operands).spread(lanes)


def _wrapped(place: Term, length: Term) -> Term:
    return (place < length).choose(place, place - length)


def _gather(addresses: Term, kind: str) -> Term:
    code, lanes = addresses.code, addresses.lanes
    if lanes == 1:
        return addresses.load(kind)
    if kind == BIT:
        return _gather(addresses, BYTE).differs(0)
    items = code.constant(kind, 0).spread(lanes)
    for lane in range(lanes):
        item = code.value(POINTER, f"extractelement {addresses}, i32 {lane}").load(kind)
        items = code.value(kind, f"insertelement {items}, {item}, i32 {lane}", lanes)
    return items
