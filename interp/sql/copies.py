"""Columns that DuckDB cannot read as ELI does, typed by `[]read`'s code and written as Parquet."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from interp.sql.database import quoted
from interp.tablefiles.arrow.engine import Engine
from interp.tablefiles.arrow.exporting import BATCH_ROWS, text_array, vector_array
from interp.tablefiles.cells.column_types import Draft, symbol_spellings
from interp.tablefiles.cells.table_types import GAP_WORDS, TOTAL, note_gap_words, typed_table
from interp.tablefiles.cells.text_column import are_plain
from interp.tablefiles.cells.witnesses import Witnesses
from interp.tablefiles.reading import Cells, Column, Reading, excerpt
from interp.tablefiles.sources.joining import Part, as_cells, concatenated, is_blank
from interp.tablefiles.spool import Piece, Spooled, texts_in
from interp.values import gaps
from interp.values.kinds import GAPPED, INT, SYMBOL, TEMPORAL, Array, DType
from interp.values.model import as_array
from interp.values.text_index import distinct_texts
from interp.values.texts import Texts

Columns: TypeAlias = dict[str, tuple[str, DType]]  # the SQL for each, and its kind

FILE = "##file"  # a column with the file's name
_TELLING = f"^(?:(?i:{TOTAL.pattern})|{'|'.join(map(re.escape, GAP_WORDS))})$"
_CELLS_AT_ONCE = 1 << 22


def source(variable: str) -> str:
    """The Parquet files that are named in a variable of DuckDB's."""
    options = f"hive_partitioning = false, union_by_name = true, filename = '{FILE}'"
    return f"read_parquet(getvariable('{variable}'), {options})"


class _LongColumn:
    def __init__(self, reading: Reading, column: Column, parts: Sequence[Part]) -> None:
        assert isinstance(column.content, Cells)
        self.reading, self.name, self._parts = reading, column.name, parts
        self.witnesses = Witnesses(reading, column.name, column.content)
        self.telling = Counter[str]()  # its words for totals and for gaps
        vectors: list[Array] = []  # one of each sort, if the files gave no text
        has_text = False
        for piece in self.pieces():
            texts, converted = piece
            has_text |= bool(texts)
            if converted and not self.witnesses.is_new(converted):
                self.witnesses.count(texts, converted.vector)
                continue
            vectors += [converted.vector] if converted and not has_text else []
            self.witnesses.take(self._texts(piece))
            if self.witnesses.are_words():
                has_text = True
                break
        self.cells = self.witnesses.cells()
        typed = None if has_text or not vectors else concatenated(vectors)
        self.column = replace(column, content=self.cells if typed is None else typed)

    def pieces(self) -> Iterator[Piece]:
        for part in self._parts:
            cells, rows = next(x.content for x in part.columns if x.name == self.name), _rows(part)
            assert isinstance(cells, Cells)
            if isinstance(cells, Spooled):
                pieces = cells.pieces()
            else:  # the value in a folder's name
                sizes = (min(BATCH_ROWS, rows - start) for start in range(0, rows, BATCH_ROWS))
                pieces = (Piece(Texts.of(cells.texts).take(np.zeros(n, INT))) for n in sizes)
            for piece in pieces:
                self.reading.env.poll()
                self.reading.env.meter.tick()
                yield piece

    def _texts(self, piece: Piece) -> Texts:
        if piece.texts or not piece.converted:
            return piece.texts or Texts.of([])
        return texts_in(as_cells(self.reading, Column(self.name, piece.converted)))

    def arrays(self, kind: DType, reading: Reading) -> Iterator[pa.Array]:
        """The choices of `reading` settle the decimal mark and the order of dates."""
        firsts, safe = self.witnesses.firsts(), (None, reading.choices.decimal)
        for piece in self.pieces():
            if kind != SYMBOL and piece.converted and piece.converted.assumed in safe:
                yield _as_kind(piece.converted.vector, kind)
                continue
            texts = self._texts(piece)
            if kind == SYMBOL:
                yield self._words(texts)
                continue
            strings, positions = distinct_texts(texts)
            texts_too = [*strings, *firsts]
            cells = replace(
                self.cells, texts=texts_too, positions=np.arange(len(texts_too)), origins=None
            )
            values = Draft(replace(reading, notes=[]), self.name, cells).values(set(), set())
            yield _as_kind(values[positions], kind)

    def _words(self, texts: Texts) -> pa.Array:
        """Symbols are never freed, so none is made."""
        if not are_plain(texts):
            strings, positions = distinct_texts(texts)
            spellings = symbol_spellings(self.reading.env, replace(self.cells, texts=strings))
            texts = Texts.of(list(spellings)).take(positions)
        words = text_array(texts)
        self.telling.update(words.filter(pc.match_substring_regex(words, _TELLING)).to_pylist())
        return words


def _rows(part: Part) -> int:
    cells = part.columns[0].content
    assert isinstance(cells, Spooled)
    return cells.rows


def _as_kind(vector: Array, kind: DType) -> pa.Array:
    assert vector.dtype != SYMBOL
    if is_blank(vector):
        return pa.nulls(vector.size, _arrow_type(kind))
    if kind in TEMPORAL:
        vector = vector.astype(kind)
    elif kind != vector.dtype:
        vector = gaps.converted(vector, GAPPED if kind == INT else kind)
    return vector_array(vector)


def _arrow_type(kind: DType) -> pa.DataType:
    return vector_array(np.zeros(0, kind)).type


def copied(
    duck: Engine,
    reading: Reading,
    parts: Sequence[Part],
    others: Sequence[Column],
    plain: Columns,
    folder: Path,
) -> tuple[list[Path], Columns]:
    """One file with the `others`, and the `plain` columns of those in the variable `files`."""
    path, columns = folder / "converted", [_LongColumn(reading, x, parts) for x in others]
    kinds = _write(reading, columns, sum(map(_rows, parts)), path)
    totals: list[str] = []
    for each in columns:
        counts = {word: each.telling.pop(word) for word in GAP_WORDS if word in each.telling}
        if counts and reading.separator:
            note_gap_words(reading, each.name, counts, sum(counts.values()))
        totals += each.telling if each.telling.total() <= len(parts) else ()
    if totals:
        reading.notes.append(f"a row with {excerpt(totals[0])} looks like totals, and is kept")
    if plain:
        fields = [quoted(f"#{name}") for name in kinds]
        fields += (f"{sql} AS {quoted(f'#{name}')}" for name, (sql, _) in plain.items())
        duck.run("SET VARIABLE converted = $1", [duck.scratch_name(path)])
        duck.run_measured(
            f"COPY (SELECT {', '.join(fields)} FROM {source('files')} POSITIONAL JOIN "
            "(FROM read_parquet(getvariable('converted'), hive_partitioning = false))) "
            "TO $1 (FORMAT parquet)",
            [(folder / "whole").as_posix()],
        )
        path.unlink()
        path, kinds = folder / "whole", kinds | {name: kind for name, (_, kind) in plain.items()}
    return [path], {name: (quoted(f"#{name}"), kind) for name, kind in kinds.items()}


def _write(
    reading: Reading, columns: Sequence[_LongColumn], rows: int, path: Path
) -> dict[str, DType]:
    """The kind of each column that is kept. In the file, its name has `#` in front."""
    table = typed_table(reading, [each.column for each in columns])
    if reading.doubts:
        raise reading.error(f"{reading.doubts[0]} on the left of []read, and write it as .parquet")
    reading.notes[:] = (x for x in reading.notes if not x.startswith("the last row"))  # of these
    kinds = {}
    for name, values in zip(table.names, table.columns, strict=True):
        kind = gaps.as_exact(as_array(values)).dtype
        kinds[name] = INT if kind == GAPPED else kind
    quiet = replace(reading, notes=[], doubts=[])
    drafts = [Draft(quiet, each.name, each.cells) for each in columns]
    marks, orders = {x for d in drafts for x in d.marks}, {x for d in drafts for x in d.orders}
    step = min(BATCH_ROWS, 1 + _CELLS_AT_ONCE // len(kinds))
    streams = [
        _regrouped(
            each.arrays(kinds[each.name], replace(quiet, choices=draft.settled(marks, orders))),
            step,
        )
        for each, draft in zip(columns, drafts, strict=True)
        if each.name in kinds
    ]
    schema = pa.schema({f"#{name}": _arrow_type(kind) for name, kind in kinds.items()})
    with path.open("wb") as file, pq.ParquetWriter(file, schema) as writer:
        for number, arrays in enumerate(zip(*streams, strict=True)):
            reading.env.meter.advance(number * step, rows)
            writer.write_table(pa.table(list(arrays), schema=schema))
    return kinds


def _regrouped(arrays: Iterator[pa.Array], step: int) -> Iterator[pa.ChunkedArray]:
    held, size = [], 0
    for array in arrays:
        held.append(array)
        size += len(array)
        while size >= step:
            whole = pa.chunked_array(held)
            yield whole[:step]
            held, size = whole[step:].chunks, size - step
    if size:
        yield pa.chunked_array(held)
