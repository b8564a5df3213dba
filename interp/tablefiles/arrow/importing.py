"""Arrow record batches to columns, whatever made them: a file, or DuckDB.

A structure becomes a column for each field, and a list a column of vectors. So a list of
structures, like a map, becomes several columns of vectors that are alike in their lengths.
"""

import contextlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.arrow_plain import PlainNumbers, PlainTexts, gaps_in
from interp.tablefiles.arrow.leaves import Leaf, decimal_text
from interp.tablefiles.cells.growing_column import Extent
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.cells.text_column import TextColumn
from interp.tablefiles.reading import Cells, Column, Reading, polled
from interp.values.context import Context
from interp.values.growable import Growable
from interp.values.kinds import BOOL, INT, Array
from interp.values.limits import reserve
from interp.values.packed import offsets_of, runs_from
from interp.values.texts import BYTE, Texts

_NUMBERS = dict(zip("cCsSiIlLefg", "bBhHiIqQefd", strict=True))  # as Arrow and NumPy spell them
_WIDTHS = {"b": "?", "tdD": "i4", "tts": "i4", "ttm": "i4", "tiM": "i4", "tin": "V16"}
_UNITS = {"s": "s", "m": "ms", "u": "us", "n": "ns"}
_LISTS = ("+l", "+L", "+m", "+w:")
_ESCAPES = {
    code: f"\\x{code:02X}" for code in range(256) if not 32 <= code < 127 or code in b"\\'\""
}
_ROWS_AT_ONCE = 1 << 18
_GREATEST_SCALE = 300  # of a decimal
_LONGEST_IN_VIEW = 12  # bytes
_Rows = slice | Array


class Meaning(NamedTuple):
    """What the items of a column stand for. A Parquet file may know more than DuckDB passes on."""

    format: str  # as Arrow's C interface spells a type
    period: str = ""  # pandas's name for its length
    scale: int | None = None  # of a decimal that comes as big-endian bytes


def metadata_of(schema: Any) -> dict[str, str]:
    pairs = schema.metadata.items() if schema.metadata else ()
    return {key.decode(errors="replace"): value.decode(errors="replace") for key, value in pairs}


def meanings_of(schema: Any) -> list[Meaning]:
    return [leaf.meaning for leaf in _leaves(schema)]


class _Path(NamedTuple):
    """The way from a batch to a column of scalars."""

    title: str
    steps: tuple[int, ...]  # the child to take of each structure or list
    meaning: Meaning
    depth: int = 0  # in lists
    is_coded: bool = False  # by a dictionary


def _leaves(schema: Any, title: str = "", steps: tuple[int, ...] = ()) -> Iterator[_Path]:
    described, words = metadata_of(schema), schema.dictionary
    schema = words or schema
    if schema.format == "+s":
        for at, child in enumerate(schema.children):
            yield from _leaves(
                child, f"{title} {child.name}" if steps else child.name, (*steps, at)
            )
    elif schema.format.startswith(_LISTS):
        inner = _leaves(schema.child(0), title, (*steps, 0))
        yield from (path._replace(depth=path.depth + 1) for path in inner)
    else:
        period = ""
        if described.get("ARROW:extension:name") == "pandas.period":
            with contextlib.suppress(ValueError, LookupError, TypeError):
                period = str(json.loads(described["ARROW:extension:metadata"])["freq"])
        yield _Path(title, steps, Meaning(schema.format, period), is_coded=words is not None)


def _buffer(array: Any, number: int, dtype: Any) -> Array:
    return np.frombuffer(array.view().buffer(number), dtype)


def _shifted(rows: _Rows, by: int) -> _Rows:
    return slice(rows.start + by, rows.stop + by) if isinstance(rows, slice) else rows + by


def _bits(array: Any, number: int, rows: _Rows) -> Array:
    data = _buffer(array, number, BYTE)
    if isinstance(rows, slice):
        bits = np.unpackbits(data[rows.start // 8 : rows.stop // 8 + 1], bitorder="little")
        return bits[rows.start % 8 :][: rows.stop - rows.start].view(BOOL)
    return np.asarray(data[rows >> 3] >> (rows & 7) & 1, BOOL)


def _indices(rows: _Rows) -> Array:
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows


@dataclass(slots=True)
class _Cursor:
    """Some items of an array, and which of them are missing, here or further up."""

    array: Any
    rows: _Rows  # with the array's offset
    missing: Array

    @classmethod
    def at(cls, array: Any, rows: _Rows, missing: Array) -> "_Cursor":
        rows = _shifted(rows, array.offset)
        if array.schema.format == "n" or not array.length:
            return cls(array, rows, np.ones_like(missing))
        if array.null_count and array.buffers[0]:
            missing = missing | ~_bits(array, 0, rows)
        if array.dictionary is None:
            return cls(array, rows, missing)
        codes = _buffer(array, 1, _NUMBERS[array.schema.format])[rows].astype(INT)
        return cls.at(array.dictionary, np.where(missing, 0, codes), missing)

    def stretches(self) -> tuple[Array, Array]:
        """The start and the length of each list or string. A missing one is empty."""
        kind = self.array.schema.format
        if self.missing.all():
            return np.zeros(self.missing.size, INT), np.zeros(self.missing.size, INT)
        if "w:" in kind:
            width = int(kind.partition(":")[2])
            return _indices(self.rows) * width, np.where(self.missing, 0, width)
        bounds = _buffer(self.array, 1, "i8" if kind in ("U", "Z", "+L") else "i4")
        starts = bounds[self.rows].astype(INT, copy=False)
        lengths = bounds[1:][self.rows] - starts
        lengths[self.missing] = 0
        return starts, lengths

    def texts(self) -> Texts:
        if self.array.schema.format[0] == "v" and not self.missing.all():
            return self._viewed_texts()
        starts, lengths = self.stretches()
        if not lengths.any():
            return Texts(np.zeros(0, BYTE), lengths, lengths)
        return Texts(_buffer(self.array, self.array.n_buffers - 1, BYTE), starts, lengths)

    def _viewed_texts(self) -> Texts:
        """A view is a length, and then either the text itself or its buffer and its place there."""
        views = np.ascontiguousarray(_buffer(self.array, 1, "i4").reshape(-1, 4)[self.rows])
        lengths = np.where(self.missing, 0, views[:, 0]).astype(INT)
        starts, parts = 16 * np.arange(len(views)) + 4, [views.view(BYTE).reshape(-1)]
        long = np.flatnonzero(lengths > _LONGEST_IN_VIEW)
        long, size = long[np.argsort(views[long, 2], kind="stable")], parts[0].size
        numbers, firsts = np.unique(views[long, 2], return_index=True)
        for number, rows in zip(numbers.tolist(), np.split(long, firsts[1:]), strict=False):
            data = _buffer(self.array, 2 + number, BYTE)
            parts.append(Texts(data, views[rows, 3].astype(INT), lengths[rows]).joined())
            starts[rows] = size + offsets_of(lengths[rows])[:-1]
            size += parts[-1].size
        return Texts(np.concatenate(parts), starts, lengths)

    def items(self, dtype: Any) -> Array:
        if self.missing.all():
            return np.zeros(self.missing.size, dtype)
        if dtype == BOOL:
            return _bits(self.array, 1, self.rows)
        return _buffer(self.array, 1, dtype)[self.rows]


def _dtype(kind: str) -> str | None:
    """That of the items, or None where they are text or bytes."""
    if kind.startswith("d:"):
        return f"V{int([*kind.split(','), '128'][2]) // 8}"
    return _NUMBERS.get(kind) or _WIDTHS.get(kind) or ("i8" if kind[0] == "t" else None)


class _Gatherer:
    """One column of scalars, and the lengths of the lists that they lie in."""

    def __init__(
        self,
        reading: Reading,
        name: str,
        path: _Path,
        meaning: Meaning,
        extent: Extent,
        gap: int | None,
    ) -> None:
        """With a `gap`, its items are bits that mean nothing here."""
        self.reading, self.name, self.path, self.meaning = reading, name, path, meaning
        self.kind = kind = path.meaning.format
        is_absurd = kind.startswith("d:") and abs(int(kind.split(",")[1])) > _GREATEST_SCALE
        if kind[0] in "+_" or kind == "tiD" or is_absurd:
            raise reading.error(f"column {name} is of an Arrow type that ELI cannot read, {kind}")
        self.lengths = [Growable(INT) for _ in range(path.depth)]
        dtype, is_plain = _dtype(kind), len(path.steps) == 1 and not path.is_coded
        like = Cells(stored="verbatim") if meaning.scale is None else Cells(decimal="point")
        self.words = None if dtype else TextColumn(reading, name, like, extent)
        self.plain: PlainNumbers | PlainTexts | None = None
        if is_plain and dtype and kind != "b":
            is_usual = meaning == Meaning(kind) and not reading.choices.keeps_text(name)
            self.plain = PlainNumbers(np.dtype(dtype), kind if is_usual else "", extent, gap)
        elif is_plain and self.words and kind in ("u", "U"):
            self.plain = PlainTexts(kind, self.words.take)
        rows = extent.rows if dtype and not self.plain else 0
        self.values, self.missing = Growable(np.dtype(dtype or BYTE), rows), Growable(BOOL, rows)

    def take(self, batch: _Cursor) -> None:
        cursor, levels = batch, iter(self.lengths)
        for step in self.path.steps:
            rows, missing = cursor.rows, cursor.missing
            if cursor.array.schema.format != "+s":
                starts, lengths = cursor.stretches()
                next(levels).extend(lengths)
                rows = runs_from(starts, offsets_of(lengths))
                missing = np.zeros(rows.size, BOOL)
            cursor = _Cursor.at(cursor.array.child(step), rows, missing)
        if not self.words:
            self.values.extend(cursor.items(self.values.store.dtype))
            self.missing.extend(cursor.missing)
        elif cursor.missing.size:
            texts = cursor.texts()
            self.words.take(texts if self.kind in ("u", "U", "vu", "n") else self._spelled(texts))

    def _spelled(self, texts: Texts) -> Texts:
        data, scale = texts.data.data, self.meaning.scale
        ends = zip(texts.starts.tolist(), (texts.starts + texts.lengths).tolist(), strict=True)
        items = (bytes(data[start:stop]) for start, stop in polled(self.reading.env, ends))
        if scale is None:
            return Texts.of([item.decode("latin-1").translate(_ESCAPES) for item in items])
        units = (int.from_bytes(item, signed=True) if item else None for item in items)
        return Texts.of(["" if unit is None else decimal_text(unit, scale) for unit in units])

    def column(self) -> Column:
        nesting = tuple(offsets_of(lengths.items) for lengths in self.lengths)
        if isinstance(self.plain, PlainTexts):
            self.plain.flush()
        if self.words:
            return Column(self.name, self.words.content(), nesting=nesting)
        if isinstance(self.plain, PlainNumbers):
            values, missing = self.plain.finished()
        else:
            values, missing = self.values.finished(), self.missing.finished()
        if missing is None:
            return Column(self.name, values)
        leaf = Leaf(self.reading, self.name, values, missing)
        return Column(self.name, self._content(leaf), notes=leaf.notes, nesting=nesting)

    def _content(self, leaf: Leaf) -> Cells | Array:
        kind = self.kind
        if kind == "l" and self.meaning.period:
            return leaf.periods(self.meaning.period)
        if kind == "l" and self.meaning.format.startswith("tD"):
            kind = self.meaning.format
        match kind[:2]:
            case "e" | "f" | "g":
                return leaf.floats()
            case "d:":
                return leaf.decimals(int(kind.split(",")[1]))
            case "td":
                return leaf.moments("D" if kind == "tdD" else "ms", days=True)
            case "ts":
                return leaf.moments(_UNITS[kind[2]], zoned=bool(kind[4:]))
            case "tt" | "tD":
                return leaf.spans(_UNITS[kind[2]])
            case "ti" if kind == "tin":
                return leaf.intervals()
            case "ti":
                leaf.notes.append("intervals were read as numbers of months")
        return leaf.integers()


def _share_out(env: Context, gatherers: list[_Gatherer], batch: Any, start: int, size: int) -> None:
    """Give each gatherer its part of some rows. A cursor is made only if one needs it."""
    first, missing, cursor = start + batch.offset, gaps_in(batch, start, size), None
    for gatherer in gatherers:
        env.poll()
        if gatherer.plain:
            gatherer.plain.take(batch.child(gatherer.path.steps[0]), first, size, missing)
        else:
            cursor = cursor or _Cursor.at(batch, slice(start, start + size), np.zeros(size, BOOL))
            gatherer.take(cursor)


def arrow_columns(
    reading: Reading,
    schema: Any,
    batches: Iterable[Any],
    *,
    rows: int = 0,
    likely_most: int = 0,
    metadata: dict[str, str] | None = None,
    meanings: Sequence[Meaning] = (),
    bits: Mapping[int, int] | None = None,
) -> list[Column]:
    """`rows` is how many there are, if that is known, and `likely_most` a guess at a bound.

    `metadata` and `meanings` replace what the schema says. `bits` has the places of the schema's
    columns whose numbers are to be given as they are, and what is to stand in their gaps.
    """
    paths, env = list(_leaves(schema)), reading.env
    metadata = metadata_of(schema) if metadata is None else metadata
    if len(meanings) != len(paths):
        meanings = [path.meaning for path in paths]
    titles, index = [path.title for path in paths], _range_index(metadata)
    names = column_names(reading, [*titles, *index])
    most = reading.limit or 2**62
    reserve((min(rows, most), len(paths)))
    extent = Extent(min(rows, most), likely_most, len(paths))
    gatherers = [
        _Gatherer(reading, name, path, meaning, extent, (bits or {}).get(path.steps[0]))
        for name, path, meaning in zip(names, paths, meanings, strict=False)
    ]
    count = 0
    for batch in batches:
        length = min(len(batch), most - count)
        for start in range(0, length, _ROWS_AT_ONCE):
            size = min(_ROWS_AT_ONCE, length - start)
            _share_out(env, gatherers, batch, start, size)
            count += size
            if rows:
                env.meter.advance(count, rows)
        if count == most:
            break
    kinds = kinds_record.recorded_kinds(metadata.get(kinds_record.KEY, ""), titles)
    columns = [
        replace(gatherer.column(), kind=kind, place=gatherer.path.steps[0])
        for gatherer, kind in zip(polled(env, gatherers), kinds, strict=True)
    ]
    for name, labels in zip(names[len(paths) :], index.values(), strict=True):
        if len(labels := labels[:most]) == count:
            leaf = Leaf(reading, name, np.array(labels, INT), np.zeros(count, BOOL))
            columns.insert(0, Column(name, leaf.integers()))
        else:
            reading.notes.append(f"the index {name} was left out, since it no longer fits the rows")
    return columns


def _range_index(metadata: dict[str, str]) -> dict[str, range]:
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
