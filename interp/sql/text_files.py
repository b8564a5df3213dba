"""The types of an attached CSV file.

DuckDB's own guess would round a late 1.5 to 2, and pick an order for 01/02/2024. So `[]read` types
the first rows, and a column gets the strict conversion that gives those very values. One pass then
checks that conversion on all the rows.
"""

import csv
import functools
import gzip
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from interp.errors import EliError, plural
from interp.sql.database import literal
from interp.sql.exchange import from_arrow
from interp.tablefiles.arrow.engine import Engine, Refusal
from interp.tablefiles.cells.recognizing import PLACEHOLDER
from interp.tablefiles.cells.table_types import TOTAL
from interp.tablefiles.formats import read_table
from interp.tablefiles.reading import Reading, excerpt
from interp.values import gaps
from interp.values.kinds import (
    BOOL,
    DATE,
    DATETIME,
    FLOAT,
    INT,
    MINUTE,
    MONTH,
    NUMBERS,
    SECOND,
    SYMBOL,
    TIME,
    Array,
    DType,
    nouns,
)
from interp.values.model import as_array
from interp.values.symbols import spelled
from interp.values.tables import Table

Columns: TypeAlias = dict[str, tuple[str, DType]]  # the SQL for each, and its kind

_SAMPLE = 5000  # rows
_MOST_STRAYS = 0.01  # the share of a column's cells that may be read as missing
_CONVERT = "read it with []read, a part at a time if need be, and write it as .parquet"
_CLOCKS = "", " %H:%M", " %H:%M:%S", " %H:%M:%S.%g"


class _Way(NamedTuple):
    sql: str  # NULL for a cell that does not fit
    kind: DType
    wider: "_Way | None" = None  # for when a later cell does not fit


def _strict(cell: str, pattern: str, sql: str) -> str:
    return f"CASE WHEN regexp_full_match({cell}, '{pattern}') THEN {sql} END"


def _ways(cell: str, kind: DType) -> Iterator[_Way]:
    if kind == BOOL:
        yield _Way(f"CASE lower({cell}) WHEN 'true' THEN true WHEN 'false' THEN false END", BOOL)
    if kind in NUMBERS:
        yield from _number_ways(cell)
    elif kind in (MINUTE, SECOND, TIME):
        way = None
        for each, tail in (TIME, r"(:\d\d(\.\d+)?)?"), (SECOND, r"(:\d\d)?"), (MINUTE, ""):
            pattern = r"([01]?\d|2[0-3]):\d\d" + tail
            way = _Way(_strict(cell, pattern, f"TRY_CAST({cell} AS TIME)"), each, way)
            if each == kind:
                yield way
    elif kind == MONTH:
        day = f"TRY_CAST(replace(rtrim({cell}, 'm'), '.', '-') || '-01' AS DATE)"
        yield _Way(_strict(cell, r"\d{4}[-.]\d\dm?", day), MONTH)
    elif kind in (DATE, DATETIME):
        yield from _date_ways(cell, kind)
    else:
        yield _Way(cell, SYMBOL)
        yield _Way(f"nfc_normalize({cell})", SYMBOL)
        yield _Way(rf"regexp_replace({cell}, '^''(''*\s*[-=+@])', '\1')", SYMBOL)


def _number_ways(cell: str) -> Iterator[_Way]:
    whole = r"[-+]?(0|[1-9]\d*)"
    for point, group in (".", ""), (",", ""), (".", ","), (",", "."):
        digits = rf"([-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+|{whole})" if group else whole
        plain = f"replace({cell}, '{group}', '')" if group else cell
        plain = plain if point == "." else f"replace({plain}, ',', '.')"
        pattern = rf"({digits}(\{point}\d*)?|[-+]?\{point}\d+)([eE][-+]?\d\d?)?"
        floats = _Way(_strict(cell, pattern, f"TRY_CAST({plain} AS DOUBLE)"), FLOAT)
        yield _Way(_strict(cell, digits, f"TRY_CAST({plain} AS BIGINT)"), INT, floats)
        yield floats


def _date_ways(cell: str, kind: DType) -> Iterator[_Way]:
    day, clock = r"\d{4}-\d\d?-\d\d?", r"([ T]\d\d?:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d(:?\d\d)?)?)?"
    stamp = f"date_trunc('millisecond', CAST(TRY_CAST({cell} AS TIMESTAMPTZ) AS TIMESTAMP))"
    pairs = [(_strict(cell, day, f"TRY_CAST({cell} AS DATE)"), _strict(cell, day + clock, stamp))]
    for form in (mark.join(o) for o in ("Ymd", "dmY", "mdY") for mark in ("/%", ".%", "-%")):
        forms = ", ".join(literal(f"%{form}{time}") for time in _CLOCKS)
        date, time = (
            f"CAST(try_strptime({cell}, '%{form}') AS DATE)",
            f"try_strptime({cell}, [{forms}])",
        )
        pairs.append((_strict(cell, r".*\d{4}.*", date), _strict(cell, r".*\d{4}.*", time)))
    for date, time in pairs:
        moments = _Way(time, DATETIME)
        yield _Way(date, DATE, moments) if kind == DATE else moments


def describe_text(duck: Engine, reading: Reading, paths: list[Path]) -> tuple[str, Columns]:
    """The options of `read_csv`, and the columns. The files are in the variable `described`."""
    filled = next((path for path in paths if len(_first_lines(path)) > 1), paths[0])
    first = Reading(duck.env, filled, reading.choices, limit=_SAMPLE)
    sample = read_table(first)
    if not first.separator or not isinstance(sample, Table):
        raise first.error(f"only Parquet and CSV files can be attached; {_CONVERT}")
    if first.doubts:
        raise first.error(f"{first.doubts[0]} on the left of []read, and write it as .parquet")
    header = _first_lines(filled)[0]
    for path in paths:
        if _first_lines(path)[0] != header:
            raise reading.error(f"{filled.name} and {path.name} differ in their first lines")
    titles = next(csv.reader([header.decode(errors="replace")], delimiter=first.separator[0]), [])
    if len(titles) != len(sample.names):
        raise first.error(f"to be attached, it must have its titles on the first line; {_CONVERT}")
    types = ", ".join(f"'#{at}': 'VARCHAR'" for at in range(len(titles)))
    options = (
        f"auto_detect = false, header = true, delim = {literal(first.separator)}, quote = '\"', "
        f"escape = '\"', columns = {{{types}}}"
    )
    duck.run("SET VARIABLE sampled = $1", [duck.scratch_name(filled)])
    try:
        duck.run(
            "CREATE OR REPLACE TEMP TABLE sampled AS FROM read_csv(getvariable('sampled'), "
            f"hive_partitioning = false, {options}) LIMIT {_SAMPLE}"
        )
        ways = {
            name: _fitting(duck, first, name, _cell(at), as_array(column))
            for at, (name, column) in enumerate(zip(sample.names, sample.columns, strict=True))
        }
        columns, totals = _checked(duck, reading, options, ways)
    except Refusal as refusal:
        if not (found := re.search(r"CSV Error on Line: (\d+)|CSV Parser", refusal.whole)):
            raise
        where = f", unlike line {found[1]}" if found[1] else ""
        raise reading.error(
            "to be attached, it must be UTF-8, with one kind of line end and as many cells "
            f"on each line as it has titles{where}; {_CONVERT}"
        ) from None
    # A note on all the rows replaces that on the first. `[]attach` takes no choices.
    told = tuple(note.partition(":")[0] + ":" for note in reading.notes)
    reading.notes += [note.partition("; '")[0] for note in first.notes if not note.startswith(told)]
    is_told = any("looks like totals" in note for note in first.notes)
    if not is_told and (words := [word for count, word in totals if 0 < count <= len(paths)]):
        reading.notes.append(f"a row with {excerpt(words[0])} looks like totals, and is kept")
    return options, columns


def _cell(at: int) -> str:
    return f'trim("#{at}")'


def _first_lines(path: Path) -> list[bytes]:
    with gzip.open(path) if path.suffix.lower() == ".gz" else path.open("rb") as file:
        lines = file.read(1 << 20).removeprefix(b"\xef\xbb\xbf").splitlines()
    return lines[:2] or [b""]


def _fitting(duck: Engine, reading: Reading, name: str, cell: str, wanted: Array) -> _Way:
    ways = list(_ways(cell, wanted.dtype))
    if wanted.dtype == SYMBOL:
        ways.append(_Way(cell.removeprefix("trim"), SYMBOL))
    elif wanted.dtype == FLOAT and np.isnan(wanted).all():  # nothing tells its kind yet
        return _Way(_strict(cell, r"[-+]?\d+", f"TRY_CAST({cell} AS BIGINT)"), INT, ways[1])
    for way in ways:
        query = f"SELECT {way.sql} AS c FROM sampled"
        answer, _ = duck.consume(functools.partial(duck.connection.sql, query), from_arrow)
        found = as_array(answer.columns[0])
        if _are_same(found, wanted):
            return way
    raise reading.error(f"column {name} is written in a way that only []read follows; {_CONVERT}")


def _are_same(found: Array, wanted: Array) -> bool:
    if found.shape != wanted.shape:
        return False
    if SYMBOL in (found.dtype, wanted.dtype):
        return found.dtype == wanted.dtype and spelled(found) == spelled(wanted)
    return bool(np.array_equal(gaps.as_floats(found), gaps.as_floats(wanted), equal_nan=True))


def _checked(
    duck: Engine, reading: Reading, options: str, ways: dict[str, _Way]
) -> tuple[Columns, list[tuple[int, str]]]:
    """Each column gets the narrowest kind that leaves out fewest cells.

    For each column of text it also gives the number of cells with a word for totals, and one such.
    """
    chains, counts = {}, ["count(*)"]
    texts = [_cell(at) for at, way in enumerate(ways.values()) if way.kind == SYMBOL]
    for cell in texts:
        is_total = f"regexp_full_match({cell}, {literal(f'(?i){TOTAL.pattern}')})"
        counts += [f"count(*) FILTER ({is_total})", f"min({cell}) FILTER ({is_total})"]
    for at, (name, way) in enumerate(ways.items()):
        chain = chains[name] = [way]
        while chain[-1].wider:
            chain.append(chain[-1].wider)
        is_value = f"NOT regexp_full_match({_cell(at)}, {literal(f'(?i)|{PLACEHOLDER.pattern}')})"
        stray = is_value
        for each in chain if way.kind != SYMBOL else ():
            stray = f"CASE WHEN {each.sql} IS NULL THEN {stray} END"
            counts += [f"count(*) FILTER ({stray})", f"min({_cell(at)}) FILTER ({stray})"]
    source = f"read_csv(getvariable('described'), hive_partitioning = false, {options})"
    query = f"SELECT {', '.join(counts)} FROM {source}"
    found = iter(duck.call(lambda: duck.connection.execute(query).fetchall())[0])
    rows, columns = next(found), {}
    totals = [(next(found), next(found)) for _ in texts]
    for name, chain in chains.items():
        strays = [(next(found), next(found)) for way in chain if way.kind != SYMBOL] or [(0, "")]
        best = min(range(len(chain)), key=lambda at: strays[at][0])
        way, (count, example) = chain[best], strays[best]
        if count > max(1, rows * _MOST_STRAYS):
            raise EliError(
                "file error",
                f"{reading.name}: column {name} starts with {nouns(way.kind)}, but "
                f"{count:,} cells such as {excerpt(example)} are not; {_CONVERT}",
            )
        if count:
            reading.notes.append(
                f"column {name}: {plural(count, 'cell')} read as missing, "
                f"such as {excerpt(example)}"
            )
        columns[name] = way.sql, way.kind
    return columns, totals
