"""How DuckDB is to read attached files, so that it sees what `[]read` would give.

It reads the plain columns of Parquet where they are. If there is anything else, such as CSV, it
reads a temporary copy, which `[]read`'s own code has converted.
"""

import contextlib
import os
import re
import shutil
import socket
import tempfile
import weakref
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

from interp.sql.copies import FILE, Columns, copied
from interp.sql.database import literal, quoted
from interp.sql.parquet_files import FINITE, Footer, plain_columns
from interp.storage.files import file_errors
from interp.tablefiles.arrow.engine import Engine
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.cells.table_types import typed_table
from interp.tablefiles.choices import Choices
from interp.tablefiles.delimited.reader import read_delimited
from interp.tablefiles.reading import Column, Reading
from interp.tablefiles.sources import listing, unpacking
from interp.tablefiles.sources.joining import Part, joined, with_partitions
from interp.tablefiles.sources.sniffing import COMPRESSIONS, format_of
from interp.tablefiles.spool import spooled
from interp.tablefiles.writing.spelling import spelled
from interp.values import gaps
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, GAPPED, INT, MONTH, SYMBOL
from interp.values.model import as_array

_MOST_REMEMBERED = 32
_TYPES = {BOOL: "BOOLEAN", INT: "BIGINT", FLOAT: "DOUBLE", SYMBOL: "VARCHAR"}
_TYPES |= {DATE: "DATE", MONTH: "DATE", DATETIME: "TIMESTAMP"}
_LARGE_FILES = "/var/tmp"  # /tmp may be in memory


@dataclass
class Files:
    paths: list[Path]
    columns: Columns
    notes: list[str]
    unchecked: dict[str, str]  # the columns of floats, with any NaN and infinity still in them


# By location, the latest last. Files are described again only after a change.
_known: dict[str, tuple[object, Files]] = {}


def describe(duck: Engine, location: str) -> Files:
    reading = Reading(duck.env, Path(location), Choices())
    with file_errors("read", location):
        if listing.is_several(reading.path):
            found = listing.files_of(reading)
        else:
            found = [(reading.name, reading.path)]
        states = [(path, os.stat(path)) for _, path in found]  # noqa: PTH116
    state = [(path, s.st_size, s.st_mtime_ns, s.st_ino) for path, s in states]
    entry = _known.pop(location, None)
    if entry is None or entry[0] != state or not entry[1].paths[0].exists():
        entry = None  # the old copy goes first
        entry = state, _described(duck, reading, found)
    _known[location] = entry
    if len(_known) > _MOST_REMEMBERED:
        del _known[next(iter(_known))]
    return entry[1]


def _described(duck: Engine, reading: Reading, found: list[tuple[str, Path]]) -> Files:
    is_chosen = "TMPDIR" in os.environ or not os.access(_LARGE_FILES, os.W_OK)
    place = tempfile.gettempdir() if is_chosen else _LARGE_FILES
    with (
        file_errors("attach", reading.name),
        tempfile.TemporaryFile(dir=place) as reading.spool,
        contextlib.closing(reading.scratch),
    ):
        owns = [reading.of_part(path, name) for name, path in found]
        files = Files([own.path for own in owns], {}, reading.notes, {})
        stored = [Footer(duck, own) for own in owns if format_of(own) == "parquet"]
        if 0 < len(stored) < len(owns):
            raise reading.error(
                "it holds Parquet files and others; attach a pattern such as *.parquet"
            )
        duck.run("SET VARIABLE files = $1", [list(map(duck.scratch_name, files.paths))])
        plain = plain_columns(duck, stored) if stored else {}
        parts = []
        for at, own in enumerate(owns):
            with reading.env.meter.part(at, 1, 2 * len(owns)):
                reading.env.poll()
                columns = stored[at].columns(plain) if stored else _text_columns(own)
            parts.append(with_partitions(Part(own, columns)))
        whole = joined(reading, parts)
        for name, count in Counter(column.name.lower() for column in whole).items():
            if count > 1:
                raise reading.error(f"SQL cannot tell its columns that are named {name} apart")
        if listing.is_several(reading.path):
            keys = [x for x in whole if not any(x.name in each.leaves for each in stored)]
            if stored and len(plain) + len(keys) == len(whole):
                plain |= _partitions(reading, parts, keys)
        else:
            reading.notes[:] = (note.removeprefix(f"{reading.name}: ") for note in reading.notes)
        if others := [column for column in whole if column.name not in plain]:
            folder = _folder_for_copy(place)
            remove = weakref.finalize(files, shutil.rmtree, folder, ignore_errors=True)
            try:
                with reading.env.meter.part(1, 1, 2):
                    files.paths, plain = copied(duck, reading, parts, others, plain, folder)
            except BaseException:
                remove()
                raise
    files.columns = {x.name: plain[x.name] for x in whole if x.name in plain}
    for name, (sql, kind) in files.columns.items():
        if kind == FLOAT:
            files.unchecked[name], files.columns[name] = sql, (FINITE.format(sql), FLOAT)
    # `[]attach` takes no choices, so what a note says of them does not hold.
    files.notes = [re.sub(r"; (?:if letters.*|'\w+:[^']*' .*)", "", note) for note in reading.notes]
    return files


def _folder_for_copy(place: str) -> Path:
    """The copies that a killed process has left go first, since they may be huge."""
    import psutil

    prefix = f"eli-copy-{socket.gethostname()}-"  # the place may be shared between machines
    for old in Path(place).glob(f"{prefix}*"):
        process = old.name.removeprefix(prefix).partition("-")[0]
        if process.isdecimal() and not psutil.pid_exists(int(process)):
            shutil.rmtree(old, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix=f"{prefix}{os.getpid()}-", dir=place))


def _text_columns(reading: Reading) -> list[Column]:
    with contextlib.closing(reading.scratch):
        if (kind := format_of(reading)) in COMPRESSIONS:
            unpacking.decompress(reading, kind)
        if format_of(reading) != "text":
            raise reading.error(
                "only Parquet and CSV files can be attached; "
                "read it with []read, and write it as .parquet"
            )
        return [replace(x, content=spooled(reading, x.content)) for x in read_delimited(reading)]


def _partitions(reading: Reading, parts: list[Part], keys: list[Column]) -> Columns:
    """The columns of folders such as `day=7`, from each file's name, or else none of them.

    DuckDB skips the files that a condition on these rules out.
    """
    trial = replace(reading, notes=[], doubts=[])
    table, columns = typed_table(trial, keys), {}
    names = [part.reading.path.as_posix() for part in parts if part.rows]
    titles = {x for part in parts for x in re.findall(r"([^/=]+)=[^/]*/", part.reading.name)}
    for name, values in zip(table.names, map(as_array, table.columns), strict=True):
        own = (x for x in titles if column_names(replace(trial, notes=[]), [unquote(x)]) == [name])
        pattern = rf".*/(?:{'|'.join(map(re.escape, own))})=([^/]*)/"
        texts = [found[1] if (found := re.match(pattern, x)) else None for x in names]
        values = gaps.as_exact(values)
        pairs = set(zip(texts, spelled(values), strict=True))
        if trial.doubts or None in texts or len(pairs) > len(set(texts)):
            return {}
        sql = f"regexp_extract({quoted(FILE)}, {literal(pattern)}, 1)"
        suffix = "-01" * (values.dtype == MONTH)
        if cases := [f"WHEN {literal(x or '')} THEN {literal(y)}" for x, y in pairs if x != y]:
            sql = f"CASE {sql} {' '.join(cases)} ELSE {sql} END"
        kind = INT if values.dtype == GAPPED else values.dtype
        sql = f"NULLIF({sql}, '')" + f" || '{suffix}'" * bool(suffix)
        columns[name] = f"CAST({sql} AS {_TYPES.get(kind, 'TIME')})", kind
    reading.notes += trial.notes
    return columns
