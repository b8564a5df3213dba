"""Spells values as other programs read them, and writes JSON and XML. All is UTF-8."""

import html
import json
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import add
from pathlib import Path
from typing import BinaryIO

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.tablefiles.cells.column_types import are_words, stays_text
from interp.tablefiles.cells.text_column import are_plain
from interp.tablefiles.choices import Choices
from interp.tablefiles.list_columns import Nested, is_string
from interp.tablefiles.reading import BLOCK, Cells, Reading, excerpt
from interp.tablefiles.writing.writable import Flat, row_count
from interp.values import symbols
from interp.values.context import Context
from interp.values.kinds import BOOL, COMPLEX, FLOAT, GAPPED, INT, OBJECT, SYMBOL, TEMPORAL, Array
from interp.values.model import (
    Collection,
    List,
    Value,
    as_array,
    from_array,
    items_of,
    kind_of,
    text_of,
)
from interp.values.symbols import distinct, distinct_codes
from interp.values.tables import Dictionary
from interp.values.temporal import spell

_MAY_BE_ROWS = re.compile(r"[,\t].*[\r\n]|[\r\n].*[,\t]")
_MANY_SYMBOLS = 20_000
_SAMPLE = 1000
_XML_NAME = re.compile(r"(?!(?i:xml))[A-Za-zÀ-ÖØ-öø-˿Ά-ϿЀ-ԯ一-龥][A-Za-zÀ-ÖØ-öø-˿Ά-ϿЀ-ԯ一-龥0-9_]*")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")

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


def _blocks(env: Context, rows: int) -> Iterator[slice]:
    for start in range(0, rows, BLOCK):
        env.poll()
        env.meter.advance(start, rows)
        yield slice(start, start + BLOCK)


def spelled_rows(
    env: Context, vectors: Sequence[Array], texts: Sequence[Escape]
) -> Iterator[Iterator[tuple[str, ...]]]:
    """The rows in blocks, with each column's symbols escaped in its own way."""
    for part in _blocks(env, len(vectors[0])):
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


def _json_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _json_items(column: Nested) -> list[str]:
    items = [item or "null" for item in spelled(column.leaves, _json_string, _json_string)]
    for offsets in reversed(column.nesting):
        items = [f"[{', '.join(items[start:stop])}]" for start, stop in pairwise(offsets.tolist())]
    return items


def _json_value(name: str, value: Value) -> str:
    if isinstance(value, Dictionary) and kind_of(value.keys) == SYMBOL:
        keys = map(_json_string, spelled(as_array(value.keys)))
        items = (_json_value(name, item) for item in items_of(value.values))
        return "{" + ", ".join(map("{}: {}".format, keys, items)) + "}"
    if isinstance(value, Collection):
        raise EliError("domain error", f"column {name} holds a {value.noun}, which JSON cannot")
    array = as_array(value)
    if is_string(value):
        return _json_string(text_of(array))
    if array.ndim > 1 or array.dtype == OBJECT:
        inner = map(from_array, array) if array.ndim > 1 else items_of(value)
        return f"[{', '.join(_json_value(name, item) for item in inner)}]"
    vector = (
        symbols.symbols(cells(array.ravel(), EXACT)) if array.dtype == COMPLEX else array.ravel()
    )
    return _json_items(Nested(vector, (np.array([0, array.size]),) * array.ndim))[0]


def write_json(
    env: Context, table: dict[str, Nested | List], file: BinaryIO, *, as_lines: bool
) -> None:
    """An object for each row. A tab after a key marks symbols that look like something else."""
    keys = [
        _json_string(name) + (":\t" if _is_marked(env, column) else ": ")
        for name, column in table.items()
    ]
    first = next(iter(table.values()))
    count = first.rows if isinstance(first, Nested) else len(first.items)
    if not count and not as_lines:  # only empty columns can keep the names
        file.write(("{" + ", ".join(key + "[]" for key in keys) + "}\n").encode())
        return
    for part in _blocks(env, count):
        columns = (
            _json_items(column.part(part.start, part.stop))
            if isinstance(column, Nested)
            else [_json_value(name, item) for item in column.items[part]]
            for name, column in table.items()
        )
        rows = ("{" + ", ".join(map(add, keys, row)) + "}" for row in zip(*columns, strict=True))
        if as_lines:
            file.write(("\n".join(rows) + "\n").encode())
        else:
            file.write(((",\n  " if part.start else "[\n  ") + ",\n  ".join(rows)).encode())
    file.write(b"" if as_lines else b"\n]\n")


def _is_marked(env: Context, column: Nested | List) -> bool:
    if not isinstance(column, Nested) or column.leaves.dtype != SYMBOL:
        return False
    return is_misread(env, column.leaves)


def _xml_text(text: str) -> str:
    if found := _NOT_IN_XML.search(text):
        raise EliError("domain error", f"XML cannot hold the {found[0]!a} in {excerpt(text)}")
    return html.escape(text).replace("\r", "&#13;")


def write_xml(env: Context, table: Flat, file: BinaryIO) -> None:
    """An element for each row, and in it one for each column, empty for a missing value."""
    tags = [
        (f"<{name}>", f"</{name}>")
        if _XML_NAME.fullmatch(name)
        else (f'<column name="{_xml_text(name)}">', "</column>")
        for name in table
    ]
    marked = [name for name, x in table.items() if x.dtype == SYMBOL and is_misread(env, x)]
    about = {"symbols": marked} if row_count(table) else {"columns": list(table)}
    attributes = "".join(f' {key}="{_xml_text(" ".join(x))}"' for key, x in about.items() if x)
    file.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<table{attributes}>\n'.encode())
    for rows in spelled_rows(env, list(table.values()), [_xml_text] * len(table)):
        for row in rows:
            parts = (start + cell + end for (start, end), cell in zip(tags, row, strict=True))
            file.write(f"  <row>{''.join(parts)}</row>\n".encode())
    file.write(b"</table>\n")
