"""Reading an argument as the integers, booleans or text that a primitive wants."""

import math
from itertools import pairwise

import numpy as np
from numpy import ndarray

from interp.errors import EliError, plural
from interp.values import gaps
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    COMPLEX,
    GAPPED,
    INT,
    NUMERIC,
    OBJECT,
    SYMBOL,
    Array,
    Shape,
    nouns,
)
from interp.values.limits import reserve
from interp.values.model import List, Packed, Value, as_array, items_of, simplified, text_of
from interp.values.packed import Ragged
from interp.values.symbols import spelling_of

_MANY_TEXTS = 200


def simple(value: Value, what: str) -> Array:
    """A simple array. A list of scalars of one kind will do."""
    if type(value) is ndarray and not value.dtype.hasobject:
        return value
    array = as_array(simplified(value) if isinstance(value, List) else value)
    if array.dtype != OBJECT:
        return array
    if array.size:
        raise EliError("domain error", f"{what} must be a simple array, not a list")
    return np.zeros(array.shape, INT)


def numbers(value: Value, what: str) -> Array:
    """Numbers that NumPy can compute with. Integers that have gaps become floats."""
    array = simple(value, what)
    if array.dtype in NUMERIC:
        return array
    if array.dtype == GAPPED:
        return gaps.as_floats(gaps.plain(array))
    if array.size:
        raise EliError("domain error", f"{what} must be numbers, not {nouns(array.dtype)}")
    return np.zeros(array.shape, INT)


def reals(env: Context, value: Value, what: str) -> Array:
    array = numbers(value, what)
    if array.dtype != COMPLEX:
        return array
    if (np.abs(array.imag) > env.ct * np.abs(array.real)).any():
        raise EliError("domain error", f"{what} must be real, not complex")
    return array.real


def integers(env: Context, value: Value, what: str) -> Array:
    """Integers. A float that is whole within the tolerance counts as one."""
    array = reals(env, value, what)
    if array.dtype == INT:
        return array
    if array.dtype == BOOL:
        reserve(array.shape)
        return array.astype(INT)
    nearest = np.rint(array)
    whole = np.abs(array - nearest) <= env.ct * np.maximum(1.0, np.abs(array))
    if not whole.all():
        found = f"{array[~whole].flat[0]:.10g}".replace("-", "_").replace("nan", "0n")
        raise EliError("domain error", f"{what} must be whole, and {found} is not")
    if (np.abs(nearest) >= 2.0**63).any():
        raise EliError("domain error", f"{what} must fit in 64 bits")
    return np.asarray(nearest, INT)


def booleans(env: Context, value: Value, what: str) -> Array:
    if type(value) is ndarray and value.dtype is BOOL:
        return value
    array = reals(env, value, what)
    if array.dtype == BOOL:
        return array
    ones = np.asarray(array == 1 if array.dtype == INT else np.abs(array - 1) <= env.ct)
    if not (ones | (array == 0 if array.dtype == INT else np.abs(array) <= env.ct)).all():
        raise EliError("domain error", f"{what} must be 0 or 1")
    return ones


def single(array: Array, what: str) -> Array:
    """The one item of an array, at rank 0."""
    if array.size != 1:
        raise EliError("length error", f"{what} must be one item, not {array.size}")
    return array.reshape(())


def vector(array: Array, what: str) -> Array:
    """A vector. A scalar counts as a vector of one."""
    if array.ndim > 1:
        raise EliError("rank error", f"{what} must be a vector, not {describe_shape(array.shape)}")
    return array if array.ndim else array.reshape(1)


def item_list(value: Value, what: str) -> list[Value]:
    """The items of a single or a vector."""
    return items_of(vector(as_array(value), what))


def integer(env: Context, value: Value, what: str) -> int:
    if isinstance(value, int):
        return int(value)
    return int(single(integers(env, value, what), what))


def integer_list(env: Context, value: Value, what: str) -> list[int]:
    if isinstance(value, int):
        return [int(value)]
    if not (type(value) is ndarray and value.dtype is INT and value.ndim == 1):
        value = vector(integers(env, value, what), what)
    result: list[int] = value.tolist()
    return result


def text(value: Value, what: str) -> str:
    """The text of a character vector or of one symbol."""
    if type(value) is ndarray and value.dtype is CHAR and value.ndim == 1:
        return text_of(value)
    if type(value) is np.uint32:
        return chr(value)
    if type(value) is np.int32:
        return spelling_of(value)
    array = simple(value, what)
    if array.dtype == SYMBOL and array.size == 1:
        return spelling_of(array.item())
    if array.dtype != CHAR and array.size:
        raise EliError("domain error", f"{what} must be characters, not {nouns(array.dtype)}")
    return text_of(vector(array, what)) if array.size else ""


def texts(value: Value, what: str) -> list[str]:
    """Several texts: symbols, a list of strings, or the rows of a matrix less their padding."""
    if type(value) is Packed and value.offsets is not None and value.data.dtype == CHAR:
        if value.count > _MANY_TEXTS and (ragged := Ragged.of(value)).data.all():
            # Splitting takes half the time of slicing.
            return text_of(np.insert(ragged.data, ragged.offsets[1:-1], 0)).split("\0")
        bounds = value.offsets.tolist()
        first = bounds[0]
        whole = text_of(value.data[first : bounds[-1]])
        return [whole[start - first : stop - first] for start, stop in pairwise(bounds)]
    array = as_array(value)
    if array.dtype == OBJECT:
        return [text(item, what) for item in array.flat]
    if array.dtype == SYMBOL:
        return [spelling_of(code) for code in array.flat]
    if array.ndim == 2:
        return [text(row, what).rstrip(" ") for row in array]
    return [text(value, what)]


def coordinates(env: Context, value: Value, length: int) -> Array:
    """Places on an axis, counted from either end, as offsets from 0."""
    given = integers(env, value, "a coordinate")
    if not given.size:
        return given
    low, high = int(given.min()), int(given.max())
    if low < env.io - length or high >= env.io + length:
        raise no_place(env, "coordinate", low if low < env.io - length else high, length)
    return np.asarray((given - env.io) % length if low < env.io else given - env.io)


def no_place(env: Context, noun: str, given: int, length: int) -> EliError:
    """The error for a coordinate that is out of range."""
    span = f"they run from {spell(env.io - length)} to {env.io + length - 1}"
    return EliError(
        "index error", f"there is no {noun} {spell(given)}; {span if length else 'there are none'}"
    )


def axes(env: Context, value: Value, rank: int) -> list[int]:
    """Distinct axis numbers, from 0. The user may count them from either end."""
    result = []
    for given in integer_list(env, value, "an axis"):
        if not -rank <= given - env.io < rank:
            has = plural(rank, "axis", "axes")
            raise EliError("index error", f"there is no axis {spell(given)}; the array has {has}")
        result.append((given - env.io) % rank)
    if len(set(result)) < len(result):
        raise EliError("domain error", "an axis is named twice")
    return result


def one_axis(env: Context, value: Value | None, rank: int, default: int = -1) -> int:
    """The axis that `value` names, or the default one. A scalar is taken to have one axis."""
    if value is None:
        return default % max(rank, 1)
    found = axes(env, value, max(rank, 1))
    if len(found) != 1:
        raise EliError("length error", f"one axis is needed here, not {len(found)}")
    return found[0]


def spell(number: int) -> str:
    return str(number).replace("-", "_")


def describe_shape(shape: Shape) -> str:
    if len(shape) < 2:
        return f"a vector of {shape[0]}" if shape else "a scalar"
    return f"a {' by '.join(map(str, shape))} {'matrix' if len(shape) == 2 else 'array'}"


def mismatch(left: Shape, right: Shape) -> EliError:
    """The error for two arguments whose shapes should have agreed."""
    if len(left) == len(right) == 1:
        has = plural(left[0], "item")
        return EliError(
            "length error", f"the left side has {has} and the right side has {right[0]}"
        )
    return EliError(
        "length error" if len(left) == len(right) else "rank error",
        f"the left side is {describe_shape(left)} and the right side is {describe_shape(right)}",
    )


def conformed(a: Shape, b: Shape) -> Shape:
    """The shape of the result of pairing two arrays item by item. One item pairs with all."""
    if a == b or (math.prod(a) == 1 and (math.prod(b) != 1 or len(a) < len(b))):
        return b
    if math.prod(b) == 1:
        return a
    raise mismatch(a, b)


def conform(a: Array, b: Array) -> tuple[Array, Array, Shape]:
    """Two arrays ready to be paired so, and the result's shape."""
    shape = conformed(a.shape, b.shape)
    return a if a.shape == shape else a.reshape(()), b if b.shape == shape else b.reshape(()), shape
