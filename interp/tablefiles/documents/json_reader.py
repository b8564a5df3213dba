"""Reads JSON: one document, or a row on each line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from interp.errors import EliError
from interp.storage.files import read_text
from interp.tablefiles.cells.typed_cells import Native
from interp.tablefiles.documents.json_shapes import columns_of, fields_of, table_in
from interp.tablefiles.reading import OBJECT_BYTES, Column, Reading, excerpt
from interp.tablefiles.sources.sniffing import LINE_SUFFIXES
from interp.values.limits import reserve

_SPACE = re.compile(r"\s*")


def read_json(reading: Reading) -> list[Column]:
    reserve((reading.path.stat().st_size,), OBJECT_BYTES)
    try:
        text = read_text(reading.path, reading.choices.encoding or "")
    except EliError as error:  # it names the path, which may be a scratch file's
        error.message = error.message.replace(str(reading.path), reading.name)
        raise
    reading.note_encoding(text.encoding)
    documents = list(_documents(reading, text.text))
    has_lines = reading.suffix in LINE_SUFFIXES
    if not documents:
        if has_lines:
            return []
        raise reading.error("it is empty")
    is_row = has_lines and isinstance(documents[0], dict) and reading.choices.sheet is None
    table = table_in(reading, documents[0]) if len(documents) == 1 and not is_row else documents
    if table is documents and reading.choices.sheet is not None:
        raise reading.error("it has a row on each line, and so no tables to choose from")
    return columns_of(reading, fields_of(reading, table), _marked_keys(text.text))


def _marked_keys(text: str) -> set[str]:
    """Those that `[]write` followed with a tab, since their symbols look like something else."""
    first = re.match(r"(?:\[\n  )?\{(.*)\},?\n", text)
    return set(re.findall(r'"(\w+)":\t', first[1])) if first else set()


def _documents(reading: Reading, text: str) -> Iterator[Any]:
    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        reading.env.poll()
        reading.env.meter.tick()
        found = dict(pairs)
        if len(found) < len(pairs):
            keys = [key for key, _ in pairs]
            raise reading.error(f"an object has the key {excerpt(max(keys, key=keys.count))} twice")
        return found

    # Numbers stay as they are written, so that typing can see that no digit is lost.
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
        reading.env.meter.advance(end, 2 * len(text))
        yield document


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#", "```")):
        return "JSON has no comments or code fences"
    # Python points at the bracket until 3.12, and then at the comma.
    if re.match(r",\s*[]}]", after) or (before.endswith(",") and after.startswith(("]", "}"))):
        return "no comma may follow the last item"
    return error.msg.lower() if after else "the file ends too soon"
