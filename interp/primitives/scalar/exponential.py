"""Powers, logarithms and the circle functions. A real argument may give a complex result."""

import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from interp.errors import EliError
from interp.native.ir import DOUBLE, WORD, Term, Unsupported
from interp.native.scalars import Scalars, machine_code
from interp.primitives.scalar.arithmetic import divide, numeric
from interp.primitives.scalar.dispatch import (
    exact_or_float,
    magnitude,
    scalar_dyadic,
    scalar_monadic,
)
from interp.values.coerce import integers, spell
from interp.values.context import Context
from interp.values.kinds import COMPLEX, FLOAT, INT, Array


def _inexact(array: Array) -> Array:
    array = numeric(array)
    if array.dtype == INT:
        return array.astype(FLOAT, "C")
    if array.dtype == COMPLEX:  # ELI has one zero, but its sign would choose the side of a cut
        return np.asarray(array + 0.0, order="C")
    # NumPy takes another way, which rounds otherwise, through items that are not side by side.
    return np.asarray(array, order="C")


def _without_noise(z: Array) -> Array:
    """Clear a part that is only the rounding error of the other."""
    if np.isinf(z).any():
        raise FloatingPointError("overflow")
    noise = np.maximum(np.abs(z.real), np.abs(z.imag)) * 1e-15
    real, imag = (np.where(np.abs(part) < noise, 0.0, part) for part in (z.real, z.imag))
    return np.asarray(real + 1j * imag)


def _through_numpy(s: Scalars, name: str, b: Term) -> Term:
    """One of NumPy's functions, whose result must be real."""
    b = b.to(DOUBLE)
    result = s.ufunc(name, b)
    s.require((abs(result) < math.inf) | b.differs(b))
    return result


def _exponential_of_number(b: float, env: Context) -> float | None:
    return float(np.exp(float(b))) if b < 700 else None


@scalar_monadic("*.", "exponential", "*", "e to the given power.", "*.0 1", _exponential_of_number)
def exponential(env: Context, b: Array) -> Array:
    result: Array = np.exp(_inexact(b))
    return _without_noise(result) if result.dtype == COMPLEX else result


@machine_code("*.", 1)
def _exponential_code(s: Scalars, b: Term) -> Term:
    return _through_numpy(s, "exp", b)


def _plain_power(a: float, b: float, tolerance: float) -> float | None:
    if isinstance(a, int) and isinstance(b, int) and b >= 0:
        return int(a**b) if a.bit_length() * b < 63 else None
    if b == 2 and abs(a) < 1e150:
        return float(a) * a
    if b == 0.5:
        return math.sqrt(a) if a >= 0 else None
    # By the kernel's own call, since another may round otherwise.
    is_safe = a > 0 and b not in (2, -1) and abs(b * math.log2(a)) < 1000
    return float(np.power(np.array([a], FLOAT), b).item()) if is_safe else None


@scalar_dyadic(
    "*.",
    "power",
    "*",
    "Raises the left argument to the power on the right.",
    "2*.1 2 10",
    True,
    _plain_power,
)
def power(env: Context, a: Array, b: Array) -> Array:
    a, b = numeric(a), numeric(b)
    if b.size == 1 and b.ndim <= a.ndim:
        b = b.reshape(())
    exponent = None if b.ndim else b.item()
    if a.dtype == b.dtype == INT and not np.count_nonzero(b < 0):
        bound = magnitude(a) ** min(magnitude(b), 64)
        return exact_or_float(bound, np.power(a, b), lambda: np.power(a, b, dtype=FLOAT))
    a = _inexact(a)
    if exponent == 2:
        return np.asarray(np.square(a))
    if exponent == 0.5 and a.dtype == b.dtype == FLOAT and not np.count_nonzero(a < 0):
        return np.asarray(np.sqrt(a))
    if (b.real < 0).any() and ((a == 0) & (b.real < 0)).any():
        raise EliError("domain error", "0 has no negative power")
    if COMPLEX in (a.dtype, b.dtype) or (
        b.dtype == FLOAT and (a < 0).any() and ((a < 0) & (np.abs(b - np.rint(b)) > 0)).any()
    ):
        return _without_noise(np.power(a.astype(COMPLEX), b))
    result: Array = np.power(a, b)
    missing = np.isnan(a) | np.isnan(b)
    return np.where(missing, np.nan, result) if missing.any() else result


@machine_code("*.", 2, checks=True)
def _power_code(s: Scalars, a: Term, b: Term) -> Term:
    """`b` is the same for all of `a`, unless both are whole. On lanes, 2 and 0.5 are known."""
    if DOUBLE not in (a.type, b.type) and (b.known is None or b.known >= 0):
        return _whole_power_code(s, a.to(WORD), b.to(WORD))
    a, b = a.to(DOUBLE), b.to(DOUBLE)
    if b.known == 2:
        return s.finite(a * a)
    if b.known == 0.5:
        s.require(~(a < 0))
        return s.code.intrinsic("sqrt", a)
    if b.lanes > 1:
        raise Unsupported
    result = s.ufunc("power", a, b)
    if b.known is None and a.lanes == 1:
        root = s.code.intrinsic("sqrt", a)
        result = b.equals(2).choose(a * a, b.equals(0.5).choose(root, result))
    s.require((abs(result) < math.inf) & a.equals(a) & b.equals(b))
    return result


def _whole_power_code(s: Scalars, a: Term, b: Term) -> Term:
    code = s.code
    if b.known is not None and 1 <= b.known <= 8:
        return reduce(partial(s.apply, "*"), [a] * int(b.known))
    if max(a.lanes, b.lanes) > 1:
        raise Unsupported
    s.require(b >= 0)
    result, base, rest = code.variable(1), code.variable(a), code.variable(b)
    with code.repeat() as done:
        result.set(s.apply("*", result.get(), (rest.get() & 1).equals(1).choose(base.get(), 1)))
        rest.set(rest.get() >> 1)
        code.proceed_if(rest.get() > 0, done)
        base.set(s.apply("*", base.get(), base.get()))
    return result.get()


def _logarithm_of_number(b: float, env: Context) -> float | None:
    return float(np.log(float(b))) if b > 0 else None


@scalar_monadic(
    "%.", "natural logarithm", "⍟", "The logarithm to base e.", "%.1 10", _logarithm_of_number
)
def natural_logarithm(env: Context, b: Array) -> Array:
    b = _inexact(b)
    if np.count_nonzero(b) < b.size:
        raise EliError("domain error", "0 has no logarithm")
    return np.asarray(np.log(_widened(b, b.real < 0)))


@machine_code("%.", 1)
def _natural_logarithm_code(s: Scalars, b: Term) -> Term:
    return _through_numpy(s, "log", b)


@scalar_dyadic("%.", "logarithm", "⍟", "The logarithm to the base on the left.", "10%.100 1000")
def logarithm(env: Context, a: Array, b: Array) -> Array:
    result = divide(env, natural_logarithm(env, b), natural_logarithm(env, a))
    if result.dtype == FLOAT:
        # An exact power has a whole logarithm, which the quotient can miss by a bit.
        nearest = np.rint(result)
        with np.errstate(over="ignore"):
            return np.where(np.power(_inexact(a), nearest) == b, nearest, result)
    return result


@scalar_monadic("@", "pi times", "○", "Multiplies by pi.", "@1 2")
def pi_times(env: Context, b: Array) -> Array:
    return np.pi * numeric(b)


@machine_code("@", 1)
def _pi_times_code(s: Scalars, b: Term) -> Term:
    return s.finite(b.to(DOUBLE) * math.pi)


def _widened(b: Array, outside: Array) -> Array:
    """Complex, if any item is outside the range where the result is real."""
    return b.astype(COMPLEX) if b.dtype != COMPLEX and outside.any() else b


def _root(b: Array) -> Array:
    return np.asarray(np.sqrt(_widened(b + 0, b.real < 0)))


def _eighth(b: Array) -> Array:
    """The sign is ISO APL's, which makes the function continuous off its cuts."""
    x, y = b.real, b.imag
    is_principal = np.where(x < 0, y >= 0, y > (x == 0))
    return np.asarray(np.where(is_principal, 1, -1) * _root(-1 - b * b))


_CIRCLE: dict[int, Callable[[Array], Array]] = {
    0: lambda b: _root(1 - b * b),
    1: np.sin,
    2: np.cos,
    3: np.tan,
    4: lambda b: _root(1 + b * b),
    5: np.sinh,
    6: np.cosh,
    7: np.tanh,
    8: _eighth,
    9: np.real,
    10: np.abs,
    11: lambda b: np.where(np.isnan(b), np.nan, np.imag(b)),
    12: lambda b: np.angle(b + 0.0),
    -1: lambda b: np.arcsin(_widened(b, np.abs(b) > 1)),
    -2: lambda b: np.arccos(_widened(b, np.abs(b) > 1)),
    -3: np.arctan,
    -4: lambda b: _root(b * b - 1),
    -5: np.arcsinh,
    -6: lambda b: np.arccosh(_widened(b, b.real < 1)),
    -7: lambda b: np.arctanh(_widened(b, np.abs(b) > 1)),
    -8: lambda b: -_eighth(b),
    -9: lambda b: b,
    -10: np.conjugate,
    -11: lambda b: 1j * b,
    -12: lambda b: _without_noise(np.exp(1j * b)),
}


_REAL_CIRCLE = {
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


def _circle_of_number(a: int, b: float, tolerance: float) -> float | None:
    return float(_CIRCLE[a](np.array(b, FLOAT))) if a in (1, 2, 3, -3) else None


@scalar_dyadic(
    "@",
    "circle",
    "○",
    "Trigonometric and complex functions, selected by the left argument: 1 2 3 are sine, cosine "
    "and tangent, 5 6 7 their hyperbolic forms, and 9 10 11 12 the real part, magnitude, "
    "imaginary part and angle. A negative number selects the inverse.",
    "1 2@0",
    shortcut=_circle_of_number,
)
def circle(env: Context, a: Array, b: Array) -> Array:
    a, b = integers(env, a, "the number of a circle function"), _inexact(b)
    wanted = [a.item()] if a.ndim == 0 else np.unique(a).tolist()
    for number in wanted:
        if number not in _CIRCLE:
            raise EliError(
                "domain error", f"circle functions run from _12 to 12, not {spell(number)}"
            )
    if a.ndim == 0:
        return _CIRCLE[wanted[0]](b)
    a, b = np.broadcast_arrays(a, b)
    parts = [_CIRCLE[number](b[a == number]) for number in wanted]
    result = np.empty(a.shape, np.result_type(FLOAT, *parts))
    for number, part in zip(wanted, parts, strict=True):
        result[a == number] = part
    return result


@machine_code("@", 2, checks=True)
def _circle_code(s: Scalars, a: Term, b: Term) -> Term:
    if a.known not in _REAL_CIRCLE:
        raise Unsupported
    return _through_numpy(s, _REAL_CIRCLE[int(a.known)], b)
