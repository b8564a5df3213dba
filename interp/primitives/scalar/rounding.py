"""Residue, floor, ceiling, minimum and maximum."""

import math
from collections.abc import Callable

import numpy as np

from interp.native.ir import DOUBLE, WORD, Term
from interp.native.scalars import Scalars, as_integer, machine_code, promoted
from interp.primitives.scalar.arithmetic import negate, numeric, whole_if_possible
from interp.primitives.scalar.comparison import in_one_unit
from interp.primitives.scalar.dispatch import (
    ARGUMENTS,
    Shortcut,
    scalar_dyadic,
    scalar_monadic,
)
from interp.values.coerce import reals
from interp.values.context import Context
from interp.values.kinds import (
    COMPLEX,
    FLOAT,
    INT,
    MAX_FLOAT,
    TEMPORAL,
    Array,
)

_EXACT = 2**51  # floats hold integers up to here with room to spare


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
    "The remainder (modulo) of the right argument divided by the left.",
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


@machine_code("|", 2)
def _residue_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    if a.type == WORD:
        return _whole_residue_code(s, a, b)
    code, ratio = s.code, b / a
    gap = abs(ratio - code.intrinsic("rint", ratio))
    exact = (gap <= abs(ratio) * s.tolerance) | abs(ratio).equals(math.inf)
    # The floor is right unless the ratio was rounded to a whole number, and then it is exact.
    rest = code.intrinsic("fma", -code.intrinsic("floor", ratio), a, b)
    return a.equals(0).choose(b, (exact | rest.equals(a)).choose(0, rest))


def _whole_residue_code(s: Scalars, a: Term, b: Term) -> Term:
    code = s.code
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


@machine_code("_.", 1)
def _floor_code(s: Scalars, b: Term) -> Term:
    if b.type != DOUBLE:
        return b.to(WORD)
    s.require(abs(b) < 2.0**63)
    nearest = s.code.intrinsic("rint", b)
    return as_integer(nearest) - (nearest - b > abs(b).max(1) * s.tolerance).to(WORD)


def _ceiling_of_number(b: float, env: Context) -> int | None:
    below = _floor_of_number(-b, env)
    return None if below is None else -below


@scalar_monadic("~.", "ceiling", "⌈", "Rounds up.", "~.2.2 _2.2", _ceiling_of_number)
def ceiling(env: Context, b: Array) -> Array:
    b = numeric(b)
    return b if b.dtype == INT else negate(env, floor(env, -b))


@machine_code("~.", 1)
def _ceiling_code(s: Scalars, b: Term) -> Term:
    return -_floor_code(s, -b) if b.type == DOUBLE else b.to(WORD)


def _extreme(env: Context, ufunc: np.ufunc, a: Array, b: Array) -> Array:
    if a.dtype in TEMPORAL and b.dtype in TEMPORAL:
        a, b = in_one_unit(a, b)
    elif a.dtype != b.dtype or a.dtype not in (FLOAT, INT):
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


@machine_code("_.", 2)
def _minimum_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    return a.differs(a).choose(a, a.min(b))


@scalar_dyadic("~.", "maximum", "⌈", "The larger of the two.", "3~.1 5", -MAX_FLOAT, _pick(max))
def maximum(env: Context, a: Array, b: Array) -> Array:
    return _extreme(env, np.maximum, a, b)


@machine_code("~.", 2)
def _maximum_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    return a.differs(a).choose(a, a.max(b))
