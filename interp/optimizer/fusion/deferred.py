"""Work on large arrays that is put off, so that a whole chain of it can be done in one pass.

Only closures that expect a deferred value ever see one. It remembers the function and the arguments
that it stands for, so whatever native code cannot do is done again by the primitives, in the usual
order and with the usual errors.

Each class's `of` gives None unless its arguments are ones that it can stand for.
"""

import math
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np

from interp.errors import Span
from interp.native import fused, hashing
from interp.native.formulas import SCALAR_TYPES, Formula, argument_of
from interp.native.group_sums import group_sums
from interp.native.ir import BIT, TYPES, WORD
from interp.native.jit import POLICY
from interp.native.scalars import Argument, Outcome, outcome
from interp.primitives.scalar.folds import reduce_simple
from interp.primitives.structural.slicing import Progression
from interp.primitives.table import FUNCTIONS, Function
from interp.storage.faults import as_halt
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, NUMERIC, REAL, Array, Shape
from interp.values.limits import LARGE
from interp.values.model import Packed, Value, from_array

_MOST_STEPS = 48
_STEPS_OF_A_UFUNC = 3  # as each has buffers on the stack
_MOST_STEPS_ROTATED = 8  # as each rotation of a value computes it again
_MOST_ITEMS = 1 << 40
_SHORTEST_PROGRESSION = 64

Lazy: TypeAlias = Any  # a value, a deferred one, or None for an absent left argument


class Site(NamedTuple):
    """An application of a primitive function, as it is written."""

    function: Function
    span: Span
    spelling: str = ""  # of the scalar function that it is, or that is its operand
    axis: int | None = None  # counted from []IO
    first: bool = False  # whether it works along the first axis if none is given

    def along(self, env: Context, rank: int) -> int:
        if self.axis is None:
            return 0 if self.first else rank - 1
        return self.axis - env.io


class Deferred:
    itemwise: ClassVar[bool] = True  # whether it can be a step of a formula

    def __init__(self, site: Site, left: Lazy, right: Lazy, shape: Shape, kind: str) -> None:
        self.site = site
        self.left = left
        self.right = right
        self.shape = shape
        self.type = kind
        self.steps = 1.0  # that it adds to a formula, roughly
        self.uses = 0  # of its name, if it has one; then it keeps its value once that is computed
        self.result: Value | None = None
        self.flat = len(shape) == 1  # whether its items can be taken as one row

    def enter(self, formula: Formula) -> int:
        raise NotImplementedError

    def compute(self, env: Context) -> Value | None:
        """Its value by a faster way than the primitive's, if there is one."""
        return None

    def noted(self, result: Value) -> Value:
        self.result = result if self.uses else None
        return result

    def store(self, env: Context) -> Value | None:
        formula = _formula(self.shape, self.flat)
        result = fused.store(env, formula, self.enter(formula))
        return None if result is None else result.reshape(self.shape)


def force(env: Context, value: Lazy) -> Any:
    """The value itself."""
    if not isinstance(value, Deferred):
        return value
    try:
        result = value.compute(env) if value.result is None else value.result
    except Exception as error:  # the primitives will raise it at the right place, if they meet it
        if POLICY.strict and not isinstance(error, FloatingPointError):
            raise
        result = None
    return replay(env, value) if result is None else value.noted(result)


def replay(env: Context, value: Lazy) -> Any:
    """The value, by the primitives alone."""
    if not isinstance(value, Deferred):
        return value
    if value.result is not None:
        return value.result
    if isinstance(value, Counted):
        return value.array()
    right = replay(env, value.right)
    left = replay(env, value.left)
    try:
        return value.noted(value.site.function.apply(env, left, right))
    except Exception as error:
        raise as_halt(error, value.site.span) from None


def _formula(shape: Shape, flat: bool) -> Formula:
    items = math.prod(shape)
    return Formula(1, items) if flat else Formula(items // shape[-1], shape[-1])


def _is_large(value: Lazy) -> bool:
    """Whether it is a large array of real numbers that can be a step of a formula."""
    if type(value) is np.ndarray:
        return value.size >= POLICY.large and value.dtype in REAL
    if isinstance(value, Counted):
        return value.shape[0] >= POLICY.large
    return isinstance(value, Deferred) and value.itemwise and value.steps < _MOST_STEPS


def _single(value: Lazy) -> Any:
    """The number in a real scalar or a real array of one item, else None."""
    if type(value) is np.ndarray and value.size == 1 and value.dtype in REAL:
        return value.item()
    return value if type(value) in SCALAR_TYPES else None


def _length(value: Lazy) -> int | None:
    """The whole number in a scalar or a vector of one."""
    number = _single(value) if type(value) is not np.ndarray or value.ndim == 1 else None
    return int(number) if number is not None and float(number).is_integer() else None


def _type(value: Lazy) -> str:
    return value.type if isinstance(value, Deferred) else TYPES[value.dtype]


def _steps(value: Lazy) -> float:
    """A value with several uses is computed once for them all."""
    return value.steps / (value.uses or 1) if isinstance(value, Deferred) else 1


def _is_flat(value: Lazy) -> bool:
    return bool(
        value.flat if isinstance(value, Deferred) else value.ndim == 1 or value.flags.c_contiguous
    )


def _entered(formula: Formula, value: Lazy) -> int:
    if not isinstance(value, Deferred):
        return formula.array(value)
    key = value, formula.down, formula.along
    if key not in formula.entered:
        formula.entered[key] = value.enter(formula)
    return formula.entered[key]


class Applied(Deferred):
    """A scalar function."""

    outcome: Outcome
    operands: list[tuple[Lazy, Argument]]

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if counted := Counted.moved(site, a, b):
            return counted
        operands, shape, flat, steps = [], None, True, 1.0
        for place, side in enumerate((b,) if a is None else (a, b)):
            if (number := _single(side)) is not None:
                known = _shapes_the_code(site.spelling, place, number)
                operands.append((number, argument_of(number, known=known)))
            elif _is_large(side) and shape in (None, side.shape):
                operands.append((side, Argument(_type(side))))
                shape, flat = side.shape, flat and _is_flat(side)
                steps += _steps(side)
            else:
                return None
        result = shape and outcome(site.spelling, *[argument for _, argument in operands])
        if not (shape and result):
            return None
        applied = Applied(site, a, b, shape, result.type)
        applied.outcome, applied.operands = result, operands
        applied.flat, applied.steps = flat, steps + _STEPS_OF_A_UFUNC * bool(result.ufunc)
        return applied

    @staticmethod
    def outer(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if not all(type(v) is np.ndarray and v.ndim == 1 and v.dtype in REAL for v in (a, b)):
            return None
        shape = a.size, b.size
        if not POLICY.large <= a.size * b.size <= _MOST_ITEMS:
            return None
        result = outcome(site.spelling, argument_of(a), argument_of(b))
        if result is None:
            return None
        applied = Applied(site, a, b, shape, result.type)
        applied.outcome = result
        applied.operands = [(np.broadcast_to(v, shape), argument_of(v)) for v in (a[:, None], b)]
        return applied

    def enter(self, formula: Formula) -> int:
        steps = [
            formula.single(operand, known=argument.known is not None)
            if argument.single
            else _entered(formula, operand)
            for operand, argument in self.operands
        ]
        return formula.apply(self.site.spelling, self.outcome, *steps)

    compute = Deferred.store


def _shapes_the_code(spelling: str, place: int, number: float) -> bool:
    """Whether the kernel must be written for this very number."""
    if spelling == "*.":
        return place == 1 and (type(number) is not float or number in (2, 0.5))
    return place == 0 and (spelling == "@" or (spelling == "|" and number == 2))


class Counted(Deferred, Progression):
    """`!n`, or that plus or times whole numbers. No item can overflow."""

    def __init__(self, site: Site, start: int, step: int, count: int) -> None:
        Deferred.__init__(self, site, None, None, (count,), WORD)
        Progression.__init__(self, start, step, count)

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        count = _length(b)
        if count and min(_SHORTEST_PROGRESSION, POLICY.large) <= count <= _MOST_ITEMS:
            return Counted(site, env.io, 1, count)
        return None

    @staticmethod
    def moved(site: Site, a: Lazy, b: Lazy) -> "Counted | None":
        run, number = (a, _single(b)) if type(a) is Counted else (b, _single(a))
        if type(run) is not Counted or type(number) not in (bool, int):
            return None
        start, step = run.start, run.step
        if site.spelling == "*":
            start, step = start * number, step * number
        elif site.spelling == "+" or (site.spelling == "-" and run is a):
            start += number if site.spelling == "+" else -number
        elif site.spelling == "-":
            start, step = number - start, -step
        else:
            return None
        fits = abs(start) + abs(step) * run.count < 2**62
        return Counted(run.site, start, step, run.count) if fits else None

    def enter(self, formula: Formula) -> int:
        return formula.count(self.start, self.step)

    def compute(self, env: Context) -> Value | None:
        return self.store(env) if self.count >= POLICY.large else None

    def array(self) -> Array:
        try:
            return Progression.array(self)
        except Exception as error:
            raise as_halt(error, self.site.span) from None


class Rotated(Deferred):
    down = along = 0

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        count = _single(a)
        if not _is_large(b) or type(count) not in (bool, int):
            return None
        rank, rotated = len(b.shape), Rotated(site, a, b, b.shape, _type(b))
        if isinstance(b, Deferred):
            if b.steps > _MOST_STEPS_ROTATED:
                return None
            rotated.steps = b.steps
        if site.along(env, rank) == rank - 1:
            rotated.along = count
        elif site.along(env, rank) == 0 and rank == 2:
            rotated.down = count
        else:
            return None
        return rotated

    def enter(self, formula: Formula) -> int:
        with formula.rotated(self.down, self.along):
            return _entered(formula, self.right)

    compute = Deferred.store


class Repeated(Deferred):
    """A reshape that makes every row the same."""

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if length := _length(a):
            shape = (length,)
        elif type(a) is np.ndarray and a.dtype == INT and a.shape == (2,):
            shape = tuple(a.tolist())
        else:
            return None
        if min(shape) < 1 or not POLICY.large <= math.prod(shape) <= _MOST_ITEMS:
            return None
        if (number := _single(b)) is not None:
            return Repeated(site, a, b, shape, SCALAR_TYPES[type(number)])
        if type(b) is np.ndarray and b.shape == shape[1:] and b.dtype in REAL:
            return Repeated(site, a, b, shape, _type(b))
        return None

    def enter(self, formula: Formula) -> int:
        row = np.reshape(self.right, -1)
        return formula.array(np.broadcast_to(row, (formula.rows, formula.columns)))

    def compute(self, env: Context) -> Value | None:
        return self.store(env) if math.prod(self.shape) > 4 * LARGE else None


class Picked(Deferred):
    """The items of a vector at many indices."""

    origin: int

    @staticmethod
    def of(env: Context, site: Site, vector: Lazy, indices: Lazy) -> Deferred | None:
        if type(vector) is not np.ndarray or vector.ndim != 1 or vector.dtype not in REAL:
            return None
        if isinstance(indices, Grouped):
            return ItemsByGroup(site, vector, indices, (), _type(vector))
        if not (vector.size and _is_large(indices)) or _type(indices) not in (BIT, WORD):
            return None
        picked = Picked(site, vector, indices, indices.shape, _type(vector))
        picked.origin, picked.flat = env.io, _is_flat(indices)
        picked.steps += _steps(indices)
        return picked

    def enter(self, formula: Formula) -> int:
        return formula.pick(self.left, _entered(formula, self.right), self.origin)

    compute = Deferred.store


class Raveled(Deferred):
    itemwise = False

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if isinstance(b, Deferred) and _is_large(b):
            return Raveled(site, a, b, (math.prod(b.shape),), b.type)
        return None

    def compute(self, env: Context) -> Value | None:
        result = self.right.compute(env)
        return None if result is None else result.reshape(-1)


class Compressed(Deferred):
    """Compress of a vector, or where, which compresses the indices."""

    itemwise = False
    mask: Lazy
    items: Lazy

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        mask = b if a is None else a
        if not _is_large(mask) or len(mask.shape) != 1 or _type(mask) != BIT:
            return None
        items = Counted(site, env.io, 1, mask.shape[0]) if a is None else b
        if not _is_large(items) or items.shape != mask.shape:
            return None
        compressed = Compressed(site, a, b, (), _type(items))
        compressed.mask, compressed.items = mask, items
        return compressed

    def formula(self) -> tuple[Formula, int, int]:
        formula = _formula(self.mask.shape, True)
        return formula, _entered(formula, self.items), _entered(formula, self.mask)

    def compute(self, env: Context) -> Value | None:
        return fused.compress(env, *self.formula())


class Reduced(Deferred):
    itemwise = False

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if isinstance(b, Raveled | Compressed):
            fits = site.along(env, 1) == 0
        elif _is_large(b) and (isinstance(b, Deferred) or _type(b) != BIT):
            rank, axis = len(b.shape), site.along(env, len(b.shape))
            fits = (axis == rank - 1 or (axis, rank) == (0, 2)) and b.shape[axis] > 1
        else:
            fits = False  # NumPy counts booleans faster
        return Reduced(site, a, b, (), "") if fits else None

    def compute(self, env: Context) -> Value | None:
        source, spelling, shape = self.right, self.site.spelling, ()
        if isinstance(source, Compressed):
            formula, items, mask = source.formula()
            parts = fused.reduce_all(env, formula, items, spelling, mask)
        elif isinstance(source, Raveled):
            formula = _formula(source.right.shape, source.right.flat)
            parts = fused.reduce_all(env, formula, source.right.enter(formula), spelling)
        else:
            last = self.site.along(env, len(source.shape)) == len(source.shape) - 1
            formula, shape = _formula(source.shape, False), source.shape[:-1]
            reduce = fused.reduce if last else fused.reduce_down
            parts = reduce(env, formula, _entered(formula, source), spelling)
            shape = shape if last else source.shape[1:]
        if parts is None:
            return None
        result = reduce_simple(env, FUNCTIONS[spelling], parts.reshape(*shape, -1))
        # Where integers overflow, it is the items that are added as floats, and not the parts.
        return from_array(result) if result.dtype == parts.dtype else None


class Scanned(Deferred):
    itemwise = False

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if _is_large(b) and b.shape[-1] > 1 and site.along(env, len(b.shape)) == len(b.shape) - 1:
            return Scanned(site, a, b, b.shape, "")
        return None

    def compute(self, env: Context) -> Value | None:
        formula = _formula(self.shape, False)
        result = fused.scan(env, formula, _entered(formula, self.right), self.site.spelling)
        return None if result is None else result.reshape(self.shape)


class Grouped(Deferred):
    """`>.keys`, for keys that are equal only if they are the same."""

    itemwise = False

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if type(b) is np.ndarray and b.ndim == 1 and (b.dtype == INT or b.dtype not in NUMERIC):
            return Grouped(site, a, b, (), "")
        return None


class ItemsByGroup(Deferred):
    """`items[>.keys]`."""

    itemwise = False


class ReducedGroups(Deferred):
    """`f/"items[>.keys]`, which needs no list of indices and no list of groups."""

    itemwise = False

    @staticmethod
    def of(env: Context, site: Site, a: Lazy, b: Lazy) -> Deferred | None:
        if isinstance(b, ItemsByGroup) and b.left.dtype in (INT, FLOAT):
            fits = b.left.size == b.right.right.size and site.spelling not in ("^", "&")
            return ReducedGroups(site, a, b, (), "") if fits else None
        return None

    def compute(self, env: Context) -> Value | None:
        items, keys = self.right.left, self.right.right.right.astype(INT, copy=False)
        if self.site.spelling == "+" and items.dtype == FLOAT:
            totals = group_sums(env, keys, items)
        else:
            groups = hashing.groups_of(env, keys, fold=self.site.spelling, items=items)
            totals = groups.totals if groups else None
        if totals is None:
            return None
        return Packed(totals)
