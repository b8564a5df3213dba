"""Values to and from Python. Nothing is shared, so neither side can change the other's."""

import datetime
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.values import temporal
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    CHAR,
    COMPLEX,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    KINDS,
    MAX_INT,
    MIN_INT,
    OBJECT,
    SYMBOL,
    TEMPORAL,
    TIME,
    Array,
)
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Value,
    as_array,
    assemble,
    chars,
    from_array,
    make_list,
    text_of,
)
from interp.values.symbols import spellings_of, symbols

_BY_NUMPY_KIND = {"b": BOOL, "i": INT, "u": INT, "f": FLOAT, "c": COMPLEX, "m": TIME, "M": DATETIME}


def is_valid(array: Array) -> bool:
    """Whether an array of one of ELI's dtypes holds only items that ELI can."""
    if array.dtype in TEMPORAL:
        return temporal.in_range(array)
    if array.dtype in (FLOAT, COMPLEX):
        return not np.isinf(array).any()
    if array.dtype == BOOL:
        return bool(array.view(np.uint8).max(initial=0) <= 1)
    return array.dtype != CHAR or bool(array.max(initial=0) <= 0x10FFFF)


def from_python(env: Context, given: object) -> Value:
    if isinstance(given, str):
        return chars(given)
    if isinstance(given, tuple):
        return make_list([from_python(env, item) for item in given])
    if isinstance(given, list | range):
        return assemble([from_python(env, item) for item in given])
    if isinstance(given, datetime.date):
        given = np.array(given, DATETIME if isinstance(given, datetime.datetime) else DATE)
    elif isinstance(given, int) and not MIN_INT <= given <= MAX_INT:
        given = float(given) if given.bit_length() < 1024 else np.inf
    array = np.asarray(given)
    reserve(array.shape)
    if array.dtype.kind in "UT" or (
        array.dtype == OBJECT and array.size and all(isinstance(item, str) for item in array.flat)
    ):
        return from_array(symbols(array.ravel().tolist()).reshape(array.shape))
    if array.dtype == OBJECT and isinstance(given, np.ndarray):
        return make_list([from_python(env, item) for item in array.flat], array.shape)
    dtype = array.dtype if array.dtype in TEMPORAL else _BY_NUMPY_KIND.get(array.dtype.kind)
    if dtype is None:
        raise EliError("domain error", f"ELI has no value like this {type(given).__name__}")
    too_large = array.dtype.kind == "u" and int(array.max(initial=0)) > MAX_INT
    array = array.astype(FLOAT if too_large else dtype)
    if not is_valid(array):
        raise EliError("domain error", f"a {KINDS[array.dtype].name} is infinite or out of range")
    return from_array(array)


def to_python(env: Context, value: Value) -> Any:
    array = as_array(value)
    if isinstance(value, List):
        items = [to_python(env, item) for item in array.flat]
        return (
            items
            if array.ndim == 1
            else np.fromiter(items, OBJECT, len(items)).reshape(array.shape)
        )
    if array.dtype == CHAR:
        return text_of(array) if array.ndim < 2 else array.copy().view("U1")
    if array.dtype == SYMBOL:
        names = spellings_of(array)
        return names.astype(str) if array.ndim else names.item()
    return array.copy() if array.ndim else value
