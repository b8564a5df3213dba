"""DuckDB, kept to the one file it is given, within the free memory, and open to interrupts."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import TypeVar

import duckdb
import numpy as np

from interp.errors import EliError
from interp.storage.data.reading import Cells, Stored
from interp.values.context import Context
from interp.values.kinds import INT, MIN_INT, OBJECT, Array, DType
from interp.values.limits import free_memory, in_units, reserve

_SHARE_OF_FREE_MEMORY = 0.4  # the columns that are taken out of it need as much again
_BYTES_PER_SYMBOL = 200
_SAMPLE = 100_000  # rows
_SLICE = 2 * 122_880  # rows, in whole groups as DuckDB stores them
_SLICES_AT_ONCE = 3  # one is converted while DuckDB works on the others
_POLL_SECONDS = 0.05
_T = TypeVar("_T")
_PLAIN_PATH = re.compile(r"(?:[A-Za-z]:)?[\w ./()+,-]+", re.ASCII)


class Refusal(Exception):
    """DuckDB cannot read or write the file. The argument is the first line of its reason."""


class Engine:
    def __init__(self, env: Context, stack: contextlib.ExitStack) -> None:
        self.env = env
        self.scratch = Path(
            stack.enter_context(
                tempfile.TemporaryDirectory(prefix="eli-", ignore_cleanup_errors=True)
            )
        )
        self._room = int(free_memory() * _SHARE_OF_FREE_MEMORY)
        settings: dict[str, str | bool | int | float | list[str]] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "allow_community_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": f"{self._room}B",
            "temp_directory": "",
        }
        self.connection = stack.enter_context(duckdb.connect(config=settings))
        self.connection.execute("SET enable_progress_bar = false")
        self._workers = stack.enter_context(ThreadPoolExecutor(_SLICES_AT_ONCE))

    def name_for(self, path: Path) -> str:
        """A name of the file that DuckDB cannot take for a pattern or an address."""
        name = path.absolute().as_posix()
        if _PLAIN_PATH.fullmatch(name):
            return name
        alias = self.scratch / "alias"
        try:
            alias.symlink_to(path.absolute())
        except OSError:
            shutil.copyfile(path, alias)
        return self.scratch_name(alias)

    def scratch_name(self, path: Path) -> str:
        """The scratch folder lies where the system puts it, so its name may hold brackets."""
        return re.sub(r"[*?\[]", r"[\g<0>]", path.as_posix())

    def run(self, query: str, parameters: Sequence[object] = ()) -> list[Array]:
        """The columns of the answer. Whatever comes from outside goes in as a parameter."""
        work = self._workers.submit(lambda: self.connection.execute(query, parameters).fetchnumpy())
        return [np.asarray(column) for column in self._await(work).values()]

    def _await(self, work: Future[_T]) -> _T:
        try:
            self.env.poll()
            while not wait([work], _POLL_SECONDS).done:
                self.env.poll()
            return work.result()
        except duckdb.OutOfMemoryException:
            message = f"the table needs more than the {in_units(self._room)} there is room for"
            raise EliError("memory error", message) from None
        except duckdb.Error as error:
            raise Refusal(str(error).partition("\n")[0].partition("Error: ")[2]) from None
        finally:
            while not work.done():
                self.connection.interrupt()
                wait([work], _POLL_SECONDS)

    def vector(self, expression: str, dtype: DType) -> Array:
        """From `staged`: numbers, or the ticks of a temporal kind. A NULL becomes missing."""
        if dtype.kind in "mM":
            return self._fetch(f"coalesce(({expression})::BIGINT, {MIN_INT})", INT).view(dtype)
        if dtype.kind == "f":
            expression = f"coalesce(({expression})::DOUBLE, 'nan'::DOUBLE)"
        return self._fetch(expression, dtype)

    def cells(self, column: str, stored: Stored) -> Cells:
        """From `staged`: a column as text. Python sees each text once, unless few repeat."""
        text = f"coalesce({column}::VARCHAR, '')"
        sizes = f"count(*), approx_count_distinct({text}), coalesce(avg(strlen({text})), 0)"
        for source in f"(FROM staged LIMIT {_SAMPLE})", "staged":
            rows, kinds, length = (int(x[0]) for x in self.run(f"SELECT {sizes} FROM {source}"))
            if rows < _SAMPLE or kinds * 10 < rows:
                break
        is_varied = kinds * 2 >= rows
        reserve((rows if is_varied else kinds,), _BYTES_PER_SYMBOL + 2 * length)
        if is_varied:
            return Cells(
                self._fetch(text, OBJECT).tolist(), np.arange(rows, dtype=np.int32), stored
            )
        self.run(f"CREATE OR REPLACE TYPE known AS ENUM (SELECT DISTINCT {text} FROM staged)")
        texts = self.run("SELECT unnest(enum_range(NULL::known))::VARCHAR")[0].tolist()
        positions = self._fetch(f"enum_code({text}::known)", np.min_scalar_type(len(texts)))
        return Cells(texts, positions, stored)

    def _fetch(self, expression: str, dtype: DType) -> Array:
        """In slices, because DuckDB grows an array by doubling and copying it."""
        array = np.empty(self.run("SELECT count(*) FROM staged")[0][0], dtype)

        def fill(start: int) -> None:
            rows = f"rowid >= {start} AND rowid < {start + _SLICE}"
            with self.connection.cursor() as cursor:
                answer = cursor.execute(f"SELECT {expression} FROM staged WHERE {rows}")
                (array[start : start + _SLICE],) = answer.fetchnumpy().values()

        slices = [self._workers.submit(fill, start) for start in range(0, len(array), _SLICE)]
        try:
            for work in slices:
                self._await(work)
        finally:
            wait([work for work in slices if not work.cancel()])
        return array


@contextlib.contextmanager
def engine(env: Context) -> Iterator[Engine]:
    with contextlib.ExitStack() as stack:
        yield Engine(env, stack)
