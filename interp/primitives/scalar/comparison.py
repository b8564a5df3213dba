"""Comparison within the tolerance."""

import math
import operator
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from interp.errors import EliError
from interp.native.ir import BIT, WORD, Term
from interp.native.scalars import Scalars, machine_code, promoted
from interp.primitives.scalar.dispatch import ARGUMENTS, Shortcut, scalar_dyadic
from interp.values import gaps
from interp.values.coerce import reals
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    EXACT,
    FLOAT,
    NUMBERS,
    NUMERIC,
    REAL,
    SYMBOL,
    TEMPORAL,
    WHOLE,
    Array,
    nouns,
)


def close(a: Array, b: Array, tolerance: float) -> Array:
    """Equality of numbers. The missing number equals itself alone."""
    if a.dtype in WHOLE:
        if b.dtype in WHOLE:
            return np.asarray(a == b)
        a = a.astype(FLOAT)
    elif b.dtype in WHOLE:
        b = b.astype(FLOAT)
    with np.errstate(over="ignore"):
        near: Array = np.abs(a - b) <= tolerance * np.maximum(np.abs(a), np.abs(b))
    missing = np.isnan(b)
    return np.asarray(near | (np.isnan(a) & missing) if np.count_nonzero(missing) else near)


@lru_cache(maxsize=256)
def tolerance_edge(b: float, tolerance: float, direction: float) -> float:
    """The farthest float in one direction that still equals `b`."""

    def equals(a: float) -> bool:
        return abs(a - b) <= tolerance * max(abs(a), abs(b)) and math.isfinite(a)

    edge = b / (1 - tolerance) if b * direction > 0 else b * (1 - tolerance)
    while not equals(edge):
        edge = math.nextafter(edge, b)
    while equals(further := math.nextafter(edge, direction * math.inf)):
        edge = further
    return edge


def _is_plain_bound(env: Context, many: Array, one: Array) -> bool:
    """Whether `one` is a single number whose tolerance can be worked out once for all of `many`."""
    if one.ndim or many.dtype != FLOAT or one.dtype not in REAL:
        return False
    return env.ct < 0.1 and math.isfinite(one.item())


def in_one_unit(a: Array, b: Array) -> tuple[Array, Array]:
    """Temporal values of two kinds in the finer one, where a month or a day is its first moment."""
    if a.dtype == b.dtype or a.dtype not in TEMPORAL or b.dtype not in TEMPORAL:
        return a, b
    if a.dtype.kind != b.dtype.kind:
        raise EliError("domain error", f"{nouns(a.dtype)} cannot be compared with {nouns(b.dtype)}")
    finer = np.promote_types(a.dtype, b.dtype)
    return a.astype(finer, copy=False), b.astype(finer, copy=False)


def same(a: Array, b: Array, tolerance: float) -> Array:
    """Equality of simple arrays of any kinds."""
    if a.dtype in NUMERIC and b.dtype in NUMERIC:
        return close(a, b, tolerance)
    if a.dtype in NUMBERS and b.dtype in NUMBERS:
        return close(*gaps.comparable(a, b), tolerance)
    if a.dtype != b.dtype:
        return np.zeros(np.broadcast_shapes(a.shape, b.shape), BOOL)
    return np.asarray(a.view(np.int64) == b.view(np.int64) if a.dtype in TEMPORAL else a == b)


def _ordering(exact: Callable[[float, float], bool]) -> Shortcut:
    on_a_tie = exact(0, 0)

    def shortcut(a: float, b: float, tolerance: float) -> bool | None:
        if type(a) is not float and type(b) is not float:
            return exact(a, b)
        a, b = float(a), float(b)
        gap = abs(a - b)
        if gap <= tolerance * abs(a) or gap <= tolerance * abs(b):
            return on_a_tie
        return None if math.isnan(gap) else exact(a, b)

    return shortcut


@scalar_dyadic(
    "=", "equal", "=", "1 where the arguments are equal.", "2=1 2 3", True, _ordering(operator.eq)
)
def equal(env: Context, a: Array, b: Array) -> Array:
    if a.dtype == b.dtype and a.dtype in EXACT:
        return np.asarray(a == b)
    a, b = in_one_unit(a, b)
    for many, one in (a, b), (b, a):
        if _is_plain_bound(env, many, one):
            low, high = (tolerance_edge(float(one), env.ct, direction) for direction in (-1, 1))
            return np.asarray((many >= low) & (many <= high))
    return same(a, b, env.ct)


@machine_code("=", 2, also={CHAR, SYMBOL})
def _equal_code(s: Scalars, a: Term, b: Term) -> Term:
    if a.type == b.type == BIT:
        return a.equals(b)
    a, b = promoted(a, b)
    if a.type == WORD:
        return a.equals(b)
    if 0 in (a.known, b.known) and s.tolerance < 0.5:
        return a.equals(b)  # less than half of the least float rounds to 0
    near = abs(a - b) <= abs(a).max(abs(b)) * s.tolerance
    return near | (a.differs(a) & b.differs(b))


@scalar_dyadic(
    "~=",
    "not equal",
    "≠",
    "1 where the arguments differ.",
    "2~=1 2 3",
    False,
    _ordering(operator.ne),
)
def not_equal(env: Context, a: Array, b: Array) -> Array:
    return ~equal(env, a, b)


@machine_code("~=", 2, also={CHAR, SYMBOL})
def _not_equal_code(s: Scalars, a: Term, b: Term) -> Term:
    return ~_equal_code(s, a, b)


def _below(env: Context, a: Array, b: Array, *, or_equal: bool) -> Array:
    compare = np.less_equal if or_equal else np.less
    if a.dtype in NUMERIC and b.dtype in NUMERIC:
        if a.dtype in WHOLE and b.dtype in WHOLE:
            return np.asarray(compare(a, b))
        a, b = reals(env, a, ARGUMENTS), reals(env, b, ARGUMENTS)
        if _is_plain_bound(env, a, b):
            return np.asarray(compare(a, tolerance_edge(float(b), env.ct, 1 if or_equal else -1)))
        if _is_plain_bound(env, b, a):
            return np.asarray(compare(tolerance_edge(float(a), env.ct, -1 if or_equal else 1), b))
    elif a.dtype in TEMPORAL and b.dtype in TEMPORAL:
        a, b = in_one_unit(a, b)
    elif a.dtype != b.dtype:
        raise EliError("domain error", f"{nouns(a.dtype)} cannot be compared with {nouns(b.dtype)}")
    elif a.dtype != CHAR and a.dtype not in TEMPORAL:
        raise EliError("domain error", f"{nouns(a.dtype)} can only be compared by = and ~=")
    tie = same(a, b, env.ct)
    return np.asarray((a < b) | tie if or_equal else (a < b) & ~tie)


@scalar_dyadic(
    "<",
    "less",
    "<",
    "1 where the left argument is less than the right.",
    "2<1 2 3",
    False,
    _ordering(operator.lt),
)
def less(env: Context, a: Array, b: Array) -> Array:
    return _below(env, a, b, or_equal=False)


@machine_code("<", 2, also={CHAR})
def _less_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    if a.type == WORD:
        return a < b
    return b - a > abs(a).max(abs(b)) * s.tolerance


@scalar_dyadic(
    "<=",
    "less or equal",
    "≤",
    "1 where the left argument is less than or equal to the right.",
    "2<=1 2 3",
    True,
    _ordering(operator.le),
)
def less_or_equal(env: Context, a: Array, b: Array) -> Array:
    return _below(env, a, b, or_equal=True)


@machine_code("<=", 2, also={CHAR})
def _less_or_equal_code(s: Scalars, a: Term, b: Term) -> Term:
    a, b = promoted(a, b)
    if a.type == WORD:
        return a <= b
    return (a - b <= abs(a).max(abs(b)) * s.tolerance) | (a.differs(a) & b.differs(b))


@scalar_dyadic(
    ">",
    "greater",
    ">",
    "1 where the left argument is greater than the right.",
    "2>1 2 3",
    False,
    _ordering(operator.gt),
)
def greater(env: Context, a: Array, b: Array) -> Array:
    return _below(env, b, a, or_equal=False)


@machine_code(">", 2, also={CHAR})
def _greater_code(s: Scalars, a: Term, b: Term) -> Term:
    return _less_code(s, b, a)


@scalar_dyadic(
    ">=",
    "greater or equal",
    "≥",
    "1 where the left argument is greater than or equal to the right.",
    "2>=1 2 3",
    True,
    _ordering(operator.ge),
)
def greater_or_equal(env: Context, a: Array, b: Array) -> Array:
    return _below(env, b, a, or_equal=True)


@machine_code(">=", 2, also={CHAR})
def _greater_or_equal_code(s: Scalars, a: Term, b: Term) -> Term:
    return _less_or_equal_code(s, b, a)
