"""`[]sql` and `[]attach`. What does the work is imported on first use."""

from interp.errors import EliError
from interp.primitives.table import dyadic, monadic
from interp.runtime.workspace import Workspace
from interp.storage.files import file_errors
from interp.values import coerce
from interp.values.attached import Attached
from interp.values.context import Context
from interp.values.model import List, Value, items_of
from interp.values.tables import Table, Tabular


def _query(ws: Workspace, right: Value) -> tuple[str, list[object]]:
    from interp.sql.parameters import parameter

    given = (items_of(right) or [right]) if isinstance(right, List) else [right]
    text = "\n".join(coerce.texts(given[0], "the query"))
    if "\0" in text or text != text.encode(errors="replace").decode():
        raise EliError("domain error", "the query holds a character that SQL cannot")
    return text, [parameter(ws, value) for value in given[1:]]


def _with_notes(ws: Workspace, table: Value, notes: list[str]) -> Value:
    for note in notes:
        ws.host.note(note)
    return table


@monadic(
    "[]sql",
    "SQL",
    "",
    "Runs a query in DuckDB's SQL on the workspace's tables. In []sql (text;a;b), each ? in the "
    "text stands for the next value.",
    "t<-([] n<-4 5 6);[]sql ('select sum(n) as total from t where n>?';4)",
)
def sql(ws: Workspace, right: Value) -> Value:
    from interp.sql.queries import on_workspace

    variables = ws.names.variables().items()
    tables = {name: value for name, value in variables if isinstance(value, Tabular | Attached)}
    return _with_notes(ws, *on_workspace(ws, *_query(ws, right), tables, ws.folders))


@dyadic(
    "[]sql",
    "SQL on a file",
    "",
    "Runs a query on the SQLite or DuckDB file named on the left, which is opened for reading.",
    "",
)
def sql_on_file(ws: Workspace, left: Value, right: Value) -> Value:
    from interp.sql.queries import on_duckdb_file
    from interp.sql.sqlite_files import MAGIC, on_sqlite_file

    path = ws.folders.find(coerce.text(left, "a file name"))
    with file_errors("read", path), path.open("rb") as file:
        start = file.read(len(MAGIC))
    if start != MAGIC and start[8:12] != b"DUCK":
        raise EliError("file error", f"{path.name} is neither an SQLite nor a DuckDB database")
    if start == MAGIC:
        return _with_notes(ws, *on_sqlite_file(ws, path, *_query(ws, right)))
    return _with_notes(ws, *on_duckdb_file(ws, path, *_query(ws, right), ws.folders))


@monadic(
    "[]attach",
    "attach",
    "",
    "A table that stays on disk, in a Parquet or CSV file, a folder or the files of a pattern. "
    "Query it with do or []sql.",
    "",
)
def attach(ws: Workspace, right: Value) -> Value:
    from interp.sql.attaching import attach_files
    from interp.tablefiles.sources.listing import locate

    name = coerce.text(right, "a file name")
    if "://" in name:
        raise EliError(
            "file error", "name a local file, or a Spark table, as in 'sc://host' []attach 'sales'"
        )
    return _with_notes(ws, *attach_files(ws, locate(ws.folders, name)))


@dyadic(
    "[]attach",
    "attach on Spark",
    "",
    "A table that stays on the Spark Connect server whose address is on the left.",
    "",
)
def attach_on_spark(ws: Workspace, left: Value, right: Value) -> Value:
    from interp.sql.attaching import attach_spark

    url, name = coerce.text(left, "the server's address"), coerce.text(right, "the table's name")
    return attach_spark(ws, url, name)


def _count(table: Attached, env: Context) -> int:
    from interp.sql.attaching import count

    return count(table, env)


def _head(table: Attached, env: Context, rows: int) -> Table:
    from interp.sql.attaching import head

    return head(table, env, rows)


Attached.count, Attached.head = _count, _head
