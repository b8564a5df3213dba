"""`[]sql`: a query on the workspace's tables, or on a DuckDB file."""

import contextlib
import re
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence, Set
from pathlib import Path
from typing import TypeAlias

import numpy as np

from interp.errors import EliError, did_you_mean, plural
from interp.sql.attaching import database_for, samples_of
from interp.sql.database import literal, quoted
from interp.sql.duck import Duck, duck_database
from interp.sql.exchange import restored, to_arrow
from interp.sql.failures import Failure, failure_of, point
from interp.sql.named_files import NamedFiles
from interp.sql.outline import outline_of
from interp.sql.read_only import check_reads, checked_definitions
from interp.sql.tokens import Tokens, around, before_edits, edited
from interp.storage.folders import Folders
from interp.tablefiles.arrow.engine import Refusal
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import BOOL, FLOAT, OBJECT, DType
from interp.values.model import Value, kind_of, shape_of
from interp.values.tables import Enumeration, Table, Tabular, unkeyed

Tables: TypeAlias = Mapping[str, Tabular | Attached]
Answer: TypeAlias = tuple[Table, list[str]]  # with notes on what ELI could not hold as it was

_CLOCK_WORDS = {"current_date", "current_time", "current_timestamp", "localtime", "localtimestamp"}
_CLOCK_CALLS = re.compile(r"now|today|ago|transaction_timestamp|(?:get_)?current_(?:local)?time\w*")
_OF_TRUTHS = ("bool_and", "bool_or", "count_if", "countif")  # they take no numbers
_ONLY_FLOATS_CAN = re.compile(r"Out of Range|Conversion|by zero|verflow")
_RECAST = {BOOL: "BIGINT", FLOAT: "DOUBLE"}
_DEFINITIONS = (
    "SELECT view_name, sql FROM system.main.duckdb_views() WHERE database_name = 'file' UNION ALL "
    "SELECT table_name, '' FROM system.main.duckdb_tables() WHERE database_name = 'file' UNION ALL "
    "SELECT function_name, macro_definition FROM system.main.duckdb_functions() "
    "WHERE database_name = 'file'"
)


class _Again(Exception):
    """The query may work if the columns of the kind that is its argument are recast."""


class _Query:
    """A column of booleans goes as such, and one of whole floats with gaps as integers.

    SQL's types are narrower than ELI's, so those of the kinds in `recast` go as `_RECAST` has it.
    """

    def __init__(
        self,
        database: Duck,
        text: str,
        parameters: Sequence[object],
        recast: Set[DType] = frozenset(),
    ) -> None:
        self.database, self.text, self.parameters = database, text, parameters
        self.env, self.engine = database.env, database.engine
        self.sources: dict[str, list[Value]] = {}  # columns, by their names in lower case
        self.added: dict[str, str] = {}  # tables, in the same way
        self.narrow: dict[DType, list[str]] = {BOOL: [], FLOAT: []}  # those that can be recast
        try:
            self.outline = outline_of(self.engine, text)
        except Refusal as refusal:
            raise failure_of(refusal.whole).error(text) from None
        self._check()
        self.tokens = tokens = self.outline.tokens
        self.reads_clock, self.reads_stored = _reads_clock(tokens), False
        # Of booleans, DuckDB would give one as the median.
        self.recast = {*recast, *(BOOL for _, name in tokens.calls() if name == "median")}
        self.edits = [
            edit
            for at, name in tokens.calls()
            if name in _OF_TRUTHS and BOOL in self.recast and tokens.word(at + 2) != "distinct"
            for edit in around(tokens, at + 2, tokens.end_of(at + 2), "CAST(", " AS BOOLEAN)")
        ]

    def _check(self) -> None:
        statements = self.outline.statements
        if len(statements) != 1:
            raise EliError("syntax error", f"give one query, not {len(statements)}")
        check_reads(self.engine.connection, self.outline.tokens)
        kind, wanted = statements[0]
        # A pivot first makes a type of its own, and so counts as several statements.
        if wanted != len(self.parameters) and kind != "MULTI":
            raise EliError(
                "length error",
                f"the query has {plural(wanted, 'place')} for a value, "
                f"and {len(self.parameters)} came after it",
            )

    def answer(
        self, tables: Tables, folders: Folders, stored: Container[str] = ()
    ) -> Answer | None:
        """None if a table turns out to be on Spark. `stored` has a DuckDB file's names."""
        with contextlib.ExitStack() as closing:
            files = NamedFiles(self.engine, folders, closing, stored)
            self.edits += files.edits(self.tokens)
            self.reads_stored |= files.are_any
            self.database.look_in(folders.places)
            return self._answer(tables, edited(self.text, self.edits))

    def _answer(self, tables: Tables, text: str) -> Answer | None:
        for known in sorted(self.outline.plain_tables):
            if isinstance(tables.get(known), Tabular):
                self._add(known, tables)
        while True:  # any other table is handed over when DuckDB misses it
            try:
                return self._fetched(text)
            except Refusal as refusal:
                failure, said = failure_of(refusal.whole), refusal.whole
            if not failure.missing_table or self.database.was_bound:
                kind = FLOAT if _ONLY_FLOATS_CAN.search(said) else BOOL
                is_cause = kind == FLOAT or "BOOLEAN" in failure.message
                if is_cause and self.narrow[kind] and kind not in self.recast:
                    raise _Again(kind)
            name = None if self.database.was_bound else named(tables, failure.missing_table)
            if name is None or name.lower() in self.added:
                raise self._error(failure, text, tables)
            if isinstance(table := tables[name], Attached) and table.is_on_spark:
                return None
            self._add(name, tables)

    def _fetched(self, text: str) -> Answer:
        """The clock is the user's. A time that a file has with its zone is still given in UTC."""
        with self.database.in_local_zone() if self.reads_clock else contextlib.nullcontext():
            local = self.reads_clock and not self.reads_stored
            answer, notes = self.database.fetch(text, self.parameters, local=local)
        if FLOAT in self.recast:
            titles = ", ".join(self.narrow[FLOAT])
            notes.append(f"the query fails with integers, so {titles} served as floats")
        columns = map(self._restored, answer.names, answer.columns)
        return Table(answer.names, tuple(columns)), notes

    def _add(self, name: str, tables: Tables) -> None:
        for twin in (self.outline.tables - {name}) & tables.keys():
            if twin.lower() == name.lower():
                raise _same_but_for_case("tables", name, twin)
        self.added[name.lower()], table = name, tables[name]
        view = f"{name} as given" if self.recast else name
        columns: dict[str, Value]
        if isinstance(table, Attached):
            columns, wholes = dict(samples_of(self.database.add_view(view, table))), []
        else:
            plain = unkeyed(table)
            pairs = zip(plain.names, plain.columns, strict=True)
            columns = {title: column for title, column in pairs if self.outline.may_read(title)}
            check_names(list(columns))
            rows = to_arrow(self.env, table, columns, integers=True)
            wholes = [field.name for field in rows.schema if field.type == "int64"]
            self.database.add_table(view, rows)
        casts = []
        for title, column in columns.items():
            self.sources.setdefault(title.lower(), []).append(column)
            kind = column.dtype if isinstance(column, np.ndarray) and column.ndim == 1 else OBJECT
            if kind == BOOL or (kind == FLOAT and title in wholes):
                self.narrow[kind].append(title)
                cast = f"CAST({quoted(title)} AS {_RECAST[kind]}) AS {quoted(title)}"
                casts += [cast] * (kind in self.recast)
        if self.recast:
            fields = f"* REPLACE ({', '.join(casts)})" if casts else "*"
            self.engine.run(
                f"CREATE TEMP VIEW {quoted(name)} AS SELECT {fields} FROM {quoted(view)}"
            )

    def _error(self, failure: Failure, text: str, tables: Tables) -> EliError:
        """DuckDB tells where binding failed only if it is asked to run the query, or to plan it."""
        explained = "" if self.tokens.word(0) == "explain" else "EXPLAIN "
        if failure.position is None and not self.database.was_bound:
            try:
                self.engine.run(explained + text, self.parameters)
            except Refusal as refusal:
                if (position := failure_of(refusal.whole).position) is not None:
                    failure = failure._replace(position=max(0, position - len(explained)))
        if (name := failure.missing_table) and tables:
            hint = did_you_mean(name, tables, 0.6)
            failure = failure._replace(message=f"there is no table {name}{hint}")
        if (offset := failure.offset_in(text)) is None:
            return failure.error()
        return point(failure.error(), self.text, before_edits(offset, self.edits))

    def _restored(self, name: str, column: Value) -> Value:
        sources = self.sources.get(self.outline.origin(name), [])
        if len(set(map(_form, sources))) != 1:
            return column
        return restored(self.env, column, sources[0])


def _reads_clock(tokens: Tokens) -> bool:
    return any(token.word in _CLOCK_WORDS for token in tokens) or any(
        _CLOCK_CALLS.fullmatch(name)
        or (name == "age" and tokens.word(tokens.end_of(at + 2, ",")) == ")")
        for at, name in tokens.calls()
    )


def _form(column: Value) -> object:
    if isinstance(column, Enumeration):
        return column.domain
    return kind_of(column), len(shape_of(column))


def named(tables: Tables, name: str) -> str | None:
    """SQL ignores letter case, so a table's does not count unless two differ only in that."""
    found = [name] if name in tables else [x for x in tables if x.lower() == name.lower()]
    if len(found) > 1:
        raise _same_but_for_case("tables", *found[:2])
    return next(iter(found), None)


def check_names(columns: Sequence[str], nouns: str = "columns") -> None:
    seen: dict[str, str] = {}
    for name in columns:
        if seen.setdefault(name.lower(), name) != name:
            raise _same_but_for_case(nouns, seen[name.lower()], name)


def _same_but_for_case(nouns: str, one: str, other: str) -> EliError:
    return EliError(
        "domain error", f"SQL cannot tell the {nouns} {one} and {other} apart; rename one"
    )


def on_workspace(
    env: Context, text: str, parameters: Sequence[object], tables: Tables, folders: Folders
) -> Answer:
    recast: set[DType] = set()
    while True:
        try:
            with env.meter.task("Running the query"), duck_database(env) as database:
                answer = _Query(database, text, parameters, recast).answer(tables, folders)
            return answer or _on_spark(env, text, parameters, tables)
        except _Again as again:
            recast.add(again.args[0])


def _on_spark(env: Context, text: str, parameters: Sequence[object], tables: Tables) -> Answer:
    """The tables that are in memory are sent there. DuckDB only checks the query."""
    from interp.sql.spark import Spark
    from interp.sql.to_spark.queries import for_spark

    with duck_database(env) as duck:
        outline = outline_of(duck.engine, text)
        names = sorted({name for title in outline.tables if (name := named(tables, title))})
        check_names(names, "tables")
        views = {name.lower(): f"eli_table{at}" for at, name in enumerate(names)}
        attached = [table for name in names if isinstance(table := tables[name], Attached)]
        with database_for(env, attached) as spark:
            assert isinstance(spark, Spark)
            near = {}
            for name in names:
                if isinstance(table := tables[name], Attached):
                    spark.add_view(views[name.lower()], table)
                    duck.engine.connection.register(name, spark.no_rows(views[name.lower()]))
                else:
                    wanted = list(filter(outline.may_read, unkeyed(table).names))
                    check_names(wanted)
                    near[name.lower()] = to_arrow(env, table, wanted)
                    duck.add_table(name, near[name.lower()])
            query, used = for_spark(duck.engine, text, parameters, views)
            for name in used & near.keys():
                spark.add_table(views[name], near[name])
            return spark.answer(query)


def on_duckdb_file(
    env: Context, path: Path, text: str, parameters: Sequence[object], folders: Folders
) -> Answer:
    with env.meter.task(f"Querying {path.name}"), duck_database(env, private=True) as database:
        database.engine.run(f"ATTACH {literal(str(path))} AS file (TYPE duckdb, READ_ONLY)")
        query, definitions = _Query(database, text, parameters), defaultdict(list)
        for name, sql in zip(*database.engine.run(_DEFINITIONS), strict=True):
            definitions[name.lower()].append(sql)
        reached = checked_definitions(database.engine.connection, query.tokens, definitions)
        query.reads_clock |= any(map(_reads_clock, reached))
        query.reads_stored = True
        database.engine.run("USE file")  # not before, since its macros could hide those above
        answer = query.answer({}, folders, definitions)
    assert answer
    return answer
