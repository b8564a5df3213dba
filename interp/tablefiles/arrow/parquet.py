"""Reads and writes Parquet, through DuckDB."""

import base64
import contextlib
import io
import re
import shutil
from pathlib import Path

import pyarrow as pa

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.duck_types import fields_of, quoted, titled
from interp.tablefiles.arrow.engine import Engine, Refusal, engine
from interp.tablefiles.arrow.exporting import arrow_table
from interp.tablefiles.arrow.importing import (
    DAMAGE,
    Meaning,
    arrow_columns,
    checked,
    damage_as_error,
    meanings_of,
)
from interp.tablefiles.list_columns import Nested
from interp.tablefiles.reading import Column, Reading
from interp.values.context import Context

_SOURCE = "read_parquet(getvariable('name'), hive_partitioning = false)"
_ARROW_SCHEMA = "ARROW:schema"
_WIDEST_DECIMAL = 38  # digits; DuckDB makes floats of wider ones


def read_parquet(reading: Reading) -> list[Column]:
    with reading.path.open("rb") as file:
        file.seek(-4, io.SEEK_END)
        if (end := file.read()) == b"PARE":
            raise reading.error("it is encrypted")
        if end != b"PAR1":
            raise reading.error("it starts as a Parquet file, but its end is missing")
    with engine(reading.env) as duck:
        try:
            return _columns(duck, reading)
        except Refusal as refusal:
            reason = re.sub(
                r"""(["']).*?[/\\].*?\1""", reading.name.replace("\\", "/"), str(refusal)
            )
            raise reading.error(
                "ELI cannot read this Parquet file" + f" ({reason})" * bool(reason)
            ) from None


def _columns(duck: Engine, reading: Reading) -> list[Column]:
    name = duck.name_for(reading.path)
    if duck.run("SELECT 1 FROM parquet_schema($1) WHERE precision > $2", [name, _WIDEST_DECIMAL])[
        0
    ].size:
        return _by_pyarrow(reading)
    keys, values = duck.run(
        "SELECT decode(key), decode(value) FROM parquet_kv_metadata($1) "
        "WHERE key IN (encode($2), encode($3), encode('pandas'))",
        [name, kinds_record.KEY, _ARROW_SCHEMA],
    )
    metadata = dict(zip(keys.tolist(), values.tolist(), strict=True))
    meanings = _stored_meanings(metadata)
    duck.run("SET VARIABLE name = $1", [name])
    stored = duck.call(lambda: duck.connection.sql(f"FROM {_SOURCE}"))
    fields = titled(fields_of(stored), stored)
    count = int(duck.run(f"SELECT count(*) FROM {_SOURCE}")[0][0])
    query = f"SELECT {fields} FROM {_SOURCE}"
    schema = duck.arrow_schema(query)
    limit = f" LIMIT {reading.limit}" if reading.limit else ""
    with contextlib.closing(duck.arrow_batches(query + limit)) as batches:
        return arrow_columns(
            reading, schema, batches, rows=count, metadata=metadata, meanings=meanings
        )


def _stored_meanings(metadata: dict[str, str]) -> list[Meaning]:
    """Parquet has no durations or periods, so only Arrow's schema tells them from integers."""
    try:
        message = pa.py_buffer(base64.b64decode(metadata[_ARROW_SCHEMA]))
        return meanings_of(pa.ipc.read_schema(message))
    except (KeyError, ValueError, EOFError, *DAMAGE):
        return []


def _by_pyarrow(reading: Reading) -> list[Column]:
    from pyarrow.parquet import ParquetFile

    with reading.path.open("rb") as file, damage_as_error(reading, "Parquet"):
        source = ParquetFile(file, arrow_extensions_enabled=True, pre_buffer=False)
        batches = map(checked, source.iter_batches(use_threads=False))
        return arrow_columns(reading, source.schema_arrow, batches, rows=source.metadata.num_rows)


def write_parquet(env: Context, table: dict[str, Nested], path: Path) -> None:
    record = kinds_record.record_of(list(table), (x.leaves.dtype for x in table.values()))
    fields = ", ".join(f"#{place} AS {quoted(name)}" for place, name in enumerate(table, 1))
    with env.meter.part(0, 1, 4):
        columns = arrow_table(env, table)
    with engine(env) as duck, env.meter.part(1, 3, 4):
        duck.connection.register("columns", columns)
        # It is made in the scratch folder, so that DuckDB never sees the name that the user gave.
        made = duck.scratch / "table.parquet"
        try:
            duck.run_measured(
                f"COPY (SELECT {fields} FROM columns) TO $1 "
                f"(FORMAT parquet, KV_METADATA {{'{kinds_record.KEY}': '{record}'}})",
                [made.as_posix()],
            )
        except Refusal as refusal:
            raise OSError(str(refusal) or "Parquet cannot hold the table") from None
        shutil.move(made, path)
