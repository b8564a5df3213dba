"""`split`, `join`, `search` and `replace`."""

from functools import lru_cache, partial
from operator import methodcaller
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.native.joining import joined_lists
from interp.primitives.table import dyadic, monadic
from interp.primitives.text import at_once
from interp.primitives.text.strings import (
    Rule,
    over_text,
    pair_of_texts,
    rows_of,
    strings_of,
)
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import CHAR, INT, OBJECT, SYMBOL, Array, nouns
from interp.values.limits import LARGE, reserve
from interp.values.model import (
    List,
    Packed,
    Value,
    as_array,
    chars,
    enclosed,
    from_array,
    items_of,
    kind_of,
    make_list,
    shape_of,
    text_of,
)
from interp.values.packed import Packing, Ragged, gathered_runs, list_of_runs
from interp.values.symbols import distinct
from interp.values.tables import Dictionary

_WORDS = Rule("split", str.split, at_once.words)


def _sought(text: str, what: str) -> str:
    if not text:
        raise EliError("domain error", f"{what} is empty")
    return text


@monadic(
    "split",
    "split into words",
    "",
    "The words of a text, which are separated by any white space.",
    "split ' one  two '",
)
def words(env: Context, right: Value) -> Value:
    return over_text(env, _WORDS, right)


@dyadic(
    "split",
    "split",
    "",
    "The pieces of a text between the separators on the left, empty pieces included.",
    "', ' split 'red, green, blue'",
)
def split(env: Context, left: Value, right: Value) -> Value:
    return over_text(env, _splitting(coerce.text(left, "the separator")), right)


@lru_cache(64)
def _splitting(separator: str) -> Rule:
    _sought(separator, "the separator")
    return Rule("split", methodcaller("split", separator), partial(at_once.pieces, separator))


@dyadic(
    "join",
    "join strings",
    "",
    "One string of several strings or symbols, with the left side between them. A list of lists "
    "gives a string for each.",
    "'/' join ('usr';'bin')",
)
def join(env: Context, left: Value, right: Value) -> Value:
    return _joined(env, coerce.text(left, "the separator"), right)


def _joined(env: Context, separator: str, texts: Value) -> Value:
    if isinstance(texts, Dictionary):
        return Dictionary(texts.keys, _joined(env, separator, texts.values))
    shape = shape_of(texts)
    if type(texts) is List and len(shape) == 1 and 0 < shape[0] < Packing.least:
        items = texts.items.tolist()
        if all(type(x) is np.ndarray and x.dtype is CHAR and x.ndim == 1 for x in items):
            return _one_string(separator, list(map(text_of, items)))
    if (strings := strings_of(texts)) is not None:
        whole = joined_lists(env, chars(separator), enclosed(Packed(*strings)).ravel(), shape[0])
        return (whole or at_once.joined(separator, strings, np.array(shape))).data
    if type(texts) is Packed and texts.data.dtype == CHAR:
        return _one_string(separator, coerce.texts(texts, "each item to join"))
    array = as_array(texts)
    if array.dtype == CHAR and array.ndim <= 2:
        return _one_string(separator, rows_of(np.atleast_1d(array))) if shape[1:] else array.ravel()
    if len(shape) > 1:
        rows = [_joined(env, separator, from_array(row)) for row in array]
        return make_list(rows, filler=chars(""))
    if array.dtype == SYMBOL and array.size >= Packing.least:
        names, places = distinct(array)
        return _one_string(separator, np.array(names, OBJECT)[places].tolist())
    if array.dtype not in (OBJECT, SYMBOL) and array.size:
        how = "`text cast makes text of them"
        raise EliError("domain error", f"join needs text, not {nouns(array.dtype)}; {how}")
    count = first.count * array.size if array.size and type(first := array.flat[0]) is Packed else 0
    if count and shape and (whole := joined_lists(env, chars(separator), array, count)):
        return list_of_runs(*whole)
    items = items_of(texts)
    if not any(map(_is_several, items)):
        return _one_string(separator, [coerce.text(each, "each item to join") for each in items])
    if (each := _joined_at_once(separator, items)) is not None:
        return each
    env.poll()
    return make_list([_joined(env, separator, item) for item in items])


def _one_string(separator: str, texts: list[str]) -> Array:
    reserve((len(separator) * len(texts) + sum(map(len, texts)),))
    return chars(separator.join(texts))


def _is_several(item: Value) -> bool:
    return isinstance(item, List) or (bool(shape_of(item)) and kind_of(item) == SYMBOL)


def _joined_at_once(separator: str, items: list[Value]) -> Value | None:
    """For lists of strings that share their characters, as those from one `split` do."""
    first = items[0]
    if len(items) < Packing.least or type(first) is not Packed or first.data.dtype != CHAR:
        return None
    data = first.data
    runs: list[Any] = [x.offsets for x in items if type(x) is Packed and x.data is data]
    if len(runs) < len(items) or any(run is None for run in runs):
        return None
    sizes, bounds = np.fromiter(map(len, runs), INT, len(runs)), np.concatenate(runs)
    ends = np.cumsum(sizes)
    starts, stops = np.delete(bounds, ends - 1), np.delete(bounds, ends - sizes)
    if np.array_equal(starts[1:], stops[:-1]):
        strings = Packed(data, np.append(starts, stops[-1]))
    else:
        strings = gathered_runs(data, starts, stops - starts)
    return list_of_runs(*at_once.joined(separator, Ragged.of(strings), sizes - 1))


@dyadic(
    "search",
    "search text",
    "",
    "Every index at which the left side starts in a text, overlaps included.",
    "'ss' search 'mississippi'",
)
def search(env: Context, left: Value, right: Value) -> Value:
    part = _sought(coerce.text(left, "what is sought"), "what is sought")

    def one(text: str) -> Array:
        if len(text) > at_once.BLOCK:
            whole = Ragged(chars(text), np.array([0, len(text)]))
            return as_array(items_of(at_once.searched(part, env.io, whole))[0])
        found, at = [], text.find(part)
        while at >= 0:
            found.append(at + env.io)
            at = text.find(part, at + 1)
        return np.array(found, INT)

    return over_text(env, Rule("search", one, partial(at_once.searched, part, env.io)), right)


@dyadic(
    "replace",
    "replace text",
    "",
    "With (old;new) on the left, replaces every old in a text by new.",
    "('colour';'color') replace 'colour wheel'",
)
def replace(env: Context, left: Value, right: Value) -> Value:
    return over_text(env, _replacing(*pair_of_texts(left, "('old';'new') replace text")), right)


@lru_cache(64)
def _replacing(old: str, new: str) -> Rule:
    _sought(old, "what is to be replaced")

    def one(text: str) -> str:
        if len(text) * len(new) > LARGE:
            reserve((len(text) + text.count(old) * len(new),))
        return text.replace(old, new)

    return Rule("replace", one, partial(at_once.replaced, old, new))
