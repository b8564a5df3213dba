"""The columns of several files as one table's, before they get their types from all the rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import filterfalse
from pathlib import PurePosixPath
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from interp.tablefiles.cells.column_types import Draft, as_symbols, plain_values
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.cells.numbers import has_tenths, is_version
from interp.tablefiles.choices import DecimalMark
from interp.tablefiles.list_columns import nested
from interp.tablefiles.reading import Cells, Column, Converted, Reading, listed, polled
from interp.tablefiles.writing.spelling import spelled
from interp.values import gaps
from interp.values.kinds import BOOL, FLOAT, GAPPED, INT, SYMBOL, TEMPORAL, Array
from interp.values.limits import reserve
from interp.values.model import List, items_of, object_array
from interp.values.packed import offsets_of

NO_PARTITION = "__HIVE_DEFAULT_PARTITION__"


class Part(NamedTuple):
    reading: Reading
    columns: list[Column]

    @property
    def rows(self) -> int:
        first = self.columns[0]
        return len(first.nesting[0]) - 1 if first.nesting else _size(first)


def _size(column: Column) -> int:
    match column.content:
        case Cells(positions=items) | Converted(vector=items) | List(items=items):
            return len(items)
    return len(column.content)


def partitions_of(name: str) -> dict[str, str]:
    """The key and the value of each folder such as `day=7` on the way to a file."""
    folders = (each.partition("=") for each in PurePosixPath(name).parent.parts)
    values = {unquote(key): unquote(value) for key, equals, value in folders if key and equals}
    return {key: "" if value == NO_PARTITION else value for key, value in values.items()}


def with_partitions(part: Part) -> Part:
    """With a column for each of those folders."""
    values = partitions_of(part.reading.name)
    known, columns = {column.name for column in part.columns}, list(part.columns)
    for name, value in zip(column_names(part.reading, list(values)), values.values(), strict=True):
        if name not in known:
            texts = [value] if part.rows else []
            columns.append(
                Column(name, Cells(texts, np.zeros(part.rows, np.int32), decimal="point"))
            )
    return part._replace(columns=columns)


def joined(reading: Reading, parts: Sequence[Part]) -> list[Column]:
    first = parts[0]
    by_name = [{column.name: column for column in part.columns} for part in parts]
    for part, columns in zip(parts, by_name, strict=True):
        if odd := sorted(columns.keys() ^ by_name[0].keys()):
            raise reading.error(
                f"{first.reading.name} and {part.reading.name} differ in their columns: "
                f"only one of them has {listed(odd)}"
            )
    _gather_notes(reading, parts)
    if (
        len(
            separators := {
                x.reading.separator: x.reading.name for x in parts if x.reading.separator
            }
        )
        > 1
    ):
        raise reading.error(
            f"{' and '.join(separators.values())} have different separators, so their numbers "
            "may be written differently too; read them one at a time"
        )
    reading.separator = "".join(separators)
    reserve((sum(part.rows for part in parts), len(first.columns)))
    return [_column(reading, [columns[name] for columns in by_name]) for name in by_name[0]]


def _gather_notes(reading: Reading, parts: Sequence[Part]) -> None:
    """What holds for many files is said once."""
    files: dict[str, list[str]] = {}
    for part in parts:
        own = (f"column {column.name}: {x}" for column in part.columns for x in column.notes)
        for note in (*part.reading.notes, *own):
            files.setdefault(note, []).append(part.reading.name)
    reading.notes += (f"{listed(names, 2)}: {note}" for note, names in files.items())


def _column(reading: Reading, parts: list[Column]) -> Column:
    first = parts[0]
    kind = first.kind if len({part.kind for part in parts}) == 1 else None
    unnamed = all(part.unnamed for part in parts)
    if len({len(x.nesting) for x in parts}) > 1 or any(isinstance(x.content, List) for x in parts):
        return Column(first.name, _as_list(reading, parts))
    nesting = tuple(
        offsets_of(np.concatenate(list(map(np.diff, level))))
        for level in zip(*(part.nesting for part in parts), strict=True)
    )
    content: Cells | Converted | None = None
    if not all(isinstance(part.content, Cells) for part in parts):
        content = _typed(reading, parts)
    content = content or _merged(reading, [as_cells(reading, part) for part in parts])
    return Column(first.name, content, unnamed, kind, nesting=nesting)


def _as_list(reading: Reading, parts: list[Column]) -> List:
    items = []
    for part in parts:
        content = part.content
        if not isinstance(content, List | np.ndarray):
            cells = as_cells(reading, part)
            content = Draft(reading, part.name, cells).values(set(), set())[cells.positions]
        is_list = isinstance(content, List)
        items += items_of(
            content if is_list else nested(reading.env, np.asarray(content), part.nesting)
        )
    return List(object_array(items))


def _typed(reading: Reading, parts: list[Column]) -> Converted | None:
    """The column, if each file settles its own part with nothing to tell, and the parts agree."""
    vectors, marks = [], frozenset[DecimalMark]()
    tenths = version = False
    # A text file gives symbols only for words, and then the other files' cells are words too.
    has_words = reading.separator and any(
        getattr(x.content, "dtype", None) == SYMBOL for x in parts
    )
    for part in parts:
        content = part.content
        if isinstance(content, Cells):
            tenths |= any(map(has_tenths, content.texts))
            version |= any(map(is_version, content.texts))
            values = (
                as_symbols(reading, content)
                if has_words
                else plain_values(reading, part.name, content)
            )
            if values is None:
                return None
            content = values[content.positions]
        elif isinstance(content, Converted):
            if content.notes or content.assumed:
                return None
            marks |= content.marks
            tenths, version = tenths or content.has_tenths, version or content.has_version
            content = content.vector
        vectors.append(np.asarray(content))
    vector = concatenated(vectors)
    if vector is None or len(marks) > 1 or (tenths and version and vector.dtype == FLOAT):
        return None
    return Converted(vector, [], marks)


def is_blank(vector: Array) -> bool:
    """Whether it has no values, so that its kind says nothing."""
    if vector.dtype in (INT, BOOL, SYMBOL):
        return not vector.size or (vector.dtype == SYMBOL and not vector.any())
    return bool(np.isnan(vector).all())


def are_truths(numbers: Array) -> bool:
    return bool(((numbers == 0) | (numbers == 1) | np.isnan(numbers)).all())


def concatenated(vectors: list[Array]) -> Array | None:
    if len({vector.dtype for vector in vectors}) == 1:
        return np.concatenate(vectors)
    kinds = {vector.dtype for vector in vectors if not is_blank(vector)}
    if kinds == {SYMBOL} or (kinds and kinds <= TEMPORAL and len({x.kind for x in kinds}) == 1):
        kind = np.result_type(*kinds)
    elif kinds <= {INT, FLOAT}:
        if any(vector.dtype == INT and gaps.is_long(vector) for vector in vectors):
            return None
        has_gaps = any(vector.size and is_blank(vector) for vector in vectors)
        kind = INT if kinds == {INT} and not has_gaps else FLOAT
    elif kinds == {BOOL, FLOAT} and all(map(are_truths, filterfalse(is_blank, vectors))):
        kind = FLOAT  # as booleans are in a file that has gaps among them
    else:
        return None
    gap = "NaT" if kind in TEMPORAL else np.nan if kind == FLOAT else 0
    filled = (np.full(x.size, gap, kind) if is_blank(x) else x.astype(kind) for x in vectors)
    return np.concatenate(list(filled))


def as_cells(reading: Reading, column: Column) -> Cells:
    content = column.content
    if isinstance(content, Converted):
        content = content.recall() if content.recall else content.vector
    if isinstance(content, Cells):
        return content
    values, positions = np.unique(np.asarray(content), return_inverse=True)
    reserve(values.shape, 400)
    texts = [text.removesuffix(".0") if values.dtype == FLOAT else text for text in spelled(values)]
    if values.dtype == SYMBOL:
        return Cells(texts, positions, "verbatim")
    return Cells(texts, positions, decimal="point" if values.dtype in (FLOAT, GAPPED) else None)


def _merged(reading: Reading, parts: list[Cells]) -> Cells:
    places: dict[str, int] = {}
    positions = []
    for cells in parts:
        own = [places.setdefault(text, len(places)) for text in polled(reading.env, cells.texts)]
        positions.append(np.array(own, np.int32)[cells.positions])
    telling = [cells for cells in parts if any(cells.texts)] or parts
    kept = {cells.stored for cells in telling}
    marks = {cells.decimal for cells in telling} - {None}
    return replace(
        telling[0],
        texts=list(places),
        positions=np.concatenate(positions),
        stored="verbatim" if "verbatim" in kept else "untyped" if "untyped" in kept else "strings",
        decimal=marks.pop() if len(marks) == 1 else None,
    )
