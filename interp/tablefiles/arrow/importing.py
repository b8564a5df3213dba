"""Arrow record batches to columns, whatever made them: a file, or DuckDB.

A structure becomes a column for each field, and a list a column of vectors. So a list of
structures, like a map, becomes several columns of vectors that are alike in their lengths.
"""

import contextlib
import json
import uuid
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import types

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.buffers import dtype_of, gaps_in, items_in, texts_in
from interp.tablefiles.arrow.leaves import Leaf
from interp.tablefiles.cells.growing_column import Extent, Landing
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.cells.text_column import TextColumn
from interp.tablefiles.reading import Cells, Column, Reading, polled
from interp.values.growable import Growable
from interp.values.kinds import BOOL, INT, Array
from interp.values.limits import reserve
from interp.values.packed import offsets_of
from interp.values.texts import Texts

DAMAGE = (pa.ArrowException, OSError, UnicodeError)
_TEXTS = (pa.string(), pa.large_string(), pa.string_view(), pa.null())
_BYTES = (pa.binary(), pa.large_binary(), pa.binary_view())
_ESCAPES = {
    code: f"\\x{code:02X}" for code in range(256) if not 32 <= code < 127 or code in b"\\'\""
}
_LEAST_ROWS, _MOST_ROWS = 1 << 15, 1 << 18  # that are worked on at once
_MOST_HELD_BYTES = 1 << 24
_GREATEST_SCALE = 300  # of a decimal


class Meaning(NamedTuple):
    """What the items of a column stand for. A source may know more than DuckDB passes on."""

    type: Any  # Arrow's
    period: str = ""  # pandas's name for its length


def metadata_of(described: Any) -> dict[str, str]:
    pairs = (described.metadata or {}).items()
    return {key.decode(errors="replace"): value.decode(errors="replace") for key, value in pairs}


def meanings_of(schema: Any) -> list[Meaning]:
    return [path.meaning for path in _paths(schema)]


def checked(batch: Any) -> Any:
    """A batch from a file, whose offsets could lead anywhere in memory."""
    reserve((batch.num_rows, batch.num_columns), 1)
    batch.validate(full=True)
    return batch


@contextlib.contextmanager
def damage_as_error(reading: Reading, kind: str) -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        reason = str(error).partition("\n")[0]
        raise reading.error(
            f"it starts as {kind} data, but is cut short or damaged ({reason})"
        ) from None


class _Path(NamedTuple):
    """The way from a batch to a column of scalars."""

    title: str
    steps: tuple[int, ...]  # the child to take of each structure or list
    meaning: Meaning
    depth: int = 0  # in lists
    is_coded: bool = False  # by a dictionary


def _paths(fields: Any, title: str = "", steps: tuple[int, ...] = ()) -> Iterator[_Path]:
    for at, field in enumerate(fields):
        yield from _leaves(field, f"{title} {field.name}" if steps else field.name, (*steps, at))


def _leaves(field: Any, title: str, steps: tuple[int, ...]) -> Iterator[_Path]:
    kind, described = field.type, metadata_of(field)
    if isinstance(kind, pa.ExtensionType):  # pandas has its own made so, once it is imported
        described["ARROW:extension:metadata"] = kind.__arrow_ext_serialize__().decode("latin-1")
    extension = getattr(kind, "extension_name", described.get("ARROW:extension:name"))
    kind = getattr(kind, "storage_type", kind)
    if types.is_dictionary(kind):
        inner = _leaves(field.with_type(kind.value_type), title, steps)
        yield from (path._replace(is_coded=True) for path in inner)
    elif types.is_struct(kind):
        yield from _paths(kind, title, steps)
    elif kind.num_fields == 1 and not types.is_union(kind):
        inner = _leaves(kind.field(0), title, (*steps, 0))
        yield from (path._replace(depth=path.depth + 1) for path in inner)
    else:
        period = ""
        if extension == "pandas.period":
            with contextlib.suppress(ValueError, LookupError, TypeError):
                period = str(json.loads(described["ARROW:extension:metadata"])["freq"])
        yield _Path(title, steps, Meaning(field.type if field.type == pa.uuid() else kind, period))


def _stored(array: Any) -> Any:
    """The array without any extension, and without a dictionary unless that has texts."""
    array = getattr(array, "storage", array)
    is_coded = types.is_dictionary(array.type) and array.type.value_type not in _TEXTS + _BYTES
    return _stored(array.dictionary_decode()) if is_coded else array


class _Gatherer:
    """One column of scalars, and the lengths of the lists that they lie in."""

    def __init__(
        self, reading: Reading, name: str, path: _Path, meaning: Meaning, extent: Extent
    ) -> None:
        self.reading, self.name, self.path, self.meaning = reading, name, path, meaning
        self.kind = kind = path.meaning.type
        dtype = dtype_of(kind)
        is_text = kind in (*_TEXTS, *_BYTES, pa.uuid()) or types.is_fixed_size_binary(kind)
        is_absurd = types.is_decimal(kind) and abs(kind.scale) > _GREATEST_SCALE
        if is_absurd or (dtype is None and not is_text):
            raise reading.error(f"column {name} is of an Arrow type that ELI cannot read, {kind}")
        self.lengths = [Growable(INT) for _ in range(path.depth)]
        are_digits = types.is_decimal(meaning.type)
        like = Cells(decimal="point") if are_digits else Cells(stored="verbatim")
        self.items = (
            TextColumn(reading, name, like, extent) if dtype is None else Landing(dtype, extent)
        )
        self.gaps: list[tuple[int, Array]] = []  # from which row, and where

    def take(self, batch: Any) -> None:
        array, levels = _stored(batch.column(self.path.steps[0])), iter(self.lengths)
        for step in self.path.steps[1:]:
            if types.is_struct(array.type):
                array = _stored(array.flatten()[step])
                continue
            if types.is_map(array.type):
                array = array.cast(pa.list_(array.type.field(0)))
            lengths = array.value_lengths()
            gaps = gaps_in(lengths)
            next(levels).extend(np.where(False if gaps is None else gaps, 0, items_in(lengths)))
            array = _stored(array.flatten())
        reserve((len(array),))
        if isinstance(self.items, Landing):
            if (gaps := gaps_in(array)) is not None:
                self.gaps.append((self.items.size, gaps))
            self.items.extend(items_in(array))
        elif len(array):
            texts = texts_in(array)
            self.items.take(texts if self.kind in _TEXTS else self._spelled(texts))

    def _spelled(self, texts: Texts) -> Texts:
        data = texts.data.data
        ends = zip(texts.starts.tolist(), (texts.starts + texts.lengths).tolist(), strict=True)
        items = (bytes(data[start:stop]) for start, stop in polled(self.reading.env, ends))
        if self.kind == pa.uuid():
            return Texts.of([str(uuid.UUID(bytes=item)) if item else "" for item in items])
        return Texts.of([item.decode("latin-1").translate(_ESCAPES) for item in items])

    def column(self) -> Column:
        nesting = tuple(offsets_of(lengths.items) for lengths in self.lengths)
        if isinstance(self.items, TextColumn):
            return Column(self.name, self.items.content(), nesting=nesting)
        missing = np.zeros(self.items.size, BOOL)
        for row, gaps in self.gaps:
            missing[row : row + gaps.size] = gaps
        leaf = Leaf(self.reading, self.name, self.items.finished(), missing)
        return Column(self.name, self._content(leaf), notes=leaf.notes, nesting=nesting)

    def _content(self, leaf: Leaf) -> Cells | Array:
        kind = self.kind
        if kind == pa.int64() and self.meaning.period:
            return leaf.periods(self.meaning.period)
        if kind == pa.int64() and types.is_duration(self.meaning.type):
            kind = self.meaning.type
        if types.is_floating(kind):
            return leaf.floats()
        if types.is_decimal(kind):
            return leaf.decimals(kind.scale)
        if types.is_date(kind):
            return leaf.moments("D" if kind == pa.date32() else "ms", days=True)
        if types.is_timestamp(kind):
            return leaf.moments(kind.unit, zoned=bool(kind.tz))
        if types.is_time(kind) or types.is_duration(kind):
            return leaf.spans(kind.unit)
        return leaf.intervals() if types.is_interval(kind) else leaf.integers()


def _evened(batches: Iterable[Any], least: int) -> Iterator[Any]:
    """Long ones are cut up, and short ones, such as a filter leaves, are put together."""
    held, rows, size = [], 0, 0
    for batch in batches:
        for start in range(0, batch.num_rows, _MOST_ROWS):
            held.append(part := batch.slice(start, _MOST_ROWS))
            rows, size = rows + part.num_rows, size + part.get_total_buffer_size()
            if rows >= least or size >= _MOST_HELD_BYTES:
                yield pa.concat_batches(held) if held[1:] else part
                held, rows, size = [], 0, 0
    if held:
        yield pa.concat_batches(held)


def arrow_columns(
    reading: Reading,
    schema: Any,
    batches: Iterable[Any],
    *,
    rows: int = 0,
    likely_most: int = 0,
    metadata: dict[str, str] | None = None,
    meanings: Sequence[Meaning] = (),
) -> list[Column]:
    """`rows` is how many there are, if that is known, and `likely_most` a guess at a bound.

    `metadata` and `meanings` replace what the schema says.
    """
    paths, env = list(_paths(schema)), reading.env
    metadata = metadata_of(schema) if metadata is None else metadata
    if len(meanings) != len(paths):
        meanings = [path.meaning for path in paths]
    titles, index = [path.title for path in paths], range_index(metadata)
    names = column_names(reading, [*titles, *index])
    most = reading.limit or 2**62
    reserve((min(rows, most), len(paths)))
    extent = Extent(min(rows, most), likely_most, len(paths))
    gatherers = [
        _Gatherer(reading, name, path, meaning, extent)
        for name, path, meaning in zip(names, paths, meanings, strict=False)
    ]
    # Two dictionaries together may have more texts than their codes can number.
    count, least = 0, 1 if any(path.is_coded for path in paths) else min(_LEAST_ROWS, most)
    for batch in _evened(batches if paths else (), least):
        batch = batch.slice(0, most - count)
        for gatherer in gatherers:
            env.poll()
            gatherer.take(batch)
        count += batch.num_rows
        if rows:
            env.meter.advance(count, rows)
        if count == most:
            break
    kinds = kinds_record.recorded_kinds(metadata.get(kinds_record.KEY, ""), titles)
    columns = [
        replace(gatherer.column(), kind=kind)
        for gatherer, kind in zip(polled(env, gatherers), kinds, strict=True)
    ]
    for name, labels in zip(names[len(paths) :], index.values(), strict=True):
        if len(labels := labels[:most]) == count or not paths:
            reserve((len(labels),), 48)
            leaf = Leaf(reading, name, np.array(labels, INT), np.zeros(len(labels), BOOL))
            columns.insert(0, Column(name, leaf.integers()))
        else:
            reading.notes.append(f"the index {name} was left out, since it no longer fits the rows")
    return columns


def range_index(metadata: dict[str, str]) -> dict[str, range]:
    """pandas stores an evenly spaced index only as its ends. An unnamed one is no data."""
    try:
        indexes = json.loads(metadata["pandas"])["index_columns"]
        return {
            str(index["name"]): range(index["start"], index["stop"], index["step"])
            for index in indexes
            if isinstance(index, dict) and index["name"] is not None
        }
    except (ValueError, LookupError, TypeError):
        return {}
