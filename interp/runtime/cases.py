"""Which label of a `case` its value matches."""

from collections.abc import Sequence

import numpy as np

from interp.primitives.structural.locating import locate
from interp.values import coerce
from interp.values.context import Context
from interp.values.kinds import CHAR, NUMERIC
from interp.values.model import List, Value, as_array, items_of, shape_of, text_of

_WHAT = "the value of a case"
_WHOLE, _SYMBOL = frozenset({bool, int}), frozenset({np.int32})


def matching_label(env: Context, value: Value, labels: Sequence[Value]) -> int | None:
    """A string matches the same string. Failing that, one character matches any that holds it."""
    kinds = _WHOLE if isinstance(value, int) else _SYMBOL if type(value) is np.int32 else None
    if kinds and kinds.issuperset(map(type, labels)):
        return labels.index(value) if value in labels else None
    for text in _strings_in(value) if len(shape_of(value)) < 2 else ():
        for at, label in enumerate(labels):
            if any(text in _strings_in(each) for each in _alternatives(label)):
                return at
        if len(text) != 1:
            return None
    key = coerce.single(coerce.simple(value, _WHAT), _WHAT)
    if key.dtype in NUMERIC:
        key = coerce.integers(env, key, _WHAT)
    for at, label in enumerate(labels):
        if locate(env, key.reshape(1), as_array(label).reshape(-1)).min(initial=1) == 0:
            return at
    return None


def _alternatives(label: Value) -> list[Value]:
    return items_of(label) if isinstance(label, List) else [label]


def _strings_in(value: Value) -> list[str]:
    """A string, or the rows of a character matrix."""
    if not isinstance(value, np.ndarray | np.generic) or value.dtype != CHAR:
        return []
    return coerce.texts(value, _WHAT) if value.ndim == 2 else [text_of(np.asarray(value))]
