"""The commonest scalar functions on short vectors, where a call of NumPy costs more than its work.

Each gives what the function's kernel gives, or None.
"""

from collections.abc import Callable, Collection
from math import hypot
from typing import Any, TypeAlias

import numpy as np
from numpy import ndarray

from interp.values.kinds import BOOL, CHAR, FLOAT, INT, REAL, SCALAR_KINDS, SYMBOL, Array, DType

SHORT = 32  # items
_SAFE = 1 << 31  # no sum or product of two integers below this overflows
_SAFE_TO_ADD = 1 << 61

Quick: TypeAlias = Callable[[Any, Any], Array | None]
_Partners: TypeAlias = dict[DType, Collection[DType]]  # for the left side's kind, the right side's

# NumPy takes as long to convert a Python number as to add two short vectors.
_CONVERTED = {number: np.array(number, INT) for number in range(-16, 129)}


def _quick(ufunc: np.ufunc, partners: _Partners, limit: int = 0) -> Quick:
    """With a `limit`, a result of integers is sure to fit only if the arguments are below it."""

    def quick(a: Any, b: Any) -> Array | None:
        if type(a) is ndarray:
            if a.ndim != 1 or not 0 < len(a) <= SHORT:
                return None
            mine = a.dtype
            if type(b) is not ndarray:
                theirs = SCALAR_KINDS.get(type(b))
            elif b.ndim == 1 and len(b) == len(a):
                theirs = b.dtype
            else:
                return None
        elif type(b) is ndarray and b.ndim == 1 and 0 < len(b) <= SHORT:
            mine, theirs = SCALAR_KINDS.get(type(a)), b.dtype
        else:
            return None
        if theirs not in partners.get(mine, ()):
            return None
        if limit and mine is not FLOAT and theirs is not FLOAT:
            left = 1 if mine is BOOL else hypot(*a.tolist()) if type(a) is ndarray else abs(a)
            right = 1 if theirs is BOOL else hypot(*b.tolist()) if type(b) is ndarray else abs(b)
            if left >= limit or right >= limit:
                return None
        if type(b) is int:
            b = _CONVERTED.get(b, b)
        elif type(a) is int:
            a = _CONVERTED.get(a, a)
        result: Array = ufunc(a, b)
        return result

    return quick


def _residue(a: Any, b: Any) -> Array | None:
    return _remainder(b, a) if type(a) is int and a > 0 else None


def _quotient(a: Any, b: Any) -> Array | None:
    return _divided(a, b) if type(b) in (int, float) and b else None


_divided = _quick(np.true_divide, {INT: {INT, FLOAT}, FLOAT: {INT, FLOAT}})
_remainder = _quick(np.remainder, {INT: {INT}})
_ARITHMETIC: _Partners = {BOOL: {INT, FLOAT}, INT: REAL, FLOAT: REAL}
_ORDERED: _Partners = {BOOL: {BOOL, INT}, INT: {BOOL, INT}, CHAR: {CHAR}}
_EXACT = _ORDERED | {SYMBOL: {SYMBOL}}

QUICK: dict[str, Quick] = {
    "+": _quick(np.add, _ARITHMETIC, _SAFE_TO_ADD),
    "-": _quick(np.subtract, _ARITHMETIC, _SAFE_TO_ADD),
    "*": _quick(np.multiply, _ARITHMETIC, _SAFE),
    "|": _residue,
    "%": _quotient,
    "=": _quick(np.equal, _EXACT),
    "~=": _quick(np.not_equal, _EXACT),
    "<": _quick(np.less, _ORDERED),
    "<=": _quick(np.less_equal, _ORDERED),
    ">": _quick(np.greater, _ORDERED),
    ">=": _quick(np.greater_equal, _ORDERED),
    "_.": _quick(np.minimum, _ARITHMETIC),
    "~.": _quick(np.maximum, _ARITHMETIC),
    "^": _quick(np.logical_and, {BOOL: {BOOL}}),
    "&": _quick(np.logical_or, {BOOL: {BOOL}}),
}
