"""DuckDB, on this machine."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from interp.sql.database import ROW, Database, Dialect, literal, quoted
from interp.sql.exchange import from_arrow
from interp.sql.failures import failure_of
from interp.sql.files import describe
from interp.storage.data.arrow_export import ArrowTable
from interp.storage.data.engine import Engine, Refusal, engine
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
        self.engine = duck
        self._variables = (f"files{number}" for number in itertools.count())
        spill = literal((duck.scratch / "spill").as_posix())
        duck.connection.execute(
            "SET errors_as_json = true; SET enable_progress_bar = true;"
            "SET enable_progress_bar_print = false; SET progress_bar_time = 0;"
            f"SET TimeZone = 'UTC'; SET temp_directory = {spill}"
        ).fetchall()

    def add_view(self, name: str, table: Attached, *, ordered: bool = False) -> dict[str, DType]:
        files, variable = describe(self.engine, table.location), next(self._variables)
        self.engine.run(f"SET VARIABLE {variable} = $1", [files.names])
        fields = [f"{sql} AS {quoted(title)}" for title, (sql, _) in files.columns.items()]
        fields += [f"{files.row} AS {ROW}"] * ordered
        source = f"{files.function}(getvariable('{variable}'), {files.options})"
        self.engine.run(
            f"CREATE TEMP VIEW {quoted(name)} AS SELECT {', '.join(fields)} FROM {source}"
        )
        table.names = tuple(files.columns)
        return {title: kind for title, (_, kind) in files.columns.items()}

    def add_table(self, name: str, table: ArrowTable) -> None:
        self.engine.connection.register(name, table)

    def relation(self, query: str, parameters: Sequence[object] = ()) -> Any:
        """The query bound to its tables, and not run yet."""
        connection = self.engine.connection
        return self.engine.call(lambda: connection.sql(query, params=list(parameters) or None))

    def fetch(self, relation: Any) -> tuple[Table, list[str]]:
        with self.engine.streaming(lambda: relation) as (schema, batches):
            return from_arrow(self.env, schema, batches)

    def answer(self, query: str, parameters: Sequence[object] = ()) -> tuple[Table, list[str]]:
        try:
            return self.fetch(self.relation(query, parameters))
        except Refusal as refusal:
            raise failure_of(refusal.whole).error() from None


@contextlib.contextmanager
def duck_database(env: Context) -> Iterator[Duck]:
    try:
        with engine(env) as duck:
            yield Duck(env, duck)
    except Refusal as refusal:
        raise failure_of(refusal.whole).error() from None
