"""Format: a value's display as characters."""

import re
from functools import partial

import numpy as np

from interp.display.arrays import character_form, join_columns
from interp.display.cells import displayed, in_blocks
from interp.display.text import TextLayout
from interp.errors import EliError
from interp.primitives.scalar.dispatch import magnitude
from interp.primitives.table import dyadic, monadic
from interp.values import gaps
from interp.values.coerce import integers, reals, simple, vector
from interp.values.context import Context
from interp.values.kinds import CHAR, FLOAT, GAPPED, INT, MAX_INT, OBJECT, WHOLE, Array
from interp.values.limits import reserve
from interp.values.model import (
    Collection,
    List,
    Packed,
    Value,
    as_array,
    char_matrix,
    chars,
    from_array,
)
from interp.values.packed import Ragged, gathered_runs, offsets_of, packed
from interp.values.symbols import spelling_of

_MOST_DIGITS = 400


@monadic(
    "+.",
    "format",
    "⍕",
    "Converts a value to the text that displays it. Symbols lose their backticks.",
    "'n=',+.42",
)
def format_value(env: Context, right: Value) -> Value:
    if type(right) is int:
        return chars(str(right).replace("-", "_"))
    if type(right) is np.int32:
        return chars(spelling_of(right))
    if (many := packed(right)) and not env.boxed and not many.has_long_items:
        return _as_rows(formatted(env, many))
    if isinstance(right, List | Collection):
        return char_matrix(list(TextLayout(env, backticks=False).lines(right)))
    return from_array(character_form(env, as_array(right), backticks=False))


def _as_rows(texts: Packed) -> Array:
    """A list's display, from that of each item."""
    lines = Ragged.of(texts)
    reserve((texts.count, width := int(lines.lengths.max())), 8)
    matrix = np.full((texts.count, 1 + width), ord(" "), CHAR)
    matrix[:, 0] = ord("<")
    matrix[:, 1:][np.arange(width) < lines.lengths[:, None]] = lines.data
    return matrix


def formatted(env: Context, b: Packed) -> Packed:
    """Each item's display."""
    if b.data.dtype == CHAR:
        return b
    vectors = Ragged.of(b)
    reserve(vectors.data.shape, 100)
    if b.data.dtype in WHOLE and magnitude(vectors.data) <= MAX_INT:
        words = _numerals(vectors.data.astype(INT, copy=False))
    else:
        texts = displayed(env, vectors.data, backticks=False)
        words = Ragged(
            chars(" ".join([*texts, ""])), offsets_of(np.fromiter(map(len, texts), INT) + 1)
        )
    # Each word has a space behind it, which the last of an item loses.
    ends = words.offsets.take(vectors.offsets)
    return gathered_runs(words.data, ends[:-1], np.maximum(np.diff(ends) - 1, 0))


def _numerals(numbers: Array) -> Ragged:
    """Each integer as text, with a space behind it."""
    rest, width = np.abs(numbers), len(str(magnitude(numbers))) + 2
    grid, lengths = np.full((width, numbers.size), ord(" "), np.uint8), np.full(numbers.size, 2)
    for place in range(width - 2, 0, -1):
        higher = rest // 10
        grid[place] = rest - 10 * higher + ord("0")
        lengths += higher > 0
        rest = higher
    negative = np.flatnonzero(numbers < 0)
    lengths[negative] += 1
    grid[width - lengths[negative], negative] = ord("_")
    used = np.arange(width, 0, -1) <= lengths[:, None]
    return Ragged(grid.T[used].astype(CHAR), offsets_of(lengths))


@dyadic(
    "+.",
    "format with widths",
    "⍕",
    "Formats numbers with a width and a number of decimals, given once or for each column. Width "
    "0 fits the column. A negative number of decimals gives scientific notation with that many "
    "digits.",
    "8 2+.3.14159 _2.5",
)
def format_with_widths(env: Context, left: Value, right: Value) -> Value:
    values = simple(right, "the right side")
    values = np.atleast_1d(
        values if values.dtype == GAPPED else reals(env, values, "the right side")
    )
    specs, columns = integers(env, left, "the widths"), values.shape[-1]
    if specs.size not in (1, 2, 2 * columns):
        raise EliError("length error", "give one width and precision, or a pair for each column")
    specs = vector(specs, "the widths")
    reserve((columns,), 16)
    pairs = np.broadcast_to(
        np.insert(specs, 0, [0] * (specs.size == 1)).reshape(-1, 2), (columns, 2)
    )
    widths, decimals = pairs.T
    if (widths < 0).any() or (decimals > _MOST_DIGITS).any() or (decimals < -_MOST_DIGITS).any():
        raise EliError(
            "domain error", f"a width is at least 0, and a precision at most {_MOST_DIGITS}"
        )
    reserve((*values.shape[:-1], int(widths.sum(dtype=FLOAT)) + 30 * columns), 16)
    if not values.size:
        return np.full((*values.shape[:-1], int(widths.sum())), ord(" "), CHAR)
    rows = values.reshape(-1, columns)
    grid = np.empty(rows.shape, OBJECT)
    for places in np.unique(decimals).tolist():
        chosen = decimals == places
        numerals = in_blocks(env, rows[:, chosen], partial(_fixed, places=places))
        grid[:, chosen] = np.array(numerals, OBJECT).reshape(len(rows), -1)
    words = grid.astype(str)
    env.poll()
    lengths = np.strings.str_len(words)
    widths = np.where(widths == 0, lengths.max(axis=0) + 1, widths)
    words = np.where(lengths > widths, np.strings.multiply("*", widths), words)
    return join_columns(np.strings.rjust(words, widths), gap=0).reshape(*values.shape[:-1], -1)


def _fixed(values: Array, places: int) -> list[str]:
    flat = values.ravel()
    if flat.dtype == GAPPED:
        return list(np.where(gaps.missing(flat), "0n", _fixed(gaps.filled(flat), places)).tolist())
    if places < 0:
        pattern = f"%.{-places - 1}e "
    elif flat.dtype == FLOAT:
        # A half rounds away from 0, as people round, and not to the even digit.
        pattern = f"%.{places}f "
        with np.errstate(over="ignore"):
            tie = np.abs(flat) * 2.0 ** min(places + 1, 1000) % 2 == 1
        flat = np.where(tie, np.nextafter(flat * tie, flat * tie * 2), flat)
    else:
        pattern = f"%d{'.' * (places > 0)}{'0' * places} "
    words = pattern * flat.size % tuple(flat.tolist())
    words = re.sub(r"-(0\.?0* )", r"\1", re.sub(r"e\+?(-?)0?(?=\d)", r"e\1", words))
    return words.replace("nan", "0n").replace("-", "_").split()
