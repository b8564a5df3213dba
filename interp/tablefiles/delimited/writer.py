"""Writes CSV and its kin. DuckDB spells the rows of a long table, exactly as Python would."""

import contextlib
import re
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any, BinaryIO

import numpy as np

from interp.tablefiles.arrow.library import HAS_PYARROW
from interp.tablefiles.cells.recognizing import guarded
from interp.tablefiles.cells.rows import TAIL, Row, footnote_count
from interp.tablefiles.delimited.records import ROW_OF_GAPS
from interp.tablefiles.reading import polled
from interp.tablefiles.writing.spelling import is_misread, spelled, spelled_rows
from interp.tablefiles.writing.writable import Flat, row_count
from interp.values.context import Context
from interp.values.kinds import (
    BOOL,
    DATETIME,
    INT,
    MINUTE,
    MONTH,
    SECOND,
    SYMBOL,
    TIME,
    Array,
)
from interp.values.symbols import distinct_codes, texts_of
from interp.values.texts import Texts

FEW_CELLS = 50_000  # with fewer, Python has written them before DuckDB is loaded
_FEW_WORDS = 250_000
_CELLS_AT_ONCE = 1 << 22
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^\s|\s$')
_QUOTE = ord('"')
_SPECIAL = np.isin(np.arange(256), list(b'",;|\t\r\n'))
_PLAIN_EDGE = np.isin(np.arange(256), [x for x in range(33, 127) if x not in b"'-=+@"])
_YEAR_ONE = np.datetime64("0001-01-01")
_SPELLINGS = {
    MONTH: "strftime({}, '%Y-%m')",
    DATETIME: "strftime({}, '%Y-%m-%dT%H:%M:%S.%g')",
    MINUTE: "strftime(DATE '2000-01-01' + {}, '%H:%M')",
    SECOND: "{}",
    TIME: "strftime(DATE '2000-01-01' + {}, '%H:%M:%S.%g')",
}


def _in_quotes(text: str) -> str:
    return '"' + guarded(text).replace('"', '""') + '"'


def _field(text: str) -> str:
    return _in_quotes(text) if _NEEDS_QUOTES.search(text) else guarded(text)


def write_delimited(env: Context, table: Flat, file: BinaryIO, separator: str) -> None:
    """A column of symbols that would be read as something else is in quotes, name and all."""
    marked = [vector.dtype == SYMBOL and is_misread(env, vector) for vector in table.values()]
    last = zip(*(spelled(vector[-TAIL:]) for vector in table.values()), strict=True)
    if footnote_count([Row(0, list(table)), *map(Row, count(1), last)]):
        marked[[x.dtype == SYMBOL for x in table.values()].index(True)] = True
    escapes = [_in_quotes if is_marked else _field for is_marked in marked]
    header = separator.join(escape(name) for escape, name in zip(escapes, table, strict=True))
    file.write(f"{header}\n".encode())
    gaps = ROW_OF_GAPS + separator * (len(table) - 1)
    vectors = list(table.values())
    # DuckDB writes the year 0 as 1 BC.
    is_early = any(x.dtype.kind == "M" and (x < _YEAR_ONE.astype(x.dtype)).any() for x in vectors)
    if row_count(table) * len(table) >= FEW_CELLS and HAS_PYARROW and not is_early:
        file.writelines(_long_lines(env, vectors, marked, separator))
        return
    for rows in spelled_rows(env, vectors, escapes):
        file.write("".join((separator.join(x) if any(x) else gaps) + "\n" for x in rows).encode())


def _escaped(env: Context, texts: Texts, *, marked: bool) -> Texts:
    """Each as a field. Python sees only those that may need more than quotes around them."""
    data = texts.compact().data
    ends, is_empty = np.cumsum(texts.lengths), texts.lengths == 0
    special = np.flatnonzero(_SPECIAL[data])
    owners = np.searchsorted(ends, special, "right")
    is_odd = ~(_PLAIN_EDGE[texts.bytes_at(0)] & _PLAIN_EDGE[texts.last_bytes()] | is_empty)
    is_odd[owners[data[special] == _QUOTE]] = True
    is_quoted = np.full(len(texts), marked) & ~is_empty
    is_quoted[owners] = True
    if is_quoted.any():
        edges = np.column_stack([ends - texts.lengths, ends])[is_quoted]
        data = np.insert(data, edges.ravel(), _QUOTE)
    lengths = texts.lengths + 2 * is_quoted.astype(INT)
    starts, odd = np.cumsum(lengths) - lengths, np.flatnonzero(is_odd)
    fields = Texts.of(list(map(_in_quotes if marked else _field, polled(env, texts.take(odd)))))
    starts[odd], lengths[odd] = data.size + fields.starts, fields.lengths
    return Texts(np.concatenate([data, fields.data]), starts, lengths)


def _word_arrays(fields: Texts, positions: Array, step: int) -> Callable[[slice], Any]:
    """DuckDB looks words up sooner than NumPy copies them, but reads all every `step` rows."""
    from interp.tablefiles.arrow.exporting import dictionary_array, text_array

    if len(fields) > min(_FEW_WORDS, 2 * step):
        return lambda rows: text_array(fields.take(positions[rows]))
    listed = fields.compact()
    return lambda rows: dictionary_array(positions[rows].astype(np.int32), listed)


def _long_lines(
    env: Context, vectors: list[Array], marked: list[bool], separator: str
) -> Iterator[Any]:
    """The lines in blocks of bytes."""
    import pyarrow

    from interp.tablefiles.arrow import exporting
    from interp.tablefiles.arrow.engine import Refusal, engine

    rows = len(vectors[0])
    step = min(exporting.BATCH_ROWS, max(2048, _CELLS_AT_ONCE // len(vectors)))
    words: dict[int, Callable[[slice], Any]] = {}
    cells = [_SPELLINGS.get(x.dtype, "{}").format(f"c{at}") for at, x in enumerate(vectors)]
    may_be_gaps = not any(vector.dtype in (INT, BOOL) for vector in vectors)
    are_gaps = [f"c{at} IS NULL" for at in range(len(vectors))]
    for at, vector in enumerate(vectors):
        if vector.dtype == SYMBOL:
            codes, positions = distinct_codes(vector)
            fields = _escaped(env, texts_of(codes), marked=marked[at])
            words[at] = _word_arrays(fields, positions, step)
            are_gaps[at] = f"coalesce(c{at}, '') = ''"
    if may_be_gaps:
        cells[0] = f"if({' AND '.join(are_gaps)}, '{ROW_OF_GAPS}', {cells[0]}::VARCHAR)"
    line = f", '{separator}', ".join(cells)
    batches = []
    for start in range(0, rows, step):
        env.poll()
        env.meter.advance(start, 4 * rows)
        part = slice(start, start + step)
        arrays = {
            f"c{at}": words[at](part) if at in words else exporting.vector_array(vector[part])
            for at, vector in enumerate(vectors)
        }
        batches.append(pyarrow.record_batch(arrays))
    with engine(env) as duck:
        duck.connection.register("columns", pyarrow.Table.from_batches(batches))
        query, done = f"SELECT concat({line}, chr(10)) AS line FROM columns", 0
        try:
            with contextlib.closing(duck.batches(query)) as answers:
                for answer in answers:
                    yield answer.texts["line"].joined()
                    done += answer.rows
                    env.meter.advance(rows + 3 * done, 4 * rows)
        except Refusal as refusal:
            raise OSError(str(refusal) or "its rows cannot be spelled") from None
