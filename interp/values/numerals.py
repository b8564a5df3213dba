"""Numbers from their text, for constants and for `nest`."""

import contextlib

import numpy as np

from interp.errors import EliError
from interp.values import gaps
from interp.values.kinds import BOOL, COMPLEX, FLOAT, INT, Array
from interp.values.model import Value, item_at


def read_numbers(text: str) -> Array:
    """The vector of well-formed numbers, parted by blanks, whose minus sign is `-`."""
    text = text.lower().replace("0nf", "0n").replace("0n", "nan")
    if "j" in text:
        parts = np.strings.partition(np.array(text.split()), "j")
        result: Array = parts[0].astype(FLOAT).astype(COMPLEX)
        result.imag = np.where(parts[2] == "", "0", parts[2]).astype(FLOAT)
    else:
        words = text.split()
        try:
            return np.array(words, INT)
        except (ValueError, OverflowError):
            result = np.array(words, FLOAT)
        if "nan" in text and (np.abs(result) >= gaps.LONG).any():
            with contextlib.suppress(ValueError, OverflowError):
                integers = np.array(text.replace("nan", "0").split(), INT)
                return gaps.marked(integers, np.isnan(result))
    if np.isinf(result).any():
        raise EliError("domain error", "the largest number is about 1.8e308")
    return result


def constant(items: Array) -> Value:
    """What a written vector stands for: one item is a scalar, and zeros and ones are booleans."""
    if items.dtype == INT and ((items == 0) | (items == 1)).all():
        items = items.astype(BOOL)
    return item_at(items, 0) if items.size == 1 else items
