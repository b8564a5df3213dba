"""The four operations, residue, floor, ceiling, minimum and maximum."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar import (
    ARGUMENTS,
    Shortcut,
    exact_or_float,
    magnitude,
    scalar_dyadic,
    scalar_monadic,
)
from interp.values import temporal
from interp.values.coerce import integers, numbers, reals
from interp.values.context import Context
from interp.values.gaps import GAP, settled
from interp.values.kinds import (
    BOOL,
    COMPLEX,
    FLOAT,
    INT,
    MAX_FLOAT,
    MAX_INT,
    NUMERIC,
    TEMPORAL,
    WHOLE,
    Array,
    nouns,
)

_ZERO = np.array(0, INT)
_ONE = np.array(1, INT)


def numeric(array: Array) -> Array:
    """An argument of arithmetic: booleans become integers."""
    if array.dtype not in NUMERIC:
        return numbers(array, ARGUMENTS)
    return array.astype(INT) if array.dtype == BOOL else array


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


def _shift(env: Context, times: Array, steps: Array, sign: int) -> Array:
    """Move temporal values by whole steps of their own unit."""
    if steps.dtype in TEMPORAL:
        if steps.dtype != times.dtype or times.dtype not in temporal.PER_DAY:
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


@scalar_dyadic("+", "add", "+", "The sum.", "1 2 3+10", False, _in_range(operator.add))
def add(env: Context, a: Array, b: Array) -> Array:
    if a.dtype in TEMPORAL:
        return _shift(env, a, b, 1)
    if b.dtype in TEMPORAL:
        return _shift(env, b, a, 1)
    return _combine(np.add, operator.add, a, b)


@scalar_monadic(
    "-", "negate", "-", "Changes the sign.", "-1 _2", lambda b, env: 0 - b if b > -MAX_INT else None
)
def negate(env: Context, b: Array) -> Array:
    return _combine(np.subtract, operator.add, _ZERO, b)


@scalar_dyadic("-", "subtract", "-", "The difference.", "10-1 2 3", False, _in_range(operator.sub))
def subtract(env: Context, a: Array, b: Array) -> Array:
    if a.dtype not in TEMPORAL:
        return _combine(np.subtract, operator.add, a, b)
    if a.dtype != b.dtype:
        return _shift(env, a, b, -1)
    steps, missing = np.subtract(a.astype(INT), b.astype(INT)), np.isnat(a) | np.isnat(b)
    if not missing.any():
        return np.asarray(steps)
    return settled(np.where(missing, GAP, steps).reshape(-1)).reshape(missing.shape)


def _sign(b: float, env: Context) -> int | None:
    return None if math.isnan(b) else (b > 0) - (b < 0)


@scalar_monadic("*", "signum", "×", "The sign: _1, 0 or 1.", "*_5 0 2.5", _sign)
def signum(env: Context, b: Array) -> Array:
    signs: Array = np.sign(numeric(b))
    return whole_if_possible(signs) if signs.dtype == FLOAT else signs


@scalar_dyadic("*", "multiply", "×", "The product.", "2*1 2 3", True, _in_range(operator.mul))
def multiply(env: Context, a: Array, b: Array) -> Array:
    return _combine(np.multiply, operator.mul, a, b)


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


@scalar_dyadic("%", "divide", "÷", "The quotient. 0%0 is 1.", "1 2 3%2", True, _quotient)
def divide(env: Context, a: Array, b: Array) -> Array:
    a, b = numeric(a), numeric(b)
    if np.count_nonzero(b) < b.size:
        zero = b == 0
        if (zero & (np.abs(a) > 0)).any():
            raise EliError("domain error", "division by zero")
        a, b = np.where(zero & (a == 0), 1, a), np.where(zero, 1, b)
    result: Array = a / b
    return result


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
    if b.dtype == INT:
        return exact_or_float(magnitude(b), np.abs(b), lambda: np.abs(b.astype(FLOAT)))
    return np.asarray(np.abs(b))


def _remainder(a: float, b: float, tolerance: float) -> float | None:
    if not a:
        return None
    if type(a) is not float and type(b) is not float:
        return b % a
    a, b = float(a), float(b)
    ratio = b / a
    if not math.isfinite(ratio):
        return None
    rest = b % a
    return 0.0 if rest == a or abs(ratio - round(ratio)) <= tolerance * abs(ratio) else rest


@scalar_dyadic(
    "|",
    "residue",
    "|",
    "What is left of the right side after dividing by the left.",
    "3|7 8 9",
    False,
    _remainder,
)
def residue(env: Context, a: Array, b: Array) -> Array:
    a, b = numeric(a), numeric(b)
    if a.dtype == b.dtype == INT and a.ndim == 0 < a.item():
        return np.asarray(np.remainder(b, a))
    zero = a == 0
    modulus = np.where(zero, 1, a) if zero.any() else a
    with np.errstate(over="ignore"):
        if a.dtype == b.dtype == INT:
            result: Array = np.remainder(b, modulus)
        else:
            ratio = b / modulus
            exact = (np.abs(ratio - np.rint(ratio)) <= env.ct * np.abs(ratio)) | np.isinf(ratio)
            if ratio.dtype == COMPLEX:
                rest = b - modulus * floor(env, ratio)
            else:
                rest = np.remainder(b, modulus)
            result = np.where(exact | (rest == modulus), 0, rest)
    return result if modulus is a else np.where(zero, b, result)


def _tolerant_floor(env: Context, b: Array) -> Array:
    nearest = np.rint(b)
    result: Array = nearest - (nearest - b > env.ct * np.maximum(1.0, np.abs(b)))
    return result


def _floor_of_number(b: float, env: Context) -> int | None:
    if type(b) is not float:
        return int(b)
    if not abs(b) < 2.0**62:
        return None
    nearest = round(b)
    return nearest - (nearest - b > env.ct * max(1.0, abs(b)))


@scalar_monadic("_.", "floor", "⌊", "Rounds down.", "_.2.7 _2.7", _floor_of_number)
def floor(env: Context, b: Array) -> Array:
    b = numeric(b)
    if b.dtype == INT:
        return b
    if b.dtype == FLOAT:
        return whole_if_possible(_tolerant_floor(env, b))
    # McDonnell's floor, as in ISO APL: the result is always less than 1 away.
    real, imag = _tolerant_floor(env, b.real), _tolerant_floor(env, b.imag)
    x, y = b.real - real, b.imag - imag
    step = np.where(x + y < 1 - env.ct, 0, np.where(x >= y - env.ct, 1, 1j))
    return np.asarray(real + 1j * imag + step)


def _ceiling_of_number(b: float, env: Context) -> int | None:
    below = _floor_of_number(-b, env)
    return None if below is None else -below


@scalar_monadic("~.", "ceiling", "⌈", "Rounds up.", "~.2.2 _2.2", _ceiling_of_number)
def ceiling(env: Context, b: Array) -> Array:
    b = numeric(b)
    return b if b.dtype == INT else negate(env, floor(env, -b))


def _extreme(env: Context, ufunc: np.ufunc, a: Array, b: Array) -> Array:
    if a.dtype != b.dtype or (a.dtype not in TEMPORAL and a.dtype not in (FLOAT, INT)):
        a, b = numeric(reals(env, a, ARGUMENTS)), numeric(reals(env, b, ARGUMENTS))
    result: Array = ufunc(a, b)
    return result


def _pick(choose: Callable[[float, float], float]) -> Shortcut:
    def shortcut(a: float, b: float, tolerance: float) -> float | None:
        if type(a) is not float and type(b) is not float:
            return int(choose(a, b))
        return None if math.isnan(a) or math.isnan(b) else float(choose(a, b))

    return shortcut


@scalar_dyadic("_.", "minimum", "⌊", "The smaller of the two.", "3_.1 5", MAX_FLOAT, _pick(min))
def minimum(env: Context, a: Array, b: Array) -> Array:
    return _extreme(env, np.minimum, a, b)


@scalar_dyadic("~.", "maximum", "⌈", "The larger of the two.", "3~.1 5", -MAX_FLOAT, _pick(max))
def maximum(env: Context, a: Array, b: Array) -> Array:
    return _extreme(env, np.maximum, a, b)
