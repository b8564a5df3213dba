"""Searching and ordering the rows of several columns taken together."""

from collections.abc import Sequence

import numpy as np

from interp.primitives.structural.locating import comparable, locate
from interp.primitives.structural.sorting import grade, sortable
from interp.values.context import Context
from interp.values.kinds import CHAR, INT, OBJECT, Array
from interp.values.model import Value, as_array, shape_of, text_of
from interp.values.tables import Enumeration, decoded


def strings_in(column: Array) -> Array | None:
    """Each row as a NumPy string less its trailing blanks, if the column holds text.

    That suits a character matrix, which is padded, and whatever is matched against one.
    """
    if column.dtype == CHAR:
        matrix = column if column.ndim == 2 else column[:, None]
        if not matrix.shape[1]:
            return np.full(len(matrix), "")
        strings = np.ascontiguousarray(matrix).view(f"U{matrix.shape[1]}")[:, 0]
    elif column.dtype == OBJECT and all(map(_is_text, column)):
        strings = np.array([text_of(np.asarray(item)) for item in column], str)
    else:
        return None
    return np.strings.rstrip(strings, " ")


def _is_text(item: Value) -> bool:
    return isinstance(item, np.ndarray | np.generic) and item.dtype == CHAR


def _comparable(env: Context, one: Value, other: Value) -> tuple[Array, Array]:
    """Two columns as vectors whose items match where their rows do."""
    if (
        isinstance(one, Enumeration)
        and isinstance(other, Enumeration)
        and one.domain == other.domain
    ):
        return one.positions, other.positions
    mine = decoded(env, one)
    theirs = mine if other is one else decoded(env, other)
    if len(shape_of(mine)) == len(shape_of(theirs)) == 1:
        return comparable(env, mine, theirs)
    a, b = as_array(mine), as_array(theirs)
    first, second = strings_in(a), strings_in(b)
    if first is None or second is None:
        return np.zeros(len(a), INT), np.ones(len(b), INT)
    codes = np.unique(np.concatenate([first, second]), return_inverse=True)[1]
    return codes[: len(a)], codes[len(a) :]


def locate_rows(env: Context, haystack: Sequence[Value], needles: Sequence[Value]) -> Array:
    """For each row of `needles`, the first equal row of `haystack`, or the number of its rows."""
    pairs = [_comparable(env, *pair) for pair in zip(haystack, needles, strict=True)]
    known, sought = pairs[0]
    for more_known, more_sought in pairs[1:]:
        env.poll()
        base = len(known) + 1
        paired = locate(env, known, known) * base + locate(env, more_known, more_known)
        if needles is haystack:
            sought = paired
        else:
            sought = locate(env, known, sought) * base + locate(env, more_known, more_sought)
        known = paired
    return locate(env, known, sought)


def first_equal_rows(env: Context, columns: Sequence[Value]) -> Array:
    return locate_rows(env, columns, columns)


def grade_rows(env: Context, columns: Sequence[Value], descending: Sequence[bool]) -> Array:
    """The stable order of the rows, by the first column, then by the next."""
    *major, minor = (sortable(env, decoded(env, column)) for column in columns)
    order = grade(env, minor, descending=descending[-1])
    for keys, down in zip(major[::-1], descending[-2::-1], strict=True):
        env.poll()
        order = order[grade(env, keys[order], descending=down)]
    return order
