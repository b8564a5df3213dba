"""Importing and exporting tables, for a window or a program. Failures are raised as `Halt`.

`sheets`, `preview`, `suggested_name` and `import_line` touch no workspace, so any thread may call
them. `import_table` and `export_table` belong to the thread that uses the session.
"""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from interp.display.cells import EXACT, cells
from interp.errors import EliError
from interp.runtime.faults import as_halt
from interp.session import Session
from interp.storage.data import formats
from interp.storage.data.choices import SEPARATORS, Choices, DateOrder, DecimalMark, parse_choices
from interp.storage.data.formats import READ_SUFFIXES, WRITE_SUFFIXES
from interp.storage.data.layout import column_names
from interp.storage.data.reading import Reading
from interp.syntax.lexer import is_name
from interp.syntax.literals import quoted
from interp.values.context import Context
from interp.values.model import as_array, type_name

__all__ = [
    "READ_SUFFIXES",
    "SEPARATORS",
    "WRITE_SUFFIXES",
    "Choices",
    "DateOrder",
    "DecimalMark",
    "Preview",
    "export_line",
    "export_table",
    "import_line",
    "import_table",
    "preview",
    "sheets",
    "suggested_name",
]

_DETECT = Choices()
_ROWS_JUDGED = 2000


class Preview(NamedTuple):
    """The start of a table. Later rows may yet change a type, or settle a doubt."""

    names: tuple[str, ...]
    types: tuple[str, ...]  # such as "integer", "date" or "symbol"
    rows: tuple[tuple[str, ...], ...]  # as ELI displays them
    notes: tuple[str, ...]  # what was left out, changed or guessed
    doubts: tuple[str, ...]  # what makes an import fail until a choice settles it


def _reading(env: Context, path: Path, choices: Choices, limit: int | None = None) -> Reading:
    """The choices are checked as `[]read` checks them."""
    return Reading(env, path, parse_choices(str(choices)), limit)


@contextlib.contextmanager
def _halting() -> Iterator[None]:
    try:
        yield
    except BaseException as error:  # a reader's panic is no Exception
        raise as_halt(error) from None


def sheets(path: Path) -> tuple[str, ...]:
    """The sheets of a workbook. Any other file has none."""
    with _halting():
        return tuple(formats.sheets_of(_reading(Context(), path, _DETECT)))


def preview(path: Path, choices: Choices = _DETECT, rows: int = 50) -> Preview:
    """The first rows. A sheet or a JSON file has to be parsed whole for it; the others do not."""
    with _halting():
        reading = _reading(Context(), path, choices, max(rows, _ROWS_JUDGED))
        table = formats.read_table(reading)
        shown = [cells(as_array(column)[:rows], EXACT, backticks=False) for column in table.columns]
        return Preview(
            table.names,
            tuple(map(type_name, table.columns)),
            tuple(zip(*shown, strict=True)),
            tuple(reading.notes),
            tuple(reading.doubts),
        )


def suggested_name(path: Path) -> str:
    """A variable's name that is close to the file's."""
    return column_names(_reading(Context(), path, _DETECT), [path.stem])[0]


def import_table(
    session: Session, name: str, path: Path, choices: Choices = _DETECT
) -> tuple[str, ...]:
    """Assign the file's table to a variable, and give the notes on it."""
    with session.action(f"Import of {name}"), session.running() as ws:
        if not is_name(name):
            raise EliError("syntax error", f"{name!r} is not a name")
        reading = _reading(ws, ws.folders.find(str(path)), choices)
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
