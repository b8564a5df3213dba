"""The system functions that read and write tables. What does the work is imported on first use."""

import re
from pathlib import Path, PurePath

from interp.errors import EliError
from interp.primitives.table import Task, dyadic, monadic
from interp.runtime.workspace import Workspace
from interp.system.textfiles import are_lines, write_lines
from interp.values import coerce
from interp.values.model import Value, chars


@monadic(
    "[]read",
    "read",
    "",
    "Reads a table from a CSV, Excel, Parquet, Arrow, JSON or other file, a folder or a pattern.",
    "",
)
def read(ws: Workspace, right: Value) -> Value:
    return read_with(ws, chars(""), right)


@dyadic(
    "[]read",
    "read with choices",
    "",
    "Reads a table from a file. The left argument is a sheet name, or options such as 'dates:dmy "
    "decimal:comma'.",
    "",
)
def read_with(ws: Workspace, left: Value, right: Value) -> Value:
    from interp.tablefiles.choices import parse_choices
    from interp.tablefiles.formats import read_whole
    from interp.tablefiles.reading import Reading
    from interp.tablefiles.sources.listing import locate

    choices = parse_choices(coerce.text(left, "a sheet's name or the choices"))
    name = coerce.text(right, "a file name")
    if name == "-":
        reading = Reading(ws, Path(name), choices, name="standard input")
        table = read_whole(reading, ws.host.standard_input())
    else:
        reading = Reading(ws, locate(ws.folders, name), choices)
        table = read_whole(reading)
    for note in reading.notes:
        ws.host.note(note)
    return table


@monadic(
    "[]write",
    "write by name",
    "",
    "Writes the table that has the same name as the file: 't.csv' writes t.",
    "",
    direct=False,
)
def write_by_name(ws: Workspace, right: Value) -> Task:
    name = PurePath(re.sub(r"(?i)\.gz$", "", coerce.text(right, "a file name"))).stem
    table = ws.lookup(name)
    if table is None:
        raise EliError("value error", f"there is no table {name}; put the table on the left")
    return write(ws, table, right)


@dyadic(
    "[]write",
    "write",
    "",
    "Writes the table, matrix or vector on the left to a file, in the format that its suffix "
    "names: .csv, .xlsx, .parquet, .arrow, .json and others. A list of strings is written as the "
    "lines of a text file, or to standard output for '-'.",
    "",
    direct=False,
)
def write(ws: Workspace, left: Value, right: Value) -> Task:
    """It is a task, though it calls nothing, because only a task can end without a result."""
    from interp.tablefiles.formats import write_table, written_suffix

    name = coerce.text(right, "a file name")
    if are_lines(left, can_be_table=bool(written_suffix(Path(name)))):
        write_lines(ws, left, name)
    else:
        write_table(ws, left, ws.folders.place(name))
    yield from ()
    return None
