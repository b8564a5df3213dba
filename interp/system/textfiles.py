"""The system functions for plain text files."""

from itertools import count

from interp.display.text import display
from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.runtime.workspace import Workspace
from interp.storage.files import file_errors, open_for_append, read_text
from interp.values import coerce
from interp.values.model import Value
from interp.values.packed import list_of_texts

_FIRST_HANDLE = 1000


@monadic("[]open", "open", "", "Opens a text file for appending, and returns its handle.", "")
def open_file(ws: Workspace, right: Value) -> Value:
    path = ws.folders.place(coerce.text(right, "a file name"))
    handle = next(number for number in count(_FIRST_HANDLE) if number not in ws.files)
    ws.files[handle] = open_for_append(path)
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
    if handle not in ws.files:
        raise EliError("file error", f"{handle} is not the handle of an open file")
    file = ws.files[handle]
    with file_errors("write", file.name):
        file.write("".join(line + "\n" for line in display(ws, right)))
        file.flush()
    return 0


@monadic(
    "[]close",
    "close",
    "",
    "Closes a file. Returns 0, or 1 if the handle is not open.",
    "[]close 1000",
)
def close(ws: Workspace, right: Value) -> Value:
    file = ws.files.pop(coerce.integer(ws, right, "a handle"), None)
    if file:
        with file_errors("write", file.name):
            file.close()
    return int(file is None)


@monadic("[]get", "get", "", "Reads the lines of a text file as a list of strings.", "")
def get(ws: Workspace, right: Value) -> Value:
    lines = read_text(ws.folders.find(coerce.text(right, "a file name"))).lines
    return list_of_texts(lines)
