"""Reads and writes Parquet, through DuckDB."""

import base64
import contextlib
import io
import re
import shutil
import struct
from pathlib import Path

from interp.tablefiles import kinds_record
from interp.tablefiles.arrow import arrow_messages
from interp.tablefiles.arrow.engine import Engine, Refusal, engine
from interp.tablefiles.arrow.exporting import ArrowTable, arrow_batches
from interp.tablefiles.arrow.importing import Meaning, arrow_columns, meanings_of
from interp.tablefiles.list_columns import Nested
from interp.tablefiles.reading import Column, Reading
from interp.values.context import Context

_SOURCE = "read_parquet(getvariable('name'), hive_partitioning = false)"
_ARROW_SCHEMA = "ARROW:schema"
_WIDEST_DECIMAL = 38  # digits; DuckDB makes floats of wider ones
_ONLY_AS_TEXT = re.compile(r"(?:VARIANT|GEOMETRY|UNION|BIT|BIGNUM)\b")
# The end of a column's entry in the footer, in Thrift's compact form, if the column is a decimal:
# its converted type, scale and precision, any field id, and the logical type.
_NUMBER = rb"[\x80-\xff]*[\x00-\x7f]"
_DECIMAL = re.compile(
    rb"\x25\x0a\x15N\x15(N)(?:\x15N)?(?:[\x1c\x2c]\x5c\x15N\x15N\x00\x00)?(?=\x00)".replace(
        b"N", _NUMBER
    )
)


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
    keys, values = duck.run(
        "SELECT decode(key), decode(value) FROM parquet_kv_metadata($1) "
        "WHERE key IN (encode($2), encode($3), encode('pandas'))",
        [name, kinds_record.KEY, _ARROW_SCHEMA],
    )
    metadata = dict(zip(keys.tolist(), values.tolist(), strict=True))
    scales = duck.run(
        f"SELECT if(precision > {_WIDEST_DECIMAL}, coalesce(scale, 0), -1) "
        "FROM parquet_schema($1) WHERE coalesce(num_children, 0) = 0",
        [name],
    )[0].tolist()
    meanings = _stored_meanings(metadata)
    if len(meanings) != len(scales):
        meanings = [Meaning("")] * len(scales)
    if wide := sum(scale >= 0 for scale in scales):
        name = duck.name_for(_with_bare_decimals(reading, wide))
        meanings = [
            meaning._replace(scale=scale) if scale >= 0 else meaning
            for meaning, scale in zip(meanings, scales, strict=True)
        ]
    duck.run("SET VARIABLE name = $1", [name])
    titles, types = duck.run(f"SELECT column_name, column_type FROM (DESCRIBE FROM {_SOURCE})")
    fields = ", ".join(
        f"#{place}{'::VARCHAR' * bool(_ONLY_AS_TEXT.match(kind))} AS {_quoted(title)}"
        for place, (title, kind) in enumerate(zip(titles, types, strict=True), 1)
    )
    count = int(duck.run(f"SELECT count(*) FROM {_SOURCE}")[0][0])
    query = f"SELECT {fields} FROM {_SOURCE}"
    schema = duck.arrow_schema(query)
    limit = f" LIMIT {reading.limit}" if reading.limit else ""
    with contextlib.closing(duck.arrow_batches(query + limit)) as batches:
        return arrow_columns(
            reading, schema, batches, rows=count, metadata=metadata, meanings=meanings
        )


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _stored_meanings(metadata: dict[str, str]) -> list[Meaning]:
    """Parquet has no durations or periods, so only Arrow's schema tells them from integers."""
    try:
        return meanings_of(arrow_messages.stored_schema(base64.b64decode(metadata[_ARROW_SCHEMA])))
    except (KeyError, *arrow_messages.DAMAGE):
        return []


def _with_bare_decimals(reading: Reading, count: int) -> Path:
    """A copy whose widest decimals are plain bytes, since DuckDB would round them."""
    changed = []

    def bare(found: re.Match[bytes]) -> bytes:
        is_wide = found[1][0] > 2 * _WIDEST_DECIMAL  # Thrift doubles a number
        changed.append(is_wide)
        return b"" if is_wide else found[0]

    copy = reading.scratch.new_path()
    shutil.copyfile(reading.path, copy)
    with copy.open("r+b") as file:
        end = file.seek(-8, io.SEEK_END)
        start = file.seek(end - struct.unpack("<I", file.read(4))[0])
        footer = _DECIMAL.sub(bare, file.read(end - start))
        file.seek(start)
        file.write(footer + struct.pack("<I", len(footer)) + b"PAR1")
        file.truncate()
    if sum(changed) != count:
        raise Refusal(f"it has decimals of over {_WIDEST_DECIMAL} digits, in an unusual form")
    return copy


def write_parquet(env: Context, table: dict[str, Nested], path: Path) -> None:
    record = kinds_record.record_of(list(table), (x.leaves.dtype for x in table.values()))
    fields = ", ".join(f"#{place} AS {_quoted(name)}" for place, name in enumerate(table, 1))
    with env.meter.part(0, 1, 4):
        columns = ArrowTable(list(arrow_batches(env, table)))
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
