"""Writes a table as XML, in UTF-8."""

import html
import re
from typing import BinaryIO

from interp.errors import EliError
from interp.tablefiles.reading import excerpt
from interp.tablefiles.writing.spelling import is_misread, spelled_rows
from interp.tablefiles.writing.writable import Flat, row_count
from interp.values.context import Context
from interp.values.kinds import SYMBOL

_XML_NAME = re.compile(r"(?!(?i:xml))[A-Za-zÀ-ÖØ-öø-˿Ά-ϿЀ-ԯ一-龥][A-Za-zÀ-ÖØ-öø-˿Ά-ϿЀ-ԯ一-龥0-9_]*")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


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
