"""Catenate, laminate and raze."""

import math
from typing import Any

import numpy as np
from numpy import empty, ndarray

from interp.errors import EliError
from interp.native.buffers import fresh
from interp.native.jit import POLICY
from interp.primitives.in_place import appended, stretched
from interp.primitives.table import dyadic, monadic
from interp.values import gaps, packed
from interp.values.coerce import conform, mismatch, one_axis, reals, single
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    FLOAT,
    INT,
    KINDS,
    OBJECT,
    REAL,
    SCALAR_KINDS,
    Array,
    DType,
)
from interp.values.limits import LARGE, reserve
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    filler_of,
    from_array,
    items_of,
    make_list,
    shape_of,
)
from interp.values.nesting import unified
from interp.values.packed import Ragged

_WORTH_ROOM = 64  # items, where the result takes the place of what grows
_WORTH_A_GUESS = 512  # items, elsewhere; with fewer, the room would be much of the memory
_SHARE_ADDED = 8  # what is so many times as long as an addition to it is taken to be growing


def _join(left: Value, right: Value, a: Array, b: Array, axis: int) -> Value:
    a, b = unified([a, b])
    if a.size + b.size > POLICY.large and a.dtype != OBJECT:
        shape = list(a.shape)
        shape[axis] += b.shape[axis]
        return np.concatenate((a, b), axis, out=fresh(tuple(shape), a.dtype))
    if a.size + b.size > LARGE:
        reserve((a.size + b.size,), a.itemsize)
    joined = np.concatenate((a, b), axis)
    if joined.size or joined.dtype != OBJECT:
        return from_array(joined)
    return List(joined, filler_of(make_list([filler_of(left), filler_of(right)])))


def _kinds_joined() -> dict[DType, dict[DType, DType]]:
    """For two kinds, that of both together, unless that depends on the items."""
    table = {kind: {kind: kind} for kind in KINDS}
    for wide in INT, FLOAT:
        table[BOOL][wide] = table[wide][BOOL] = wide
    return table


_JOINED = _kinds_joined()


def _vectors_joined(left: Any, right: Any, owned: bool = False) -> Value | None:
    """The usual case: scalars and vectors of which NumPy need only copy the items.

    A long one is likely to get more, so it grows into the room beside it, or is given some.
    """
    a = left.items if type(left) is List else left
    b = right.items if type(right) is List else right
    if type(a) is ndarray:
        if a.ndim != 1:
            return None
        mine, size, front = a.dtype, len(a), True
    else:
        mine, size, front = SCALAR_KINDS.get(type(a)), 1, False
    if type(b) is ndarray:
        if b.ndim != 1:
            return None
        theirs, more, back = b.dtype, len(b), True
    else:
        theirs, more, back = SCALAR_KINDS.get(type(b)), 1, False
    if mine is None or theirs is None:
        return None
    kind = mine
    if mine is not theirs or not size or not more:
        if not size or not more:
            kind = mine if size else theirs
            if not (size or more) or (kind is not OBJECT and OBJECT in (mine, theirs)):
                return None
            is_short = size + more < _WORTH_ROOM
            return from_array(np.array(a if size else b, kind, ndmin=1)) if is_short else None
        if (mine is OBJECT and not back) or (theirs is OBJECT and not front):
            kind = OBJECT
        elif (mine is INT and theirs is FLOAT and not front and abs(a) < gaps.LONG) or (
            theirs is INT and mine is FLOAT and not back and abs(b) < gaps.LONG
        ):
            kind = FLOAT
        elif (kind := _JOINED[mine].get(theirs)) is None:
            return None
    if size + more >= (_WORTH_ROOM if owned else _WORTH_A_GUESS):
        if front and kind == mine and (owned or size >= _SHARE_ADDED * more):
            result = stretched(a, more, owned=owned)
            result[slice(size, None) if back else size] = b
            return List(result) if kind is OBJECT else result
        if kind == theirs and more >= _SHARE_ADDED * size:
            result = stretched(b, size, in_front=True)
            result[slice(size) if front else 0] = a
            return List(result) if kind is OBJECT else result
        if size + more > POLICY.large:
            return None
    result = empty(size + more, kind)
    if front:
        result[:size] = a
    else:
        result[0] = a
    if back:
        result[size:] = b
    else:
        result[size] = b
    return List(result) if kind is OBJECT else result


def _lengthened(left: Value, right: Value, rows: bool, owned: bool) -> Value | None:
    """The other cases of adding a little to something long."""
    if type(left) is Packed:
        size = left.count
    else:
        size = as_array(left).size if type(left) in (ndarray, List) else 0
    if owned and type(left) is Packed:
        return appended(left, right, owned=True)
    added = 0 if owned else math.prod(shape_of(right))
    if size < max(_WORTH_ROOM if owned else _WORTH_A_GUESS, _SHARE_ADDED * added):
        return None
    return appended(left, right, owned=owned, rows=rows)


def _catenate(
    env: Context, left: Value, right: Value, axis: Value | None, default: int, owned: bool = False
) -> Value:
    if axis is None and (longer := _lengthened(left, right, default == 0, owned)) is not None:
        return longer
    is_packed = type(left) is Packed or type(right) is Packed
    if is_packed and axis is None and (both := packed.joined([left, right])):
        return both
    a, b = as_array(left), as_array(right)
    if axis is None and a.ndim <= 1 and b.ndim <= 1:
        if a.dtype in REAL and b.dtype in REAL and a.size and b.size:
            is_small = a.size + b.size <= POLICY.large
            if is_small and not gaps.would_round(a, b):
                return np.concatenate((a, b), axis=None)
        return _join(left, right, a.reshape(-1), b.reshape(-1), 0)
    if axis is not None:
        place = float(single(reals(env, axis, "an axis"), "an axis"))
        if abs(place - np.rint(place)) > env.ct * max(1, abs(place)):
            return _laminate(env, left, right, place)
    whole = (a if a.ndim >= b.ndim else b).shape or (1,)
    at = one_axis(env, axis, len(whole), default)
    slab = (*whole[:at], 1, *whole[at + 1 :])

    def fitted(side: Array) -> Array:
        if side.ndim == 0:
            return np.broadcast_to(side, slab)
        if side.ndim == len(whole) - 1:
            side = np.expand_dims(side, at)
        elif side.ndim != len(whole):
            raise mismatch(a.shape, b.shape)
        if (*side.shape[:at], 1, *side.shape[at + 1 :]) != slab:
            raise EliError("length error", mismatch(a.shape, b.shape).message)
        return side

    if (
        axis is not None
        and not at
        and (longer := _lengthened(left, right, True, False)) is not None
    ):
        return longer
    return _join(left, right, fitted(a), fitted(b), at)


def _laminate(env: Context, left: Value, right: Value, place: float) -> Value:
    a, b, shape = conform(as_array(left), as_array(right))
    at = math.ceil(place) - env.io
    if not -len(shape) - 1 <= at <= len(shape):
        raise EliError("index error", "the new axis must lie next to an axis that the arrays have")
    reserve((2, *shape), a.itemsize)
    a, b = (np.expand_dims(np.broadcast_to(side, shape), at) for side in (a, b))
    return _join(left, right, a, b, at)


@dyadic(
    ",",
    "catenate",
    ",",
    "Concatenates along the last axis. A fractional axis laminates: it joins along a new axis.",
    "1 2,3 4",
    axis=True,
)
def catenate(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    if axis is None and (both := _vectors_joined(left, right)) is not None:
        return both
    return _catenate(env, left, right, axis, -1)


@dyadic(
    ",.", "catenate first", "⍪", "Concatenates along the first axis.", "(2 2#!4),.5 6", axis=True
)
def catenate_first(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    if axis is None and (both := _vectors_joined(left, right)) is not None:
        return both
    return _catenate(env, left, right, axis, 0)


def added_to(env: Context, value: Value, tail: Value, rows: bool, owned: bool) -> Value:
    """`value,tail`, or with `rows`, `value,.tail`, where the result takes the place of `value`."""
    if (both := _vectors_joined(value, tail, owned)) is not None:
        return both
    return _catenate(env, value, tail, None, 0 if rows else -1, owned)


@monadic(
    ",.", "raze", "∊", "Flattens a list of any depth to a vector of its scalars.", ",.(1 2;(3;4 5))"
)
def raze(env: Context, right: Value) -> Value:
    if type(right) is ndarray:
        return right.reshape(-1)
    if type(right) is List and 0 < right.items.size < packed.Packing.least:
        items = items_of(right)
        types = set(map(type, items))
        if len(types) == 1 and (kind := SCALAR_KINDS.get(types.pop())) is not None:
            return np.array(items, kind)
    pieces: list[Array] = []
    waiting = [right]
    while waiting:
        env.poll()
        value = waiting.pop()
        if type(value) is Packed:
            pieces.append(value.data if value.offsets is None else Ragged.of(value).data)
        elif many := packed.packed(value):
            pieces.append(many.data)
        elif isinstance(value, List):
            waiting.extend(value.items.ravel()[::-1])
        else:
            pieces.append(as_array(value).reshape(-1))
    if len(pieces) == 1:
        return pieces[0]
    reserve((sum(piece.size for piece in pieces),))
    return np.concatenate(unified(pieces)) if pieces else EMPTY
