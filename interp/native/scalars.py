"""The scalar functions as machine code, on one lane or many.

Each gives exactly what the interpreter gives, or fails a requirement: on an error, and wherever the
result's type depends on the values, as when an integer overflows. The interpreter then takes over.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

from interp.native.ir import BIT, DOUBLE, HALF, WORD, Routine, Term, Unsupported
from interp.native.ufuncs import call_loop, float_loop
from interp.values.kinds import MAX_FLOAT, MAX_INT, MIN_INT

# These may be applied in any order, but for a sum of floats: `sums.py` keeps that to one.
ASSOCIATIVE = frozenset({"+", "_.", "~.", "^", "&"})
_CIRCLE = {
    1: "sin",
    2: "cos",
    3: "tan",
    5: "sinh",
    6: "cosh",
    7: "tanh",
    -1: "arcsin",
    -2: "arccos",
    -3: "arctan",
}
_EXACT = 2**51  # floats hold integers up to here with room to spare


class Scalars:
    """A subclass says what happens when a requirement fails."""

    def __init__(self, code: Routine, tolerance: float) -> None:
        self.code = code
        self.tolerance = tolerance

    def require(self, condition: Term) -> None:
        raise NotImplementedError

    def check(self) -> None:
        """Where requirements are gathered, fail unless all of those so far hold."""

    def ufunc(self, name: str, *arguments: Term) -> Term:
        """NumPy's function of these floats."""
        # Some of NumPy's loops take another path if their buffers touch.
        buffers = [self.code.room(32) for _ in range(len(arguments) + 1)]
        for buffer, argument in zip(buffers, arguments, strict=False):
            buffer.store(0, argument)
        call_loop(self.code, name, buffers, 1)
        return buffers[-1].load(DOUBLE)

    def apply(self, spelling: str, *arguments: Term) -> Term:
        """The left argument comes first."""
        if any(term.type == HALF for term in arguments):
            raise Unsupported
        method = (_MONADIC if len(arguments) == 1 else _DYADIC).get(spelling)
        if method is None:
            raise Unsupported
        return method(self, *arguments)

    def finite(self, result: Term) -> Term:
        """No value is infinite, but one may be missing."""
        self.require(abs(result).differs(math.inf))
        return result

    def _real(self, name: str, b: Term) -> Term:
        b = b.to(DOUBLE)
        result = self.ufunc(name, b)
        self.require((abs(result) < math.inf) | b.differs(b))
        return result

    def _checked(self, name: str, a: Term, b: Term) -> Term:
        pair = self.code.intrinsic(f"s{name}.with.overflow", a, b, result="{i64, i1}")
        self.require(~self.code.value(BIT, f"extractvalue {pair}, 1"))
        return self.code.value(WORD, f"extractvalue {pair}, 0")

    def add(self, a: Term, b: Term) -> Term:
        small = a.type == b.type == BIT
        a, b = numeric(a, b)
        if a.type == DOUBLE or small:
            return a + b if small else self.finite(a + b)
        if a.lanes == 1:
            return self._checked("add", a, b)
        total = a + b
        self.require((a ^ total) & (b ^ total) >= 0)
        return total

    def subtract(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        if a.type == DOUBLE:
            return self.finite(a - b)
        if a.lanes == 1:
            return self._checked("sub", a, b)
        difference = a - b
        self.require((a ^ b) & (a ^ difference) >= 0)
        return difference

    def multiply(self, a: Term, b: Term) -> Term:
        safe = BIT in (a.type, b.type)
        a, b = numeric(a, b)
        if safe or a.type == DOUBLE:
            return a * b if safe else self.finite(a * b)
        if a.lanes == 1:
            return self._checked("mul", a, b)
        self.require(abs(a.to(DOUBLE) * b.to(DOUBLE)) < 0.999 * 2.0**63)
        return a * b

    def divide(self, a: Term, b: Term) -> Term:
        a, b = a.to(DOUBLE), b.to(DOUBLE)
        quotient = self.finite(a / b)
        return quotient if b.known else (a.equals(0) & b.equals(0)).choose(1, quotient)

    def negate(self, b: Term) -> Term:
        return -b if b.type == DOUBLE else self.subtract(self.code.constant(WORD, 0), b)

    def absolute(self, b: Term) -> Term:
        if b.type == WORD:
            self.require(b.differs(MIN_INT))
        return abs(_widened(b))

    def signum(self, b: Term) -> Term:
        b = _widened(b)
        self.require(b.equals(b))
        return (b > 0).to(WORD) - (b < 0).to(WORD)

    def residue(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        if a.type == WORD:
            return self._whole_residue(a, b)
        code, ratio = self.code, b / a
        gap = abs(ratio - code.intrinsic("rint", ratio))
        exact = (gap <= abs(ratio) * self.tolerance) | abs(ratio).equals(math.inf)
        # The floor is right unless the ratio was rounded to a whole number, and then it is exact.
        rest = code.intrinsic("fma", -code.intrinsic("floor", ratio), a, b)
        return a.equals(0).choose(b, (exact | rest.equals(a)).choose(0, rest))

    def _whole_residue(self, a: Term, b: Term) -> Term:
        code = self.code
        if a.known and a.known > 0 and int(a.known).bit_count() == 1:
            return b & (int(a.known) - 1)

        def by_division() -> Term:
            rest = b % (a + 1).below(2).choose(1, a)  # dividing by 0 or by _1 can trap
            rest = (rest.differs(0) & (rest ^ a < 0)).choose(rest + a, rest)
            return a.equals(0).choose(b, rest)

        if a.lanes == 1:
            return by_division()
        # No processor divides integers in several lanes at once.
        usual = (a - 1).below(_EXACT) & (b + _EXACT).below(2 * _EXACT)
        quotient = code.intrinsic("floor", b.to(DOUBLE) / a.to(DOUBLE))
        result = code.variable(b - quotient.to(WORD) * a)
        with code.when(~usual.all(), rarely=True):
            result.set(by_division())
        return result.get()

    def floor(self, b: Term) -> Term:
        if b.type != DOUBLE:
            return b.to(WORD)
        self.require(abs(b) < 2.0**63)
        nearest = self.code.intrinsic("rint", b)
        return as_integer(nearest) - (nearest - b > abs(b).max(1) * self.tolerance).to(WORD)

    def ceiling(self, b: Term) -> Term:
        return -self.floor(-b) if b.type == DOUBLE else b.to(WORD)

    def minimum(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        return a.differs(a).choose(a, a.min(b))

    def maximum(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        return a.differs(a).choose(a, a.max(b))

    def equal(self, a: Term, b: Term) -> Term:
        if a.type == b.type == BIT:
            return a.equals(b)
        a, b = numeric(a, b)
        if a.type == WORD:
            return a.equals(b)
        if 0 in (a.known, b.known) and self.tolerance < 0.5:
            return a.equals(b)  # less than half of the least float rounds to 0
        near = abs(a - b) <= abs(a).max(abs(b)) * self.tolerance
        return near | (a.differs(a) & b.differs(b))

    def less(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        if a.type == WORD:
            return a < b
        return b - a > abs(a).max(abs(b)) * self.tolerance

    def at_most(self, a: Term, b: Term) -> Term:
        a, b = numeric(a, b)
        if a.type == WORD:
            return a <= b
        return (a - b <= abs(a).max(abs(b)) * self.tolerance) | (a.differs(a) & b.differs(b))

    def truth(self, b: Term) -> Term:
        if b.type == BIT:
            return b
        one = b.equals(1)
        self.require(one | b.equals(0))
        return one

    def power(self, a: Term, b: Term) -> Term:
        """`b` is the same for all of `a`, unless both are whole. On lanes, 2 and 0.5 are known."""
        if DOUBLE not in (a.type, b.type) and (b.known is None or b.known >= 0):
            return self._whole_power(a.to(WORD), b.to(WORD))
        a, b = a.to(DOUBLE), b.to(DOUBLE)
        if b.known == 2:
            return self.finite(a * a)
        if b.known == 0.5:
            self.require(~(a < 0))
            return self.code.intrinsic("sqrt", a)
        if b.lanes > 1:
            raise Unsupported
        result = self.ufunc("power", a, b)
        if b.known is None and a.lanes == 1:
            root = self.code.intrinsic("sqrt", a)
            result = b.equals(2).choose(a * a, b.equals(0.5).choose(root, result))
        self.require((abs(result) < math.inf) & a.equals(a) & b.equals(b))
        return result

    def _whole_power(self, a: Term, b: Term) -> Term:
        code = self.code
        if b.known is not None and 1 <= b.known <= 8:
            return functools.reduce(self.multiply, [a] * int(b.known))
        if max(a.lanes, b.lanes) > 1:
            raise Unsupported
        self.require(b >= 0)
        result, base, rest = code.variable(1), code.variable(a), code.variable(b)
        with code.repeat() as done:
            result.set(
                self.multiply(result.get(), (rest.get() & 1).equals(1).choose(base.get(), 1))
            )
            rest.set(rest.get() >> 1)
            code.proceed_if(rest.get() > 0, done)
            base.set(self.multiply(base.get(), base.get()))
        return result.get()

    def circle(self, a: Term, b: Term) -> Term:
        if a.known not in _CIRCLE:
            raise Unsupported
        return self._real(_CIRCLE[int(a.known)], b)


def _widened(b: Term) -> Term:
    return b.to(WORD) if b.type == BIT else b


def numeric(a: Term, b: Term) -> tuple[Term, Term]:
    """Both as integers, or both as floats."""
    kind = DOUBLE if DOUBLE in (a.type, b.type) else WORD
    return a.code.alike(a.to(kind), b.to(kind))


def as_integer(b: Term) -> Term:
    """A whole float as an integer; any other float as some integer."""
    return b.code.value(WORD, f"freeze {b.to(WORD)}", b.lanes)


_MONADIC: dict[str, Callable[..., Term]] = {
    "+": lambda s, b: _widened(b),
    "-": Scalars.negate,
    "*": Scalars.signum,
    "%": lambda s, b: s.divide(s.code.constant(DOUBLE, 1), b),
    "|": Scalars.absolute,
    "_.": Scalars.floor,
    "~.": Scalars.ceiling,
    "~": lambda s, b: ~s.truth(b),
    "*.": lambda s, b: s._real("exp", b),
    "%.": lambda s, b: s._real("log", b),
    "@": lambda s, b: s.finite(b.to(DOUBLE) * math.pi),
}
_DYADIC: dict[str, Callable[..., Term]] = {
    "+": Scalars.add,
    "-": Scalars.subtract,
    "*": Scalars.multiply,
    "%": Scalars.divide,
    "|": Scalars.residue,
    "_.": Scalars.minimum,
    "~.": Scalars.maximum,
    "*.": Scalars.power,
    "@": Scalars.circle,
    "=": Scalars.equal,
    "~=": lambda s, a, b: ~s.equal(a, b),
    "<": Scalars.less,
    "<=": Scalars.at_most,
    ">": lambda s, a, b: s.less(b, a),
    ">=": lambda s, a, b: s.at_most(b, a),
    "^": lambda s, a, b: s.truth(a) & s.truth(b),
    "&": lambda s, a, b: s.truth(a) | s.truth(b),
    "~^": lambda s, a, b: ~(s.truth(a) & s.truth(b)),
    "~&": lambda s, a, b: ~(s.truth(a) | s.truth(b)),
}


def is_compiled(spelling: str, valence: int) -> bool:
    return spelling in (_MONADIC if valence == 1 else _DYADIC)


def identity(code: Routine, spelling: str, kind: str) -> Term:
    """What an associative function leaves every item of this type as it is with."""
    largest = MAX_FLOAT if kind == DOUBLE else MAX_INT
    least = -MAX_FLOAT if kind == DOUBLE else MIN_INT
    return code.constant(kind, {"_.": largest, "~.": least, "^": 1}.get(spelling, 0))


class Argument(NamedTuple):
    type: str
    single: bool = False  # whether it is the same for all the items
    known: float | None = None


class Outcome(NamedTuple):
    type: str
    ufunc: str  # the function of NumPy's that it calls, if any


class _Trial(Scalars):
    called = ""

    def require(self, condition: Term) -> None:
        pass

    def ufunc(self, name: str, *arguments: Term) -> Term:
        float_loop(name)
        self.called = name
        return arguments[0]


@functools.lru_cache(maxsize=4096)
def outcome(spelling: str, *arguments: Argument) -> Outcome | None:
    """What a function gives on many lanes, or None if it is unsupported there."""
    trial = _Trial(Routine("", WORD, []), 0)
    terms = [
        Term(trial.code, kind, "", 1 if single else 8, known) for kind, single, known in arguments
    ]
    try:
        return Outcome(trial.apply(spelling, *terms).type, trial.called)
    except Unsupported:
        return None
