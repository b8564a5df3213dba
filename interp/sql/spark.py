"""A Spark Connect server. pyspark is imported when the first one is used."""

import atexit
import contextlib
import itertools
import queue
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from interp.errors import EliError, ErrorClass
from interp.sql.database import ROW, Database, Dialect, Leaf, leaves_of
from interp.sql.exchange import from_arrow
from interp.tablefiles.arrow.exporting import ArrowTable
from interp.tablefiles.cells.headers import column_names
from interp.tablefiles.choices import Choices
from interp.tablefiles.reading import Reading
from interp.values.attached import SPARK_SCHEME, Attached
from interp.values.context import Context
from interp.values.kinds import DATETIME, FLOAT, INT, SYMBOL, TIME, DType
from interp.values.tables import Table

_T = TypeVar("_T")
_POLL_SECONDS = 0.05
_CANCEL_SECONDS = 0.5
_PARTING_SECONDS = 2
_PUBLIC = ("use_ssl", "user_id", "user_agent", "grpc_max_message_size")
_SETTINGS = {
    "spark.sql.session.timeZone": "UTC",
    "spark.sql.ansi.enabled": "true",  # so that an overflow is an error, and does not wrap round
    "spark.sql.decimalOperations.allowPrecisionLoss": "false",
    "spark.sql.variable.substitute": "false",  # so that ${x} in a string means itself
}
_FILES = re.compile(r"(parquet|orc|delta)\.`(.+)`", re.IGNORECASE)
_sessions: dict[str, Any] = {}
_tags = itertools.count()


def public_address(url: str) -> str:
    """Less any password, token or header, which may be a secret too."""
    host, _, rest = url.removeprefix(SPARK_SCHEME).partition(";")
    kept = [each for each in rest.split(";") if each.partition("=")[0] in _PUBLIC]
    address = SPARK_SCHEME + host.rpartition("@")[2].partition("/")[0].partition("?")[0]
    return ";".join([address + "/", *kept]) if kept else address


def _connected(url: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # of the versions of its own libraries
            from pyspark.logger import PySparkLogger
            from pyspark.sql.connect.client.retries import DefaultPolicy
            from pyspark.sql.connect.session import SparkSession
    except ImportError:
        raise EliError(
            "file error", "Spark needs its client; install it with: pip install 'eli-ide[spark]'"
        ) from None
    for name in "SQLQueryContextLogger", "DataFrameQueryContextLogger":
        PySparkLogger.getLogger(name).disabled = True  # they print each error as JSON
    session = SparkSession(url)
    session.client.set_retry_policies([DefaultPolicy(max_retries=2)])  # or it tries for 10 minutes
    for name, value in _SETTINGS.items():
        session.conf.set(name, value)
    atexit.register(_end, session)
    return session


def _end(session: Any) -> None:
    """The server drops what still runs. Closed any later, the channel would wait for ever."""

    def release() -> None:
        with contextlib.suppress(Exception):  # the server may be gone
            session.client.release_session()

    with contextlib.suppress(RuntimeError):  # from Python 3.12, no thread starts at exit
        thread = threading.Thread(target=release, daemon=True)
        thread.start()
        thread.join(_PARTING_SECONDS)
    with contextlib.suppress(Exception):
        session.client.close()


class Spark(Database):
    dialect = Dialect(
        "spark",
        days="CAST(native_unix_date({0}) AS BIGINT)",
        from_days="native_date_from_unix_date(CAST({0} AS INT))",
        milliseconds="native_unix_millis(CAST({0} AS TIMESTAMPTZ))",
        from_milliseconds="CAST(native_timestamp_millis({0}) AS TIMESTAMP)",
        nearest="native_rint({0})",
        fail="native_raise_error({0})",
        at_greatest="native_max_by({0}, {1})",
        median="native_median({0})",
    )

    def __init__(self, env: Context, table: Attached) -> None:
        super().__init__(env)
        self.location, self._url = table.location, table.url or table.location
        self._tag = f"eli-{next(_tags)}"
        self._done = 0.0
        if self._url not in _sessions:
            _sessions[self._url] = self._call(lambda: _connected(self._url))
        self._session = _sessions[self._url]

    def quoted(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`"

    def add_view(self, name: str, table: Attached, *, ordered: bool = False) -> dict[str, DType]:
        def opened() -> tuple[Any, Any]:
            if files := _FILES.fullmatch(table.table):
                frame = self._session.read.format(files[1]).load(files[2])
            else:
                frame = self._session.table(table.table)
            return frame, _arrow_schema(frame)

        frame, schema = self._call(opened)
        leaves = leaves_of(schema)
        titles = [" ".join(leaf.path) for leaf in leaves]
        names = column_names(Reading(self.env, Path(), Choices()), titles)
        columns = dict(zip(names, map(self._column, leaves), strict=True))
        fields = [f"{sql} AS {self.quoted(title)}" for title, (sql, _) in columns.items()]
        fields += [f"monotonically_increasing_id() AS {self.quoted(ROW[1:-1])}"] * ordered
        self._call(lambda: frame.selectExpr(*fields).createOrReplaceTempView(self.quoted(name)))
        table.names = tuple(names)
        return {title: kind for title, (_, kind) in columns.items()}

    def no_rows(self, view: str) -> Any:
        return self._call(lambda: self._session.table(view).limit(0).toArrow())

    def _column(self, leaf: Leaf) -> tuple[str, DType]:
        sql, kind = ".".join(map(self.quoted, leaf.path)), leaf.kind
        if kind is None or kind in (SYMBOL, TIME):
            return f"nullif(CAST({sql} AS STRING), '')", SYMBOL
        if kind == FLOAT:
            sql = f"CAST({f'CAST({sql} AS STRING)' if leaf.type == 'float' else sql} AS DOUBLE)"
            return f"CASE WHEN abs({sql}) < double('inf') THEN {sql} END", kind
        if kind == DATETIME:
            return f"CAST(date_trunc('millisecond', {sql}) AS TIMESTAMP_NTZ)", kind
        return f"CAST({sql} AS BIGINT)" if kind == INT else sql, kind

    def add_table(self, name: str, table: ArrowTable) -> None:
        import pyarrow

        def upload() -> None:
            rows = pyarrow.table(table)
            kinds = [f"{self.quoted(each.name)} {_ddl(each.type)}" for each in rows.schema]
            frame = self._session.createDataFrame(rows, ", ".join(kinds))
            frame.createOrReplaceTempView(self.quoted(name))

        self._call(upload)

    def answer(self, query: str, parameters: Sequence[object] = ()) -> tuple[Table, list[str]]:
        session = self._session

        def opened() -> tuple[Any, Iterator[Any]]:
            frame = session.sql(query)
            # Its public ways hold the whole answer first, which may be more than there is room for.
            plan = frame._plan.to_proto(session.client)
            return _arrow_schema(frame), session.client.to_table_as_iterator(plan, {})

        schema, parts = self._call(opened)

        def batches() -> Iterator[Any]:
            while (part := self._call(lambda: next(parts, None))) is not None:
                if hasattr(part, "to_batches"):
                    yield from part.to_batches()

        session.registerProgressHandler(self._note_progress)
        try:
            return from_arrow(self.env, schema, batches())
        except BaseException:
            self._cancel(parts)
            raise
        finally:
            session.removeProgressHandler(self._note_progress)

    def _note_progress(self, stages: Any, **others: object) -> None:
        tasks = sum(stage.num_tasks for stage in stages or ())
        self._done = sum(stage.num_completed_tasks for stage in stages or ()) / (tasks or 1)

    def _cancel(self, parts: Any) -> None:
        """Again and again, since the query may not have reached the server yet."""

        def cancel() -> None:
            with contextlib.suppress(Exception):  # the server may be what has failed
                self._session.interruptTag(self._tag)
                while self._thread.is_alive():
                    self._thread.join(_CANCEL_SECONDS)
                    self._session.interruptTag(self._tag)
            with contextlib.suppress(Exception):
                parts.close()  # left to the end of the process, that would wait for a dead thread

        threading.Thread(target=cancel, daemon=True).start()

    def _call(self, work: Callable[[], _T]) -> _T:
        """On a thread that is left behind at an interrupt, since a server may never answer."""
        outcome: queue.SimpleQueue[tuple[Any, Exception | None]] = queue.SimpleQueue()

        def run() -> None:
            try:
                if session := _sessions.get(self._url):
                    session.addTag(self._tag)
                outcome.put((work(), None))
            except Exception as error:
                outcome.put((None, error))

        self._thread: threading.Thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        while True:
            self.env.poll()
            with contextlib.suppress(queue.Empty):
                result: _T
                result, error = outcome.get(timeout=_POLL_SECONDS)
                break
            if self._done:
                self.env.meter.advance(self._done, 1)
            self.env.meter.tick()
        if error is not None:
            raise error if isinstance(error, EliError) else self._error(error) from None
        return result

    def _error(self, error: Exception) -> EliError:
        text = str(error).strip()
        kind: ErrorClass = "domain error"
        if re.search(r"UNAVAILABLE|RETRIES_EXCEEDED|UNAUTHENTICATED|PERMISSION_DENIED", text):
            _sessions.pop(self._url, None)
            why = "refused the token; attach the table again, with its token"
            why = why if re.search("UNAUTH|PERMISSION", text) else "does not answer"
            return EliError("file error", f"the Spark server at {self.location} {why}")
        if re.search(r"INVALID_HANDLE|NO_ACTIVE_SESSION", text):
            _sessions.pop(self._url, None)
            return EliError("file error", "the Spark server has ended the session; try again")
        if "INVALID_CONNECT_URL" in text:  # whose message would repeat the token
            return EliError("domain error", "write the server's address as in sc://host:15002")
        if re.search(r"NOT_FOUND|UNRESOLVED", text[:60]):
            kind = "file error" if "PATH_NOT_FOUND" in text else "value error"
        elif "PARSE_SYNTAX_ERROR" in text[:60]:
            kind = "syntax error"
        sentence = re.split(r"\n| SQLSTATE| If necessary", re.sub(r"^\[[\w.]+\] ", "", text))[0]
        return EliError(kind, f"Spark: {sentence}")


def _arrow_schema(frame: Any) -> Any:
    from pyspark.sql.pandas.types import to_arrow_schema

    return to_arrow_schema(frame.schema, timezone="UTC")


def _ddl(kind: Any) -> str:
    import pyarrow
    from pyspark.sql.pandas.types import from_arrow_type

    kind = kind.value_type if pyarrow.types.is_dictionary(kind) else kind
    return str(from_arrow_type(kind, prefer_timestamp_ntz=True).simpleString())
