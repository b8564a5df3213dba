"""How a rule for one string applies to any text: strings, symbols, and arrays and lists of them.

A `Rule` has Python's own method for one string, and NumPy on blocks for a packed list, which so
makes no Python strings.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy import ndarray

from interp.errors import EliError
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import BOOL, CHAR, INT, SYMBOL, Array, Shape, nouns
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    assemble,
    char_matrix,
    chars,
    from_array,
    items_of,
    make_list,
    object_array,
    shape_of,
    text_of,
)
from interp.values.packed import Packing, Ragged, list_of_texts, packed, taken
from interp.values.symbols import distinct, spelling_of, symbol, symbols
from interp.values.tables import Dictionary, Tabular, decoded

Result: TypeAlias = str | bool | Sequence[str] | Array
_BLOCK = 2000  # strings between two looks for an interrupt


class Rule(NamedTuple):
    """`at_once` gives for many strings what `one` gives for each, or None to leave them to it."""

    name: str
    one: Callable[[str], Result]
    at_once: Callable[[Ragged], Value | None]
    is_test: bool = False


def over_text(env: Context, rule: Rule, value: Value) -> Value:
    if type(value) is ndarray and value.dtype is CHAR and value.ndim == 1:
        return as_value(rule.one(text_of(value)))
    if isinstance(value, List):
        return _over_list(env, rule, value)
    if isinstance(value, Dictionary):
        return Dictionary(value.keys, over_text(env, rule, value.values))
    if isinstance(value, Tabular):
        raise EliError("domain error", f"{rule.name} needs text, such as one column of this table")
    if isinstance(value, Collection):
        return over_text(env, rule, decoded(env, value))
    array = as_array(value)
    if array.dtype == SYMBOL:
        return _over_symbols(env, rule, array)
    if array.dtype != CHAR and array.size:
        raise EliError("domain error", f"{rule.name} needs text, not {nouns(array.dtype)}")
    if array.ndim > 1:
        return _over_rows(env, rule, array)
    result = rule.one(text_of(array) if array.size else "")
    is_character = not array.ndim and isinstance(result, str) and len(result) == 1
    return as_array(as_value(result))[0] if is_character else as_value(result)


def as_value(result: Result) -> Value:
    if isinstance(result, str):
        return chars(result)
    if isinstance(result, (bool, ndarray)):
        return result
    if not result or len(result) >= Packing.least:
        return list_of_texts(result)
    return Packed(chars("".join(result)), np.array([0, *accumulate(map(len, result))], INT))


def strings_of(value: Value) -> Ragged | None:
    """The items of a long list of strings, end to end."""
    whole = packed(value)
    if whole is None or whole.offsets is None or whole.data.dtype != CHAR:
        return None
    return Ragged.of(whole)


def _over_list(env: Context, rule: Rule, value: List) -> Value:
    shape = shape_of(value)
    if 0 in shape:
        if rule.is_test:
            return np.zeros(shape, BOOL)
        return make_list([], shape, chars(""))
    if (strings := strings_of(value)) is not None:
        whole = rule.at_once(strings)
        return one_by_one(env, rule, Packed(*strings)) if whole is None else whole
    results = []
    for item in items_of(value):
        env.poll()
        results.append(over_text(env, rule, item))
    return assemble(results, shape) if rule.is_test else make_list(results, shape)


def one_by_one(env: Context, rule: Rule, strings: Packed) -> Value:
    results = each_result(env, rule.one, coerce.texts(strings, "the text"))
    if rule.is_test:
        return np.array(results, BOOL)
    texts = [result for result in results if isinstance(result, str)]
    if len(texts) == len(results):
        return list_of_texts(texts)
    return List(object_array(list(map(as_value, results))))


def each_result(env: Context, one: Callable[[str], Result], texts: list[str]) -> list[Result]:
    results: list[Result] = []
    for start in range(0, len(texts), _BLOCK):
        env.poll()
        results += map(one, texts[start : start + _BLOCK])
    return results


def rows_of(array: Array) -> list[str]:
    """The rows of a character array, less their padding."""
    rows = array.reshape(math.prod(array.shape[:-1]), array.shape[-1])
    return coerce.texts(rows, "the text")


def _over_rows(env: Context, rule: Rule, array: Array) -> Value:
    shape = array.shape[:-1]
    if 0 in shape and isinstance(rule.one(""), str):
        return array
    results = each_result(env, rule.one, rows_of(array))
    if rule.is_test:
        return np.array(results, BOOL).reshape(shape)
    texts = [result for result in results if isinstance(result, str)]
    if not texts or len(texts) < len(results):
        return make_list(list(map(as_value, results)), shape)
    matrix = char_matrix(texts)
    return matrix.reshape(*shape, matrix.shape[1])


def _over_symbols(env: Context, rule: Rule, codes: Array) -> Value:
    if not codes.ndim:
        result = rule.one(spelling_of(codes.item()))
        return symbol(result) if isinstance(result, str) else _as_symbols(as_value(result))
    if not codes.size:
        if rule.is_test:
            return np.zeros(codes.shape, BOOL)
        return codes if isinstance(rule.one(""), str) else make_list([], codes.shape, codes.ravel())
    names, places = distinct(codes)
    results = _as_symbols(over_text(env, rule, list_of_texts(names)))
    if type(results) is Packed:
        return _shaped(taken(results, places.ravel()), codes.shape)
    return from_array(as_array(results)[places])


def _shaped(vector: Value, shape: Shape) -> Value:
    return vector if len(shape) == 1 else from_array(as_array(vector).reshape(shape))


def _as_symbols(value: Value) -> Value:
    """The same, with a symbol for each string."""
    if type(value) is Packed:
        return symbols(coerce.texts(value, "the text")) if value.data.dtype == CHAR else value
    if isinstance(value, List):
        items = [_as_symbols(item) for item in items_of(value)]
        return assemble(items) if items else symbols([])
    return symbol(text_of(array)) if (array := as_array(value)).dtype == CHAR else value


def pair_of_texts(value: Value, form: str) -> tuple[str, str]:
    """The left argument of `replace` or `rewrite`."""
    if not isinstance(value, Collection) and shape_of(value) == (2,):
        first, second = as_array(value)
        return coerce.text(first, "what is sought"), coerce.text(second, "its replacement")
    raise EliError("length error", f"the left side is two texts, as in {form}")
