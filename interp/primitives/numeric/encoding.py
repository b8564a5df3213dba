"""Encode and decode: numbers to digits in a mixed radix, and back."""

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.arithmetic import add, divide, multiply, numeric, subtract
from interp.primitives.scalar.folds import scan_simple
from interp.primitives.scalar.gapped import spread
from interp.primitives.scalar.products import matrix_product
from interp.primitives.scalar.rounding import residue
from interp.primitives.table import FUNCTIONS, dyadic
from interp.values import gaps
from interp.values.coerce import numbers, simple
from interp.values.context import Context
from interp.values.kinds import INT, MAX_INT, WHOLE, Array
from interp.values.limits import reserve
from interp.values.model import Value, as_array, from_array

# Up to this many digits, Horner's rule is used: it stays exact where the weights alone overflow.
_MOST_DIGITS_IN_TURN = 2048
_FEW = 64  # digits


@dyadic(
    "<.",
    "encode",
    "⊤",
    "The digits of the right argument in the base (radix) on the left.",
    "24 60 60<.3723",
)
def encode(env: Context, left: Value, right: Value) -> Value:
    if isinstance(right, int) and (few := _few_integers(left)) and min(few) > 0:
        for place in reversed(range(len(few))):
            right, few[place] = divmod(right, few[place])
        return np.array(few, INT)
    if gaps.has_gaps(given := simple(right, "the values")):
        exact = as_array(encode(env, left, gaps.filled(given)))
        return spread(exact, np.broadcast_to(gaps.missing(given), exact.shape))
    radices, values = numeric(numbers(left, "the radix")), numeric(numbers(right, "the values"))
    shape = radices.shape + values.shape
    reserve(shape)
    digits = np.zeros(shape, np.result_type(radices, values))
    if digits.size:
        rows = radices.reshape(len(radices) if radices.ndim else 1, -1, 1)
        out, rest = digits.reshape(len(rows), -1, values.size), values.reshape(1, -1)
        for place in reversed(range(len(rows))):
            env.poll()
            out[place] = residue(env, rows[place], rest)
            rest = _carry(env, rows[place], rest, out[place])
            if not rest.any():
                break
    return from_array(digits)


def _few_integers(value: Value) -> list[int] | None:
    is_few = type(value) is np.ndarray and value.ndim == 1 and len(value) <= _FEW
    return as_array(value).tolist() if is_few and as_array(value).dtype in WHOLE else None


def _decoded(left: Value, right: Value) -> int | None:
    """In Python, for a few whole digits whose value never overflows."""
    digits = _few_integers(right) or []
    radices = [left] * len(digits) if isinstance(left, int) else _few_integers(left)
    if not radices or len(radices) != len(digits):
        return None
    total = 0
    for radix, digit in zip(radices, digits, strict=True):
        if abs(total * radix) + abs(digit) > MAX_INT:
            return None
        total = total * radix + digit
    return total


def _carry(env: Context, radix: Array, value: Array, digit: Array) -> Array:
    divisor = np.where(radix == 0, 1, radix)
    if digit.dtype == INT:
        return np.where(radix == 0, 0, value // divisor)
    return np.asarray(np.rint(divide(env, subtract(env, value, digit), divisor)))


@dyadic(
    ">.",
    "decode",
    "⊥",
    "The value of the digits on the right in the base (radix) on the left.",
    "2>.1 0 1",
)
def decode(env: Context, left: Value, right: Value) -> Value:
    if (number := _decoded(left, right)) is not None:
        return number
    if gaps.has_gaps(given := simple(right, "the digits")):
        absent = gaps.missing(given).any(axis=0)
        exact = as_array(decode(env, left, np.where(absent, 0, gaps.bits(given))))
        return from_array(spread(exact, np.broadcast_to(absent, exact.shape)))
    radices, digits = (
        np.atleast_1d(numeric(numbers(side, what)))
        for side, what in ((left, "the radix"), (right, "the digits"))
    )
    count = len(digits) if radices.shape[-1] == 1 else radices.shape[-1]
    if len(digits) not in (1, count):
        raise EliError(
            "length error", f"the radix has {count} places and there are {len(digits)} digits"
        )
    shape = radices.shape[:-1] + digits.shape[1:]
    reserve(shape)
    if count == 0 or 0 in shape:
        return from_array(np.zeros(shape, INT))
    radices, digits = radices.reshape(-1, radices.shape[-1]), digits.reshape(len(digits), -1)
    radices = np.broadcast_to(radices, (len(radices), count))
    digits = np.broadcast_to(digits, (count, digits.shape[1]))
    if count > _MOST_DIGITS_IN_TURN:
        factors = np.insert(radices[:, :0:-1], 0, 1, axis=1)
        weights = scan_simple(env, FUNCTIONS["*"], factors)[:, ::-1]
        return from_array(matrix_product(env, weights, digits).reshape(shape))
    total = np.zeros((len(radices), digits.shape[1]), INT)
    for place in range(count):
        env.poll()
        total = add(env, multiply(env, total, radices[:, place, None]), digits[place])
    return from_array(total.reshape(shape))
