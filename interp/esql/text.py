"""Comparing a column with quoted text. In a query that is a test of each row, not each letter."""

import operator

import numpy as np

from interp.errors import EliError
from interp.primitives.tabular.columns import is_string, is_symbols
from interp.primitives.tabular.keys import distinct_texts, holds_text
from interp.primitives.tabular.rows import strings_in
from interp.primitives.text.patterns import like
from interp.values.coerce import texts
from interp.values.context import Context
from interp.values.kinds import CHAR, NUMBERS, OBJECT, TEMPORAL, Array, nouns
from interp.values.model import Collection, Value, as_array
from interp.values.tables import decoded

_TESTS = ("=", "~=", "?", "like")
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def text_test(env: Context, spelling: str, column: Value, text: Value) -> Value | None:
    """The result of a comparison, `?` or `like`, or None where the function's usual rule holds."""
    if spelling not in (*_TESTS, *_ORDERINGS) or isinstance(text, Collection):
        return None
    given = as_array(text)
    if given.dtype not in (CHAR, OBJECT):
        return None
    items = as_array(decoded(env, column))
    if given.dtype == CHAR and spelling != "like" and items.dtype in NUMBERS | TEMPORAL:
        example = "2024.01.31" if items.dtype in TEMPORAL else "10"
        raise EliError(
            "domain error",
            f"this column holds {nouns(items.dtype)}; write them with no quotes, as in {example}",
        )
    if spelling == "like":
        return like(env, items[:, None], text) if is_string(items) else None
    is_one = given.dtype == CHAR and given.ndim < 2
    if spelling in _ORDERINGS:
        if not is_one or not holds_text(items) or is_string(items):
            return None
        (names, places), (bound,) = distinct_texts(items), texts(text, "the text")
        return np.array([_ORDERINGS[spelling](name, bound) for name in names], bool)[places]
    if not is_one and (spelling != "?" or given.ndim > 2 or strings_in(given.reshape(-1)) is None):
        return None
    if is_string(items) and given.dtype == CHAR and (spelling == "?" or not given.ndim):
        return None
    found = _among(items, texts(text, "the text"))
    return ~found if found is not None and spelling == "~=" else found


def _among(items: Array, wanted: list[str]) -> Array | None:
    if items.dtype == CHAR:  # its rows are padded, so blanks at the end cannot count
        strings = strings_in(items) if items.ndim <= 2 else None
        return None if strings is None else np.isin(strings, [each.rstrip(" ") for each in wanted])
    if not is_symbols(items) and (items.ndim != 1 or not holds_text(items)):
        return None
    (names, places), known = distinct_texts(items), set(wanted)
    return np.array([name in known for name in names], bool)[places]
