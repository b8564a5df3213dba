"""Reading and writing a table in any format. The modules for each are imported when needed."""

import contextlib
import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, cast

from interp.errors import EliError
from interp.storage.files import file_errors, replacing
from interp.tablefiles.cells.table_types import typed_table
from interp.tablefiles.reading import Column, Reading
from interp.tablefiles.sources import listing
from interp.tablefiles.sources.joining import Part, joined, with_partitions
from interp.tablefiles.sources.sniffing import (
    ARCHIVES,
    BY_SUFFIX,
    COMPRESSIONS,
    LINE_SUFFIXES,
    format_of,
)
from interp.tablefiles.writing import writable
from interp.values.context import Context
from interp.values.model import Value

READ_SUFFIXES = tuple(BY_SUFFIX)
WRITE_SUFFIXES = (
    *(".csv", ".tsv", ".xlsx", ".parquet", ".json", ".jsonl", ".arrow", ".feather"),
    *(".csv.gz", ".xml", ".txt"),
)
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".json", *LINE_SUFFIXES, ".xml")
_DEEPEST = 4  # files packed in one another
_GZIP_LEVEL = 4  # the higher ones take twice as long, to save a twentieth


def read_table(reading: Reading, given: Iterable[bytes] | None = None) -> Value:
    """The table or the array in a file, or in the `given` bytes.

    A column that is in doubt is left as symbols, and `reading.doubts` says why.
    """
    with (
        contextlib.closing(reading.scratch),
        file_errors("read", reading.path),
        reading.env.meter.task(f"Reading {reading.name}"),
    ):
        if given is not None:
            from interp.tablefiles.sources.unpacking import save_input

            save_input(reading, given)
        if listing.is_several(reading.path):
            content: Value | list[Column] = _several(reading, listing.files_of(reading), 0)
        else:
            content = _content(reading, 0)
        if reading.choices.member is not None and "member" not in reading.offers:
            raise EliError(
                "domain error", f"{reading.name} is not an archive, so it has no members"
            )
        return typed_table(reading, content) if isinstance(content, list) else content


def read_whole(reading: Reading, given: Iterable[bytes] | None = None) -> Value:
    """The same, unless something about it is in doubt."""
    table = read_table(reading, given)
    if reading.doubts:
        raise reading.error(f"{reading.doubts[0]} on the left of []read")
    return table


def _content(reading: Reading, depth: int) -> Value | list[Column]:
    kind = format_of(reading)
    if kind not in (*COMPRESSIONS, *ARCHIVES):
        return _plain_content(reading, kind)
    from interp.tablefiles.sources import unpacking

    if depth == _DEEPEST:
        raise reading.error(f"it is packed more than {_DEEPEST} times over")
    if kind in COMPRESSIONS:
        unpacking.decompress(reading, kind)
        return _content(reading, depth + 1)
    files = unpacking.members(reading, kind)
    if len(files) > 1:
        return _several(reading, files, depth + 1)
    name, reading.path = files[0]
    reading.name, reading.suffix = f"{reading.name}/{name}", Path(name).suffix.lower()
    return _content(reading, depth + 1)


def _plain_content(reading: Reading, kind: str) -> Value | list[Column]:
    if reading.choices.sheet is not None and kind not in ("workbook", "json", "xml"):
        example = f"member:{reading.choices.sheet}" if "member" in reading.offers else "dates:dmy"
        raise EliError(
            "domain error",
            f"{reading.name} has no sheets; other choices are written as in '{example}'",
        )
    match kind:
        case "workbook":
            from interp.tablefiles.workbooks.reader import read_workbook

            return read_workbook(reading)
        case "parquet":
            from interp.tablefiles.arrow.parquet import read_parquet

            return read_parquet(reading)
        case "arrow":
            from interp.tablefiles.arrow.feather import read_arrow

            return read_arrow(reading)
        case "json":
            from interp.tablefiles.documents.json_reader import read_json

            return read_json(reading)
        case "xml":
            from interp.tablefiles.documents.xml_reader import read_xml

            return read_xml(reading)
        case "npy":
            from interp.tablefiles.npy import read_npy

            return read_npy(reading)
    from interp.tablefiles.delimited.reader import read_delimited

    return read_delimited(reading)


def _several(reading: Reading, files: list[tuple[str, Path]], depth: int) -> list[Column]:
    sizes = [path.stat().st_size for _, path in files]
    parts, done, total, rows = [], 0, sum(sizes), 0
    for (name, path), size in zip(files, sizes, strict=True):
        own = reading.of_part(path, name)
        with reading.env.meter.part(done, size, total), file_errors("read", name):
            content = _content(own, depth)
        if not isinstance(content, list):
            raise own.error("it holds an array, and only tables can be joined")
        done += size
        if content:
            parts.append(with_partitions(Part(own, content)))
            rows += parts[-1].rows
        if reading.limit and rows >= reading.limit:
            break
    return joined(reading, parts) if parts else []


def written_suffix(path: Path) -> str:
    """The suffix that names the format, with any `.gz`; or nothing if no such is written."""
    name = path.name.lower()
    known = (*WRITE_SUFFIXES, ".ndjson", ".npy", *(suffix + ".gz" for suffix in _TEXT_SUFFIXES))
    return next(filter(name.endswith, known), "")


def write_table(env: Context, value: Value, path: Path) -> None:
    """A table, or a vector or a matrix, whose columns are then named `c1` and so on."""
    if not (suffix := written_suffix(path)):
        known = " ".join([*WRITE_SUFFIXES, ".npy"])
        raise EliError("file error", f"cannot write {path.name}: its suffix must be one of {known}")
    if suffix != ".npy":
        value = writable.for_file(env, value)
    with env.meter.task(f"Writing {path.name}"), replacing(path) as draft:
        if suffix == ".xlsx":
            from interp.tablefiles.workbooks.xlsx_writer import write_xlsx

            write_xlsx(env, writable.flattened(env, value), draft)
        elif suffix == ".parquet":
            from interp.tablefiles.arrow.parquet import write_parquet

            write_parquet(env, writable.with_lists(env, value), draft)
        elif suffix in (".arrow", ".feather"):
            from interp.tablefiles.arrow.feather import write_arrow

            write_arrow(env, writable.with_lists(env, value), draft)
        elif suffix == ".npy":
            from interp.tablefiles.npy import write_npy

            write_npy(value, draft)
        else:
            with _opened(draft, packed=suffix.endswith(".gz")) as file:
                _write_text(env, value, file, suffix.removesuffix(".gz"))


@contextlib.contextmanager
def _opened(path: Path, *, packed: bool) -> Iterator[BinaryIO]:
    with path.open("xb") as file:
        if packed:
            with gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0) as inner:
                yield cast(BinaryIO, inner)
        else:
            yield file


def _write_text(env: Context, value: Value, file: BinaryIO, suffix: str) -> None:
    if suffix == ".xml":
        from interp.tablefiles.documents.xml_writer import write_xml

        write_xml(env, writable.flattened(env, value), file)
    elif suffix in (".json", *LINE_SUFFIXES):
        from interp.tablefiles.documents.json_writer import write_json

        write_json(
            env, writable.with_any_values(env, value), file, as_lines=suffix in LINE_SUFFIXES
        )
    else:
        from interp.tablefiles.delimited.writer import write_delimited

        write_delimited(
            env, writable.flattened(env, value), file, "," if suffix == ".csv" else "\t"
        )
