"""A chain of scalar functions over a matrix of items, and the code that computes runs of it."""

import operator
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

import numpy as np

from interp.native.ir import BIT, BYTE, DOUBLE, POINTER, SIZES, TYPES, WORD, Term
from interp.native.jobs import Kernel
from interp.native.scalars import Argument, Outcome, Scalars
from interp.native.ufuncs import call_loop
from interp.values.kinds import Array

RUN = 512  # items of a row that go through a buffer on the stack at once
_LINE, _AHEAD = 64, 2048  # bytes in a line of the cache, and that are on their way into it
SCALAR_TYPES = {bool: BIT, int: WORD, float: DOUBLE}

# Counts of booleans cannot overflow, and a register holds eight times as many if they are bytes.
_TINY = 9
_BOUNDS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.add,
    "*": operator.mul,
} | dict.fromkeys(["=", "~=", "<", "<=", ">", ">="], max)
_ON_BYTES: dict[str, Callable[[Term, Term], Term]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "=": Term.equals,
    "~=": Term.differs,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Step(NamedTuple):
    """One value of a formula. Steps hold no data, so they name the kernel."""

    kind: str  # "apply", "known", "single", "count", "pick", or the layout of an array
    type: str
    detail: Hashable = None
    operands: tuple[int, ...] = ()
    ufunc: str = ""
    bound: int = 0  # on the size of its items, if they are whole and a byte holds them


class Formula:
    """Each method adds a step, and gives its number."""

    def __init__(self, rows: int, columns: int) -> None:
        self.rows = rows
        self.columns = columns
        self.steps: list[Step] = []
        self.parameters: list[Array | float] = []
        self.down = self.along = 0  # how far the arrays that are added now are rotated
        self.wraps = False  # whether any is rotated, which ends a run at any place
        self.entered: dict[Hashable, int] = {}  # for the caller, which may meet a value twice
        self._arrays: list[Array] = []  # kept alive, as they are known by their identities
        self._numbers: dict[Hashable, int] = {}

    def _add(self, step: Step, key: Hashable, *parameters: Array | float) -> int:
        number = self._numbers.setdefault((step, key), len(self.steps))
        if number == len(self.steps):
            self.steps.append(step)
            self.parameters += parameters
        return number

    @contextmanager
    def rotated(self, down: int, along: int) -> Iterator[None]:
        """To rotate a value is to rotate all the arrays that it is computed from."""
        before = self.down, self.along
        self.down, self.along = (self.down + down) % self.rows, (self.along + along) % self.columns
        self.wraps = True
        yield
        self.down, self.along = before

    def array(self, array: Array) -> int:
        """An array of the formula's size."""
        matrix, down, along = array.reshape(self.rows, self.columns), self.down, self.along
        between_rows, between_items = matrix.strides
        layout = {array.itemsize: "packed", 0: "level"}.get(between_items, "strided")
        step = Step(layout, TYPES[array.dtype], bool(down or along))
        key = id(array), down, along
        self._arrays.append(array)
        return self._add(step, key, matrix, between_rows, between_items, down, along)

    def single(self, number: float, *, known: bool = False) -> int:
        kind = SCALAR_TYPES[type(number)]
        is_tiny = kind == WORD and abs(number) <= _TINY
        if known:
            return self._add(Step("known", kind, number), None)
        return self._add(Step("single", kind, bound=_TINY * is_tiny), len(self.steps), number)

    def count(self, start: int, step: int) -> int:
        return self._add(Step("count", WORD), (start, step, self.along), start, step, self.along)

    def pick(self, vector: Array, indices: int, origin: int) -> int:
        step = Step("pick", TYPES[vector.dtype], None, (indices,))
        return self._add(step, len(self.steps), vector, vector.strides[0], len(vector), origin)

    def apply(self, spelling: str, outcome: Outcome, *operands: int) -> int:
        bounds = [_bound(self.steps[operand]) for operand in operands]
        bound = (
            _BOUNDS[spelling](*bounds)
            if spelling in _BOUNDS and len(bounds) == 2 and all(bounds)
            else 0
        )
        step = Step("apply", outcome.type, spelling, operands, outcome.ufunc, bound * (bound < 128))
        return self._add(step, None)


def _bound(step: Step) -> int:
    return 1 if step.type == BIT else step.bound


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
        self.is_buffered = any(step.ufunc for step in steps)
        self.lanes = 64 if all(map(_bound, steps)) else 16 if len(steps) <= 8 else 8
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
        kinds = {"count": [WORD] * 3, "pick": [POINTER, *[WORD] * 3]}
        return list(map(self.kernel.parameter, kinds.get(step.kind, [POINTER, *[WORD] * 4])))

    def require(self, condition: Term) -> None:
        earlier = self._conditions.get(condition.lanes)
        self._conditions[condition.lanes] = condition if earlier is None else earlier & condition

    def check(self) -> None:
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
            self.length = (stop - first).min(RUN) if self.is_buffered else stop - first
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
            start, stride, along = self._given[number]
            column = _wrapped(column + along, self.columns)
            self.length = self.length.min(self.columns - column)
            first = start + stride * column
            zero = code.constant(WORD, 0)
            return lambda at, lanes: code.steps(zero, lanes) * stride + (first + at * stride)
        base, between_rows, between_items, down, along = self._given[number]
        if step.detail:
            row, column = _wrapped(row + down, rows), _wrapped(column + along, self.columns)
            self.length = self.length.min(self.columns - column)
        head = base.at(row * between_rows + column * between_items)
        if step.kind == "packed":
            return lambda at, lanes: _streamed(head, step.type, at, lanes)
        if step.kind == "level":
            item = head.load(step.type)
            return lambda at, lanes: item.spread(lanes)
        return lambda at, lanes: _gather(head.at(code.steps(at, lanes) * between_items), step.type)

    def _stage(self, number: int) -> None:
        """Put a run's arguments in one buffer, and have NumPy put its results in another."""
        step, code = self.steps[number], self.code
        arguments, results = code.room(8 * RUN + 128), code.room(8 * RUN + 128)
        varying = step.operands[0 if step.ufunc == "power" else -1]
        self.cover(lambda at, lanes: arguments.store(at, self.value(varying).to(DOUBLE)))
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

    def cover(self, body: Callable[[Term, int], None]) -> None:
        """As `each`, for a body that may do an item twice, so that the last group can overlap."""
        last = self.length - self.lanes
        with self.code.loop(0, (last < 0).choose(0, self.length), self.lanes) as at:
            self._visit(body, at.min(last), self.lanes)
        self.sweep(body, 0, (last < 0).choose(self.length, 0), 1)

    def _visit(self, body: Callable[[Term, int], None], at: Term, lanes: int) -> None:
        self._at, self._width = at, lanes
        body(at, lanes)
        self.check()
        self._values.clear()

    def sweep(
        self, body: Callable[[Term, int], None], start: Term | int, stop: Term, lanes: int
    ) -> None:
        with self.code.loop(start, stop, lanes) as at:
            self._visit(body, at, lanes)

    def value_at(self, number: int, at: Term, lanes: int) -> Term:
        """A step's value at any place in the run. The caller must `check`."""
        self._at, self._width = at, lanes
        value = self.value(number)
        self._values.clear()
        return value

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
        if step.bound:
            a, b = (self.value(operand).to(BYTE) for operand in step.operands)
            result = _ON_BYTES[str(step.detail)](a, b).spread(lanes)
            return result if result.type == BIT else result.extended()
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


def _streamed(head: Term, kind: str, at: Term, lanes: int) -> Term:
    """Adjacent items. The processor by itself fetches no further than the end of a page."""
    for line in range(lanes * SIZES[kind] // _LINE):
        head.at(at, kind).at(_AHEAD + line * _LINE).prefetch()
    return head.load(kind, at, lanes)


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
