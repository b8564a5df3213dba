"""How DuckDB is to read attached files, so that it sees what `[]read` would give."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from interp.errors import EliError
from interp.sql.database import Leaf, leaves_of, literal, quoted
from interp.sql.text_files import Columns, describe_text
from interp.storage.files import file_errors
from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.engine import Engine
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.cells.table_types import typed_table
from interp.tablefiles.choices import Choices
from interp.tablefiles.reading import Cells, Column, Reading
from interp.tablefiles.sources import listing
from interp.tablefiles.sources.joining import NO_PARTITION, partitions_of
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, INT, SYMBOL, TEMPORAL, TIME, DType
from interp.values.model import kind_of

_MOST_REMEMBERED = 32
_PARTITION_TYPES = {BOOL: "BOOLEAN", INT: "BIGINT", FLOAT: "DOUBLE", DATE: "DATE"}


class Files(NamedTuple):
    names: list[str]
    function: str
    options: str
    columns: Columns
    row: str  # SQL that ascends with the rows
    notes: list[str]
    unchecked: dict[str, str]  # the columns of floats, with any NaN and infinity still in them


# Finding the types of a text file takes a pass over it, so it is done again only after a change.
_known: dict[tuple[object, ...], Files] = {}


def describe(duck: Engine, location: str) -> Files:
    reading = Reading(duck.env, Path(location), Choices())
    with file_errors("read", location):
        if listing.is_several(reading.path):
            found = listing.files_of(reading)
        else:
            found = [(reading.name, reading.path)]
        states = [(path, os.stat(path)) for _, path in found]  # noqa: PTH116
        key = location, *((path, s.st_size, s.st_mtime_ns, s.st_ino) for path, s in states)
        if key not in _known:
            if len(_known) >= _MOST_REMEMBERED:
                _known.clear()
            _known[key] = _described(duck, reading, found)
    return _known[key]


def _described(duck: Engine, reading: Reading, found: list[tuple[str, Path]]) -> Files:
    paths = [path for _, path in found]
    names = [duck.scratch_name(path) for path in paths]
    partitions = _partitions(reading, [name for name, _ in found])
    options = f"hive_partitioning = {bool(partitions)}"
    options += ", hive_types_autocast = false" * bool(partitions)
    duck.run("SET VARIABLE described = $1", [names])
    are_parquet = set(map(_is_parquet, paths))
    if len(are_parquet) > 1:
        raise reading.error("it holds Parquet files and others; attach a pattern such as *.parquet")
    if are_parquet.pop():
        function, options = "read_parquet", f"{options}, union_by_name = true"
        columns = _parquet_columns(duck, reading, len(names))
        row = "CAST(file_index AS BIGINT) * 1099511627776 + file_row_number"
    else:
        layout, columns = describe_text(duck, reading, paths)
        function, options, row = "read_csv", f"{options}, {layout}", "row_number() OVER ()"
    unchecked = {
        name: sql
        for name, (sql, kind) in columns.items()
        if kind == FLOAT and function == "read_parquet"
    }
    for name, sql in unchecked.items():
        columns[name] = f"CASE WHEN isfinite({sql}) THEN {sql} END", FLOAT
    for name, each in partitions.items():
        columns.setdefault(name, each)
    return Files(names, function, options, columns, row, reading.notes, unchecked)


def _is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _partitions(reading: Reading, names: list[str]) -> Columns:
    """A column for each folder such as `day=7` on the way to the files."""
    found = list(map(partitions_of, names))
    if any(each.keys() != found[0].keys() for each in found):
        raise reading.error("its files are not all in folders of the same keys, such as day=7")
    columns: Columns = {}
    for key, name in zip(found[0], column_names(reading, list(found[0])), strict=True):
        cells = Cells.of(reading.env, [each[key] for each in found])
        cells.decimal = "point"
        kind = kind_of(typed_table(reading, [Column(name, cells)]).columns[0])
        sql = f"NULLIF(NULLIF({quoted(key)}, {literal(NO_PARTITION)}), '')"
        if kind in _PARTITION_TYPES:
            columns[name] = f"CAST({sql} AS {_PARTITION_TYPES[kind]})", kind
        else:
            columns[name] = sql, SYMBOL
    return columns


def _parquet_columns(duck: Engine, reading: Reading, count: int) -> Columns:
    source = (
        "read_parquet(getvariable('described'), hive_partitioning = false, union_by_name = true)"
    )
    leaves = leaves_of(duck.arrow_schema(f"SELECT * FROM {source}"))
    titles = [" ".join(leaf.path) for leaf in leaves]
    (records,) = duck.run(
        "SELECT decode(value) FROM parquet_kv_metadata(getvariable('described')) "
        "WHERE key = encode($1)",
        [kinds_record.KEY],
    )
    is_agreed = len(records) == count and len(set(records.tolist())) == 1
    recorded = kinds_record.recorded_kinds(records[0] if is_agreed else "", titles)
    if hidden := {"file_index", "file_row_number"} & {title.lower() for title in titles}:
        raise EliError("limit error", f"an attached table cannot have a column {hidden.pop()}")
    parts = zip(column_names(reading, titles), leaves, recorded, strict=True)
    return {name: _parquet_column(leaf, kind) for name, leaf, kind in parts}


def _parquet_column(leaf: Leaf, recorded: DType | None) -> tuple[str, DType]:
    sql, kind = ".".join(map(quoted, leaf.path)), leaf.kind
    if kind is None or kind == SYMBOL:
        return f"CAST({sql} AS VARCHAR)", SYMBOL
    if kind == FLOAT:
        # By way of its text, a single 0.1 stays 0.1.
        sql = f"CAST({f'CAST({sql} AS VARCHAR)' if leaf.type == 'float' else sql} AS DOUBLE)"
        return sql, kind
    if kind == INT:
        return f"CAST({sql} AS BIGINT)", kind
    if kind == DATETIME:
        return f"date_trunc('millisecond', CAST({sql} AS TIMESTAMP))", kind
    is_coarser = recorded in TEMPORAL and kind in (DATE, TIME) and np.can_cast(recorded, kind)
    return sql, recorded if is_coarser and recorded is not None else kind
