"""Making an attached table, and the little that is asked of one outside a query."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from interp.errors import EliError
from interp.sql.database import Database
from interp.sql.duck import duck_database
from interp.sql.exchange import restored
from interp.sql.files import describe
from interp.sql.spark import Spark, public_address
from interp.values.attached import BRING_IN, SPARK_SCHEME, Attached
from interp.values.context import Context
from interp.values.kinds import OBJECT, DType
from interp.values.model import Value, as_array
from interp.values.tables import Table

VIEW = "eli_rows"  # a view of a plainer name could hide a table of the server's


@contextlib.contextmanager
def database_for(env: Context, tables: Sequence[Attached]) -> Iterator[Database]:
    """The one in which all these tables can be read."""
    if len({table.location if table.is_on_spark else "" for table in tables}) > 1:
        raise EliError(
            "domain error", f"one query cannot read tables that are in different places; {BRING_IN}"
        )
    with env.meter.task(f"Querying {tables[0].table or Path(tables[0].location).name}"):
        if tables[0].is_on_spark:
            yield Spark(env, tables[0])
        else:
            with duck_database(env) as database:
                yield database


def attach_files(env: Context, path: Path) -> tuple[Attached, list[str]]:
    """The table, and notes on how its files are read."""
    table = Attached(str(path.absolute()), "", (), 0)
    with env.meter.task(f"Attaching {path.name}"), duck_database(env) as database:
        notes = describe(database.engine, table.location).notes
        _count(database, table)
    return table, notes


def attach_spark(env: Context, url: str, name: str) -> Attached:
    if not url.startswith(SPARK_SCHEME):
        raise EliError("domain error", "write the server's address as in sc://host:15002")
    table = Attached(public_address(url), name, (), 0, url)
    count(table, env)
    return table


def count(table: Attached, env: Context) -> int:
    with database_for(env, [table]) as database:
        return _count(database, table)


def _count(database: Database, table: Attached) -> int:
    database.add_view(VIEW, table)
    answer, _ = database.answer(f"SELECT count(*) AS n FROM {VIEW}")
    table.rows = int(as_array(answer.columns[0])[0])
    return table.rows


def head(table: Attached, env: Context, rows: int) -> Table:
    with database_for(env, [table]) as database:
        kinds = database.add_view(VIEW, table)
        answer, _ = database.answer(f"SELECT * FROM {VIEW} LIMIT {min(rows, 2**31 - 1)}")
    samples = samples_of(kinds)
    columns = (
        restored(env, column, samples[name]) if name in samples else column
        for name, column in zip(kinds, answer.columns, strict=True)
    )
    return Table(tuple(kinds), tuple(columns))


def list_like(kind: Any) -> Value | None:
    """The kind of a column of lists may carry one of the form that it is to have."""
    like: Value | None = (kind.metadata or {}).get("like")
    return like


def samples_of(kinds: dict[str, DType]) -> dict[str, Value]:
    samples = {
        x: list_like(kind) if kind == OBJECT else np.zeros(0, kind) for x, kind in kinds.items()
    }
    return {name: sample for name, sample in samples.items() if sample is not None}
