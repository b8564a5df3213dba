"""Importing and exporting tables, for a window or a program. Failures are raised as `Halt`.

`sheets`, `preview`, `suggested_name` and `import_line` touch no workspace, so any thread may call
them. `import_table` and `export_table` belong to the thread that uses the session.
"""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interp.display.cells import EXACT, cells
from interp.errors import EliError, Report
from interp.session import Session
from interp.storage.faults import as_halt
from interp.syntax.lexer import is_name
from interp.syntax.literals import quoted
from interp.tablefiles import formats
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.choices import SEPARATORS, Choices, DateOrder, DecimalMark, parse_choices
from interp.tablefiles.formats import READ_SUFFIXES, WRITE_SUFFIXES, written_suffix
from interp.tablefiles.reading import Reading
from interp.tablefiles.sources.listing import locate
from interp.tablefiles.writing.writable import as_table
from interp.values.context import Context
from interp.values.model import Collection, List, Value, as_array, items_of, type_name
from interp.values.tables import Table, rows_at

__all__ = [
    "READ_SUFFIXES",
    "SEPARATORS",
    "WRITE_SUFFIXES",
    "Choices",
    "DateOrder",
    "DecimalMark",
    "Preview",
    "Survey",
    "export_line",
    "export_table",
    "import_line",
    "import_table",
    "preview",
    "sheets",
    "suggested_name",
    "survey",
    "written_suffix",
]

_DETECT = Choices()
_ROWS_JUDGED = 2000
_ARRAY_COLUMNS = _ITEMS_SHOWN = 100


class Preview(NamedTuple):
    """The start of a table. Later rows may yet change a type, or settle a doubt."""

    names: tuple[str, ...]
    types: tuple[str, ...]  # such as "integer", "date" or "symbol"
    rows: tuple[tuple[str, ...], ...]  # as ELI displays them
    notes: tuple[str, ...]  # what was left out, changed or guessed
    doubts: tuple[str, ...]  # what makes an import fail until a choice settles it


class Survey(NamedTuple):
    members: tuple[str, ...]  # of an archive
    sheets: tuple[str, ...]  # they are offered even if the chosen one cannot be read
    preview: Preview | Report


def _reading(env: Context, path: Path, choices: Choices, limit: int | None = None) -> Reading:
    """The choices are checked as `[]read` checks them."""
    return Reading(env, path, parse_choices(str(choices)), limit)


@contextlib.contextmanager
def _halting() -> Iterator[None]:
    try:
        yield
    except BaseException as error:  # a reader's panic is no Exception
        raise as_halt(error) from None


def survey(
    path: Path, choices: Choices = _DETECT, session: Session | None = None, rows: int = 50
) -> Survey:
    """What can be chosen in a file, and its first rows. A session can interrupt it."""
    with session.running() if session else _halting() as ws:
        reading = _reading(ws or Context(), path, choices, max(rows, _ROWS_JUDGED))
        try:
            found: Preview | Report = _preview(reading, rows)
        except EliError as error:
            found = error.report
        offered = (tuple(reading.offers.get(key, ())) for key in ("member", "sheet"))
        return Survey(next(offered), next(offered), found)


def sheets(path: Path) -> tuple[str, ...]:
    """The sheets of a workbook, or the tables in JSON. Any other file has none."""
    return survey(path).sheets


def preview(path: Path, choices: Choices = _DETECT, rows: int = 50) -> Preview:
    """The first rows. A sheet or a JSON file has to be parsed whole for it; the others do not."""
    with _halting():
        return _preview(_reading(Context(), path, choices, max(rows, _ROWS_JUDGED)), rows)


def _preview(reading: Reading, rows: int) -> Preview:
    table = formats.read_table(reading)
    if not isinstance(table, Table):
        array = np.atleast_1d(as_array(table))
        reading.notes.insert(0, "this is an array, and is imported as one")
        table = as_table(array.reshape(len(array), math.prod(array.shape[1:]))[:, :_ARRAY_COLUMNS])
    shown = [_shown(rows_at(column, slice(rows))) for column in table.columns]
    return Preview(
        table.names,
        tuple(map(type_name, table.columns)),
        tuple(zip(*shown, strict=True)),
        tuple(reading.notes),
        tuple(reading.doubts),
    )


def _shown(column: Value) -> list[str]:
    if isinstance(column, List):
        return [_in_one_line(item) for item in items_of(column)]
    return cells(as_array(column), EXACT, backticks=False)


def _in_one_line(value: Value) -> str:
    if isinstance(value, Collection):
        return value.noun
    if isinstance(value, List):
        return f"({';'.join(map(_in_one_line, items_of(value)[:_ITEMS_SHOWN]))})"
    return " ".join(cells(as_array(value).ravel()[:_ITEMS_SHOWN], EXACT))


def suggested_name(path: Path) -> str:
    """A variable's name that is close to the file's."""
    stem = Path(path.stem).stem if Path(path.stem).suffix.lower() in READ_SUFFIXES else path.stem
    title = stem if any(map(str.isalnum, stem)) else path.parent.name  # as for *.csv
    return column_names(_reading(Context(), path, _DETECT), [title])[0]


def import_table(
    session: Session, name: str, path: Path, choices: Choices = _DETECT
) -> tuple[str, ...]:
    """Assign the file's table to a variable, and give the notes on it."""
    with session.action(f"Import of {name}"), session.running() as ws:
        if not is_name(name):
            raise EliError("syntax error", f"{name!r} is not a name")
        reading = _reading(ws, locate(ws.folders, str(path)), choices)
        ws.assign(name, formats.read_whole(reading))
        return tuple(reading.notes)


def export_table(session: Session, name: str, path: Path) -> None:
    """Write the table in a variable, in the format that the suffix names."""
    with session.running() as ws:
        formats.write_table(ws, session.value(name), ws.folders.place(str(path)))


def import_line(name: str, path: Path, choices: Choices = _DETECT) -> str:
    """The ELI line that does what `import_table` does."""
    left = f"{quoted(str(choices))} " if str(choices) else ""
    return f"{name}<-{left}[]read {quoted(str(path))}"


def export_line(name: str, path: Path) -> str:
    """The ELI line that does what `export_table` does."""
    return f"{name} []write {quoted(str(path))}"
