"""Scalar functions of one character, symbol or time, worked out on the integers behind them.

Each gives what the function's kernel gives, or None.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from interp.values import temporal
from interp.values.kinds import DATE, DATETIME, INT, MIN_INT, MONTH, SCALAR_KINDS, DType
from interp.values.model import Value
from interp.values.temporal import ticks_of

Rule: TypeAlias = Callable[[Any, Any], Value | None]

_TIMES = (np.datetime64, np.timedelta64)
_CODED = (np.uint32, np.int32)
_CALENDARS: dict[DType, tuple[Any, ...]] = {
    kind: (np.datetime_data(kind)[0], *temporal.ends_of(kind).view(INT).tolist())
    for kind in (MONTH, DATE, DATETIME)
}


def equal(a: Any, b: Any) -> bool | None:
    mine, theirs = type(a), type(b)
    if mine in _CODED or theirs in _CODED:
        if mine is theirs:
            return bool(a == b)
        return False if mine in SCALAR_KINDS and theirs in SCALAR_KINDS else None
    if mine is theirs and mine in _TIMES and a.dtype == b.dtype:
        return ticks_of(a) == ticks_of(b)
    return None


def _not_equal(a: Any, b: Any) -> bool | None:
    same = equal(a, b)
    return None if same is None else not same


def _ticks(a: Any, b: Any) -> tuple[int, int] | None:
    """Those of two temporal values of one kind, neither of which is missing."""
    if type(a) is not type(b) or type(a) not in _TIMES or a.dtype != b.dtype:
        return None
    both = ticks_of(a), ticks_of(b)
    return None if MIN_INT in both else both


def _ordering(compare: Callable[[int, int], bool]) -> Rule:
    def rule(a: Any, b: Any) -> bool | None:
        if type(a) is np.uint32 is type(b):
            return compare(int(a), int(b))
        return compare(*both) if (both := _ticks(a, b)) else None

    return rule


def _later(moment: Any, steps: Any) -> Value | None:
    if type(moment) is not np.datetime64 or not isinstance(steps, int):
        return None
    unit, first, last = _CALENDARS[moment.dtype]
    old = ticks_of(moment)
    return (
        np.datetime64(old + steps, unit) if first <= old and first <= old + steps <= last else None
    )


def _add(a: Any, b: Any) -> Value | None:
    return _later(b, a) if isinstance(a, int) else _later(a, b)


def _subtract(a: Any, b: Any) -> Value | None:
    if isinstance(b, int):
        return _later(a, -b)
    return both[0] - both[1] if (both := _ticks(a, b)) else None


RULES: dict[str, Rule] = {
    "=": equal,
    "~=": _not_equal,
    "<": _ordering(int.__lt__),
    "<=": _ordering(int.__le__),
    ">": _ordering(int.__gt__),
    ">=": _ordering(int.__ge__),
    "+": _add,
    "-": _subtract,
}
