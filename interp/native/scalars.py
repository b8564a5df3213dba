"""How the scalar functions become machine code, on one lane or many.

Each one's code stands beside its other forms, in `primitives/scalar`. It gives exactly what the
interpreter gives, or fails a requirement: on an error, and wherever the result's type depends on
the values, as when an integer overflows. The interpreter then takes over.
"""

import functools
import math
from collections.abc import Callable, Sequence, Set
from typing import NamedTuple, TypeVar

from interp.native.ir import BIT, DOUBLE, HALF, WORD, Routine, Term, Unsupported
from interp.native.ufuncs import call_loop, float_loop
from interp.values.kinds import MAX_FLOAT, MAX_INT, MIN_INT, REAL, DType

# These may be applied in any order, but for a sum of floats: `sums.py` keeps that to one.
ASSOCIATIVE = frozenset({"+", "_.", "~.", "^", "&"})


class Rule(NamedTuple):
    write: Callable[..., Term]  # (scalars, [left,] right)
    also: Set[DType]  # besides numbers, the kinds of which it takes two, by their codes
    checks: bool  # whether an argument can be refused whatever the other is


RULES: dict[tuple[str, int], Rule] = {}  # by spelling and valence
_W = TypeVar("_W", bound=Callable[..., Term])


def machine_code(
    spelling: str, valence: int, *, also: Set[DType] = frozenset(), checks: bool = False
) -> Callable[[_W], _W]:
    """A decorator that enters what writes a scalar function's code."""

    def register(write: _W) -> _W:
        RULES[spelling, valence] = Rule(write, also, checks)
        return write

    return register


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
        """A scalar function on numbers. The left argument comes first."""
        rule = RULES.get((spelling, len(arguments)))
        if rule is None or any(term.type == HALF for term in arguments):
            raise Unsupported
        return rule.write(self, *arguments)

    def on_terms(self, spelling: str, kinds: Sequence[DType], *terms: Term) -> Term:
        """The same on items of any kinds."""
        if REAL.issuperset(kinds):
            return self.apply(spelling, *terms)
        rule = RULES.get((spelling, len(terms)))
        if rule is None or kinds[0] != kinds[-1] or kinds[0] not in rule.also:
            raise Unsupported
        return self.apply(spelling, *[term.to(WORD) for term in terms])

    def finite(self, result: Term) -> Term:
        """No value is infinite, but one may be missing."""
        self.require(abs(result).differs(math.inf))
        return result

    def truth(self, b: Term) -> Term:
        if b.type == BIT:
            return b
        one = b.equals(1)
        self.require(one | b.equals(0))
        return one


def as_number(b: Term) -> Term:
    """A boolean as an integer."""
    return b.to(WORD) if b.type == BIT else b


def promoted(a: Term, b: Term) -> tuple[Term, Term]:
    """Both as integers, or both as floats."""
    kind = DOUBLE if DOUBLE in (a.type, b.type) else WORD
    return a.code.alike(a.to(kind), b.to(kind))


def as_integer(b: Term) -> Term:
    """A whole float as an integer; any other float as some integer."""
    return b.code.value(WORD, f"freeze {b.to(WORD)}", b.lanes)


def is_compiled(spelling: str, valence: int) -> bool:
    return (spelling, valence) in RULES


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
