"""The four operations, and their monadic counterparts."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.native.ir import BIT, DOUBLE, WORD, Term
from interp.native.scalars import Scalars, as_number, machine_code, promoted
from interp.primitives.scalar.dispatch import (
    ARGUMENTS,
    Shortcut,
    exact_or_float,
    magnitude,
    scalar_dyadic,
    scalar_monadic,
)
from interp.values import temporal
from interp.values.coerce import integers, numbers
from interp.values.context import Context
from interp.values.gaps import GAP, from_marked
from interp.values.kinds import (
    BOOL,
    COMPLEX,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MAX_FLOAT,
    MAX_INT,
    MIN_INT,
    NUMERIC,
    TEMPORAL,
    TIME,
    WHOLE,
    Array,
    nouns,
)

_ZERO = np.array(0, INT)
_ONE = np.array(1, INT)


def numeric(array: Array) -> Array:
    """An argument of arithmetic: booleans become integers."""
    if array.dtype is INT or array.dtype is FLOAT:
        return array
    return array.astype(INT) if array.dtype == BOOL else numbers(array, ARGUMENTS)


def whole_if_possible(floats: Array) -> Array:
    """Whole floats as integers, unless one is missing or too large."""
    fits = not floats.size or (
        floats.item(floats.argmin()) >= -(2.0**63) and floats.item(floats.argmax()) < 2.0**63
    )
    return floats.astype(INT) if fits else floats


def _in_range(operation: Callable[[Any, Any], Any]) -> Shortcut:
    def shortcut(a: float, b: float, tolerance: float) -> float | None:
        result: float = operation(a, b)
        return result if -MAX_INT <= result <= MAX_INT else None

    return shortcut


def _combine(ufunc: np.ufunc, bound: Callable[[int, int], int], a: Array, b: Array) -> Array:
    if a.dtype in WHOLE and b.dtype in WHOLE:
        limit = bound(magnitude(a), magnitude(b))
        if limit <= MAX_INT:
            return np.asarray(ufunc(a, b, dtype=INT))
        return exact_or_float(limit, ufunc(a, b, dtype=INT), lambda: ufunc(a, b, dtype=FLOAT))
    if a.dtype not in NUMERIC or b.dtype not in NUMERIC:
        a, b = numeric(a), numeric(b)
    result: Array = ufunc(a, b)
    return result


def _checked(s: Scalars, name: str, a: Term, b: Term) -> Term:
    """An operation on one integer each, which must not overflow."""
    pair = s.code.intrinsic(f"s{name}.with.overflow", a, b, result="{i64, i1}")
    s.require(~s.code.value(BIT, f"extractvalue {pair}, 1"))
    return s.code.value(WORD, f"extractvalue {pair}, 0")


def _shift(env: Context, times: Array, steps: Array, sign: int) -> Array:
    """Move temporal values by whole steps of their own unit."""
    if steps.dtype in TEMPORAL:
        timed = times.dtype == DATETIME or (times.dtype == DATE and sign > 0)
        if steps.dtype in temporal.PER_DAY and timed:
            times, steps = times.astype(DATETIME), steps.astype(TIME)
        elif steps.dtype != times.dtype or times.dtype not in temporal.PER_DAY:
            kinds = f"{nouns(times.dtype)} and {nouns(steps.dtype)}"
            raise EliError("domain error", f"{kinds} cannot be combined in this way")
        gaps, steps = np.isnat(steps), steps.astype(INT)
    else:
        gaps = np.isnan(numeric(steps))
        steps = integers(env, np.where(gaps, 0, steps), "a step in time")
    if times.dtype in temporal.PER_DAY:
        steps = steps % temporal.PER_DAY[times.dtype]
    ticks = np.add(times.astype(INT), sign * np.clip(steps, -(2**61), 2**61))
    return temporal.from_ticks(ticks, times.dtype, np.isnat(times) | gaps)


@scalar_monadic("+", "conjugate", "+", "Negates the imaginary part.", "+2j3 4")
def conjugate(env: Context, b: Array) -> Array:
    return np.conjugate(b) if b.dtype == COMPLEX else numeric(b)


@machine_code("+", 1)
def _conjugate_code(s: Scalars, b: Term) -> Term:
    return as_number(b)


@scalar_dyadic("+", "add", "+", "The sum.", "1 2 3+10", False, _in_range(operator.add))
def add(env: Context, a: Array, b: Array) -> Array:
    if a.dtype in TEMPORAL and b.dtype not in (DATE, DATETIME):
        return _shift(env, a, b, 1)
    if b.dtype in TEMPORAL:
        return _shift(env, b, a, 1)
    return _combine(np.add, operator.add, a, b)


@machine_code("+", 2)
def _add_code(s: Scalars, a: Term, b: Term) -> Term:
    small = a.type == b.type == BIT
    a, b = promoted(a, b)
    if a.type == DOUBLE or small:
        return a + b if small else s.finite(a + b)
    if a.lanes == 1:
        return _checked(s, "add", a, b)
    total = a + b
    s.require((a ^ total) & (b ^ total) >= 0)
    return total


@scalar_monadic(
    "-", "negate", "-", "Changes the sign.", "-1 _2", lambda b, env: 0 - b if b > -MAX_INT else None
)
def negate(env: Context, b: Array) -> Array:
    return _combine(np.subtract, operator.add, _ZERO, b)


@machine_code("-", 1)
def _negate_code(s: Scalars, b: Term) -> Term:
    return -b if b.type == DOUBLE else _subtract_code(s, s.code.constant(WORD, 0), b)


@scalar_dyadic(
    "-",
    "subtract",
    "-",
    "Subtracts the right argument from the left.",
    "10-1 2 3",
    False,
    _in_range(operator.sub),
)
def subtract(env: Context, a: Array, b: Array) -> Array:
    if a.dtype not in TEMPORAL:
        return _combine(np.subtract, operator.add, a, b)
    if a.dtype != b.dtype:
        return _shift(env, a, b, -1)
    steps, missing = np.subtract(a.astype(INT), b.astype(INT)), np.isnat(a) | np.isnat(b)
    if not missing.any():
        return np.asarray(steps)
    return from_marked(np.where(missing, GAP, steps).reshape(-1)).reshape(missing.shape)


@machine_code("-", 2)
def _subtract_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    if a.type == DOUBLE:
        return s.finite(a - b)
    if a.lanes == 1:
        return _checked(s, "sub", a, b)
    difference = a - b
    s.require((a ^ b) & (a ^ difference) >= 0)
    return difference


def _sign(b: float, env: Context) -> int | None:
    return None if math.isnan(b) else (b > 0) - (b < 0)


@scalar_monadic("*", "signum", "×", "The sign: _1, 0 or 1.", "*_5 0 2.5", _sign)
def signum(env: Context, b: Array) -> Array:
    signs: Array = np.sign(numeric(b))
    return whole_if_possible(signs) if signs.dtype == FLOAT else signs


@machine_code("*", 1)
def _signum_code(s: Scalars, b: Term) -> Term:
    b = as_number(b)
    s.require(b.equals(b))
    return (b > 0).to(WORD) - (b < 0).to(WORD)


@scalar_dyadic("*", "multiply", "×", "The product.", "2*1 2 3", True, _in_range(operator.mul))
def multiply(env: Context, a: Array, b: Array) -> Array:
    return _combine(np.multiply, operator.mul, a, b)


@machine_code("*", 2)
def _multiply_code(s: Scalars, a: Term, b: Term) -> Term:
    safe = BIT in (a.type, b.type)
    a, b = promoted(a, b)
    if safe or a.type == DOUBLE:
        return a * b if safe else s.finite(a * b)
    if a.lanes == 1:
        return _checked(s, "mul", a, b)
    s.require(abs(a.to(DOUBLE) * b.to(DOUBLE)) < 0.999 * 2.0**63)
    return a * b


def _quotient(a: float, b: float, tolerance: float) -> float | None:
    result = float(a) / b if b else math.inf
    return result if -MAX_FLOAT <= result <= MAX_FLOAT else None


@scalar_monadic(
    "%",
    "reciprocal",
    "÷",
    "1 divided by the argument.",
    "%1 2 4",
    lambda b, env: _quotient(1, b, 0),
)
def reciprocal(env: Context, b: Array) -> Array:
    return divide(env, _ONE, b)


@machine_code("%", 1)
def _reciprocal_code(s: Scalars, b: Term) -> Term:
    return _divide_code(s, s.code.constant(DOUBLE, 1), b)


@scalar_dyadic(
    "%",
    "divide",
    "÷",
    "Divides the left argument by the right. 0%0 is 1.",
    "1 2 3%2",
    True,
    _quotient,
)
def divide(env: Context, a: Array, b: Array) -> Array:
    a, b = numeric(a), numeric(b)
    if np.count_nonzero(b) < b.size:
        zero = b == 0
        if (zero & (np.abs(a) > 0)).any():
            raise EliError("domain error", "division by zero")
        a, b = np.where(zero & (a == 0), 1, a), np.where(zero, 1, b)
    result: Array = a / b
    return result


@machine_code("%", 2)
def _divide_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = a.to(DOUBLE), b.to(DOUBLE)
    quotient = s.finite(a / b)
    return quotient if b.known else (a.equals(0) & b.equals(0)).choose(1, quotient)


@scalar_monadic(
    "|",
    "absolute value",
    "|",
    "The distance from 0.",
    "|_3 3j4",
    lambda b, env: abs(b) if b > -MAX_INT else None,
)
def absolute(env: Context, b: Array) -> Array:
    b = numeric(b)
    if b.dtype == INT and (bound := magnitude(b)) > MAX_INT:
        return exact_or_float(bound, np.abs(b), lambda: np.abs(b.astype(FLOAT)))
    return np.asarray(np.abs(b))


@machine_code("|", 1)
def _absolute_code(s: Scalars, b: Term) -> Term:
    if b.type == WORD:
        s.require(b.differs(MIN_INT))
    return abs(as_number(b))
