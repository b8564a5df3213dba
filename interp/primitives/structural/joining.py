"""Catenate, laminate and raze."""

import math

import numpy as np

from interp.errors import EliError
from interp.native.buffers import fresh
from interp.native.jit import POLICY
from interp.primitives.table import dyadic, monadic
from interp.values import gaps, packed
from interp.values.coerce import conform, mismatch, one_axis, reals, single
from interp.values.context import Context
from interp.values.kinds import NUMERIC, OBJECT, Array
from interp.values.limits import LARGE, reserve
from interp.values.model import (
    EMPTY,
    List,
    Packed,
    Value,
    as_array,
    filler_of,
    from_array,
    make_list,
)
from interp.values.nesting import unified
from interp.values.packed import Ragged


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


def _catenate(env: Context, left: Value, right: Value, axis: Value | None, default: int) -> Value:
    is_packed = type(left) is Packed or type(right) is Packed
    if is_packed and axis is None and (both := packed.joined([left, right])):
        return both
    a, b = as_array(left), as_array(right)
    if axis is None and a.ndim <= 1 and b.ndim <= 1:
        alike = a.dtype is b.dtype or (
            a.dtype in NUMERIC and b.dtype in NUMERIC and not gaps.would_round(a, b)
        )
        if (
            alike
            and 0 < a.size <= POLICY.large
            and 0 < b.size <= POLICY.large
            and not a.dtype.hasobject
        ):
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
    return _catenate(env, left, right, axis, -1)


@dyadic(
    ",.", "catenate first", "⍪", "Concatenates along the first axis.", "(2 2#!4),.5 6", axis=True
)
def catenate_first(env: Context, left: Value, right: Value, axis: Value | None = None) -> Value:
    return _catenate(env, left, right, axis, 0)


@monadic(
    ",.", "raze", "∊", "Flattens a list of any depth to a vector of its scalars.", ",.(1 2;(3;4 5))"
)
def raze(env: Context, right: Value) -> Value:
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
