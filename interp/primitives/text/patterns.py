"""`like`."""

import re
from collections.abc import Callable

import numpy as np

from interp.primitives.table import dyadic
from interp.values.coerce import text, texts
from interp.values.context import Context
from interp.values.kinds import BOOL, SYMBOL, Array
from interp.values.model import (
    List,
    Value,
    as_array,
    from_array,
    shape_of,
)
from interp.values.symbols import distinct


def matcher(pattern: str) -> Callable[[str], object]:
    """A test for `like`. Each run between two % is sought once, so none takes long."""
    first, *others = (".".join(map(re.escape, run.split("_"))) for run in pattern.split("%"))
    middle = "".join(f"(?>.*?{run})" for run in others[:-1])
    return re.compile(first + middle + (f".*{others[-1]}" if others else ""), re.DOTALL).fullmatch


@dyadic(
    "like",
    "like",
    "",
    "1 where text matches a pattern, in which % matches any number of characters and _ exactly "
    "one.",
    "`ibm `hp like 'i%'",
)
def like(env: Context, left: Value, right: Value) -> Value:
    fits = matcher(text(right, "the pattern"))

    def tested(strings: list[str]) -> Array:
        """In a loop of Python's, during which other threads can run."""
        return np.array([bool(fits(string)) for string in strings], BOOL)

    if isinstance(left, List):
        return from_array(tested(texts(left, "the left side")).reshape(shape_of(left)))
    array = as_array(left)
    if array.dtype == SYMBOL:
        names, places = distinct(array)
        return from_array(np.asarray(tested(names)[places]))
    results = tested(texts(left, "the left side"))
    return from_array(results.reshape(array.shape[:-1]))
