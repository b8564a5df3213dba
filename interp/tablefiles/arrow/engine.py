"""DuckDB, kept to the one file it is given, within the free memory, and open to interrupts."""

import contextlib
import functools
import itertools
import re
import shutil
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb
import numpy as np

from interp.errors import EliError
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, MIN_INT, Array
from interp.values.limits import free_memory, in_units
from interp.values.spare import spare_bytes
from interp.values.texts import BYTE, Texts

_SHARE_OF_FREE_MEMORY = 0.4  # the columns that are taken out of it need as much again
_READ_AHEAD = "16MB"  # of an answer; with less, DuckDB's threads wait for their batches to be taken
_WORKING_BYTES = 30_000_000
_POLL_SECONDS = 0.05
_T = TypeVar("_T")
_PLAIN_PATH = re.compile(r"(?:[A-Za-z]:)?[\w ./()+,-]+", re.ASCII)


class Batch(NamedTuple):
    """Some rows of an answer, by column. NULL is the empty text, NaN or the least integer."""

    rows: int
    texts: dict[str, Texts]
    numbers: dict[str, Array]  # with dates as days, and times as microseconds


class Refusal(Exception):
    """DuckDB cannot read or write the file. The argument is its reason, unless that is SQL."""

    def __init__(self, reason: str, whole: str = "") -> None:
        super().__init__(reason)
        self.whole = whole or reason  # all that DuckDB said


def new_database(spill: str = "") -> duckdb.DuckDBPyConnection:
    """`spill` is a folder for the work that does not fit in memory."""
    return duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "allow_community_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": spill,
        }
    )


class Engine:
    """A connection to `database`, or to a new one."""

    def __init__(
        self,
        env: Context,
        stack: contextlib.ExitStack,
        database: duckdb.DuckDBPyConnection | None = None,
    ) -> None:
        self._files = stack.enter_context(contextlib.ExitStack())  # they go after the connection
        self.env, self._aliases = env, itertools.count()
        self._room = int((free_memory() + spare_bytes()) * _SHARE_OF_FREE_MEMORY)
        self.connection = stack.enter_context(database.cursor() if database else new_database())
        self.connection.execute(
            "SET enable_progress_bar = false; SET arrow_large_buffer_size = true;"
            f"SET streaming_buffer_size = '{_READ_AHEAD}'; SET memory_limit = '{self._room}B'"
        ).fetchall()
        self._worker = stack.enter_context(ThreadPoolExecutor(1))

    @functools.cached_property
    def scratch(self) -> Path:
        folder = tempfile.TemporaryDirectory(prefix="eli-", ignore_cleanup_errors=True)
        return Path(self._files.enter_context(folder))

    def name_for(self, path: Path) -> str:
        """A name of the file that DuckDB cannot take for a pattern or an address."""
        name = path.absolute().as_posix()
        if _PLAIN_PATH.fullmatch(name):
            return name
        alias = self.scratch / f"alias{next(self._aliases)}"
        with contextlib.suppress(OSError):  # on Windows, making a link is a privilege
            alias.symlink_to(path.absolute())
        if not alias.exists():  # Wine reports success, and makes none
            shutil.copyfile(path, alias)
        return self.scratch_name(alias)

    def scratch_name(self, path: Path) -> str:
        """The scratch folder lies where the system puts it, so its name may hold brackets."""
        return re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix())

    def run(self, query: str, parameters: Sequence[object] = ()) -> list[Array]:
        """The columns of the answer. Whatever comes from outside goes in as a parameter."""
        work = self._worker.submit(lambda: self.connection.execute(query, parameters).fetchnumpy())
        return [np.asarray(column) for column in self._await(work).values()]

    def run_measured(self, query: str, parameters: Sequence[object] = ()) -> None:
        """As `run`, with DuckDB's own estimate as the progress."""
        self.run("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
        self._await(
            self._worker.submit(lambda: self.connection.execute(query, parameters).fetchall())
        )

    def batches(self, query: str, **variables: object) -> Generator[Batch, None, None]:
        """As `arrow_batches`, for an answer of plain text and numbers."""
        with contextlib.closing(self.arrow_batches(query, **variables)) as batches:
            yield from (_batch(rows) for rows in batches if len(rows))

    def arrow_schema(self, query: str) -> Any:
        with self._stream(lambda: self.connection.sql(f"{query} LIMIT 0")) as (schema, _):
            return schema

    def arrow_batches(self, query: str, **variables: object) -> Generator[Any, None, None]:
        """The answer as it comes, to be closed. What comes from outside goes in as a variable."""
        for name, value in variables.items():
            self.run(f"SET VARIABLE {name} = $1", [value])
        with self._stream(lambda: self.connection.sql(query)) as (_, batches):
            yield from batches

    def consume(
        self, relation: Callable[[], Any], read: Callable[[Context, Any, Iterator[Any]], _T]
    ) -> _T:
        """What `read` makes of the Arrow schema of a relation's rows, and of their batches."""
        with self._stream(relation) as (schema, batches):
            return read(self.env, schema, batches)

    @contextlib.contextmanager
    def _stream(self, relation: Callable[[], Any]) -> Iterator[tuple[Any, Iterator[Any]]]:
        from pyarrow import RecordBatchReader  # not above, since a short text file needs none

        def batches() -> Generator[Any, None, None]:
            coming = self._worker.submit(next, reader, None)
            try:
                while (rows := self._await(coming)) is not None:
                    coming = self._worker.submit(next, reader, None)
                    yield rows
            finally:
                self._cut_short(coming)
                del coming

        _warm_allocator()
        reader = self.call(lambda: RecordBatchReader.from_stream(relation()))
        with reader, contextlib.closing(batches()) as rows:
            yield reader.schema, rows

    def call(self, work: Callable[[], _T]) -> _T:
        """Any use of the connection that may take long."""
        return self._await(self._worker.submit(work))

    def _await(self, work: Future[_T]) -> _T:
        try:
            self.env.poll()
            while not wait([work], _POLL_SECONDS).done:
                self.env.poll()
                if (percent := self.connection.query_progress()) > 0:
                    self.env.meter.advance(percent, 100)
                self.env.meter.tick()
            return work.result()
        except (
            duckdb.Error,
            OSError,
        ) as error:  # as the second, pyarrow passes on DuckDB's message
            kind, _, reason = str(error).partition("\n")[0].partition("Error: ")
            if "Out of Memory" not in str(error)[:100]:
                is_on_query = any(word in kind for word in ("Binder", "Parser", "Catalog"))
                raise Refusal("" if is_on_query else reason or kind, str(error)) from None
            message = f"the table needs more than the {in_units(self._room)} there is room for"
            raise EliError("memory error", message) from None
        finally:
            self._cut_short(work)
            del work  # with its error and this frame, it would keep the caller's values alive

    def _cut_short(self, work: Future[_T]) -> None:
        while not work.done():
            self.connection.interrupt()
            wait([work], _POLL_SECONDS)


def _warm_allocator() -> None:
    """Once it has freed so large a block, glibc keeps the memory of one batch for the next."""
    np.empty(_WORKING_BYTES, BYTE)


def _batch(rows: Any) -> Batch:
    """Views of the memory of an Arrow record batch, which they keep alive."""
    from interp.tablefiles.arrow.buffers import dtype_of, gaps_in, items_in, texts_in

    batch = Batch(len(rows), {}, {})
    for field, column in zip(rows.schema, rows.columns, strict=True):
        if dtype_of(field.type) is None:
            batch.texts[field.name] = texts_in(column)
            continue
        numbers = items_in(column)
        numbers = numbers if numbers.dtype == FLOAT else numbers.astype(INT, copy=False)
        if (missing := gaps_in(column)) is not None:
            numbers = np.where(missing, np.nan if numbers.dtype == FLOAT else MIN_INT, numbers)
        batch.numbers[field.name] = numbers
    return batch


@contextlib.contextmanager
def engine(env: Context, database: duckdb.DuckDBPyConnection | None = None) -> Iterator[Engine]:
    with contextlib.ExitStack() as stack:
        yield Engine(env, stack, database)
