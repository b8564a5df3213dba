"""DuckDB, on this machine."""

import atexit
import contextlib
import functools
import itertools
import shutil
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from interp.sql.copies import source
from interp.sql.database import NOT_FINITE, ROW, Database, Dialect, quoted
from interp.sql.exchange import from_arrow
from interp.sql.failures import failure_of
from interp.sql.files import describe
from interp.tablefiles.arrow.duck_types import fields_of, meanings_in, scalars_of, titled
from interp.tablefiles.arrow.engine import Engine, Refusal, engine, new_database
from interp.tablefiles.arrow.exporting import ArrowTable
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.kinds import DType
from interp.values.tables import Table


class Duck(Database):
    dialect = Dialect(
        "duckdb",
        days="({0} - DATE '1970-01-01')",
        from_days="(DATE '1970-01-01' + CAST({0} AS INT))",
        milliseconds="native_epoch_ms({0})",
        from_milliseconds="native_make_timestamp({0} * 1000)",
        nearest="ROUND({0})",
        fail="native_error({0})",
        at_greatest="native_arg_max_null({0}, {1})",
        median="native_median({0})",
    )

    def __init__(self, env: Context, duck: Engine) -> None:
        super().__init__(env)
        self.engine, self._is_careful = duck, False
        self.was_bound, self._longest = False, 0
        self._variables = (f"files{number}" for number in itertools.count())
        duck.connection.execute(
            "SET errors_as_json = true; SET enable_progress_bar = true;"
            "SET enable_progress_bar_print = false; SET progress_bar_time = 0;"
            "SET TimeZone = 'UTC'"
        ).fetchall()

    def add_view(self, name: str, table: Attached, *, ordered: bool = False) -> dict[str, DType]:
        files, variable = describe(self.engine, table.location), next(self._variables)
        self.engine.run(
            f"SET VARIABLE {variable} = $1", [list(map(self.engine.scratch_name, files.paths))]
        )
        fields = [f"{sql} AS {quoted(title)}" for title, (sql, _) in files.columns.items()]
        fields += [f"CAST(file_index AS BIGINT) * {2**40} + file_row_number AS {ROW}"] * ordered
        for title, sql in files.unchecked.items() if ordered else ():
            checked, column = files.columns[title][0], quoted(f"{title} as stored")
            fields.append(
                f"CASE WHEN getvariable('careful') THEN {checked} ELSE {sql} END AS {column}"
            )
            self.unchecked[name, title] = column
        self.engine.run(
            f"CREATE TEMP VIEW {quoted(name)} AS SELECT {', '.join(fields)} FROM {source(variable)}"
        )
        table.names = tuple(files.columns)
        return {title: kind for title, (_, kind) in files.columns.items()}

    def add_table(self, name: str, table: ArrowTable) -> None:
        self.engine.connection.register(name, table)
        self._longest = max(self._longest, table.num_rows)

    def look_in(self, folders: Sequence[Path]) -> None:
        """For a file whose name is out of reach, as in a view."""
        places = ",".join(path.as_posix() for path in folders if "," not in str(path))
        self.engine.connection.execute("SET file_search_path = $1", [places]).fetchall()

    @contextlib.contextmanager
    def in_local_zone(self) -> Iterator[None]:
        """DuckDB knows the zone's name, unless that is a bare offset or has changed since."""
        offset = time.localtime().tm_gmtoff
        self.engine.run("RESET TimeZone")
        if self.engine.run("SELECT date_part('timezone', now())")[0][0] != offset:
            hours, minutes = divmod(abs(offset) // 60, 60)
            self.engine.run(
                f"SET TimeZone = 'GMT{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}'"
            )
        try:
            yield
        finally:
            self.engine.connection.execute("SET TimeZone = 'UTC'").fetchall()

    def fetch(
        self, query: str, parameters: Sequence[object], *, local: bool = False
    ) -> tuple[Table, list[str]]:
        """Times with a zone are in UTC, unless `local`.

        Afterwards, `was_bound` tells whether a refusal came from running the query.
        """
        self.was_bound = False
        connection = self.engine.connection
        bound = self.engine.call(lambda: connection.sql(query, params=list(parameters) or None))
        self.was_bound, fields = True, fields_of(bound, local=local)
        is_plain = all(sql[1:].isdecimal() for sql in fields)
        table, notes = self.engine.consume(
            lambda: bound if is_plain else bound.project(titled(fields, bound)),
            functools.partial(from_arrow, likely_most=self._longest, meanings=meanings_in(bound)),
        )
        for title, kind in zip(bound.columns, bound.types, strict=True):
            if not local and "time with time zone" in scalars_of(kind):
                notes.append(f"column {title}: times of day were read without their zones")
        return table, notes

    def answer(self, query: str, parameters: Sequence[object] = ()) -> tuple[Table, list[str]]:
        try:
            return self.fetch(query, parameters)
        except Refusal as refusal:
            if NOT_FINITE not in refusal.whole or self._is_careful:
                raise failure_of(refusal.whole).error() from None
        self._is_careful = True
        self.engine.run("SET VARIABLE careful = true")
        return self.answer(query, parameters)


@functools.cache
def _shared() -> Any:
    """Starting a database takes as long as a query on millions of rows. It holds no tables."""
    spill = tempfile.mkdtemp(prefix="eli-")
    atexit.register(shutil.rmtree, spill, ignore_errors=True)
    return new_database(spill)


@contextlib.contextmanager
def duck_database(env: Context, *, private: bool = False) -> Iterator[Duck]:
    """Views and variables end with it. A `private` one is for a file, which all would see."""
    try:
        with engine(env, None if private else _shared()) as duck:
            yield Duck(env, duck)
    except Refusal as refusal:
        raise failure_of(refusal.whole).error() from None
