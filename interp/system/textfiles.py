"""The system functions for plain text files."""

import os
from itertools import count
from pathlib import Path

from interp.display.text import display
from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.runtime.workspace import State, Workspace
from interp.storage.files import Appender, Text, file_errors, read_text, write_text
from interp.values import coerce
from interp.values.kinds import CHAR, OBJECT, SYMBOL
from interp.values.model import Collection, Packed, Value, items_of, kind_of, shape_of
from interp.values.packed import list_of_texts

_FIRST_HANDLE = 1000
_LINES_PER_WRITE = 2000
_NOT_TEXT = (
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".arrow", ".feather", ".npy"),
    *(".gz", ".bz2", ".zst", ".zip", ".eli"),
)


class OpenFiles(State):
    def __init__(self) -> None:
        self.by_handle: dict[int, Appender] = {}

    def clear(self) -> None:
        while self.by_handle:
            self.by_handle.popitem()[1].close()


@monadic("[]open", "open", "", "Opens a text file for appending, and returns its handle.", "")
def open_file(ws: Workspace, right: Value) -> Value:
    path = ws.folders.place(coerce.text(right, "a file name"))
    handle = next(
        number for number in count(_FIRST_HANDLE) if number not in ws.state(OpenFiles).by_handle
    )
    ws.state(OpenFiles).by_handle[handle] = Appender(path)
    return handle


@dyadic(
    "[]put",
    "put",
    "",
    "Appends a value, as it is displayed, to the file whose handle is on the left. Returns 0.",
    "",
)
def put(ws: Workspace, left: Value, right: Value) -> Value:
    handle = coerce.integer(ws, left, "a handle")
    if handle not in ws.state(OpenFiles).by_handle:
        raise EliError("file error", f"{handle} is not the handle of an open file")
    ws.state(OpenFiles).by_handle[handle].write("".join(line + "\n" for line in display(ws, right)))
    return 0


@monadic(
    "[]close",
    "close",
    "",
    "Closes a file. Returns 0, or 1 if the handle is not open.",
    "[]close 1000",
)
def close(ws: Workspace, right: Value) -> Value:
    file = ws.state(OpenFiles).by_handle.pop(coerce.integer(ws, right, "a handle"), None)
    if file:
        file.close()
    return int(file is None)


@monadic(
    "[]get",
    "get",
    "",
    "Reads the lines of a text file as a list of strings. '-' is standard input.",
    "",
)
def get(ws: Workspace, right: Value) -> Value:
    name = coerce.text(right, "a file name")
    lines = ws.host.read_lines() if name == "-" else read_text(ws.folders.find(name)).lines
    return list_of_texts(lines)


def are_lines(value: Value, *, can_be_table: bool) -> bool:
    """Whether `[]write` takes a value for lines. Symbols make a column where they can."""
    if isinstance(value, Collection):
        return False
    kind, rank = kind_of(value), len(shape_of(value))
    if kind == CHAR or rank > 1:
        return kind == CHAR and rank <= 2
    if not can_be_table:
        return kind in (OBJECT, SYMBOL)
    if kind != OBJECT:
        return False
    if type(value) is Packed:
        return bool(value.data.dtype == CHAR)
    items = items_of(value)
    return not items or any(kind_of(item) == CHAR for item in items)


def write_lines(ws: Workspace, value: Value, name: str) -> None:
    lines = coerce.texts(value, "each line")
    if name == "-":
        for start in range(0, len(lines), _LINES_PER_WRITE):
            ws.host.write("\n".join(lines[start : start + _LINES_PER_WRITE]) + "\n")
            ws.poll()
        return
    path, text = ws.folders.place(name), "\n".join([*lines, ""])
    if path.suffix.lower() in _NOT_TEXT:
        raise EliError("file error", f"{path.name} cannot hold lines of text; write a table to it")
    if path.parent == Path("/dev") or path.is_fifo():  # a stream must not be replaced by a file
        with file_errors("write", path), path.open("a", encoding="utf-8") as stream:
            stream.write(text)
    else:
        write_text(path, Text(text, newline=os.linesep))
