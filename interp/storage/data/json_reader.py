"""Reads JSON: an array of rows, a row on each line, or an object of columns."""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from interp.storage.data.layout import Row, column_names, find_layout
from interp.storage.data.reading import Column, Reading, excerpt, polled
from interp.storage.data.typed_cells import Native, native_cells
from interp.storage.files import read_text
from interp.values.limits import reserve

_BYTES_PER_BYTE = 20  # of Python's objects
_NO_MEMBERS: dict[str, Any] = {}
_SPACE = re.compile(r"\s*")


def read_json(reading: Reading) -> list[Column]:
    reserve((reading.path.stat().st_size,), _BYTES_PER_BYTE)
    text = read_text(reading.path, reading.choices.encoding or "")
    reading.note_encoding(text.encoding)
    documents = list(_documents(reading, text.text))
    if not documents:
        raise reading.error("it is empty")
    titles, columns = _grid(reading, documents[0] if len(documents) == 1 else documents)
    found = []
    for name, items in zip(column_names(reading, titles), columns, strict=True):
        cells = native_cells(reading, [_text(item) for item in polled(reading.env, items)])
        cells.keeps_blanks = True
        found.append(Column(name, cells))
    return found


def _documents(reading: Reading, text: str) -> Iterator[Any]:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        reading.env.poll()
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            raise reading.error(f"an object has the key {excerpt(max(keys, key=keys.count))} twice")
        return found

    # Numbers stay as they are written, so that `columns` can see to it that no digit is lost.
    decoder = json.JSONDecoder(
        object_pairs_hook=members,
        parse_float=Native,
        parse_int=Native,
        parse_constant=Native,
        strict=False,
    )
    end = 0
    while (space := _SPACE.match(text, end)) and space.end() < len(text):
        try:
            document, end = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            near = text[max(error.pos - 10, error.pos - error.colno + 1) : error.pos + 20]
            raise reading.error(
                f"it is not valid JSON at line {error.lineno}, column {error.colno}, "
                f"near {excerpt(near)}: {_cause(error)}"
            ) from None
        yield document


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#", "```")):
        return "JSON has no comments or code fences"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "no comma may follow the last item"
    return error.msg.lower() if after else "the file ends too soon"


def _grid(reading: Reading, document: Any) -> tuple[list[str], list[list[Any]]]:
    """The titles, and the items of each column."""
    if isinstance(document, dict):
        arrays = {key: item for key, item in document.items() if isinstance(item, list)}
        tables = [key for key, items in arrays.items() if items and isinstance(items[0], dict)]
        if len(tables) == 1:
            if others := [key for key in document if key != tables[0]]:
                reading.notes.append(f"read the rows in {tables[0]}, and not {', '.join(others)}")
            return _grid(reading, arrays[tables[0]])
        if tables:
            raise reading.error(f"it holds several tables: {', '.join(tables)}")
        if len(arrays) < len(document):
            return _grid(reading, [document])
        if len(set(map(len, arrays.values()))) > 1:
            lengths = ", ".join(f"{key} has {len(items)}" for key, items in arrays.items())
            raise reading.error(f"its columns differ in length: {lengths}")
        return list(arrays), [items[: reading.limit] for items in arrays.values()]
    if not isinstance(document, list) or not document:
        raise reading.error("it holds no table")
    if all(isinstance(item, list) and item for item in document):
        return _from_arrays(reading, document)
    return _from_objects(reading, document[: reading.limit], "")


def _from_objects(
    reading: Reading, items: list[Any], title: str
) -> tuple[list[str], list[list[Any]]]:
    """A column for each key, at any depth, and one for the items that are not objects."""
    env = reading.env
    if dict not in set(map(type, items)):
        return [title or "value"], [items]
    titles, columns = [], []
    if any(item is not None and type(item) is not dict for item in polled(env, items)):
        titles.append(title or "value")
        columns.append([None if type(item) is dict else item for item in items])
    rows = [item if type(item) is dict else _NO_MEMBERS for item in polled(env, items)]
    keys = dict.fromkeys(chain.from_iterable(polled(env, rows)))
    reserve((len(rows), len(keys)), 16)
    for key in keys:
        inner = [row.get(key) for row in polled(env, rows)]
        more_titles, more_columns = _from_objects(reading, inner, f"{title} {key}".strip())
        titles += more_titles
        columns += more_columns
    return titles, columns


def _from_arrays(reading: Reading, arrays: list[list[Any]]) -> tuple[list[str], list[list[Any]]]:
    rows = (Row(number, list(map(_text, items))) for number, items in enumerate(arrays, 1))
    layout = find_layout(reading, polled(reading.env, rows))
    body, width = list(layout.body), len(layout.titles)
    for row in body:
        if len(row.cells) != width:
            raise reading.error(f"row {row.line} has {len(row.cells)} items, and not {width}")
    return layout.titles, [[row.cells[place] for row in body] for place in range(width)]


def _text(item: Any, *, inner: bool = False) -> str:
    """A cell. An array stays in one, as its JSON text."""
    if isinstance(item, str):
        return json.dumps(item, ensure_ascii=False) if inner and type(item) is str else item
    if isinstance(item, list):
        return "[" + ",".join(_text(each, inner=True) for each in item) + "]"
    if isinstance(item, dict):
        pairs = (f"{_text(k, inner=True)}:{_text(v, inner=True)}" for k, v in item.items())
        return "{" + ",".join(pairs) + "}"
    return "" if item is None and not inner else Native(json.dumps(item))
