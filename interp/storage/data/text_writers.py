"""Writes the text formats: CSV and its kin, JSON and XML. All are UTF-8."""

import html
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from interp.errors import EliError
from interp.storage.data.cells import guarded
from interp.storage.data.columns import stays_text
from interp.storage.data.flat import Flat, row_count
from interp.storage.data.reading import BLOCK, excerpt
from interp.storage.data.records import ROW_OF_GAPS
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, GAPPED, INT, OBJECT, SYMBOL, TEMPORAL, Array
from interp.values.model import items_of
from interp.values.symbols import distinct
from interp.values.temporal import spell

_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^\s|\s$')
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


def _rows(
    env: Context, table: Flat, texts: list[Escape], stamp: Escape = str
) -> Iterator[tuple[str, ...]]:
    for start in range(0, row_count(table), BLOCK):
        env.poll()
        blocks = (vector[start : start + BLOCK] for vector in table.values())
        yield from zip(*map(spelled, blocks, texts, [stamp] * len(table)), strict=True)


def _in_quotes(text: str) -> str:
    return '"' + guarded(text).replace('"', '""') + '"'


def _field(text: str) -> str:
    return _in_quotes(text) if _NEEDS_QUOTES.search(text) else guarded(text)


def write_delimited(env: Context, table: Flat, path: Path, separator: str) -> None:
    """A column of symbols that would be read as something else is in quotes, name and all."""
    texts: list[Escape] = [
        _in_quotes if vector.dtype == SYMBOL and not stays_text(env, vector) else _field
        for vector in table.values()
    ]
    gaps = ROW_OF_GAPS + separator * (len(table) - 1)
    with path.open("x", encoding="utf-8", newline="") as file:
        file.write(
            separator.join(text(name) for text, name in zip(texts, table, strict=True)) + "\n"
        )
        rows = _rows(env, table, texts)
        file.writelines((separator.join(row) if any(row) else gaps) + "\n" for row in rows)


def _json_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def write_json(env: Context, table: Flat, path: Path) -> None:
    """An array with an object for each row. With no rows, only empty columns can keep the names."""
    keys = [_json_string(name) + ": " for name in table]
    with path.open("x", encoding="utf-8", newline="") as file:
        if not row_count(table):
            file.write("{" + ", ".join(key + "[]" for key in keys) + "}\n")
            return
        for number, row in enumerate(_rows(env, table, [_json_string] * len(table), _json_string)):
            members = ", ".join(key + (cell or "null") for key, cell in zip(keys, row, strict=True))
            file.write(f"{',' if number else '['}\n  {{{members}}}")
        file.write("\n]\n")


def _xml_text(text: str) -> str:
    if found := _NOT_IN_XML.search(text):
        raise EliError("domain error", f"XML cannot hold the {found[0]!a} in {excerpt(text)}")
    return html.escape(text).replace("\r", "&#13;")


def write_xml(env: Context, table: Flat, path: Path) -> None:
    """An element for each row, and in it one for each column, empty for a missing value."""
    tags = [
        (f"<{name}>", f"</{name}>")
        if _XML_NAME.fullmatch(name)
        else (f'<column name="{_xml_text(name)}">', "</column>")
        for name in table
    ]
    with path.open("x", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n<table>\n')
        for row in _rows(env, table, [_xml_text] * len(table)):
            cells = (start + cell + end for (start, end), cell in zip(tags, row, strict=True))
            file.write(f"  <row>{''.join(cells)}</row>\n")
        file.write("</table>\n")
