"""Reads and writes Parquet."""

import contextlib
import shutil
from pathlib import Path

import numpy as np

from interp.errors import plural
from interp.storage.data import kinds_record
from interp.storage.data.engine import Engine, Refusal, engine
from interp.storage.data.flat import Flat
from interp.storage.data.layout import column_names
from interp.storage.data.reading import Cells, Column, Reading
from interp.storage.data.text_column import TextColumn
from interp.values import gaps, kinds, symbols, temporal
from interp.values.context import Context
from interp.values.growable import Growable
from interp.values.kinds import BOOL, DATE, DATETIME, FLOAT, INT, MONTH, SYMBOL, TIME, Array, DType
from interp.values.limits import reserve

_INTEGERS = {"TINYINT", "SMALLINT", "INTEGER", "BIGINT", "UTINYINT", "USMALLINT", "UINTEGER"}
_EXACT = ("DECIMAL", "UBIGINT", "HUGEINT", "UHUGEINT")


def read_parquet(reading: Reading) -> list[Column]:
    if not reading.path.stat().st_size:
        raise reading.error("it is empty")
    with engine(reading.env) as duck:
        try:
            return _columns(duck, reading)
        except Refusal as refusal:
            raise reading.error(f"it is not a Parquet file, or is damaged ({refusal})") from None


def _columns(duck: Engine, reading: Reading) -> list[Column]:
    name, source = duck.name_for(reading.path), "read_parquet($1, hive_partitioning = false)"
    titles, types = duck.run(
        f"SELECT column_name, column_type FROM (DESCRIBE FROM {source})", [name]
    )
    count = int(duck.run(f"SELECT count(*) FROM {source}", [name])[0][0])
    count = min(count, reading.limit or count)
    reserve((count, len(titles)))
    record = duck.run(
        "SELECT decode(value) FROM parquet_kv_metadata($1) WHERE key = encode($2)",
        [name, kinds_record.KEY],
    )[0]
    recorded = kinds_record.recorded_kinds("".join(record), titles.tolist())
    columns = []
    for place, column in enumerate(column_names(reading, titles.tolist())):
        limit = f"LIMIT {count}" if reading.limit else ""
        duck.run(
            f"CREATE OR REPLACE TABLE staged AS SELECT #{place + 1} AS v FROM {source} {limit}",
            [name],
        )
        content = _content(duck, reading, column, types[place], count)
        columns.append(Column(column, content, kind=recorded[place]))
    return columns


def _content(duck: Engine, reading: Reading, name: str, sql_type: str, rows: int) -> Cells | Array:
    def count(condition: str) -> int:
        return int(duck.run(f"SELECT count(*) FROM staged WHERE {condition}")[0][0])

    def note(condition: str, what: str) -> None:
        if found := count(condition):
            reading.notes.append(f"column {name}: {plural(found, 'value')} {what}")

    def cells(like: Cells) -> Cells | Array:
        column = TextColumn(reading, name, like, rows)
        with contextlib.closing(duck.batches("SELECT v::VARCHAR AS v FROM staged")) as batches:
            for batch in batches:
                column.take(batch.texts["v"])
        return column.content()

    def numbers(expression: str, dtype: DType) -> Array:
        """Floats, or else integers that stand for the kind. A NULL becomes missing."""
        column = Growable(FLOAT if dtype == FLOAT else INT, rows)
        query = f"SELECT ({expression})::{'DOUBLE' if dtype == FLOAT else 'BIGINT'} v FROM staged"
        with contextlib.closing(duck.batches(query)) as batches:
            for batch in batches:
                column.extend(batch.numbers["v"])
        return column.finished().astype(dtype, copy=False)

    if reading.choices.keeps_text(name) or sql_type.endswith(("]", "))")):
        return cells(Cells(stored="verbatim"))
    if sql_type in _INTEGERS or sql_type == "BOOLEAN":
        if not count("v IS NULL"):
            return numbers("v", BOOL if sql_type == "BOOLEAN" else INT)
        if not count(f"v::BIGINT = {gaps.GAP}"):
            return gaps.from_marked(numbers("v", INT))
    if sql_type in _INTEGERS or sql_type.startswith(_EXACT):
        return cells(Cells(decimal="point"))
    if sql_type in ("FLOAT", "DOUBLE"):
        note("isinf(v)", "read as missing, for being infinite")
        number = "v::VARCHAR::DOUBLE" if sql_type == "FLOAT" else "v"  # so that 0.1 stays 0.1
        return numbers(f"CASE WHEN isfinite(v) THEN {number} END", FLOAT)
    if sql_type in ("DATE", "TIME") or sql_type.startswith("TIMESTAMP"):
        if sql_type != "TIME":
            note("isinf(v)", "read as missing, for being infinite")
        micros = (
            "epoch_us(v)" if sql_type == "TIME" else "CASE WHEN isfinite(v) THEN epoch_us(v) END"
        )
        note(f"{micros} % 1000 <> 0", "cut to whole milliseconds")
        if sql_type.endswith("ZONE"):
            note("v IS NOT NULL", "with a time zone changed to UTC")
        ticks = numbers(micros, np.dtype("m8[us]" if sql_type == "TIME" else "M8[us]"))
        vector = ticks.astype({"DATE": DATE, "TIME": TIME}.get(sql_type, DATETIME))
        if temporal.in_range(vector):
            return vector
        reading.notes.append(f"column {name}: kept as symbols, since some lie outside ELI's range")
    return cells(Cells(stored="verbatim"))


def write_parquet(env: Context, table: Flat, path: Path) -> None:
    arrays, fields = {}, []
    for place, (name, vector) in enumerate(table.items()):
        value = f"c{place}"
        arrays[value] = np.ascontiguousarray(vector)
        if vector.dtype == SYMBOL:
            spellings, arrays[value] = symbols.distinct(vector)
            for spelling in spellings:
                spelling.encode()  # a lone surrogate is the caller's UnicodeEncodeError
            arrays[value] = np.array(spellings, object)[arrays[value]]
            value = f"nullif({value}::VARCHAR, '')"
        elif vector.dtype == kinds.GAPPED:
            arrays[value] = gaps.bits(arrays[value])
            value = f"nullif({value}, {gaps.GAP})"
        elif vector.dtype in kinds.TEMPORAL:
            is_time = vector.dtype.kind == "m"
            arrays[value] = vector.astype("m8[us]" if is_time else "M8[us]").view(INT)
            value = f"make_timestamp(nullif({value}, {kinds.MIN_INT}))"
            value += "::TIME" if is_time else "::DATE" if vector.dtype in (DATE, MONTH) else ""
        fields.append(value + ' AS "' + name.replace('"', '""') + '"')
    record = kinds_record.record_of(list(table), (vector.dtype for vector in table.values()))
    with engine(env) as duck:
        duck.connection.register("columns", arrays)
        # It is made in the scratch folder, so that DuckDB never sees the name that the user gave.
        made = duck.scratch / "table.parquet"
        try:
            duck.run(
                f"COPY (SELECT {', '.join(fields)} FROM columns) TO $1 "
                f"(FORMAT parquet, KV_METADATA {{'{kinds_record.KEY}': '{record}'}})",
                [made.as_posix()],
            )
        except Refusal as refusal:
            raise OSError(str(refusal)) from None
        shutil.move(made, path)
