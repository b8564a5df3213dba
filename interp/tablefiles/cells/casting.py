"""Values of one type as another, for `cast`."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from interp.display.cells import cells, in_blocks
from interp.errors import EliError, did_you_mean
from interp.primitives.text.strings import rows_of, strings_of
from interp.tablefiles.cells.parsing import CHOICES, parsed, parsed_at_once, plain_number
from interp.values import coerce, gaps
from interp.values.context import Context
from interp.values.kinds import (
    CHAR,
    DATETIME,
    FLOAT,
    GAPPED,
    INT,
    KINDS,
    NUMBERS,
    SYMBOL,
    TEMPORAL,
    WHOLE,
    Array,
    DType,
    nouns,
)
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    assemble,
    chars,
    from_array,
    item_at,
    items_of,
    make_list,
    shape_of,
    simplified,
    text_of,
)
from interp.values.packed import list_of_texts, taken
from interp.values.symbols import distinct, spelling_of, symbol, symbols
from interp.values.tables import Dictionary, Tabular, decoded

_TYPES = {"integer": INT, "float": FLOAT, "symbol": SYMBOL, "text": CHAR} | {
    kind.name: dtype for dtype, kind in KINDS.items() if dtype in TEMPORAL
}

_FROM_INTEGER: dict[DType, Callable[[int], Value]] = {
    INT: int,
    FLOAT: float,
    CHAR: lambda number: chars(str(number).replace("-", "_")),
}


class _Target(NamedTuple):
    name: str
    dtype: DType
    choice: str = ""  # the decimal mark, or the order of a date's parts


def cast(env: Context, left: Value, right: Value) -> Value:
    names = [spelling_of(left)] if type(left) is np.int32 else coerce.texts(left, "the type")
    return _converted(env, _target(*names or [""]), right)


@lru_cache(64)
def _target(name: str, *choices: str) -> _Target:
    if name not in _TYPES:
        hint = did_you_mean(name, _TYPES) or f"; there are {' '.join(_TYPES)}"
        raise EliError("domain error", f"there is no type `{name} to cast to{hint}")
    allowed = CHOICES.get(_TYPES[name].kind, ())
    if choices and (len(choices) > 1 or choices[0] not in allowed):
        may = f"one of {' '.join(allowed)}" if allowed else "nothing"
        raise EliError("domain error", f"after `{name}, the left side may have {may}")
    return _Target(name, _TYPES[name], *choices)


def _converted(env: Context, target: _Target, value: Value) -> Value:
    if type(value) is ndarray and value.dtype is CHAR and value.ndim == 1:
        if target.dtype is not CHAR:
            return _from_text(env, target, text_of(value))
    elif isinstance(value, List):
        return _from_list(env, target, value)
    elif type(value) is int and target.dtype in _FROM_INTEGER:
        return _FROM_INTEGER[target.dtype](value)
    if isinstance(value, Dictionary):
        return Dictionary(value.keys, _converted(env, target, value.values))
    if isinstance(value, Tabular):
        raise EliError("domain error", "a table cannot be cast; cast one of its columns")
    if isinstance(value, Collection):
        return _converted(env, target, decoded(env, value))
    array = as_array(value)
    if array.dtype == target.dtype:
        return value
    if array.dtype == CHAR and array.ndim < 2:
        return _from_text(env, target, text_of(array))
    if array.dtype == CHAR:
        return _from_texts(env, target, rows_of(array)).reshape(array.shape[:-1])
    if array.dtype == SYMBOL and target.dtype != CHAR:
        names, places = distinct(array)
        return from_array(_from_texts(env, target, names)[places.ravel()].reshape(array.shape))
    if target.dtype in (CHAR, SYMBOL):
        return _as_text(env, target, array)
    return from_array(_from_simple(env, target, array.reshape(-1)).reshape(array.shape))


def _from_list(env: Context, target: _Target, value: List) -> Value:
    shape = shape_of(value)
    if 0 in shape:
        return make_list([], shape, chars("")) if target.dtype == CHAR else _none(target, shape)
    if (strings := strings_of(value)) is not None:
        if target.dtype == CHAR:
            return value
        if target.dtype == SYMBOL:
            return symbols(coerce.texts(value, "the text"))
        return parsed_at_once(env, strings, target.dtype, target.choice)
    if type(value) is Packed and value.data.dtype == CHAR and target.dtype != CHAR:
        return _from_texts(env, target, coerce.texts(value, "the text"))
    items = items_of(value)
    texts = [_text_in(item) for item in items]
    if None not in texts and (any(texts) or any(not isinstance(item, List) for item in items)):
        if target.dtype == CHAR:
            return make_list([chars(text or "") for text in texts], shape)
        return from_array(_from_texts(env, target, [text or "" for text in texts]).reshape(shape))
    if not isinstance(plain := simplified(value), List):
        return _converted(env, target, plain)
    env.poll()
    results = [_converted(env, target, item) for item in items]
    return make_list(results, shape) if target.dtype == CHAR else assemble(results, shape)


def _text_in(item: Value) -> str | None:
    """An empty list among strings is what `extract` gives for no match, and so is missing."""
    if isinstance(item, List):
        return "" if shape_of(item) == (0,) else None
    if type(item) is ndarray:
        return text_of(item) if item.dtype == CHAR and item.ndim < 2 else None
    return chr(item) if type(item) is np.uint32 else None


def _none(target: _Target, shape: tuple[int, ...]) -> Array:
    return np.zeros(shape, target.dtype)


def _from_text(env: Context, target: _Target, text: str) -> Value:
    if target.dtype is SYMBOL:
        return symbol(text)
    number = plain_number(text, target.dtype, target.choice)
    return item_at(_from_texts(env, target, [text]), 0) if number is None else number


def _from_texts(env: Context, target: _Target, texts: list[str]) -> Array:
    if target.dtype == SYMBOL:
        return symbols(texts)
    return parsed(env, texts, target.dtype, target.choice)


def _as_text(env: Context, target: _Target, array: Array) -> Value:
    """As it is displayed, but a missing value is empty and a whole number has all its digits."""
    if array.dtype == SYMBOL and array.ndim == 1 and array.size:
        names, places = distinct(array)
        if type(texts := list_of_texts(names)) is Packed:
            return taken(texts, places)
        return List(as_array(texts)[places])
    words = in_blocks(env, array, partial(_words, env))
    if array.dtype != SYMBOL and array.dtype not in WHOLE:
        words = ["" if word.startswith("0n") else word for word in words]
    if target.dtype == SYMBOL:
        return from_array(symbols(words).reshape(array.shape))
    if array.ndim == 1:
        return list_of_texts(words)
    strings = list(map(chars, words))
    return make_list(strings, array.shape, chars("")) if array.ndim else strings[0]


def _words(env: Context, array: Array) -> list[str]:
    words, flat = cells(array, env.pp, backticks=False), array.reshape(-1)
    if flat.dtype == FLOAT:
        for at in np.flatnonzero(gaps.are_whole(flat) & (np.abs(flat) >= 10**env.pp)).tolist():
            words[at] = str(int(flat[at])).replace("-", "_")
    return words


def _from_simple(env: Context, target: _Target, vector: Array) -> Array:
    if vector.dtype in NUMBERS and target.dtype == FLOAT:
        return coerce.reals(env, vector, "what is cast").astype(FLOAT)
    if vector.dtype in NUMBERS and target.dtype == INT:
        return _whole(env, vector)
    if not vector.size:
        return _none(target, vector.shape)
    if vector.dtype in TEMPORAL and target.dtype in TEMPORAL:
        if vector.dtype.kind == target.dtype.kind:
            return vector.astype(target.dtype)
        if vector.dtype == DATETIME:
            return np.asarray(vector - vector.astype("M8[D]")).astype(target.dtype)
    if vector.dtype == FLOAT and np.isnan(vector).all():
        return np.full(vector.shape, "NaT", target.dtype)
    how = ""
    if vector.dtype in NUMBERS:
        how = "; add them to a start, as in 1970.01.01+days"
    elif target.dtype not in TEMPORAL:
        how = "; subtract a start, as in d-1970.01.01, or take a part, as in d.year"
    raise EliError("domain error", f"{nouns(vector.dtype)} cannot be cast to `{target.name}{how}")


def _whole(env: Context, vector: Array) -> Array:
    """The fraction is dropped, unless the number is whole within the tolerance."""
    if vector.dtype in WHOLE or vector.dtype == GAPPED:
        return vector.astype(INT) if vector.dtype in WHOLE else vector
    floats = coerce.reals(env, vector, "what is cast")
    nearest = np.rint(floats)
    is_whole = np.abs(floats - nearest) <= env.ct * np.maximum(1.0, np.abs(floats))
    floats, missing = np.where(is_whole, nearest, np.trunc(floats)), np.isnan(floats)
    if (np.abs(floats) >= 2.0**63).any():
        raise EliError("domain error", "an integer must fit in 64 bits")
    integers = np.where(missing, 0, floats).astype(INT)
    return gaps.from_marked(np.where(missing, gaps.GAP, integers)) if missing.any() else integers
