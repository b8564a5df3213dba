"""The commonest scalar functions on short vectors, where a call of NumPy costs more than its work.

Each gives what the function's kernel gives, or None.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from interp.values.kinds import BOOL, CHAR, FLOAT, INT, SYMBOL, Array

SHORT = 32  # items
_SAFE = 1 << 31  # no sum or product of two integers below this overflows

Quick: TypeAlias = Callable[[Any, Any], Array | None]
_SCALARS: dict[type, object] = {
    bool: BOOL,
    int: INT,
    float: FLOAT,
    np.uint32: CHAR,
    np.int32: SYMBOL,
}


def _kind(side: Any) -> object:
    return side.dtype if type(side) is np.ndarray else _SCALARS.get(type(side))


def _is_small(side: Any) -> bool:
    if type(side) is not np.ndarray:
        return bool(-_SAFE < side < _SAFE)
    items = side.tolist()
    return bool(min(items) > -_SAFE and max(items) < _SAFE)


def _arithmetic(ufunc: np.ufunc) -> Quick:
    def quick(a: Any, b: Any) -> Array | None:
        mine, theirs = _kind(a), _kind(b)
        if mine is FLOAT or theirs is FLOAT:
            is_plain = (
                (mine is theirs) or mine is INT or theirs is INT or mine is BOOL or theirs is BOOL
            )
        elif mine is INT or theirs is INT:
            is_plain = (
                (mine is theirs or mine is BOOL or theirs is BOOL) and _is_small(a) and _is_small(b)
            )
        else:
            return None
        result: Array | None = ufunc(a, b) if is_plain else None
        return result

    return quick


def _exact(ufunc: np.ufunc, *kinds: object) -> Quick:
    """For two sides of one of these kinds."""
    known = set(map(id, kinds))

    def quick(a: Any, b: Any) -> Array | None:
        mine, theirs = _kind(a), _kind(b)
        is_whole = (mine is INT and theirs is BOOL) or (mine is BOOL and theirs is INT)
        is_plain = id(INT) in known if is_whole else mine is theirs and id(mine) in known
        result: Array | None = ufunc(a, b) if is_plain else None
        return result

    return quick


QUICK: dict[str, Quick] = {
    "+": _arithmetic(np.add),
    "-": _arithmetic(np.subtract),
    "*": _arithmetic(np.multiply),
    "=": _exact(np.equal, BOOL, INT, CHAR, SYMBOL),
    "~=": _exact(np.not_equal, BOOL, INT, CHAR, SYMBOL),
    "<": _exact(np.less, BOOL, INT, CHAR),
    "<=": _exact(np.less_equal, BOOL, INT, CHAR),
    ">": _exact(np.greater, BOOL, INT, CHAR),
    ">=": _exact(np.greater_equal, BOOL, INT, CHAR),
    "_.": _exact(np.minimum, INT, FLOAT),
    "~.": _exact(np.maximum, INT, FLOAT),
    "^": _exact(np.logical_and, BOOL),
    "&": _exact(np.logical_or, BOOL),
}


def are_short(a: object, b: object) -> bool:
    """Whether one is a short vector, and the other is of its length or is no array."""
    if type(a) is not np.ndarray:
        return type(b) is np.ndarray and b.ndim == 1 and 1 < len(b) <= SHORT
    return a.ndim == 1 and 1 < len(a) <= SHORT and (type(b) is not np.ndarray or b.shape == a.shape)
