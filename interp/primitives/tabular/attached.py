"""The few primitives that work on an attached table: its count, its columns and its first rows."""

from functools import partial

import numpy as np

from interp.primitives.table import FUNCTIONS, ON_ATTACHED
from interp.values.attached import Attached, needs_rows
from interp.values.coerce import integer
from interp.values.context import Context
from interp.values.kinds import NUMBERS
from interp.values.model import Collection, Value, kind_of


def _count(env: Context, right: Attached) -> Value:
    return right.count(env)


def _shape(env: Context, right: Attached) -> Value:
    return np.array([right.count(env)])


def _of_first_rows(spelling: str, count: int, env: Context, right: Attached) -> Value:
    return FUNCTIONS[spelling].monadic(env, right.head(env, count))


def _take(env: Context, left: Value, right: Value) -> Value:
    is_count = not isinstance(left, Collection) and kind_of(left) in NUMBERS
    if not is_count or not isinstance(right, Attached):
        raise needs_rows("this form of ^.")
    if (count := integer(env, left, "the count")) < 0:
        raise needs_rows("taking the last rows")
    return FUNCTIONS["^."].dyadic(env, count, right.head(env, count))


def _as_an_item(spelling: str, env: Context, *arguments: Value) -> Value:
    return FUNCTIONS[spelling].form(len(arguments)).body(env, *arguments)


ON_ATTACHED.update({("^", 1): _count, ("#", 1): _shape, ("^.", 2): _take})
for _spelling in "cols", "meta", "keys", "fkeys", "^.":
    ON_ATTACHED[_spelling, 1] = partial(_of_first_rows, _spelling, int(_spelling == "^."))
for _spelling, _valence in ("<.", 1), (":", 1), ("~", 2):
    ON_ATTACHED[_spelling, _valence] = partial(_as_an_item, _spelling)
