"""Tables to Arrow for a database, and its answers back.

SQL has fewer types than ELI: no months, no minutes, one kind of text. A column of an answer gets
its old form back from the column that it came from, whenever that changes no value.
"""

import contextlib
import os
from collections.abc import Callable, Container, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from interp.display.cells import EXACT, cells
from interp.display.text import preview
from interp.errors import EliError
from interp.primitives.tabular.columns import enumerated, is_string, is_text_matrix, widened
from interp.primitives.tabular.filling import is_text_column
from interp.sql.conversions import Converted, keep, kept
from interp.storage.blocks import value_lines
from interp.tablefiles.arrow.exporting import (
    BATCH_ROWS,
    ArrowTable,
    column_array,
    dictionary_array,
    text_array,
)
from interp.tablefiles.arrow.importing import Meaning, arrow_columns
from interp.tablefiles.cells.column_types import Draft
from interp.tablefiles.cells.table_types import as_recorded
from interp.tablefiles.choices import Choices
from interp.tablefiles.list_columns import Nested, nested, unnested
from interp.tablefiles.reading import Cells, Column, Reading, polled
from interp.values.context import Context
from interp.values.gaps import as_integers
from interp.values.kinds import BOOL, CHAR, CIPHER, COMPLEX, FLOAT, INT, SYMBOL, Array
from interp.values.limits import reserve
from interp.values.model import (
    List,
    Packed,
    Value,
    as_array,
    char_matrix,
    is_scalar,
    items_of,
    shape_of,
    simplified,
    text_of,
)
from interp.values.packed import Ragged, list_of_texts, offsets_of
from interp.values.symbols import distinct, distinct_codes, symbol_count, symbols, texts_of
from interp.values.tables import Enumeration, Table, Tabular, decoded, rows_at
from interp.values.texts import BYTE, Texts, encoded

_MOST_LISTED = 1 << 13  # symbols in a dictionary, which DuckDB reads again for each batch
_BATCHES = 4 * (os.cpu_count() or 1)  # enough to share out; each takes time to describe
_MOST_JOINED = 8
_Part = Callable[[int, int], Any]  # the Arrow array of some rows


def to_arrow(
    env: Context, table: Tabular, wanted: Container[str] | None = None, *, integers: bool = False
) -> ArrowTable:
    """A column that is not `wanted` keeps its place and its name, and costs nothing.

    With `integers`, whole floats that have gaps go as integers.
    """
    rows = table.shape[0]
    step = BATCH_ROWS * max(1, min(_MOST_JOINED, rows // BATCH_ROWS // _BATCHES))
    sides = [table] if isinstance(table, Table) else [table.keys, table.values]
    nulls = pa.Array.from_buffers(pa.null(), rows, [None], rows)
    return pa.table(
        {
            name: _converted(env, side, name, step, integers)
            if wanted is None or name in wanted
            else nulls
            for side in sides
            for name in side.names
        }
    )


def _converted(env: Context, table: Table, name: str, step: int, integers: bool) -> Any:
    key = f"{name} {integers}"
    if found := kept(table, key):
        return found.array
    rows, column, arrays = table.shape[0], table.columns[table.names.index(name)], []
    try:
        is_vector = integers and isinstance(column, np.ndarray) and column.ndim == 1
        part = _part_of(env, as_integers(as_array(column)) if is_vector else column)
        for start in range(0, rows or 1, step):
            env.poll()
            arrays.append(part(start, min(rows, start + step)))
    except UnicodeError:
        raise EliError("domain error", "SQL cannot hold text with half a surrogate pair") from None
    array = pa.chunked_array(arrays)
    # An enumeration changes with its domain, and a stand-in with the settings for display.
    items = column.data if type(column) is Packed else column
    if isinstance(items, np.ndarray) and items.dtype not in (COMPLEX, CIPHER):
        is_shared = items.dtype in (INT, FLOAT) and array.type == pa.from_numpy_dtype(items.dtype)
        keep(table, key, Converted(array, 0 if is_shared else array.get_total_buffer_size()))
    return array


def _part_of(env: Context, column: Value) -> _Part:
    column = decoded(env, column)
    if is_text_column(column) or is_string(column):
        texts = _texts(env, column)
        return lambda start, stop: text_array(texts.take(slice(start, stop)))
    plain = _as_nested(env, column) or Nested(_stand_ins(env, column), ())
    if plain.leaves.dtype == SYMBOL and not plain.nesting and (coded := _coded(plain.leaves)):
        return coded
    return lambda start, stop: column_array(plain.part(start, stop))


def _as_nested(env: Context, column: Value) -> Nested | None:
    if isinstance(column, List):
        if not shape_of(column)[0]:
            filler = column.filler
            is_vector = isinstance(filler, np.ndarray) and filler.ndim == 1
            return Nested(np.zeros(0, INT), (np.zeros(1, INT),) * is_vector)
        found = unnested(env, column)
    else:
        found = Nested(as_array(column), ())
    return None if found is None or found.leaves.dtype in (COMPLEX, CIPHER) else found


def _texts(env: Context, column: Value) -> Texts:
    if type(column) is not Packed:
        rows = polled(env, as_array(column))
        strings = (text_of(np.asarray(row, CHAR)) for row in rows)
        return Texts.of([s.rstrip(" ") for s in strings] if is_text_matrix(column) else [*strings])
    points, offsets = Ragged.of(column)
    reserve(points.shape, 16)
    if points.max(initial=0) < 0x80:
        return Texts(points.astype(BYTE), offsets[:-1], np.diff(offsets))
    sizes = 1 + (points >= 0x80).astype(BYTE) + (points >= 0x800) + (points >= 0x10000)
    offsets = offsets_of(sizes)[offsets]
    return Texts(np.frombuffer(encoded(text_of(points)), BYTE), offsets[:-1], np.diff(offsets))


def _coded(codes: Array) -> _Part | None:
    """Symbols as a dictionary array. While the process has few, their codes serve as they are."""
    listed = np.arange(symbol_count())
    if listed.size > _MOST_LISTED or listed.size > codes.size:
        low, high = int(codes.min(initial=symbol_count())), int(codes.max(initial=0))
        if 0 <= high - low < min(_MOST_LISTED, codes.size):
            listed, codes = np.arange(low, high + 1), codes - low
        else:
            listed, codes = distinct_codes(codes)
    if listed.size > _MOST_LISTED or codes.size < BATCH_ROWS:
        return None
    try:
        words = texts_of(listed).compact()
        text_array(words)
    except UnicodeError:  # perhaps in a symbol that is not in the column
        return None
    codes = np.ascontiguousarray(codes, SYMBOL)
    return lambda start, stop: dictionary_array(codes[start:stop], words)


def _stand_ins(env: Context, column: Value) -> Array:
    """For what SQL has no type for: each cell as text, which differs wherever the cells do."""
    if not isinstance(column, List):
        return symbols("" if c == "0n" else c for c in cells(as_array(column), EXACT))
    texts: dict[tuple[str, ...], str] = {}
    taken: set[str] = set()

    def stand_in(item: Value) -> str:
        key = tuple(value_lines(item))
        if key not in texts:
            is_simple = not isinstance(item, List) and (is_scalar(item) or is_string(item))
            text = preview(env, item, 1000)
            if is_simple and as_array(item).dtype in (CHAR, SYMBOL):
                text = "".join(cells(as_array(item).reshape(-1), EXACT, backticks=False))
            texts[key] = f"{text} #{len(texts) + 1}" if text in taken else text
            taken.add(texts[key])
        return texts[key]

    return symbols(map(stand_in, polled(env, items_of(column))))


def from_arrow(
    env: Context,
    schema: Any,
    batches: Iterable[Any],
    likely_most: int = 0,
    meanings: Sequence[Meaning] = (),
) -> tuple[Table, list[str]]:
    """The answer, and notes on what ELI could not hold as it was."""
    reading = Reading(env, Path(), Choices(), name="the answer")
    columns = arrow_columns(reading, schema, batches, likely_most=likely_most, meanings=meanings)
    if not columns:
        raise EliError("domain error", "the answer has no columns")
    values = tuple(_finished(reading, column) for column in columns)
    # What a note goes on to say about the choices of []read does not hold here.
    notes = [note.partition("; '")[0] for note in reading.notes]
    return Table(tuple(column.name for column in columns), values), notes


def _finished(reading: Reading, column: Column) -> Value:
    content = column.content
    reading.notes += (f"column {column.name}: {note}" for note in column.notes)
    if isinstance(content, Cells):
        draft = Draft(reading, column.name, content, column.nesting)
        content = draft.values(set(), set())[content.positions]
    assert isinstance(content, np.ndarray)
    return nested(reading.env, content, column.nesting)


def restored(env: Context, column: Value, like: Value) -> Value:
    """A column of an answer in the form of the column `like`, if it can have that."""
    if isinstance(like, Enumeration):
        column = restored(env, column, decoded(env, like))
        with contextlib.suppress(EliError):  # it has a gap, or a value from elsewhere
            return enumerated(env, like.domain, column)
        return column
    if isinstance(like, List) and not shape_of(column)[0]:
        return rows_at(like, slice(0))
    is_symbols = isinstance(column, np.ndarray) and column.dtype == SYMBOL
    if is_text_column(like) or is_string(like):
        return _as_text(as_array(column), like) if is_symbols else column
    if (old := _as_nested(env, like)) is None:
        return _as_cells(env, as_array(column), like) if is_symbols else column
    new = _as_nested(env, column)
    if new is None or len(new.nesting) != len(old.nesting):
        return column
    leaves: Any = as_recorded(new.leaves, old.leaves.dtype)
    if (old.leaves.dtype, leaves.dtype) == (BOOL, INT) and not (leaves >> 1).any():
        leaves = leaves.astype(BOOL)
    if isinstance(like, List) and leaves.dtype == SYMBOL and leaves.size and _has_strings(like):
        leaves = _as_text(leaves, like)
    return nested(env, leaves, new.nesting)


def _has_strings(value: Value) -> bool:
    if isinstance(value, List) and type(value) is not Packed:
        return any(map(_has_strings, value.items.flat))
    return as_array(value.data if type(value) is Packed else value).dtype == CHAR


def _as_text(codes: Array, like: Value) -> Value:
    names, places = distinct(codes)
    if isinstance(like, List):
        return rows_at(list_of_texts(names), places)
    matrix = char_matrix(names)
    if is_text_matrix(like):
        return widened(matrix, max(matrix.shape[1], shape_of(like)[1]))[places]
    return widened(matrix, 1)[places, 0] if set(map(len, names)) <= {1} else codes


def _as_cells(env: Context, codes: Array, like: Value) -> Value:
    known, firsts = np.unique(_stand_ins(env, like), return_index=True)
    if not np.isin(codes, known).all():
        return codes
    return simplified(rows_at(like, firsts[np.searchsorted(known, codes)]))
