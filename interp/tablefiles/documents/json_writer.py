"""Writes a table as JSON or JSON Lines, in UTF-8."""

import json
from itertools import pairwise
from operator import add
from typing import BinaryIO

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.tablefiles.list_columns import Nested, is_string
from interp.tablefiles.writing.spelling import is_misread, row_blocks, spelled
from interp.values import symbols
from interp.values.context import Context
from interp.values.kinds import COMPLEX, OBJECT, SYMBOL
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
from interp.values.tables import Dictionary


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
    for part in row_blocks(env, count):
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
