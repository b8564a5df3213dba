"""Spells values as other programs read them."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from interp.tablefiles.cells.column_types import are_words, stays_text
from interp.tablefiles.cells.text_column import are_plain
from interp.tablefiles.choices import Choices
from interp.tablefiles.reading import BLOCK, Cells, Reading
from interp.values import symbols
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, GAPPED, INT, OBJECT, SYMBOL, TEMPORAL, Array
from interp.values.model import (
    items_of,
)
from interp.values.symbols import distinct, distinct_codes
from interp.values.temporal import spell

_MAY_BE_ROWS = re.compile(r"[,\t].*[\r\n]|[\r\n].*[,\t]")
_MANY_SYMBOLS = 20_000
_SAMPLE = 1000

Escape = Callable[[str], str]


def spelled(vector: Array, text: Escape = str, stamp: Escape = str) -> list[str]:
    """Each value as other programs read it, and "" for a missing one."""
    if vector.dtype == SYMBOL:
        spellings, positions = distinct(vector)
        escaped = np.array([spelling and text(spelling) for spelling in spellings], OBJECT)
        return list(escaped[positions])
    if vector.dtype == BOOL:
        return ["true" if truth else "false" for truth in vector.tolist()]
    if vector.dtype == INT:
        return list(map(str, vector.tolist()))
    if vector.dtype in (FLOAT, GAPPED):
        return [repr(number) if number == number else "" for number in items_of(vector)]
    assert vector.dtype in TEMPORAL
    words = spell(vector) if vector.dtype.kind == "m" else np.datetime_as_string(vector)
    return [word and stamp(word) for word in np.where(np.isnat(vector), "", words).tolist()]


def row_blocks(env: Context, rows: int) -> Iterator[slice]:
    for start in range(0, rows, BLOCK):
        env.poll()
        env.meter.advance(start, rows)
        yield slice(start, start + BLOCK)


def spelled_rows(
    env: Context, vectors: Sequence[Array], texts: Sequence[Escape]
) -> Iterator[Iterator[tuple[str, ...]]]:
    """The rows in blocks, with each column's symbols escaped in its own way."""
    for part in row_blocks(env, len(vectors[0])):
        yield zip(*map(spelled, (vector[part] for vector in vectors), texts), strict=True)


def is_misread(env: Context, vector: Array) -> bool:
    """Whether these symbols might come back as something else, if nothing marked them."""
    codes = distinct_codes(vector)[0]
    if codes.size < _MANY_SYMBOLS:
        spellings = symbols.spelled(codes)
        return any(map(_MAY_BE_ROWS.search, spellings)) or not stays_text(env, spellings)
    sample = Cells(symbols.spelled(codes[:: codes.size // _SAMPLE]))
    is_wordy = are_words(Reading(env, Path(), Choices()), "", sample)
    return not is_wordy or not all(map(are_plain, symbols.texts_of(codes).blocks(4 * BLOCK)))
