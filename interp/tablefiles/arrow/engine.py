"""DuckDB, kept to the one file it is given, within the free memory, and open to interrupts."""

import contextlib
import contextvars
import functools
import itertools
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import duckdb
import numpy as np

from interp.errors import EliError
from interp.tablefiles.arrow.arrow_plain import gaps_in
from interp.tablefiles.arrow.library import HAS_NANOARROW
from interp.values.context import Context
from interp.values.kinds import FLOAT, INT, MIN_INT, Array
from interp.values.limits import free_memory, in_units
from interp.values.spare import KEEPERS, borrowed, spare_bytes
from interp.values.texts import BYTE, Texts

if HAS_NANOARROW:  # the reader of text files imports this module even without it
    import nanoarrow

_SHARE_OF_FREE_MEMORY = 0.4  # the columns that are taken out of it need as much again
_READ_AHEAD = "16MB"  # of an answer; with less, DuckDB's threads wait for their batches to be taken
_WORKING_BYTES = 30_000_000
_POLL_SECONDS = 0.05
_LIMIT_SECONDS = 0.25  # for which a reading of the free memory is trusted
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

    _last_limited = 0  # the `id` of one; a limit holds for all connections to a database

    def __init__(
        self,
        env: Context,
        stack: contextlib.ExitStack,
        database: duckdb.DuckDBPyConnection | None = None,
    ) -> None:
        self._files = stack.enter_context(contextlib.ExitStack())  # they go after the connection
        self._aliases, self._limited_until = itertools.count(), 0.0
        self.connection = stack.enter_context(database.cursor() if database else new_database())
        self.connection.execute(
            "SET enable_progress_bar = false; SET arrow_large_buffer_size = true;"
            f"SET streaming_buffer_size = '{_READ_AHEAD}'"
        ).fetchall()
        self._worker = stack.enter_context(ThreadPoolExecutor(1))
        self._worker_env = Context()
        self.serve(env)

    def serve(self, env: Context) -> None:
        """Work for this caller, within the memory that is free now."""
        self.env, now = env, time.monotonic()
        if Engine._last_limited != id(self) or now > self._limited_until:
            self._room = int((free_memory() + spare_bytes()) * _SHARE_OF_FREE_MEMORY)
            self.connection.execute(f"SET memory_limit = '{self._room}B'").fetchall()
            Engine._last_limited, self._limited_until = id(self), now + _LIMIT_SECONDS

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
        def schema() -> Any:
            with nanoarrow.c_array_stream(self.connection.sql(f"{query} LIMIT 0")) as stream:
                return stream.get_schema()

        return self._await(self._worker.submit(schema))

    def arrow_batches(self, query: str, **variables: object) -> Generator[Any, None, None]:
        """The answer as it comes, to be closed. What comes from outside goes in as a variable."""
        for name, value in variables.items():
            self.run(f"SET VARIABLE {name} = $1", [value])
        _warm_allocator()
        with contextlib.ExitStack() as closing:
            stream = self.call(
                lambda: closing.enter_context(nanoarrow.c_array_stream(self.connection.sql(query)))
            )
            coming = self._worker.submit(next, stream, None)
            try:
                while (rows := self._await(coming)) is not None:
                    coming = self._worker.submit(next, stream, None)
                    yield rows
            finally:
                self._cut_short(coming)

    def consume(
        self, relation: Callable[[], Any], read: Callable[[Context, Any, Iterator[Any]], _T]
    ) -> _T:
        """What `read` makes of the Arrow schema of a relation's rows, and of their batches.

        It runs on the connection's thread, where a batch is still in the cache, so it gets a
        context of its own. Meanwhile this thread only looks for Stop.
        """
        keepers = KEEPERS.all

        def work() -> _T:
            with borrowed(keepers), nanoarrow.c_array_stream(relation()) as stream:
                return read(self._worker_env, stream.get_schema(), stream)

        _warm_allocator()
        self._worker_env.interrupted = False
        return self.call(functools.partial(contextvars.copy_context().run, work))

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
        except (duckdb.Error, RuntimeError) as error:  # nanoarrow passes on DuckDB's message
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
            self._worker_env.interrupted = True
            self.connection.interrupt()
            wait([work], _POLL_SECONDS)


def _warm_allocator() -> None:
    """Once it has freed so large a block, glibc keeps the memory of one batch for the next."""
    np.empty(_WORKING_BYTES, BYTE)


def _batch(rows: Any) -> Batch:
    """Views of the memory of an Arrow record batch, which they keep alive."""
    batch = Batch(len(rows), {}, {})
    for field, child in zip(rows.schema.children, rows.children, strict=True):
        column = child.view()  # a child of the whole batch's view would not hold its memory
        _, items, *data = column.buffers
        end = column.offset + batch.rows
        if data:
            bounds = np.frombuffer(items, INT)[column.offset : end + 1]
            text = np.frombuffer(data[0], BYTE)
            batch.texts[field.name] = Texts(text, bounds[:-1], np.diff(bounds))
            continue
        numbers = np.frombuffer(items, items.format)[column.offset : end]
        numbers = numbers if numbers.dtype == FLOAT else numbers.astype(INT, copy=False)
        if (missing := gaps_in(child, 0, batch.rows)) is not None:
            numbers = np.where(missing, np.nan if numbers.dtype == FLOAT else MIN_INT, numbers)
        batch.numbers[field.name] = numbers
    return batch


@contextlib.contextmanager
def engine(env: Context, database: duckdb.DuckDBPyConnection | None = None) -> Iterator[Engine]:
    with contextlib.ExitStack() as stack:
        yield Engine(env, stack, database)
