"""Factorial and binomial, extended to fractions and complex numbers by the gamma function."""

import math

import numpy as np

from interp.errors import EliError
from interp.primitives.scalar.arithmetic import numeric
from interp.primitives.scalar.dispatch import scalar_dyadic, scalar_monadic
from interp.values.context import Context
from interp.values.kinds import COMPLEX, FLOAT, INT, Array

_LARGEST_EXACT = 20
_LARGEST = 170
_EXACT = np.array([math.factorial(n) for n in range(_LARGEST_EXACT + 1)], INT)
_ROUNDED = np.array([float(math.factorial(n)) for n in range(_LARGEST + 1)])

# Stirling's series, whose terms are B(2k) / (2k(2k-1)), is exact to a float from this far out.
_STIRLING_FROM = 12
_STIRLING = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156)


def _log_factorial(b: Array) -> Array:
    """A complex logarithm of the factorial, away from its poles."""
    z = b.astype(COMPLEX) + 1
    reflected = z.real < 0.5
    w = np.where(reflected, 1 - z, z)
    steps = sum(np.log(w + step) for step in range(_STIRLING_FROM))
    w = w + _STIRLING_FROM
    series = sum(term * (1 / w) ** (2 * k + 1) for k, term in enumerate(_STIRLING))
    result: Array = (w - 0.5) * np.log(w) - w + math.log(2 * math.pi) / 2 + series - steps
    result[reflected] = np.log(np.pi / np.sin(np.pi * z[reflected])) - result[reflected]
    return result


def _is_whole(b: Array) -> Array:
    return np.asarray(b == np.rint(b.real))


def _is_pole(b: Array) -> Array:
    return np.asarray(_is_whole(b) & (b.real < 0))


@scalar_monadic(
    "|.", "factorial", "!", "The product of the integers from 1 to the argument.", "|.5"
)
def factorial(env: Context, b: Array) -> Array:
    b = numeric(b)
    if _is_pole(b).any():
        raise EliError("domain error", "a negative integer has no factorial")
    if b.dtype == INT and not (b > _LARGEST_EXACT).any():
        return np.asarray(_EXACT[b])
    whole = _is_whole(b)
    if (b.real[whole] > _LARGEST).any():
        raise FloatingPointError("overflow")
    result = np.empty(b.shape, np.result_type(b, FLOAT))
    result[whole] = _ROUNDED[b.real[whole].astype(INT)]
    rest = np.exp(_log_factorial(b[~whole]))
    result[~whole] = rest if b.dtype == COMPLEX else rest.real
    return result


def _choose_whole(k: Array, n: Array) -> Array:
    """The binomial of whole numbers of either sign; exact while it fits an integer."""
    upper = (n < 0) & (k >= 0)
    lower = (n < 0) & (k <= n)
    odd = np.where(upper, k, np.where(lower, n - k, 0)) % 2
    k, n = np.where(lower, n - k, k), np.where(upper, k - n - 1, np.where(lower, -k - 1, n))
    possible = (k >= 0) & (k <= n)
    k = np.where(possible, np.minimum(k, n - k), 0)
    floats = possible.astype(FLOAT)
    steps = range(1, int(k.max(initial=0)) + 1)
    for step in steps:  # it overflows within about a thousand steps
        floats *= np.where(step <= k, (n - k + step) / step, 1)
    if n.dtype != INT or (floats >= 2.0**63 * (1 - 1e-12)).any():
        return np.asarray(np.rint(floats) * (1 - 2 * odd))
    exact = possible.astype(INT)
    for step in steps:
        shared = np.gcd(exact, step)
        exact = np.where(step <= k, exact // shared * ((n - k + step) // (step // shared)), exact)
    return np.asarray(exact * (1 - 2 * odd))


@scalar_dyadic(
    "|.", "binomial", "!", "The number of ways to choose y items out of x.", "2|.5", True
)
def binomial(env: Context, a: Array, b: Array) -> Array:
    k, n = np.broadcast_arrays(numeric(a), numeric(b))
    if k.dtype == n.dtype == INT:
        return _choose_whole(k, n)
    whole = _is_whole(k) & _is_whole(n)
    if (_is_pole(n) & ~whole & ~np.isnan(k)).any():
        raise EliError("domain error", "a fraction cannot be chosen out of a negative integer")
    result = np.zeros(k.shape, np.result_type(k, n))
    result[whole] = _choose_whole(k.real[whole].astype(FLOAT), n.real[whole].astype(FLOAT))
    missing = np.isnan(k) | np.isnan(n)
    result[missing] = np.nan
    rest = ~(whole | missing | _is_pole(k) | _is_pole(n - k))
    k, n = k[rest], n[rest]
    ratio = np.exp(_log_factorial(n) - _log_factorial(k) - _log_factorial(n - k))
    result[rest] = ratio if result.dtype == COMPLEX else ratio.real
    return result
