"""Which columns of a Parquet file DuckDB reads as ELI does, and ELI's own reading of the others."""

import contextlib
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from interp.errors import EliError
from interp.sql.copies import Columns, source
from interp.sql.database import quoted
from interp.tablefiles import kinds_record
from interp.tablefiles.arrow.engine import Engine
from interp.tablefiles.arrow.exporting import BATCH_ROWS, vector_array
from interp.tablefiles.arrow.importing import arrow_columns, meanings_of, range_index
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.list_columns import nested
from interp.tablefiles.reading import Cells, Column, Converted, Reading
from interp.tablefiles.sources.joining import as_cells
from interp.tablefiles.spool import Spooled, texts_in
from interp.values import gaps
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MAX_INT,
    MINUTE,
    MONTH,
    OBJECT,
    SECOND,
    SYMBOL,
    TIME,
    DType,
)
from interp.values.temporal import ends_of

FINITE = "CASE WHEN isfinite({0}) THEN {0} END"
# By way of its text, a single 0.1 stays 0.1, and a long decimal is rounded only once.
_BY_TEXT = "CAST(CAST({0} AS VARCHAR) AS DOUBLE)"
# A cast would round nanoseconds, perhaps into the next year.
_CUT = "make_timestamp((epoch_ns({0}) - if(epoch_ns({0}) < 0, 999, 0)) // 1000)"
_ONE = "read_parquet({0}, hive_partitioning = false)"
_WIDEST_DECIMAL = 38  # digits, in DuckDB
_STAMP = "DATE '1970-01-01' + {0}"


class Way(NamedTuple):
    """SQL for what `[]read` makes of a value, which is `{0}`."""

    sql: str
    kind: DType
    stored: object = None  # what keeps DuckDB from joining it exactly with others of this SQL


_SHORT, _LONG = Way("CAST({0} AS BIGINT)", INT), Way("CAST({0} AS BIGINT)", INT, "long")
_FLOATS, _TEXT = Way("CAST({0} AS DOUBLE)", FLOAT), Way("CAST({0} AS VARCHAR)", SYMBOL)
_SOME_EMPTY = Way("NULLIF(CAST({0} AS VARCHAR), '')", SYMBOL)
_NOTHING = _TEXT._replace(stored="only NULL")
_JOINED = (_SHORT, _LONG), (_SHORT, _FLOATS), (_TEXT, _SOME_EMPTY)  # the second serves for both
_PERIODS = {MONTH: "month", MINUTE: "minute", SECOND: "second"}


class Leaf(NamedTuple):
    """A column of scalars."""

    field: Any
    path: tuple[str, ...]  # through structures
    sql: str = "{0}"  # of one scalar
    lists: tuple[str, ...] = ()  # the SQL of each list that it lies in, outermost first

    def whole(self, sql: str) -> str:
        """With the SQL of a `Way` applied to each scalar."""
        sql = sql.format(self.sql)
        for depth, each in reversed(list(enumerate(self.lists))):
            sql = f"list_transform({each}, lambda item{depth}: {sql})"
        return sql


def _leaves_in(fields: Any, above: Leaf | None = None) -> Iterator[Leaf]:
    """In the order of the file's own columns."""
    for field in fields:
        name = quoted(field.name)
        yield from _leaves(
            Leaf(field, (*above.path, field.name), f"({above.sql}).{name}", above.lists)
            if above
            else Leaf(field, (field.name,), name)
        )


def _leaves(leaf: Leaf) -> Iterator[Leaf]:
    kind = getattr(leaf.field.type, "storage_type", leaf.field.type)
    if pa.types.is_struct(kind):
        yield from _leaves_in(kind, leaf)
    elif pa.types.is_nested(kind):
        items = f"map_entries({leaf.sql})" if pa.types.is_map(kind) else leaf.sql
        yield from _leaves(
            Leaf(kind.field(0), leaf.path, f"item{len(leaf.lists)}", (*leaf.lists, items))
        )
    else:
        yield leaf


def _extremes(file: Any, place: int) -> list[Any] | None:
    """The least and the greatest value in each row group, as stored, if the footer tells."""
    ends = []
    for group in range(file.num_row_groups):
        known = (chunk := file.metadata.row_group(group).column(place)).statistics
        if known and known.has_min_max:
            ends += [known.min_raw, known.max_raw]
        elif chunk.num_values and not (known and known.null_count == chunk.num_values):
            return None
    return ends


def _way(leaf: Leaf, file: Any, place: int) -> Way | None:
    """None unless its type, and the range of its values, make it plain."""
    kind, types, stored = leaf.field.type, pa.types, file.schema.column(place)
    if "pandas.period" in f"{kind} {leaf.field.metadata}":
        return None
    kind = getattr(kind, "storage_type", kind.value_type if types.is_dictionary(kind) else kind)

    def is_within(least: int, greatest: int, *, likely: bool = False) -> bool:
        if (ends := _extremes(file, place)) is None:
            return likely
        numbers = (int.from_bytes(x, signed=True) if isinstance(x, bytes) else x for x in ends)
        return all(least <= number <= greatest for number in numbers)

    if types.is_boolean(kind):
        return Way("{0}", BOOL)
    if types.is_floating(kind):
        return Way(_BY_TEXT, FLOAT, kind) if kind.bit_width < 64 else _FLOATS
    if types.is_integer(kind):
        least = -MAX_INT if kind == pa.int64() else 0
        if kind.bit_width < 64 or is_within(max(least, 1 - gaps.LONG), gaps.LONG - 1):
            return _SHORT
        return _LONG if is_within(least, MAX_INT, likely=bool(least)) else None
    if types.is_decimal(kind):
        most = gaps.LONG * 10**kind.scale - 1 if kind.scale else MAX_INT
        sql = _FLOATS.sql if kind.precision <= 15 else _BY_TEXT
        is_plain = kind.precision <= _WIDEST_DECIMAL and (
            10**kind.precision <= most or is_within(-most, most)
        )
        return (Way(sql, FLOAT, kind) if kind.scale else _LONG) if is_plain else None
    if types.is_date(kind):
        return Way("{0}", DATE) if is_within(*ends_of(DATE).view(INT).tolist()) else None
    if types.is_timestamp(kind) or types.is_time(kind):
        own = DATETIME if types.is_timestamp(kind) else TIME
        is_old = stored.physical_type == "INT96"
        sql = "CAST({0} AS TIMESTAMP)" if own == DATETIME else _STAMP.format("CAST({0} AS TIME)")
        if own == DATETIME and kind.tz:  # a cast would go by the query's zone
            sql = "make_timestamp(epoch_us({0}))"
        sql = f"date_trunc('millisecond', {_CUT if kind.unit == 'ns' and not is_old else sql})"
        scale = {"us": 10**3, "ns": 10**6}.get(kind.unit, 1)
        first, last = (end * scale for end in ends_of(own).view(INT).tolist())
        is_plain = is_old or is_within(max(first, 1 - MAX_INT), min(last + scale, MAX_INT) - 1)
        return Way(sql if own == DATETIME else f"CAST({sql} AS TIME)", own) if is_plain else None
    if types.is_duration(kind) or stored.converted_type == "INTERVAL":
        return None
    if types.is_null(kind):
        return _NOTHING
    if stored.logical_type.type not in ("STRING", "ENUM"):
        return _SOME_EMPTY._replace(stored=stored.logical_type.type)
    return _TEXT if all(_extremes(file, place) or [""]) else _SOME_EMPTY


@contextlib.contextmanager
def _opened(reading: Reading) -> Iterator[Any]:
    reading.env.poll()
    with reading.path.open("rb") as source:
        try:
            yield pq.ParquetFile(
                source, arrow_extensions_enabled=True, pre_buffer=False, buffer_size=1 << 20
            )
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise reading.error(f"ELI cannot read this Parquet file ({error})") from None


def _leaves_and_ways(duck: Engine, reading: Reading, file: Any) -> dict[Leaf, Way | None]:
    fields, variants = list(file.schema_arrow), set()
    if len({x.name.lower() for x in fields} - {""}) < len(fields) or "(Variant" in str(file.schema):
        # Only DuckDB can tell what it makes of these, and `[]read` follows it.
        query = f"SELECT column_name, column_type FROM (DESCRIBE FROM {_ONE.format('$1')})"
        names, types = duck.run(query, [duck.scratch_name(reading.path)])
        if any("VARIANT" in x and x != "VARIANT" for x in types):
            raise reading.error("only []read can convert its nested columns")
        fields = [field.with_name(name) for field, name in zip(fields, names, strict=True)]
        variants = set(names[types == "VARIANT"])
    found: dict[Leaf, Way | None] = {}
    for place, leaf in enumerate(_leaves_in(fields)):
        if (name := leaf.path[0]) in variants:
            found[Leaf(pa.field(name, pa.string()), (name,), _TEXT.sql.format(quoted(name)))] = (
                _SOME_EMPTY
            )
        else:
            found[leaf] = _way(leaf, file, place)
    if len({leaf.whole("{0}").lower() for leaf in found}) < len(found):
        raise reading.error("SQL cannot tell apart the fields of a structure in it")
    return found


class Footer:
    """What a Parquet file says of its columns, by their names in ELI."""

    def __init__(self, duck: Engine, reading: Reading) -> None:
        with _opened(reading) as file:
            leaves, self.rows = _leaves_and_ways(duck, reading, file), file.metadata.num_rows
            pairs = (file.metadata.metadata or {}).items()
        metadata = {key.decode(errors="replace"): x.decode(errors="replace") for key, x in pairs}
        if hidden := {"file_index", "file_row_number"} & {x.path[0].lower() for x in leaves}:
            raise EliError("limit error", f"an attached table cannot have a column {hidden.pop()}")
        titles, index = [" ".join(leaf.path) for leaf in leaves], range_index(metadata)
        names = column_names(reading, [*titles, *index])
        record = kinds_record.recorded_kinds(metadata.get(kinds_record.KEY, ""), titles)
        self.reading, self.recorded = reading, dict(zip(names, record, strict=False))
        self.duck, self.ways = duck, dict(zip(names, leaves.values(), strict=False))
        labels = zip(names[len(leaves) :], index.values(), strict=True)
        self.leaves: dict[str, Leaf | range] = {x: y for x, y in labels if len(y) == self.rows}
        self.leaves.update(zip(names, leaves, strict=False))

    def columns(self, plain: Container[str]) -> list[Column]:
        """Only those that are not `plain` are read."""
        return [
            Column(name, Spooled([""], np.zeros(min(1, self.rows), INT), rows=self.rows))
            if name in plain
            else _spooled(self.duck, self.reading, name, leaf)
            for name, leaf in self.leaves.items()
        ]


def plain_columns(duck: Engine, footers: list[Footer]) -> Columns:
    """Those that DuckDB reads from all the files in its variable `files` as `[]read` would."""
    columns: Columns = {}
    for name, leaf in footers[0].leaves.items():
        leaves = [footer.leaves.get(name) for footer in footers]
        if not isinstance(leaf, Leaf) or any(
            not isinstance(x, Leaf) or x[1:] != leaf[1:] for x in leaves
        ):
            continue
        ways = {footer.ways[name] for footer in footers}
        ways = ways - {_NOTHING} or {_TEXT}
        ways -= {narrow for narrow, wide in _JOINED if wide in ways}
        if len(ways) > 1 or (way := ways.pop()) is None:
            continue
        sql, kind, _ = way
        recorded, *others = {footer.recorded[name] for footer in footers}
        if leaf.lists:
            sql = FINITE.format(sql) if kind == FLOAT else sql
            depth = [np.arange(2)] * len(leaf.lists)
            is_coarser = recorded in _PERIODS and not others
            like = nested(duck.env, np.zeros(1, recorded), depth) if is_coarser else None
            columns[name] = leaf.whole(sql), np.dtype(OBJECT, metadata={"like": like})
            continue
        sql = leaf.whole(sql)
        if recorded in _PERIODS and not others and kind == (DATE if recorded == MONTH else TIME):
            stamp = sql if kind == DATE else _STAMP.format(sql)
            is_finer = f"date_trunc('{_PERIODS[recorded]}', {stamp}) <> {stamp}"
            if not duck.run(f"SELECT 1 FROM {source('files')} WHERE {is_finer} LIMIT 1")[0].size:
                kind = recorded
        columns[name] = sql, kind
    return columns


def _batches(duck: Engine, reading: Reading, leaf: Leaf | range) -> Iterator[Any]:
    """Of one column, from the library that `[]read` has it from."""
    if isinstance(leaf, range):
        for at in range(0, len(leaf), BATCH_ROWS):
            yield pa.record_batch({"c": vector_array(np.array(leaf[at : at + BATCH_ROWS], INT))})
    elif getattr(leaf.field.type, "precision", 0) > _WIDEST_DECIMAL:
        with _opened(reading) as file:
            for batch in file.iter_batches(BATCH_ROWS, columns=leaf.path[:1], use_threads=False):
                array = pc.struct_field(batch[0], leaf.path[1:]) if leaf.path[1:] else batch[0]
                yield pa.record_batch({"c": array})
    else:
        query = f"SELECT {leaf.sql} AS c FROM " + _ONE.format("getvariable('name')")
        for batch in duck.arrow_batches(query, name=duck.scratch_name(reading.path)):
            yield from (batch[at : at + BATCH_ROWS] for at in range(0, len(batch), BATCH_ROWS))


def _spooled(duck: Engine, reading: Reading, name: str, leaf: Leaf | range) -> Column:
    """Where one batch gets another form than the next, each is read behind one of every form."""
    if isinstance(leaf, Leaf) and leaf.lists:
        raise reading.error(
            f"column {name} holds lists of {leaf.field.type}, which only []read can convert here"
        )
    meanings = meanings_of(pa.schema([leaf.field])) if isinstance(leaf, Leaf) else []

    def read(*some: Any) -> Column:
        kind = some[0][0].type
        if kind in (pa.string(), pa.large_string()):  # they must not all become symbols
            texts = [text or "" for batch in some for text in batch[0].to_pylist()]
            return Column(name, Cells.of(reading.env, texts, "verbatim"))
        (column,) = arrow_columns(reading, some[0].schema, some, meanings=meanings)
        if isinstance(column.content, np.ndarray) and column.content.dtype == SYMBOL:
            column.content = as_cells(reading, column)
        return column

    def form(content: Any) -> object:
        return content.stored if isinstance(content, Cells) else content.dtype

    examples = list(
        {form(read(batch).content): batch for batch in _batches(duck, reading, leaf)}.values()
    )
    examples, cells, notes = examples * (len(examples) > 1), Spooled([""]), set()
    for batch in _batches(duck, reading, leaf):
        column = read(*examples, batch)
        content, own = column.content, slice(-len(batch), None)
        notes |= {note for note in column.notes if not note[0].isdigit()}  # a count is of one batch
        if isinstance(content, Cells):
            cells.stored, cells.decimal = content.stored, content.decimal
            cells.add(reading, texts_in(content).take(own))
        else:
            cells.decimal = "point"
            cells.add(reading, None, Converted(np.asarray(content)[own], []))
    return Column(name, cells, notes=sorted(notes))
