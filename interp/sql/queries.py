"""`[]sql`: a query on the workspace's tables, or on a DuckDB file."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from interp.errors import EliError, did_you_mean, plural
from interp.sql.attaching import database_for, samples_of
from interp.sql.database import literal
from interp.sql.duck import Duck, duck_database
from interp.sql.exchange import restored, to_arrow
from interp.sql.failures import Failure, failure_of, point
from interp.sql.outline import outline_of
from interp.tablefiles.arrow.engine import Refusal
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.model import Value, kind_of, shape_of
from interp.values.tables import Enumeration, Table, Tabular, unkeyed

Tables: TypeAlias = Mapping[str, Tabular | Attached]
Answer: TypeAlias = tuple[Table, list[str]]  # with notes on what ELI could not hold as it was

_READING = ("SELECT", "EXPLAIN")


class _Query:
    def __init__(self, database: Duck, text: str, parameters: Sequence[object]) -> None:
        self.database, self.text, self.parameters = database, text, parameters
        self.env, self.engine = database.env, database.engine
        self.sources: dict[str, list[Value]] = {}  # columns, by their names in lower case
        self.added: dict[str, str] = {}  # tables, in the same way
        try:
            self.outline = outline_of(self.engine, text)
        except Refusal as refusal:
            raise failure_of(refusal.whole).error(text) from None
        self._check()

    def _check(self) -> None:
        statements = self.outline.statements
        if len(statements) != 1:
            raise EliError("syntax error", f"give one query, not {len(statements)}")
        (kind, wanted), start = statements[0], self.outline.start
        # A pivot first makes a type of its own, and so counts as several statements.
        is_pivot = kind == "MULTI" and re.match(r"(?i)pivot|select|with|from|\(", self.text[start:])
        is_run = kind == "EXPLAIN" and re.search(r"(?i)\banaly[sz]e\b", self.text)
        is_query = re.match(r"(?i)explain\s+analy[sz]e\s+(?:select|from)\b", self.text[start:])
        if (kind not in _READING and not is_pivot) or (is_run and not is_query):
            message = "[]sql only reads; to change a table, assign a query's answer, or use do"
            raise point(EliError("domain error", message), self.text, start)
        if wanted != len(self.parameters) and not is_pivot:
            raise EliError(
                "length error",
                f"the query has {plural(wanted, 'place')} for a value, "
                f"and {len(self.parameters)} came after it",
            )

    def answer(self, tables: Tables) -> Answer | None:
        """None if a table turns out to be on Spark."""
        for known in sorted(self.outline.plain_tables):
            if isinstance(tables.get(known), Tabular):
                self._add(known, tables)
        while True:  # any other table is handed over when DuckDB misses it
            try:
                answer, notes = self.database.fetch(self.text, self.parameters)
                columns = map(self._restored, answer.names, answer.columns)
                return Table(answer.names, tuple(columns)), notes
            except Refusal as refusal:
                failure = failure_of(refusal.whole)
            if self.database.was_bound:
                raise failure.error(self.text)
            name = named(tables, failure.missing_table)
            if name is None or name.lower() in self.added:
                raise self._located(failure, tables).error(self.text)
            if isinstance(table := tables[name], Attached) and table.is_on_spark:
                return None
            self._add(name, tables)

    def _add(self, name: str, tables: Tables) -> None:
        for twin in (self.outline.tables - {name}) & tables.keys():
            if twin.lower() == name.lower():
                raise _same_but_for_case("tables", name, twin)
        self.added[name.lower()], table = name, tables[name]
        columns: dict[str, Value]
        if isinstance(table, Attached):
            columns = dict(samples_of(self.database.add_view(name, table)))
        else:
            plain = unkeyed(table)
            pairs = zip(plain.names, plain.columns, strict=True)
            columns = {title: column for title, column in pairs if self.outline.may_read(title)}
            check_names(list(columns))
            self.database.add_table(name, to_arrow(self.env, table, columns))
        for title, column in columns.items():
            self.sources.setdefault(title.lower(), []).append(column)

    def _located(self, failure: Failure, tables: Tables) -> Failure:
        """DuckDB tells where binding failed only if it is asked to run the query, or to plan it."""
        explained = "" if re.match(r"(?i)\s*explain\b", self.text) else "EXPLAIN "
        if failure.position is None:
            try:
                self.engine.run(explained + self.text, self.parameters)
            except Refusal as refusal:
                if (position := failure_of(refusal.whole).position) is not None:
                    failure = failure._replace(position=max(0, position - len(explained)))
        if (name := failure.missing_table) and tables:
            hint = did_you_mean(name, tables, 0.6)
            return failure._replace(message=f"there is no table {name}{hint}")
        return failure

    def _restored(self, name: str, column: Value) -> Value:
        sources = self.sources.get(self.outline.origin(name), [])
        if len(set(map(_form, sources))) != 1:
            return column
        return restored(self.env, column, sources[0])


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


def check_names(columns: Sequence[str]) -> None:
    seen: dict[str, str] = {}
    for name in columns:
        if seen.setdefault(name.lower(), name) != name:
            raise _same_but_for_case("columns", seen[name.lower()], name)


def _same_but_for_case(nouns: str, one: str, other: str) -> EliError:
    return EliError(
        "domain error", f"SQL cannot tell the {nouns} {one} and {other} apart; rename one"
    )


def on_workspace(
    env: Context, text: str, parameters: Sequence[object], tables: Tables, folders: Sequence[Path]
) -> Answer:
    """A file that the query names is looked for in `folders`."""
    with env.meter.task("Running the query"), duck_database(env) as database:
        database.look_in(folders)
        answer = _Query(database, text, parameters).answer(tables)
    return answer or _on_spark(env, text, parameters, tables)


def _on_spark(env: Context, text: str, parameters: Sequence[object], tables: Tables) -> Answer:
    """The tables that are in memory are sent there."""
    from interp.sql.dialects import with_tables_renamed

    used: dict[str, str] = {}

    def renamed(title: str) -> str | None:
        name = named(tables, title)
        return None if name is None else used.setdefault(name, f"eli_table{len(used)}")

    query = with_tables_renamed(text, "spark", renamed)
    attached = [table for name in used if isinstance(table := tables[name], Attached)]
    with database_for(env, attached) as database:
        for name, view in used.items():
            if isinstance(table := tables[name], Attached):
                database.add_view(view, table)
            else:
                check_names(unkeyed(table).names)
                database.add_table(view, to_arrow(env, table))
        return database.answer(query, parameters)


def on_duckdb_file(env: Context, path: Path, text: str, parameters: Sequence[object]) -> Answer:
    with env.meter.task(f"Querying {path.name}"), duck_database(env, private=True) as database:
        database.engine.run(f"ATTACH {literal(str(path))} AS file (TYPE duckdb, READ_ONLY)")
        database.engine.run("USE file")
        answer = _Query(database, text, parameters).answer({})
    assert answer
    return answer
