"""The text of each item of a simple array. Numbers are formatted in bulk."""

import re
from collections.abc import Callable

import numpy as np

from interp.values import gaps, temporal
from interp.values.context import Context
from interp.values.kinds import CHAR, CIPHER, COMPLEX, FLOAT, GAPPED, SYMBOL, TEMPORAL, Array
from interp.values.model import text_of
from interp.values.symbols import spellings_of

EXACT = 17  # the precision at which a float is shown with just the digits that identify it

_BLOCK = 1 << 15
_JUST_ABOVE_EXPONENT_RANGE = re.compile(r"(?<![\d.])(\d)\.?(\d*+)e-05")


def in_blocks(env: Context, array: Array, spell: Callable[[Array], list[str]]) -> list[str]:
    """The words for all the items, with a look for an interrupt now and then."""
    if array.size <= _BLOCK:
        return spell(array)
    flat, words = array.ravel(), []
    for start in range(0, flat.size, _BLOCK):
        env.poll()
        words += spell(flat[start : start + _BLOCK])
    return words


def displayed(env: Context, array: Array, *, backticks: bool = True) -> list[str]:
    return in_blocks(env, array, lambda part: cells(part, env.pp, backticks=backticks))


def cells(array: Array, precision: int, *, backticks: bool = True) -> list[str]:
    """The items in row-major order."""
    flat = array.ravel()
    if not flat.size:
        return []
    if flat.dtype == CHAR:
        return list(text_of(flat))
    if flat.dtype == SYMBOL:
        names = spellings_of(flat)
        return list("`" + names if backticks else names)
    if flat.dtype in TEMPORAL:
        words: list[str] = temporal.spell(flat).tolist()
        return words
    if flat.dtype == CIPHER:
        return ["[]"] * flat.size
    if flat.dtype == COMPLEX:
        return _complex_cells(flat, precision)
    if flat.dtype == FLOAT:
        return _float_cells(flat, precision)
    if flat.dtype == GAPPED:
        text = "%s " * flat.size % tuple(gaps.items(flat))
        return text.replace("nan", "0n").replace("-", "_").split()
    return ("%d " * flat.size % tuple(flat.tolist())).replace("-", "_").split()


def _float_cells(flat: Array, precision: int) -> list[str]:
    pattern = "%r " if precision >= EXACT else f"%.{precision}g "
    text = pattern * flat.size % tuple((flat + 0.0).tolist())  # adding 0 removes the sign of -0.0
    if "e-05" in text:
        text = _JUST_ABOVE_EXPONENT_RANGE.sub(r"0.0000\1\2", text)
    for old, new in ("e+0", "e"), ("e+", "e"), ("e-0", "e-"), (".0 ", " "), ("nan", "0n"):
        text = text.replace(old, new)
    return text.replace("-", "_").split()


def _complex_cells(flat: Array, precision: int) -> list[str]:
    """A part too small to show beside the other is left out."""
    real, imag = flat.real, flat.imag
    if precision < EXACT:
        noise = np.maximum(np.abs(real), np.abs(imag)) * 10.0**-precision
        real, imag = (np.where(np.abs(part) < noise, 0.0, part) for part in (real, imag))
    missing = np.isnan(flat)
    reals = _float_cells(np.where(missing, np.nan, real), precision)
    imags = _float_cells(np.where(missing, 0.0, imag), precision)
    text = " ".join(map("j".join, zip(reals, imags, strict=True))) + " "
    return text.replace("j0 ", " ").split()
