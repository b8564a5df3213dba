"""`[]sql` on an SQLite file."""

import contextlib
import datetime
import re
import sqlite3
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import numpy as np

from interp.errors import EliError, ErrorClass
from interp.sql.failures import point
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.choices import Choices
from interp.tablefiles.reading import BLOCK, Reading
from interp.values.context import Context
from interp.values.limits import reserve
from interp.values.model import Value, assemble, make_list
from interp.values.symbols import symbol, symbols
from interp.values.tables import Table

MAGIC = b"SQLite format 3\0"
_POLL_SECONDS = 0.05
_BYTES_PER_CELL = 64
_CLASSES: dict[str, ErrorClass] = {
    r"syntax error|incomplete input|unrecognized token|one statement": "syntax error",
    r"no such": "value error",
    r"bindings": "length error",
    r"locked|malformed|unable to open|not a database": "file error",
}


def on_sqlite_file(
    env: Context, path: Path, text: str, parameters: Sequence[object]
) -> tuple[Table, list[str]]:
    reading = Reading(env, path, Choices())
    try:
        with env.meter.task(f"Querying {path.name}"):
            titles, rows = _run(env, path, text, list(map(_bound, parameters)))
    except (sqlite3.Error, OverflowError, ValueError) as error:
        if getattr(error, "sqlite_errorname", "") == "SQLITE_READONLY_ROLLBACK":
            message = f"{path.name} has an unfinished change; open it with its own program first"
            raise EliError("file error", message) from None
        raise _error(str(error), text) from None
    names = column_names(reading, titles)
    columns = [_column(reading, name, [row[at] for row in rows]) for at, name in enumerate(names)]
    return Table(tuple(names), tuple(columns)), reading.notes


def _bound(value: object) -> object:
    """As SQLite's date, time and datetime write it. A fraction of a second has three digits."""
    if isinstance(value, datetime.datetime | datetime.time) and value.microsecond:
        return str(value)[:-3]
    return str(value) if isinstance(value, datetime.date | datetime.time) else value


def _authorize(action: int, name: str | None, argument: str | None, *_: object) -> int:
    """ATTACH and VACUUM INTO would make another file, and some settings outlast the connection."""
    is_setting = action == sqlite3.SQLITE_PRAGMA and argument is not None
    if is_setting and not re.search(r"(?i)(info|_list|_check)$", name or ""):
        return sqlite3.SQLITE_DENY
    return sqlite3.SQLITE_DENY * (action == sqlite3.SQLITE_ATTACH)


def _run(env: Context, path: Path, text: str, values: list[object]) -> tuple[list[str], list[Any]]:
    with path.open("rb") as file:
        # Even a reader would leave a write-ahead log and its index beside such a file.
        is_closed = file.read(19)[18:] == b"\2" and not Path(f"{path.resolve()}-wal").exists()
    written = path.stat().st_mtime_ns
    address = f"{path.absolute().as_uri()}?mode=ro&immutable={is_closed:d}"
    connection = sqlite3.connect(address, timeout=0.1, uri=True, check_same_thread=False)
    connection.set_authorizer(_authorize)
    connection.text_factory = lambda raw: raw.decode(errors="replace")

    def fetch() -> tuple[list[str], list[Any]]:
        cursor, rows = connection.execute(text, values), []
        if cursor.description is None:
            raise sqlite3.OperationalError("readonly")
        while block := cursor.fetchmany(BLOCK):
            rows += block
            reserve((len(rows), len(cursor.description)), _BYTES_PER_CELL)
        return [each[0] for each in cursor.description], rows

    with contextlib.closing(connection), ThreadPoolExecutor(1) as worker:
        work = worker.submit(fetch)
        try:
            while not wait([work], _POLL_SECONDS).done:
                env.poll()
                env.meter.tick()
        finally:
            while not work.done():
                connection.interrupt()
                wait([work], _POLL_SECONDS)
        if is_closed and path.stat().st_mtime_ns != written:  # it was read without a lock
            raise EliError("file error", f"{path.name} changed during the query; try again")
        return work.result()


def _error(message: str, text: str) -> EliError:
    if re.search(r"readonly|not authorized|authorization denied", message):
        return EliError("domain error", "[]sql only reads; give it a query")
    kind = next((kind for words, kind in _CLASSES.items() if re.search(words, message)), None)
    error = EliError(kind or "domain error", message)
    # Python does not pass on where it was, but the message names the word.
    named = re.search(r'near "(.*)":|no such \w+: (?:main\.)?(.*)', message)
    word = named and re.search(rf"(?<!\w){re.escape(named[1] or named[2] or '')}(?!\w)", text)
    return point(error, text, word.start()) if word else error


def _column(reading: Reading, name: str, cells: list[Any]) -> Value:
    """A cell of SQLite's may be of any type, whatever its column is declared to be."""
    reading.env.poll()
    types = set(map(type, cells)) - {type(None)}
    if bytes in types:
        reading.notes.append(f"column {name}: bytes were read as hexadecimal text")
        cells = [cell.hex() if isinstance(cell, bytes) else cell for cell in cells]
        types = types - {bytes} | {str}
    if types == {str}:
        return symbols(cell or "" for cell in cells)
    if float in types and (endless := sum(cell in (np.inf, -np.inf) for cell in cells)):
        reading.notes.append(f"column {name}: {endless:,} read as missing, for being infinite")
        cells = [None if cell in (np.inf, -np.inf) else cell for cell in cells]
    items = [np.nan if c is None else symbol(c) if isinstance(c, str) else c for c in cells]
    if str in types:
        reading.notes.append(f"column {name}: it holds both numbers and text, so it is a list")
        return make_list(items)
    return assemble(items)
